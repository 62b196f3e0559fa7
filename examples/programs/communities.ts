import louvain from 'graphology-communities-louvain';
import { defineProgram } from 'vicinity';

export default defineProgram({
  run(g, { random }) {
    const graph = g.toGraphology();
    graph.dropNode(g.id(g.root));
    return { communities: louvain.detailed(graph, { rng: random }).count };
  },
});
