/* Fills tables with all the rows that their paths could read for a span of cutoffs, in arrays that threads share. */
import { shared } from '../../../lib/base/arrays.js';
import type { Passing } from '../../../lib/graph/filter-edges.js';
import type { Graph } from '../../../lib/graph/graph.js';
import { ALWAYS } from '../../../lib/graph/schema.js';
import type { PathQuery } from '../../query/path-query.js';
import { describeBare } from './bare-vertex.js';
import type { Lanes } from './lanes.js';
import type { PathTables } from './path-tables.js';
import { readValues } from './read-values.js';
import { type RowKind, RowKinds, UNWANTED } from './row-kinds.js';
import { type RowBatch, kindsOf, scanRows } from './scan-rows.js';
import { OF_VERTICES } from './values.js';

/** The part of a graph that one bin needs. */
export interface Slice {
  /** The least and the greatest cutoff. */
  cutoffs: [first: number, last: number];
  /** The only rows that need be looked at, as first rows and ends in turn. */
  ranges: ArrayLike<number>;
  /** The positions of the roots. */
  roots: Uint32Array;
}

export interface WholeLoad {
  graph: Graph;
  query: PathQuery;
  /** Default: everything, with each vertex numbered by its position. */
  slice?: Slice;
  passing?: Passing;
  /** Ids that the graph lacks. They get the last numbers. */
  absent: readonly string[];
  /** Makes the arrays. Default: `shared`. */
  allocate?: typeof shared;
}

/** The times of the rows of a kind that some cutoffs can need. Rows that have always been there are needed too. */
export function spanOf({ age }: RowKind, [first, last]: Slice['cutoffs'], tables: PathTables, { gap }: PathQuery) {
  // Twice the gap leaves room for rounding.
  return [age === Infinity ? -Infinity : first - age, tables.readsAhead ? Infinity : last + 2 * gap];
}

/** Returns each position's number, unless those are the same. */
export async function loadWhole(tables: PathTables, load: WholeLoad): Promise<Uint32Array | undefined> {
  const { graph, query, slice, passing, absent, allocate = shared } = load;
  const sorter = new RowKinds(tables, query.graph);
  const ranges = sorter.kinds.length === 1 ? [] : (slice?.ranges ?? [0, graph.rowLimit]);
  const spans = slice && sorter.kinds.map((kind) => spanOf(kind, slice.cutoffs, tables, query));
  const kinds: Uint16Array[] = [];
  const numbers = slice && new Uint32Array(graph.size);
  if (!slice) startCounts(tables, graph.size + absent.length, allocate);
  for await (const batch of scanRows(graph, ranges)) {
    const own = await kindsOf(graph, sorter, batch, passing);
    if (spans) dropOutside(own, await sorter.timesOf(graph, batch.rows), spans, batch.ends, numbers!);
    else eachRun(own, (kind, from, to) => count(tables, sorter.kinds[kind], batch.ends, from, to));
    kinds.push(own);
  }
  const positions = numberVertices(tables, load, numbers);
  /** Visits the wanted rows again, with their ends as the tables number them. */
  const eachBatch = async (visit: (batch: RowBatch, kinds: Uint16Array) => Promise<void> | void): Promise<void> => {
    let index = 0;
    for await (const batch of scanRows(graph, ranges)) {
      const own = kinds[index++];
      if (own.every((kind) => kind === UNWANTED)) continue;
      if (numbers) for (let i = 0; i < batch.ends.length; i++) batch.ends[i] = numbers[batch.ends[i]];
      await visit(batch, own);
    }
  };
  if (slice) {
    startCounts(tables, tables.vertexCount, allocate);
    await eachBatch(({ ends }, own) =>
      eachRun(own, (kind, from, to) => count(tables, sorter.kinds[kind], ends, from, to)),
    );
  }

  for (const lanes of tables.lanes.values()) layOut(lanes, allocate);
  tables.rows = allocate(Uint32Array, tables.rowCount);
  tables.ends = allocate(Uint32Array, 2 * tables.rowCount);
  tables.rowTimes = allocate(Float64Array, tables.rowCount);
  tables.isLink = new Uint8Array(tables.rowCount);
  tables.rowCount = 0;
  const unsorted = new Set([...tables.lanes.values()].filter(({ choice }) => choice.byOther));
  const latest = new Map<Lanes, number>();
  await eachBatch(async (batch, own) => {
    const times = await sorter.timesOf(graph, batch.rows);
    eachRun(own, (index, from, to) => {
      const kind = sorter.kinds[index];
      const firstRow = tables.rowCount;
      if (kind.isKept) keepRows(tables, batch, times, from, to);
      if (kind.isKept && kind.isLink) tables.isLink.fill(1, firstRow, tables.rowCount);
      if (kind.link) for (let i = from; i < to; i++) kind.link.targets[batch.ends[2 * i]] = batch.ends[2 * i + 1] + 1;
      for (const lanes of kind.lanes) {
        if (
          !rises(times, from, to, latest.get(lanes) ?? ALWAYS) ||
          (lanes.choice.holds === 'vertices' && graph.ref.kind !== 'file')
        )
          unsorted.add(lanes);
        latest.set(lanes, times[to - 1]);
        fill(lanes, batch.ends, times, from, to, firstRow);
      }
    });
  });
  for (const lanes of unsorted)
    for (let v = 0; v < tables.vertexCount; v++) if (lanes.end[v] > lanes.start[v] + 1) lanes.sort(v);

  for (const values of tables.valuesOf(...OF_VERTICES, 'edge')) {
    const isOfRows = values.owner === 'edge';
    values.numbers = allocate(Float64Array, isOfRows ? tables.rowCount : tables.vertexCount);
    await readValues(graph, values, isOfRows ? tables.rows : positions, 0);
  }
  absent.forEach((id, i) => describeBare(tables, positions.length + i, id, query.graph.schema));
  return numbers;
}

