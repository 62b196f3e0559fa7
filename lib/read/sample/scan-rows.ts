/** The cells of a table as text, whatever its format, for looking at it without making a graph of it. */
import type { Task } from '../../base/task.js';
import { type Literal, literalIn } from '../attributes/parse-literal.js';
import { itemText } from '../attributes/split-list.js';
import type { Part, Preview, Role } from '../builder/format.js';
import { type Dialect, RowScanner } from '../files/row-scanner.js';
import type { TextFile } from '../files/text-file.js';
import type { Heading } from '../sniff/sniff-header.js';

/** A file that has been looked at, and given its role. */
export interface Opened extends Part {
  file: TextFile;
  format: string;
  role: Role;
}

export interface ScannedRow {
  /** How many cells it has. */
  count: number;
  /** Empty where the value is missing. */
  text(column: number): string;
}

/** Returns false once it has seen enough. */
type Visitor = (row: ScannedRow) => boolean;

const ENOUGH = new Error('The visitor has seen enough.');

/** How the rows of a text table are written. */
export function layoutOf(preview: Preview | undefined): { dialect: Dialect; firstLine: number } | undefined {
  const { dialect, firstLine = 1 } = (preview ?? {}) as Partial<Heading>;
  return dialect && { dialect, firstLine };
}

/**
 * Visits the rows of a table, and returns whether it reached the end. Records have no header, so their keys are added
 * to `names` as they turn up. `columns` are those whose cells will be asked for, if not all.
 */
export async function scanRows(part: Opened, names: string[], task: Task, visit: Visitor, columns?: number[]) {
  const take = (row: ScannedRow): void => {
    if (!visit(row)) throw ENOUGH;
  };
  const { file, format, preview } = part;
  const layout = layoutOf(preview);
  try {
    if (layout) await scanText(file, layout, take);
    else if (format === 'jsonl')
      await file.eachLine((line) => takeRecord(/^\s*\{/.test(line) ? literalIn(line) : null, names, take));
    else if (format === 'json') {
      const document = await (await import('../formats/json.js')).parseDocument({ file, task });
      for (const item of Array.isArray(document) ? document : []) takeRecord(item, names, take);
    } else if (format === 'parquet' || format === 'arrow') {
      const { textRows } = await (format === 'arrow' ? import('../tables/arrow.js') : import('../tables/parquet.js'));
      const placeOf = (column: number): number => columns?.indexOf(column) ?? column;
      for await (const { rows } of textRows(file.source, task, columns)) {
        for (const cells of rows) take({ count: names.length, text: (column) => cells[placeOf(column)] ?? '' });
      }
    } else return false;
    return true;
  } catch (error) {
    if (error !== ENOUGH) throw error;
    return false;
  } finally {
    file.line = 1;
  }
}

function scanText(file: TextFile, layout: { dialect: Dialect; firstLine: number }, take: (row: ScannedRow) => void) {
  const row = new RowScanner(layout.dialect, true);
  return row.each(file, () => {
    if (file.line < layout.firstLine) return;
    for (let i = 0; i < row.count; i++) if (row.starts[i] < row.ends[i]) return take(row);
  });
}

const MOST_KEYS = 1000;

/** What is no record is left for the reader to report. */
function takeRecord(record: Literal | undefined, names: string[], take: (row: ScannedRow) => void): void {
  if (!(record instanceof Map)) return;
  for (const key of record.keys()) if (names.length < MOST_KEYS && !names.includes(key)) names.push(key);
  const text = (column: number): string => {
    const value = record.get(names[column]) ?? null;
    return value === null ? '' : itemText(value);
  };
  take({ count: names.length, text });
}
