import type { Worker } from 'node:worker_threads';
import { shared } from '../../../lib/base/arrays.js';
import { RunError, codeOf, receiveError } from '../../../lib/base/errors.js';
import { limitGarbage } from '../../../lib/base/memory.js';
import { flagOf } from '../../../lib/base/option-names.js';
import { KB, MB } from '../../../lib/base/sizes.js';
import { startThread } from '../../../lib/threads/start-thread.js';
import type { Bin } from '../../bin/bin.js';
import { subgraphId } from '../../bin/subgraph-runner.js';
import type { ProgramSettings } from '../../job/runner.js';
import { kernelModule } from '../../kernel/kernel.js';
import { programFailure } from '../../program/blame.js';
import { describeThrown } from '../../program/locate-error.js';
import type { ResultFileWriter, ResultSummary } from '../../results/result-file.js';
import type { Batch } from '../../results/row-flow.js';
import { BatchOrder, type Stretch } from './batch-order.js';
import { cutBatches } from './batches.js';
import {
  CONTROL,
  type FailureCode,
  type FromThread,
  type HelpOrder,
  type CrashTrace,
  type Start,
  type ThreadOrder,
  ThreadStuck,
} from './messages.js';

/** How long a thread may take to stop. JavaScript stops at once, but a blocking native call does not. */
const STOP_MILLISECONDS = 2000;
const MOST_THREADS = 1024;
/** The rows that a thread may be ahead by. For rows in order it needs more, so as not to wait for another thread's. */
const UNREAD_BYTES = { least: 2 * MB, most: 16 * MB };
/** The size of a subgraph's rows up to which a whole batch fits within that. */
const WIDE_ROWS_BYTES = 16 * KB;

export interface BinRun {
  program: ProgramSettings;
  bin: Bin;
  index: number;
  /** The place of the first subgraph to run. */
  from?: number;
  /** A file, which takes rows in any order, or a function that takes them in order and may hold the threads back. */
  rows: ResultFileWriter | ((batch: Batch) => Promise<void> | undefined);
  /** Bytes for the threads' adjacency lists. */
  room: number;
  trace?: CrashTrace;
  onProgress(subgraphs: number): void;
}

interface Fault {
  message: string;
  code: FailureCode;
}

const failed = (message: string): Fault => ({ message, code: 'program-failed' });
const outOfMemory = (message: string): Fault => ({ message, code: 'out-of-memory' });

interface Current extends BinRun {
  order: ThreadOrder;
  /** No other thread exists, so all of the room is this one's. */
  alone: boolean;
  busy: Set<number>;
  /** By batch: how many of its subgraphs' rows have come. */
  done: number[];
  early: Set<number>;
  inOrder?: BatchOrder;
  failures: Map<number, Fault>;
  /** Is told the size of each chunk of rows, once that has been passed on. */
  dropped(bytes: number): void;
  settle: { resolve(outcome: 'done' | 'again'): void; reject(error: unknown): void };
}

/**
 * An executor's threads. A thread that a program stops or stalls is replaced, and the fault pinned to its subgraph.
 * A ThreadPool cannot do that: these threads take their own work from a shared counter, and are watched while they run.
 */
export class ProgramThreads {
  private readonly threads: (Worker | undefined)[] = [];
  private readonly stopping: Promise<void>[] = [];
  private readonly control = shared(Int32Array, CONTROL.length(MOST_THREADS));
  private readonly helping = new Map<number, { resolve(blocksRead: number): void; reject(error: unknown): void }>();
  private program: ProgramSettings;
  private current?: Current;
  private closed?: { reason: unknown };

  constructor(private readonly start: Omit<Start, 'type'>) {
    this.program = start.program;
    for (let thread = 1; thread < start.threads; thread++) this.threadAt(thread);
  }

  /** The first thread takes the place of the calling one, and would slow it by starting together with the others. */
  startFirst(): void {
    this.threadAt(0);
  }

  /** Has all of a bin's threads but the first help to load it, while this one does. Returns how many blocks they read. */
  async help(order: HelpOrder): Promise<number> {
    if (this.closed) throw this.closed.reason;
    const helpers = order.job.frame.scratch.slice(1).map((_, i) => {
      this.threadAt(i + 1).postMessage(order);
      return new Promise<number>((resolve, reject) => this.helping.set(i + 1, { resolve, reject }));
    });
    await Promise.allSettled(helpers);
    this.helping.clear();
    return (await Promise.all(helpers)).reduce((sum, blocks) => sum + blocks, 0);
  }

