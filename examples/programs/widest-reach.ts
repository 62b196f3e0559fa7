import { defineProgram } from 'vicinity';

export default defineProgram({
  query: { hops: 2 },
  params: { top: 3 },
  run: (g) => ({ reach: g.vertexCount - 1 }),
  finish: (rows, { params }) => rows.top(params.top, 'reach'),
});
