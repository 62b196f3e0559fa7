// The ways of planning and loading that only a large job takes must give the bytes of a plain one.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { LARGEST_BIN } from '../../../dist/extract/plan/whole-graph.js';
import { generate, plan, run } from '../../../dist/index.js';
import { edgeFile, file, folder } from '../../support/files.js';

async function bytes(program, graph, options) {
  const out = join(folder(), 'rows.csv');
  await run(program, graph, options).write(out);
  return readFileSync(out, 'utf8');
}

async function generated(kind, name, options) {
  const path = join(folder(), name);
  await generate(kind, path, options);
  return path;
}

/** Runs in bins of a share of the size that holds everything, and checks which plan that takes. */
async function checkInBins(t, program, graph, options, share, packing) {
  const whole = await plan(graph, options);
  t.like(whole, { packing: 'none', replication: 1 });
  const binSize = Math.floor(share * whole.bins[0].bytes);
  const cut = await plan(graph, { ...options, binSize });
  t.is(cut.packing, packing);
  t.true(cut.bins.length > 1 && cut.bins.every((bin) => bin.bytes <= binSize));
  t.true((await bytes(program, graph, { ...options, binSize })) === (await bytes(program, graph, options)));
}

test.serial('bins share the half lists where those fit', async (t) => {
  const graph = await generated('communities', 'edges.txt', { vertices: 500 });
  await checkInBins(t, 'subgraphs', graph, { directed: true, query: { vertices: 'degree > 35' } }, 0.7, 'shared');
  const pairs = Array.from({ length: 600 }, (_, i) => [`${(7 * i) % 510}`, `${(i * i) % 500}`]);
  const query = { pairs, missing: 'isolated', combine: 'intersection', dropPairEdge: true };
  await checkInBins(t, 'link-scores', graph, { query }, 0.8, 'shared');
});

test.serial('small shared bins load some upper lists with the half lists', async (t) => {
  const graph = await generated('communities', 'edges.txt', { vertices: 500 });
  const pairs = Array.from({ length: 600 }, (_, i) => [`${(7 * i) % 510}`, `${(i * i) % 500}`]);
  for (const [program, query] of [
    ['lcc', {}],
    ['link-scores', { pairs, missing: 'isolated' }],
  ]) {
    const binSize = Math.floor(0.85 * (await plan(graph, { query })).bins[0].bytes);
    const options = { query, binSize, maxSubgraphs: 40, workers: 1 };
    const { bins } = await plan(graph, options);
    t.true(bins[0].early && !bins.at(-1).early && bins.every((bin) => bin.bytes <= binSize));
    t.true((await bytes(program, graph, options)) === (await bytes(program, graph, { query })), program);
  }
});

test.serial('half lists that no bin can address wait on a shelf', async (t) => {
  const graph = await generated('communities', 'edges.txt', { vertices: 2000, maxSize: 100 });
  const payments = await generated('transactions', 'rows.csv', { vertices: 600, rows: 9000 });
  const roots = Array.from({ length: 1500 }, (_, i) => `${(i * 7) % 1900}`);
  const jobs = [
    ['lcc,diversity,weak-ties', graph, {}, 0.2],
    ['lcc', graph, { directed: true, query: { vertices: 'degree > 45' }, maxSubgraphs: 50 }, 0.2],
    ['diversity', graph, { query: { roots, fanout: 10 } }, 0.2],
    ['lcc', payments, { query: { edges: 'amount > 20' } }, 0.3],
  ];
  const { bytes: real } = LARGEST_BIN;
  t.teardown(() => void (LARGEST_BIN.bytes = real));
  for (const [program, input, options, share] of jobs) {
    LARGEST_BIN.bytes = real;
    const bare = { ...options, query: { ...options.query, keep: [] } };
    const whole = await plan(input, { ...bare, maxSubgraphs: undefined });
    const expected = await bytes(program, input, options);
    LARGEST_BIN.bytes = Math.floor(share * whole.bins[0].bytes);
    const cut = await plan(input, bare);
    t.is(cut.packing, 'shared', program);
    t.true(cut.bins.length > 4 && cut.bins.every((bin) => bin.bytes > LARGEST_BIN.bytes));
    t.true((await bytes(program, input, options)) === expected, program);
  }
});

