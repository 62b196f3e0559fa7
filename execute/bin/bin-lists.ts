import { MB } from '../../lib/base/sizes.js';
import { BOTH, IN, OUT } from '../../lib/graph/graph.js';
import { type HubWindow, HubWindows } from './hub-windows.js';
import type { Members } from './members.js';
import type { Workspace } from './workspace.js';

const MOST_KEPT = 2 ** 17;
/** How much of the lists is kept, with room for that and without. */
const [KEPT_BYTES, FEW_BYTES] = [16 * MB, MB];
/** What a program is taken to need for its arrays over the bin's vertices. */
const BYTES_PER_VERTEX = 48;
const SLAB_WORDS = 2 ** 16;
/** The words that describe a kept list. */
const [KEY, EPOCH, LENGTH, WIDTH] = [0, 1, 2, 3];
/** Sets the places of a vertex's three lists apart. */
const SPREAD = 43_691;

/**
 * Single vertices' lists, as the present subgraph's cutoff and the vertex filter leave them. Vertices go by slot, which is
 * their place in input order. A list is unpacked when it is first asked for, and kept until another needs its place.
 */
export class BinLists {
  readonly vertexCount: number;
  private readonly words: Uint32Array;
  private readonly mask: number;
  private readonly kept: Uint32Array;
  private readonly lists: Uint32Array[];
  private readonly mostWords: number;
  readonly directed: boolean;
  private readonly hubs?: HubWindows;
  private slab: Uint32Array;
  private used = 0;
  /** Since the last time that all lists were dropped. */
  private unpacked = 0;
  /** Only the lists that were made in this one count. */
  private epoch = 1;
  cutoff?: number;
  /** The bin numbers of the roots that fail the vertex filter. They belong to their own subgraph. */
  private admitted: number[] = [];

  constructor(
    private readonly members: Members,
    workspace: Workspace,
  ) {
    const { vertexCount, directed, before, rules } = members.bin;
    const places = Math.min(MOST_KEPT, 2 ** Math.ceil(Math.log2(vertexCount * (directed ? 3 : 1))));
    const hasRoom = workspace.reserveRegion(KEPT_BYTES + BYTES_PER_VERTEX * vertexCount);
    this.vertexCount = vertexCount;
    this.directed = directed;
    this.words = members.words;
    if (before !== undefined && !rules) this.hubs = new HubWindows(members);
    this.mask = places - 1;
    this.kept = new Uint32Array(WIDTH * places);
    this.slab = new Uint32Array(Math.min(SLAB_WORDS, 16 * vertexCount));
    this.lists = new Array<Uint32Array>(places).fill(this.slab);
    this.mostWords = (hasRoom ? KEPT_BYTES : FEW_BYTES) / 4 + 2 * vertexCount;
  }

  /** Moves on to the subgraph that `members` shows. Says whether it sees other lists than the one before. */
  show(roots: readonly number[]): boolean {
    const { members } = this;
    const admitted = members.bin.hasVertexFilter
      ? roots.map((root) => this.inBin(root)).filter((vertex) => members.isExcluded(vertex))
      : this.admitted;
    // Under a graph file's times, the lists depend on the roots too.
    if (members.cutoff === this.cutoff && !members.bin.rules && admitted.length + this.admitted.length === 0)
      return false;
    this.cutoff = members.cutoff;
    this.admitted = admitted;
    this.used = 0;
    this.dropAll();
    return true;
  }

  /** Whether a root fails the vertex filter, and so is in lists that lack it in other subgraphs. */
  get admitsRoots(): boolean {
    return this.admitted.length > 0;
  }

  slotOf(vertex: number): number {
    return this.words[(this.members.bin.slotOf >>> 2) + vertex];
  }

  inBin(slot: number): number {
    return this.words[(this.members.bin.bySlot >>> 2) + slot];
  }

