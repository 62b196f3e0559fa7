import type { Adjacency } from 'vicinity';

/** Lists with weights. `volumes` is each vertex's weighted degree, with the edges that were merged into it. */
interface Level extends Adjacency {
  weights: Float64Array;
  volumes: Float64Array;
}

const MOST_SWEEPS = 32;

/**
 * A community for each vertex of an undirected graph, numbered from 0, by the Louvain method: vertices move to the
 * neighboring community that raises modularity most, communities become vertices, and so on until none moves.
 * Vertices are taken in order, so the result is repeatable. After Blondel et al. (2008).
 */
export function louvain({ offsets, targets }: Adjacency, resolution: number): Uint32Array {
  const community = new Uint32Array(offsets.length - 1).map((_, v) => v);
  const volumes = new Float64Array(community.length).map((_, v) => offsets[v + 1] - offsets[v]);
  let level: Level = { offsets, targets, volumes, weights: new Float64Array(targets.length).fill(1) };
  for (;;) {
    const moved = moveVertices(level, resolution / targets.length);
    const count = renumber(moved);
    if (count === moved.length) return community;
    for (let v = 0; v < community.length; v++) community[v] = moved[community[v]];
    level = contract(level, moved, count);
  }
}

/** `penalty` times two volumes is the weight that chance would put between them. */
function moveVertices({ offsets, targets, weights, volumes }: Level, penalty: number): Uint32Array {
  const community = new Uint32Array(volumes.length).map((_, v) => v);
  const [totals, pull] = [volumes.slice(), new Float64Array(volumes.length)];
  for (let sweep = 0, moves = 1; moves > 0 && sweep < MOST_SWEEPS; sweep++) {
    moves = 0;
    for (let v = 0; v < volumes.length; v++) {
      const home = community[v];
      totals[home] -= volumes[v];
      for (let i = offsets[v]; i < offsets[v + 1]; i++) pull[community[targets[i]]] += weights[i];
      let most = pull[home] - penalty * volumes[v] * totals[home];
      for (let i = offsets[v]; i < offsets[v + 1]; i++) {
        const other = community[targets[i]];
        const gain = pull[other] - penalty * volumes[v] * totals[other];
        pull[other] = 0;
        if (gain <= most + 1e-9) continue;
        most = gain;
        community[v] = other;
      }
      totals[community[v]] += volumes[v];
      if (community[v] !== home) moves++;
    }
  }
  return community;
}

/** Numbers the communities in the order of their first members, and returns how many there are. */
function renumber(community: Uint32Array): number {
  const numbers = new Uint32Array(community.length);
  let count = 0;
  for (let v = 0; v < community.length; v++) community[v] = (numbers[community[v]] ||= ++count) - 1;
  return count;
}

function contract(level: Level, community: Uint32Array, count: number): Level {
  const [firstMember, nextMember] = [new Int32Array(count).fill(-1), new Int32Array(community.length)];
  for (let v = community.length - 1; v >= 0; v--) {
    nextMember[v] = firstMember[community[v]];
    firstMember[community[v]] = v;
  }
  const entries = level.offsets[community.length];
  const [offsets, targets] = [new Uint32Array(count + 1), new Uint32Array(entries)];
  const [volumes, weights] = [new Float64Array(count), new Float64Array(entries)];
  const placeOf = new Int32Array(count).fill(-1);
  for (let own = 0, used = 0; own < count; offsets[++own] = used) {
    for (let v = firstMember[own]; v >= 0; v = nextMember[v]) {
      volumes[own] += level.volumes[v];
      for (let i = level.offsets[v]; i < level.offsets[v + 1]; i++) {
        const other = community[level.targets[i]];
        if (other === own) continue;
        if (placeOf[other] < offsets[own]) targets[(placeOf[other] = used++)] = other;
        weights[placeOf[other]] += level.weights[i];
      }
    }
  }
  return { offsets, targets, weights, volumes };
}
