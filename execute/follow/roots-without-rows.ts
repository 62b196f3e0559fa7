import type { Selection } from '../../extract/query/query.js';
import { idsOf } from '../../lib/graph/gather.js';
import type { Graph } from '../../lib/graph/graph.js';
import type { Results } from '../results/results.js';

/** The ids of the roots that were run, or skipped, and gave no row. Rows that they gave before no longer hold. */
export function rootsWithoutRows(results: Results, graph: Graph, { seeds }: Selection): Promise<string[]> {
  const hasRow = new Uint8Array(seeds.length);
  const merged = results.cursor();
  try {
    for (let cursor = merged.next(); cursor; cursor = merged.next()) hasRow[cursor.index] = 1;
  } finally {
    merged.close();
  }
  return idsOf(
    graph,
    seeds.filter((_, index) => !hasRow[index]),
  );
}