  /** `follow` is OUT, IN or BOTH, and always BOTH in an undirected bin. */
  list(slot: number, follow: number): Uint32Array {
    const place = this.placeOf(slot, follow);
    if (!this.isKept(slot, follow, place)) this.unpack(slot, follow, place);
    return this.lists[place];
  }

  degree(slot: number, follow: number): number {
    const place = this.placeOf(slot, follow);
    if (this.isKept(slot, follow, place)) return this.kept[WIDTH * place + LENGTH];
    return this.windowOf(this.inBin(slot))?.degree(follow) ?? this.list(slot, follow).length;
  }

  /** Of the edges between two vertices, as seen from the first, or 0 if there is none. */
  direction(from: number, to: number): number {
    const { kernel, bin } = this.members;
    const u = this.inBin(from);
    const v = this.inBin(to);
    if (u === v || (bin.hasVertexFilter && !(this.passes(u) && this.passes(v)))) return 0;
    const high = Math.max(u, v);
    const window = this.windowOf(high);
    const found = window ? window.direction(u + v - high) : kernel.directionTo(high, u + v - high);
    if (!bin.directed) return found && BOTH;
    return u === high || found === 0 || found === BOTH ? found : found === OUT ? IN : OUT;
  }

  private placeOf(slot: number, follow: number): number {
    return (slot + SPREAD * (BOTH - follow)) & this.mask;
  }

  private isKept(slot: number, follow: number, place: number): boolean {
    return this.kept[WIDTH * place + KEY] === 4 * slot + follow && this.kept[WIDTH * place + EPOCH] === this.epoch;
  }

  private windowOf(vertex: number): HubWindow | undefined {
    return this.hubs && !this.admitsRoots ? this.hubs.of(vertex) : undefined;
  }

  /** Writes the entries of a vertex to the scratch, and returns their end. Most of a hub's rows may lead the other way. */
  private writeEntries(vertex: number, follow: number): number {
    const { kernel, scratch } = this.members;
    const window = follow === BOTH ? undefined : this.windowOf(vertex);
    if (!window) return kernel.wholeList(vertex, scratch.spare) >>> 2;
    let end = scratch.spare >>> 2;
    for (const neighbor of (follow === OUT ? window.out : window.in).keys())
      this.words[end++] = (neighbor << 2) | follow;
    return end;
  }

  private unpack(slot: number, follow: number, place: number): void {
    const { words, kept, vertexCount } = this;
    const { scratch, bin } = this.members;
    const first = scratch.spare >>> 2;
    const end = this.writeEntries(this.inBin(slot), follow);
    if (this.unpacked > this.mostWords) this.dropAll();
    // The program may still hold lists of a full slab, so that is left to the collector.
    if (this.used + end - first > this.slab.length) {
      this.slab = new Uint32Array(Math.max(SLAB_WORDS, end - first));
      this.used = 0;
    }
    const { slab, used } = this;
    const slots = bin.slotOf >>> 2;
    const filters = bin.hasVertexFilter;
    let length = 0;
    for (let at = first; at < end; at++) {
      const vertex = words[at] >>> 2;
      if ((words[at] & follow) !== 0 && vertex < vertexCount && (!filters || this.passes(vertex)))
        slab[used + length++] = words[slots + vertex];
    }
    this.used += length;
    this.unpacked += length;
    this.lists[place] = new Uint32Array(slab.buffer, 4 * used, length);
    kept[WIDTH * place + KEY] = 4 * slot + follow;
    kept[WIDTH * place + EPOCH] = this.epoch;
    kept[WIDTH * place + LENGTH] = length;
  }

  private dropAll(): void {
    // Lists that no longer count would keep their slabs alive.
    if (this.unpacked > SLAB_WORDS) this.lists.fill(this.slab);
    this.unpacked = 0;
    this.epoch++;
  }

  private passes(vertex: number): boolean {
    return !this.members.isExcluded(vertex) || this.admitted.includes(vertex);
  }
}
