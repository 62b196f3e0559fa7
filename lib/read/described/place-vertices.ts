/* Gives every vertex its position, once all the tables have been read. */
import { InputError } from '../../base/errors.js';
import { quoted } from '../../base/quoted.js';
import { formatCount } from '../../base/sizes.js';
import { MAX_VERTICES } from '../../columns/id-table.js';
import type { IdSpace } from './id-space.js';
import { NO_KEY } from './key-table.js';
import type { RowTable, TableContext } from './row-table.js';
import type { Run } from './write-graph.js';

/** Returns the runs of vertices, by type, and those of edge rows: each table's links, or its edges. */
export function placeVertices(tables: RowTable[], context: TableContext): Record<'vertices' | 'edges', Run[]> {
  const { spaces } = context;
  const owners = new Map(tables.map((table) => [table.spec.type, table]));
  context.requireIds(0);
  for (const space of spaces.values()) rankRows(space, owners.get(space.type));

  const edges: Run[] = [];
  for (const table of tables) {
    const { spec, codes } = table;
    for (const [name, key] of spec.links) {
      const space = spaces.get(key.to)!;
      const link = codes.get(key)!;
      let count = 0;
      for (const [page] of link.pages()) count += space.rankLinked(page);
      if (spec.holds === 'vertices') edges.push({ type: name, count, table, link });
      const rows = owners.get(key.to)?.count ?? 0;
      if (rows === 0 || count === 0 || foundAny(link.pages(), space, rows)) continue;
      context.warn(
        `No value of ${key.columns.join(', ')} in "${spec.type}" is an id of "${key.to}", such as ` +
          `${quoted(space.idOfRank(0))}. Check the column. If numbers are spelled in two ways, add "ids: number".`,
      );
    }
    if (spec.holds === 'edges') edges.push({ type: spec.type, count: table.count, table });
  }

  const vertices: Run[] = [];
  let first = 0;
  for (const [type, space] of spaces) {
    const table = owners.get(type);
    const bare = space.size - (table?.count ?? 0);
    space.first = first;
    first += space.size;
    if (table) vertices.push({ type, count: table.count, table });
    vertices.push({ type, count: bare });
    if (!table || bare === 0) continue;
    context.note(
      `Links name ${formatCount(bare, 'id')} that the table "${type}" lacks, such as ${quoted(space.idOfRank(table.count))}. ` +
        'Each is a bare vertex, with no attributes.',
    );
  }
  if (first >= MAX_VERTICES)
    throw new InputError('A graph is limited to 2^29 vertices. Split it.', { code: 'too-large' });
  return { vertices, edges };
}

function rankRows(space: IdSpace, table: RowTable | undefined): void {
  if (table && !table.spec.id) {
    const numbered = new Int32Array(table.count);
    for (let row = 0; row < table.count; row++) numbered[row] = space.ids.addNumber(row + 1);
    space.startRanking();
    space.rankRows(numbered);
    return;
  }
  space.startRanking();
  if (!table) return;
  for (const [codes, first] of table.codes.get(table.spec.id!)!.pages()) {
    const at = space.rankRows(codes);
    if (at < 0) continue;
    throw new InputError(
      `${table.places.of(first + at)}: the id ${quoted(space.ids.id(codes[at]))} of "${space.type}" is at ` +
        `${table.places.of(space.rankOf(codes[at]))} too. Remove one row, or make "id" a list of the columns that tell ` +
        'them apart, or leave "id" out to number the rows.',
      { code: 'repeated-id' },
    );
  }
}

function foundAny(pages: Iterable<[Int32Array, number]>, space: IdSpace, rows: number): boolean {
  for (const [codes] of pages) if (codes.some((code) => code !== NO_KEY && space.rankOf(code) < rows)) return true;
  return false;
}
