import { MAX_COLUMNS } from '../attributes/attribute-set.js';
import { type Dialect, INCOMPLETE, RowScanner, SPACE } from './row-scanner.js';
import type { Head } from './text-file.js';

const SAMPLE_ROWS = 100;
const TAB = 9;
const COMMENTS = '#%';

export interface SampleRow {
  line: number;
  cells: string[];
  /** The comment on the line before, which may be the header. */
  comment?: string;
}

export interface Sample {
  dialect: Dialect;
  /** The first rows that are not blank. */
  rows: SampleRow[];
}

/** The value that most of `counts` have, the earliest among equals. */
export function commonest(counts: number[]): number {
  const tally = new Map<number, number>();
  for (const count of counts) tally.set(count, (tally.get(count) ?? 0) + 1);
  return [...tally].reduce((best, entry) => (entry[1] > best[1] ? entry : best), [0, 0])[0];
}

export function sampleRows(head: Head, dialect: Dialect): SampleRow[] {
  // The scanner undoes escapes in place.
  const bytes = head.bytes.includes(34) ? Buffer.from(head.bytes) : head.bytes;
  const row = new RowScanner(dialect);
  const rows: SampleRow[] = [];
  let comment: string | undefined;
  for (let at = 0, line = 1; at < bytes.length && rows.length < SAMPLE_ROWS; line += row.lines) {
    if ((at = row.next(bytes, at, bytes.length, head.whole)) === INCOMPLETE) break;
    if (row.comment) comment = row.text(0);
    row.count = Math.min(row.count, MAX_COLUMNS + 1);
    const cells = row.texts();
    if (cells.every((cell) => cell === '')) continue;
    rows.push({ line, cells, comment });
    comment = undefined;
  }
  return rows;
}

/**
 * Finds the delimiter that splits the first rows most evenly. Spaces are the last resort, since names hold them.
 * A table of vertices may have one column, which `single` allows for.
 */
export function sniffDialect(head: Head, chosen: number | undefined, { single = false } = {}): Sample {
  const text = head.bytes.toString('latin1', 0, 2 ** 14).replace(/^[ \t]*[#%].*/gm, '');
  const dictionaries = /^[^{\r\n]*[^\s,;|{][ \t,;|]+[^\s,;|{]+[ \t,;|]+\{(?:\}|['"].*\})[ \t]*$/.test(
    /\S.*/
      .exec(text)?.[0]
      .slice(0, 1024)
      .replace(/^(.{1000}).*/, '$1}') ?? '',
  );
  const sample = (delimiter: number): Sample => {
    const dialect = { delimiter, comments: COMMENTS, dictionaries };
    return { dialect, rows: sampleRows(head, dialect) };
  };
  // Excel honours a first line that names the delimiter.
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(text)?.[1].charCodeAt(0);
  if (declared !== undefined) {
    const { dialect, rows } = sample(chosen ?? declared);
    return { dialect, rows: rows.filter(({ line }) => line > 1) };
  }
  if (chosen !== undefined) return sample(chosen);

  const visible = /\S/.test(text) && (head.whole || /\S.*[\r\n]+\S/.test(text)) ? text : '\t;|,';
  const candidates = [...'\t;|,']
    .filter((mark) => (dictionaries ? visible.replace(/\{.*/g, '') : visible).includes(mark))
    .map((mark) => scored(sample(mark.charCodeAt(0))))
    .filter(({ split }) => split >= 0.5)
    .sort(
      (a, b) => b.even - a.even || (a.dialect.delimiter === TAB || b.dialect.delimiter === TAB ? 0 : b.width - a.width),
    );
  const [best] = candidates;
  if (best && best.even === 1 && !best.rows.some(({ cells }) => /^\S+ +\S/.test(cells[0]) || cells[1] === ''))
    return best;
  const spaced = scored(sample(SPACE));
  if (!best) {
    const names = single && (spaced.even < 1 || !spaced.rows.slice(1).every(({ cells }) => cells.some(isNumeric)));
    return names ? sample(TAB) : spaced;
  }
  return spaced.even === 1 && prefersSpaces(best, spaced) ? spaced : best;
}

type Scored = Sample & { width: number; split: number; even: number };

/** `split` is the share of rows with several cells, and `even` the share with the commonest such number. */
function scored(sample: Sample): Scored {
  const counts = sample.rows.map(({ cells }) => cells.length);
  const several = counts.filter((count) => count > 1);
  const width = commonest(several);
  const share = (count: number): number => count / Math.max(1, counts.length);
  return { ...sample, width, split: share(several.length), even: share(several.filter((n) => n === width).length) };
}

function isNumeric(cell: string): boolean {
  return /^[-+]?\d[\d.,]*(?:e[-+]?\d+)?$/i.test(cell);
}

/** Whether a file that spaces split evenly is better taken that way than by `other`. */
function prefersSpaces(other: Scored, spaced: Scored): boolean {
  const all = (test: (cells: string[]) => boolean, { rows }: Scored): boolean => rows.every(({ cells }) => test(cells));
  if (other.dialect.delimiter === TAB) {
    // Tabs and spaces are mixed, or tabs are doubled to line the columns up.
    const mixed = other.split < 1 || all((cells) => /^\d+ +\d+$/.test(cells[0]), other);
    return (
      mixed ||
      (other.rows.some(({ cells }) => cells[1] === '') && (other.even < 1 || all((cells) => cells[1] === '', other)))
    );
  }
  // The only commas are decimal marks, as in `a b 0,5`.
  return (
    other.dialect.delimiter === 44 &&
    spaced.width > 2 &&
    all((cells) => cells.every((cell, i) => !cell.includes(',') || (i >= 2 && isNumeric(cell))), spaced)
  );
}
