import { lowerBound } from '../../base/arrays.js';
import { type Bitmap, bitmapOf } from '../../base/bitmap.js';
import type { ColumnSource } from '../../columns/paged-column.js';
import { eachList } from '../../graph/each-list.js';
import type {
  ArrayName,
  EdgeRows,
  Freshness,
  Graph,
  GraphRef,
  ListOptions,
  ListVisitor,
  Lists,
  Ontology,
} from '../../graph/graph.js';
import { PagedGraph } from '../../graph/paged-graph.js';
import { type Schema, withLaterColumns } from '../../graph/schema.js';
import { History, type Snapshot } from './history.js';
import { OverlayColumn } from './overlay-column.js';
import { patchedLists, visitPatchedLists } from './patched-lists.js';
import { replay } from './replay.js';
import { hasRow, remainingRows } from './remaining-rows.js';
import { OVERLAY_BYTES_PER_CHANGE, REMOVE_ROW, type Window } from './window.js';

type Windows = AsyncIterable<Window> | Iterable<Window>;

/** New vertices are cut into blocks of about this many lists and entries together. */
const BLOCK_WEIGHT = 8192;
/** Removals of single rows take objects while they are matched, so they are replayed this many at a time. */
const ROW_REMOVALS = 2 ** 15;

/**
 * A generation with later windows laid over it. Nothing of the generation is rewritten: lists are patched as they are
 * read. Ranks stay as they were, with new vertices after them.
 *
 * All versions that come from one another by `after` give a vertex or a row the same number. They share the generation
 * and its caches, which are closed with the last of them.
 */
export class OverlayGraph implements Graph {
  readonly directed: boolean;
  readonly ontology?: Ontology;
  readonly size: number;
  readonly vertexCount: number;
  readonly edgeCount: number;
  readonly rowLimit: number;
  readonly ids: ColumnSource;
  readonly vertexColumns: readonly ColumnSource[];
  readonly edgeColumns: readonly ColumnSource[];
  /** Set by whoever opens it as a store's latest version. */
  freshness?: Freshness;

  private readonly base: Graph;
  private readonly arrays = new Map<ArrayName, { buffer: Uint32Array; whole: boolean }>();
  private readonly lazy: { schema?: Schema; fingerprint?: string; blockStarts?: Uint32Array } = {};
  private closed = false;

  private constructor(
    readonly history: History,
    readonly ref: GraphRef,
    readonly snapshot = history.latest,
  ) {
    const base = (this.base = history.base);
    this.directed = base.directed;
    this.ontology = base.ontology;
    this.size = snapshot.size;
    this.vertexCount = base.vertexCount + snapshot.size - base.size - snapshot.removedVertices;
    this.edgeCount = snapshot.edgeCount;
    this.rowLimit = snapshot.rowLimit;
    this.ids = snapshot.size === base.size ? base.ids : overlayIds(history, snapshot);
    this.vertexColumns = snapshot.vertexColumns;
    this.edgeColumns = snapshot.edgeColumns;
  }

  static open(base: Graph, windows: Windows): Promise<OverlayGraph> {
    return new OverlayGraph(new History(base), base.ref).after(windows);
  }

  /**
   * The version that `windows` make of the latest one so far, which need not be this. It costs what they hold.
   * One call must end before the next begins, and none may follow one that failed.
   */
  async after(windows: Windows, ref = this.ref): Promise<OverlayGraph> {
    const { history } = this;
    let rowRemovals = 0;
    for await (const window of windows) {
      history.table.add(window);
      for (let i = window.kinds.indexOf(REMOVE_ROW); i >= 0; i = window.kinds.indexOf(REMOVE_ROW, i + 1)) rowRemovals++;
      if (rowRemovals < ROW_REMOVALS) continue;
      await replay(history, new OverlayGraph(history, ref));
      rowRemovals = 0;
    }
    if (history.table.count > history.latest.count) await replay(history, new OverlayGraph(history, ref));
    history.users++;
    return new OverlayGraph(history, ref);
  }

