/*
 * Cells in bulk. A run is taken only where adding its cells one by one would change nothing but the counts, so all that
 * settles a column's type, and every note and error, stays with Attribute's methods for single cells.
 */
import type { ColumnType } from '../../columns/column.js';
import type { CellSpool } from './cell-spool.js';
import { type Cells, FORM } from './cells.js';
import { type DateRule, unixTime } from './date-rule.js';
import { BOOLEAN, DATE, NUMBER, POINT, WHOLE } from './readings.js';
import type { TypeGuess } from './type-guess.js';
import { KIND } from './write-cells.js';

interface OpenColumn {
  guess: TypeGuess;
  spool: CellSpool;
  /** The type that the user or the file gave it. */
  type?: ColumnType;
  dates?: DateRule;
}

// Sets of forms have a bit for each.
const NUMBERS = (1 << FORM.whole) | (1 << FORM.decimal);
const FORMS_OF_TYPE: Partial<Record<ColumnType, number>> = {
  number: NUMBERS,
  bigint: 1 << FORM.whole,
  date: 1 << FORM.date,
  boolean: 1 << FORM.boolean,
};

/** Returns the end of the run, and how many of its cells have a value. */
export function addRun(column: OpenColumn, index: number, cells: Cells, from: number, to: number) {
  const { guess, spool, type, dates } = column;
  const unit = type === 'date' ? dates?.unit : undefined;
  const allowed = unit === undefined ? allowedForms(column, cells) : guess.possible & ~DATE ? 0 : NUMBERS;
  if (unit !== undefined && allowed !== 0 && cells.numbers)
    to = toUnixTimes(cells.forms, cells.numbers, unit, from, to);
  const run = runOf(cells.forms, allowed | (1 << FORM.missing), from, to);
  if (run.values === 0) return run;

  const { end } = run;
  const forms = cells.forms.subarray(from, end);
  const spelled = unit === undefined && cells.offsets !== undefined;
  const inferred = cells.origin === 'written' && !type;
  spool.addRun({
    first: index,
    kind: spelled ? (inferred ? KIND.written : KIND.text) : unit === undefined ? kindOf(forms) : KIND.date,
    forms,
    numbers: spelled && guess.possible === 0 ? undefined : cells.numbers?.subarray(from, end),
    offsets: spelled ? cells.offsets?.subarray(from, end + 1) : undefined,
    text: spelled ? cells.text : undefined,
  });
  if (guess.needsCells || !inferred) guess.cells += run.values;
  return run;
}

function allowedForms({ guess, type, dates }: OpenColumn, { origin, offsets }: Cells): number {
  const { possible } = guess;
  if (dates || (origin === 'written' && !type && possible === 0 && guess.needsCells)) return 0;
  const keeps = (form: number, readings: number): number => ((possible & readings) === possible ? 1 << form : 0);
  const keeping =
    keeps(FORM.text, 0) |
    keeps(FORM.whole, NUMBER | WHOLE) |
    keeps(FORM.decimal, origin === 'stored' && !type ? NUMBER : POINT) |
    keeps(FORM.date, DATE) |
    keeps(FORM.boolean, BOOLEAN);
  if (!type) return keeping;
  if (type === 'text') return offsets ? keeping : 0;
  return possible === 0 ? 0 : keeping & (FORMS_OF_TYPE[type] ?? 0);
}

function runOf(forms: Uint8Array, allowed: number, from: number, to: number): { end: number; values: number } {
  let missing = 0;
  let end = from;
  for (; end < to && (allowed >> forms[end]) & 1; end++) if (forms[end] === FORM.missing) missing++;
  return { end, values: end - from - missing };
}

/** Turns counts into milliseconds in place, and returns the first cell that is no such count. */
function toUnixTimes(forms: Uint8Array, numbers: Float64Array, unit: number, from: number, to: number): number {
  for (; from < to; from++) {
    if (forms[from] === FORM.missing) continue;
    const time = (NUMBERS >> forms[from]) & 1 ? unixTime(numbers[from], unit) : NaN;
    if (Number.isNaN(time)) break;
    numbers[from] = time;
  }
  return from;
}

/** Stored values are all of one kind. */
function kindOf(forms: Uint8Array): number {
  const form = forms.find((form) => form !== FORM.missing);
  return form === FORM.date ? KIND.date : form === FORM.boolean ? KIND.boolean : KIND.number;
}
