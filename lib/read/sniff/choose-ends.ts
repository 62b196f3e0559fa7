/** Chooses the two columns of a table that are an edge's ends: by the user's word, by their names, or the first two. */
import { InputError } from '../../base/errors.js';
import { flagOf } from '../../base/option-names.js';
import { parseDate } from '../attributes/parse-date.js';
import { pairedNames } from '../builder/end-names.js';
import { bareName, findEnds } from '../builder/fields.js';
import type { FileOptions } from '../builder/file-options.js';
import type { Pair } from '../builder/format.js';
import { type TableSample, chosenColumn, isRowNumber } from './table-columns.js';

/** Names that are never an edge's end. */
const NOT_AN_END = /^(?:weight|time|timestamp|date|type|label|rating|value|edgeid|edge|key)$/;
/** Opposites that people draw an arrow between in either direction, so the order of the columns says which. */
const EITHER_WAY = /buyer|head|home|predator|consumer|reporter|parent/i;

export function chooseEnds(table: TableSample, { source, target }: FileOptions): Pair {
  const { file, fields } = table;
  const chosen = [source, target].map((name, end) =>
    name === undefined ? -1 : chosenColumn(table, name, end === 0 ? flagOf('source') : flagOf('target')),
  );
  const named = knownEnds(table);
  const leading = leadingColumns(table);
  const spare = named ?? [...partnersOf(table, chosen, leading), ...leading];
  const others = spare.filter((column) => !chosen.includes(column));
  const [from, to] = chosen.map((column, end) =>
    column >= 0 ? column : named && others.length === 2 ? named[end] : others.shift(),
  );
  if (from === undefined || to === undefined || from === to) {
    throw new InputError(
      `${file}: an edge needs two different columns, and this has ${fields.map(({ name }) => name).join(', ')}. ` +
        `Check ${flagOf('source')}, ${flagOf('target')} and ${flagOf('delimiter')}.`,
    );
  }
  return [from, to];
}

/** The ends, where the header has the names that everyone gives them. */
export function knownEnds({ fields, preview }: TableSample): number[] | undefined {
  const holdsDates = (column: number): boolean => {
    const cells = preview.rows.flatMap((row) => row[column] || []);
    return 2 * cells.filter((cell) => parseDate(cell, 'dmy') !== undefined).length > cells.length;
  };
  return preview.named ? findEnds(fields, (column) => column < 2 || !holdsDates(column)) : undefined;
}

/** The columns that are not row numbers, nor named as something else. */
export function leadingColumns(table: TableSample): number[] {
  const { fields } = table;
  const columns = [...fields.keys()].slice(fields.length > 2 && isRowNumber(table) ? 1 : 0);
  const likely = columns.filter((column) => !NOT_AN_END.test(bareName(fields[column].name)));
  return likely.length >= 2 ? likely : columns;
}

/** The pair of names that holds the one end that the user named, or else the first two if their names give a direction. */
function partnersOf({ preview }: TableSample, chosen: number[], leading: number[]): number[] {
  const pairs = preview.named ? pairedNames(preview.names) : [];
  const pair = chosen.some((column) => column >= 0)
    ? pairs.find(({ columns }) => columns.some((own) => chosen.includes(own)))
    : pairs.find(
        ({ columns: [from, to], directed }) =>
          directed && from === leading[1] && to === leading[0] && !EITHER_WAY.test(preview.names[from]),
      );
  return pair?.columns ?? [];
}
