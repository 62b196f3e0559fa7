import { bytesOf, lowerBound } from '../base/arrays.js';
import type { PageFile } from '../disk/page-file.js';
import { type PageReader, type PageWriter, streamPages } from '../disk/pages.js';
import { ColumnBuilder, type Texts } from './column-builder.js';
import { type Column, type ColumnType, type Value, isFixedWidth, storedText } from './column.js';
import { copyBytes } from '../base/copy-bytes.js';
import { type Gap, decodePage, encodePage, encodeRepeated } from './sparse-page.js';

/** Where a column's pages are, as a graph's description records it. */
export interface ColumnMeta {
  name: string;
  type: ColumnType;
  /** Page `p` has the key `${prefix}/${p}`. */
  prefix: string;
  /** The index of each page's first value. */
  starts: number[];
  bytes: number;
}

/** A column of any length. It is indexed by position if it describes vertices, and by row if it describes edges. */
export interface ColumnSource {
  readonly name: string;
  readonly type: ColumnType;
  /** The size of all its values together. */
  readonly bytes: number;
  /** Every value, a page at a time. `first` is the index of the page's first value. */
  pages(): AsyncIterable<{ first: number; column: Column }>;
  /** The values at `indexes`, which must not fall. Reads only the pages that hold them. */
  gather(indexes: Uint32Array): Promise<Column>;
}

export function typesByName(columns: readonly ColumnSource[]): Record<string, ColumnType> {
  return Object.fromEntries(columns.map(({ name, type }) => [name, type]));
}

const PAGE_BYTES = 64 * 1024;
const TOUCHED = new Int32Array(1);
const LEAST_GAP = 256;
const LARGE_BYTES = 2 ** 20;
/** Every writer lays its pages out here, since `put` takes a copy. */
let pageBuffer: Uint8Array | undefined;

/** Writes a column's values, in order, as pages. */
export class ColumnWriter {
  private readonly builder: ColumnBuilder;
  private readonly meta: ColumnMeta;
  private written = 0;
  /** Long runs of missing values in the page, which the builder is not given. */
  private readonly gaps: Gap[] = [];
  private gapBytes = 0;
  private readonly missingBytes: number;
  private largePage = new Uint8Array(0);

  constructor(
    private readonly pages: PageWriter,
    { name, type, prefix }: Pick<ColumnMeta, 'name' | 'type' | 'prefix'>,
  ) {
    this.builder = new ColumnBuilder(type);
    this.missingBytes = isFixedWidth(type) ? 8 : 5;
    this.meta = { name, type, prefix, starts: [], bytes: 0 };
  }

  push(value: Value | undefined): void {
    this.builder.push(value);
    if (this.room <= 0) this.flush();
  }

  pushBytes(bytes: Uint8Array, start: number, end: number): void {
    if (end - start >= LARGE_BYTES) return this.pushLarge(bytes, start, end);
    this.builder.pushBytes(bytes, start, end);
    if (this.room <= 0) this.flush();
  }

  /** The same as `push` for each number, with NaN for a missing value. */
  pushNumbers(values: Float64Array): void {
    for (let from = 0; from < values.length;) {
      const run = values.subarray(from, from + Math.ceil(this.room / 8));
      this.builder.pushNumbers(run);
      if (this.room <= 0) this.flush();
      from += run.length;
    }
  }

  /** Adds `count` missing values. */
  skip(count: number): void {
    for (let run; count > 0; count -= run) {
      run = Math.min(count, Math.ceil(this.room / this.missingBytes));
      if (run < LEAST_GAP) {
        this.builder.pushMissing(run);
      } else {
        this.gaps.push({ before: this.builder.length, length: run });
        this.gapBytes += run * this.missingBytes;
      }
      if (this.room <= 0) this.flush();
    }
  }

  /** Adds all `count` values of a column of the same type in `file`, this writer's own, by sharing its pages. */
  adopt(file: PageFile, { meta: source }: PagedColumn, count: number): void {
    const { meta } = this;
    this.flush();
    for (const [page, key] of columnKeys(source).entries()) {
      file.alias(`${meta.prefix}/${meta.starts.length}`, key);
      meta.starts.push(this.written + source.starts[page]);
    }
    meta.bytes += source.bytes;
    this.written += count;
  }

  /** Adds one value `count` times. A long run takes a few bytes for each page. */
  repeat(value: Value, count: number): void {
    const { type } = this.meta;
    if (count < LEAST_GAP) {
      for (let i = 0; i < count; i++) this.push(value);
      return;
    }
    this.flush();
    const size = this.missingBytes + (isFixedWidth(type) ? 0 : Buffer.byteLength(storedText(value)));
    for (let run; count > 0; count -= run) {
      run = Math.min(count, Math.ceil(PAGE_BYTES / size));
      this.put(encodeRepeated(type, value, run), run, this.builder.bytes + run * size);
    }
  }

