import { THREAD_BYTES } from '../../base/memory.js';
import { KB, MB } from '../../base/sizes.js';
import { type Handler, ThreadPool } from '../../threads/thread-pool.js';
import type { GraphBuilder } from '../builder/graph-builder.js';
import { IdCodes } from './id-codes.js';
import { type Job, type Result, type Setup, startJobs } from './jobs.js';
import { SharedMemory } from './shared-memory.js';

/** In bytes. Tests change these, to send a small input down any path. */
export const SIZES = {
  /** A smaller file goes to the careful reader, which needs no setting up. */
  leastFile: 4 * KB,
  /** The input that makes one more thread worth starting. */
  perThread: 24 * MB,
  piece: 512 * KB,
  dictionary: 256 * MB,
};

/** With more, they would wait for the main thread, which puts the rows in order. */
const MOST_THREADS = 7;
/** The part of the budget for threads, their dictionaries and the input that is read ahead. */
const SHARE = 1 / 5;
/** A thread and the pieces that it has in hand. */
const WORKER_BYTES = THREAD_BYTES + 6 * MB;

const workspaces = new WeakMap<GraphBuilder, Workspace>();

/** The memory and the threads with which one graph's files are read. */
export class Workspace extends SharedMemory {
  readonly ids: IdCodes;
  private readonly setup: Setup;
  private readonly here: Handler<Job, Result>;
  private readonly mostThreads: number;
  private readonly pool: ThreadPool<Job, Result>;
  private input = 0;
  private running = 0;

  private constructor(graph: GraphBuilder) {
    super();
    const { task } = graph;
    const room = SHARE * task.budget;
    this.mostThreads = Math.max(
      0,
      Math.min(task.workers - 1, MOST_THREADS, Math.floor((room - 8 * MB) / WORKER_BYTES)),
    );
    const spare = Math.min(512 * MB, room - 4 * MB - this.mostThreads * WORKER_BYTES) / (this.mostThreads + 1);
    const dictionaryBytes = Math.min(SIZES.dictionary, MB * Math.max(1, Math.floor(spare / MB)));
    this.setup = { module: this.module, memory: this.memory, dictionaries: [], dictionaryBytes };
    this.ids = new IdCodes(graph.ids, this);
    this.here = startJobs({ ...this.setup, dictionaries: [this.extend(dictionaryBytes)] }, 0);
    this.pool = new ThreadPool('read', {
      threads: 0,
      data: this.setup,
      here: this.here,
      depth: 3,
    });
  }

  /** The graph's workspace, with threads enough for `input` more bytes. It is closed when the graph has been read. */
  static of(graph: GraphBuilder, input: number): Workspace {
    let space = workspaces.get(graph);
    if (!space) {
      workspaces.set(graph, (space = new Workspace(graph)));
      graph.afterReading(() => {
        workspaces.get(graph)?.close();
        workspaces.delete(graph);
      });
    }
    space.expect(input);
    return space;
  }

  /** How many jobs can run at once. */
  get size(): number {
    return this.pool.size;
  }

  /** Starts the threads that `input` more bytes call for. */
  expect(input: number): void {
    const { dictionaries, dictionaryBytes } = this.setup;
    this.input += input;
    while (dictionaries.length < Math.min(this.mostThreads, Math.floor(this.input / SIZES.perThread))) {
      dictionaries.push(this.extend(dictionaryBytes));
      this.pool.addThread();
    }
  }

  /** Runs a job on any thread. A failure that nobody waits for, because an earlier one has ended the reading, is dropped. */
  run<R extends Result>(job: Job): Promise<R> {
    const result = this.pool.run(job);
    const done = (): void => void this.running--;
    this.running++;
    result.then(done, done);
    return result as Promise<R>;
  }

  async runHere<R extends Result>(job: Job): Promise<R> {
    return (await this.here(job, [])) as R;
  }

  private close(): void {
    if (this.running === 0 && this.size === 1) this.release(this.input);
    void this.pool.close();
  }
}
