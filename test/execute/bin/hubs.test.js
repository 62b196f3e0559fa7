// With no lookback, subgraphs share the work at a hub. A lookback that hides nothing turns that off, and so checks it.
import test from 'ava';
import { defineProgram, openGraph } from '../../../dist/index.js';
import { Random } from '../../../dist/lib/base/random.js';
import { csvOf, rowsFile } from '../../support/timed-graphs.js';
import { graphFileOf, randomTables } from '../../support/typed-graphs.js';

const range = (count) => Array.from({ length: count }, (_, i) => i);

const counting = (kind) =>
  defineProgram({
    requires: { graphDegrees: true, kind },
    run: (g) => ({
      degrees: g.roots.map((v) => [g.outDegree(v), g.inDegree(v), g.degree(v), g.graphDegree(v)]).join(),
      size: [g.vertexCount, g.edgeCount, g.undirectedEdgeCount].join(),
      members:
        g.vertexCount < 30
          ? range(g.vertexCount)
              .map((v) => `${g.id(v)} ${g.graphDegree(v)}`)
              .join()
          : '',
      truncated: g.truncated,
    }),
  });
const [EITHER, ON_ENDS] = [counting(), counting('roots')];

async function compare(t, graph, program, options) {
  const [shared, alone] = [
    await graph.run(program, options).toArray(),
    await graph.run(program, { ...options, lookback: 1e6 }).toArray(),
  ];
  t.true(alone.length > 32);
  t.deepEqual(shared, alone, JSON.stringify(options));
}

for (const [directed, leaves] of [
  [true, 900],
  [false, 900],
  [true, 120],
  [false, 12],
]) {
  test.serial(`counts and fanout at the hubs of ${leaves} leaves, ${directed ? '' : 'un'}directed`, async (t) => {
    const random = new Random(leaves);
    const oneOf = (...items) => items[random.below(items.length)];
    const leaf = () => `v${2 + random.below(leaves)}`;
    const rows = range(1200).map(() => {
      const ends = [oneOf('v0', 'v0', 'v0', 'v0', 'v1', leaf()), random.next() < 0.01 ? 'v1' : leaf()];
      const [source, target] = random.next() < 0.3 ? ends.reverse() : ends;
      return { source, target, amount: random.below(10), time: random.below(500) };
    });
    const people = range(leaves + 2).map((v) => ({ id: `v${v}`, age: v === 1 ? 0 : 1 + random.below(8) }));
    const graph = await openGraph(rowsFile(rows), { directed, vertexFile: csvOf('people.csv', ['id', 'age'], people) });
    t.teardown(() => graph.close());
    const listed = range(60).map(() => ({ id: oneOf('v0', 'v1', leaf()), cutoff: random.below(520) }));
    const roots = { roots: csvOf('roots.csv', ['id', 'cutoff'], listed), before: 'cutoff' };
    const events = { events: 'amount > 7' };
    for (const [program, keys] of [
      [EITHER, events],
      [EITHER, { ...events, dropPairEdge: true, vertices: 'age > 1' }],
      [EITHER, { ...events, combine: 'intersection', edges: 'amount > 0' }],
      [EITHER, { ...events, fanout: 3, dropPairEdge: true }],
      [EITHER, { ...events, fanout: 2, hops: 2, vertices: 'age > 1', direction: oneOf('in', 'out') }],
      [EITHER, { ...events, hops: 2, maxSubgraphs: 90, packing: 'first-fit' }],
      [ON_ENDS, { ...events, vertices: 'age > 1' }],
      [ON_ENDS, { ...events, dropPairEdge: true }],
      [EITHER, { ...roots, vertices: 'age > 1' }],
      [EITHER, { ...roots, fanout: 2, hops: 3 }],
    ]) {
      await compare(t, graph, program, keys);
    }
  });
}

test.serial("a root's own links count at a hub too", async (t) => {
  const tables = randomTables(new Random(1), 150);
  for (const row of tables.customer) row.joined = 0;
  const graph = await openGraph(graphFileOf({ ...tables, owns: [] }, { until: false }), { onNote() {} });
  t.teardown(() => graph.close());
  for (const keys of [{}, { hops: 2, fanout: 2 }, { before: 6 }]) {
    await compare(t, graph, EITHER, { for: 'payment', roots: 'amount > 7', ...keys });
  }
});

test('leaves that differ in their rows do not share a structure', async (t) => {
  const known = new WeakMap();
  const program = defineProgram({
    requires: { edgeRows: true },
    run(g) {
      const structure = g.structure();
      if (!known.has(structure)) known.set(structure, g.edgeRows({ at: 0 }).count);
      return { rows: known.get(structure) };
    },
  });
  const graph = await openGraph({ edges: [...'xabbb'].map((target) => ({ source: 'hub', target })) });
  t.teardown(() => graph.close());
  const rows = await graph.run(program, { hops: 2 }).toArray();
  t.deepEqual(Object.fromEntries(rows.map(({ id, rows }) => [id, rows])), { hub: 5, x: 1, a: 1, b: 3 });
});
