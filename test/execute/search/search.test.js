import { readdirSync } from 'node:fs';
import test from 'ava';
import fc from 'fast-check';
import { InputError, importGraph, openGraph } from '../../../dist/index.js';
import { KITE, edgeFile, file } from '../../support/files.js';
import {
  adjacency,
  graphFile,
  grid,
  hopsFrom,
  idsOf,
  ring,
  scrambledStore,
  smallGraphs,
} from '../../support/search-model.js';

const cases = fc.record({
  graph: smallGraphs,
  direction: fc.constantFrom('out', 'in', 'both'),
  leastWeight: fc.option(fc.nat(6), { nil: undefined, freq: 2 }),
  barred: fc.option(fc.array(fc.nat(39), { minLength: 1, maxLength: 6 }), { nil: undefined, freq: 2 }),
  picks: fc.array(fc.tuple(fc.nat(), fc.nat(), fc.nat(5)), { minLength: 12, maxLength: 12 }),
  store: fc.boolean(),
});

/** Runs `check` on random filtered graphs, from files and from stores, beside a naive model of each. */
function forAllGraphs(check) {
  const property = fc.asyncProperty(cases, async ({ graph, direction, leastWeight, barred, picks, store }) => {
    const { rows, directed } = graph;
    const ids = idsOf(rows);
    const kept = rows.filter((row) => row[2] >= (leastWeight ?? 0));
    const way = directed ? direction : 'both';
    const model = {
      ids,
      next: adjacency(ids, kept, way),
      back: adjacency(ids, kept, { out: 'in', in: 'out', both: 'both' }[way]),
      passes: (id) => !barred?.includes(Number(id.slice(1))),
    };
    const query = {
      direction,
      edges: leastWeight === undefined ? undefined : `weight >= ${leastWeight}`,
      vertices: barred && `not (id in [${barred.map((v) => `'v${v}'`)}])`,
    };
    const handle = await openGraph(store ? await scrambledStore(graph) : graphFile(rows), { directed, query });
    try {
      await Promise.all(
        picks.map(([a, b, hops]) => check(handle, model, ids[a % ids.length], ids[b % ids.length], hops)),
      );
    } finally {
      await handle.close();
    }
  });
  return fc.assert(property, { seed: 7, numRuns: 40 });
}

test.serial('path is the shortest path that comes first in input order', async (t) => {
  let long = 0;
  await forAllGraphs(async (handle, { ids, next, back, passes }, from, to) => {
    const left = hopsFrom(back, to, (id) => id === from || passes(id));
    const expected = left.has(from) ? [from] : undefined;
    while (expected && expected.at(-1) !== to) {
      const last = expected.at(-1);
      expected.push(ids.find((id) => next.get(last).has(id) && left.get(id) === left.get(last) - 1));
    }
    if (expected?.length > 4) long++;
    t.deepEqual(await handle.path(from, to), expected);
    const [{ lower, upper }] = await handle.distances([[from, to]], { exact: true }).toArray();
    t.deepEqual([lower, upper], [left.get(from), left.get(from)]);
  });
  t.true(long > 5);
});

test.serial('near lists what a naive search finds, by hop and then in input order', (t) =>
  forAllGraphs(async (handle, { ids, next, passes }, start, _, hops) => {
    const found = hopsFrom(next, start, passes);
    const expected = ids
      .map((id) => ({ id, hop: found.get(id) }))
      .filter(({ hop }) => hop > 0 && hop <= hops)
      .sort((a, b) => a.hop - b.hop);
    t.deepEqual(await handle.near(start, { hops }).toArray(), expected);
    t.deepEqual(
      await handle.near(start, { hops, where: "id contains '1'" }).toArray(),
      expected.filter(({ id }) => id.includes('1')),
    );
  }),
);

