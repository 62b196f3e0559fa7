import { PlanFile } from '../../../extract/plan/plan-file.js';
import type { Task } from '../../../lib/base/task.js';
import { ScratchFile } from '../../../lib/disk/scratch-file.js';
import type { Graph } from '../../../lib/graph/graph.js';
import { divideAmongExecutors } from '../../job/resources.js';
import { type BinsRun, type Runner, type Work, progressOf } from '../../job/runner.js';
import { ResultFileWriter } from '../../results/result-file.js';
import type { BinWorker } from './bin-worker.js';

/** Does an executor's work inside this process, so that nothing is forked and the graph is not opened again. */
export class LocalThreads implements Runner {
  constructor(
    private readonly graph: Graph,
    /** Starts the worker, unless it has been started. */
    readonly prepare: () => BinWorker,
  ) {}

  async run(work: Work, task: Task): Promise<BinsRun> {
    const { graph } = this;
    const worker = this.prepare();
    worker.getReady();
    const { program, flow, from } = work;
    const { threads, roomBytes } = divideAmongExecutors(task, work.overhead, work.bins, 1);
    const onProgress = progressOf(work, task);
    const run: BinsRun = { files: [], outcomes: [] };
    const abort = (): void => void worker.close(task.signal?.reason);
    task.signal?.throwIfAborted();
    const plan = new PlanFile(work.plan);
    let file: ResultFileWriter | undefined;
    task.signal?.addEventListener('abort', abort);
    try {
      for (const index of work.indexes) {
        file = flow ? undefined : new ResultFileWriter(ScratchFile.large(task, 'rows'));
        const order = { program, graph, plan, index, from, threads, roomBytes, onProgress };
        const { outcome, failures } = await worker.run({ ...order, rows: file ?? ((batch) => flow!.add(batch)) });
        file?.publish({ failures });
        if (file) run.files.push(file.place);
        run.outcomes.push(outcome);
      }
      return run;
    } finally {
      task.signal?.removeEventListener('abort', abort);
      file?.discard();
      plan.close();
    }
  }
}