  /** The generation alone, as the first of this one's versions. Close it by itself. */
  first(): OverlayGraph {
    this.history.users++;
    return new OverlayGraph(this.history, this.base.ref, this.history.first);
  }

  get schema(): Schema | undefined {
    const { schema } = this.base;
    return (
      schema &&
      (this.lazy.schema ??= withLaterColumns(schema, { vertices: this.vertexColumns, edges: this.edgeColumns }))
    );
  }

  get fingerprint(): string {
    if (this.snapshot.count === 0) return this.base.fingerprint;
    return (this.lazy.fingerprint ??= this.history.table.fingerprint(this.base, this.snapshot));
  }

  get blockStarts(): Uint32Array {
    if (this.size === this.base.size) return this.base.blockStarts;
    if (this.lazy.blockStarts) return this.lazy.blockStarts;
    const degreeOf = this.history.steps.at(this.snapshot.steps, 'degree');
    const starts = Array.from(this.base.blockStarts);
    for (let vertex = this.base.size, weight = Infinity; vertex < this.size; weight += 1 + degreeOf(vertex++)) {
      if (weight < BLOCK_WEIGHT) continue;
      starts.push(vertex);
      weight = 0;
    }
    return (this.lazy.blockStarts = Uint32Array.from(starts));
  }

  get residentBytes(): number {
    const { count, valueBytes } = this.snapshot;
    return count === 0
      ? 0
      : OVERLAY_BYTES_PER_CHANGE * count + this.history.table.ids.bytes + valueBytes + 8 * this.size;
  }

  get blocksRead(): number {
    return this.base.blocksRead;
  }

  vertices(): Bitmap {
    const removed = this.history.removedVertices.order.subarray(0, this.snapshot.removedVertices);
    return this.base.vertices().flipRange(this.base.size, this.size).removeMany(removed);
  }

  /** What a fold must write again. Ask it of the latest version. */
  touched(): { vertices: Uint32Array; positions: Uint32Array; removesRows: boolean } {
    const { steps, thinnedEnds, removedVertices, vertexUpdates } = this.history;
    const vertices = bitmapOf(steps.vertices());
    for (const { patches } of this.snapshot.levels) vertices.addMany(patches.vertices);
    for (const { order, count } of [thinnedEnds, removedVertices]) vertices.addMany(order.subarray(0, count));
    const positions = vertexUpdates.indexes().toUint32Array();
    return {
      vertices: vertices.toUint32Array(),
      positions: positions.subarray(0, lowerBound(positions, this.base.size)),
      removesRows: this.snapshot.hasCuts || this.snapshot.removedVertices > 0,
    };
  }

  /** For a vertex that the generation has, or that the log has added. */
  hasVertex(vertex: number): boolean {
    return vertex < this.size && !this.history.removedVertices.has(vertex, this.snapshot.removedVertices);
  }

  async array(name: ArrayName, indexes?: Uint32Array): Promise<Uint32Array> {
    const { base, history, snapshot } = this;
    const stepped = name === 'degree' || name === 'lower';
    if (this.size === base.size && !(stepped && snapshot.steps > 0)) return base.array(name, indexes);
    const array = this.arrays.get(name) ?? { buffer: this.spareArray(name), whole: false };
    this.arrays.set(name, array);
    const values = array.buffer.subarray(0, this.size);
    if (array.whole) return values;
    const { size } = base;
    const some = indexes && indexes.length < this.size / 2 ? indexes : undefined;
    // An index past the generation is given to it as 0, which is quicker than leaving it out.
    const older = size > 0 ? await base.array(name, some && this.size > size ? clamped(some, size) : some) : values;
    fill(values, some, older.subarray(0, size), stepped ? history.steps.at(snapshot.steps, name) : undefined);
    array.whole ||= !some;
    return values;
  }

  async find(ids: readonly string[]): Promise<Int32Array> {
    const { history, snapshot } = this;
    if (snapshot.count === 0) return this.base.find(ids);
    const slots = Int32Array.from(ids, (id) => history.table.ids.find(id));
    const isTouched = (i: number): boolean => slots[i] >= 0 && slots[i] < snapshot.slots;
    const untouched = ids.filter((_, i) => !isTouched(i));
    const older = untouched.length > 0 ? await this.base.find(untouched) : [];
    let next = 0;
    return slots.map((slot, i) => (isTouched(i) ? history.vertexAt(slot, snapshot) : older[next++]));
  }

