/**
 * Twelve measures of how close a pair's two vertices are, for a model that predicts links. Direction is ignored.
 * The scores over common neighbors are after Liben-Nowell and Kleinberg (2007) and Zhou, Lü and Zhang (2009), and the
 * weighted paths of three edges after Kovács et al. (2019). Paths are followed from the end with fewer neighbors, and a
 * distance past 3 is searched for from both ends.
 */
import { InputError, defineProgram } from 'vicinity';
import { CommonNeighbors } from './helpers/common-neighbors.js';
import { OrderFreeSum } from './helpers/order-free-sum.js';
import { PathsOfThree } from './helpers/paths-of-three.js';
import { SecondHop } from './helpers/second-hop.js';
import { ShortestPaths } from './helpers/shortest-paths.js';

const TYPES = {
  source_degree: 'integer',
  target_degree: 'integer',
  common_neighbors: 'integer',
  jaccard: 'double',
  adamic_adar: 'double',
  resource_allocation: 'double',
  paths_3: 'integer',
  paths_3_weighted: 'double',
  distance: 'integer',
  shortest_paths: 'integer',
  source_reach_2: 'integer',
  target_reach_2: 'integer',
} as const;

const common = new CommonNeighbors();
const secondHop = new SecondHop();
const shortest = new ShortestPaths();
const three = new PathsOfThree();
const [adamicAdar, allocation] = [new OrderFreeSum(), new OrderFreeSum()];

export default defineProgram({
  description: 'Degrees, common neighbors, short paths and distance of each pair, for predicting links',
  params: { limit: 10 },
  query: { keep: [] },
  requires: ({ limit }) => ({ kind: 'pairs', leastHops: 2, direction: 'both', shortestPaths: limit }),
  columns: Object.keys(TYPES),
  types: TYPES,
  // Pairs share what they find only while they see the same graph.
  secondsPerVertex: ({ hasCutoffs }) => (hasCutoffs ? 1e-7 : 0),
  check({ limit }) {
    if (!Number.isInteger(limit) || limit < 1) throw new InputError('limit must be a whole number of at least 1.');
  },
  run(g, { params: { limit } }) {
    const around = g.surroundings();
    const [source, target] = around.roots;
    const [sourceDegree, targetDegree] = [around.degree(source), around.degree(target)];
    const [small, large] = sourceDegree <= targetDegree ? [source, target] : [target, source];

    const shared = common.of(around, large).with(small);
    for (let i = 0; i < shared; i++) {
      const degree = around.degree(common.found[i]);
      adamicAdar.add(1 / Math.log(degree));
      allocation.add(1 / degree);
    }
    const either = sourceDegree + targetDegree - shared;
    three.find(around, small, large, common);

    const counts = [Number(source === target), Number(around.areJoined(source, target)), shared, three.count];
    const near = counts.findIndex((count) => count > 0);
    const [distance, ways] =
      (near < 0 ? shortest.between(around, counts.length, limit) : near > limit ? undefined : [near, counts[near]]) ??
      [];
    // The pair's own edge would bring an end the other's far neighbors, and take the other end out of its second hop.
    const reach = (v: number): number =>
      secondHop.count(
        around,
        v,
        around.dropsEdge ? (v === small ? three.beyondSmall : three.beyondLarge) - Number(shared > 0) : 0,
      );
    return {
      source_degree: sourceDegree,
      target_degree: targetDegree,
      common_neighbors: shared,
      jaccard: either > 0 ? shared / either : undefined,
      // Empty only where a vertex is paired with itself, and has a neighbor of degree 1.
      adamic_adar: adamicAdar.take(),
      resource_allocation: allocation.take(),
      paths_3: three.count,
      paths_3_weighted: three.weight,
      distance,
      shortest_paths: ways ?? 0,
      source_reach_2: reach(source),
      target_reach_2: reach(target),
    };
  },
});
