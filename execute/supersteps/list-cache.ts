import { decodeBitmap } from '../../lib/base/bitmap.js';
import { grown, lowerBound, viewOf } from '../../lib/base/arrays.js';
import type { ListSource } from '../../lib/graph/each-list.js';
import { filterEdges } from '../../lib/graph/filter-edges.js';
import { BOTH, type Graph, IN, type Lists, OUT } from '../../lib/graph/graph.js';
import { Garbage } from '../../lib/base/memory.js';
import { PageFile } from '../../lib/disk/page-file.js';
import { EXCLUDED, type VertexJob } from './vertex-job.js';

/** Gets the list of `vertex`, which is at `place` in `words` and `weights`. See SharedLists. */
export interface ListReader {
  read(vertex: number, words: Uint32Array, weights: Float64Array, place: number): void;
}

/** The slots of `SharedLists.used`. */
const WORDS_USED = 0;
export const BLOCKS_HELD = 1;

/**
 * One thread's way to the adjacency lists, with the query's filters applied. Blocks that any thread fetches stay in
 * the shared cache until it is full. Nothing is evicted to make room: under repeated scans, evicting the oldest block
 * would drop each one just before its next use.
 */
export class ListCache {
  /** Time spent fetching and unpacking. */
  fetchSeconds = 0;
  /** The words that were fetched and found no room. */
  overflow = 0;

  private readonly source: ListSource;
  private readonly weightPages?: PageFile;
  private readonly filtered: boolean;
  private missing = new Uint32Array(1024);
  private missingCount = 0;
  private words = new Uint32Array(1024);
  private weights = new Float64Array(0);
  private readonly garbage = new Garbage();

  constructor(
    private readonly job: VertexJob,
    readonly graph: Graph,
  ) {
    this.source = filterEdges(graph, job.rows && decodeBitmap(job.rows));
    this.weightPages = job.weightsPath === undefined ? undefined : PageFile.open(job.weightsPath);
    this.filtered = job.vertexCount < graph.vertexCount;
  }

  /** Whether some list must wait for `finish`. */
  get pending(): boolean {
    return this.missingCount > 0;
  }

  /** Gives the list of `vertex` to `reader`: now if it is cached, else during `finish`. */
  request(vertex: number, reader: ListReader): void {
    const { places, words, weights } = this.job.cache;
    const place = places[vertex];
    if (place !== 0) return reader.read(vertex, words, weights, place);
    if (this.missingCount === this.missing.length) this.missing = grown(this.missing, this.missingCount + 1);
    this.missing[this.missingCount++] = vertex;
  }

  /** Fetches the blocks of the lists that were not cached, in order, each once. */
  async finish(reader: ListReader, { sorted = false } = {}): Promise<void> {
    const wanted = this.missing.subarray(0, this.missingCount);
    this.missingCount = 0;
    if (!sorted) wanted.sort();
    let start = performance.now();
    for await (const lists of this.source.lists(wanted)) {
      const weights = this.weightPages && viewOf(Float64Array, this.weightPages.getSync(String(lists.first)));
      const cached = this.keep(lists, weights);
      this.countGarbage(lists);
      this.fetchSeconds += (performance.now() - start) / 1000;
      this.deliver(lists, weights, cached, wanted, reader);
      start = performance.now();
    }
  }

  /** Empties the cache. No other thread may be using it. */
  clear(): void {
    const { places, used } = this.job.cache;
    places.fill(0);
    used[WORDS_USED] = 1;
    used[BLOCKS_HELD] = 0;
    this.overflow = 0;
  }

  async close(): Promise<void> {
    await this.weightPages?.close();
  }

  private deliver(
    lists: Lists,
    weights: Float64Array | undefined,
    cached: boolean,
    wanted: Uint32Array,
    reader: ListReader,
  ): void {
    const { first, count, offsets } = lists;
    for (let k = lowerBound(wanted, first); k < wanted.length && wanted[k] < first + count; k++) {
      const vertex = wanted[k];
      if (cached) {
        this.request(vertex, reader);
        continue;
      }
      const most = 2 + 2 * (offsets[vertex - first + 1] - offsets[vertex - first]);
      if (most > this.words.length) this.words = grown(this.words, most);
      if (weights && most > this.weights.length) this.weights = grown(this.weights, most);
      this.unpack(lists, vertex - first, weights, this.words, this.weights, 0);
      reader.read(vertex, this.words, this.weights, 0);
    }
  }

  private keep(lists: Lists, weights: Float64Array | undefined): boolean {
    const { cache, directed } = this.job;
    const { first, count, offsets, entries } = lists;
    let length = 2 * count + offsets[count] - offsets[0];
    if (directed && cache.used[WORDS_USED] + length <= cache.words.length) {
      for (let e = offsets[0]; e < offsets[count]; e++) if ((entries[e] & BOTH) === BOTH) length++;
    }
    let place: number;
    do {
      place = Atomics.load(cache.used, WORDS_USED);
      if (place + length > cache.words.length) {
        this.overflow += length;
        return false;
      }
    } while (Atomics.compareExchange(cache.used, WORDS_USED, place, place + length) !== place);
    Atomics.add(cache.used, BLOCKS_HELD, 1);
    for (let i = 0; i < count; i++) {
      const end = this.unpack(lists, i, weights, cache.words, cache.weights, place);
      cache.places[first + i] = place;
      place = end;
    }
    return true;
  }

  /** Writes list `i` at `place`, and returns its end. In an undirected graph every neighbor counts as an out-arc. */
  private unpack(
    { offsets, entries }: Lists,
    i: number,
    given: Float64Array | undefined,
    words: Uint32Array,
    weights: Float64Array,
    place: number,
  ): number {
    const { directed, tickets } = this.job;
    const from = offsets[i];
    const to = offsets[i + 1];
    const sides = directed ? 2 : 1;
    let end = place + 2;
    words[place + 1] = 0;
    for (let side = 0; side < sides; side++) {
      const begin = end;
      if (!given && !this.filtered && !directed) {
        for (let e = from; e < to; e++) words[end++] = entries[e] >>> 2;
      } else {
        const bit = side === 0 ? OUT : IN;
        for (let e = from; e < to; e++) {
          if ((entries[e] & bit) === 0 || (this.filtered && tickets[entries[e] >>> 2] === EXCLUDED)) continue;
          if (given) weights[end] = given[e * sides + side];
          words[end++] = entries[e] >>> 2;
        }
      }
      words[place + side] = end - begin;
    }
    return end;
  }

  /** Fetched blocks are buffers outside the heap, which V8 lets pile up. */
  private countGarbage({ offsets, count }: Lists): void {
    const { rows, weightsPath, garbageBytes } = this.job;
    this.garbage.add((count + offsets[count]) * (4 + (rows ? 6 : 0) + (weightsPath ? 16 : 0)));
    this.garbage.limit(garbageBytes);
  }
}
