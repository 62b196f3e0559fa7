/* The part of the kernel that sorts the rows from `collectRows`, in a thread's own memory. */
import { ROW } from './rows';
import { get, set } from './words';

/** Up to this many rows are sorted by insertion. */
const FEW: u32 = 32;
const WIDEST_DIGIT: u32 = 11;

/**
 * Sorts by key, and returns the address of three arrays of `count` words: sources, targets and cells. After the rows
 * there must be room for as many again, and for a word for each value of the widest digit.
 */
export function sortRows(rows: usize, count: u32): usize {
  const bytes = <usize>count * ROW;
  let sorted = rows;
  if (count <= FEW) sortByInsertion(rows, rows + bytes);
  else sorted = sortByDigits(rows, count, bytes);
  const out = sorted == rows ? rows + bytes : rows;
  for (let i: u32 = 0, at = sorted; i < count; i++, at += ROW) {
    set(out, i, load<u32>(at, 4));
    set(out, count + i, load<u32>(at, 8));
    set(out, 2 * count + i, load<u32>(at, 12));
  }
  return out;
}

function sortByInsertion(rows: usize, end: usize): void {
  for (let at = rows; at < end; at += ROW) {
    const row = v128.load(at);
    let to = at;
    for (const key = load<u32>(at); to > rows && load<u32>(to - ROW) > key; to -= ROW)
      v128.store(to, v128.load(to - ROW));
    v128.store(to, row);
  }
}

/** Returns where the sorted rows are. */
function sortByDigits(rows: usize, count: u32, bytes: usize): usize {
  const starts = rows + 2 * bytes;
  let varying: u32 = 0;
  for (let at = rows; at < rows + bytes; at += ROW) varying |= load<u32>(at) ^ load<u32>(rows);
  if (varying == 0) return rows;
  // A digit has at most about twice as many values as there are rows, since each value costs about as much as a row.
  const bits: u32 = 32 - clz(varying);
  const widest: u32 = min<u32>(WIDEST_DIGIT, 33 - clz(count));
  const passes = (bits + widest - 1) / widest;
  const width = (bits + passes - 1) / passes;
  const mask: u32 = (1 << width) - 1;
  let from = rows;
  let to = rows + bytes;
  for (let shift: u32 = 0; shift < bits; shift += width) {
    const end = from + bytes;
    for (let digit: u32 = 0; digit <= mask; digit++) set(starts, digit, 0);
    for (let at = from; at < end; at += ROW) {
      const digit = (load<u32>(at) >> shift) & mask;
      set(starts, digit, get(starts, digit) + <u32>ROW);
    }
    for (let digit: u32 = 0, next = <u32>to; digit <= mask; digit++) {
      const size = get(starts, digit);
      set(starts, digit, next);
      next += size;
    }
    for (let at = from; at < end; at += ROW) {
      const digit = (load<u32>(at) >> shift) & mask;
      const place = get(starts, digit);
      set(starts, digit, place + <u32>ROW);
      v128.store(<usize>place, v128.load(at));
    }
    const filled = to;
    to = from;
    from = filled;
  }
  return from;
}
