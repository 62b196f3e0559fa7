import type { BinContents } from '../../extract/plan-file.js';
import { pick, sortedOrder } from '../../lib/arrays.js';

/** A bin numbers its vertices by rank. Their slots are in input order. */
export interface Numbering {
  /** By vertex of the graph: `(bin number + 1) << 1 | inner`, or 0 if the bin lacks it. */
  numbers: Uint32Array;
  /** By bin number: the slot. */
  slots: Uint32Array;
  /** By slot: the bin number. */
  members: Uint32Array;
}

/** By vertex of the graph. */
interface Orders {
  rank: Uint32Array;
  position: Uint32Array;
}

/** Fills in a numbering, whose `numbers` start as 0. Returns the vertices' positions, by slot. */
export function numberVertices({ vertices, inner }: BinContents, orders: Orders, numbering: Numbering): Uint32Array {
  const { numbers, slots, members } = numbering;
  if (inner.length === numbers.length) {
    numberAll(orders, numbering);
    return vertices;
  }
  const byRank = sortedOrder(orders.rank, vertices.slice());
  for (let i = 0; i < byRank.length; i++) numbers[byRank[i]] = (i + 1) << 1;
  for (let i = 0; i < inner.length; i++) numbers[inner[i]] |= 1;
  const bySlot = sortedOrder(orders.position, vertices.slice());
  renumber(bySlot, numbers, members);
  invert(members, slots);
  return pick(orders.position, bySlot, bySlot);
}

/** Turns vertices of the graph into bin numbers. */
export function renumber(vertices: Uint32Array, numbers: Uint32Array, into: Uint32Array): void {
  for (let i = 0; i < vertices.length; i++) into[i] = (numbers[vertices[i]] >>> 1) - 1;
}

/** With every vertex in the bin, ranks are the bin numbers and positions are the slots. */
function numberAll({ rank, position }: Orders, { numbers, slots, members }: Numbering): void {
  for (let v = 0; v < numbers.length; v++) {
    numbers[v] = ((rank[v] + 1) << 1) | 1;
    slots[rank[v]] = position[v];
    members[position[v]] = rank[v];
  }
}

function invert(order: Uint32Array, into: Uint32Array): void {
  for (let i = 0; i < order.length; i++) into[order[i]] = i;
}
