import { Worker } from 'node:worker_threads';
import { shared } from '../../lib/arrays.js';
import { distPath } from '../../lib/dist-path.js';
import { ProgramError, RunError, codeOf } from '../../lib/errors.js';
import { MB } from '../../lib/sizes.js';
import type { Bin } from '../bin/bin.js';
import { subgraphId } from '../bin/subgraph-runner.js';
import { kernelModule } from '../kernel/kernel.js';
import { describeThrown } from '../program/locate-error.js';
import type { ResultFileWriter, ResultSummary } from '../results/result-file.js';
import { cutBatches } from './batches.js';
import { CONTROL, type FromThread, type Start, type ThreadOrder } from './messages.js';

export interface BinRun {
  bin: Bin;
  results: ResultFileWriter;
  /** Bytes for the threads' adjacency lists. */
  room: number;
  onProgress(subgraphs: number): void;
}

interface Current extends BinRun {
  order: ThreadOrder;
  busy: Set<number>;
  done: number[];
  failures: Map<number, string>;
  settle: { resolve(outcome: 'done' | 'again'): void; reject(error: unknown): void };
}

/** An executor's threads. A thread that a program stops or stalls is replaced, and the fault pinned to its subgraph. */
export class ThreadPool {
  private readonly threads: (Worker | undefined)[] = [];
  private readonly control: Int32Array;
  private current?: Current;

  constructor(private readonly start: Start) {
    this.control = shared(Int32Array, CONTROL.length(start.threads));
    for (let thread = 0; thread < start.threads; thread++) this.threadAt(thread);
  }

  /** Runs the program on every subgraph of a bin. Returns the failures that were skipped. */
  async run(run: BinRun): Promise<ResultSummary['failures']> {
    const failures = new Map<number, string>();
    const threads = Math.min(run.bin.scratch.length, this.start.threads);
    // Subgraphs too large to be built side by side may still fit one at a time.
    for (let count = threads; (await this.attempt(run, count, failures)) === 'again'; count = 1) {
      await Promise.all(this.threads.map((_, thread) => this.stop(thread)));
      this.control[CONTROL.claimed] = 0;
      run.results.retract();
      failures.clear();
    }
    const words = new Uint32Array(run.bin.memory.buffer);
    return [...failures].map(([subgraph, message]) => ({
      index: words[(run.bin.indexes >>> 2) + subgraph],
      id: subgraphId(run.bin, subgraph, words),
      message,
    }));
  }

  private async attempt(run: BinRun, threads: number, failures: Map<number, string>): Promise<'done' | 'again'> {
    const { control } = this;
    const order = {
      bin: run.bin,
      control,
      ...cutBatches(run.bin, threads),
      room: Math.floor(run.room / 1024),
      skipped: [],
    };
    control[CONTROL.nextBatch] = 0;
    const watchdog = this.watch();
    try {
      return await new Promise((resolve, reject) => {
        this.current = { ...run, order, failures, busy: new Set(), done: [], settle: { resolve, reject } };
        for (let thread = 0; thread < threads; thread++) this.dispatch(thread, this.current);
      });
    } finally {
      clearInterval(watchdog);
      this.current = undefined;
    }
  }

  private dispatch(thread: number, current: Current, redo?: number): void {
    this.control[CONTROL.batch(thread)] = redo ?? -1;
    this.control[CONTROL.subgraph(thread)] = -1;
    current.busy.add(thread);
    this.threadAt(thread).postMessage({ ...current.order, redo } satisfies ThreadOrder);
  }

