/*
 * The part of the kernel that copies a subgraph's edge rows out of the bin, for `sort-rows.ts`.
 * A row is four words: the key to sort by, its source and target as local numbers, and its cell.
 */
import { NONE, directed, dropHigh, dropLow, isMarked, locals, marks, memberCount, ordered, spare } from './bin';
import { RECORD, firstInWindow, indexOfRecord, listStart, timeAt, timed, windowTo } from './records';
import { copySeen, ruled, seenEnd } from './rules';
import { get } from './words';

export const ROW: usize = 16;

/** By the key of a record: the key to sort its row by. 0 if that is the same. */
let sortKeys: usize = 0;
let needsTime = false;

/** The members whose lower lists are still to be read start here. */
let nextMember: u32 = NONE;
/** The list that is being read: its local vertex, and its records up to the first whose first word is not below `limit`. */
let own: u32 = 0;
let at: usize = 0;
let end: usize = 0;
let limit: u32 = 0;
/** The neighbor whose rows are left out, or the only one whose rows are taken, which is the local `other`. */
let barred: u32 = NONE;
let only: u32 = NONE;
let other: u32 = 0;
/** The bit that a record must not have, or 2. */
let wrongWay: u32 = 2;

/** With `onlyTimed`, rows that have no time are left out. */
export function keyRows(keys: usize, onlyTimed: bool): void {
  sortKeys = keys;
  needsTime = onlyTimed;
}

/** Has `collectRows` give the rows among the members, which must have been ordered. */
export function openAllRows(): void {
  nextMember = 0;
  at = end = 0;
}

/** The same for one list of the member `u`. */
export function openRowsAt(u: u32, list: u32): void {
  open(u, list);
  nextMember = NONE;
}

/** The same for the rows between two vertices, the one of higher bin number first. No members need have been found. */
export function openRowsBetween(u: u32, high: u32, w: u32, low: u32, wrongBit: u32): void {
  openRowsAt(u, high << 1);
  only = low;
  other = w;
  wrongWay = wrongBit;
  if (timed) return;
  at = firstTo(low);
  end = firstTo(low + 1);
}

function open(u: u32, list: u32): void {
  own = u;
  at = !timed ? listStart(list) : ruled ? copySeen(0, list) : firstInWindow(list);
  end = ruled ? seenEnd : listStart(list + 1);
  limit = timed && !ruled ? windowTo : NONE;
  barred = list >> 1 == dropHigh ? dropLow : list >> 1 == dropLow ? dropHigh : NONE;
  only = NONE;
  wrongWay = 2;
}

/** In what is left of an untimed list: the first record with at least this neighbor. */
function firstTo(neighbor: u32): usize {
  let from = at;
  for (let count = (end - at) / RECORD; count > 0; count >>= 1) {
    if (load<u32>(from + (count >> 1) * RECORD, 4) < neighbor) from += (count - (count >> 1)) * RECORD;
  }
  return from;
}

/** Reads at most `most` records of the present list, and returns the end of the rows that it wrote. */
function readList(out: usize, most: usize): usize {
  const u = own;
  const keys = sortKeys;
  const stop = at + min(end - at, most * RECORD);
  let last = NONE;
  let w = NONE;
  for (let record = at; record < stop; record += RECORD) {
    const word = load<u32>(record);
    const neighbor = load<u32>(record, 4);
    if (word >= limit) {
      at = end;
      return out;
    }
    if (neighbor != last) {
      last = neighbor;
      if (only != NONE) w = neighbor == only ? other : NONE;
      else w = neighbor != barred && isMarked(marks, neighbor, directed) ? get(locals, neighbor) : NONE;
    }
    if (w == NONE || (word & 1) == wrongWay) continue;
    const cell = timed ? word >> 1 : indexOfRecord(record);
    if (needsTime && isNaN(timeAt(cell))) continue;
    // Which way a row leads cannot be predicted, so there is no branch on it.
    const swap = (u ^ w) & -(word & 1);
    store<u32>(out, keys == 0 ? word >> 1 : get(keys, word >> 1));
    store<u32>(out, w ^ swap, 4);
    store<u32>(out, u ^ swap, 8);
    store<u32>(out, cell, 12);
    out += ROW;
  }
  at = stop;
  return out;
}

/** Writes the next rows to `spare`, and returns their size, which is `enough` bytes unless they are the last. */
export function collectRows(enough: usize): u32 {
  let out = spare;
  for (const full = out + enough; out < full;) {
    if (at < end) out = readList(out, (full - out) / ROW);
    else if (nextMember >= memberCount) break;
    else open(nextMember, get(ordered, nextMember++) << 1);
  }
  return <u32>(out - spare);
}
