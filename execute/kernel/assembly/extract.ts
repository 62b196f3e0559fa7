/*
 * The part of the kernel that numbers a subgraph's members, and copies their edges out of the bin for `local.ts`.
 */
import {
  AHEAD,
  HEADER,
  WORD,
  bySlot,
  directed,
  dropHigh,
  dropLow,
  entryInside,
  isMarked,
  locals,
  mark,
  marks,
  memberCount,
  members,
  ordered,
  rows,
  slotOf,
  spare,
  touchRows,
  unmark,
  vertexAt,
  vertexCount,
  verticesIn,
} from './bin';
import { halfList } from './lists';
import { mirror } from './mirror';
import { timed, touchRecords } from './records';
import { get, set } from './words';

let nextToCollect: u32 = 0;

/** Fills `ordered` with the members: the roots, then the rest in input order. `locals` is its inverse. */
export function order(rootCount: u32): void {
  const length = memberCount - rootCount;
  const target = ordered + ((<usize>rootCount) << 2);
  for (let i: u32 = 0; i < rootCount; i++) set(ordered, i, get(members, i));
  let keys = target;
  if (length <= 48) {
    for (let i: u32 = 0; i < length; i++) {
      const key = get(slotOf, get(members, rootCount + i));
      let j = i;
      for (; j > 0 && get(keys, j - 1) > key; j--) set(keys, j, get(keys, j - 1));
      set(keys, j, key);
    }
  } else {
    for (let i: u32 = 0; i < length; i++) set(keys, i, get(slotOf, get(members, rootCount + i)));
    const starts = spare;
    let other = spare + 1024;
    for (let shift: u32 = 0; shift < 32 - clz(vertexCount); shift += 8) {
      for (let digit: u32 = 0; digit < 128; digit++) store<u64>(starts + ((<usize>digit) << 3), 0);
      for (let i: u32 = 0; i < length; i++) {
        const digit = (get(keys, i) >> shift) & 255;
        set(starts, digit, get(starts, digit) + 1);
      }
      for (let digit: u32 = 0, sum: u32 = 0; digit < 256; digit++) {
        const size = get(starts, digit);
        set(starts, digit, sum);
        sum += size;
      }
      for (let i: u32 = 0; i < length; i++) {
        const key = get(keys, i);
        const place = get(starts, (key >> shift) & 255);
        set(starts, (key >> shift) & 255, place + 1);
        set(other, place, key);
      }
      const filled = other;
      other = keys;
      keys = filled;
    }
  }
  for (let i: u32 = 0; i < length; i++) set(target, i, get(bySlot, get(keys, i)));
  for (let i: u32 = 0; i < memberCount; i++) set(locals, get(ordered, i), i);
  nextToCollect = 0;
}

/** Writes the entries of a half list that stay inside the subgraph at `out`, and returns their end. */
function entriesInside(v: u32, out: usize, wide: bool): usize {
  const seen = marks;
  const row = <usize>get(rows, v);
  let at = row + HEADER;
  for (const end = at + load<u32>(row); at < end; at += WORD) {
    const word = <usize>load<u32>(at);
    const inside = load<u64>(at, 4) & load<u64>(seen + word);
    for (let left = verticesIn(inside, wide); left != 0; left &= left - 1, out += 4) {
      const bit = ctz(left);
      store<u32>(out, (vertexAt(word, <u32>bit, wide) << 2) | (wide ? (<u32>(inside >> bit)) & 3 : 3));
    }
  }
  for (const end = at + load<u32>(row, 4); at < end; at += 4) {
    const entry = load<u32>(at);
    store<u32>(out, entry);
    out += (<usize>u32(inline.always(entryInside(seen, entry, wide)) != 0)) << 2;
  }
  return out;
}

function entriesInWindow(v: u32, out: usize): usize {
  for (let at = out, end = halfList(v, at); at < end; at += 4) {
    const entry = load<u32>(at);
    store<u32>(out, entry);
    out += (<usize>isMarked(marks, entry >> 2, directed)) << 2;
  }
  return out;
}

