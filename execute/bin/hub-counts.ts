/*
 * Counts around the hubs of a timed bin whose subgraphs only grow. For each hub, the keys at which its neighbors and the
 * edges among them come are listed once, so that a count at any cutoff is a binary search, and no members are found.
 * So are the edges from another hub to those neighbors, and the vertices within two hops.
 */
import { lowerBound } from '../../lib/base/arrays.js';
import { BOTH, IN, OUT } from '../../lib/graph/graph.js';
import type { Kernel } from '../kernel/kernel.js';
import { type Bin, EITHER_WAY, type Scratch } from './bin.js';
import { RecordLists } from './short-lists.js';

/** The most keys that one thread keeps of the edges around hubs. */
const MOST_EDGE_KEYS = 2 ** 21;
/** The edges around a hub are listed once this many subgraphs have had to count them. */
const PATIENCE = 4;
/** Asking whether a vertex is the hub's neighbor costs about as much as counting the edges of this many. */
const PROBE_COST = 3;
/** An empty crossing takes about as much memory as so many keys. */
const CROSSING_KEYS = 100;
/** Above every key, and still a small integer to V8. */
const NEVER = 2 ** 31 - 1;

/** The subgraph that is being counted. */
interface Present {
  readonly bin: Bin;
  readonly kernel: Kernel;
  readonly words: Uint32Array;
  readonly scratch: Scratch;
  readonly windowEnd: number;
  isExcluded(vertex: number): boolean;
}

/** The keys with which edges come, rising. */
interface EdgeKeys {
  pairs: Uint32Array;
  arcs: Uint32Array;
}

/** Rising keys. Neighbors are those that pass the vertex filter. */
interface Hub {
  /** By direction. */
  neighbors: Uint32Array[];
  /** Among the hub and its neighbors. Null if there is no room for them. */
  edges?: EdgeKeys | null;
  /** Of the vertices within two hops. Null if there is no room for them. */
  twoHops?: Uint32Array | null;
  asked: number;
}

export interface Counts {
  vertices: number;
  pairs: number;
  arcs: number;
}

export class HubCounts {
  private readonly lists: RecordLists;
  private readonly hubs = new Map<number, Hub>();
  /** By bin number, and 0 between calls. */
  private readonly marks: Uint32Array;
  private edgeKeys = 0;
  /** By two hubs: the edges from the second to the neighbors of the first. */
  private readonly crossings = new Map<number, EdgeKeys>();
  private crossingKeys = 0;

  constructor(private readonly present: Present) {
    const { bin } = present;
    this.lists = new RecordLists(bin, bin.shortLists!.firsts);
    this.marks = new Uint32Array(bin.edgeRows!.total);
  }

  isHub(v: number): boolean {
    return this.lists.lengthOf(v) >= this.present.bin.shortLists!.leastCounted;
  }

  /** The neighbors that pass the filter. A root's own links are not among a hub's. */
  degree(v: number, follow: number): number {
    const { present } = this;
    if (this.isHub(v)) return lowerBound(this.hubOf(v).neighbors[follow], present.windowEnd);
    let degree = 0;
    for (const entry of this.entriesOf(v)) degree += Number((entry & follow) !== 0 && !present.isExcluded(entry >>> 2));
    return degree;
  }

  /** Of the edges between two vertices, as seen from the first, or 0 if there is none. */
  direction(u: number, v: number): number {
    const direction = u === v ? 0 : this.present.kernel.directionTo(Math.max(u, v), Math.min(u, v));
    return u > v || direction === 0 || direction === BOTH ? direction : direction ^ BOTH;
  }

  /** Whether two vertices have a row before the cutoff, which a root's own link need not be. */
  hasEarlierRow(u: number, v: number): boolean {
    return this.firstKey(u, v, EITHER_WAY) < this.present.windowEnd;
  }

