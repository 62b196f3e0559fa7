/*
 * The part of the kernel that works inside a bin's shared memory. This is AssemblyScript.
 *
 * A bin numbers its vertices by roughly falling degree. A vertex's half list is its neighbors of lower number, so the
 * half lists of a subgraph's members hold each of its edges once, and none of them is long. A row is
 *   three sizes in bytes | packed words | plain entries of the half list | entries of the other neighbors, if hops need them
 * A packed word is a 4-byte offset into the marks and a 64-bit mask, used where it stands for three entries or more.
 * Marks and masks have one bit for each vertex, or two (out, in) in a directed bin.
 *
 * Each thread has its own instance, and so its own globals. Nothing here may use static data or the heap.
 */
import { get, set } from './words';

export const HEADER: usize = 12;
export const WORD: usize = 12;
/** In bytes of a list of vertices. */
export const AHEAD: usize = 128;
const EVEN: u64 = 0x5555555555555555;

export let directed = false;
export let vertexCount: u32 = 0;
export let rows: usize = 0;
export let slotOf: usize = 0;
export let bySlot: usize = 0;
let excluded: usize = 0;

export let marks: usize = 0;
/** A byte for each vertex, which is 0 except while pairs are counted. */
export let flags: usize = 0;
export let members: usize = 0;
export let ordered: usize = 0;
export let spare: usize = 0;
export let memberCount: u32 = 0;
/** Exported so that the loads which set it are not optimized away. */
export let touched: u32 = 0;

export function attachBin(
  isDirected: bool,
  count: u32,
  rowsAt: usize,
  slotOfAt: usize,
  bySlotAt: usize,
  excludedAt: usize,
): void {
  directed = isDirected;
  vertexCount = count;
  rows = rowsAt;
  slotOf = slotOfAt;
  bySlot = bySlotAt;
  excluded = excludedAt;
}

/** The marks and flags must be clear. */
export function attachScratch(
  marksAt: usize,
  flagsAt: usize,
  membersAt: usize,
  orderedAt: usize,
  spareAt: usize,
): void {
  marks = marksAt;
  flags = flagsAt;
  members = membersAt;
  ordered = orderedAt;
  spare = spareAt;
  memberCount = 0;
}

function wordOf(v: u32, wide: bool): usize {
  return (<usize>(wide ? v >> 5 : v >> 6)) << 3;
}

function bitsOf(v: u32, direction: u32, wide: bool): u64 {
  return wide ? u64(direction) << u64(v << 1) : u64(1) << u64(v);
}

/** One bit for each vertex that a mask names. */
export function verticesIn(mask: u64, wide: bool): u64 {
  return wide ? (mask | (mask >> 1)) & EVEN : mask;
}

export function vertexAt(word: usize, bit: u32, wide: bool): u32 {
  return wide ? ((<u32>word) << 2) + (bit >> 1) : ((<u32>word) << 3) + bit;
}

function mark(bits: usize, v: u32, direction: u32, wide: bool): void {
  const at = bits + wordOf(v, wide);
  store<u64>(at, load<u64>(at) | bitsOf(v, direction, wide));
}

export function isMarked(bits: usize, v: u32, wide: bool): u32 {
  return (<u32>(load<u64>(bits + wordOf(v, wide)) >> (<u64>(wide ? v << 1 : v)))) & 1;
}

/** Keeps hops out of a vertex. It can still be a root. */
export function exclude(v: u32): void {
  mark(excluded, v, 3, directed);
}

/**
 * Turns the list at `row`, whose entries are negative for vertices outside the bin, into a row. Returns its size. Only an
 * inner vertex keeps more than its half list.
 */
