/*
 * The part of the kernel that numbers a subgraph's members, and copies their edges out of the bin for `local.ts`.
 */
import {
  AHEAD,
  HEADER,
  WORD,
  bySlot,
  directed,
  entryInside,
  isMarked,
  marks,
  memberCount,
  members,
  ordered,
  rows,
  slotOf,
  spare,
  touchRows,
  vertexAt,
  vertexCount,
  verticesIn,
} from './bin';
import { get, set } from './words';

let nextToCollect: u32 = 0;

/** Fills `ordered` with the members: the roots, then the rest in input order. */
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
  nextToCollect = 0;
}

function collectSome(enough: usize, wide: bool): usize {
  const seen = marks;
  let out = spare;
  let i = nextToCollect;
  for (; i < memberCount && out - spare < enough; i++) {
    const member = ordered + ((<usize>i) << 2);
    if (((member - ordered) & (AHEAD - 1)) == 0)
      inline.always(touchRows(member, ordered + ((<usize>memberCount) << 2)));
    const v = load<u32>(member);
    const row = <usize>get(rows, v);
    const head = out;
    out += 8;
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
      out += (<usize>isMarked(seen, entry >> 2, wide)) << 2;
    }
    store<u32>(head, v);
    store<u32>(head, <u32>(out - head - 8), 4);
  }
  nextToCollect = i;
  return out - spare;
}

/**
 * Writes records to `spare` for the next members in order, until it holds `enough` bytes, and returns their size: 0
 * at the end. A record is a vertex, a size in bytes, and the entries of its half list that stay inside the subgraph.
 */
export function collect(enough: usize): u32 {
  return <u32>(directed ? inline.always(collectSome(enough, true)) : inline.always(collectSome(enough, false)));
}

/**
 * In place of `collect`, for a small subgraph of an undirected bin: writes its adjacency matrix, with a row of 64-bit
 * words for each member in order. Returns the number of edges.
 */
export function fillMatrix(matrix: usize): u32 {
  const seen = marks;
  const localOf = spare;
  const found = spare + (vertexCount << 2);
  const stride: u32 = ((memberCount + 63) >> 6) << 3;
  for (let at = matrix, end = matrix + memberCount * stride; at < end; at += 8) store<u64>(at, 0);
  for (let u: u32 = 0; u < memberCount; u++) set(localOf, get(ordered, u), u);
  let edges: u32 = 0;
  for (let u: u32 = 0; u < memberCount; u++) {
    if (((u << 2) & (<u32>(AHEAD - 1))) == 0)
      inline.always(touchRows(ordered + (u << 2), ordered + (memberCount << 2)));
    const row = <usize>get(rows, get(ordered, u));
    let at = row + HEADER;
    let out = found;
    for (const end = at + load<u32>(row); at < end; at += WORD) {
      const word = <usize>load<u32>(at);
      for (let left = load<u64>(at, 4) & load<u64>(seen + word); left != 0; left &= left - 1, out += 4) {
        store<u32>(out, vertexAt(word, <u32>ctz(left), false));
      }
    }
    for (const end = at + load<u32>(row, 4); at < end; at += 4) {
      const entry = load<u32>(at);
      store<u32>(out, entry >> 2);
      out += (<usize>inline.always(entryInside(seen, entry, false))) << 2;
    }
    for (at = found; at < out; at += 4) inline.always(join(matrix, stride, u, get(localOf, load<u32>(at))));
    edges += <u32>((out - found) >> 2);
  }
  return edges;
}

function join(matrix: usize, stride: u32, u: u32, w: u32): void {
  set(matrix + u * stride, w >> 5, get(matrix + u * stride, w >> 5) | (1 << w));
  set(matrix + w * stride, u >> 5, get(matrix + w * stride, u >> 5) | (1 << u));
}