  /** Of two vertices, which may be one, and all their neighbors. Undefined if finding those is as quick. */
  around(first: number, second: number): Counts | undefined {
    const { lists, present } = this;
    const [v, other] = lists.lengthOf(first) >= lists.lengthOf(second) ? [first, second] : [second, first];
    if (!this.isHub(v)) return undefined;
    const hub = this.hubOf(v);
    const degree = this.degree(v, BOTH);
    let allowance = degree / PROBE_COST - (other === v ? 0 : lists.lengthOf(other));
    if (allowance < 0) return undefined;
    const isNear = (w: number): boolean => w === v || (!present.isExcluded(w) && this.direction(v, w) !== 0);
    const extras = new Set(isNear(other) ? [] : [other]);
    for (const entry of other === v ? [] : this.entriesOf(other)) {
      if (!present.isExcluded(entry >>> 2) && !isNear(entry >>> 2)) extras.add(entry >>> 2);
    }
    for (const w of extras) allowance -= this.isHub(w) ? extras.size : lists.lengthOf(w);
    if (allowance < 0 || ++hub.asked < PATIENCE) return undefined;
    if (hub.edges === undefined) hub.edges = this.edgesAround(v);
    if (!hub.edges) return undefined;

    const counts = {
      vertices: 1 + degree + extras.size,
      pairs: lowerBound(hub.edges.pairs, present.windowEnd),
      arcs: lowerBound(hub.edges.arcs, present.windowEnd),
    };
    const count = (direction: number): void => {
      counts.pairs += Number(direction !== 0);
      counts.arcs += this.arcsOf(direction);
    };
    for (const w of extras) {
      if (this.isHub(w)) {
        const { pairs, arcs } = this.crossing(v, w);
        counts.pairs += lowerBound(pairs, present.windowEnd);
        counts.arcs += lowerBound(arcs, present.windowEnd);
        for (const x of [v, ...extras]) if (x === v || x < w) count(this.direction(w, x));
        continue;
      }
      for (const entry of this.entriesOf(w)) {
        if (extras.has(entry >>> 2) ? entry >>> 2 < w : isNear(entry >>> 2)) count(entry & BOTH);
      }
    }
    return counts;
  }

  /** The hub and the vertices up to two hops from it. Undefined for any other vertex, and until listing them pays. */
  withinTwoHops(v: number): number | undefined {
    if (!this.isHub(v) || this.present.isExcluded(v)) return undefined;
    const hub = this.hubOf(v);
    if (hub.twoHops === undefined && ++hub.asked >= PATIENCE) hub.twoHops = this.twoHopsFrom(v);
    return hub.twoHops ? 1 + lowerBound(hub.twoHops, this.present.windowEnd) : undefined;
  }

  arcsOf(direction: number): number {
    return direction === BOTH && this.present.bin.directed ? 2 : Number(direction !== 0);
  }

  /** They last until the kernel lists another vertex's. */
  private entriesOf(v: number): Uint32Array {
    const { kernel, words, scratch } = this.present;
    return words.subarray(scratch.spare >>> 2, kernel.wholeList(v, scratch.spare) >>> 2);
  }

  private hubOf(v: number): Hub {
    let hub = this.hubs.get(v);
    if (hub) return hub;
    const { lists, marks, present } = this;
    const keys: number[][] = [[], [], [], []];
    lists.each(v, (word, w) => {
      if (present.isExcluded(w)) return;
      const direction = lists.directionOf(word);
      if (marks[w] === 0) keys[BOTH].push(word >>> 1);
      if (direction !== BOTH && (marks[w] & direction) === 0) keys[direction].push(word >>> 1);
      marks[w] |= direction;
    });
    lists.each(v, (_, w) => (marks[w] = 0));
    const neighbors = keys.map((each) => Uint32Array.from(each));
    if (!present.bin.directed) neighbors[OUT] = neighbors[IN] = neighbors[BOTH];
    hub = { neighbors, asked: 0 };
    this.hubs.set(v, hub);
    return hub;
  }

