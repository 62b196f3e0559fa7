/** Which columns of a table could be its id, and which two its names make the ends of an edge. */
import { bareName, findEnds } from '../builder/fields.js';
import type { Pair } from '../builder/format.js';
import { areSpans, namePairs } from '../judge/try-ends.js';
import { type ColumnProfile, ENOUGH_ROWS, areAlike, areLinked } from '../sample/column-profile.js';
import { chooseEnds } from '../sniff/choose-ends.js';
import { type DraftTable, singular, thingsIn } from './draft-table.js';

const MOST_KEYS = 3;

/** Whether a column could name vertices: it holds no quantities, times, flags or nested values. */
export function couldBeIds(own: ColumnProfile): boolean {
  if (own.present.length === 0 || own.present.some((cell) => /^[[{]/.test(cell))) return false;
  return !own.holds && !(own.range && own.namedAsMeasure);
}

/** Whether its name makes a column the table's own id: `id`, or `order_id` in a table of orders. */
export function isOwnId({ fields, preview, profile, type }: DraftTable, column: number): boolean {
  const name = preview.names[column];
  if (fields[column].role === 'id' || /^(?:id|uuid|guid|key|pk|node|nodeid|vertex)$/.test(bareName(name))) return true;
  if (column === 0 && bareName(name) === `${type[0]}id` && profile(0).unique) return true;
  const things = singular(thingsIn(name).join('_'));
  return (
    things.length > 1 &&
    (type === things || type.endsWith(`_${things}`) || (column === 0 && type.startsWith(things) && !type.includes('_')))
  );
}

/** The likeliest first. One that is named as the id is among them even if it repeats, so that the draft can say so. */
export function keyColumnsOf(table: DraftTable): number[] {
  const { preview, profile } = table;
  const ends = namedEnds(table) ?? [];
  const rank = (column: number): number =>
    isOwnId(table, column) ? 0 : column === 0 ? 1 : profile(column).namedAsId ? 2 : 3;
  return [...preview.names.keys()]
    .filter((column) => {
      const own = profile(column);
      if (
        preview.names[column] === '' ||
        ends.some((end) => end === column) ||
        !(couldBeIds(own) || (column === 0 && own.range))
      )
        return false;
      if (isOwnId(table, column) && own.distinct.size >= 0.9 * own.cells.length) return true;
      return new Set(own.present).size === own.cells.length && (rank(column) < 3 || !own.range);
    })
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MOST_KEYS);
}

/** Two columns whose names are opposites, and whose values are no times. */
export function namedEnds(table: DraftTable): Pair | undefined {
  const { fields, preview, profile } = table;
  if (!preview.named) return undefined;
  const known = findEnds(fields, (column) => couldBeIds(profile(column))) as Pair | undefined;
  if (known && !areSpans(table, known)) return known;
  const pair = namePairs(table).find(({ columns, directed, identifies }) => {
    const [a, b] = columns.map(profile);
    const few = a.cells.length < ENOUGH_ROWS && !a.range;
    const isText = a.present.some((cell) => cell.length > 60);
    return !areSpans(table, columns) && !isText && (directed || identifies || few || areLinked(a, b) || areAlike(a, b));
  });
  // The first two columns get the direction that they would have with no graph file.
  return (
    pair &&
    (Math.max(...pair.columns) === 1
      ? chooseEnds(
          { ...table, fields: fields.slice(0, 2), preview: { ...preview, names: preview.names.slice(0, 2) } },
          {},
        )
      : pair.columns)
  );
}