test.serial('a bin of over a million vertices counts edges through a sieve', async (t) => {
  const size = { vertices: 1_200_000, rows: 1_800_000, minSize: 4, maxSize: 6, inside: 0.7 };
  const graph = await generated('communities', 'edges.txt', size);
  for (const directed of [false, true]) {
    const whole = await bytes('lcc', graph, { directed });
    const lines = whole.split('\n');
    t.true(lines.length > 2 ** 20 + 2);
    const roots = lines.slice(1, 20_001).map((line) => line.split(',')[0]);
    t.true(whole.startsWith(await bytes('lcc', graph, { directed, query: { roots } })));
  }
});

test.serial('events that do not fit together are cut into spans of time', async (t) => {
  const graph = await generated('transactions', 'rows.csv', { vertices: 100, rows: 5000 });
  const [header, ...rows] = readFileSync(graph, 'utf8').trimEnd().split('\n');
  const unsorted = file('unsorted.csv', [header, ...rows.sort()].join('\n'));
  const options = { directed: true, query: { events: 'all', lookback: '20d', carry: ['channel'] } };
  for (const input of [graph, unsorted]) await checkInBins(t, 'flows', input, options, 0.2, 'time');
});

test.serial('threads plan and load a large graph together', async (t) => {
  const graph = await generated('communities', 'edges.txt', { vertices: 30_000, rows: 1_300_000, minSize: 300 });
  const query = { hops: 2, fanout: 12 };
  const alone = await bytes('size', graph, { query, workers: 1 });
  for (const packing of ['layout', 'shingle']) {
    t.true((await bytes('size', graph, { query, workers: 2, packing, maxSubgraphs: 20_000 })) === alone, packing);
  }
  t.true((await bytes('size', graph, { query, workers: 2 })) === alone);
});

test.serial('a pair with a hub finds its common neighbors from the smaller side', async (t) => {
  const spokes = Array.from({ length: 3000 }, (_, i) => (i % 2 ? ['hub', `s${i}`] : [`s${i}`, 'hub']));
  const graph = edgeFile([...spokes, ['a', 's1'], ['a', 's2'], ['s3', 'a'], ['a', 'b'], ['a', 'hub']]);
  const pairs = spokes.map(() => ['hub', 'a']);
  for (const [direction, vertices] of [
    ['both', 5],
    ['out', 3],
    ['in', 2],
  ]) {
    const query = { pairs, direction, combine: 'intersection' };
    t.like(await run('size', graph, { directed: true, query }).toArray(), [{ vertices }]);
  }
});

test.serial('a vertex is charged for its own wide values', async (t) => {
  const graph = edgeFile(Array.from({ length: 200 }, (_, i) => [`a${i}`, `b${i}`]));
  const lines = Array.from({ length: 20 }, (_, i) => `a${i},${'x'.repeat(10_000)}`);
  const vertexFile = file('vertices.csv', ['id,text', ...lines].join('\n'));
  const { bins, largest } = await plan(graph, { vertexFile, binSize: 50_000 });
  t.true(bins.length >= 5 && largest[0].bytes > 10_000);
});

test.serial('bins leave room for what wide values leave behind', async (t) => {
  const graph = edgeFile(Array.from({ length: 200 }, (_, i) => [`a${i}`, `b${i}`]));
  const binSize = async (width) => {
    const lines = Array.from({ length: 200 }, (_, i) => `a${i},${'x'.repeat(width)}`);
    const vertexFile = file('vertices.csv', ['id,text', ...lines].join('\n'));
    return (await plan(graph, { vertexFile, memory: '256M' })).binSize;
  };
  t.true((await binSize(10)) - (await binSize(40_000)) >= (200 * 40_000) / 8);
});
