import type { Direction, Subgraph } from 'vicinity';
import { indexOf } from './rows-by-pair.js';

/**
 * A weight for each entry of `g.adjacency(direction)`, from an edge attribute. The weights of an edge's rows add up, and
 * a row without one counts as 1. With `both`, so do those of the arcs each way.
 */
export function edgeWeights(g: Subgraph, direction: Direction, attribute: string): Float64Array {
  if (g.directed && direction === 'both') {
    const out = summed(g, 'both', attribute, true, false);
    return summed(g, 'both', attribute, false, true).map((weight, i) => out[i] + weight);
  }
  return summed(g, direction, attribute, !g.directed || direction === 'out', !g.directed || direction === 'in');
}

function summed(
  g: Subgraph,
  direction: Direction,
  attribute: string,
  atSource: boolean,
  atTarget: boolean,
): Float64Array {
  const { offsets, targets } = g.adjacency(direction);
  const weights = new Float64Array(targets.length);
  const add = (u: number, v: number, weight: number): void => {
    weights[indexOf(targets, v, offsets[u], offsets[u + 1])] += weight;
  };
  const rows = g.edgeRows();
  for (let row = 0; row < rows.count; row++) {
    const [u, v, value] = [rows.source[row], rows.target[row], rows.attr(row, attribute)];
    if (u === v) continue;
    const weight = typeof value === 'bigint' ? Number(value) : (value ?? 1);
    if (typeof weight !== 'number' || !(weight >= 0 && weight < Infinity)) {
      throw new RangeError(
        `The edge from ${g.id(u)} to ${g.id(v)} has the ${attribute} "${value}", but a weight must be a number of at ` +
          'least 0. Choose another attribute, or leave such edges out with "edges" in the query.',
      );
    }
    if (atSource) add(u, v, weight);
    if (atTarget) add(v, u, weight);
  }
  return weights;
}
