import { defineProgram } from 'vicinity';

export default defineProgram({
  requires: { hops: 1, direction: 'both' },
  run: (g) => ({ corners: g.undirectedEdgeCount - g.degree(g.root) }),
  finish: (rows) => ({ vertices: rows.count, triangles: BigInt(rows.sum('corners')) / 3n }),
});
