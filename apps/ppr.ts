/**
 * Personalized PageRank on the root's 2-hop subgraph, as a recommender: the best-scoring vertices that the root has no
 * edge to, with ties in input order. The walk restarts at the root, and dead ends lead there too. After the NScale paper.
 *
 * With `weight`, the walk takes an edge in proportion to it, and a degree is a sum of weights.
 * With y = score / out-degree, the scores solve (D - damping * A') y = e(root), scaled to sum to 1. Undirected, that
 * matrix is symmetric and conjugate gradients solve it; directed, it is iterated. Both keep twin vertices exactly level.
 */
import { type Adjacency, type Direction, InputError, type Subgraph, defineProgram } from 'vicinity';
import { edgeWeights } from './helpers/edge-weights.js';

const DEFAULTS = { top: 10, damping: 0.85, tolerance: 1e-6, weight: '' };
const MOST_ROUNDS = 10_000;
/** Scores closer than this share differ only by rounding. */
const TIE = 1e-11;

export default defineProgram({
  description: 'Recommendations by personalized PageRank',
  query: ({ weight }) => ({ hops: 2, direction: 'out', keep: weight ? [weight] : [] }),
  requires: { kind: 'roots', ifPresent: ['weight'] },
  params: DEFAULTS,
  columns: ['rank', 'candidate', 'score'],
  types: { rank: 'integer', candidate: 'text', score: 'double' },
  secondsPerVertex: () => 3e-7,
  check({ top, damping, tolerance }) {
    if (!Number.isInteger(top) || top < 1) throw new InputError('top must be a whole number of at least 1.');
    if (!(damping > 0 && damping < 1)) throw new InputError('damping must be above 0 and below 1.');
    if (!(tolerance > 0)) throw new InputError('tolerance must be above 0.');
  },
  setup: () => new WeakMap<object, [number, number][]>(),
  run(g, { params, setup: known }) {
    if (g.outDegree(g.root) === g.vertexCount - 1) return;
    const structure = params.weight ? {} : g.structure();
    if (!known.has(structure)) known.set(structure, bestOf(g, params));
    return known.get(structure)!.map(([v, score], i) => ({ rank: i + 1, candidate: g.id(v), score }));
  },
});

/** The best vertices, each with its score. */
function bestOf(g: Subgraph, { top, damping, tolerance, weight }: typeof DEFAULTS): [number, number][] {
  const scores = (g.directed ? iterate : conjugateGradients)(g, weight, damping, (tolerance * (1 - damping)) / 2);
  const total = scores.reduce((sum, score) => sum + score);
  for (const v of [g.root, ...g.outNeighbors(g.root)]) scores[v] = -1;

  const best: number[] = [];
  for (let v = 0; v < scores.length; v++) {
    let place = best.length;
    while (place > 0 && scores[v] > scores[best[place - 1]] * (1 + TIE)) place--;
    if (scores[v] < 0 || place === top) continue;
    if (place > 0) scores[v] = Math.min(scores[v], scores[best[place - 1]]);
    best.splice(place, 0, v);
    if (best.length > top) best.pop();
  }
  return best.map((v) => [v, scores[v] / total]);
}

interface Lists extends Adjacency {
  weights?: Float64Array;
}

function listsOf(g: Subgraph, direction: Direction, weight: string): Lists {
  const { offsets, targets } = g.adjacency(direction);
  return { offsets, targets, weights: weight ? edgeWeights(g, direction, weight) : undefined };
}

/** A dead end counts as 1, so that it can be divided by. */
function degreesOf({ offsets, weights }: Lists): Float64Array {
  const degrees = new Float64Array(offsets.length - 1);
  for (let v = 0; v < degrees.length; v++) {
    for (let i = offsets[v]; weights && i < offsets[v + 1]; i++) degrees[v] += weights[i];
    degrees[v] = (weights ? degrees[v] : offsets[v + 1] - offsets[v]) || 1;
  }
  return degrees;
}

/** Sums `values` over each vertex's list, four at a time so that additions do not wait on each other. */
function gather({ offsets, targets, weights }: Lists, values: Float64Array, sums: Float64Array): void {
  for (let v = 0, i = 0; v < sums.length; v++) {
    const end = offsets[v + 1] | 0;
    let sum = 0;
    if (weights) for (; i < end; i++) sum += weights[i] * values[targets[i]];
    for (; i + 3 < end; i += 4)
      sum += values[targets[i]] + values[targets[i + 1]] + (values[targets[i + 2]] + values[targets[i + 3]]);
    for (; i < end; i++) sum += values[targets[i]];
    sums[v] = sum;
  }
}

/** Both solvers stop once the L1 residual is at most `residual` times the sum of the scores. */
function iterate(g: Subgraph, weight: string, damping: number, residual: number): Float64Array {
  const [scores, shares, arriving] = [0, 1, 2].map(() => new Float64Array(g.vertexCount));
  const [into, degree] = [listsOf(g, 'in', weight), degreesOf(listsOf(g, 'out', weight))];
  for (let round = 0, change = 1, total = 0; change > residual * total && round < MOST_ROUNDS; round++) {
    gather(into, shares, arriving);
    arriving[g.root] += 1;
    change = total = 0;
    for (let v = 0; v < scores.length; v++) {
      change += Math.abs(arriving[v] - scores[v]);
      total += scores[v] = arriving[v];
      shares[v] = (damping * scores[v]) / degree[v];
    }
  }
  return scores;
}

function conjugateGradients(g: Subgraph, weight: string, damping: number, residual: number): Float64Array {
  const [y, left, heading, image] = [0, 1, 2, 3].map(() => new Float64Array(g.vertexCount));
  const lists = listsOf(g, 'both', weight);
  const degree = degreesOf(lists);
  left[g.root] = 1;
  let energy = (heading[g.root] = 1 / degree[g.root]);
  // With no dead end, the scores sum to 1 / (1 - damping).
  for (let round = 0, size = 1; size > residual / (1 - damping) && energy > 0 && round < MOST_ROUNDS; round++) {
    gather(lists, heading, image);
    let curvature = 0;
    for (let v = 0; v < y.length; v++)
      curvature += heading[v] * (image[v] = degree[v] * heading[v] - damping * image[v]);
    const [step, before] = [energy / curvature, energy];
    size = energy = 0;
    for (let v = 0; v < y.length; v++) {
      y[v] += step * heading[v];
      size += Math.abs((left[v] -= step * image[v]));
      energy += left[v] * (image[v] = left[v] / degree[v]);
    }
    for (let v = 0, turn = energy / before; v < y.length; v++) heading[v] = image[v] + turn * heading[v];
  }
  for (let v = 0; v < y.length; v++) y[v] = Math.max(0, y[v] * degree[v]);
  return y;
}
