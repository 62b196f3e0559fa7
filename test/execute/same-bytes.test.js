import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { importGraph, plan, run } from '../../dist/index.js';
import { edgeFile, file, folder } from '../support/files.js';
import { randomRows } from '../support/naive-graph.js';

// It depends on the numbering, on the order of every list, on random() and on rounding, and its columns vary.
const SENSITIVE = file(
  'sensitive.js',
  `import { defineProgram } from 'vicinity';
  export default defineProgram({
    query: { hops: 2 },
    run(g, { random }) {
      let sum = 0;
      for (let v = 0; v < g.vertexCount; v++) for (const w of g.outNeighbors(v)) sum = sum * 0.99 + (w + random()) / (1 + g.hop(v));
      if (g.vertexCount % 5 === 0) return;
      return [{ sum, last: g.id(g.vertexCount - 1) }, { ['column' + (g.edgeCount % 4)]: g.undirectedEdgeCount }];
    },
  });`,
);

async function bytes(program, graph, options) {
  const out = join(folder(), 'rows.csv');
  const { bins } = await run(program, graph, options).write(out);
  return { text: readFileSync(out, 'utf8'), bins };
}

const variant = fc.record({
  packing: fc.constantFrom('shingle', 'first-fit', 'first-fit-decreasing', 'grow', 'layout'),
  workers: fc.integer({ min: 1, max: 4 }),
  maxSubgraphs: fc.constantFrom(undefined, undefined, 1, 17),
  slack: fc.constantFrom(1, 1.2),
  layout: fc.constantFrom(undefined, 'icbp', 'random', 'input'),
});

for (const program of [SENSITIVE, 'ppr', 'lcc']) {
  test.serial(
    `${program.split('/').pop()} gives the same bytes for any bins, workers, packing and layout`,
    async (t) => {
      const variants = fc.array(variant, { minLength: 3, maxLength: 3 });
      const property = fc.asyncProperty(randomRows, fc.boolean(), variants, async (rows, directed, chosen) => {
        const edges = edgeFile(rows);
        const expected = await bytes(program, edges, { directed });
        const query = program === 'lcc' ? {} : { hops: 2, direction: program === 'ppr' ? 'out' : 'both' };
        for (const { layout, slack, ...options } of chosen) {
          const graph = layout ? join(folder(), 'store') : edges;
          if (layout) await importGraph(edges, { store: graph, layout, directed, blockSize: '1K' });
          const binSize = Math.ceil((await plan(graph, { directed, query })).largest[0].bytes * slack);
          const found = await bytes(program, graph, { ...options, directed, binSize });
          t.true(found.bins > expected.bins);
          t.is(found.text, expected.text);
        }
      });
      await fc.assert(property, { seed: 11, numRuns: 2 });
    },
  );
}
