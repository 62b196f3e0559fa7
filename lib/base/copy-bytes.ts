import { bytesOf } from './arrays.js';

/**
 * Copies `start` to `end` of one array to `at` in another. `set` costs more than a loop for a few bytes, and to or from
 * shared memory it goes a byte at a time unless both are aligned alike. Node's `fill` is a plain memcpy.
 */
export function copyBytes(from: Uint8Array, start: number, end: number, to: Uint8Array, at: number): void {
  if (end - start <= 64) for (let i = start; i < end; i++) to[at++] = from[i];
  else if (end - start < 512) to.set(from.subarray(start, end), at);
  else Buffer.from(to.buffer, to.byteOffset + at, end - start).fill(from.subarray(start, end));
}

/** Does what `to.set(from, at)` does, for arrays of one type of which one may be shared. */
export function copyInto<T extends Uint8Array | Uint32Array>(from: T, to: T, at = 0): void {
  if (from.byteLength < 512) return to.set(from, at);
  if (at + from.length > to.length) throw new RangeError('The array does not fit.');
  copyBytes(bytesOf(from), 0, from.byteLength, bytesOf(to), at * to.BYTES_PER_ELEMENT);
}
