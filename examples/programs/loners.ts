import { defineProgram } from 'vicinity';

export default defineProgram({
  description: 'Friends who share few friends with the root',
  requires: { hops: 1, direction: 'both' },
  params: { atMost: 0 },
  run(g, { params }) {
    let loners = 0;
    for (const v of g.neighbors(g.root)) if (g.degree(v) - 1 <= params.atMost) loners++;
    return { loners };
  },
});