function collectSome(enough: usize, wide: bool): usize {
  let out = spare;
  let i = nextToCollect;
  if (timed && i == 0) touchRecords(0);
  for (; i < memberCount && out - spare < enough; i++) {
    const member = ordered + ((<usize>i) << 2);
    if (!timed && ((member - ordered) & (AHEAD - 1)) == 0)
      inline.always(touchRows(member, ordered + ((<usize>memberCount) << 2)));
    const v = load<u32>(member);
    const first = out + 4;
    if (v == dropHigh) unmark(dropLow);
    out = timed ? entriesInWindow(v, first) : inline.always(entriesInside(v, first, wide));
    if (v == dropHigh) mark(marks, dropLow, 3, wide);
    store<u32>(first - 4, <u32>(out - first));
    for (let at = first; at < out; at += 4) {
      const w = get(locals, load<u32>(at) >> 2);
      store<u32>(at, wide ? (w << 2) | (load<u32>(at) & 3) : w);
    }
  }
  nextToCollect = i;
  return out - spare;
}

/**
 * Writes to `spare` for the next members in order, until it holds `enough` bytes, and returns their size: 0 at the end.
 * Each member gets a size in bytes, and the part of its half list that stays inside the subgraph, with local numbers:
 * as entries if the bin is directed, else as plain vertices.
 */
export function collect(enough: usize): u32 {
  return <u32>(directed ? inline.always(collectSome(enough, true)) : inline.always(collectSome(enough, false)));
}

/**
 * In place of `collect`, for a small subgraph of an undirected bin without times: writes its adjacency matrix, with a row of 64-bit
 * words for each member in order. Returns the number of edges.
 */
export function fillMatrix(matrix: usize): u32 {
  const localOf = locals;
  const stride: u32 = ((memberCount + 63) >> 6) << 3;
  for (let at = matrix, end = matrix + memberCount * stride; at < end; at += 8) store<u64>(at, 0);
  // Past so many edges, the rest go into one row each, and the matrix is mirrored as a whole. That pays only if the
  // rows so far have had an edge for each of their bytes.
  const dense: u32 = memberCount > 128 ? (stride * stride) >> 1 : u32.MAX_VALUE;
  let edges: u32 = 0;
  let isHalf = false;
  for (let u: u32 = 0; u < memberCount; u++) {
    if (((u << 2) & (<u32>(AHEAD - 1))) == 0)
      inline.always(touchRows(ordered + (u << 2), ordered + (memberCount << 2)));
    const v = get(ordered, u);
    if (v == dropHigh) unmark(dropLow);
    const end = inline.always(entriesInside(v, spare, false));
    if (v == dropHigh) mark(marks, dropLow, 3, false);
    if (edges > dense && edges > u * stride) isHalf = true;
    if (isHalf) addToRow(matrix + u * stride, stride, spare, end);
    else
      for (let at = spare; at < end; at += 4) inline.always(join(matrix, stride, u, get(localOf, load<u32>(at) >> 2)));
    edges += <u32>((end - spare) >> 2);
  }
  if (isHalf) mirror(matrix, memberCount, stride, spare);
  return edges;
}

/** Sets a row's bits for some entries. A byte for each bit, after the entries, spares reading the row for each. */
function addToRow(row: usize, stride: u32, from: usize, end: usize): void {
  const localOf = locals;
  for (let i: u32 = 0; i < stride << 3; i += 16) v128.store(end + i, i8x16.splat(0));
  for (let at = from; at < end; at += 4) store<u8>(end + get(localOf, load<u32>(at) >> 2), 255);
  for (let i: u32 = 0; i < stride; i += 2)
    store<u16>(row + i, load<u16>(row + i) | (<u16>i8x16.bitmask(v128.load(end + (i << 3)))));
}

function join(matrix: usize, stride: u32, u: u32, w: u32): void {
  set(matrix + u * stride, w >> 5, get(matrix + u * stride, w >> 5) | (1 << w));
  set(matrix + w * stride, u >> 5, get(matrix + w * stride, u >> 5) | (1 << u));
}
