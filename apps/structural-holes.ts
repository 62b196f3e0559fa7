/**
 * Burt's measures of the root r, inside its 1-hop subgraph. With z(u,v) the strength of a tie (arcs both ways added),
 * p(u,v) = z(u,v) / the sum of u's ties, and m(u,v) = z(u,v) / the strongest of u's ties:
 *   effective size = sum over contacts j of 1 - sum over q of p(r,q) m(j,q);  efficiency = that / contacts
 *   constraint     = sum over contacts j of (p(r,j) + sum over q of p(r,q) p(q,j))^2
 * A contact's ties outside the subgraph do not count. After Burt, "Structural Holes" (1992).
 */
import { type Subgraph, defineProgram } from 'vicinity';

export default defineProgram({
  description: "Burt's effective size, efficiency and constraint",
  query: ({ weight }) => ({ keep: weight ? [weight] : [] }),
  requires: { hops: 1, direction: 'both', kind: 'roots' },
  params: { weight: '' },
  columns: ['effective_size', 'efficiency', 'constraint'],
  run(g, { params: { weight } }) {
    const { offsets, targets } = g.adjacency();
    const ties = new Float64Array(targets.length);
    const [total, strongest, invested] = [0, 1, 2].map(() => new Float64Array(g.vertexCount));
    for (let u = 0; u < g.vertexCount; u++) {
      for (let i = offsets[u]; i < offsets[u + 1]; i++) {
        ties[i] = strength(g, u, targets[i], weight) + (g.directed ? strength(g, targets[i], u, weight) : 0);
        total[u] += ties[i];
        strongest[u] = Math.max(strongest[u], ties[i]);
        if (u === g.root) invested[targets[i]] = ties[i];
      }
    }
    if (total[g.root] === 0) return { effective_size: undefined, efficiency: undefined, constraint: undefined };

    let [contacts, redundancy, constraint] = [0, 0, 0];
    for (const j of g.neighbors(g.root)) {
      if (invested[j] === 0) continue;
      let [overlap, indirect] = [0, 0];
      for (let i = offsets[j]; i < offsets[j + 1]; i++) {
        const q = targets[i];
        if (invested[q] === 0) continue;
        overlap += invested[q] * ties[i];
        indirect += (invested[q] * ties[i]) / total[q];
      }
      contacts++;
      redundancy += overlap / strongest[j];
      constraint += (invested[j] + indirect) ** 2;
    }
    const size = contacts - redundancy / total[g.root];
    return { effective_size: size, efficiency: size / contacts, constraint: constraint / total[g.root] ** 2 };
  },
});

/** The weights of an edge's rows add up, and a row without one counts as 1. */
function strength(g: Subgraph, u: number, v: number, weight: string): number {
  if (!weight) return !g.directed || g.hasEdge(u, v) ? 1 : 0;
  let sum = 0;
  for (const value of g.edgeAttrs(u, v, weight)) {
    const number = typeof value === 'bigint' ? Number(value) : (value ?? 1);
    if (typeof number !== 'number' || !(number >= 0 && number < Infinity)) {
      throw new RangeError(
        `The edge from ${g.id(u)} to ${g.id(v)} has the ${weight} "${value}", but a weight must be a number of at ` +
          'least 0. Choose another attribute, or leave such edges out with "edges" in the query.',
      );
    }
    sum += number;
  }
  return sum;
}
