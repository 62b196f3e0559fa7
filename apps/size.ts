/** The size of each subgraph. In a directed graph, edges are arcs. */
import { defineProgram } from 'vicinity';

export default defineProgram({
  description: 'Vertices and edges of each subgraph',
  query: { keep: [] },
  columns: ['vertices', 'edges'],
  types: { vertices: 'integer', edges: 'integer' },
  // Under cutoffs, the counts around a hub are shared.
  secondsPerVertex: ({ hasCutoffs }) => (hasCutoffs ? 0 : 3e-8),
  run: (g) => ({ vertices: g.vertexCount, edges: g.edgeCount }),
});
