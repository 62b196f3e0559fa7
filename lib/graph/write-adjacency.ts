import { grown } from '../arrays.js';
import type { PageReader, PageWriter } from '../pages/pages.js';
import { MB } from '../sizes.js';
import type { Task } from '../task.js';
import { COMPACT, DIRECTED, RAW } from './block-codec.js';
import { BlockWriter } from './block-writer.js';
import { readEdgeTable } from './edge-table.js';
import { type EdgeRows, type Lists, OUT } from './graph.js';
import type { AdjacencyMeta, Tables } from './meta.js';
import { type SortedEnds, sortEnds } from './sort-ends.js';
import { writeVertexArray } from './vertex-array.js';

export interface AdjacencyOptions {
  blockSize: number;
  /** Sort and delta-code the lists. Worth its time for a store, but not for a scratch file. */
  compact: boolean;
  /** The vertex for each position. Default: the position itself. */
  layout?: Uint32Array;
}

function vertexArrayBytes(vertexCount: number, permuted: boolean): number {
  return (permuted ? 26 : 22) * vertexCount;
}

export function leastAdjacencyBytes(
  { vertexCount, rowCount }: Pick<Tables, 'vertexCount' | 'rowCount'>,
  permuted: boolean,
): number {
  return vertexArrayBytes(vertexCount, permuted) + Math.min(16 * rowCount, 16 * MB);
}

/** Builds a graph's adjacency blocks and vertex arrays from its edge table, within the task's memory. */
export async function writeAdjacency(
  from: PageReader,
  tables: Tables,
  to: PageWriter,
  { blockSize, compact, layout }: AdjacencyOptions,
  task: Task,
): Promise<AdjacencyMeta> {
  const { vertexCount, rowCount, directed } = tables;
  const arrayBytes = vertexArrayBytes(vertexCount, layout !== undefined);
  task.require(leastAdjacencyBytes(tables, layout !== undefined), "this graph's vertices");

  async function* read(): AsyncGenerator<EdgeRows> {
    for await (const page of readEdgeTable(from, rowCount)) {
      if (layout) renumber(page.ends, layout);
      yield page;
      await task.pause();
    }
  }
  // Counts of ends turn into degrees as each vertex's repeats are merged.
  const counts = new Uint32Array(vertexCount);
  let loopCount = 0;
  for await (const { ends } of read()) loopCount += countEnds(ends, counts);

  const rows = tables.edgeColumns.length > 0;
  const encoding = !compact ? RAW : directed ? DIRECTED : COMPACT;
  const blocks = new BlockWriter(to, { encoding, blockSize, rows });
  const merger = new ListMerger(counts, { sort: compact, rows });
  for await (const sorted of sortEnds({ read, counts, directed, rows }, task.budget - arrayBytes, task)) {
    for (let i = 0; i < sorted.count;) {
      i = merger.mergeSome(sorted, i, blocks);
      task.progress(sorted.first + i, vertexCount);
      await to.drain();
      await task.pause();
    }
  }
  blocks.finish();

  await writeVertexArray(to, 'degree', counts);
  await writeVertexArray(to, 'rank', merger.rank);
  await writeVertexArray(to, 'lower', merger.lower);
  if (layout) {
    const positions = counts;
    for (let position = 0; position < vertexCount; position++) positions[layout[position]] = position;
    await writeVertexArray(to, 'vertex', layout);
    await writeVertexArray(to, 'position', positions);
  }
  return { edgeCount: directed ? merger.arcs : merger.arcs / 2, loopCount, permuted: layout !== undefined };
}

function renumber(ends: Uint32Array, layout: Uint32Array): void {
  for (let i = 0; i < ends.length; i++) ends[i] = layout[ends[i]];
}

/** Returns the number of loops, which have no ends. */
function countEnds(ends: Uint32Array, counts: Uint32Array): number {
  let loops = 0;
  for (let i = 0; i < ends.length; i += 2) {
    if (ends[i] === ends[i + 1]) {
      loops++;
    } else {
      counts[ends[i]]++;
      counts[ends[i + 1]]++;
    }
  }
  return loops;
}

