import type { PreviousRound, Shape } from '../../extract/query/query.js';
import type { Kernel } from '../kernel/kernel.js';
import type { ColumnPlace } from './bin-column.js';
import type { BinTables, BinValues } from './load-paths.js';

/** The kernel's `collect` stops once it has written this many bytes. */
export const COLLECT_BYTES = 2 ** 16;

/** In place of the direction bit that a record must not have, it lets all records through. */
export const EITHER_WAY = 2;

/** The most vertices whose lists are built by way of a bit matrix. A larger one would miss the CPU cache. */
export const MATRIX_VERTICES = 2048;

export function matrixBytes(vertices: number): number {
  return 8 * vertices * ((vertices + 63) >>> 6);
}

/** The addresses of one thread's working arrays. */
export interface Scratch {
  marks: number;
  flags: number;
  members: number;
  ordered: number;
  locals: number;
  spare: number;
  matrix: number;
  levels: number;
  steps: number;
  /** In a bin with rules: room for the records of its longest list. */
  seen: number;
}

/**
 * What the kernel needs of a bin: one shared memory, and the addresses of arrays in it.
 * Vertices have bin numbers. A vertex's slot is its place among them in input order, and indexes its columns.
 */
export interface Frame {
  memory: WebAssembly.Memory;
  directed: boolean;
  /** The graph's own vertices come first, and then those that stand for ids which it lacks. */
  vertexCount: number;
  /** By bin number: the address of the vertex's packed row. A timed bin has none. */
  rows: number;
  slotOf: number;
  bySlot: number;
  /** Marks of the vertices that fail the query's filter. */
  excluded: number;
  scratch: Scratch[];
}

/** A bin's edge rows. `load-rows.ts` describes them. */
export interface BinRows {
  count: number;
  /** How many bin numbers have lists, outsiders included. */
  total: number;
  offsets: number;
  records: number;
  /** By cell, as doubles, if the query has times. */
  times?: number;
  /** In a timed bin whose input was not in time order. By cell: the row's number. */
  numbers?: number;
  /** In any other bin with such times. By row number: its place in time order. */
  ranks?: number;
  columns: ColumnPlace[];
}

/** What a graph file's times add to a timed bin. Arrays hold doubles, and go by cell or by bin number. */
export interface BinRules {
  /** How many rows have no time. They have the first keys. */
  timeless: number;
  /** In records. */
  longestList: number;
  untils?: number;
  vertexTimes?: number;
  /** By bin number: where a root's own links start among their records. */
  links?: { offsets: number; records: number };
  /** `width` for each row or vertex, as `ChangingFilter` gives them. */
  rowFlips?: { at: number; width: number };
  vertexFlips?: { at: number; width: number };
}

/** The numbers that the kernel knows each set's first list by. `short-lists.ts` describes them. */
export interface ShortLists {
  /** 0 if the bin's own lists serve. */
  firsts: number;
  /** `HubCounts` serves the vertices that have at least this many firsts. */
  leastCounted: number;
  contenders?: number;
  /** A vertex has contenders if it has at least this many firsts. */
  least?: number;
}

/** The part of a bin that does not depend on its subgraphs. */
export interface BinGraph extends Frame {
  /** By bin number, if the program asked and the bin is not timed: the degree in the whole graph, after the filters. */
  degrees?: number;
  /** By bin number, with `fanout`: the hash of the vertex's id. */
  hashes?: number;
  hasVertexFilter: boolean;
  ids: ColumnPlace;
  /** The ids of the last slots, which have no attributes. */
  absent: string[];
  vertexColumns: ColumnPlace[];
  previous: PreviousRound<ColumnPlace>;
  edgeRows?: BinRows;
  rules?: BinRules;
}

export interface BinSubgraphs {
  subgraphCount: number;
  /** By subgraph: its index in the query's selection. */
  indexes: number;
  /** By subgraph: its root, or its pair. */
  roots: number;
  /** By subgraph: its cutoff, as a double. A bin that has these is timed. */
  before?: number;
  /** By subgraph: a byte that is 1 if `fanout` left out a neighbor, which the bin may lack. */
  truncated?: number;
  /** By subgraph, where members are listed: the address of `truncated, level count, level ends..., members...`. */
  listed?: number;
  groupNames?: string[];
  carried: ColumnPlace[];
}

/** A loaded bin. It is posted to threads as it is. */
export interface Bin extends BinGraph, BinSubgraphs {
  /** How much of the memory the bin takes, without the threads' scratch. */
  bytes: number;
  shape: Shape;
  shortLists?: ShortLists;
  /** What the subgraphs' paths read, or the values that they came to. */
  paths?: BinTables | BinValues;
}

export function attachFrame(kernel: Kernel, frame: Frame, thread: number): void {
  const { marks, flags, members, ordered, locals, spare } = frame.scratch[thread];
  kernel.attachBin(frame.directed, frame.vertexCount, frame.rows, frame.slotOf, frame.bySlot, frame.excluded);
  kernel.attachScratch(marks, flags, members, ordered, locals, spare);
}
