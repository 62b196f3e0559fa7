/* Packs adjacency lists into a bin. Any number of threads can do that at once, each with the graph open by itself. */
import { lowerBound, range } from '../../lib/base/arrays.js';
import { copyInto } from '../../lib/base/copy-bytes.js';
import { type ListVisitor, eachList } from '../../lib/graph/each-list.js';
import { type Passing, filterEdges, passes } from '../../lib/graph/filter-edges.js';
import type { Graph, Lists } from '../../lib/graph/graph.js';
import { Arena } from '../kernel/arena.js';
import type { Kernel } from '../kernel/kernel.js';
import { COLLECT_BYTES, type Frame, attachFrame } from './bin.js';
import { VertexNumbers } from './vertex-numbers.js';

/** How much of the bin's memory a thread takes at a time. */
const CLAIM_BYTES = 2 ** 16;
const BLOCKS_PER_RUN = 32;
/** The scratch holds so many offsets and as many entries, or any one list. */
const STAGED_WORDS = COLLECT_BYTES / 8;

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
  /** The address of their table, if it is in the bin. The kernel then packs whole blocks by itself. */
  tableAt?: number;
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
  const { counters, vertices } = job;
  const source = filterEdges(graph, job.filters.rows);
  const packer = new ListPacker(job, kernel, thread);
  const pack = async (some: Uint32Array | undefined, from: number, to: number): Promise<void> => {
    if (vertices || job.tableAt === undefined) return eachList(source, some, packer.packOne);
    for await (const lists of source.lists(some)) packer.packMany(lists, from, to);
  };
  const { blockStarts, size } = graph;
  if (!job.isShared) return pack(vertices, 0, size);
  for (let block; (block = Atomics.add(counters, 0, BLOCKS_PER_RUN)) < blockStarts.length;) {
    const [from, to] = [blockStarts[block], blockStarts[block + BLOCKS_PER_RUN] ?? size];
    const run = vertices?.subarray(lowerBound(vertices, from), lowerBound(vertices, to)) ?? range(from, to);
    if (run.length > 0) await pack(run, from, to);
  }
}

/** One thread's part of a job. */
class ListPacker {
  private readonly numbers: VertexNumbers;
  private readonly arena: Arena;
  /** Of the memory that this thread last claimed. */
  private end = 0;

  constructor(
    private readonly job: ListJob,
    private readonly kernel: Kernel,
    private readonly thread: number,
  ) {
    this.numbers = new VertexNumbers(job.numbers.table, job.numbers.hashed);
    this.arena = new Arena(job.frame.memory);
    attachFrame(kernel, job.frame, thread);
    kernel.forgetRoom();
  }

  readonly packOne: ListVisitor = (vertex, lists, from, to) => {
    const { arena, numbers, kernel } = this;
    const { upperOnly, degrees } = this.job;
    const most = 16 + 4 * (to - from);
    if (arena.top + most > this.end) this.claim(most);
    const { words, top } = arena;
    const number = numbers.of(vertex);
    numbers.touchAhead(vertex, lists, from, to);
    // The list waits in the place of its row, since it may be longer than the bin has vertices.
    const length = numbers.renumber(lists.entries, from, to, words, (top >>> 2) + Number(upperOnly));
    const bytes = upperOnly
      ? kernel.packUpper(number, top, length)
      : kernel.packRow(number, numbers.isInner(vertex), top, length);
    arena.top += bytes >>> 0;
    if (degrees !== undefined) this.noteDegree(vertex, lists, from, to);
  };

  /** Hands the kernel the lists of the vertices `low` to `high`, as many at a time as the scratch holds. */
  packMany(lists: Lists, low: number, high: number): void {
    const { arena, kernel, job } = this;
    const { first, offsets, entries } = lists;
    const { spare } = job.frame.scratch[this.thread];
    const last = Math.min(lists.count, high - first);
    for (let from = Math.max(0, low - first), to; from < last; from = to) {
      const next = offsets.subarray(from, Math.min(last + 1, from + STAGED_WORDS));
      const count = Math.max(1, lowerBound(next, next[0] + STAGED_WORDS) - 1);
      to = from + count;
      arena.words.set(next.subarray(0, count + 1), spare >>> 2);
      copyInto(entries.subarray(offsets[from], offsets[to]), arena.words, (spare >>> 2) + count + 1);
      for (let done = 0; (done = kernel.packLists(job.tableAt!, first + from, spare, done, count)) < count;) {
        this.claim(kernel.roomLacking() >>> 0);
        kernel.giveRoom(arena.top, this.end - arena.top);
      }
      if (job.degrees === undefined) continue;
      for (let i = from; i < to; i++) this.noteDegree(first + i, lists, offsets[i], offsets[i + 1]);
    }
  }

  private claim(bytes: number): void {
    const { arena } = this;
    const units = Math.ceil(Math.max(bytes, CLAIM_BYTES) / 8);
    arena.top = 8 * Atomics.add(this.job.counters, 1, units);
    arena.reserve(8 * units);
    this.end = arena.top + 8 * units;
  }

  private noteDegree(vertex: number, { entries }: Lists, from: number, to: number): void {
    const { degrees, filters } = this.job;
    this.arena.words[(degrees! >>> 2) + this.numbers.of(vertex)] = countPassing(entries, from, to, filters.vertices);
  }
}

function countPassing(entries: Uint32Array, from: number, to: number, passing?: Passing): number {
  if (!passing) return to - from;
  let count = 0;
  for (let i = from; i < to; i++) count += Number(passes(passing, entries[i] >>> 2));
  return count;
}
