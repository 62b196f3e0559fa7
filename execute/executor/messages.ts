import type { SentError } from '../../lib/errors.js';
import type { GraphRef } from '../../lib/graph/graph.js';
import type { Bin } from '../bin/bin.js';
import type { Params } from '../program/params.js';
import type { Chunk } from '../results/chunk-encoder.js';

/** How to run a program. Plain JSON. */
export interface ProgramSettings {
  name: string;
  bundlePath: string;
  params: Params;
  /** Seconds for one subgraph. */
  timeout?: number;
  onError: 'stop' | 'skip';
}

/** An executor's first message. It can be sent, and the threads warmed, while the graph is still being read. */
export interface Start {
  type: 'start';
  program: ProgramSettings;
  threads: number;
  /** The most that each thread's JavaScript heap may take. */
  heapBytes: number;
}

export interface BinOrder {
  type: 'bin';
  graph: GraphRef;
  planPath: string;
  index: number;
  /** Where the bin's result file is to appear. */
  resultPath: string;
  durable: boolean;
  threads: number;
  /** The memory for the bin and its threads' adjacency lists together. */
  roomBytes: number;
}

export interface BinOutcome {
  blocksRead: number;
  seconds: { load: number; compute: number };
}

export type FromExecutor =
  { type: 'progress'; subgraphs: number } | ({ type: 'done' } & BinOutcome) | { type: 'error'; error: SentError };

/** The counters that an executor's threads share, each on a cache line of its own. */
export const CONTROL = {
  nextBatch: 0,
  /** Kilobytes that threads have claimed for adjacency lists. */
  claimed: 16,
  /** The batch that a thread is on, or -1. */
  batch: (thread: number) => 32 + 16 * thread,
  /** The subgraph that a thread is on, or -1. */
  subgraph: (thread: number) => 33 + 16 * thread,
  length: (threads: number) => 32 + 16 * threads,
};

export interface ThreadOrder {
  bin: Bin;
  control: Int32Array;
  /** Batch `b` is the subgraphs from `starts[b]` to `starts[b + 1]`. They are taken in the order of `queue`. */
  starts: Uint32Array;
  queue: Uint32Array;
  /** Kilobytes that the threads may claim in all. */
  room: number;
  /** Subgraphs that stopped a thread, and are not to be run again. */
  skipped: number[];
  /** A batch that a stopped thread left unfinished. */
  redo?: number;
}

export type FromThread =
  | { type: 'chunk'; batch: number; chunk: Chunk; subgraphs: number }
  | { type: 'failure'; subgraph: number; message: string }
  | { type: 'no-room'; subgraph: number }
  | { type: 'idle' };
