import { lowerBound, viewOf } from '../base/arrays.js';
import { type Bitmap, bitmapBelow } from '../base/bitmap.js';
import { type ColumnSource, PagedColumn, columnKeys } from '../columns/paged-column.js';
import { scanForIds } from '../columns/find-ids.js';
import { type IdIndex, idIndexInMemory, idIndexKeys, indexBytes, lookUpIds } from './id-index.js';
import { PageCache } from '../disk/page-cache.js';
import { PageFile } from '../disk/page-file.js';
import { PageBuffer, type PageReader, decodeJson, streamPages } from '../disk/pages.js';
import { BlockDecoder, RAW } from './block-codec.js';
import { visitAmong } from './each-list.js';
import { edgeTableKeys } from './edge-table.js';
import type { ArrayName, EdgeRows, Graph, GraphRef, ListOptions, ListVisitor, Lists, Ontology } from './graph.js';
import { type Gaps, readGaps, withoutRows } from './gaps.js';
import { blockPages, tableKeys } from './page-keys.js';
import { ListPicker, listStarts } from './list-picker.js';
import { type GraphMeta, KEYS, ROWS_PER_PAGE, isBlockKey } from './meta.js';
import { type Schema, withLaterColumns } from './schema.js';
import { VertexArray } from './vertex-array.js';

const BATCH_BYTES = 2 ** 20;
const ARRAYS = ['degree', 'lower', 'rank', 'position', 'vertex'] as const;
/** Picking lists from a block is quicker than decoding it all while they are fewer than this share of it. */
const PICKED_SHARE = 1 / 2;
/** With more ids than this to find in each page of the index, one pass over all the ids is quicker. */
const SCAN_IDS_PER_BUCKET = 8;
/** Making an index of the ids costs about as much as so many passes over them. */
const SCANS_BEFORE_INDEX = 3;

/** The lists of the vertices from `first` to `end` as they are stored: one block, or all the blocks of one hub. */
export interface StoredLists {
  first: number;
  end: number;
  blocks: Uint8Array[];
  rowPages?: Uint8Array[];
}

/** A graph kept as pages: a store's generation, or a plain file's scratch copy. */
export class PagedGraph implements Graph {
  readonly fingerprint: string;
  readonly directed: boolean;
  readonly ontology?: Ontology;
  readonly schema?: Schema;
  readonly size: number;
  readonly vertexCount: number;
  readonly edgeCount: number;
  readonly rowLimit: number;
  readonly ids: ColumnSource;
  readonly vertexColumns: ColumnSource[];
  readonly edgeColumns: ColumnSource[];

  blocksRead = 0;
  /** Set while the lists are yet to be built. It gives the same graph with them. */
  withLists?: () => Promise<PagedGraph>;

  private readonly arrays = new Map<ArrayName, VertexArray>();
  private readonly blockPages: Uint32Array;
  /** Those that have been used. Spelling and hashing a key would cost more than picking a list from its block. */
  private readonly blockKeys: (string | undefined)[];
  private readonly cache: PageCache;
  private searches = 0;
  private madeIndex?: Promise<IdIndex>;

  private constructor(
    readonly ref: GraphRef,
    readonly pages: PageReader,
    readonly meta: GraphMeta,
    readonly blockStarts: Uint32Array,
    readonly gaps?: Gaps,
  ) {
    this.fingerprint = meta.fingerprint;
    this.directed = meta.directed;
    this.ontology = meta.ontology;
    this.schema =
      meta.schema && withLaterColumns(meta.schema, { vertices: meta.vertexColumns, edges: meta.edgeColumns });
    this.size = meta.vertexCount;
    this.vertexCount = this.size - (gaps?.vertices.size ?? 0);
    this.blockPages = blockPages(meta, blockStarts.length);
    this.blockKeys = new Array<string | undefined>(blockStarts.length);
    this.edgeCount = meta.edgeCount;
    this.rowLimit = meta.rowCount;
    this.cache = new PageCache(pages, (keys) => (this.blocksRead += keys.filter(isBlockKey).length));
    this.ids = new PagedColumn(this.cache, meta.ids);
    this.vertexColumns = meta.vertexColumns.map((column) => new PagedColumn(this.cache, column));
    this.edgeColumns = meta.edgeColumns.map((column) => new PagedColumn(this.cache, column));
  }

  static async open(ref: GraphRef, pages: PageReader): Promise<PagedGraph> {
    try {
      const [description, starts] = await pages.get([KEYS.meta, KEYS.blockStarts]);
      const meta = decodeJson<GraphMeta>(description);
      const gaps = meta.hasGaps ? await readGaps(pages) : undefined;
      return new PagedGraph(ref, pages, meta, viewOf(Uint32Array, starts), gaps);
    } catch (error) {
      await pages.close();
      throw error;
    }
  }