  /** It costs about the shorter of the two hubs' lists. */
  private crossing(v: number, w: number): EdgeKeys {
    const { lists, marks, present, crossings } = this;
    const place = v * marks.length + w;
    const known = crossings.get(place);
    if (known) return known;
    const shorter = lists.lengthOf(v) < lists.lengthOf(w) ? v : w;
    const [pairs, arcs]: number[][] = [[], []];
    const { offsets, records } = lists;
    const [from, to] = [offsets[2 * shorter], offsets[2 * shorter + 2]];
    for (let i = from; i < to; i++) {
      const x = records[2 * i + 1];
      if (marks[x] !== 0 || x === v || x === w || present.isExcluded(x)) continue;
      marks[x] = 1;
      const joins = this.firstKey(v, x, EITHER_WAY);
      const first = joins === NEVER ? NEVER : this.firstKey(w, x, EITHER_WAY);
      if (first === NEVER) continue;
      pairs.push(Math.max(joins, first));
      arcs.push(Math.max(joins, first));
      const back = present.bin.directed ? Math.max(this.firstKey(w, x, 0), this.firstKey(w, x, 1)) : NEVER;
      if (back !== NEVER) arcs.push(Math.max(joins, back));
    }
    for (let i = from; i < to; i++) marks[records[2 * i + 1]] = 0;
    if (this.crossingKeys > MOST_EDGE_KEYS) {
      crossings.clear();
      this.crossingKeys = 0;
    }
    this.crossingKeys += CROSSING_KEYS + pairs.length + arcs.length;
    const keys = { pairs: new Uint32Array(pairs).sort(), arcs: new Uint32Array(arcs).sort() };
    crossings.set(place, keys);
    return keys;
  }

  /** Of the first row between two vertices whose record does not have the bit `wrongWay`, or NEVER. */
  private firstKey(u: number, v: number, wrongWay: number): number {
    const { offsets, records } = this.lists;
    const list = 2 * Math.max(u, v);
    const low = Math.min(u, v);
    for (let i = offsets[list], end = offsets[list + 1]; i < end; i++) {
      if (records[2 * i + 1] === low && (records[2 * i] & 1) !== wrongWay) return records[2 * i] >>> 1;
    }
    return NEVER;
  }

  /** A vertex comes with the earliest of its paths, and a path with the later of its rows. */
  private twoHopsFrom(v: number): Hub['twoHops'] {
    if (this.edgeKeys > MOST_EDGE_KEYS) return null;
    const { marks, present } = this;
    const { offsets, records } = this.lists;
    // A mark is NEVER less the key with which its vertex comes.
    const reached: number[] = [];
    const reach = (w: number, key: number): boolean => {
      if (w === v || w >= present.bin.vertexCount || present.isExcluded(w)) return false;
      if (marks[w] === 0) reached.push(w);
      marks[w] = Math.max(marks[w], NEVER - key);
      return true;
    };
    const neighbors = new Set<number>();
    this.lists.each(v, (word, u) => {
      if (neighbors.has(u) || !reach(u, word >>> 1)) return;
      neighbors.add(u);
      for (let i = offsets[2 * u]; i < offsets[2 * u + 2]; i++)
        reach(records[2 * i + 1], Math.max(word, records[2 * i]) >>> 1);
    });
    const keys = Uint32Array.from(reached, (w) => NEVER - marks[w]);
    for (const w of reached) marks[w] = 0;
    this.edgeKeys += keys.length;
    return keys.sort();
  }

  /** An edge comes with the last of three: its own first row, and those that join its ends to the hub. */
  private edgesAround(v: number): Hub['edges'] {
    const { lists, marks, present } = this;
    const { offsets, records } = lists;
    // A member's mark is NEVER less the key with which it comes.
    const members = [v];
    marks[v] = NEVER;
    lists.each(v, (word, w) => {
      if (marks[w] !== 0 || present.isExcluded(w)) return;
      marks[w] = NEVER - (word >>> 1);
      members.push(w);
    });
    const [pairs, arcs]: number[][] = [[], []];
    const directions = new Map<number, number>();
    const hasRoom = (): boolean => this.edgeKeys + pairs.length + arcs.length <= MOST_EDGE_KEYS + 3 * members.length;
    for (let k = 0; k < members.length && hasRoom(); k++) {
      const u = members[k];
      directions.clear();
      for (let i = offsets[2 * u]; i < offsets[2 * u + 1]; i++) {
        const w = records[2 * i + 1];
        if (marks[w] === 0) continue;
        const key = Math.max(records[2 * i] >>> 1, NEVER - marks[u], NEVER - marks[w]);
        const [before, direction] = [directions.get(w) ?? 0, lists.directionOf(records[2 * i])];
        if (before === 0) pairs.push(key);
        if ((before & direction) === 0) arcs.push(key);
        directions.set(w, before | direction);
      }
    }
    for (const u of members) marks[u] = 0;
    if (!hasRoom()) return null;
    this.edgeKeys += Math.max(0, pairs.length + arcs.length - 3 * members.length);
    return { pairs: new Uint32Array(pairs).sort(), arcs: new Uint32Array(arcs).sort() };
  }
}
