import { STEP_KINDS, depthOf, stepsOf } from '../../extract/walk/steps.js';
import { grown } from '../../lib/base/arrays.js';
import { mix } from '../../lib/base/random.js';
import { BOTH } from '../../lib/graph/graph.js';
import type { Kernel } from '../kernel/kernel.js';
import { type Bin, type Scratch, attachFrame } from './bin.js';

/** What this many small subgraphs will read is touched at once, so that the cache misses overlap. */
export const AHEAD = 32;

/**
 * The vertices of one of a bin's subgraphs at a time. They are found when something first needs more than the roots, and
 * that only marks them. They get their local numbers, which are what a program sees, when something first needs those.
 */
export class Members {
  /** Its place in the bin. */
  subgraph = 0;
  /** 0 for a group, and 1 for a pair of one vertex. */
  rootCount = 1;
  /** If one end of a pair is shown, the bin number of the other, and else -1. */
  otherEnd = -1;
  /** The subgraph whose members the kernel still has in order, or -1. */
  lastOrdered = -1;
  /** In a timed bin: the first key that is not before the cutoff. */
  windowEnd = 0;
  /** In a timed bin. */
  cutoff?: number;
  /** The records that `openList` gave end at this index, or at the first whose key is not below `keyLimit`. */
  listEnd = 0;
  keyLimit = 0;
  readonly words: Uint32Array;
  readonly scratch: Scratch;
  /** Whether the bin has all the neighbors of each root. */
  readonly hasInnerRoots: boolean;

  private readonly cutoffs?: Float64Array;
  private readonly lookback?: number;
  private readonly isPair: boolean;
  /** 1 if the marks have two bits for each vertex. */
  private readonly markShift: number;
  /** In words. */
  private readonly ordered: number;
  /** -1 until they are found. */
  private found = -1;
  /** The word at which the roots are. */
  private roots = 0;
  /** The word at which the ends of the hops are listed. */
  private levels: number;
  private isOrdered = false;
  private orderedCount = 0;
  private hasHops = false;
  private hops = new Uint32Array(16);

  constructor(
    readonly bin: Bin,
    thread: number,
    readonly kernel: Kernel,
  ) {
    const { shape, edgeRows, before } = bin;
    const scratch = (this.scratch = bin.scratch[thread]);
    this.words = new Uint32Array(bin.memory.buffer);
    this.hasInnerRoots = bin.listed === undefined && depthOf(shape) > 0;
    this.cutoffs = before === undefined ? undefined : new Float64Array(this.words.buffer, before, bin.subgraphCount);
    this.lookback = shape.time?.lookback;
    this.isPair = shape.kind === 'pairs';
    this.markShift = Number(bin.directed);
    this.ordered = scratch.ordered >>> 2;
    this.levels = scratch.levels >>> 2;
    // A thread that was stopped may have left marks and flags here.
    new Uint8Array(this.words.buffer).fill(0, scratch.marks, scratch.members);
    attachFrame(kernel, bin, thread);
    const steps = stepsOf(shape);
    steps.forEach(({ kind, follow, times, fanout = 0 }, i) => {
      const words = [STEP_KINDS.indexOf(kind), bin.directed ? follow : BOTH, times, fanout];
      this.words.set(
        words.map((word) => Math.min(word, 2 ** 30)),
        (scratch.steps >>> 2) + 4 * i,
      );
    });
    kernel.attachShape(
      scratch.steps,
      steps.length,
      Math.min(depthOf(shape), bin.vertexCount),
      shape.combine === 'intersection',
      Boolean(shape.dropPairEdge),
      scratch.levels,
    );
    kernel.attachFanout(bin.hashes ?? 0, mix(shape.seed + 1));
    kernel.attachRecords(
      before !== undefined,
      edgeRows?.count ?? 0,
      edgeRows?.offsets ?? 0,
      edgeRows?.records ?? 0,
      edgeRows?.times ?? 0,
    );
    const { timeless = 0, untils = 0, vertexTimes = 0, links, rowFlips, vertexFlips } = bin.rules ?? {};
    kernel.attachRules(
      bin.rules ? scratch.seen : 0,
      timeless,
      untils,
      vertexTimes,
      links?.offsets ?? 0,
      links?.records ?? 0,
    );
    const { firsts = 0, contenders = 0, least = 0 } = bin.shortLists ?? {};
    kernel.attachShortLists(firsts, contenders, least);
    kernel.attachFlips(rowFlips?.at ?? 0, rowFlips?.width ?? 0, vertexFlips?.at ?? 0, vertexFlips?.width ?? 0);
  }