  /** The page file of a graph that is still in memory. Another thread can give it to `PageFile.open`. */
  get sharedBytes(): Uint8Array | undefined {
    return this.pages instanceof PageFile ? this.pages.held : undefined;
  }

  vertices(): Bitmap {
    return this.gaps ? bitmapBelow(this.size).andNotInPlace(this.gaps.vertices) : bitmapBelow(this.size);
  }

  array(name: ArrayName, indexes?: Uint32Array): Promise<Uint32Array> {
    const identity = !this.meta.permuted && (name === 'position' || name === 'vertex');
    if (this.withLists && !identity) return this.withLists().then((graph) => graph.array(name, indexes));
    const key = identity ? 'position' : name;
    let array = this.arrays.get(key);
    if (!array) this.arrays.set(key, (array = new VertexArray(identity ? undefined : this.pages, key, this.size)));
    if (indexes && this.cache.capacity > 0) array.trim(this.cache.capacity / 2 / ARRAYS.length);
    return array.load(indexes);
  }

  async find(ids: readonly string[]): Promise<Int32Array> {
    const index = await this.idIndex();
    // A scan would stop at the old position of an id that was removed and came again.
    const positions = await (index?.buckets &&
    (ids.length <= SCAN_IDS_PER_BUCKET * index.buckets || this.vertexCount < this.size)
      ? lookUpIds(index.pages, index.buckets, this.ids, ids)
      : scanForIds(this.ids, ids));
    const vertices = await this.array('vertex', Uint32Array.from(positions.filter((position) => position >= 0)));
    return positions.map((position) =>
      position < 0 || this.gaps?.vertices.has(vertices[position]) ? -1 : vertices[position],
    );
  }

  /** A store has an index. A file that is held open gets one, once it has been searched a few times. */
  private async idIndex(): Promise<IdIndex | undefined> {
    const { cache, meta, size } = this;
    if (meta.idBuckets !== undefined) return { pages: cache, buckets: meta.idBuckets };
    if (indexBytes(size) >= cache.capacity / 4 || ++this.searches <= SCANS_BEFORE_INDEX) return undefined;
    return (this.madeIndex ??= idIndexInMemory(this.ids, size));
  }

  async *lists(vertices?: Uint32Array, { rows = false, sparse = false }: ListOptions = {}): AsyncGenerator<Lists> {
    if (this.withLists) return yield* (await this.withLists()).lists(vertices, { rows, sparse });
    const [decoder, picker] = [new BlockDecoder(), new ListPicker()];
    for await (const batch of this.storedLists(vertices, rows)) {
      for (const { first, end, blocks, rowPages } of batch) {
        const some = sparse ? vertices?.subarray(lowerBound(vertices, first), lowerBound(vertices, end)) : undefined;
        yield some &&
        blocks.length === 1 &&
        some.length < PICKED_SHARE * (end - first) &&
        (rowPages || blocks[0][0] !== RAW)
          ? picker.pick(first, blocks[0], rowPages?.[0], some)
          : decoder.decode(first, blocks, rowPages);
      }
    }
  }

  async visitLists(vertices: Uint32Array, visit: ListVisitor, pause?: () => Promise<void>): Promise<void> {
    if (this.withLists) return (await this.withLists()).visitLists(vertices, visit, pause);
    const [decoder, picker] = [new BlockDecoder(), new ListPicker()];
    let to = 0;
    for await (const batch of this.storedLists(vertices, false)) {
      for (const { first, end, blocks } of batch) {
        const from = to;
        while (to < vertices.length && vertices[to] < end) to++;
        if (blocks.length === 1 && to - from < PICKED_SHARE * (end - first) && blocks[0][0] !== RAW) {
          picker.visit(first, blocks[0], vertices, from, to, visit);
        } else {
          visitAmong(decoder.decode(first, blocks), vertices, visit);
          await pause?.();
        }
      }
      await pause?.();
    }
  }

