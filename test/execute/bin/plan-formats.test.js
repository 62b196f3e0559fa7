// The fixtures are plans of `edges.csv`, in bins of three subgraphs. Those of format 1 were made by release 0.1.0.
import { join } from 'node:path';
import test from 'ava';
import { BinLoader } from '../../../dist/execute/bin/load-bin.js';
import { SubgraphRunner } from '../../../dist/execute/bin/subgraph-runner.js';
import { PlanFile } from '../../../dist/extract/plan/plan-file.js';
import { defineProgram, run } from '../../../dist/index.js';
import { Task } from '../../../dist/lib/base/task.js';
import { openSource } from '../../../dist/lib/source/open-source.js';

const FIXTURES = join(import.meta.dirname, '../../fixtures/plans');
const [EDGES, vertexFile] = ['edges.csv', 'vertices.csv'].map((name) => join(FIXTURES, name));
const pairs = ['db', 'aa', 'bg', 'fc'].map((pair) => [...pair]);
const QUERIES = {
  'pairs-1': { pairs, combine: 'intersection' },
  'fanout-1': { hops: 2, fanout: 1 },
  'groups-1': { groupBy: 'team' },
  'fanout-2': { hops: 2, fanout: 1 },
  'groups-2': { groupBy: 'team' },
  'events-2': { events: 'all', lookback: 5, carry: ['amount'] },
};

const program = defineProgram({
  run(g, { carried }) {
    const vertices = Array.from({ length: g.vertexCount }, (_, v) => [
      ...[g.id(v), g.hop(v), g.degree(v)],
      Array.from(g.neighbors(v), (w) => g.edgeAttrs(v, w, 'amount')),
    ]);
    return { seen: JSON.stringify([g.roots, g.truncated, carried, vertices]) };
  },
});

for (const [name, query] of Object.entries(QUERIES)) {
  test(`the stored plan ${name} gives the subgraphs that its query gives now`, async (t) => {
    const rows = [];
    await Task.run({}, async (task) => {
      const graph = await openSource(EDGES, { vertexFile }, task);
      const plan = new PlanFile(join(FIXTURES, name));
      const [loader, runner] = [new BinLoader(graph, plan), new SubgraphRunner(program, {})];
      t.is(plan.description.format, Number(name.at(-1)));
      for (const index of plan.description.bins.keys()) {
        await runner.attach(await loader.load(index, 1), 0);
        plan.bin(index).subgraphs.forEach((subgraph, i) => (rows[subgraph] = runner.run(i).seen));
      }
      plan.close();
      await graph.close();
    });
    const now = await run(program, EDGES, { vertexFile, query }).toArray();
    t.true(now.length > 1);
    t.deepEqual(
      rows,
      now.map(({ seen }) => seen),
    );
  });
}