  show(subgraph: number): void {
    const { bin, words, cutoffs, lookback, isPair } = this;
    const roots = (this.roots = (bin.roots >>> 2) + (isPair ? 2 * subgraph : subgraph));
    this.subgraph = subgraph;
    this.found = this.otherEnd = -1;
    this.isOrdered = this.hasHops = false;
    this.rootCount = isPair ? (words[roots] === words[roots + 1] ? 1 : 2) : bin.groupNames ? 0 : 1;
    if (!cutoffs) return;
    const before = (this.cutoff = cutoffs[subgraph]);
    this.windowEnd = this.kernel.setWindow(lookback === undefined ? -Infinity : before - lookback, before);
    this.keyLimit = bin.rules ? 2 ** 30 : this.windowEnd;
    if (bin.rules) this.kernel.setCutoff(before, words[roots], words[roots + this.rootCount - 1]);
    if (subgraph % AHEAD === 0) this.kernel.touchWindows(4 * roots, this.rootsAhead(), 2);
  }

  /** The index of the first record that the subgraph sees of a timed bin's list. They last until the kernel reads another. */
  openList(list: number): number {
    const { bin, kernel } = this;
    const { offsets, records } = bin.edgeRows!;
    if (!bin.rules) {
      this.listEnd = this.words[(offsets >>> 2) + list + 1];
      return kernel.windowStart(list) >>> 0;
    }
    const first = kernel.copySeen(0, list) >>> 0;
    this.listEnd = ((kernel.endOfSeen() >>> 0) - records) / 8;
    return (first - records) / 8;
  }

  /** 1 if the present pair has been narrowed to its target, and else 0. */
  get shownEnd(): number {
    return this.isPair ? this.roots - (this.bin.roots >>> 2) - 2 * this.subgraph : 0;
  }

  /** Narrows the present pair to one of its ends, as a root by itself. */
  showEnd(end: number): void {
    const pair = (this.bin.roots >>> 2) + 2 * this.subgraph;
    this.roots = pair + end;
    this.otherEnd = this.words[pair + 1 - end];
    this.rootCount = 1;
    if (this.bin.rules) this.kernel.setCutoff(this.cutoff!, this.words[this.roots], this.words[this.roots]);
    this.found = -1;
    this.isOrdered = this.hasHops = false;
  }

  /** The bin numbers of the present pair, if `dropPairEdge` hides an edge between them. */
  get hiddenEdge(): [number, number] | undefined {
    const { bin, words, kernel } = this;
    if (!bin.shape.dropPairEdge) return undefined;
    const pair = (bin.roots >>> 2) + 2 * this.subgraph;
    const [high, low] = [Math.max(words[pair], words[pair + 1]), Math.min(words[pair], words[pair + 1])];
    if (this.otherEnd >= 0 && this.isExcluded(this.otherEnd)) return undefined;
    return high !== low && kernel.directionTo(high, low) !== 0 ? [high, low] : undefined;
  }

  /** How many roots the next AHEAD subgraphs have, from the present one on. */
  rootsAhead(): number {
    return Math.min(AHEAD, this.bin.subgraphCount - this.subgraph) * (this.isPair ? 2 : 1);
  }

  get count(): number {
    return this.found < 0 ? this.find() : this.found;
  }

  get isFound(): boolean {
    return this.found >= 0;
  }

