import { grown, viewOf } from '../base/arrays.js';
import { copyInto } from '../base/copy-bytes.js';
import type { PageWriter } from '../disk/pages.js';
import { DIRECTED, RAW } from './block-codec.js';
import { type ByteLists, type EncodedLists, zigzag } from './encode-lists.js';
import { KEYS } from './meta.js';
import { VarintReader, writeVarint } from './varints.js';

const VARINT_BYTES = 5;

export interface BlockForm {
  encoding: number;
  blockSize: number;
  rows: boolean;
}

/** Cuts adjacency lists, given in vertex order, into blocks. A list too long for one block gets several to itself. */
export class BlockWriter {
  /** The first vertex of each block so far. */
  readonly starts: number[] = [];
  private readonly body = new Bytes();
  private readonly rows = new Bytes();
  private readonly block = new Bytes();
  /** For RAW: where each list of the present block ends, in entries. */
  private stops = new Uint32Array(16);
  private count = 0;

  /** Pages are numbered from `firstPage`. */
  constructor(
    private readonly pages: PageWriter,
    private readonly form: BlockForm,
    private readonly firstPage = 0,
  ) {}

  add(encoded: EncodedLists): void {
    const { first, count, lists, rows } = encoded;
    for (let from = 0; from < count;) {
      const to = this.endOfFitting(lists.offsets, from, count);
      if (to === from && this.count === 0) {
        this.addHub(first + from, listOf(lists, from, from + 1), rows && listOf(rows, from, from + 1));
        from++;
        continue;
      }
      if (this.count === 0) this.starts.push(first + from);
      if (this.form.encoding === RAW) this.addStops(lists.offsets, from, to);
      this.body.add(listOf(lists, from, to));
      if (rows) this.rows.add(listOf(rows, from, to));
      this.count += to - from;
      if (to < count) this.cut();
      from = to;
    }
  }

  /** Ends the present block. */
  cut(): void {
    const { count, block, form } = this;
    if (count === 0) return;
    if (form.encoding === RAW) {
      const words = viewOf(Uint32Array, block.extend(4 * (3 + count)));
      words.set([RAW, count, 0]);
      words.set(this.stops.subarray(0, count), 3);
    } else {
      block.addVarint(form.encoding);
      block.addVarint(count);
    }
    block.add(this.body.take());
    const page = this.firstPage + this.starts.length - 1;
    this.pages.put(KEYS.block(page), block.take());
    if (form.rows) this.pages.put(KEYS.blockRows(page), this.rows.take());
    this.count = 0;
  }

  /** The list after the last one, from `from` on, that the present block has room for. */
  private endOfFitting(offsets: Uint32Array, from: number, count: number): number {
    const { encoding, blockSize } = this.form;
    const perList = encoding === RAW ? 4 : 0;
    const header = encoding === RAW ? 12 : blockSize > 2 ** 21 ? 5 : 4;
    const room = blockSize - header - perList * this.count - this.body.length;
    let to = from;
    for (let most = count; to < most;) {
      const middle = (to + most + 1) >>> 1;
      if (offsets[middle] - offsets[from] + perList * (middle - from) <= room) to = middle;
      else most = middle - 1;
    }
    return to;
  }

  private addStops(offsets: Uint32Array, from: number, to: number): void {
    const stops = (this.stops = grown(this.stops, this.count + to - from));
    const shift = this.body.length - offsets[from];
    for (let i = from, at = this.count; i < to; i++) stops[at++] = (offsets[i + 1] + shift) >>> 2;
  }

  private addHub(vertex: number, list: Uint8Array, rows: Uint8Array | undefined): void {
    const rowReader = rows && new VarintReader(rows, 0);
    for (const length of this.form.encoding === RAW ? this.rawPieces(list) : this.compactPieces(vertex, list)) {
      if (rowReader) {
        const from = rowReader.at;
        rowReader.skipRuns(length);
        this.rows.add(rows.subarray(from, rowReader.at));
      }
      this.starts.push(vertex);
      this.stops[0] = length;
      this.count = 1;
      this.cut();
    }
  }

  /** Puts one block's worth of a list into `body` at a time, and yields its number of entries. */
  private *rawPieces(list: Uint8Array): Generator<number> {
    const step = 4 * ((this.form.blockSize >> 2) - 4);
    for (let from = 0; from < list.length; from += step) {
      this.body.add(list.subarray(from, from + step));
      yield this.body.length / 4;
    }
  }

  /** The same, where each piece is a list of its own, whose first entry is coded against the vertex. */
  private *compactPieces(vertex: number, list: Uint8Array): Generator<number> {
    const shift = this.form.encoding === DIRECTED ? 2 : 0;
    const room = this.form.blockSize - 2 - 3 * VARINT_BYTES;
    const reader = new VarintReader(list, 0);
    reader.next();
    for (let neighbor = -1; reader.at < list.length;) {
      const head = reader.next();
      const gap = head >>> shift;
      neighbor = neighbor < 0 ? vertex + ((gap >>> 1) ^ -(gap & 1)) : neighbor + gap;
      const recoded = (zigzag(neighbor - vertex) << shift) | (head & ((1 << shift) - 1));
      const from = reader.at;
      let length = 1;
      for (; reader.at < list.length && reader.at - from <= room; length++) neighbor += reader.next() >>> shift;
      this.body.addVarint(length);
      this.body.addVarint(recoded);
      this.body.add(list.subarray(from, reader.at));
      yield length;
    }
  }
}

function listOf({ offsets, bytes }: ByteLists, from: number, to: number): Uint8Array {
  return bytes.subarray(offsets[from], offsets[to]);
}

/** Bytes that are collected in memory that is used again and again. */
class Bytes {
  length = 0;
  private bytes = new Uint8Array(64);

  extend(count: number): Uint8Array {
    this.bytes = grown(this.bytes, this.length + count);
    return this.bytes.subarray(this.length, (this.length += count));
  }

  add(bytes: Uint8Array): void {
    copyInto(bytes, this.extend(bytes.length));
  }

  addVarint(value: number): void {
    this.bytes = grown(this.bytes, this.length + VARINT_BYTES);
    this.length = writeVarint(this.bytes, this.length, value);
  }

  /** Empties it. The result lasts until something is added. */
  take(): Uint8Array {
    const { length } = this;
    this.length = 0;
    return this.bytes.subarray(0, length);
  }
}