  private threadAt(thread: number): Worker {
    const existing = this.threads[thread];
    if (existing) return existing;
    const { program, heapBytes } = this.start;
    const worker = new Worker(distPath('execute/executor/thread.entry.js'), {
      workerData: { settings: program, kernel: kernelModule(), thread },
      resourceLimits: {
        maxOldGenerationSizeMb: heapBytes / MB,
        maxYoungGenerationSizeMb: heapBytes < 512 * MB ? 6 : 48,
      },
    });
    const ifCurrent = (action: () => unknown): void => {
      if (this.threads[thread] !== worker) return;
      try {
        action();
      } catch (error) {
        this.current?.settle.reject(error);
      }
    };
    let cause: string | undefined;
    worker.on('message', (message: FromThread) => ifCurrent(() => this.receive(thread, message)));
    worker.on('error', (error) => {
      const heap = codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY';
      cause = heap
        ? 'it ran out of heap memory. Raise --memory, or keep less.'
        : describeThrown(error, program.bundlePath);
    });
    worker.on('exit', (code) => ifCurrent(() => this.replace(thread, cause ?? `it called process.exit(${code}).`)));
    return (this.threads[thread] = worker);
  }

  private receive(thread: number, message: FromThread): void {
    const { current } = this;
    if (!current) return;
    if (message.type === 'chunk') {
      current.results.add(message.batch, message.chunk);
      current.done[message.batch] = (current.done[message.batch] ?? 0) + message.subgraphs;
      current.onProgress(message.subgraphs);
    } else if (message.type === 'failure') {
      this.fail(current, message.subgraph, message.message);
    } else if (message.type === 'no-room') {
      if (this.threads.filter(Boolean).length > 1) return current.settle.resolve('again');
      this.control[CONTROL.claimed] = 0;
      this.replace(thread, 'its adjacency lists do not fit in memory. Raise --memory, or set fanout in the query.');
    } else {
      current.busy.delete(thread);
      if (current.busy.size === 0) current.settle.resolve('done');
    }
  }

  private fail({ bin, failures }: Current, subgraph: number, message: string): void {
    const { name, onError } = this.start.program;
    failures.set(subgraph, message);
    if (onError === 'skip') return;
    const id = subgraphId(bin, subgraph, new Uint32Array(bin.memory.buffer));
    throw new ProgramError(
      `${name} failed on the subgraph of ${id}: ${message}\nPass --on-error skip to finish the others.`,
      id,
    );
  }

  /** Blames the subgraph that a thread was on, and has a new thread do its batch again without it. */
  private replace(thread: number, cause: string, subgraph = this.control[CONTROL.subgraph(thread)]): void {
    const { current } = this;
    const stopped = this.stop(thread);
    if (!current?.busy.has(thread)) return;
    if (subgraph < 0) throw new RunError(`${this.start.program.name} failed outside any subgraph: ${cause}`);
    this.fail(current, subgraph, cause);
    const batch = this.control[CONTROL.batch(thread)];
    current.order.skipped.push(subgraph);
    void stopped.then(() => {
      if (this.current !== current) return;
      // A stalled thread may have moved on to another batch in the instant before it stopped.
      if (Atomics.load(this.control, CONTROL.batch(thread)) !== batch) return current.settle.resolve('again');
      current.results.retract(batch);
      current.onProgress(-(current.done[batch] ?? 0));
      current.done[batch] = 0;
      this.dispatch(thread, current, batch);
    });
  }

  private async stop(thread: number): Promise<void> {
    const worker = this.threads[thread];
    this.threads[thread] = undefined;
    await worker?.terminate();
  }

  private watch(): NodeJS.Timeout | undefined {
    const { timeout } = this.start.program;
    if (timeout === undefined) return undefined;
    const seen: { subgraph: number; since: number }[] = [];
    return setInterval(
      () => {
        for (const thread of this.current?.busy ?? []) {
          const subgraph = this.threads[thread] ? Atomics.load(this.control, CONTROL.subgraph(thread)) : -1;
          if (seen[thread]?.subgraph !== subgraph) seen[thread] = { subgraph, since: performance.now() };
          if (subgraph < 0 || performance.now() - seen[thread].since < 1000 * timeout) continue;
          try {
            this.replace(thread, `it ran for more than the --timeout of ${timeout} s.`, subgraph);
          } catch (error) {
            this.current?.settle.reject(error);
          }
        }
      },
      Math.min(100, 250 * timeout),
    );
  }
}