export function packRow(v: u32, inner: bool, row: usize, length: u32): u32 {
  const wide = directed;
  let lowerCount: u32 = 0;
  let upperCount: u32 = 0;
  // Each entry is written to both lists and kept by at most one, since a branch here is mispredicted half the time.
  for (let i: u32 = 0; i < length; i++) {
    const entry = get(row, i);
    set(members, lowerCount, entry);
    set(ordered, upperCount, entry);
    lowerCount += u32(entry >> 2 < v);
    upperCount += u32(i32(entry) >> 2 > i32(v));
  }
  if (!inner) upperCount = 0;
  for (let i: u32 = 0; i < lowerCount; i++) mark(marks, get(members, i) >> 2, get(members, i) & 3, wide);
  let at = row + HEADER;
  let plainCount: u32 = 0;
  for (let i: u32 = 0; i < lowerCount; i++) {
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
  store<u32>(row, upperCount << 2, 8);
  for (let i: u32 = 0; i < plainCount; i++, at += 4) {
    store<u32>(at, get(members, i));
    store<u64>(marks + wordOf(get(members, i) >> 2, wide), 0);
  }
  for (let i: u32 = 0; i < upperCount; i++, at += 4) store<u32>(at, get(ordered, i));
  set(rows, v, <u32>row);
  return <u32>(at - row);
}

function clearMarks(): void {
  const wide = directed;
  for (let i: u32 = 0; i < memberCount; i++) store<u64>(marks + wordOf(get(members, i), wide), 0);
}

/** Makes a listed set of vertices the members. */
export function adopt(list: usize, count: u32): void {
  clearMarks();
  for (let i: u32 = 0; i < count; i++) {
    set(members, i, get(list, i));
    mark(marks, get(list, i), 3, directed);
  }
  memberCount = count;
}

function visit(v: u32, follow: u32, count: u32, wide: bool): u32 {
  const row = <usize>get(rows, v);
  const followed: u64 = wide ? EVEN * follow : ~(<u64>0);
  const seen = marks;
  const barred = excluded;
  const list = members;
  let at = row + HEADER;
  for (const end = at + load<u32>(row); at < end; at += WORD) {
    const word = <usize>load<u32>(at);
    const before = load<u64>(seen + word);
    let fresh = verticesIn(load<u64>(at, 4) & followed & ~before & ~load<u64>(barred + word), wide);
    store<u64>(seen + word, before | (wide ? fresh * 3 : fresh));
    for (; fresh != 0; fresh &= fresh - 1) set(list, count++, vertexAt(word, <u32>ctz(fresh), wide));
  }
  for (const end = at + load<u32>(row, 4) + load<u32>(row, 8); at < end; at += 4) {
    const entry = load<u32>(at);
    const w = entry >> 2;
    if ((entry & follow) == 0 || (isMarked(seen, w, wide) | isMarked(barred, w, wide)) != 0) continue;
    mark(seen, w, 3, wide);
    set(list, count++, w);
  }
  return count;
}

/** Makes the vertices within `hops` of a root the members, and writes where each hop's end at `levels`. */
export function expand(root: u32, hops: u32, follow: u32, levels: usize): u32 {
  clearMarks();
  set(members, 0, root);
  mark(marks, root, 3, directed);
  let count: u32 = 1;
  set(levels, 0, 1);
  for (let hop: u32 = 1, from: u32 = 0; hop <= hops && from < count; hop++) {
    for (const to = count; from < to; from++) {
      const v = get(members, from);
      count = directed ? inline.always(visit(v, follow, count, true)) : inline.always(visit(v, 3, count, false));
    }
    set(levels, hop, count);
  }
  return (memberCount = count);
}

/**
 * Touches the rows of up to AHEAD vertices. These loads do not wait on each other, so their cache misses overlap,
 * which they cannot do between the loops that then read each row. WebAssembly has no prefetch instruction.
 */
export function touchRows(from: usize, last: usize): void {
  let sum: u32 = 0;
  for (const end = min(last, from + AHEAD); from < end; from += 4) {
    const row = <usize>get(rows, load<u32>(from));
    sum += load<u32>(row) + load<u32>(row, 64);
  }
  touched = sum;
}

export function entryInside(seen: usize, entry: u32, wide: bool): u32 {
  return wide
    ? (load<u8>(seen + (entry >> 4)) >> ((entry >> 1) & 6)) & entry & 3
    : (load<u32>(seen + ((entry >> 7) << 2)) >> (entry >> 2)) & 1;
}
