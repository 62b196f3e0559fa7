/** What some rows show about each column, and about whether two columns name the same things. Their order plays no part. */
import { isClock, unixTypeOf } from '../attributes/date-rule.js';
import { isDate } from '../attributes/parse-date.js';
import { parseNumber } from '../attributes/parse-number.js';
import { isMissingWord } from '../attributes/readings.js';
import { namesMeasure, wordsOf } from '../builder/end-names.js';
import type { Preview } from '../builder/format.js';
import { asNumber } from '../builder/id-spelling.js';

/** A column with this few values, each on several rows, holds categories. */
export const HANDFUL = 12;
/** With fewer rows, numbers meet by chance. */
export const ENOUGH_ROWS = 20;
/** A last word that names an id, with or without a noun run into it: `itemid` does, and `prepaid` does not. */
const ID_ENDING = /^(?:id|code|\w{3,}[emnrt]id)$/;

export const isMissing = (cell: string): boolean => isMissingWord(cell) || cell === '\\N';
export const isNumber = (cell: string): boolean => (parseNumber(cell, '.') ?? parseNumber(cell, ',')) !== undefined;

export class ColumnProfile {
  /** The cells that are not missing, as they are written. */
  readonly present: string[];
  /** The different values, spelled so that `2.0` is `2` and `A` is `a`. */
  readonly distinct: Set<string>;
  /** The least and the greatest, if all are whole numbers. */
  readonly range?: [number, number];
  /** What the values are, if they are something that ids hardly ever are. */
  readonly holds?: string;
  /** The same, or that most are missing. */
  readonly unfit?: string;
  readonly namedAsMeasure: boolean;
  readonly namedAsId: boolean;

  constructor(
    readonly column: number,
    /** One for each row. */
    readonly cells: string[],
    readonly name = '',
  ) {
    this.present = cells.filter((cell) => !isMissing(cell));
    this.distinct = new Set(
      this.present.map((cell) => (/^-?\d+\.0+$|^[\d.]+e\+\d\d$/.test(cell) ? asNumber(cell) : cell.toLowerCase())),
    );
    if (this.all((value) => /^-?\d+$/.test(value))) {
      const sorted = Float64Array.from(this.distinct, Number).sort();
      this.range = [sorted[0], sorted[sorted.length - 1]];
    }
    // After a source, `t` is the target.
    this.namedAsMeasure = namesMeasure(name) || (column === 0 && /^t$/i.test(name) && this.mayBeTimes);
    this.namedAsId = ID_ENDING.test(wordsOf(name).at(-1) ?? '');
    this.holds = this.unfitValues();
    this.unfit = this.present.length * 2 < cells.length ? 'mostly missing values' : this.holds;
  }

  /** Whether there are values, and all pass. */
  all(test: (value: string) => boolean): boolean {
    for (const value of this.distinct) if (!test(value)) return false;
    return this.distinct.size > 0;
  }

  /** Whether no value is there twice. */
  get unique(): boolean {
    return this.present.length > 1 && this.distinct.size === this.present.length;
  }

  get handful(): boolean {
    return this.distinct.size <= HANDFUL && this.present.length >= 2 * this.distinct.size;
  }

  /** Whether it numbers the rows: each number of a range is there once. */
  get counts(): boolean {
    const { range, distinct } = this;
    return this.unique && distinct.size > 2 && range !== undefined && range[1] - range[0] === distinct.size - 1;
  }

  /** Whole numbers no larger than ratings and small counts. */
  get small(): boolean {
    return this.range?.every((value) => Math.abs(value) <= 10) === true;
  }

  /** Whether its numbers could be recent years, or a few years' worth of Unix times. */
  get mayBeTimes(): boolean {
    const [least, most] = this.range ?? [0, 0];
    return (least >= 1950 && most <= 2050) || (unixTypeOf([`${least}`, `${most}`]) !== undefined && most < 1.2 * least);
  }

  private unfitValues(): string | undefined {
    if (this.range) return this.namedAsMeasure ? 'quantities or times' : undefined;
    if (this.all((value) => /^(?:true|false|yes|no)$/.test(value))) return 'flags';
    if (this.all((value) => /^<?[-=\u2192\u2194]+>?$/.test(value))) return 'arrows';
    if (this.all(isNumber) && !this.all((value) => !/[.,]/.test(value)))
      return this.namedAsId ? undefined : 'fractions';
    if (this.all(isClock)) return 'times';
    return this.all(isDate) ? 'dates' : undefined;
  }
}

export type Profiles = (column: number) => ColumnProfile;

/** Gives the profile of each column, made when it is first asked for. */
export function profilesOf({ names, named, rows }: Preview): Profiles {
  const profiles: ColumnProfile[] = [];
  return (column) =>
    (profiles[column] ??= new ColumnProfile(
      column,
      rows.map((row) => row[column] ?? ''),
      named ? names[column] : '',
    ));
}

/** How far two columns have the same values. */
export interface Overlap {
  shared: number;
  /** As a share of the column with fewer values, and of the one with more. */
  ofFewer: number;
  ofMore: number;
  /** The share of rows on which the two are equal. */
  equal: number;
}

export function overlapOf(a: ColumnProfile, b: ColumnProfile): Overlap {
  let shared = 0;
  const [fewer, more] = [a.distinct, b.distinct].sort((x, y) => x.size - y.size);
  for (const value of fewer) if (more.has(value)) shared++;
  const equal = shared === 0 ? 0 : a.cells.filter((cell, row) => cell === b.cells[row]).length / a.cells.length;
  return { shared, ofFewer: shared / (fewer.size || 1), ofMore: shared / (more.size || 1), equal };
}

/** Whether the two share enough values to be the ends of edges. */
export function areLinked(a: ColumnProfile, b: ColumnProfile): boolean {
  const { ofFewer, equal } = overlapOf(a, b);
  return equal < 1 && ofFewer >= (a.range ? 0.3 : 0.1);
}

/** Whether two columns are drawn alike, for a graph so large that a sample names few vertices twice. */
export function areAlike(a: ColumnProfile, b: ColumnProfile): boolean {
  if (a.range && b.range) {
    if (a.present.length < ENOUGH_ROWS || a.handful || b.handful) return false;
    const [[aLeast, aMost], [bLeast, bMost]] = [a.range, b.range];
    const span = Math.max(aMost, bMost) - Math.min(aLeast, bLeast);
    return Math.abs(aLeast - bLeast) + Math.abs(aMost - bMost) < 0.35 * span;
  }
  const code = codeOf(a);
  return code !== undefined && code === codeOf(b);
}

/** The pattern of a column of made-up codes, such as `ac9` for AC0042. Plain words and plain numbers have none. */
function codeOf(profile: ColumnProfile): string | undefined {
  const patternOf = (value: string): string =>
    /^(?:0x)?[-\da-f]{16,}$/.test(value) ? `9 in ${value.length}` : value.replace(/\d+/g, '9');
  const [first = ''] = profile.distinct;
  const pattern = patternOf(first);
  return !profile.range && pattern.includes('9') && profile.all((value) => patternOf(value) === pattern)
    ? pattern
    : undefined;
}

/** Whether each value of `columns` goes with just one value of `others`, taking the two lists side by side. */
export function determines(columns: ColumnProfile[], others: ColumnProfile[]): boolean {
  const seen = new Map<string, string>();
  return columns.every(({ cells }, side) =>
    cells.every((cell, row) => {
      const other = others[side].cells[row];
      return (seen.get(cell) ?? seen.set(cell, other).get(cell)) === other;
    }),
  );
}