  /** The same as `pushBytes` for each of the first `count` texts. */
  pushTexts(texts: Texts, count: number): void {
    for (let from = 0; from < count;) {
      const to = endOfPage(texts.offsets, from, count, this.room);
      this.builder.pushRun(texts, from, to);
      if (this.room <= 0) this.flush();
      from = to;
    }
  }

  finish(): ColumnMeta {
    this.flush();
    return this.meta;
  }

  /** A large value is a page of its own, which saves the builder's two copies. */
  private pushLarge(bytes: Uint8Array, start: number, end: number): void {
    this.flush();
    const head = [...bytesOf(Uint32Array.of(1, 0, 0, end - start)), 1];
    const length = head.length + end - start;
    if (length > this.largePage.length) this.largePage = new Uint8Array(2 * length);
    this.largePage.set(head);
    copyBytes(bytes, start, end, this.largePage, head.length);
    this.put(this.largePage.subarray(0, length), 1, length);
  }

  /** The bytes that the page lacks of being full. */
  private get room(): number {
    return PAGE_BYTES - this.builder.bytes - this.gapBytes;
  }

  private flush(): void {
    const { builder, gaps } = this;
    if (builder.length + gaps.length === 0) return;
    const values = builder.finish((pageBuffer ??= new Uint8Array(2 * PAGE_BYTES)));
    const length = values.length + this.gapBytes / this.missingBytes;
    this.put(encodePage(values, gaps.splice(0), length), length, values.bytes.length + this.gapBytes);
    this.gapBytes = 0;
  }

  private put(page: Uint8Array, length: number, decodedBytes: number): void {
    const { meta } = this;
    this.pages.put(`${meta.prefix}/${meta.starts.length}`, page);
    meta.starts.push(this.written);
    meta.bytes += decodedBytes;
    this.written += length;
  }
}

/** The first `to` at which the texts from `from` take `room` bytes of a column, or `count`. */
function endOfPage(offsets: Uint32Array, from: number, count: number, room: number): number {
  let to = from + 1;
  for (let most = count; to < most;) {
    const middle = (to + most) >>> 1;
    if (5 * (middle - from) + offsets[middle] - offsets[from] < room) to = middle + 1;
    else most = middle;
  }
  return to;
}

export function columnKeys(meta: ColumnMeta): string[] {
  return meta.starts.map((_, page) => `${meta.prefix}/${page}`);
}

export class PagedColumn implements ColumnSource {
  readonly name: string;
  readonly type: ColumnType;
  readonly bytes: number;

  constructor(
    private readonly reader: PageReader,
    readonly meta: ColumnMeta,
  ) {
    this.name = meta.name;
    this.type = meta.type;
    this.bytes = meta.bytes;
  }

  async *pages(): AsyncGenerator<{ first: number; column: Column }> {
    for await (const [bytes, page] of streamPages(this.reader, columnKeys(this.meta))) {
      yield { first: this.meta.starts[page], column: decodePage(this.type, new Uint8Array(bytes)) };
    }
  }

  async gather(indexes: Uint32Array): Promise<Column> {
    const { starts, prefix } = this.meta;
    const wanted: number[] = [];
    for (let i = 0; i < indexes.length;) {
      const next = lowerBound(starts, indexes[i] + 1);
      wanted.push(next - 1);
      i = lowerBound(indexes, starts[next] ?? Infinity, i);
    }
    const builder = new ColumnBuilder(this.type, indexes.length);
    const keys = wanted.map((page) => `${prefix}/${page}`);
    let i = 0;
    for await (const [bytes, k] of streamPages(this.reader, keys, 64)) {
      i = copyValues(decodePage(this.type, bytes), starts[wanted[k]], indexes, i, builder);
    }
    return builder.finish();
  }
}

function copyValues(page: Column, first: number, indexes: Uint32Array, i: number, builder: ColumnBuilder): number {
  const end = lowerBound(indexes, first + page.length, i);
  if (!isFixedWidth(page.type) && isRun(indexes, i, end)) {
    builder.pushRun(page, indexes[i] - first, indexes[end - 1] + 1 - first);
  } else {
    if (!isFixedWidth(page.type)) prefetch(page, first, indexes, i, end);
    for (; i < end; i++) builder.pushFrom(page, indexes[i] - first);
  }
  return end;
}

/** A text is two cache misses in a chain. Taken a link at a time, those of several overlap. The sum keeps the reads. */
function prefetch(
  { offsets, present, text }: Column,
  first: number,
  indexes: Uint32Array,
  from: number,
  to: number,
): void {
  if (16 * (to - from) > present.length) return;
  let sum = 0;
  for (let i = from; i < to; i++) sum |= offsets[indexes[i] - first] | present[indexes[i] - first];
  for (let i = from; i < to; i++) sum |= text[Math.max(0, offsets[indexes[i] - first + 1] - 1)];
  TOUCHED[0] = sum;
}

function isRun(indexes: Uint32Array, from: number, to: number): boolean {
  let i = from + 1;
  while (i < to && indexes[i] === indexes[i - 1] + 1) i++;
  return i === to;
}
