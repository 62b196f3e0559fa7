import { existsSync, mkdirSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DamageError, InputError, RunError, codeOf } from '../../../lib/base/errors.js';
import { flagOf } from '../../../lib/base/option-names.js';
import type { Task } from '../../../lib/base/task.js';
import type { GraphRef } from '../../../lib/graph/graph.js';
import { unpinVersion } from '../../../lib/store/files/pins.js';
import { leadColumns } from '../../bin/subgraph-runner.js';
import type { Origin, Policy } from '../../results/origin.js';
import { readSummary } from '../../results/result-file.js';
import { featureColumns } from '../../job/feature-columns.js';
import { Results } from '../../results/results.js';
import { findGraph, requireGraph } from './graph-address.js';
import { NAMES, type RunManifest, checkPages, damagedRunFile, digestOf } from './run-files.js';
import { readManifest, readRunFile, sha256 } from './run-files.js';
import type { WorkDir } from './work-dir.js';

function samePolicy(a: Policy, b: Policy): boolean {
  return a.onError === b.onError && a.timeout === b.timeout;
}

/** Failures that were recorded without a code may be of any kind. */
function mayNeedMemory({ code }: { id: string; code?: string }): boolean {
  return code === undefined || code === 'out-of-memory';
}

/** One job's plan, program and finished bins. Many processes may use it at once, each under a path of its own. */
export class RunDirectory {
  readonly path: string;
  /** The password of a graph that is published in Redis. */
  secret?: string;

  constructor(
    private readonly workDir: WorkDir,
    private readonly name: string,
    readonly manifest: RunManifest,
  ) {
    this.path = join(workDir.path, name);
  }

  /** Checks the manifest, the program, and that the plan is the right one. Its pages are checked as they are read. */
  static open(workDir: WorkDir, name: string): RunDirectory {
    const path = join(workDir.path, name);
    if (![NAMES.manifest, NAMES.binCount].some((file) => existsSync(join(path, file)))) {
      const fault = existsSync(path) ? 'is not a run directory' : 'does not exist';
      throw new InputError(`${path} ${fault}. Name the folder that "vicinity run ${flagOf('prepare')}" printed.`, {
        code: 'no-run-directory',
      });
    }
    const directory = new RunDirectory(workDir, name, readManifest(path));
    const { bundlePath, planPath, manifest } = directory;
    if (sha256(readRunFile(bundlePath)) !== manifest.program.digest) throw damagedRunFile(bundlePath);
    if (digestOf(planPath) !== manifest.planDigest) throw damagedRunFile(planPath, 'belongs to another run');
    return directory;
  }

  /** Like `open`, but first copies from S3 the manifest, and what else `open` needs and is not yet here. */
  static async fetch(workDir: WorkDir, name: string): Promise<RunDirectory> {
    const path = join(workDir.path, name);
    if (workDir.isRemote && (await workDir.pull(`${name}/${NAMES.manifest}`))) {
      mkdirSync(join(path, NAMES.results), { recursive: true });
      const { planDigest, changedDigest } = readManifest(path);
      const files = [NAMES.program, NAMES.plan(planDigest), ...(changedDigest ? [NAMES.changedRoots] : [])];
      await Promise.all(files.map((file) => workDir.pullOnce(`${name}/${file}`)));
    }
    return RunDirectory.open(workDir, name);
  }

  /** Its path or URL. */
  get shown(): string {
    return this.workDir.show(this.path);
  }

  get bundlePath(): string {
    return join(this.path, NAMES.program);
  }

  get planPath(): string {
    return join(this.path, NAMES.plan(this.manifest.planDigest));
  }

  get binCount(): number {
    return this.manifest.stamps.length;
  }

  resultPath(index: number): string {
    return join(this.path, NAMES.results, String(index));
  }

  async fetchGraph(): Promise<GraphRef> {
    const ref = requireGraph(this.manifest, this.path);
    if (ref.kind === 'file') await this.workDir.pullOnce(`${this.name}/${NAMES.graph}`);
    return ref.kind === 'published' ? { ...ref, secret: this.secret } : ref;
  }

