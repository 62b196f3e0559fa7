import { viewOf } from '../base/arrays.js';

export type Scalar = number | bigint | boolean | string | Date;
/** An attribute's value. A missing one is `undefined`. */
export type Value = Scalar | Scalar[];

/** `bigint` holds whole numbers, some of them past 2^53. */
export type ScalarType = 'number' | 'bigint' | 'boolean' | 'text' | 'date';
export type ColumnType = ScalarType | `${ScalarType}[]`;

export const HEADER_BYTES = 8;
const NO_NUMBERS = new Float64Array(0);
const NO_OFFSETS = new Uint32Array(0);
const NO_BYTES = Buffer.alloc(0);

export function isFixedWidth(type: ColumnType): boolean {
  return type === 'number' || type === 'boolean' || type === 'date';
}

/**
 * A run of values of one type, as a view on one buffer that starts with their count.
 * Numbers, booleans and dates (as milliseconds) are doubles, with NaN for a missing value. The other types are
 * offsets, a presence byte for each value, and UTF-8: digits for a bigint, a JSON array of texts for a list.
 */
export class Column {
  readonly length: number;
  /** Fixed-width types only. */
  readonly numbers: Float64Array = NO_NUMBERS;
  /** Other types only: value `i` is the bytes of `text` from `offsets[i]` to `offsets[i + 1]`. */
  readonly offsets: Uint32Array = NO_OFFSETS;
  readonly present: Uint8Array = NO_BYTES;
  readonly text: Buffer = NO_BYTES;

  constructor(
    readonly type: ColumnType,
    readonly bytes: Uint8Array,
    /** If true, every value equals the first, so a scan need look at only that one. */
    readonly constant = false,
  ) {
    const length = (this.length = viewOf(Uint32Array, bytes.subarray(0, 4))[0]);
    if (isFixedWidth(type)) {
      this.numbers = viewOf(Float64Array, bytes.subarray(HEADER_BYTES));
      return;
    }
    const presentAt = HEADER_BYTES + 4 * (length + 1);
    this.offsets = viewOf(Uint32Array, bytes.subarray(HEADER_BYTES, presentAt));
    this.present = bytes.subarray(presentAt, presentAt + length);
    this.text = Buffer.from(bytes.buffer, bytes.byteOffset + presentAt + length, this.offsets[length]);
  }

  /** A fresh value each time, so that no caller can alter what another sees. */
  get(i: number): Value | undefined {
    const type = this.type;
    if (isFixedWidth(type)) {
      const number = this.numbers[i];
      if (Number.isNaN(number)) return undefined;
      return type === 'number' ? number : type === 'date' ? new Date(number) : number !== 0;
    }
    if (!this.present[i]) return undefined;
    const text = this.string(i);
    if (type === 'text') return text;
    if (type === 'bigint') return BigInt(text);
    return (JSON.parse(text) as string[]).map(ITEM_READERS[type.slice(0, -2) as ScalarType]);
  }

  /** The stored text of a value that is not fixed-width. */
  string(i: number): string {
    return this.text.toString('utf8', this.offsets[i], this.offsets[i + 1]);
  }
}

const ITEM_READERS: Record<ScalarType, (item: string) => Scalar> = {
  number: Number,
  bigint: BigInt,
  text: String,
  boolean: (item) => item === 'true',
  date: (item) => new Date(Number(item)),
};

/** A value as a text column keeps it. */
export function spellScalar(value: Scalar): string {
  return value instanceof Date ? value.toISOString() : String(value);
}

/** The text that a column keeps for a value that is not fixed-width. */
export function storedText(value: Value): string {
  if (!Array.isArray(value)) return String(value);
  return JSON.stringify(value.map((item) => String(item instanceof Date ? item.getTime() : item)));
}
