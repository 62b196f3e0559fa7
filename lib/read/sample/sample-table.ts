/**
 * Rows that stand for a table whatever their order. A small table gives all of its rows, a larger one those with the
 * lowest hashes, and a large text file its start and stretches from all along it.
 */
import { closeSync, openSync, readSync } from 'node:fs';
import { InputError } from '../../base/errors.js';
import { mix } from '../../base/random.js';
import { KB, MB } from '../../base/sizes.js';
import type { Task } from '../../base/task.js';
import type { Preview } from '../builder/format.js';
import type { Dialect } from '../files/row-scanner.js';
import { type Source, firstBytes, isCompressed } from '../files/source.js';
import { sampleRows } from '../sniff/sniff-dialect.js';
import { type Opened, layoutOf, scanRows } from './scan-rows.js';

export interface Sample extends Preview {
  /** Whether these are all the table's rows. */
  whole: boolean;
}

const MOST_ROWS = 10_000;
/** How much text is looked at. */
const MOST_BYTES = MB;
const STRETCHES = 128;
const STRETCH_BYTES = 4 * KB;

const samples = new WeakMap<Opened, Promise<Sample>>();

/** A file that is no table has no rows. */
export function sampleOf(part: Opened, task: Task): Promise<Sample> {
  const sample = samples.get(part) ?? draw(part, task);
  samples.set(part, sample);
  return sample;
}

async function draw(part: Opened, task: Task): Promise<Sample> {
  const { preview = { names: [], named: true, rows: [] }, file } = part;
  const names = [...preview.names];
  const layout = layoutOf(preview);
  const spread = layout && file.source.size > MOST_BYTES && isPlainText(file.source);
  let rows: string[][] = [];
  let bytes = 0;
  let whole = false;
  try {
    whole = await scanRows(part, names, task, (row) => {
      const cells = Array.from({ length: row.count }, (_, column) => row.text(column));
      rows.push(cells);
      for (const cell of cells) bytes += cell.length + 1;
      return bytes <= (spread ? MOST_BYTES / 16 : MOST_BYTES);
    });
  } catch (error) {
    // The reader will report it in its place.
    if (!(error instanceof InputError)) throw error;
    if (rows.length < preview.rows.length) rows = preview.rows;
  }
  if (spread && !whole) rows = rows.concat(stretchesOf(file.source, layout.dialect, names.length, bytes));
  const kept = rows.length <= MOST_ROWS ? rows : lowestHashes(rows);
  return { names, named: preview.named, rates: preview.rates, rows: kept, whole: whole && kept === rows };
}

/** Neither compressed nor in an encoding whose line ends take several bytes. */
function isPlainText(source: Source): boolean {
  const start = firstBytes(source, KB);
  return !start.includes(0) && !isCompressed(source) && !/^(?:fffe|feff)/.test(start.toString('hex', 0, 2));
}

/** A stretch may start inside a quoted cell, so only rows of the table's width are kept. */
function stretchesOf(source: Source, dialect: Dialect, width: number, taken: number): string[][] {
  const from = Math.min(2 * taken, source.size / 2);
  const step = Math.floor((source.size - from) / STRETCHES);
  const buffer = Buffer.alloc(Math.min(STRETCH_BYTES, step));
  const descriptor = openSync(source.path, 'r');
  try {
    return Array.from({ length: STRETCHES }, (_, i) => {
      const read = buffer.subarray(0, readSync(descriptor, buffer, 0, buffer.length, Math.floor(from) + i * step));
      const bytes = read.subarray(read.indexOf(10) + 1, read.lastIndexOf(10) + 1);
      return sampleRows({ bytes, whole: false }, dialect, MOST_ROWS / STRETCHES / 2).map(({ cells }) => cells);
    }).flatMap((rows) => rows.filter((cells) => cells.length === width));
  } finally {
    closeSync(descriptor);
  }
}

function lowestHashes(rows: string[][]): string[][] {
  const hashes = Float64Array.from(rows, (cells) => hashOf(cells.join('\0')));
  const limit = hashes.toSorted()[MOST_ROWS - 1];
  return rows.filter((_, i) => hashes[i] <= limit);
}

/** A number from 0 to 1 with 53 bits, so that two of many million texts hardly ever share one. */
export function hashOf(text: string): number {
  let [high, low] = [0x811c9dc5, text.length];
  for (let i = 0; i < text.length; i++) {
    high = Math.imul(high ^ text.charCodeAt(i), 0x01000193);
    low = Math.imul(low ^ text.charCodeAt(i), 0x5bd1e995);
    low ^= low >>> 15;
  }
  return ((mix(high ^ mix(low)) >>> 0) + (mix(low) >>> 11) / 2 ** 21) / 2 ** 32;
}
