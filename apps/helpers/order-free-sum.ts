/** Adding one of these and taking it away again rounds a number to a multiple of 2^-26, 2^-52 or 2^-78. */
export const HIGH = 1.5 * 2 ** 26;
const MIDDLE = 1.5;
const LOW = 1.5 * 2 ** -26;

/**
 * A sum that does not depend on the order of its terms, of which there may be 2^27, and which may add up to as much.
 * Each term is cut into three parts, and parts of one size add up with no rounding.
 */
export class OrderFreeSum {
  private readonly parts = new Float64Array(3);

  add(term: number): void {
    const { parts } = this;
    const high = term + HIGH - HIGH;
    const middle = term - high + MIDDLE - MIDDLE;
    parts[0] += high;
    parts[1] += middle;
    parts[2] += term - high - middle + LOW - LOW;
  }

  /** Gives the sum, and starts again from 0. */
  take(): number {
    const { parts } = this;
    const sum = parts[0] + (parts[1] + parts[2]);
    parts[0] = parts[1] = parts[2] = 0;
    return sum;
  }
}
