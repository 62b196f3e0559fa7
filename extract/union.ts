import { grown } from '../lib/arrays.js';
import { bitmapOf } from '../lib/bitmap.js';
import type { Graph } from '../lib/graph/graph.js';
import type { Task } from '../lib/task.js';
import type { Steps } from './neighbor-pool.js';
import type { PackedBin } from './packing/open-bins.js';
import type { Selection } from './query/query.js';
import type { Weights } from './weights.js';

/**
 * All of a query's k-hop subgraphs as one bin, or undefined if that takes more than `binSize`.
 * One search from all the roots at once finds it, so no subgraph is visited by itself.
 */
export async function unionBin(
  {
    graph,
    selection,
    steps,
    weights,
    task,
  }: { graph: Graph; selection: Selection; steps: Steps; weights: Weights; task: Task },
  binSize: number,
): Promise<PackedBin | undefined> {
  const everyVertex = selection.count === graph.vertexCount;
  const vertices = everyVertex ? graph.vertices() : bitmapOf(selection.seeds);
  const inner = bitmapOf();
  const bin = { vertices, inner, subgraphs: selection.count, edges: 0, work: 0, bytes: 0 };
  bin.bytes = selection.count * weights.ofSubgraph(0, 0);
  const seen = new Uint32Array(Math.ceil(graph.size / 32));
  let fringe: Uint32Array = vertices.toUint32Array();
  for (let hop = 0; fringe.length > 0; hop++) {
    const last = hop === selection.shape.hops;
    await weights.load(fringe);
    weigh(fringe, !last, weights, bin);
    if (bin.bytes > binSize) return undefined;
    if (last) break;
    inner.orInPlace(hop === 0 ? vertices : bitmapOf(fringe));
    if (everyVertex) break;
    if (hop === 0) for (const v of fringe) seen[v >>> 5] |= 1 << v;
    fringe = await nextFringe(fringe, seen, steps, task);
    vertices.addMany(fringe);
  }
  return bin;
}

function weigh(vertices: Uint32Array, inner: boolean, weights: Weights, bin: PackedBin): void {
  let bytes = 0;
  let edges = 0;
  for (let i = 0; i < vertices.length; i++) {
    bytes += weights.ofMember(vertices[i]) + (inner ? weights.ofInner(vertices[i]) : 0);
    edges += weights.lower[vertices[i]];
  }
  bin.bytes += bytes;
  bin.edges += edges;
}

async function nextFringe(fringe: Uint32Array, seen: Uint32Array, steps: Steps, task: Task): Promise<Uint32Array> {
  let next = new Uint32Array(64);
  let count = 0;
  await steps.read(
    fringe,
    (_, { entries }, from, to) => {
      next = grown(next, count + to - from);
      for (let i = from; i < to; i++) {
        const w = entries[i] >>> 2;
        if ((seen[w >>> 5] >>> w) & 1 || !steps.allows(entries[i])) continue;
        seen[w >>> 5] |= 1 << w;
        next[count++] = w;
      }
    },
    () => task.pause(),
  );
  return next.slice(0, count).sort();
}