  lists(vertices?: Uint32Array, options: ListOptions = {}): AsyncIterable<Lists> {
    if (this.snapshot.count === 0) return this.base.lists(vertices, options);
    return patchedLists(this, vertices, { ...options, rows: Boolean(options.rows) && this.edgeColumns.length > 0 });
  }

  visitLists(vertices: Uint32Array, visit: ListVisitor, pause?: () => Promise<void>): Promise<void> {
    if (this.snapshot.count === 0) return eachList(this.base, vertices, visit, { pause });
    return visitPatchedLists(this, vertices, visit, pause);
  }

  /** Gives the rows even where there are no edge columns, which takes a pass over the generation's edge table. */
  listsWithRows(vertices: Uint32Array): AsyncIterable<Lists> {
    return patchedLists(this, vertices, { rows: true, sparse: true });
  }

  /** The rows that join a vertex to itself. */
  async loops(vertex: number): Promise<number[]> {
    const rows = await this.history.loopsOf(vertex);
    return rows.slice(0, lowerBound(rows, this.rowLimit)).filter((row) => hasRow(this, row, vertex, vertex));
  }

  edgeRows(from = 0, to = this.rowLimit): AsyncIterable<EdgeRows> {
    return remainingRows(this, from, to);
  }

  resetCache(cacheBytes: number): void {
    this.arrays.clear();
    this.history.spareArrays.clear();
    this.base.resetCache(cacheBytes);
  }

  /** Gives it a cache, and reads into that what an earlier generation of the store has in its own. */
  async warmLike({ base: earlier }: OverlayGraph, cacheBytes: number): Promise<void> {
    this.resetCache(cacheBytes);
    if (this.base instanceof PagedGraph && earlier instanceof PagedGraph) await this.base.warmLike(earlier);
  }

  /** See `PagedGraph.warm`. */
  async warm(bytes: number, options: { lists: boolean }): Promise<void> {
    if (this.base instanceof PagedGraph) await this.base.warm(bytes, options);
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    for (const [name, { buffer }] of this.arrays) this.history.spareArrays.set(name, buffer);
    this.arrays.clear();
    if (--this.history.users > 0) return;
    this.history.spareArrays.clear();
    await this.base.close();
  }

  private spareArray(name: ArrayName): Uint32Array {
    const { spareArrays } = this.history;
    const spare = spareArrays.get(name);
    spareArrays.delete(name);
    return spare && spare.length >= this.size ? spare : new Uint32Array(this.size + (this.size >>> 4) + 64);
  }
}

function clamped(indexes: Uint32Array, size: number): Uint32Array {
  const below = new Uint32Array(indexes.length);
  for (let i = 0; i < indexes.length; i++) below[i] = indexes[i] < size ? indexes[i] : 0;
  return below;
}

/** A new vertex's degrees are its steps, and its other numbers are its own. */
function fill(
  values: Uint32Array,
  indexes: Uint32Array | undefined,
  older: Uint32Array,
  stepOf?: (vertex: number) => number,
): void {
  for (let i = 0, count = (indexes ?? values).length; i < count; i++) {
    const index = indexes ? indexes[i] : i;
    if (stepOf) values[index] = (index < older.length ? older[index] : 0) + stepOf(index);
    else values[index] = index < older.length ? older[index] : index;
  }
}

function overlayIds(history: History, { size, idBytes }: Snapshot): ColumnSource {
  const { base, table } = history;
  return new OverlayColumn({
    name: base.ids.name,
    type: 'text',
    base: base.ids,
    baseLength: base.size,
    length: size,
    updates: {
      bytes: idBytes,
      lowest: base.size,
      find: (position) => history.newSlots[position - base.size],
      push: (slot, builder) => builder.pushBytes(table.ids.text, table.ids.offsets[slot], table.ids.offsets[slot + 1]),
    },
  });
}