/** Visits each run of wanted rows of one kind. */
function eachRun(kinds: Uint16Array, visit: (kind: number, from: number, to: number) => void): void {
  for (let from = 0, to = 0; from < kinds.length; from = to) {
    while (to < kinds.length && kinds[to] === kinds[from]) to++;
    if (kinds[from] !== UNWANTED) visit(kinds[from], from, to);
  }
}

/** Marks the ends of the rows that stay. */
function dropOutside(
  kinds: Uint16Array,
  times: Float64Array,
  spans: number[][],
  ends: Uint32Array,
  marks: Uint32Array,
) {
  for (let i = 0; i < kinds.length; i++) {
    const span = spans[kinds[i]];
    if ((times[i] < span[0] && times[i] !== ALWAYS) || times[i] > span[1]) kinds[i] = UNWANTED;
    if (kinds[i] !== UNWANTED) marks[ends[2 * i]] = marks[ends[2 * i + 1]] = 1;
  }
}

/** Turns `marks` into numbers. Returns the positions of the graph's own vertices. */
function numberVertices(tables: PathTables, load: WholeLoad, marks?: Uint32Array) {
  const { graph, slice, absent, allocate = shared } = load;
  const { size } = graph;
  for (const root of slice?.roots ?? []) marks![root] = 1;
  let count = marks ? 0 : size;
  if (marks) for (let position = 0; position < size; position++) count += marks[position];
  tables.vertexCount = count + absent.length;
  tables.positions = allocate(Uint32Array, tables.vertexCount);
  const { positions } = tables;
  for (let position = 0, used = 0; position < size; position++) {
    if (marks?.[position] === 0) continue;
    if (marks) marks[position] = used;
    positions[used++] = position;
  }
  return positions.subarray(0, count);
}

/** The system commits only the parts of these arrays that are written, and a type's vertices lie together. */
function startCounts(tables: PathTables, vertices: number, allocate: typeof shared): void {
  for (const lanes of tables.lanes.values()) {
    lanes.start = allocate(Uint32Array, vertices);
    lanes.end = allocate(Uint32Array, vertices);
  }
  for (const link of tables.links.values()) link.targets = allocate(Uint32Array, vertices);
}

function count(tables: PathTables, kind: RowKind, ends: Uint32Array, from: number, to: number): void {
  if (kind.isKept) tables.rowCount += to - from;
  for (const lanes of kind.lanes) {
    const { end } = lanes;
    for (const side of lanes.sides) for (let i = from; i < to; i++) end[ends[2 * i + side]]++;
  }
}

/** Leaves each lane's end at its start, to be moved on as the lane is filled. */
function layOut(lanes: Lanes, allocate: typeof shared): void {
  const { start, end } = lanes;
  let used = 0;
  for (let vertex = 0; vertex < end.length; vertex++) {
    const length = end[vertex];
    if (length === 0) continue;
    start[vertex] = end[vertex] = used;
    used += length;
  }
  lanes.items = allocate(Uint32Array, used);
  lanes.times = allocate(Float64Array, used);
}

function keepRows(tables: PathTables, { rows, ends }: RowBatch, times: Float64Array, from: number, to: number): void {
  for (let i = from; i < to; i++) {
    const row = tables.rowCount++;
    tables.rows[row] = rows[i];
    tables.rowTimes[row] = times[i];
    tables.ends[2 * row] = ends[2 * i];
    tables.ends[2 * row + 1] = ends[2 * i + 1];
  }
}

function rises(times: Float64Array, from: number, to: number, least: number): boolean {
  for (let i = from; i < to; least = times[i++]) if (times[i] < least) return false;
  return true;
}

function fill(lanes: Lanes, ends: Uint32Array, times: Float64Array, from: number, to: number, firstRow: number): void {
  const { end, items, times: own } = lanes;
  const { holds, way } = lanes.choice;
  const [holdsRows, stride, offset] = [holds === 'rows', way === 'both' ? 1 : 2, 2 * (firstRow - from)];
  for (let i = 2 * from + Number(way === 'in'); i < 2 * to; i += stride) {
    const at = end[ends[i]]++;
    items[at] = holdsRows ? offset + i : ends[i ^ 1];
    own[at] = times[i >>> 1];
  }
}