test.serial('of the many shortest paths across a grid, a store gives the same one as the file', async (t) => {
  const rows = grid(12);
  const along = Array.from({ length: 23 }, (_, i) => `${i < 12 ? i : 11 + 12 * (i - 11)}`);
  for (const source of [graphFile(rows), await scrambledStore({ rows })]) {
    const graph = await openGraph(source);
    t.deepEqual(await graph.path('0', '143'), along);
    await graph.close();
  }
});

test.serial('in a directed graph, path follows arcs and near goes both ways', async (t) => {
  const graph = await openGraph(edgeFile('a>b b>c'), { directed: true });
  t.is(await graph.path('c', 'a'), undefined);
  t.deepEqual(await graph.path('c', 'a', { direction: 'both' }), ['c', 'b', 'a']);
  t.is((await graph.near('b').toArray()).length, 2);
  t.deepEqual(await graph.near('b', { direction: 'in' }).toArray(), [{ id: 'a', hop: 1 }]);
  await graph.close();
});

test.serial('a search reads only the blocks around it, and the next finds them cached', async (t) => {
  const rows = [...ring(20000), ...KITE.split(' ').map((edge) => edge.split('-'))];
  const graph = await openGraph(await scrambledStore({ rows }));
  t.deepEqual(await graph.path('a', 'd'), ['a', 'c', 'd']);
  t.is(await graph.path('a', 'r5'), undefined);
  t.is((await graph.near('a', { hops: 9 }).toArray()).length, 3);
  const { blocksRead } = graph;
  t.true(blocksRead > 0 && blocksRead <= 10);
  await graph.path('a', 'd');
  t.is(graph.blocksRead, blocksRead);
  await graph.close();
});

test.serial('a handle keeps its version while the store changes', async (t) => {
  const store = await scrambledStore({ rows: ring(10) });
  const before = await openGraph(store);
  await importGraph(edgeFile('r0-r5'), { store, append: true });
  const after = await openGraph(store);
  t.is((await before.path('r0', 'r5')).length, 6);
  t.deepEqual(await after.path('r0', 'r5'), ['r0', 'r5']);
  t.true(after.version > before.version);
  await Promise.all([before.close(), after.close()]);
});

test.serial('a filter that names no attribute works on a graph without any', async (t) => {
  for (const [edges, expected] of [
    ['true', ['a', 'b']],
    ['false', undefined],
  ]) {
    const graph = await openGraph(edgeFile(KITE), { query: { edges } });
    t.deepEqual(await graph.path('a', 'b'), expected);
    await graph.close();
  }
});

test.serial('bad requests are refused by name, and leave the handle usable', async (t) => {
  const vertexFile = file('people.csv', 'id,age\na,30\nb,40\nc,20\nd,50\n');
  const graph = await openGraph(edgeFile(KITE), { vertexFile });
  const refused = (work, message) => t.throwsAsync(work, { instanceOf: InputError, message });
  await refused(graph.path('a', 'z'), /path's end: the graph has no vertex "z"/);
  await refused(graph.path('a', 'b', { direction: 'ot' }), /Did you mean "out"/);
  await refused(graph.near('a', { where: 'agee > 1' }).toArray(), /--where.*Did you mean "age"/);
  await refused(graph.near('a', { hops: -1 }).toArray(), /--hops/);
  await refused(graph.distances([['a', 'b'], ['a']]).toArray(), /pairs\[1\]/);
  if (process.platform === 'linux') {
    const descriptors = readdirSync('/proc/self/fd').length;
    await refused(graph.near('z').toArray(), /no vertex "z"/);
    t.is(readdirSync('/proc/self/fd').length, descriptors);
  }
  const pending = graph.near('a', { hops: 2, where: 'age > 45' }).toArray();
  await graph.close();
  t.deepEqual(await pending, [{ id: 'd', hop: 2 }]);
  await refused(graph.path('a', 'b'), /closed/);
  await refused(openGraph(edgeFile(KITE), { query: { edges: 'cost > 1' } }), /cost/);
});
