/*
 * An open graph, and all that is costly to make for jobs on it: its caches, compiled programs and executors.
 * Every command and library call that runs a program opens one, and gives it jobs.
 */
import { InputError } from '../../lib/base/errors.js';
import { MB } from '../../lib/base/sizes.js';
import { Task, type TaskOptions } from '../../lib/base/task.js';
import type { Graph } from '../../lib/graph/graph.js';
import { type FileOptions, ID_FILE_OPTIONS } from '../../lib/read/builder/file-options.js';
import { type GraphSource, openSource, pathsOf, sourceBytes } from '../../lib/source/open-source.js';
import type { OverlayGraph } from '../../lib/store/log/overlay-graph.js';
import type { Job, Outcome, RunOptions, RunStats } from '../job/job.js';
import { type Run, lazyRun } from '../job/lazy-run.js';
import { LEAST_RUN_MEMORY } from '../job/resources.js';
import { Programs } from '../program/load-program.js';
import type { ProgramList } from '../program/program-list.js';
import type { RowFlow } from '../results/row-flow.js';
import { Executors } from '../runners/process/executors.js';
import { compute } from './compute.js';
import { type JobSet, type Wanted, makeJobs } from './make-jobs.js';
import { runJob } from './run-job.js';
import type { RunnerHost } from './run-subgraphs.js';

/** Degrees, positions and vertices by position, which the graph keeps as jobs come upon them. */
const ARRAY_BYTES_PER_VERTEX = 12;
/** One batch of pairs or rows, with the pages behind it. */
const BATCH_BYTES = 32 * MB;

/** A version of the graph, which stays open until it is released. */
export interface Held {
  graph: Graph;
  release(): Promise<void>;
}

interface Version {
  graph: Graph;
  /** The engine counts as one while this is its present version. */
  users: number;
}

export class Engine implements RunnerHost {
  readonly programs: Programs;
  readonly executors: Executors;
  /** For the graph's blocks and pages. 0 in an engine that runs one job. */
  cacheBytes = 0;

  private version?: Version;
  private opening?: Promise<Graph>;
  private refreshing: Promise<unknown> = Promise.resolve();
  private readonly running = new Set<Promise<unknown>>();
  private readonly flows = new Set<RowFlow>();
  private closing?: Promise<void>;

  private constructor(
    private readonly source: GraphSource,
    private readonly options: FileOptions & TaskOptions,
    /** Lasts as long as the engine, and owns its scratch files. */
    readonly task: Task,
    readonly staysOpen: boolean,
  ) {
    this.programs = new Programs(task);
    this.executors = new Executors(task);
  }

  /** Opens a graph for any number of jobs. */
  static async open(source: GraphSource, options: FileOptions & TaskOptions): Promise<Engine> {
    const engine = new Engine(source, options, new Task(options), true);
    try {
      engine.task.require(BATCH_BYTES, 'a search');
      await engine.openGraph();
      return engine;
    } catch (error) {
      await engine.close();
      throw error;
    }
  }

  /** An engine for a version that the caller has opened. The engine closes it. */
  static over(graph: Graph, options: TaskOptions): Engine {
    const engine = new Engine(graph.ref.kind === 'file' ? [] : graph.ref.path, options, new Task(options), true);
    void engine.moveTo(graph);
    return engine;
  }

  /** An engine for one job, within that job's task. The graph is read when the job asks, and only as far as it needs. */
  static async once<T>(source: GraphSource, options: RunOptions, task: Task, work: (engine: Engine) => Promise<T>) {
    const engine = new Engine(source, options, task, false);
    try {
      return await work(engine);
    } catch (error) {
      await engine.executors.stop();
      throw error;
    } finally {
      // The system takes a while to free an executor's memory, and the rows can be written meanwhile.
      void engine.executors.stop();
      await engine.version?.graph.close();
    }
  }

  /** The version that a new job would see. */
  get graph(): Graph {
    return this.version!.graph;
  }

  /** Keeps the present version open, whatever `refresh` does meanwhile. */
  hold(): Held {
    this.checkOpen();
    const version = this.version!;
    version.users++;
    return { graph: version.graph, release: () => release(version) };
  }

  /** Later jobs see `graph`. The version before it is closed when its last job ends. With `isWarm`, it keeps its caches. */
  async moveTo(graph: Graph, { isWarm = false } = {}): Promise<void> {
    const earlier = this.version;
    if (earlier && isOfStore(earlier.graph) && isOfStore(graph) && !sharesCaches(earlier.graph, graph))
      await (await import('../../extract/paths/kept-paths.js')).carryPaths(earlier.graph, graph);
    this.version = { graph, users: 1 };
    if (this.staysOpen && !isWarm && !(earlier && sharesCaches(earlier.graph, graph))) {
      this.cacheBytes = Math.max(MB, (this.task.budget - BATCH_BYTES - ARRAY_BYTES_PER_VERTEX * graph.size) / 4);
      graph.resetCache(this.cacheBytes);
    }
    if (earlier) await release(earlier);
  }

