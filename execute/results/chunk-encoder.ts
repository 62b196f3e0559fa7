import type { Column } from '../../lib/columns/column.js';
import {
  BIGINT,
  BOOLEAN,
  type Cell,
  DATE,
  DATE_LIST,
  INFINITE,
  JSON_VALUE,
  LONG,
  MISSING,
  NUMBER,
  PLAIN,
  ROW_HEADER,
  type Row,
  TEXT,
  isDateList,
  toJson,
} from './cell.js';

/** A run of encoded rows. */
export interface Chunk {
  bytes: Uint8Array<ArrayBuffer>;
  rows: number;
  /** Each key in the order of its first use, with the index of the subgraph that used it. */
  keys: [key: string, index: number][];
}

/** The size at which a chunk should be ended. Merging holds one chunk of each bin. */
export const CHUNK_BYTES = 2 ** 16;

/** 1 for the bytes that can stand unquoted and unescaped anywhere in a text cell; 2 if they cannot come first. */
const SAFE = new Uint8Array(256).fill(1, 32);
for (const character of '",;\\') SAFE[character.charCodeAt(0)] = 0;
for (const character of "=+-@' ") SAFE[character.charCodeAt(0)] = 2;

/** Encodes rows. Each starts with the lead cells (the subgraph's id, or its pair) that were set before it. */
export class ChunkEncoder {
  used = 0;
  private rows = 0;
  private bytes = Buffer.allocUnsafeSlow(2 * CHUNK_BYTES);
  private view = new DataView(this.bytes.buffer);
  private readonly keyLists = new Map<string, { number: number; keys: readonly string[]; index: number }>();
  private lastKeys?: readonly string[];
  private lastNumber = 0;
  private readonly lead: (string | Column)[] = [];
  private readonly leadIndexes = [0, 0];
  private saved = { used: 0, rows: 0, keyLists: 0 };

  constructor(private readonly leadKeys: readonly string[]) {}

  /** Sets a lead cell to a text, or to value `i` of a text column, which is then copied without being decoded. */
  setLead(cell: number, source: string | Column, i = 0): void {
    this.lead[cell] = source;
    this.leadIndexes[cell] = i;
  }

  /** `index` orders the rows, and must not fall within a chunk. */
  add(index: number, row: Row): void {
    const { leadKeys, lead, lastKeys } = this;
    const start = this.used;
    this.used += ROW_HEADER;
    for (let cell = 0; cell < leadKeys.length; cell++) this.addLead(lead[cell], this.leadIndexes[cell]);
    let count = leadKeys.length;
    let same = lastKeys !== undefined;
    for (const key in row) {
      if ((key === leadKeys[0] || key === leadKeys[1]) && this.repeatsLead(key, row[key])) continue;
      if (lastKeys?.[count++] !== key) same = false;
      this.addCell(row[key]);
    }
    if (!same || count !== lastKeys?.length) {
      const keys = [...leadKeys];
      for (const key in row) if (!leadKeys.includes(key)) keys.push(key);
      this.useKeys(keys, index);
    }
    this.endRow(start, index);
  }

  /** Adds a row that is already encoded, lead cells and all. */
  addEncoded(index: number, keys: readonly string[], cells: Uint8Array): void {
    if (keys !== this.lastKeys) this.useKeys(keys, index);
    const start = this.used;
    this.makeRoom(ROW_HEADER + cells.length).set(cells, start + ROW_HEADER);
    this.used += ROW_HEADER + cells.length;
    this.endRow(start, index);
  }

  /** Marks a point that `undo` returns to. */
  mark(): void {
    this.saved.used = this.used;
    this.saved.rows = this.rows;
    this.saved.keyLists = this.keyLists.size;
  }

  undo(): void {
    ({ used: this.used, rows: this.rows } = this.saved);
    for (const [name, { number }] of this.keyLists) if (number >= this.saved.keyLists) this.keyLists.delete(name);
    this.lastKeys = undefined;
  }

  /** Returns the rows so far, and starts again. */
  finish(): Chunk {
    const keys = new Map<string, number>();
    for (const list of this.keyLists.values())
      for (const key of list.keys) if (!keys.has(key)) keys.set(key, list.index);
    const trailer = Buffer.from(`[${[...this.keyLists.keys()].join()}]`);
    const bytes = new Uint8Array(this.used + trailer.length + 4);
    bytes.set(this.bytes.subarray(0, this.used));
    bytes.set(trailer, this.used);
    new DataView(bytes.buffer).setUint32(bytes.length - 4, trailer.length, true);
    const chunk = { bytes, rows: this.rows, keys: [...keys] };
    this.used = this.rows = 0;
    this.keyLists.clear();
    this.lastKeys = undefined;
    return chunk;
  }

