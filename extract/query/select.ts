import { requireVertices } from '../../lib/graph/gather.js';
import type { Graph } from '../../lib/graph/graph.js';
import type { Task } from '../../lib/task.js';
import type { Query } from './load-query.js';
import type { Selection } from './query.js';

export async function select(query: Query, graph: Graph, _task: Task): Promise<Selection> {
  const { roots } = query.input;
  const seeds = Array.isArray(roots)
    ? (await requireVertices(graph, roots.map(String), () => '--root')).sort()
    : await graph.array('vertex');
  return { shape: query.shape, count: seeds.length, seeds, keep: { vertex: [], edge: [] } };
}