  /**
   * Moves to the newest version of a store. `onFold` is as for `newerVersion`. A `successor` is the warm generation that
   * the caller opened then, which the engine takes over.
   */
  refresh({ onFold, successor }: { onFold?: () => void; successor?: Graph } = {}): Promise<void> {
    return this.track(() => {
      const refreshed = this.refreshing.then(async () => {
        const { graph } = this;
        if (graph.ref.kind === 'file') return;
        if (graph.ref.kind === 'store') {
          const { newerVersion } = await import('../../lib/store/newer-version.js');
          // What the engine keeps can be carried over only to a version that is no older than its own.
          if (successor) {
            const newest = await newerVersion(successor).catch((error) =>
              successor.close().then(() => Promise.reject(error)),
            );
            if (newest) await successor.close();
            return this.moveTo(newest ?? successor, { isWarm: !newest || sharesCaches(successor, newest) });
          }
          const newer = await newerVersion(graph, onFold);
          return newer && this.moveTo(newer);
        }
        const newest = await openSource(this.source, {}, this.task);
        await (newest.fingerprint === graph.fingerprint ? newest.close() : this.moveTo(newest));
      });
      this.refreshing = refreshed.catch(() => {});
      return refreshed;
    });
  }

  run(program: ProgramList, options: RunOptions = {}): Run<RunStats> {
    const all = { ...this.taskOptions, ...options };
    return lazyRun(all, (task, flow) => compute(this, program, all, task, flow), LEAST_RUN_MEMORY);
  }

  /** The engine's limits and listeners, which are the defaults for its jobs. */
  get taskOptions(): TaskOptions {
    const { onNote, onWarning, onProgress, signal } = this.options;
    return { memory: this.task.memory, workers: this.task.workers, onNote, onWarning, onProgress, signal };
  }

  /** Ids in a query are read as the graph's own were. */
  get idFileOptions(): FileOptions {
    return Object.fromEntries(
      ID_FILE_OPTIONS.flatMap((name) => (name in this.options ? [[name, this.options[name]]] : [])),
    );
  }

  /** Gives `work` the one job that runs a program, or several that see the same subgraphs. */
  withJob<T>(list: ProgramList, options: RunOptions, task: Task, work: (job: Job) => Promise<T>): Promise<T> {
    return this.withTable(list, options, task, ({ names, jobs }) => {
      if (jobs.length === 1) return work(jobs[0].job);
      throw new InputError(
        `${names.join(', ')} do not see the same subgraphs, which only "run" allows. Take each alone.`,
        {
          code: 'conflicting-options',
        },
      );
    });
  }

  withTable<T>(list: ProgramList, options: RunOptions, task: Task, work: (table: JobSet) => Promise<T>): Promise<T> {
    return this.withGraph(task, async (openGraph) =>
      work(await makeJobs(list, { ...this.idFileOptions, ...options }, { programs: this.programs, task, openGraph })),
    );
  }

  /** Runs `work` on one version of the graph. If that is yet to be read, it needs only the attributes that `work` names. */
  withGraph<T>(task: Task, work: (openGraph: (wanted?: Wanted) => Promise<Graph>) => Promise<T>): Promise<T> {
    if (!this.staysOpen) return work((wanted) => this.openGraph(wanted));
    return this.track(async () => {
      const { graph, release } = this.hold();
      task.reserved += 1.5 * this.cacheBytes + (graph.residentBytes ?? 0);
      try {
        return await work(async () => graph);
      } finally {
        await release();
      }
    });
  }

  runJob(job: Job, flow?: RowFlow): Promise<Outcome> {
    if (!flow) return runJob(job, this);
    if (this.closing) flow.release();
    this.flows.add(flow);
    return runJob(job, this, flow).finally(() => this.flows.delete(flow));
  }

  get input(): readonly string[] | undefined {
    return pathsOf(this.source);
  }

  inputBytes(): number {
    return sourceBytes(this.source);
  }

  async withoutCaches<T>(work: () => Promise<T>): Promise<T> {
    this.graph.resetCache(0);
    this.task.reclaim();
    try {
      return await work();
    } finally {
      this.graph.resetCache(this.cacheBytes);
    }
  }

  /** Waits for the jobs that have started. */
  close(): Promise<void> {
    return (this.closing ??= (async () => {
      try {
        // A job must not wait for a reader who is waiting here.
        for (const flow of this.flows) flow.release();
        await Promise.allSettled(this.running);
        await this.executors.stop();
        if (this.version) await release(this.version);
      } finally {
        this.task.close();
      }
    })());
  }

  private openGraph(wanted: Wanted = {}): Promise<Graph> {
    const options = { ...this.options, ...wanted };
    return (this.opening ??= openSource(this.source, options, this.task).then(async (graph) => {
      await this.moveTo(graph);
      return graph;
    }));
  }

  private async track<T>(start: () => Promise<T>): Promise<T> {
    this.checkOpen();
    const work = start();
    this.running.add(work);
    return work.finally(() => this.running.delete(work));
  }

  private checkOpen(): void {
    if (this.closing) throw new InputError('The graph was closed. Open it again to use it.', { code: 'closed' });
  }
}

/** Versions of a store that were made from one another do. */
function sharesCaches(earlier: Graph, later: Graph): boolean {
  return isOfStore(earlier) && isOfStore(later) && earlier.history === later.history;
}

function isOfStore(graph: Graph): graph is OverlayGraph {
  return 'history' in graph;
}

async function release(version: Version): Promise<void> {
  if (--version.users === 0) await version.graph.close();
}
