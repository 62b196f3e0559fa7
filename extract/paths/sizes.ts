/* How much memory tables take once they are loaded whole. */
import type { Graph } from '../../lib/graph/graph.js';
import type { PathTables } from './tables/path-tables.js';
import type { RowKind } from './tables/row-kinds.js';
import { OF_VERTICES, type Values } from './tables/values.js';

/** An item and its time. */
const RECORD_BYTES = 12;
/** A row's number, ends, time and kind. */
const ROW_BYTES = 23;
/** The running totals of a hub's row, on each of two threads. */
export const TOTALS_BYTES = 64;

/** The system commits only the parts of an array that are written, so a vertex pays for no lanes that its type lacks. */
export function bytesPerVertex(tables: PathTables, lanes = tables.lanes.size): number {
  return 4 + 8 * lanes + 4 * tables.links.size + valueBytes(tables.valuesOf(...OF_VERTICES));
}

export function bytesPerRow(tables: PathTables, { lanes, isKept }: RowKind): number {
  const records = lanes.reduce((sum, { sides }) => sum + sides.length, 0);
  return 2 + RECORD_BYTES * records + (isKept ? ROW_BYTES + valueBytes(tables.valuesOf('edge')) : 0);
}

/** At most this much, for rows of any kinds. Running totals are left out. */
export function wholeBytes(tables: PathTables, graph: Graph, kinds: readonly RowKind[]): number {
  const most = Math.max(...kinds.map((kind) => bytesPerRow(tables, kind)));
  return graph.size * bytesPerVertex(tables) + graph.rowLimit * most;
}

/** Text is kept once for each different value, and an id is always different. */
function valueBytes(all: readonly Values[]): number {
  return all.reduce((sum, { owner, operands }) => sum + (owner === 'id' ? 128 : operands ? 24 : 8), 0);
}
