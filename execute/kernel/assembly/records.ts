/*
 * The part of the kernel that finds its way in a bin's edge rows, which `load-rows.ts` lays out as records.
 *
 * In a timed bin the records are all that there is. Each list is in time order, and a subgraph sees only those whose
 * keys are in its window.
 */
import { directed, keepTouched, memberCount, members } from './bin';
import { get } from './words';

export const RECORD: usize = 8;
/** How much of a list `touchRecords` reaches, in bytes. */
const TOUCHED: usize = 512;
/** How far from its guess a window's start is looked for first, in records. */
const NEAR: u32 = 6;

export let timed = false;
/** The window, as the first words of records. */
export let windowFrom: u32 = 0;
export let windowTo: u32 = 0;
/** The share of all rows that are before the window, out of 2^32. */
let windowShare: u64 = 0;
let offsets: usize = 0;
let records: usize = 0;
let times: usize = 0;
let rowCount: u32 = 0;
let perKeyWord: f64 = 0;

export function attachRecords(isTimed: bool, count: u32, offsetsAt: usize, recordsAt: usize, timesAt: usize): void {
  timed = isTimed;
  rowCount = count;
  perKeyWord = 2147483648.0 / (f64(count) + 1);
  offsets = offsetsAt;
  records = recordsAt;
  times = timesAt;
  windowFrom = windowTo = 0;
}

/** How many rows are earlier than `time`. Subgraphs often come in time order, so the last answer is tried first. */
function rowsBefore(time: f64, last: u32): u32 {
  let from: u32 = 0;
  let count = rowCount;
  if (last > 0 && last + 16 < count && timeAt(last - 1) < time && timeAt(last + 16) >= time) {
    from = last;
    count = 16;
  }
  while (count > 0) {
    const half = count >> 1;
    const later = timeAt(from + half) < time;
    from = select<u32>(from + count - half, from, later);
    count = half;
  }
  return from;
}

export function timeAt(key: u32): f64 {
  return load<f64>(times + ((<usize>key) << 3));
}

/** Shows the rows from the time `from` up to `to`, which is left out. Returns the first key past them. */
export function setWindow(from: f64, to: f64): u32 {
  windowFrom = from == -Infinity ? 0 : rowsBefore(from, windowFrom >> 1) << 1;
  windowShare = <u64>(f64(windowFrom) * perKeyWord);
  windowTo = rowsBefore(to, windowTo >> 1) << 1;
  return windowTo >> 1;
}

/** The address of a list's first record, and of the end of the list before it. */
export function listStart(list: u32): usize {
  return records + ((<usize>get(offsets, list)) << 3);
}

export function indexOfRecord(record: usize): u32 {
  return <u32>((record - records) >> 3);
}

function keyWord(record: u32): u32 {
  return load<u32>(records + ((<usize>record) << 3));
}

/** Where the window would start in a list whose rows were spread evenly over time. */
function guess(from: u32, count: u32): u32 {
  return from + <u32>((u64(count) * windowShare) >> 32);
}

/** The index of a list's first record that is not before the window. */
export function windowStart(list: u32): u32 {
  let from = get(offsets, list);
  if (windowFrom == 0) return from;
  const end = get(offsets, list + 1);
  let count = end - from;
  if (count > 2 * NEAR) {
    // A search of the whole list would miss the cache at most of its steps.
    const low = min(max(guess(from, count), from + NEAR), end - NEAR) - NEAR;
    if (
      (low == from || keyWord(low) < windowFrom) &&
      (low + 2 * NEAR == end || keyWord(low + 2 * NEAR - 1) >= windowFrom)
    ) {
      from = low;
      count = 2 * NEAR;
    }
  }
  while (count > 0) {
    const half = count >> 1;
    from += (count - half) & -u32(keyWord(from + half) < windowFrom);
    count = half;
  }
  return from;
}

export function firstInWindow(list: u32): usize {
  return records + ((<usize>windowStart(list)) << 3);
}

export function directionOf(record: usize): u32 {
  return directed ? 2 - (load<u32>(record) & 1) : 3;
}

/**
 * Touches the first `lists` lists of `count` vertices about where the window starts, so that their cache misses overlap.
 */
export function touchWindows(vertices: usize, count: u32, lists: u32): void {
  let sum: u32 = 0;
  for (let i: u32 = 0; i < count; i++) sum += get(offsets, get(vertices, i) << 1);
  for (let i: u32 = 0; i < count; i++) {
    for (let list = get(vertices, i) << 1, last = list + lists; list < last; list++) {
      const from = get(offsets, list);
      const middle = guess(from, get(offsets, list + 1) - from);
      sum += keyWord(max(middle, from + NEAR) - NEAR) + keyWord(middle) + keyWord(middle + NEAR);
    }
  }
  keepTouched(sum);
}

/**
 * Touches the records of the members' half lists, and the values beside them if `values` is not 0, so that their cache
 * misses overlap.
 */
export function touchRecords(values: usize): void {
  if (timed) return touchWindows(members, memberCount, 1);
  let sum: u32 = 0;
  for (let i: u32 = 0; i < memberCount; i++) {
    const list = get(members, i) << 1;
    let at = (<usize>get(offsets, list)) << 3;
    for (const end = min((<usize>get(offsets, list + 1)) << 3, at + TOUCHED); at < end; at += 64) {
      sum += load<u32>(records + at) + load<u32>((values == 0 ? records : values) + at);
    }
  }
  keepTouched(sum);
}
