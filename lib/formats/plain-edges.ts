import type { EdgeTableWriter } from '../graph/edge-table.js';
import { DIRECT_LIMIT, type IdTable } from '../ids/id-table.js';

/**
 * The fast path. Takes lines of two whole numbers from `at` on, and returns the start of the first line that is
 * anything else, which the general scanner then reads. Digits are summed as they are scanned, and the sum is the
 * id's slot. `delimiter` or `other` stands between the numbers. The byte before `end` must be a line end.
 */
export function readPlainEdges(
  bytes: Uint8Array,
  at: number,
  end: number,
  delimiter: number,
  other: number,
  ids: IdTable,
  edges: EdgeTableWriter,
): number {
  const direct = ids.direct;
  while (at < end) {
    let i = at;
    let source = 0;
    let digit = bytes[i] - 48;
    for (; digit >>> 0 < 10; digit = bytes[++i] - 48) source = (source * 10 + digit) | 0;
    if (i === at || (digit + 48 !== delimiter && digit + 48 !== other)) break;
    const middle = ++i;
    let target = 0;
    for (digit = bytes[i] - 48; digit >>> 0 < 10; digit = bytes[++i] - 48) target = (target * 10 + digit) | 0;
    if (i === middle || (digit + 48 !== 10 && digit + 48 !== 13)) break;

    // A leading zero or an eighth digit leaves the slot to the table's own rule.
    let from = middle - at <= 8 && source < DIRECT_LIMIT && bytes[at] !== 48 ? direct[source] - 1 : -1;
    if (from < 0) from = ids.addBytes(bytes, at, middle - 1);
    let to = i - middle <= 7 && target < DIRECT_LIMIT && bytes[middle] !== 48 ? direct[target] - 1 : -1;
    if (to < 0) to = ids.addBytes(bytes, middle, i);
    edges.add(from, to);
    at = digit + 48 === 13 && i + 1 < end && bytes[i + 1] === 10 ? i + 2 : i + 1;
  }
  return at;
}
