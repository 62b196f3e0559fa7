// Which ids have a direct slot. The two readers here must agree, or one id would become two vertices.

/** Ids that are plain numbers below this are looked up by value, with no hashing. */
export const DIRECT_LIMIT = 2 ** 23;
/** How many bytes `directNumber` may read. */
export const NUMBER_BYTES = 8;

const ZEROS = 0x30303030;
const POWERS = Int32Array.of(1, 10, 100, 1000);

/** The value of an id that is the one plain spelling of a number below DIRECT_LIMIT, else -1. */
export function directValue(bytes: Uint8Array, start: number, end: number): number {
  if (end - start > 7 || end === start || (bytes[start] === 48 && end - start > 1)) return -1;
  let value = 0;
  for (let i = start; i < end; i++) {
    const digit = bytes[i] - 48;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value < DIRECT_LIMIT ? value : -1;
}

/**
 * Reads the digits at `at`, and returns `value << 3 | length`, or 0 unless they spell an id with a direct slot. It takes
 * four at a time, because a loop over single digits mispredicts its end whenever the lengths of ids vary.
 */
export function directNumber(view: DataView, at: number): number {
  let word = view.getInt32(at, true) ^ ZEROS;
  const leadingZero = (word & 255) === 0;
  let head = 0;
  let length = 0;
  if (nonDigits(word) === 0) {
    head = valueOf(word);
    length = 4;
    word = view.getInt32(at + 4, true) ^ ZEROS;
  }
  const stops = nonDigits(word);
  if (stops === 0) return 0;
  const rest = (31 - Math.clz32(stops & (0 - stops))) >> 3;
  const value = (Math.imul(head, POWERS[rest]) + valueOf((word << 8) << (24 - 8 * rest))) | 0;
  length += rest;
  return value < DIRECT_LIMIT && !(leadingZero && length > 1) ? (value << 3) | length : 0;
}

/** Sets the top bit of the first byte that is above 9, and of none before it. */
function nonDigits(word: number): number {
  return ((word + 0x76767676) | word) & 0x80808080;
}

/** The number whose four digits are the word's bytes, lowest first. They are joined in pairs, and then the pairs. */
function valueOf(word: number): number {
  const pairs = (Math.imul(word, (10 << 8) + 1) >>> 8) & 0x00ff00ff;
  return Math.imul(pairs, (100 << 16) + 1) >>> 16;
}