  /** Runs the program on every subgraph of a bin. Returns the failures that were skipped, unless batches carry them. */
  async run(run: BinRun): Promise<ResultSummary['failures']> {
    if (this.closed) throw this.closed.reason;
    this.program = run.program;
    const failures = new Map<number, Fault>();
    const { rows } = run;
    const give = ({ from, to, chunk }: Stretch): Promise<void> | undefined =>
      typeof rows === 'function'
        ? rows({ bin: run.index, to, chunk, failures: takeFailures(run.bin, failures, from, to) })
        : undefined;
    const inOrder = typeof rows === 'function' ? new BatchOrder(run.from ?? 0, give) : undefined;
    // Subgraphs too large to be built side by side may still fit one at a time.
    for (
      let alone = run.bin.scratch.length === 1 && this.threads.length === 1;
      (await this.attempt(run, { alone, failures, inOrder })) === 'again';
      alone = true
    ) {
      await Promise.all(this.threads.map((_, thread) => this.stop(thread)));
      (typeof rows === 'function' ? inOrder! : rows).retract();
      failures.clear();
    }
    await inOrder?.taken;
    return inOrder ? [] : takeFailures(run.bin, failures, 0, Infinity);
  }

  /** Ends the threads. A bin that is being run fails with `reason`. */
  async close(reason: unknown): Promise<void> {
    this.closed = { reason };
    this.current?.settle.reject(reason);
    await Promise.all(this.threads.map((_, thread) => this.stop(thread)));
  }

  private async attempt(
    run: BinRun,
    state: Pick<Current, 'alone' | 'failures' | 'inOrder'>,
  ): Promise<'done' | 'again'> {
    const { control } = this;
    const { alone, inOrder } = state;
    const { tracePath, fatal = [], suspect } = run.trace ?? {};
    const threads = alone ? 1 : run.bin.scratch.length;
    const from = inOrder?.next ?? run.from ?? 0;
    const { least, most } = UNREAD_BYTES;
    const unread = inOrder ? Math.max(least, Math.min(most, run.room / (8 * threads))) : least;
    const { starts, queue, early } =
      suspect === undefined
        ? cutBatches(run.bin, { threads, from, longest: inOrder && Math.floor(unread / WIDE_ROWS_BYTES) })
        : { starts: Uint32Array.of(suspect, suspect + 1), queue: Uint32Array.of(0), early: new Set<number>() };
    const order = {
      program: run.program,
      bin: run.bin,
      control,
      starts,
      queue,
      mostUnread: Math.floor(unread / KB),
      room: Math.floor(run.room / 1024),
      skipped: fatal.map(([subgraph]) => subgraph),
      tracePath,
    };
    const done: number[] = [];
    const dropped = limitGarbage(run.room);
    control[CONTROL.nextBatch] = 0;
    const watchdog = this.watch();
    try {
      const outcome = await new Promise<'done' | 'again'>((resolve, reject) => {
        this.current = { ...run, ...state, order, early, busy: new Set(), done, dropped, settle: { resolve, reject } };
        for (const [subgraph, message, code = 'program-failed'] of fatal)
          this.fail(this.current, subgraph, { message, code });
        for (let thread = 0; thread < threads; thread++) this.dispatch(thread, this.current);
      });
      const passedOn = (inOrder?.next ?? from) - from;
      if (outcome === 'again') run.onProgress(passedOn - done.reduce((sum, subgraphs) => sum + subgraphs, 0));
      return outcome;
    } finally {
      clearInterval(watchdog);
      this.current = undefined;
    }
  }

  private dispatch(thread: number, current: Current, redo?: ThreadOrder['redo']): void {
    this.control[CONTROL.batch(thread)] = redo?.batch ?? -1;
    this.control[CONTROL.subgraph(thread)] = -1;
    this.control[CONTROL.unread(thread)] = 0;
    current.busy.add(thread);
    this.threadAt(thread).postMessage({ ...current.order, redo } satisfies ThreadOrder);
  }

