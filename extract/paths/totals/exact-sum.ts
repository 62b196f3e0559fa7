/*
 * Adds doubles with no error, and rounds once at the end. So a sum does not depend on the order of adding, and the
 * difference of two running sums is the sum of what lies between. After Shewchuk, "Adaptive Precision Floating-Point
 * Arithmetic and Fast Robust Geometric Predicates" (1997).
 */

/** Splits a double into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

export class ExactSum {
  /** The sum is exactly `high + low` and all of `rest`. Two doubles nearly always hold it. */
  high = 0;
  low = 0;
  /** In rising size, and none overlapping another. */
  readonly rest: number[] = [];

  clear(): void {
    this.high = this.low = 0;
    if (this.rest.length > 0) this.rest.length = 0;
  }

  add(x: number): void {
    const { high, low } = this;
    this.high = high + x;
    const error = errorOf(high, x);
    // After an infinite value the error is NaN, and `high` alone is the answer.
    if (error !== error) return;
    this.low = low + error;
    const lost = errorOf(low, error);
    if (lost !== 0) grow(this.rest, lost);
  }

  /** The same as `add` for the numbers of some items, leaving out NaN. Returns how many it added. */
  addEach(numbers: Float64Array, items: Uint32Array, shift: number, from: number, to: number): number {
    let { high, low } = this;
    let count = 0;
    for (let i = from; i < to; i++) {
      const x = numbers[items[i] >>> shift];
      if (x !== x) continue;
      count++;
      const error = errorOf(high, x);
      high += x;
      if (error !== error) continue;
      const lost = errorOf(low, error);
      low += error;
      if (lost !== 0) grow(this.rest, lost);
    }
    this.high = high;
    this.low = low;
    return count;
  }

  addProduct(a: number, b: number): void {
    const product = a * b;
    const aHigh = highHalf(a);
    const bHigh = highHalf(b);
    const aLow = a - aHigh;
    const bLow = b - bHigh;
    this.add(product);
    if (Number.isFinite(product)) this.add(aLow * bLow - (product - aHigh * bHigh - aLow * bHigh - aHigh * bLow));
  }

  /** Doubles whose sum is exactly this one. */
  parts(): number[] {
    return [this.high, this.low, ...this.rest];
  }

  /** The nearest double. */
  value(): number {
    if (this.rest.length === 0 || !Number.isFinite(this.high)) return this.high + this.low;
    const parts = [...this.rest];
    grow(parts, this.low);
    grow(parts, this.high);
    let [sum, error] = [parts.pop()!, 0];
    while (parts.length > 0 && error === 0) {
      const part = parts.pop()!;
      error = errorOf(sum, part);
      sum += part;
    }
    // A sum that fell exactly between two doubles is tipped by what remains.
    const tips = Math.sign(error) === Math.sign(parts.at(-1) ?? NaN);
    return tips && sum + 2 * error - sum === 2 * error ? sum + 2 * error : sum;
  }
}

/** Writes the two doubles of a running sum after each value, from the second pair on. They are NaN once two do not hold it. */
export function recordSums(values: Float64Array, length: number, pairs: Float64Array): void {
  for (let i = 0, high = 0, low = 0; i < length; i++) {
    const x = values[i] === values[i] ? values[i] : 0;
    const error = errorOf(high, x);
    high = errorOf(low, error) === 0 ? high + x : NaN;
    low += error;
    pairs[2 * i + 2] = high;
    pairs[2 * i + 3] = low;
  }
}

/** Writes the nearest double to each of some differences of two such pairs, or Infinity if that takes more work than this. */
export function sumsBetween(
  pairs: Float64Array,
  early: Int32Array,
  late: Int32Array,
  count: number,
  into: Float64Array,
): void {
  for (let i = 0; i < count; i++) {
    const high = pairs[2 * late[i]];
    const highBefore = -pairs[2 * early[i]];
    const low = pairs[2 * late[i] + 1];
    const lowBefore = -pairs[2 * early[i] + 1];
    const error = errorOf(high, highBefore);
    const isExact = errorOf(low, lowBefore) === 0 && errorOf(low + lowBefore, error) === 0;
    into[i] = isExact ? high + highBefore + (low + lowBefore + error) : Infinity;
  }
}

/** What rounding takes from `a + b`. */
function errorOf(a: number, b: number): number {
  const sum = a + b;
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

function highHalf(x: number): number {
  const scaled = SPLITTER * x;
  return scaled - (scaled - x);
}

function grow(parts: number[], x: number): void {
  let used = 0;
  for (const part of parts) {
    const error = errorOf(x, part);
    x += part;
    if (error !== 0) parts[used++] = error;
  }
  parts[used] = x;
  parts.length = used + 1;
}
