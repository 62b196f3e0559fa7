import type { SentError } from '../../../lib/base/errors.js';
import type { GraphRef } from '../../../lib/graph/graph.js';
import type { GraphPlace } from '../../../lib/source/graph-place.js';
import type { Bin } from '../../bin/bin.js';
import type { ListJob } from '../../bin/load-lists.js';
import type { Durable, ProgramSettings } from '../../job/runner.js';
import type { Chunk } from '../../results/chunk-encoder.js';
import type { BinOutcome } from '../../results/origin.js';
import type { Batch } from '../../results/row-flow.js';
import type { Batches } from './batches.js';

/** An executor's first message. It can be sent, and the threads warmed, while the graph is still being read. */
export interface Start {
  type: 'start';
  /** The program that its threads load at once. Later bins may name others. */
  program: ProgramSettings;
  threads: number;
  /** The most that each thread's JavaScript heap may take. */
  heapBytes: number;
}

export interface BinOrder {
  type: 'bin';
  program: ProgramSettings;
  graph: GraphRef;
  planPath: string;
  index: number;
  /** The place in the bin of the first subgraph to run. */
  from?: number;
  /** Where the bin's result file is to appear, and where it is written until then. Without one, the rows are sent. */
  file?: { path: string; draftPath: string };
  durable?: Durable;
  threads: number;
  /** The memory for the bin and its threads' adjacency lists together. */
  roomBytes: number;
  trace?: CrashTrace;
}

/** The parent has room for more, after the oldest batch that it had not answered. */
export interface Taken {
  type: 'taken';
}

/** More memory may cure the first. */
export type FailureCode = 'out-of-memory' | 'program-failed';

/** A subgraph, by its place in its bin, and how the program failed on it. */
export type FatalSubgraph = [subgraph: number, message: string, code?: FailureCode];

/** How a bin is run once it has cost an executor. */
export interface CrashTrace {
  /** Each thread keeps the subgraph that it is on in this file, as one 32-bit word, so that it outlasts the process. */
  tracePath: string;
  /** These count as failed, and are not run. */
  fatal: FatalSubgraph[];
  /** Run this subgraph alone, and publish nothing. */
  suspect?: number;
}

export type FromExecutor =
  | { type: 'progress'; subgraphs: number }
  | { type: 'batch'; batch: Batch }
  | { type: 'done'; outcome: BinOutcome }
  | { type: 'stuck'; fatal: FatalSubgraph }
  | { type: 'error'; error: SentError };

/** A thread cannot be stopped, because its program is blocked in a native call. Only ending the process will do. */
export class ThreadStuck extends Error {
  constructor(readonly fatal: FatalSubgraph) {
    super(fatal[1]);
  }
}

/** The counters that an executor's threads share, each on a cache line of its own. */
export const CONTROL = {
  nextBatch: 0,
  /** Kilobytes that threads have claimed for adjacency lists. */
  claimed: 16,
  /** The batch that a thread is on, or -1. */
  batch: (thread: number) => 32 + 16 * thread,
  /** The subgraph that a thread is on, or -1. */
  subgraph: (thread: number) => 33 + 16 * thread,
  /** A thread's own part of `claimed`. */
  claimedBy: (thread: number) => 34 + 16 * thread,
  /** Kilobytes of rows that a thread has posted and the executor has not yet taken. */
  unread: (thread: number) => 35 + 16 * thread,
  length: (threads: number) => 32 + 16 * threads,
};

export interface ThreadOrder extends Pick<Batches, 'starts' | 'queue'> {
  program: ProgramSettings;
  bin: Bin;
  control: Int32Array;
  /** Kilobytes that the threads may claim in all. */
  room: number;
  /** Subgraphs that stopped a thread, and are not to be run again. */
  skipped: number[];
  /** Kilobytes of rows that a thread may post before it waits for them to be taken. */
  mostUnread: number;
  /** A batch that a stopped thread left unfinished, and the subgraph to go on from. */
  redo?: { batch: number; from: number };
  tracePath?: string;
}

/** Has a thread pack some of a bin's lists. */
export interface HelpOrder {
  job: ListJob;
  graph: GraphPlace;
}

export type FromThread =
  | { type: 'helped'; blocksRead: number; error?: SentError }
  | { type: 'chunk'; batch: number; chunk: Chunk; from: number; to: number }
  | { type: 'failure'; subgraph: number; message: string }
  | { type: 'refusal'; error: SentError }
  | { type: 'no-room'; subgraph: number }
  | { type: 'idle' };
