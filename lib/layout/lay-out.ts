import type { Graph } from '../graph/graph.js';
import { Random } from '../random.js';
import type { Task } from '../task.js';

export const LAYOUT_METHODS = ['icbp', 'input', 'random'] as const;
export type LayoutMethod = (typeof LAYOUT_METHODS)[number];

/** The vertex for each position of a graph that is in input order, or undefined to keep that order. */
export async function layOut(
  graph: Graph,
  method: LayoutMethod,
  _blockSize: number,
  _task: Task,
): Promise<Uint32Array | undefined> {
  return method === 'random' ? new Random(1).permutation(graph.size) : undefined;
}
