/*
 * The kernel's walk, which finds a subgraph's members by the steps of extract/walk/steps.ts. It lists them hop by hop,
 * and writes where each hop ends at `levels`.
 */
import {
  EVEN,
  HEADER,
  IN,
  NONE,
  OUT,
  WORD,
  addMember,
  clearMembers,
  directed,
  dropEdge,
  excluded,
  flags,
  isMarked,
  mark,
  marks,
  memberCount,
  members,
  ordered,
  rows,
  setMemberCount,
  spare,
  unmark,
  vertexAt,
  verticesIn,
} from './bin';
import { keepFew, sortTurns } from './fanout';
import { PROBE_COST, choiceList, directionTo, halfList, upperLength, wholeList } from './lists';
import { timed } from './records';
import { isHidden, ruled } from './rules';
import { get, set } from './words';

/** A step is four words. */
const KIND: u32 = 0;
const FOLLOW: u32 = 1;
const TIMES: u32 = 2;
const FANOUT: u32 = 3;
const STEP: usize = 16;

/** The kinds of step, in the order of STEP_KINDS. */
const ALL: u32 = 0;
const FEW: u32 = 1;

let steps: usize = 0;
let stepsEnd: usize = 0;
/** Of all steps together. */
let hops: u32 = 0;
/** Whether there is one step, which adds all neighbors. From a pair's two ends at once it finds what it would from each. */
let isPlain = true;
/** Of the step that is being taken. */
let follow: u32 = 3;
let intersects = false;
let drops = false;
/** Has room for three searches. */
let levels: usize = 0;
let truncated = false;

export function attachShape(
  stepsAt: usize,
  stepCount: u32,
  hopCount: u32,
  intersection: bool,
  drop: bool,
  levelsAt: usize,
): void {
  steps = stepsAt;
  stepsEnd = stepsAt + <usize>stepCount * STEP;
  hops = hopCount;
  isPlain = stepCount == 1 && get(steps, KIND) == ALL;
  follow = get(steps, FOLLOW);
  intersects = intersection;
  drops = drop;
  levels = levelsAt;
}

export function wasTruncated(): bool {
  return truncated;
}

function addEntries(at: usize, end: usize, count: u32, wide: bool): u32 {
  const seen = marks;
  const barred = excluded;
  const list = members;
  const followed = follow;
  for (; at < end; at += 4) {
    const entry = load<u32>(at);
    const w = entry >> 2;
    if ((entry & followed) == 0 || (isMarked(seen, w, wide) | isMarked(barred, w, wide)) != 0) continue;
    mark(seen, w, 3, wide);
    set(list, count++, w);
  }
  return count;
}

function addRow(v: u32, count: u32, wide: bool): u32 {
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
  count = inline.always(addEntries(at, at + load<u32>(row, 4), count, wide));
  const upper = <usize>load<u32>(row, 8);
  const first = upper + 4;
  const last = first + load<u32>(upper);
  let from = wide && follow == IN ? last : first;
  let to = wide && follow == OUT ? first : last;
  while (from > first && (load<u32>(from - 4) & IN) != 0) from -= 4;
  while (to < last && (load<u32>(to) & OUT) != 0) to += 4;
  return inline.always(addEntries(from, to, count, wide));
}

/** Adds the unseen neighbors of `v` after the first `count` members. */
function addNeighbors(v: u32, count: u32): u32 {
  if (timed) return addEntries(spare, choiceList(v, spare), count, directed);
  return directed ? inline.always(addRow(v, count, true)) : inline.always(addRow(v, count, false));
}

/** Takes a step once, from the members from `from` on. Returns how many members there are then. */
function takeStep(step: usize, from: u32, count: u32): u32 {
  const to = count;
  follow = get(step, FOLLOW);
  switch (get(step, KIND)) {
    case ALL:
      for (; from < to; from++) count = addNeighbors(get(members, from), count);
      break;
    case FEW: {
      const fanout = get(step, FANOUT);
      if (to - from > 1) sortTurns(from, to);
      for (; from < to; from++) {
        const before = count;
        count = addNeighbors(get(members, from), count);
        if (count - before <= fanout) continue;
        keepFew(get(members, from), before, count, fanout);
        count = before + fanout;
        truncated = true;
      }
    }
  }
  return count;
}

/** Takes all steps from the present members, but the first not to `barred`. Returns how many ends it wrote. */
function expand(ends: usize, barred: u32): u32 {
  let count = memberCount;
  let from: u32 = 0;
  let hop: u32 = 1;
  set(ends, 0, count);
  if (barred != NONE) mark(marks, barred, 3, directed);
  for (let step = steps; step < stepsEnd; step += STEP) {
    for (let left = get(step, TIMES); left > 0 && from < count; left--) {
      const to = count;
      count = takeStep(step, from, count);
      from = to;
      if (hop == 1 && barred != NONE) unmark(barred);
      set(ends, hop++, count);
    }
  }
  setMemberCount(count);
  return hop;
}

