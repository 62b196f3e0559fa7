import { join } from 'node:path';
import { RunError } from '../../lib/base/errors.js';
import type { Graph } from '../../lib/graph/graph.js';
import { openRef } from '../../lib/source/graph-place.js';
import type { VertexProgram } from '../program/define-vertex-program.js';
import { importProgram } from '../program/import-program.js';
import { withStdoutOnStderr } from '../program/program-output.js';
import { requireGraph } from '../runners/resume/graph-address.js';
import { NAMES, damagedRunFile, readRunFile, sha256 } from '../runners/resume/run-files.js';
import { settleWeights } from '../supersteps/edge-weights.js';
import { PartRunner } from '../supersteps/parts/part-runner.js';
import { StepFiles } from '../supersteps/parts/step-files.js';
import { type JobFields, type Server, type WorkerContext, checkIndex, withSecret } from './workplace.js';

/** Computes parts of one start of a whole-graph program, for a cluster. */
export class PartServer implements Server {
  private readonly files: StepFiles;
  private graph?: Graph;
  private runner?: PartRunner;

  constructor(
    private readonly place: WorkerContext,
    run: string,
    start: number,
  ) {
    this.files = new StepFiles(place.workDir.objects, run, start);
  }

  async serve(job: JobFields): Promise<void> {
    const { files } = this;
    const { signal } = this.place.task;
    const superstep = checkIndex(job.superstep, 2 ** 32, `superstep of ${files.run}`);
    const order = await files.readOrder(superstep);
    if (!order?.step) throw files.movedOn();
    let runner = this.runner ?? (await this.open());
    const part = checkIndex(job.part, runner.partCount, `part of ${files.run}`);
    if (!runner.canRun(superstep, part)) runner = await this.open();
    const abort = (): void => void runner.close();
    signal?.throwIfAborted();
    signal?.addEventListener('abort', abort);
    await runner.run(order, order.step, part).finally(() => signal?.removeEventListener('abort', abort));
  }

  async close(): Promise<void> {
    const { runner, graph } = this;
    this.runner = this.graph = undefined;
    await runner?.close();
    await graph?.close();
  }

  private async open(): Promise<PartRunner> {
    await this.close();
    const { place, files } = this;
    const { workDir, task } = place;
    task.reclaim();
    const setup = await files.readSetup();
    const { name, params, shape } = setup;
    const folder = join(workDir.path, files.run);
    const bundlePath = join(folder, NAMES.program);
    await workDir.pullOnce(`${files.run}/${NAMES.program}`);
    if (sha256(readRunFile(bundlePath)) !== setup.digest) throw damagedRunFile(bundlePath);
    const ref = requireGraph(setup, folder);
    if (ref.kind === 'file') await workDir.pullOnce(`${files.run}/${NAMES.graph}`);
    const graph = (this.graph = await openRef(ref.kind === 'published' ? withSecret(ref, place) : ref));
    if (graph.fingerprint !== setup.fingerprint)
      throw new RunError(`${ref.path} is not the graph that this run was started on. Run the command again.`);
    const program = settleWeights((await withStdoutOnStderr(() => importProgram(bundlePath))) as VertexProgram, params);
    this.runner = await PartRunner.open(setup, files, { program, bundlePath, params, graph, shape, task });
    task.note(`${files.run}: computing parts of ${name}.`);
    return this.runner;
  }
}