/**
 * Ranks vertices by falling count, telling counts apart only by their power of two. That keeps half lists nearly as
 * short as an exact order does, and leaves neighbors in the layout close together, where bins pack them as bit masks.
 */
function rankByCount(counts: Uint32Array): Uint32Array {
  const starts = new Uint32Array(34);
  for (let v = 0; v < counts.length; v++) starts[Math.clz32(counts[v]) + 1]++;
  for (let tier = 0; tier < 33; tier++) starts[tier + 1] += starts[tier];
  const rank = new Uint32Array(counts.length);
  for (let v = 0; v < counts.length; v++) rank[v] = starts[Math.clz32(counts[v])]++;
  return rank;
}

/** Merges each vertex's ends into a list that holds every neighbor once. */
class ListMerger {
  readonly rank: Uint32Array;
  readonly lower: Uint32Array;
  arcs = 0;
  /** Where a neighbor stands in `list`. A stale value is told by the entry that it points at. */
  private readonly places: Uint32Array;
  private list = new Uint32Array(1024);
  private readonly rows?: NonNullable<Lists['rows']>;
  private readonly sort: boolean;

  constructor(
    private readonly degrees: Uint32Array,
    { sort, rows }: { sort: boolean; rows: boolean },
  ) {
    this.rank = rankByCount(degrees);
    this.lower = new Uint32Array(degrees.length);
    this.places = new Uint32Array(degrees.length);
    this.sort = sort;
    if (rows) this.rows = { offsets: new Uint32Array(1024), values: new Uint32Array(1024) };
  }

  /** Writes the lists of a range from its vertex `i` on, until it has done a fair amount. Returns the next `i`. */
  mergeSome(sorted: SortedEnds, i: number, blocks: BlockWriter): number {
    for (let work = 0; i < sorted.count && work < 2 ** 18; i++) {
      const from = i === 0 ? 0 : sorted.stops[i - 1];
      const to = sorted.stops[i];
      const length = this.merge(sorted.first + i, sorted.entries, from, to);
      if (this.sort && length > 1) this.list.subarray(0, length).sort();
      if (this.rows) this.groupRows(this.rows, sorted, from, to, length);
      blocks.add(sorted.first + i, this.list, length, this.rows);
      work += to - from + 1;
    }
    return i;
  }

  private merge(vertex: number, entries: Uint32Array, from: number, to: number): number {
    if (to - from > this.list.length) this.list = grown(this.list, Math.min(to - from, this.places.length));
    const { list, places, rank } = this;
    const own = rank[vertex];
    let length = 0;
    let lower = 0;
    let arcs = 0;
    for (let i = from; i < to; i++) {
      const entry = entries[i];
      const neighbor = entry >>> 2;
      const place = places[neighbor];
      if (place < length && list[place] >>> 2 === neighbor) {
        arcs += entry & ~list[place] & OUT;
        list[place] |= entry;
      } else {
        places[neighbor] = length;
        list[length++] = entry;
        lower += (rank[neighbor] - own) >>> 31;
        arcs += entry & OUT;
      }
    }
    this.arcs += arcs;
    this.lower[vertex] = lower;
    return (this.degrees[vertex] = length);
  }

  private groupRows(rows: NonNullable<Lists['rows']>, sorted: SortedEnds, from: number, to: number, length: number) {
    const { list, places } = this;
    const offsets = (rows.offsets = grown(rows.offsets, length + 2).fill(0, 0, length + 2));
    const values = (rows.values = grown(rows.values, to - from));
    for (let place = 0; place < length; place++) places[list[place] >>> 2] = place;
    for (let i = from; i < to; i++) offsets[places[sorted.entries[i] >>> 2] + 2]++;
    for (let place = 2; place <= length; place++) offsets[place] += offsets[place - 1];
    for (let i = from; i < to; i++) values[offsets[places[sorted.entries[i] >>> 2] + 1]++] = sorted.rows[i];
  }
}
