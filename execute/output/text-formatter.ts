import { ByteSink } from '../../lib/write/byte-sink.js';
import { Delimited } from '../../lib/write/delimited.js';
import { LONGEST_DIGITS, writeNumber } from '../../lib/write/digits.js';
import {
  DATE,
  DATE_LIST,
  DOUBLE,
  INFINITE,
  JSON_VALUE,
  LONG,
  MISSING,
  NUMBER_LIST,
  NUMBER_RUN,
  PLAIN,
  TEXT,
  TEXT_LIST,
} from '../results/cell.js';
import { CellCursor, type RowCursor, type RowSource } from '../results/row-cursor.js';
import { addJsonText, addListJson } from './list-json.js';

const FLUSH_BYTES = 2 ** 18;
const NEWLINE = 10;
const QUOTE = 34;

/** Turns encoded rows into CSV, TSV or JSON Lines. Most cells are already in their final form, and are only copied. */
export class TextFormatter {
  rows = 0;
  private readonly out = new ByteSink();
  private readonly list = new ByteSink();
  private readonly cell = new CellCursor();
  private readonly json: boolean;
  private readonly delimited: Delimited;
  private readonly delimiter: number;
  private readonly columnIndexes: Map<string, number>;
  private readonly labels: Buffer[];
  private readonly layouts = new WeakMap<readonly string[], number[]>();
  private keys: readonly string[] = [];
  private layout: number[] = [];
  /** Whether the present row has a cell for each delimited column, in the same order. */
  private inOrder = false;
  /** By column: where the contents of the present row's cell start, or -1; where they end; and the cell's tag. */
  private readonly places: Int32Array;
  private readonly ends: Int32Array;
  private readonly tags: Uint8Array;

  /** The first `take` starts with the header, if the format has one. */
  constructor(columns: readonly string[], { format, rawText }: { format: string; rawText?: boolean }) {
    this.json = format === 'jsonl';
    this.delimited = new Delimited(format === 'tsv' ? 'tsv' : 'csv', { rawText });
    this.delimiter = this.delimited.delimiter.charCodeAt(0);
    this.columnIndexes = new Map(columns.map((name, i) => [name, i]));
    this.labels = columns.map((name) => Buffer.from(`,${JSON.stringify(name)}:`));
    this.places = new Int32Array(columns.length);
    this.ends = new Int32Array(columns.length);
    this.tags = new Uint8Array(columns.length);
    if (!this.json) this.out.addText(this.delimited.line(columns));
  }

  /** How many cells were given an apostrophe. */
  get guarded(): number {
    return this.delimited.guarded;
  }

  /** Formats rows until there are `enough` bytes to write. Says whether any may be left. */
  fill(rows: RowSource, enough = FLUSH_BYTES): boolean {
    while (this.out.used < enough) {
      const row = rows.next();
      if (!row) return false;
      this.rows++;
      if (row.keys !== this.keys) this.useKeys(row.keys);
      if (this.inOrder && this.copyRow(row)) continue;
      this.findCells(row);
      if (this.json) this.addJsonRow();
      else this.addDelimitedRow();
    }
    return true;
  }

  /** The text so far. It lasts until the next `fill`. */
  take(): Uint8Array {
    return this.out.take();
  }

  private useKeys(keys: readonly string[]): void {
    // Merged files take turns row by row, and each has its own list of the same keys.
    const isSame = this.inOrder && keys.length === this.keys.length && keys.every((key, i) => key === this.keys[i]);
    this.keys = keys;
    if (isSame) return;
    const layout = (this.layout = this.layouts.get(keys) ?? keys.map((key) => this.columnIndexes.get(key) as number));
    this.layouts.set(keys, layout);
    this.places.fill(-1);
    this.inOrder =
      !this.json && keys.length > 1 && keys.length === this.places.length && layout.every((column, i) => column === i);
  }

