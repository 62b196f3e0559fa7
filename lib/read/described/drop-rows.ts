import { formatCount } from '../../base/sizes.js';
import { ColumnWriter, PagedColumn } from '../../columns/paged-column.js';
import { NO_KEY } from './key-table.js';
import { RowArray } from './row-array.js';
import { type RowTable, type TableContext, badRow } from './row-table.js';

/** Stops at a vertex with no id or an edge that lacks an end, or leaves such rows out if `badRows` says so. */
export async function dropKeyless(table: RowTable, { pages, scratch, note }: TableContext): Promise<void> {
  const { spec, codes, columns, places } = table;
  const keys = spec.holds === 'edges' ? [...spec.links.values()] : spec.id ? [spec.id] : [];
  const skips = table.reading.badRows === 'skip';
  const dropped = new Set<number>();
  let first: { row: number; fault: string } | undefined;
  for (const key of keys) {
    for (const [page, start] of codes.get(key)!.pages()) {
      for (let i = page.indexOf(NO_KEY); i >= 0; i = skips ? page.indexOf(NO_KEY, i + 1) : -1) {
        dropped.add(start + i);
        if (first && first.row <= start + i) continue;
        first = { row: start + i, fault: `the ${key.path[0]} (${key.columns.join(', ')}) is missing` };
      }
    }
  }
  if (!first) return;
  if (!skips) throw badRow(table, first.row, first.fault);
  note(`Left out ${formatCount(dropped.size, 'bad row')}. The first was at ${places.of(first.row)}: ${first.fault}.`);

  for (const [key, all] of codes) {
    const kept = new RowArray(scratch);
    for (const [page, start] of all.pages()) kept.pushMany(page.filter((_, i) => !dropped.has(start + i)));
    codes.set(key, kept);
  }
  for (const [index, [name, all]] of [...columns].entries()) {
    const writer = new ColumnWriter(pages, { name, type: all.type, prefix: `table/${spec.type}/kept/${index}` });
    for await (const { first: start, column } of all.pages())
      for (let i = 0; i < column.length; i++) if (!dropped.has(start + i)) writer.push(column.get(i));
    columns.set(name, new PagedColumn(pages, writer.finish()));
  }
  places.dropped = [...dropped].sort((a, b) => a - b);
  table.count -= dropped.size;
}
