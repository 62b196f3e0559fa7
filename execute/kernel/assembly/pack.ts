/*
 * The part of the kernel that packs adjacency lists into the rows that bin.ts describes.
 */
import { HEADER, IN, OUT, WORD, directed, mark, marks, members, ordered, rows, verticesIn, wordOf } from './bin';
import { get, set } from './words';

/** A vertex with so many neighbors is in so many subgraphs that its row had better be near others like it. */
const BUSY: u32 = 64;

/** Of the list that was last split, whose entries are in `members` and `ordered`. */
let lowerCount: u32 = 0;
let upperCount: u32 = 0;

/** The free bytes for the rows of busy vertices, and for all else. */
let busyAt: usize = 0;
let busyEnd: usize = 0;
let restAt: usize = 0;
let restEnd: usize = 0;
/** What `packLists` last stopped for. */
let lacksBusy = false;
let lacking: u32 = 0;

/** With a `table`, as in vertex-numbers.ts, the entries have the graph's numbers. Negative ones lead out of the bin. */
function split(v: u32, list: usize, length: u32, table: usize): void {
  const lowers = members;
  const uppers = ordered;
  let lower: u32 = 0;
  let upper: u32 = 0;
  // Each entry is written to both lists and kept by at most one, since a branch here is mispredicted half the time.
  for (let i: u32 = 0; i < length; i++) {
    let entry = get(list, i);
    if (table != 0) entry = (((get(table, entry >> 2) >> 1) - 1) << 2) | (entry & 3);
    set(lowers, lower, entry);
    set(uppers, upper, entry);
    lower += u32(entry >> 2 < v);
    upper += u32(i32(entry) >> 2 > i32(v));
  }
  lowerCount = lower;
  upperCount = upper;
}

/** Makes a row of the lower entries, with no upper list yet, and returns its end. */
function writeRow(v: u32, row: usize): usize {
  const wide = directed;
  const count = lowerCount;
  for (let i: u32 = 0; i < count; i++) mark(marks, get(members, i) >> 2, get(members, i) & 3, wide);
  let at = row + HEADER;
  let plainCount: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const entry = get(members, i);
    const word = wordOf(entry >> 2, wide);
    const mask = load<u64>(marks + word);
    if (popcnt(verticesIn(mask, wide)) >= 3) {
      store<u32>(at, <u32>word);
      store<u64>(at, mask, 4);
      store<u64>(marks + word, 0);
      at += WORD;
    } else if (mask != 0) {
      set(members, plainCount++, entry);
    }
  }
  store<u32>(row, <u32>(at - row - HEADER));
  store<u32>(row, plainCount << 2, 4);
  for (let i: u32 = 0; i < plainCount; i++, at += 4) {
    store<u32>(at, get(members, i));
    store<u64>(marks + wordOf(get(members, i) >> 2, wide), 0);
  }
  store<u32>(row, 0, 8);
  set(rows, v, <u32>row);
  return at;
}

/** Gives `row` an upper list of the upper entries, and returns its size. */
function addUpper(row: usize, list: usize): u32 {
  store<u32>(row, <u32>list, 8);
  return writeUpper(list, upperCount);
}

/** Turns the list at `row` into a row, with an upper list after it if the vertex is inner. Returns their size. */
export function packRow(v: u32, inner: bool, row: usize, length: u32): u32 {
  inline.always(split(v, row, length, 0));
  const end = writeRow(v, row);
  return <u32>(end - row) + (inner ? addUpper(row, end) : 0);
}

/** Call this before the first `packLists` of a bin. */
export function forgetRoom(): void {
  busyAt = busyEnd = restAt = restEnd = 0;
}

/** How many bytes `packLists` needs from `giveRoom` to go on. */
export function roomLacking(): u32 {
  return lacking;
}

export function giveRoom(at: usize, bytes: usize): void {
  if (lacksBusy) {
    busyAt = at;
    busyEnd = at + bytes;
  } else {
    restAt = at;
    restEnd = at + bytes;
  }
}

/**
 * Packs the lists `from` to `to` of those that start with the graph's vertex `first`. Their `offsets` are followed by
 * their entries. Returns how far it got before it ran out of room.
 */
export function packLists(table: usize, first: u32, offsets: usize, from: u32, to: u32): u32 {
  const entries = offsets + ((<usize>(to + 1)) << 2);
  for (let i = from; i < to; i++) {
    const number = get(table, first + i);
    const v = (number >> 1) - 1;
    const length = get(offsets, i + 1) - get(offsets, i);
    inline.always(split(v, entries + ((<usize>(get(offsets, i) - get(offsets, 0))) << 2), length, table));
    const isBusy = length >= BUSY;
    const rowBytes = <u32>HEADER + (lowerCount << 2);
    lacksBusy = isBusy && rowBytes > <u32>(busyEnd - busyAt);
    lacking = lacksBusy ? rowBytes : (isBusy ? 0 : rowBytes) + 4 + (upperCount << 2);
    if (lacksBusy || lacking > <u32>(restEnd - restAt)) return i;
    const row = isBusy ? busyAt : restAt;
    if (isBusy) busyAt = writeRow(v, row);
    else restAt = writeRow(v, row);
    if (number & 1) restAt += addUpper(row, restAt);
  }
  return to;
}

/** Gives a row that is packed already the upper part of the entries at `list + 4`. Returns the upper list's size. */
export function packUpper(v: u32, list: usize, length: u32): u32 {
  let kept: u32 = 0;
  for (let i: u32 = 0; i < length; i++) {
    const entry = get(list + 4, i);
    set(ordered, kept, entry);
    kept += u32(i32(entry) >> 2 > i32(v));
  }
  store<u32>(<usize>get(rows, v), <u32>list, 8);
  return writeUpper(list, kept);
}

/** Makes an upper list of the first entries in `ordered`, and returns its size. */
function writeUpper(list: usize, count: u32): u32 {
  store<u32>(list, count << 2);
  const entries = list + 4;
  if (!directed) {
    for (let i: u32 = 0; i < count; i++) set(entries, i, get(ordered, i));
    return 4 + (count << 2);
  }
  let nextOut: u32 = 0;
  let nextBoth: u32 = 0;
  let nextIn = count;
  for (let i: u32 = 0; i < count; i++) nextBoth += u32((get(ordered, i) & 3) == OUT);
  for (let i: u32 = 0; i < count; i++) {
    const entry = get(ordered, i);
    const way = entry & 3;
    nextIn -= u32(way == IN);
    set(entries, select<u32>(nextOut, select<u32>(nextIn, nextBoth, way == IN), way == OUT), entry);
    nextOut += u32(way == OUT);
    nextBoth += u32(way == 3);
  }
  return 4 + (count << 2);
}
