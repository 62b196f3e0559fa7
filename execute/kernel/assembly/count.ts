/*
 * The part of the kernel that counts a subgraph's edges, from its members' half lists.
 */
import {
  AHEAD,
  HEADER,
  WORD,
  directed,
  entryInside,
  flags,
  marks,
  memberCount,
  members,
  rows,
  touchRows,
  verticesIn,
} from './bin';
import { get } from './words';

let arcCount: u64 = 0;

function flagMembers(value: u8): void {
  const bytes = flags;
  for (let at = members, last = at + ((<usize>memberCount) << 2); at < last; at += 4)
    store<u8>(bytes + load<u32>(at), value);
}

/** Looking a byte up takes half the instructions that a bit of the marks does. */
function flagOf(bytes: usize, entry: u32): u32 {
  return load<u8>(bytes + (entry >> 2));
}

function count(wide: bool): u64 {
  const seen = marks;
  const bytes = flags;
  const table = rows;
  let pairs: u64 = 0;
  let arcs: u64 = 0;
  for (let member = members, last = member + ((<usize>memberCount) << 2); member < last; member += 4) {
    if (((member - members) & (AHEAD - 1)) == 0) inline.always(touchRows(member, last));
    const row = <usize>get(table, load<u32>(member));
    let at = row + HEADER;
    for (const end = at + load<u32>(row); at < end; at += WORD) {
      const inside = load<u64>(at, 4) & load<u64>(seen + load<u32>(at));
      pairs += popcnt(verticesIn(inside, wide));
      if (wide) arcs += popcnt(inside);
    }
    const end = at + load<u32>(row, 4);
    let plain: u32 = 0;
    if (wide) {
      for (; at < end; at += 4) {
        const inside = inline.always(entryInside(seen, load<u32>(at), true));
        plain += u32(inside != 0);
        arcs += popcnt(inside);
      }
    } else {
      for (; at + 12 < end; at += 16) {
        plain += inline.always(flagOf(bytes, load<u32>(at))) + inline.always(flagOf(bytes, load<u32>(at, 4)));
        plain += inline.always(flagOf(bytes, load<u32>(at, 8))) + inline.always(flagOf(bytes, load<u32>(at, 12)));
      }
      for (; at < end; at += 4) plain += inline.always(flagOf(bytes, load<u32>(at)));
    }
    pairs += plain;
  }
  arcCount = wide ? arcs : pairs;
  return pairs;
}

/** The number of pairs of members that an edge joins. */
export function countPairs(): f64 {
  if (directed) return <f64>inline.always(count(true));
  flagMembers(1);
  const pairs = inline.always(count(false));
  flagMembers(0);
  return <f64>pairs;
}

/** The arcs that the last `countPairs` met. */
export function countedArcs(): f64 {
  return <f64>arcCount;
}