export function findRoot(root: u32): u32 {
  truncated = false;
  clearMembers();
  addMember(root);
  expand(levels, NONE);
  return memberCount;
}

/** One end of a pair, as a root by itself. */
export function findEnd(root: u32, other: u32): u32 {
  truncated = false;
  clearMembers();
  addMember(root);
  expand(levels, drops && hops > 0 && other != root ? other : NONE);
  dropEdge(root, drops && isMarked(marks, other, directed) ? other : root);
  return memberCount;
}

export function findPair(a: u32, b: u32): u32 {
  if (drops) dropEdge(a, b);
  if (a == b) return findRoot(a);
  truncated = false;
  clearMembers();
  if (hops > 0 && (!isPlain || (intersects && hops > 1))) {
    combineSides(a, b);
    return memberCount;
  }
  addMember(a);
  addMember(b);
  // A union is one search from both ends, in which the edge between them plays no part.
  if (intersects && hops == 1) addCommon(max(a, b), min(a, b));
  else expand(levels, NONE);
  return memberCount;
}

/** Adds the neighbors that two members share. The `large` one has the lower number, and so about the greater degree. */
function addCommon(small: u32, large: u32): void {
  const middle = wholeList(small, spare);
  const probes = upperLength(large) / PROBE_COST > <u32>((middle - spare) >> 2);
  const end = middle == spare ? middle : probes ? halfList(large, middle) : wholeList(large, middle);
  const bytes = flags;
  const list = members;
  const followed = follow;
  // The large one's entries are looked up among the flags without a branch, since a match cannot be predicted.
  for (let at = spare; at < middle; at += 4)
    store<u8>(bytes + (load<u32>(at) >> 2), u32((load<u32>(at) & followed) != 0) * followed);
  let count: u32 = 2;
  for (let at = middle; at < end; at += 4) {
    const entry = load<u32>(at);
    set(list, count, entry >> 2);
    count += u32((load<u8>(bytes + (entry >> 2)) & entry) != 0);
  }
  const backwards = followed == 3 ? 3 : followed ^ 3;
  for (let at = spare; at < middle; at += 4) {
    const w = load<u32>(at) >> 2;
    if (probes && w > large && load<u8>(bytes + w) != 0 && (directionTo(w, large) & backwards) != 0)
      set(list, count++, w);
    store<u8>(bytes + w, 0);
  }
  for (let i: u32 = 2; i < count; i++) if (!isMarked(excluded, get(list, i), directed)) addMember(get(list, i));
  set(levels, 0, 2);
  set(levels, 1, memberCount);
}

/** Searches from one end of a pair, and copies what it finds to `list`. Returns how many ends it wrote. */
function searchSide(root: u32, other: u32, list: usize, ends: usize): u32 {
  clearMembers();
  addMember(root);
  // As an end it has its rows, but the search must no more go through it than through a vertex that fails the filter.
  const hidden = ruled && other != root && isHidden(other);
  if (hidden) mark(marks, other, 3, directed);
  const depth = expand(ends, drops && !hidden ? other : NONE);
  if (hidden) unmark(other);
  for (let i: u32 = 0; i < memberCount; i++) set(list, i, get(members, i));
  return depth;
}

/** A member's hop is its distance from the nearer end. The flags say which vertices are still to be listed. */
function combineSides(a: u32, b: u32): void {
  const endsOfA = levels + ((<usize>(hops + 1)) << 2);
  const endsOfB = endsOfA + ((<usize>(hops + 1)) << 2);
  const depthOfA = searchSide(a, b, ordered, endsOfA);
  const countOfA = memberCount;
  const depthOfB = searchSide(b, a, spare, endsOfB);
  for (let i: u32 = 0; i < countOfA; i++) {
    store<u8>(flags + get(ordered, i), intersects ? isMarked(marks, get(ordered, i), directed) : 1);
  }
  if (!intersects) for (let i: u32 = 0; i < memberCount; i++) store<u8>(flags + get(spare, i), 1);
  store<u8>(flags + a, 1);
  store<u8>(flags + b, 1);
  clearMembers();
  for (let hop: u32 = 0; hop < max(depthOfA, depthOfB); hop++) {
    if (hop < depthOfA) addFlagged(ordered, endsOfA, hop);
    if (hop < depthOfB) addFlagged(spare, endsOfB, hop);
    set(levels, hop, memberCount);
  }
}

function addFlagged(list: usize, ends: usize, hop: u32): void {
  for (let i: u32 = hop == 0 ? 0 : get(ends, hop - 1); i < get(ends, hop); i++) {
    const v = get(list, i);
    if (load<u8>(flags + v) == 0) continue;
    store<u8>(flags + v, 0);
    addMember(v);
  }
}

/** Makes a listed set of vertices the members. Its roots come first. */
export function adopt(list: usize, count: u32, rootCount: u32): void {
  if (drops) dropEdge(get(list, 0), get(list, rootCount - 1));
  clearMembers();
  for (let i: u32 = 0; i < count; i++) addMember(get(list, i));
}