  /** The blocks that hold `vertices` (rising; undefined for all), in batches. Each may be overwritten by the next. */
  async *storedLists(vertices: Uint32Array | undefined, rows: boolean): AsyncGenerator<StoredLists[]> {
    const starts = this.blockStarts;
    const wanted = vertices ? this.blocksOf(vertices) : Array.from(starts.keys());
    const [reuse, reuseRows] = [new PageBuffer(), new PageBuffer()];
    const withRows = rows && this.edgeColumns.length > 0;
    const sameStart = (i: number): boolean => i < wanted.length && starts[wanted[i]] === starts[wanted[i - 1]];
    for (let from = 0, size = 8; from < wanted.length;) {
      let to = Math.min(wanted.length, from + size);
      while (sameStart(to)) to++;
      const numbers = wanted.slice(from, to);
      const keys = numbers.map((block) => (this.blockKeys[block] ??= KEYS.block(this.blockPages[block])));
      const blocks = await this.cache.get(keys, reuse);
      const rowKeys = withRows && numbers.map((block) => KEYS.blockRows(this.blockPages[block]));
      const rowPages = rowKeys ? await this.cache.get(rowKeys, reuseRows) : undefined;
      const batch: StoredLists[] = [];
      let largest = 0;
      for (let i = 0, next = 1; i < numbers.length; i = next++) {
        while (next < numbers.length && sameStart(from + next)) next++;
        const after = numbers[next - 1] + 1;
        const end = after < starts.length ? starts[after] : this.size;
        batch.push({
          first: starts[numbers[i]],
          end,
          blocks: blocks.slice(i, next),
          rowPages: rowPages?.slice(i, next),
        });
        largest = Math.max(largest, blocks[i].length + (rowPages?.[i].length ?? 0));
      }
      yield batch;
      size = Math.min(256, Math.ceil(BATCH_BYTES / largest));
      from = to;
    }
  }

  /**
   * Reads ahead what `earlier`, another generation of the same store, has in its caches. Both caches together stay within
   * the size of that one.
   */
  async warmLike(earlier: PagedGraph): Promise<void> {
    const { cache } = earlier;
    const hasRoom = (): boolean => this.cache.bytes + cache.bytes < cache.capacity;
    if (cache.bytes > cache.capacity / 2) return;
    const isPresent = (vertex: number): boolean => vertex < this.size;
    for (const [name, array] of earlier.arrays) await this.array(name, array.pageStarts().filter(isPresent));
    const others = [...tableKeys(this.meta), ...idIndexKeys(this.meta.idBuckets ?? 0)].filter((key) => cache.has(key));
    await this.cachePages(others, hasRoom);
    // A fold may have split a block, so both its ends are asked for.
    const starts = earlier.blockStarts;
    const firsts = starts.filter((_, block) => cache.has(earlier.blockKeys[block] ?? ''));
    const lasts = firsts.map((first) => (starts[lowerBound(starts, first + 1)] ?? earlier.size) - 1);
    await this.cacheBlocks(Uint32Array.from([...firsts, ...lasts].filter(isPresent)).sort(), hasRoom);
  }

  /** Reads ahead the arrays, what finds an id, and with `lists` the blocks, until the cache holds `bytes`. */
  async warm(bytes: number, { lists = true } = {}): Promise<void> {
    const hasRoom = (): boolean => this.cache.bytes < bytes;
    if (4 * ARRAYS.length * this.size < bytes) for (const name of ARRAYS) await this.array(name);
    await this.cachePages([...idIndexKeys(this.meta.idBuckets ?? 0), ...columnKeys(this.meta.ids)], hasRoom);
    if (lists) await this.cacheBlocks(undefined, hasRoom);
  }

  private async cachePages(keys: readonly string[], hasRoom: () => boolean): Promise<void> {
    const pages = streamPages(this.cache, keys, 64);
    while (hasRoom() && !(await pages.next()).done);
  }

  private async cacheBlocks(vertices: Uint32Array | undefined, hasRoom: () => boolean): Promise<void> {
    for await (const batch of this.storedLists(vertices, false)) {
      for (const { blocks } of batch) listStarts(blocks[0], undefined);
      if (!hasRoom()) return;
    }
  }

  async *edgeRows(from = 0): AsyncGenerator<EdgeRows> {
    const skipped = Math.floor(from / ROWS_PER_PAGE);
    for await (const [bytes, k] of streamPages(this.pages, edgeTableKeys(this.rowLimit).slice(skipped), 4)) {
      const page = { first: (skipped + k) * ROWS_PER_PAGE, ends: viewOf(Uint32Array, bytes) };
      if (this.gaps) yield* withoutRows(page, this.gaps.rows);
      else yield page;
    }
  }

  resetCache(cacheBytes: number): void {
    this.arrays.clear();
    this.cache.reset(cacheBytes);
    this.madeIndex = undefined;
    this.searches = 0;
  }

  close(): Promise<void> {
    this.resetCache(0);
    return this.pages.close();
  }

  private blocksOf(vertices: Uint32Array): number[] {
    const starts = this.blockStarts;
    const blocks: number[] = [];
    for (let i = 0; i < vertices.length;) {
      const end = lowerBound(starts, vertices[i] + 1);
      for (let block = lowerBound(starts, starts[end - 1]); block < end; block++) blocks.push(block);
      i = end < starts.length ? lowerBound(vertices, starts[end], i) : vertices.length;
    }
    return blocks;
  }
}
