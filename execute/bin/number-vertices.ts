import { pick } from '../../lib/base/arrays.js';
import type { VertexNumbers } from './vertex-numbers.js';

/** By vertex of the graph. A bin numbers its vertices by rank, and their slots follow their positions. */
interface Orders {
  rank: Uint32Array;
  position: Uint32Array;
}

interface Slots {
  /** By slot. These are kept where the addresses of the packed rows will be. */
  positions: Uint32Array;
  /** By bin number. */
  slots: Uint32Array;
  /** By slot: the bin number. */
  members: Uint32Array;
}

/** Numbers a bin that holds only `vertices`. */
export function numberSome(
  vertices: Uint32Array,
  { rank, position }: Orders,
  numbers: VertexNumbers,
  { positions, slots, members }: Slots,
): void {
  const count = vertices.length;
  numbers.sort(vertices, rank, slots);
  numbers.sort(vertices, position, positions);
  for (let i = 0; i < count; i++) numbers.add(slots[i], i);
  for (let slot = 0; slot < count; slot++) slots[(members[slot] = numbers.of(positions[slot]))] = slot;
  pick(position, positions.subarray(0, count), positions);
}

/** Numbers a bin that holds the whole graph. `inner` is 1 if hops go through every vertex, and otherwise 0. */
export function numberAll(
  { rank, position }: Orders,
  numbers: VertexNumbers,
  inner: number,
  { positions, slots, members }: Slots,
): void {
  for (let v = 0; v < numbers.table.length; v++) {
    numbers.add(v, rank[v], inner);
    slots[rank[v]] = position[v];
    members[position[v]] = rank[v];
    positions[v] = v;
  }
}
