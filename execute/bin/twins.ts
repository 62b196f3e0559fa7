/*
 * Twins are roots with the same neighbors, as the leaves of a hub are. Swapping two of them changes no edge, so their
 * subgraphs are alike, and what was worked out for one serves the other. Past one hop, that spares each the hub's list.
 */
import { mix } from '../../lib/base/random.js';
import type { Counts } from './hub-counts.js';
import type { Members } from './members.js';

/** A smaller subgraph is found about as quickly as its twin. */
const LEAST_VERTICES = 128;
const MOST_KEPT = 2 ** 14;

/** Subgraphs whose roots are twins, with no other vertex between them in input order. So their local numbers agree too. */
interface Run {
  first: number;
  last: number;
  structure: object;
}

export class Twins {
  /** By a hash of the root's entries. */
  private readonly kept = new Map<number, { root: number; counts: Counts }>();
  private run: Run = { first: 0, last: -1, structure: {} };

  /** The bin must have no times, and its roots must be inner. */
  constructor(private readonly members: Members) {}

  /** Of the present subgraph, in an object that its twins share. `pairs` is -1 until one of them has counted its edges. */
  counts(): Counts {
    const { members, kept } = this;
    const root = members.inBin(0);
    const twin = kept.size > 0 ? kept.get(this.hashOf(root)) : undefined;
    if (twin && this.areTwins(root, twin.root)) return twin.counts;
    const counts = { vertices: members.count, pairs: -1, arcs: 0 };
    if (kept.size === MOST_KEPT) kept.clear();
    if (counts.vertices >= LEAST_VERTICES) kept.set(this.hashOf(root), { root, counts });
    return counts;
  }

  structure(): object {
    const { subgraph } = this.members;
    const { run } = this;
    // Other threads may have had the subgraphs in between.
    while (run.last >= 0 && run.last < subgraph && this.isFollowed(run.last)) run.last++;
    if (subgraph < run.first || subgraph > run.last) this.run = { first: subgraph, last: subgraph, structure: {} };
    return this.run.structure;
  }

  /** The bin number of a local one, if it can be told from the members of an earlier subgraph of the same run. */
  inBin(v: number): number | undefined {
    const { members, run } = this;
    const { subgraph, lastOrdered, bin, words } = members;
    if (subgraph > run.last || lastOrdered < run.first || lastOrdered >= subgraph) return undefined;
    const vertex = v === 0 ? undefined : members.inLastOrdered(v);
    if (vertex === undefined) return undefined;
    // The earlier root is a member in place of the present one, and the twins between them each move up a place.
    const slot = this.slotOf(vertex);
    const moves = slot > this.slotOf(this.rootOf(lastOrdered)) && slot <= this.slotOf(this.rootOf(subgraph));
    return moves ? words[(bin.bySlot >>> 2) + slot - 1] : vertex;
  }

  private isFollowed(subgraph: number): boolean {
    const [root, next] = [this.rootOf(subgraph), this.rootOf(subgraph + 1)];
    return this.slotOf(next) === this.slotOf(root) + 1 && this.areTwins(root, next);
  }

  /** Two lists that hold the same entries in another order are missed, which costs only time. */
  private areTwins(u: number, v: number): boolean {
    const { members } = this;
    const { kernel, words, scratch } = members;
    if (members.isExcluded(u) || members.isExcluded(v)) return false;
    const first = scratch.spare >>> 2;
    const length = (kernel.wholeList(u, scratch.spare) >>> 2) - first;
    if (kernel.wholeList(v, 4 * (first + length)) >>> 2 !== first + 2 * length) return false;
    for (let at = first; at < first + length; at++) if (words[at] !== words[at + length]) return false;
    return true;
  }

  private hashOf(root: number): number {
    const { kernel, words, scratch } = this.members;
    let hash = 0;
    for (let at = scratch.spare >>> 2, end = kernel.wholeList(root, scratch.spare) >>> 2; at < end; at++)
      hash ^= mix(words[at]);
    // A small integer is quicker as a key.
    return hash >> 2;
  }

  private rootOf(subgraph: number): number {
    return this.members.words[(this.members.bin.roots >>> 2) + subgraph];
  }

  private slotOf(vertex: number): number {
    return this.members.words[(this.members.bin.slotOf >>> 2) + vertex];
  }
}
