import { needsGuard } from '../../lib/columns/formula.js';
import { DATE, DATE_LIST, INFINITE, JSON_VALUE, LONG, MISSING, PLAIN, TEXT } from '../results/cell.js';
import type { MergedCursor, RowCursor } from '../results/row-cursor.js';

const FLUSH_BYTES = 2 ** 18;

/** Turns encoded rows into CSV, TSV or JSON Lines. Most cells are already in their final form, and are only copied. */
export class TextFormatter {
  rows = 0;
  /** How many cells were given an apostrophe. */
  guarded = 0;
  private out = Buffer.allocUnsafeSlow(2 * FLUSH_BYTES);
  private used = 0;
  private readonly json: boolean;
  private readonly delimiter: string;
  private readonly needsQuotes: RegExp;
  private readonly rawText: boolean;
  private readonly columnIndexes: Map<string, number>;
  private readonly labels: Buffer[];
  private readonly layouts = new WeakMap<readonly string[], number[]>();
  private keys: readonly string[] = [];
  private layout: number[] = [];
  /** Whether the present row has a cell for each delimited column, in the same order. */
  private inOrder = false;
  /** By column: where the present row's cell starts, or -1. */
  private readonly places: Int32Array;

  constructor(columns: readonly string[], { format, rawText = false }: { format: string; rawText?: boolean }) {
    this.json = format === 'jsonl';
    this.delimiter = format === 'tsv' ? '\t' : ',';
    this.needsQuotes = format === 'tsv' ? /["\t\r\n]/ : /[",\r\n]/;
    this.rawText = rawText;
    this.columnIndexes = new Map(columns.map((name, i) => [name, i]));
    this.labels = columns.map((name) => Buffer.from(`,${JSON.stringify(name)}:`));
    this.places = new Int32Array(columns.length);
    if (!this.json) this.addString(`${columns.map((name) => this.quote(this.guard(name))).join(this.delimiter)}\n`);
  }

  /** Formats rows until there are enough to write. Says whether any may be left. */
  fill(merged: MergedCursor): boolean {
    while (this.used < FLUSH_BYTES) {
      const cursor = merged.next();
      if (!cursor) return false;
      this.rows++;
      if (cursor.keys !== this.keys) this.useKeys(cursor.keys);
      if (this.inOrder && this.copyRow(cursor.bytes, cursor.start, cursor.end)) continue;
      this.findCells(cursor);
      if (this.json) this.addJsonRow(cursor.bytes);
      else this.addDelimitedRow(cursor.bytes);
    }
    return true;
  }

  /** The text so far. It lasts until the next `fill`. */
  take(): Uint8Array {
    const bytes = this.out.subarray(0, this.used);
    this.used = 0;
    return bytes;
  }

  private useKeys(keys: readonly string[]): void {
    this.keys = keys;
    const layout = (this.layout = this.layouts.get(keys) ?? keys.map((key) => this.columnIndexes.get(key) as number));
    this.layouts.set(keys, layout);
    this.places.fill(-1);
    this.inOrder =
      !this.json && keys.length > 1 && keys.length === this.places.length && layout.every((column, i) => column === i);
  }

  /** Writes a row in one pass, unless one of its cells is not in its final form. Says whether it did. */
  private copyRow(bytes: Buffer, at: number, end: number): boolean {
    const out = this.makeRoom(end - at);
    const delimiter = this.delimiter.charCodeAt(0);
    let { used } = this;
    while (at < end) {
      const tag = bytes[at++];
      const length = bytes[at++];
      if (tag === TEXT || tag === JSON_VALUE || tag === DATE_LIST || length === LONG) return false;
      for (const stop = at + length; at < stop;) out[used++] = bytes[at++];
      out[used++] = delimiter;
    }
    out[used - 1] = 10;
    this.used = used;
    return true;
  }

  private findCells({ bytes, start }: RowCursor): void {
    const { layout, places } = this;
    for (let i = 0, at = start; i < layout.length; i++) {
      places[layout[i]] = at;
      at += bytes[at + 1] === LONG ? 6 + bytes.readUInt32LE(at + 2) : 2 + bytes[at + 1];
    }
  }

  private addDelimitedRow(bytes: Buffer): void {
    const { places } = this;
    const delimiter = this.delimiter.charCodeAt(0);
    // Readers skip a blank line, so an empty cell that is alone in its row is quoted.
    if (places.length === 1 && (places[0] < 0 || bytes[places[0] + 1] === 0)) this.addString('""');
    for (let column = 0; column < places.length; column++) {
      const at = places[column];
      const tag = at < 0 ? MISSING : bytes[at];
      if (tag === TEXT) this.addString(this.quote(this.guard(textAt(bytes, at))));
      else if (tag === JSON_VALUE || tag === DATE_LIST || (tag !== MISSING && bytes[at + 1] === LONG))
        this.addString(this.quote(textAt(bytes, at)));
      else if (tag !== MISSING) this.addBytes(bytes, at + 2, at + 2 + bytes[at + 1]);
      this.addByte(column === places.length - 1 ? 10 : delimiter);
    }
  }

  private addJsonRow(bytes: Buffer): void {
    const { places, labels } = this;
    const start = this.used;
    for (let column = 0; column < places.length; column++) {
      const at = places[column];
      if (at < 0) continue;
      const tag = bytes[at];
      this.addBytes(labels[column], 0, labels[column].length);
      if (tag === MISSING) this.addString('null');
      else if (tag === TEXT) this.addString(JSON.stringify(textAt(bytes, at)));
      // JSON has no word for infinity, but its readers take this number for it.
      else if (tag === INFINITE) this.addString(textAt(bytes, at).replace('Infinity', '1e999'));
      else if (bytes[at + 1] === LONG) this.addString(textAt(bytes, at));
      else {
        if (tag === PLAIN || tag === DATE) this.addByte(34);
        this.addBytes(bytes, at + 2, at + 2 + bytes[at + 1]);
        if (tag === PLAIN || tag === DATE) this.addByte(34);
      }
    }
    // The brace takes the place of the first label's comma.
    if (this.used === start) this.addByte(123);
    else this.out[start] = 123;
    this.addByte(125);
    this.addByte(10);
  }

  private guard(text: string): string {
    if (this.rawText || !needsGuard(text)) return text;
    this.guarded++;
    return `'${text}`;
  }

  private quote(text: string): string {
    return this.needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }

  private addByte(byte: number): void {
    this.makeRoom(1)[this.used++] = byte;
  }

  private addBytes(bytes: Uint8Array, from: number, to: number): void {
    const out = this.makeRoom(to - from);
    let used = this.used;
    for (let i = from; i < to; i++) out[used++] = bytes[i];
    this.used = used;
  }

  private addString(text: string): void {
    const out = this.makeRoom(3 * text.length);
    this.used += out.write(text, this.used);
  }

  private makeRoom(length: number): Buffer {
    if (this.used + length > this.out.length) this.out = Buffer.concat([this.out], 2 * (this.used + length));
    return this.out;
  }
}

function textAt(bytes: Buffer, at: number): string {
  if (bytes[at + 1] !== LONG) return bytes.toString('utf8', at + 2, at + 2 + bytes[at + 1]);
  return bytes.toString('utf8', at + 6, at + 6 + bytes.readUInt32LE(at + 2));
}