  /** The bins that have a result file, sound or not. A listing sees through the cache of a network file system. */
  async published(): Promise<Set<number>> {
    const { isRemote, objects } = this.workDir;
    const names = isRemote ? await objects.list(`${this.name}/${NAMES.results}/`) : this.resultNames();
    return new Set(names.flatMap((name) => (/^\d+$/.test(name) ? [Number(name)] : [])));
  }

  /**
   * The origin of a bin's result file, if its rows are what running the bin now would give. Skipped failures stand
   * only under the same policy, and those that more memory may cure only while `memory` is no higher than it was.
   */
  async finished(index: number, task: Task, memory = 0): Promise<Origin | undefined> {
    const path = this.resultPath(index);
    if (!(await this.workDir.pull(this.resultName(index)))) return undefined;
    try {
      await checkPages(path, task);
      const { origin, failures } = readSummary(path);
      if (origin?.stamp !== this.manifest.stamps[index]) return undefined;
      if (failures.length > 0 && !samePolicy(origin.policy, this.manifest.policy)) return undefined;
      return memory > origin.memory && failures.some(mayNeedMemory) ? undefined : origin;
    } catch (error) {
      if (!(error instanceof DamageError)) throw error;
      task.note(`${this.workDir.show(path)} is damaged, so bin ${index} has to be run again.`);
      return undefined;
    }
  }

  /** The bins that are still to be run. */
  async unfinished(task: Task, memory?: number): Promise<number[]> {
    const published = await this.published();
    const left: number[] = [];
    for (let index = 0; index < this.binCount; index++) {
      if (!published.has(index) || !(await this.finished(index, task, memory))) left.push(index);
      task.progress(index, this.binCount);
    }
    return left;
  }

  /** Removes results that do not hold, so that the next file to appear for each of these bins is a new one. */
  async discard(indexes: readonly number[]): Promise<void> {
    const published = await this.published();
    await this.workDir.objects.remove(indexes.filter((index) => published.has(index)).map((i) => this.resultName(i)));
  }

  /** Does `work`, which runs the bins `indexes` here. With S3, each result is uploaded soon after it appears. */
  sharingResults<T>(indexes: readonly number[], work: () => Promise<T>): Promise<T> {
    const { workDir } = this;
    const unshared = new Set(indexes);
    if (workDir.isRemote) for (const index of indexes) rmSync(this.resultPath(index), { force: true });
    return workDir.sharing(work(), async () => {
      for (const index of [...unshared].filter((index) => existsSync(this.resultPath(index)))) {
        await workDir.push(this.resultName(index));
        unshared.delete(index);
      }
    });
  }

  /** Workers follow the manifest, so their results would never suit this run if another command has changed it. */
  async checkUnchanged(): Promise<void> {
    await this.workDir.pull(`${this.name}/${NAMES.manifest}`);
    const { policy, planDigest } = readManifest(this.path);
    if (samePolicy(policy, this.manifest.policy) && planDigest === this.manifest.planDigest) return;
    throw new RunError(
      `Another command has taken over ${this.path} with other options. Let it finish, then run again.`,
    );
  }

  /** Once every bin is finished: lets the store's version go, sweeps up after killed executors, and gives the rows. */
  conclude(task: Task): Promise<Results> {
    const graph = findGraph(this.manifest, this.path);
    if (graph) unpinVersion(graph, realpathSync(this.path));
    for (const name of this.resultNames()) {
      try {
        if (name.endsWith('.part')) rmSync(join(this.path, NAMES.results, name));
      } catch {
        // The rows can be read from a directory that cannot be written.
      }
    }
    const paths = this.manifest.stamps.map((_, index) => this.resultPath(index));
    const { program, plan } = this.manifest;
    const features = Object.keys(featureColumns(program, plan.shape));
    // The manifest lists no carried columns, which only the plan knows.
    return Results.open(paths, [...leadColumns(plan.shape), ...program.columns, ...features], task);
  }

  private resultName(index: number): string {
    return `${this.name}/${NAMES.results}/${index}`;
  }

  private resultNames(): string[] {
    const folder = join(this.path, NAMES.results);
    try {
      return readdirSync(folder);
    } catch (error) {
      throw codeOf(error) === 'ENOENT' ? damagedRunFile(folder, 'is missing') : error;
    }
  }
}
