/* Lists in the form that they have in blocks (see block-codec.ts), not yet cut into blocks. */
import { bytesOf, viewOf } from '../base/arrays.js';
import { copyInto } from '../base/copy-bytes.js';
import { DIRECTED, RAW } from './block-codec.js';
import type { Lists } from './graph.js';
import { writeVarint } from './varints.js';

/** List `i` is `bytes` from `offsets[i]` to `offsets[i + 1]`. */
export interface ByteLists {
  offsets: Uint32Array;
  bytes: Uint8Array;
}

export interface EncodedLists {
  first: number;
  count: number;
  lists: ByteLists;
  rows?: ByteLists;
}

/** The most that `encodeLists` needs for `count` lists that stand for `ends` ends of rows. */
export function encodedBytes(count: number, ends: number, rows: boolean): number {
  return 16 + 13 * count + (rows ? 11 : 5) * ends;
}

/** Each list must be sorted. The result is made of views on `room`. */
export function encodeLists(lists: Lists, encoding: number, room: Uint8Array): EncodedLists {
  const { first, count, rows } = lists;
  const words = viewOf(Uint32Array, room);
  const [offsets, rowOffsets] = [words.subarray(0, count + 1), words.subarray(count + 1, 2 * count + 2)];
  const bytes = room.subarray(8 * (count + 1));
  offsets[0] = rowOffsets[0] = 0;
  if (encoding === RAW) copyLists(lists, offsets, bytes);
  else for (let i = 0; i < count; i++) offsets[i + 1] = encodeList(lists, i, encoding === DIRECTED, bytes, offsets[i]);
  const encoded: EncodedLists = { first, count, lists: { offsets, bytes } };
  if (!rows) return encoded;
  const rowBytes = bytes.subarray(offsets[count]);
  for (let i = 0; i < count; i++) {
    rowOffsets[i + 1] = encodeRows(rows, lists.offsets[i], lists.offsets[i + 1], rowBytes, rowOffsets[i]);
  }
  return { ...encoded, rows: { offsets: rowOffsets, bytes: rowBytes } };
}

/** The first entry of a list is its distance from the vertex, with the sign in the lowest bit. */
export function zigzag(distance: number): number {
  return (distance << 1) ^ (distance >> 31);
}

function copyLists({ count, offsets, entries }: Lists, byteOffsets: Uint32Array, bytes: Uint8Array): void {
  copyInto(bytesOf(entries.subarray(offsets[0], offsets[count])), bytes);
  for (let i = 1; i <= count; i++) byteOffsets[i] = 4 * (offsets[i] - offsets[0]);
}

function encodeList({ first, offsets, entries }: Lists, i: number, directed: boolean, bytes: Uint8Array, at: number) {
  const from = offsets[i];
  const to = offsets[i + 1];
  at = writeVarint(bytes, at, to - from);
  for (let e = from, previous = first + i; e < to; e++) {
    const distance = (entries[e] >>> 2) - previous;
    const gap = e === from ? zigzag(distance) : distance;
    at = writeVarint(bytes, at, directed ? (gap << 2) | (entries[e] & 3) : gap);
    previous += distance;
  }
  return at;
}

function encodeRows(
  { offsets, values }: NonNullable<Lists['rows']>,
  from: number,
  to: number,
  bytes: Uint8Array,
  at: number,
): number {
  for (let entry = from; entry < to; entry++) {
    at = writeVarint(bytes, at, offsets[entry + 1] - offsets[entry]);
    for (let i = offsets[entry], previous = 0; i < offsets[entry + 1]; previous = values[i++]) {
      at = writeVarint(bytes, at, values[i] - previous);
    }
  }
  return at;
}
