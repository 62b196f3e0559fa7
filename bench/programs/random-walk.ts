import { defineProgram } from 'vicinity';

/** Heavy on the processor and on nothing else: a long random walk in each ego network. */
export default defineProgram({
  description: "The share of a random walk's steps that end at the root",
  params: { steps: 200_000 },
  run(g, { params, random }) {
    if (g.vertexCount === 1) return { returns: 0 };
    let returns = 0;
    for (let step = 0, at = g.root; step < params.steps; step++) {
      const neighbors = g.neighbors(at);
      at = neighbors[Math.floor(random() * neighbors.length)];
      if (at === g.root) returns++;
    }
    return { returns: returns / params.steps };
  },
});
