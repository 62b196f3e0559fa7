// graphology has no local clustering of its own. This counts each triangle once, from its vertex of least degree.
import { readFileSync, writeFileSync } from 'node:fs';
import graphology from 'graphology';

const { UndirectedGraph } = graphology as unknown as typeof import('graphology');
const [input, output] = process.argv.slice(2);
const graph = new UndirectedGraph({ allowSelfLoops: false });
for (const line of readFileSync(input, 'utf8').trimEnd().split('\n')) {
  const [source, target] = line.trim().split(/\s+/);
  if (source === target) graph.mergeNode(source);
  else graph.mergeEdge(source, target);
}

const nodes = graph.nodes().sort((a, b) => graph.degree(a) - graph.degree(b));
const rank = new Map(nodes.map((node, i) => [node, i]));
const later = nodes.map((node, i) =>
  graph.mapNeighbors(node, (other) => rank.get(other) as number).filter((j) => j > i),
);
const triangles = new Float64Array(nodes.length);
const marks = new Int32Array(nodes.length).fill(-1);
later.forEach((list, u) => {
  for (const v of list) marks[v] = u;
  for (const v of list) {
    for (const w of later[v]) {
      if (marks[w] !== u) continue;
      triangles[u]++;
      triangles[v]++;
      triangles[w]++;
    }
  }
});
const lines = nodes.map((node, i) => {
  const degree = graph.degree(node);
  return `${node},${degree},${degree < 2 ? 0 : (2 * triangles[i]) / (degree * (degree - 1))}\n`;
});
writeFileSync(output, `id,degree,lcc\n${lines.join('')}`);
