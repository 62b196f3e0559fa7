/*
 * The part of the kernel that works inside a bin's shared memory. This is AssemblyScript.
 *
 * A bin numbers its vertices by roughly falling degree. A vertex's half list is its neighbors of lower number, so the
 * half lists of a subgraph's members hold each of its edges once, and none of them is long. A row is
 *   two sizes in bytes | the address of its upper list | packed words | plain entries of the half list
 * An upper list is a size in bytes and the entries of the other neighbors. Only a vertex that hops go through has one.
 * In a directed bin, its arcs that lead only out come first and those that lead only in come last, so that a hop in one
 * direction does not read a hub's arcs in the other.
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
export const OUT: u32 = 1;
export const IN: u32 = 2;
export const NONE: u32 = 0xffffffff;
export const EVEN: u64 = 0x5555555555555555;

export let directed = false;
export let vertexCount: u32 = 0;
export let rows: usize = 0;
export let slotOf: usize = 0;
export let bySlot: usize = 0;
export let excluded: usize = 0;

export let marks: usize = 0;
/** A byte for each vertex, which is 0 between calls. */
export let flags: usize = 0;
export let members: usize = 0;
export let ordered: usize = 0;
/** By vertex: its place in `ordered`, if it is a member. */
export let locals: usize = 0;
export let spare: usize = 0;
export let memberCount: u32 = 0;
/** The two vertices whose edges the subgraph leaves out, or NONE. */
export let dropLow: u32 = NONE;
export let dropHigh: u32 = NONE;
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
  localsAt: usize,
  spareAt: usize,
): void {
  marks = marksAt;
  flags = flagsAt;
  members = membersAt;
  ordered = orderedAt;
  locals = localsAt;
  spare = spareAt;
  memberCount = 0;
  dropLow = dropHigh = NONE;
}

export function wordOf(v: u32, wide: bool): usize {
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

export function mark(bits: usize, v: u32, direction: u32, wide: bool): void {
  const at = bits + wordOf(v, wide);
  store<u64>(at, load<u64>(at) | bitsOf(v, direction, wide));
}

export function unmark(v: u32): void {
  const at = marks + wordOf(v, directed);
  store<u64>(at, load<u64>(at) & ~bitsOf(v, 3, directed));
}

export function isMarked(bits: usize, v: u32, wide: bool): u32 {
  return (<u32>(load<u64>(bits + wordOf(v, wide)) >> (<u64>(wide ? v << 1 : v)))) & 1;
}

/** Keeps hops out of a vertex. It can still be a root. */
export function exclude(v: u32): void {
  mark(excluded, v, 3, directed);
}

export function clearMembers(): void {
  const wide = directed;
  for (let i: u32 = 0; i < memberCount; i++) store<u64>(marks + wordOf(get(members, i), wide), 0);
  memberCount = 0;
}

export function addMember(v: u32): void {
  set(members, memberCount++, v);
  mark(marks, v, 3, directed);
}

export function setMemberCount(count: u32): void {
  memberCount = count;
}

export function dropEdge(a: u32, b: u32): void {
  dropLow = a == b ? NONE : min(a, b);
  dropHigh = a == b ? NONE : max(a, b);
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

export function keepTouched(sum: u32): void {
  touched = sum;
}

export function entryInside(seen: usize, entry: u32, wide: bool): u32 {
  return wide
    ? (load<u8>(seen + (entry >> 4)) >> ((entry >> 1) & 6)) & entry & 3
    : (load<u32>(seen + ((entry >> 7) << 2)) >> (entry >> 2)) & 1;
}
