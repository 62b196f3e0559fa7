import test from 'ava';
import fc from 'fast-check';
import { BinLoader } from '../../dist/execute/bin/load-bin.js';
import { SubgraphRunner } from '../../dist/execute/bin/subgraph-runner.js';
import { planBins } from '../../dist/extract/plan/plan-bins.js';
import { PlanFile } from '../../dist/extract/plan/plan-file.js';
import { loadQuery } from '../../dist/extract/query/load-query.js';
import { select } from '../../dist/extract/query/select.js';
import { Task } from '../../dist/lib/base/task.js';
import { FOLLOW } from '../../dist/lib/graph/directions.js';
import { openSource } from '../../dist/lib/source/open-source.js';
import { edgeFile } from '../support/files.js';
import { NaiveGraph, randomRows } from '../support/naive-graph.js';
import { cases } from '../support/timed-graphs.js';

const program = { run: (g) => Array.from({ length: g.vertexCount }, (_, v) => `${g.id(v)}@${g.hop(v)}`).sort() };
const step = (fanout) =>
  fc.record({ direction: fc.constantFrom('both', 'out', 'in'), times: fc.nat(2), fanout }, { noNullPrototype: true });

/** Each root's members, in bins of at most `maxSubgraphs`. Small bins hold only what the planner's walk found. */
function membersOf(rows, steps, maxSubgraphs) {
  return Task.run({}, async (task) => {
    const graph = await openSource(edgeFile(rows), { directed: true }, task);
    const selection = await select(await loadQuery({}), graph, task);
    selection.shape.steps = steps.map(({ direction, times, fanout }) => {
      return { kind: fanout ? 'few' : 'all', follow: FOLLOW[direction], times, fanout };
    });
    const path = task.scratchPath('plan');
    const settings = { binSize: 2 ** 24, maxSubgraphs, shares: 1, packing: 'first-fit' };
    const { bins } = await planBins(graph, selection, settings, path, task);
    const plan = new PlanFile(path);
    const [loader, runner] = [new BinLoader(graph, plan), new SubgraphRunner(program, {})];
    const members = [];
    for (const index of bins.keys()) {
      await runner.attach(await loader.load(index, 1), 0);
      plan.bin(index).subgraphs.forEach((subgraph, i) => (members[subgraph] = runner.run(i)));
    }
    plan.close();
    await graph.close();
    return members;
  });
}

test('each step is taken from what the one before it added, by the planner and by the kernel', async (t) => {
  const shape = { rows: randomRows, steps: fc.array(step(fc.constant(undefined)), { minLength: 2, maxLength: 3 }) };
  for (const { rows, steps } of cases(shape, 8)) {
    const g = new NaiveGraph(rows, true);
    const expected = g.vertices.map((root) => {
      const hops = new Map([[root, 0]]);
      const directions = steps.flatMap(({ direction, times }) => Array(times).fill(direction));
      directions.forEach((direction, hop) => {
        const fringe = [...hops.keys()].filter((v) => hops.get(v) === hop);
        for (const w of fringe.flatMap((v) => g.neighbors(v, direction))) if (!hops.has(w)) hops.set(w, hop + 1);
      });
      return Array.from(hops, ([id, hop]) => `${id}@${hop}`).sort();
    });
    for (const maxSubgraphs of [3, Infinity]) t.deepEqual(await membersOf(rows, steps, maxSubgraphs), expected);
  }
});

test('the two walks choose the same neighbors when each step has a fanout of its own', async (t) => {
  const shape = {
    rows: randomRows,
    steps: fc.array(step(fc.constantFrom(undefined, 1, 3)), { minLength: 2, maxLength: 3 }),
  };
  for (const { rows, steps } of cases(shape, 8)) {
    t.deepEqual(await membersOf(rows, steps, 2), await membersOf(rows, steps, Infinity));
  }
});
