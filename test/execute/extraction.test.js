import { join } from 'node:path';
import test from 'ava';
import { generate, importGraph, info, run } from '../../dist/index.js';
import { KITE, edgeFile, file, folder } from '../support/files.js';

const range = (count) => Array.from({ length: count }, (_, i) => i);
const program = (body) =>
  file(
    'program.js',
    `import { defineProgram } from 'vicinity';\nexport default defineProgram({ run(g) { ${body} } });`,
  );

test('a subgraph is induced', async (t) => {
  const rows = await run('size', edgeFile(KITE)).toArray();
  t.deepEqual(rows.map(Object.values), [
    ['a', 3, 3],
    ['b', 3, 3],
    ['c', 4, 4],
    ['d', 2, 1],
  ]);
});

test('overlapping subgraphs share a bin that is the size of one', async (t) => {
  const job = run('size', edgeFile(range(1000).map((i) => ['hub', i])), { hops: 2, binSize: '64K' });
  const rows = await job.toArray();
  t.is(rows.length, 1001);
  t.true(rows.every((row) => row.vertices === 1001 && row.edges === 1000));
  t.is(job.stats.bins, 1);
});

test('one root of a large store reads a few blocks', async (t) => {
  const [noise, store] = ['noise.txt', 'store'].map((name) => join(folder(), name));
  await generate('communities', noise, { vertices: 20_000, rows: 200_000 });
  await importGraph([noise, edgeFile(KITE)], { store, layout: 'input', blockSize: '4K' });
  const job = run('size', store, { root: 'a' });
  t.deepEqual(await job.toArray(), [{ id: 'a', vertices: 3, edges: 3 }]);
  t.true((await info(store)).blocks > 100);
  t.true(job.stats.blocksRead <= 3);
});

test('a hub joined to a ring', async (t) => {
  const rows = await run(
    'triangles',
    edgeFile(
      range(10_000).flatMap((i) => [
        ['hub', i],
        [i, (i + 1) % 10_000],
      ]),
    ),
  ).toArray();
  t.deepEqual(rows[0], { id: 'hub', triangles: 10_000 });
  t.true(rows.slice(1).every((row) => row.triangles === 2));
});

test('hops past the end of the graph, and none at all', async (t) => {
  const complete = edgeFile(range(12).flatMap((u) => range(u).map((v) => [u, v])));
  t.like(await run('size', complete, { hops: 10, root: '3' }).toArray(), [{ vertices: 12, edges: 66 }]);
  t.like(await run('size', complete, { hops: 0, root: '3' }).toArray(), [{ vertices: 1, edges: 0 }]);
});

test('a subgraph that fits no bin is named before any work, or skipped', async (t) => {
  const graph = edgeFile([...range(500).map((i) => ['hub', i]), ['x', 'y']]);
  const never = program('throw new Error("ran")');
  await t.throwsAsync(run(never, graph, { binSize: '8K' }).toArray(), {
    name: 'InputError',
    message: /subgraph of hub needs \d+ KB, but a bin holds 8.0 KB.*--memory.*fanout.*--oversized skip/,
  });
  const job = run('size', graph, { binSize: '8K', oversized: 'skip' });
  t.is((await job.toArray()).length, 502);
  t.is(job.stats.oversized, 1);
  t.like(await run('size', graph, { binSize: '8K', query: { fanout: 10 } }).toArray(), [{ id: 'hub', vertices: 11 }]);
});

test('a program cannot change what another subgraph sees', async (t) => {
  const vandal = program(`
    const row = { lists: Array.from({ length: g.vertexCount }, (_, v) => g.neighbors(v).join('')).join() };
    for (const v of [1, 0]) new Uint8Array(g.neighbors(v).buffer).fill(255);
    try { g.vertexCount = 0; } catch {}
    return row;`);
  const rows = await run(vandal, edgeFile(KITE), { workers: 1 }).toArray();
  t.deepEqual(
    rows.map((row) => row.lists),
    ['12,02,01', '12,02,01', '123,02,01,0', '1,0'],
  );
});

test('a subgraph whose lists outgrow the first pages of memory', async (t) => {
  const clique = edgeFile(range(400).flatMap((u) => range(u).map((v) => (v % 2 ? [u, v] : [v, u]))));
  const sorted = program(`
    const first = g.neighbors(g.root);
    let arcs = 0;
    for (let v = 0; v < g.vertexCount; v++) arcs += g.inNeighbors(v).filter((w, i, list) => g.hasEdge(w, v) && !(list[i - 1] >= w)).length;
    return { arcs, last: first.at(-1) };`);
  t.like(await run(sorted, clique, { root: '7', directed: true }).toArray(), [{ arcs: 79_800, last: 399 }]);
});