  /** Call this before anything in the kernel that works on the members. Returns their count. */
  find(): number {
    const { bin, words, kernel, roots } = this;
    if (this.found >= 0) return this.found;
    this.lastOrdered = -1;
    if (this.otherEnd >= 0) return (this.found = kernel.findEnd(words[roots], this.otherEnd));
    if (bin.listed === undefined) {
      return (this.found = this.isPair
        ? kernel.findPair(words[roots], words[roots + 1])
        : kernel.findRoot(words[roots]));
    }
    const at = words[(bin.listed >>> 2) + this.subgraph] >>> 2;
    const first = at + 2 + words[at + 1];
    this.levels = at + 2;
    kernel.adopt(4 * first, words[first - 1], this.rootCount);
    return (this.found = words[first - 1]);
  }

  get truncated(): boolean {
    const { bin, words, subgraph } = this;
    this.find();
    if (bin.listed !== undefined) return words[this.levels - 2] !== 0;
    if (bin.truncated === undefined) return false;
    return (
      this.kernel.wasTruncated() !== 0 || ((words[(bin.truncated + subgraph) >>> 2] >>> (8 * subgraph)) & 255) !== 0
    );
  }

  check(v: number): void {
    if (v >>> 0 === v && (v < this.rootCount || v < this.count)) return;
    const shown = typeof v === 'string' ? `"${v}"` : String(v);
    throw new RangeError(
      `${shown} is not a vertex of this subgraph, whose vertices are the numbers 0 to ${this.count - 1}.`,
    );
  }

  order(): void {
    if (this.isOrdered) return;
    this.orderedCount = this.find();
    this.kernel.order(this.rootCount);
    this.isOrdered = true;
    this.lastOrdered = this.subgraph;
  }

  /** The bin number of a local one. */
  inBin(v: number): number {
    if (this.isOrdered && v >>> 0 === v && v < this.found) return this.words[this.ordered + v];
    this.check(v);
    if (v < this.rootCount) return this.words[this.roots + v];
    this.order();
    return this.words[this.ordered + v];
  }

  /** The same in the subgraph `lastOrdered`. Undefined if that has no such vertex. */
  inLastOrdered(v: number): number | undefined {
    return v >>> 0 === v && v < this.orderedCount ? this.words[this.ordered + v] : undefined;
  }

  /** The local number of a bin number, or -1. The members must have been ordered. */
  local(vertex: number): number {
    const { words, scratch } = this;
    return this.isMarked(scratch.marks, vertex) ? words[(scratch.locals >>> 2) + vertex] : -1;
  }

  /** Whether the rows between two local vertices are left out. */
  drops(u: number, v: number): boolean {
    if (!this.bin.shape.dropPairEdge) return false;
    if (this.otherEnd < 0) return u + v === 1 && this.rootCount === 2;
    return u !== v && u * v === 0 && this.inBin(u + v) === this.otherEnd;
  }

  /** Whether two local vertices have an edge in either direction. This builds no lists. */
  areJoined(u: number, v: number): boolean {
    return !this.drops(u, v) && this.hasRows(u, v);
  }

  requireDegrees(): void {
    if (this.bin.shape.graphDegrees) return;
    throw new RangeError('graphDegree() needs "requires: { graphDegrees: true }" in the program.');
  }

  hop(v: number): number {
    this.check(v);
    if (!this.hasHops) {
      const { words, scratch, count } = this;
      const hops = (this.hops = grown(this.hops, count));
      this.order();
      for (let i = 0, hop = 0; i < count; i++) {
        while (i >= words[this.levels + hop]) hop++;
        hops[this.local(words[(scratch.members >>> 2) + i])] = hop;
      }
      this.hasHops = true;
    }
    return this.hops[v];
  }

  /** Whether a bin number fails the vertex filter. */
  isExcluded(vertex: number): boolean {
    return this.isMarked(this.bin.excluded, vertex);
  }

  /** Whether two local vertices have rows, even ones that are left out. */
  hasRows(u: number, v: number): boolean {
    const a = this.inBin(u);
    const b = this.inBin(v);
    return this.kernel.directionTo(Math.max(a, b), Math.min(a, b)) !== 0;
  }

  private isMarked(marks: number, vertex: number): boolean {
    const bit = vertex << this.markShift;
    return ((this.words[(marks >>> 2) + (bit >>> 5)] >>> bit) & 1) === 1;
  }
}
