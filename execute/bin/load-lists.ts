/* Packs adjacency lists into a bin. Any number of threads can do that at once, each with the graph open by itself. */
import { lowerBound, range } from '../../lib/base/arrays.js';
import { type ListVisitor, eachList } from '../../lib/graph/each-list.js';
import { type Passing, filterEdges, passes } from '../../lib/graph/filter-edges.js';
import type { Graph } from '../../lib/graph/graph.js';
import { Arena } from '../kernel/arena.js';
import type { Kernel } from '../kernel/kernel.js';
import { type Frame, attachFrame } from './bin.js';
import { VertexNumbers } from './vertex-numbers.js';

/** How much of the bin's memory a thread takes at a time. */
const CLAIM_BYTES = 2 ** 16;
const BLOCKS_PER_RUN = 32;

/** What passes a plan's filters. */
export interface Filters {
  vertices?: Passing;
  rows?: Passing;
}

/** What is to be packed. It can be posted to a thread. */
export interface ListJob {
  frame: Frame;
  filters: Filters;
  numbers: Pick<VertexNumbers, 'table' | 'hashed'>;
  /** Rising. Default: all. */
  vertices?: Uint32Array;
  /** The vertices have their packed rows, and get only upper lists. */
  upperOnly: boolean;
  /** Where their degrees go, if anywhere. */
  degrees?: number;
  /** The next run of blocks that no thread has taken, and the first free address over 8. */
  counters: Int32Array;
  /** Whether other threads take part. */
  isShared: boolean;
}

/** Packs runs of blocks until none are left. */
export async function loadLists(job: ListJob, graph: Graph, kernel: Kernel, thread: number): Promise<void> {
  const { frame, counters, upperOnly, degrees, vertices, filters } = job;
  const source = filterEdges(graph, filters.rows);
  const numbers = new VertexNumbers(job.numbers.table, job.numbers.hashed);
  const arena = new Arena(frame.memory);
  let end = 0;
  attachFrame(kernel, frame, thread);
  const visit: ListVisitor = (vertex, lists, from, to) => {
    const { entries } = lists;
    const most = 16 + 4 * (to - from);
    if (arena.top + most > end) {
      const units = Math.ceil(Math.max(most, CLAIM_BYTES) / 8);
      arena.top = 8 * Atomics.add(counters, 1, units);
      arena.reserve(8 * units);
      end = arena.top + 8 * units;
    }
    const { words, top } = arena;
    const number = numbers.of(vertex);
    numbers.touchAhead(vertex, lists, from, to);
    // The list waits in the place of its row, since it may be longer than the bin has vertices.
    const length = numbers.renumber(entries, from, to, words, (top >>> 2) + Number(upperOnly));
    const bytes = upperOnly
      ? kernel.packUpper(number, top, length)
      : kernel.packRow(number, numbers.isInner(vertex), top, length);
    arena.top += bytes >>> 0;
    if (degrees !== undefined) words[(degrees >>> 2) + number] = countPassing(entries, from, to, filters.vertices);
  };
  if (!job.isShared) return eachList(source, vertices, visit);

  const { blockStarts, size } = graph;
  for (let block; (block = Atomics.add(counters, 0, BLOCKS_PER_RUN)) < blockStarts.length;) {
    const [from, to] = [blockStarts[block], blockStarts[block + BLOCKS_PER_RUN] ?? size];
    const run = vertices?.subarray(lowerBound(vertices, from), lowerBound(vertices, to)) ?? range(from, to);
    if (run.length > 0) await eachList(source, run, visit);
  }
}

function countPassing(entries: Uint32Array, from: number, to: number, passing?: Passing): number {
  if (!passing) return to - from;
  let count = 0;
  for (let i = from; i < to; i++) count += Number(passes(passing, entries[i] >>> 2));
  return count;
}
