/*
 * Chooses what to draw of a subgraph that is too large to draw whole.
 * Vertices are kept hop by hop, so each keeps its way to a root; in the last hop, the wanted ones come first and then
 * those of highest degree. Each vertex keeps one edge towards a root, and the other edges are a seeded uniform sample.
 */
import { sequence } from '../../lib/base/arrays.js';
import type { Subgraph } from '../program/subgraph.js';

/** The vertices to draw, in the subgraph's order. */
export function thinVertices(g: Subgraph, most: number, wanted: ReadonlySet<string>): number[] {
  const all = sequence(g.vertexCount);
  if (all.length <= most) return [...all];
  const priority = Float64Array.from(all, (v) => {
    const isWanted = wanted.size > 0 && wanted.has(g.id(v));
    return (isWanted ? 2 ** 32 : 0) + g.degree(v) - g.hop(v) * 2 ** 33;
  });
  const least = priority.toSorted()[all.length - most];
  let ties = most - priority.reduce((above, value) => above + Number(value > least), 0);
  return [...all.filter((v) => priority[v] > least || (priority[v] === least && ties-- > 0))];
}

/** The edges to draw among `vertices`, as pairs of places in that list. */
export function thinEdges(g: Subgraph, vertices: number[], most: number, random: () => number): [number, number][] {
  const placeOf = new Int32Array(g.vertexCount).fill(-1);
  for (const [place, v] of vertices.entries()) placeOf[v] = place;
  const parents = vertices.map((v) => g.neighbors(v).find((u) => placeOf[u] >= 0 && g.hop(u) < g.hop(v)));

  const needed: [number, number][] = [];
  const sample: [number, number][] = [];
  // Both arcs between a vertex and its parent are kept.
  const room = most - (g.directed ? 2 : 1) * parents.filter((parent) => parent !== undefined).length;
  let seen = 0;
  for (const [from, u] of vertices.entries()) {
    for (const v of g.outNeighbors(u)) {
      const to = placeOf[v];
      if (to < 0 || (!g.directed && v < u)) continue;
      if (parents[from] === v || parents[to] === u) {
        needed.push([from, to]);
        continue;
      }
      const slot = ++seen <= room ? seen - 1 : Math.floor(random() * seen);
      if (slot < room) sample[slot] = [from, to];
    }
  }
  return [...needed, ...sample];
}
