import { Arena } from '../kernel/arena.js';
import { type Kernel, startKernel } from '../kernel/kernel.js';
import { COLLECT_BYTES } from './bin.js';

const CLAIM_STEP = 2 ** 16;

/** Where a set of lists is in the thread's memory, in words. */
export interface ListPlace {
  offsets: number;
  targets: number;
}

/** Called before the thread's memory grows by `bytes`. It does not return if the job's limit has no room. */
export type Claim = (bytes: number) => void;

/**
 * The adjacency lists of one subgraph at a time, in memory that is the thread's own. Programs get arrays over this
 * memory and never over the bin, so nothing that they write can reach another subgraph.
 */
export class LocalLists {
  readonly arena = new Arena();
  claim: Claim = () => {};
  private readonly kernel = startKernel(this.arena.memory);
  private readonly built: ListPlace = { offsets: 0, targets: 0 };
  private selected: (ListPlace | undefined)[] = [];
  private claimed = 0;
  private count = 0;
  private entries = 0;
  private directed = false;

  /** Builds the lists from the records that `source`, whose members are ordered, writes at `spare`. */
  build(source: Kernel, binWords: Uint32Array, spare: number, binSize: number, count: number, directed: boolean): void {
    const { arena } = this;
    // The memory starts with a local number for each of the bin's vertices.
    const records = (arena.top = 4 * binSize);
    for (let bytes = COLLECT_BYTES; bytes >= COLLECT_BYTES;) {
      bytes = source.collect(COLLECT_BYTES);
      const at = this.take(bytes) >>> 2;
      const { words } = arena;
      if (bytes > 1024) words.set(binWords.subarray(spare, spare + (bytes >>> 2)), at);
      else for (let i = 0; i < bytes >>> 2; i++) words[at + i] = binWords[spare + i];
    }
    const end = arena.top;
    this.entries = (end - records - 8 * count) / 2;
    const offsets = this.take(4 * (3 * count + 1));
    const targets = this.take(4 * this.entries);
    this.kernel.buildLists(directed, count, records, end, 0, offsets, targets);
    this.built.offsets = offsets >>> 2;
    this.built.targets = targets >>> 2;
    this.count = count;
    this.directed = directed;
    if (directed) this.selected = [undefined, undefined, undefined, undefined];
  }

  /** The lists that follow OUT, IN or BOTH. */
  place(direction: number): ListPlace {
    return this.directed ? (this.selected[direction] ??= this.select(direction)) : this.built;
  }

  private select(direction: number): ListPlace {
    const { built, count, arena } = this;
    const offsets = this.take(4 * (count + 1));
    const targets = this.take(4 * (this.entries + 1));
    const kept = this.kernel.selectLists(direction, count, 4 * built.offsets, 4 * built.targets, offsets, targets);
    arena.top = targets + 4 * kept;
    return { offsets: offsets >>> 2, targets: targets >>> 2 };
  }

  private take(bytes: number): number {
    const { arena } = this;
    const at = arena.top;
    if (at + bytes > this.claimed) {
      const more = Math.max(at + bytes - this.claimed, CLAIM_STEP);
      this.claim(more);
      this.claimed += more;
      arena.reserve(this.claimed - at);
    }
    arena.top += bytes;
    return at;
  }
}