  private threadAt(thread: number): Worker {
    const existing = this.threads[thread];
    if (existing) return existing;
    const { heapBytes } = this.start;
    const worker = startThread('execute/runners/process/thread.entry.js', {
      workerData: { bundlePath: this.program.bundlePath, kernel: kernelModule(), thread },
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
    let cause: Fault | undefined;
    worker.on('message', (message: FromThread) => ifCurrent(() => this.receive(thread, message)));
    worker.on('error', (error) => {
      const heap = codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY';
      cause = heap
        ? outOfMemory(`it ran out of heap memory. Raise ${flagOf('memory')}, or keep less.`)
        : failed(describeThrown(error, this.program.bundlePath));
    });
    worker.on('exit', (code) => {
      const fault = cause ?? failed(`it called process.exit(${code}).`);
      this.helping
        .get(thread)
        ?.reject(
          this.closed?.reason ?? new RunError(`${this.program.name} failed outside any subgraph: ${fault.message}`),
        );
      ifCurrent(() => this.replace(thread, fault));
    });
    return (this.threads[thread] = worker);
  }

  private receive(thread: number, message: FromThread): void {
    const { current } = this;
    if (message.type === 'helped') {
      const helper = this.helping.get(thread);
      return message.error ? helper?.reject(receiveError(message.error)) : helper?.resolve(message.blocksRead);
    }
    if (!current) return;
    if (message.type === 'refusal') throw receiveError(message.error);
    if (message.type === 'chunk') {
      this.takeRows(thread, message, current);
    } else if (message.type === 'failure') {
      this.fail(current, message.subgraph, failed(message.message));
    } else if (message.type === 'no-room') {
      if (!current.alone) return current.settle.resolve('again');
      this.replace(
        thread,
        outOfMemory(`its adjacency lists do not fit in memory. Raise ${flagOf('memory')}, or set fanout in the query.`),
      );
    } else {
      current.busy.delete(thread);
      if (current.busy.size === 0) current.settle.resolve('done');
    }
  }

  private takeRows(thread: number, { batch, chunk, from, to }: FromThread & { type: 'chunk' }, current: Current): void {
    const { rows, inOrder } = current;
    const release = (): void => {
      if (this.current !== current) return;
      Atomics.sub(this.control, CONTROL.unread(thread), Math.ceil(chunk.bytes.length / KB));
      Atomics.notify(this.control, CONTROL.unread(thread));
    };
    // Rows that are out of turn wait for long, and the rows before them may be this same thread's to make.
    const holdsBack = inOrder && !current.early.has(batch);
    if (typeof rows !== 'function') rows.add(batch, chunk);
    inOrder?.add({ from, to, chunk, release: holdsBack ? release : () => {} });
    if (!holdsBack) release();
    current.dropped(chunk.bytes.length);
    current.done[batch] = (current.done[batch] ?? 0) + to - from;
    current.onProgress(to - from);
  }

  private fail({ bin, failures }: Current, subgraph: number, fault: Fault): void {
    const { name, onError } = this.program;
    failures.set(subgraph, fault);
    if (onError === 'skip') return;
    const id = subgraphId(bin, subgraph, new Uint32Array(bin.memory.buffer));
    throw programFailure(name, id, fault.message);
  }

  /** Blames the subgraph that a thread was on, and has a new thread do the rest of its batch without it. */
  private replace(thread: number, cause: Fault, subgraph = this.control[CONTROL.subgraph(thread)]): void {
    const { current } = this;
    const stopped = this.stop(thread);
    if (!current?.busy.has(thread)) return;
    if (subgraph < 0) throw new RunError(`${this.program.name} failed outside any subgraph: ${cause.message}`);
    this.fail(current, subgraph, cause);
    const batch = this.control[CONTROL.batch(thread)];
    current.order.skipped.push(subgraph);
    const patience = setTimeout(
      () => current.settle.reject(new ThreadStuck([subgraph, cause.message, cause.code])),
      STOP_MILLISECONDS,
    );
    void stopped.then(() => {
      clearTimeout(patience);
      if (this.current !== current) return;
      // A stalled thread may have moved on to another batch in the instant before it stopped.
      if (Atomics.load(this.control, CONTROL.batch(thread)) !== batch) return current.settle.resolve('again');
      this.dispatch(thread, current, { batch, from: current.order.starts[batch] + (current.done[batch] ?? 0) });
    });
  }

  /** Settles once the thread has ended, and the memory that it claimed is free. */
  private stop(thread: number): Promise<void> {
    const { control } = this;
    const worker = this.threads[thread];
    this.threads[thread] = undefined;
    if (worker) {
      this.stopping[thread] = worker.terminate().then(() => {
        Atomics.sub(control, CONTROL.claimed, Atomics.exchange(control, CONTROL.claimedBy(thread), 0));
      });
    }
    return this.stopping[thread];
  }

  private watch(): NodeJS.Timeout | undefined {
    const { timeout } = this.program;
    if (timeout === undefined) return undefined;
    const seen: { subgraph: number; since: number }[] = [];
    let clock = 0;
    let lastTick = performance.now();
    return setInterval(
      () => {
        // Time for which the whole process was suspended, as by Ctrl-Z, is not the program's.
        clock += Math.min(200, performance.now() - lastTick);
        lastTick = performance.now();
        for (const thread of this.current?.busy ?? []) {
          const subgraph = this.threads[thread] ? Atomics.load(this.control, CONTROL.subgraph(thread)) : -1;
          if (seen[thread]?.subgraph !== subgraph) seen[thread] = { subgraph, since: clock };
          if (subgraph < 0 || clock - seen[thread].since < 1000 * timeout) continue;
          try {
            this.replace(thread, failed(`it ran for more than the ${flagOf('timeout')} of ${timeout} s.`), subgraph);
          } catch (error) {
            this.current?.settle.reject(error);
          }
        }
      },
      Math.min(100, 250 * timeout),
    );
  }
}

/** Removes the failures of the subgraphs from `from` to `to`, and gives them with their ids. */
function takeFailures(bin: Bin, failures: Map<number, Fault>, from: number, to: number): ResultSummary['failures'] {
  const taken = [...failures].filter(([subgraph]) => subgraph >= from && subgraph < to);
  const words = new Uint32Array(bin.memory.buffer);
  return taken.map(([subgraph, fault]) => {
    failures.delete(subgraph);
    return { index: words[(bin.indexes >>> 2) + subgraph], id: subgraphId(bin, subgraph, words), ...fault };
  });
}
