import { pick, sortedOrder } from '../../lib/base/arrays.js';
import type { Lists } from '../../lib/graph/graph.js';

/** A table of more vertices than this is not in the CPU's cache, but for those near the one whose list is read. */
const CACHED_VERTICES = 2 ** 22;
const NEAR = 2 ** 13;
/** How many adjacency entries are looked ahead at. A power of two. */
const STRIDE = 1024;
const far = new Uint32Array(2 * STRIDE);

/**
 * The bin number of each of a bin's vertices. A bin that holds much of the graph has an array over all vertices, and any
 * other a hash table, so that loading it costs what it holds. The fields can be posted to a thread.
 */
export class VertexNumbers {
  private used = 0;
  private sieve?: Int32Array;

  /** A value is `(bin number + 1) << 1 | inner`. A hash table has the vertex in the word before it. */
  constructor(
    public table: Uint32Array,
    readonly hashed: boolean,
  ) {}

  static hashing(count: number): VertexNumbers {
    return new VertexNumbers(new Uint32Array(2 ** (34 - Math.clz32(count + 1))), true);
  }

  /** -1 if the bin lacks the vertex. */
  of(vertex: number): number {
    return (this.table[this.placeOf(vertex)] >>> 1) - 1;
  }

  /** 1 or 0. */
  isInner(vertex: number): number {
    return this.table[this.placeOf(vertex)] & 1;
  }

  add(vertex: number, number: number, inner = 0): void {
    if (this.hashed && 4 * ++this.used > this.table.length) this.grow();
    this.sieve = undefined;
    const place = this.placeOf(vertex);
    if (this.hashed) this.table[place - 1] = vertex;
    this.table[place] = ((number + 1) << 1) | inner;
  }

  makeInner(vertices: Uint32Array): void {
    for (let i = 0; i < vertices.length; i++) this.table[this.placeOf(vertices[i])] |= 1;
  }

  /**
   * Call this for each of `lists` in turn, before `renumber`. Now and then it reads the numbers of the far neighbors in
   * the next lists. One list has too few of those for their cache misses to overlap.
   */
  touchAhead(vertex: number, { entries, offsets, count }: Lists, from: number, to: number): void {
    if (this.table.length <= CACHED_VERTICES || this.hashed || (from > 0 && (from ^ to) < STRIDE)) return;
    let found = 0;
    for (let i = from, end = Math.min(offsets[count], (to | (STRIDE - 1)) + 1, from + far.length); i < end; i++) {
      far[found] = entries[i] >>> 2;
      found += Number((far[found] - vertex + NEAR) >>> 0 > 2 * NEAR);
    }
    pick(this.table, far.subarray(0, found), far);
  }

  /**
   * Copies the adjacency entries that lead into the bin to `into` from `at` on, with bin numbers, and returns how many
   * they are. Each is written and then kept or not, since a branch would often be mispredicted.
   */
  renumber(entries: Uint32Array, from: number, to: number, into: Uint32Array, at: number): number {
    const { table } = this;
    let end = at;
    if (!this.hashed) {
      for (let i = from; i < to; i++) {
        const number = (table[entries[i] >>> 2] >>> 1) - 1;
        into[end] = (number << 2) | (entries[i] & 3);
        end += ~number >>> 31;
      }
      return end - at;
    }
    const sieve = (this.sieve ??= sieveOf(table));
    const mask = sieve.length - 1;
    let passed = at;
    for (let i = from; i < to; i++) {
      const entry = (into[passed] = entries[i]);
      passed += (sieve[(entry >>> 7) & mask] >>> (entry >>> 2)) & 1;
    }
    for (let i = at; i < passed; i++) {
      const number = this.of(into[i] >>> 2);
      into[end] = (number << 2) | (into[i] & 3);
      end += ~number >>> 31;
    }
    return end - at;
  }

  /**
   * Writes `vertices` to `into` in the order of `places`, which is a permutation. Call it before any is added: the empty
   * array is then used to deal them out, which needs no other memory and misses the cache once for each.
   */
  sort(vertices: Uint32Array, places: Uint32Array, into: Uint32Array): void {
    if (this.hashed) return into.set(sortedOrder(places, vertices.slice()));
    const { table } = this;
    for (let i = 0; i < vertices.length; i++) table[places[vertices[i]]] = vertices[i] + 1;
    for (let place = 0, count = 0; count < vertices.length; place++) {
      into[count] = table[place] - 1;
      count += Number(table[place] !== 0);
      table[place] = 0;
    }
  }

  private placeOf(vertex: number): number {
    if (!this.hashed) return vertex;
    const { table } = this;
    const mask = table.length - 1;
    let place = (Math.imul(vertex, 0x9e3779b1) >>> Math.clz32(mask)) | 1;
    while (table[place] !== 0 && table[place - 1] !== vertex) place = (place + 2) & mask;
    return place;
  }

  private grow(): void {
    const old = this.table;
    this.table = new Uint32Array(2 * old.length);
    for (let at = 0; at < old.length; at += 2) {
      if (old[at + 1] !== 0) this.table.set(old.subarray(at, at + 2), this.placeOf(old[at]) - 1);
    }
  }
}

/** A bit for each vertex of a hash table, at its number modulo their count. It turns most others away without a search. */
function sieveOf(table: Uint32Array): Int32Array {
  const sieve = new Int32Array(table.length / 2);
  for (let at = 0; at < table.length; at += 2) {
    sieve[(table[at] >>> 5) & (sieve.length - 1)] |= Math.min(1, table[at + 1]) << table[at];
  }
  return sieve;
}