  /** Writes a row in one pass, unless one of its cells is not in its final form. Says whether it did. */
  private copyRow({ bytes, view, start, end }: RowCursor): boolean {
    const { out, delimiter } = this;
    const text = out.reserve(end - start + LONGEST_DIGITS * (this.places.length + 1));
    const words = out.view;
    let { used } = out;
    for (let at = start; at < end;) {
      const tag = bytes[at++];
      const length = bytes[at++];
      if (tag === NUMBER_RUN) {
        const runEnd = at + 4 + view.getUint32(at, true);
        for (at += 4; at < runEnd; at += 8) {
          const value = view.getFloat64(at, true);
          if (!Number.isNaN(value)) used = writeNumber(text, used, value);
          text[used++] = delimiter;
        }
        continue;
      }
      if (tag === TEXT || tag === JSON_VALUE || tag === DATE_LIST || length === LONG) return false;
      // Four bytes at a time may overshoot: into a chunk's trailer, and into what is written next.
      for (let k = 0; k < length; k += 4) words.setInt32(used + k, view.getInt32(at + k, true), true);
      at += length;
      used += length;
      text[used++] = delimiter;
    }
    text[used - 1] = NEWLINE;
    out.used = used;
    return true;
  }

  private findCells(row: RowCursor): void {
    const { layout, places } = this;
    const cell = this.cell.over(row);
    for (let i = 0; i < layout.length; i++) {
      this.tags[layout[i]] = cell.advance();
      places[layout[i]] = cell.from;
      this.ends[layout[i]] = cell.to;
    }
  }

  /** Puts the cursor on a cell that `findCells` found, and gives its tag. */
  private moveTo(column: number): number {
    const { cell } = this;
    cell.from = this.places[column];
    cell.to = this.ends[column];
    cell.tag = this.tags[column];
    return cell.tag;
  }

  private addDouble(): void {
    const { out } = this;
    const value = this.cell.number();
    if (this.json && !Number.isFinite(value)) out.addText(value > 0 ? '1e999' : '-1e999');
    else out.used = writeNumber(out.reserve(LONGEST_DIGITS), out.used, value);
  }

  private addDelimitedRow(): void {
    const { places, out, cell, delimited } = this;
    const start = out.used;
    for (let column = 0; column < places.length; column++) {
      const tag = places[column] < 0 ? MISSING : this.moveTo(column);
      if (tag === TEXT) out.addText(delimited.cell(cell.text()));
      else if (tag === DOUBLE) this.addDouble();
      else if (tag === JSON_VALUE || tag === DATE_LIST) out.addText(delimited.quote(cell.text()));
      else if (tag === NUMBER_LIST || tag === TEXT_LIST) {
        addListJson(cell, this.list);
        this.addQuotedList();
      } else if (tag !== MISSING) out.addBytes(cell.bytes, cell.from, cell.to);
      // Readers skip a blank line, so an empty cell that is alone in its row is quoted.
      if (places.length === 1 && out.used === start) out.addText('""');
      out.addByte(column === places.length - 1 ? NEWLINE : this.delimiter);
    }
  }

  /** Moves the JSON in `list` to the output. It has no line ends, so only a quote or the delimiter calls for quotes. */
  private addQuotedList(): void {
    const { out, list, delimiter } = this;
    const { bytes, used: length } = list;
    let first = 0;
    while (first < length && bytes[first] !== QUOTE && bytes[first] !== delimiter) first++;
    list.used = 0;
    if (first === length) return out.addBytes(bytes, 0, length);
    const text = out.reserve(2 * length + 2);
    let { used } = out;
    text[used++] = QUOTE;
    for (let i = 0; i < length; i++) {
      text[used++] = bytes[i];
      if (bytes[i] === QUOTE) text[used++] = QUOTE;
    }
    text[used++] = QUOTE;
    out.used = used;
  }

  private addJsonRow(): void {
    const { places, labels, out, cell } = this;
    const start = out.used;
    for (let column = 0; column < places.length; column++) {
      if (places[column] < 0) continue;
      const tag = this.moveTo(column);
      out.addBytes(labels[column]);
      if (tag === MISSING) out.addText('null');
      else if (tag === DOUBLE) this.addDouble();
      else if (tag === TEXT || tag === PLAIN || tag === DATE) addJsonText(cell.bytes, cell.from, cell.to, out);
      // JSON has no word for infinity, but its readers take this number for it.
      else if (tag === INFINITE) out.addText(cell.text().replace('Infinity', '1e999'));
      else if (tag === NUMBER_LIST || tag === TEXT_LIST) addListJson(cell, out);
      else out.addBytes(cell.bytes, cell.from, cell.to);
    }
    // The brace takes the place of the first label's comma.
    if (out.used === start) out.addText('{');
    else out.bytes[start] = 123;
    out.addText('}\n');
  }
}