  private repeatsLead(key: string, value: Cell): true {
    const cell = this.leadKeys.indexOf(key);
    const source = this.lead[cell];
    if (value === (typeof source === 'string' ? source : source.string(this.leadIndexes[cell]))) return true;
    throw new TypeError(`The column "${key}" is added to every row, so a program cannot set it. Use another name.`);
  }

  private useKeys(keys: readonly string[], index: number): void {
    const name = JSON.stringify(keys);
    let list = this.keyLists.get(name);
    if (!list) this.keyLists.set(name, (list = { number: this.keyLists.size, keys, index }));
    this.lastKeys = keys;
    this.lastNumber = list.number;
  }

  private endRow(start: number, index: number): void {
    this.makeRoom(0);
    this.view.setUint32(start, index, true);
    this.view.setUint32(start + 4, this.lastNumber, true);
    this.view.setUint32(start + 8, this.used - start - ROW_HEADER, true);
    this.rows++;
  }

  private addLead(source: string | Column, i: number): void {
    if (typeof source === 'string') return this.addText(TEXT, source);
    const { text, offsets } = source;
    const length = offsets[i + 1] - offsets[i];
    const at = this.startCell(TEXT, length);
    const { bytes } = this;
    for (let k = 0, from = offsets[i]; k < length; k++) bytes[at + k] = text[from + k];
    this.markIfPlain(at, length);
  }

  private addCell(value: Cell): void {
    if (typeof value === 'number') {
      if ((value | 0) === value && value >= 0) return this.addWholeNumber(value);
      if (Number.isNaN(value)) return this.addAscii(MISSING, '');
      return this.addAscii(Number.isFinite(value) ? NUMBER : INFINITE, String(value));
    }
    if (typeof value === 'string') return this.addText(TEXT, value);
    if (value === undefined || value === null) return this.addAscii(MISSING, '');
    if (typeof value === 'bigint') return this.addAscii(BIGINT, String(value));
    if (typeof value === 'boolean') return this.addAscii(BOOLEAN, String(value));
    if (value instanceof Date)
      return Number.isNaN(value.getTime()) ? this.addAscii(MISSING, '') : this.addAscii(DATE, value.toISOString());
    // toJson comes first, because it refuses a list that contains itself.
    const json = toJson(value);
    return this.addText(isDateList(value) ? DATE_LIST : JSON_VALUE, json);
  }

  private addWholeNumber(value: number): void {
    let length = 1;
    for (let limit = 10; value >= limit; limit *= 10) length++;
    const at = this.startCell(NUMBER, length);
    const { bytes } = this;
    for (let i = length - 1; i >= 0; i--, value = (value / 10) | 0) bytes[at + i] = 48 + (value % 10);
  }

  private addAscii(tag: number, text: string): void {
    const at = this.startCell(tag, text.length);
    const { bytes } = this;
    for (let i = 0; i < text.length; i++) bytes[at + i] = text.charCodeAt(i);
  }

  private addText(tag: number, text: string): void {
    const length = Buffer.byteLength(text);
    const at = this.startCell(tag, length);
    this.bytes.write(text, at);
    if (tag === TEXT) this.markIfPlain(at, length);
  }

  private markIfPlain(at: number, length: number): void {
    const { bytes } = this;
    if (length === 0 || length >= LONG || SAFE[bytes[at]] !== 1 || bytes[at + length - 1] === 32) return;
    for (let i = 1; i < length; i++) if (SAFE[bytes[at + i]] === 0) return;
    bytes[at - 2] = PLAIN;
  }

  /** Returns where the cell's `length` bytes go. */
  private startCell(tag: number, length: number): number {
    const bytes = this.makeRoom(6 + length);
    let at = this.used;
    bytes[at++] = tag;
    bytes[at++] = Math.min(length, LONG);
    if (length >= LONG) at = bytes.writeUInt32LE(length, at);
    this.used = at + length;
    return at;
  }

  private makeRoom(length: number): Buffer {
    if (this.used + length > this.bytes.length) {
      const larger = Buffer.allocUnsafeSlow(2 * (this.used + length));
      this.bytes.copy(larger);
      this.bytes = larger;
      this.view = new DataView(larger.buffer);
    }
    return this.bytes;
  }
}
