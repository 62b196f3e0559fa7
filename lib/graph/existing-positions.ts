import type { Graph } from './graph.js';

/** One bit for each position, set unless its vertex was removed. Test it with `hasBit`. */
export async function existingPositions(graph: Graph): Promise<Uint8Array> {
  const bits = new Uint8Array(Math.ceil(graph.size / 8));
  if (graph.vertexCount === graph.size) return bits.fill(255);
  const positions = await graph.array('position');
  for (const vertex of graph.vertices()) bits[positions[vertex] >>> 3] |= 1 << (positions[vertex] & 7);
  graph.resetCache(0);
  return bits;
}

/** The same as a test of one position. It leaves the graph's caches alone. */
export async function presenceOf(graph: Graph): Promise<(position: number) => boolean> {
  if (graph.vertexCount === graph.size) return () => true;
  const [vertices, vertexAt] = [graph.vertices(), await graph.array('vertex')];
  return (position) => vertices.has(vertexAt[position]);
}

export function hasBit(bits: Uint8Array, i: number): boolean {
  return ((bits[i >>> 3] >>> (i & 7)) & 1) === 1;
}

export function setBits(bits: Uint8Array, from: number, to: number): void {
  for (let i = from; i < to; i++) bits[i >>> 3] |= 1 << (i & 7);
}
