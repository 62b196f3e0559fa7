/**
 * The subgraphs themselves, for a graph-learning pipeline: ids with the root first, each vertex's hop, and edges as
 * pairs of positions (once each if undirected). A kept attribute becomes a list beside the vertices or the edges.
 */
import { type Row, defineProgram } from 'vicinity';

const COLUMNS = ['vertices', 'hops', 'edges'];
const TAKEN = ['id', 'source', 'target', ...COLUMNS];

export default defineProgram({
  description: 'The subgraph itself, for JSON Lines or Parquet',
  columns: COLUMNS,
  run(g) {
    const vertices = Array.from({ length: g.vertexCount }, (_, v) => v);
    const edges = vertices.flatMap((u) => [...g.outNeighbors(u)].filter((v) => g.directed || u < v).map((v) => [u, v]));
    const row: Row = { vertices: vertices.map((v) => g.id(v)), hops: vertices.map((v) => g.hop(v)), edges };
    for (const name of g.vertexAttributes) {
      row[TAKEN.includes(name) ? `vertex_${name}` : name] = vertices.map((v) => g.attr(v, name));
    }
    for (const name of g.edgeAttributes) {
      row[TAKEN.includes(name) || name in row ? `edge_${name}` : name] = edges.map(([u, v]) => g.edgeAttr(u, v, name));
    }
    return row;
  },
});
