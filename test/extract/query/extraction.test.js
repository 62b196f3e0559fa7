// Random queries on random attributed multigraphs, through the whole engine, against a naive extractor.
// For a longer search, set VICINITY_CASES and VICINITY_SEED.
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { importGraph, plan, run } from '../../../dist/index.js';
import { folder } from '../../support/files.js';
import { NaiveExtractor } from '../../support/naive-extractor.js';
import { TYPES, attributesOf, predicateOf } from '../../support/random-predicate.js';

const CASES = Number(process.env.VICINITY_CASES ?? 15);
const SEED = Number(process.env.VICINITY_SEED ?? 4);

const IDS = ['7', '007', '9007199254740993', 'red', 'green', 'Zoë', ...Array.from({ length: 18 }, (_, i) => `v${i}`)];
const NAMES = [...Object.keys(TYPES.vertex), ...Object.keys(TYPES.edge)];
const some = (value, freq = 2) => fc.option(value, { nil: undefined, freq });

const id = fc.constantFrom(...IDS);
const graphs = fc.record({
  directed: fc.boolean(),
  vertices: fc
    .tuple(fc.shuffledSubarray(IDS, { minLength: IDS.length }), ...IDS.map(() => attributesOf('vertex')))
    .map(([ids, ...values]) => ids.map((id, i) => ({ id, ...values[i] }))),
  rows: fc
    .array(fc.tuple(id, id, fc.array(fc.tuple(attributesOf('edge'), fc.boolean()), { minLength: 1, maxLength: 3 })), {
      minLength: 20,
      maxLength: 60,
      size: 'max',
    })
    .map((edges) =>
      edges.flatMap(([a, b, rows]) =>
        rows.map(([values, back]) => ({ source: back ? b : a, target: back ? a : b, ...values })),
      ),
    ),
});

const starts = [
  fc.constant({}),
  fc.record({ groupBy: fc.constantFrom('age', 'tags', 'home town', 'active', 'serial') }),
  fc.record({
    roots: fc.oneof(predicateOf('vertex'), fc.array(id, { minLength: 1 })),
    fanout: some(fc.integer({ min: 1, max: 3 })),
  }),
  fc.record({ pairs: fc.array(fc.tuple(id, id), { minLength: 1 }), combine: fc.constantFrom('union', 'intersection') }),
  fc.record({ fanout: fc.integer({ min: 1, max: 3 }) }),
];
const rest = fc.record({
  hops: fc.constantFrom(1, 2, 1, 2, 3, 0),
  direction: fc.constantFrom('both', 'out', 'in'),
  vertices: some(predicateOf('vertex')),
  edges: some(predicateOf('edge')),
  keep: some(fc.subarray(NAMES)),
});
const engines = fc.record({
  maxSubgraphs: fc.constantFrom(4, 1000, 1000),
  /** A bin's size, as a multiple of the largest subgraph's. */
  room: fc.constantFrom(1, 1, 1.3, 2, 100),
  packing: fc.constantFrom('shingle', 'first-fit', 'first-fit-decreasing', 'grow'),
  workers: fc.constantFrom(1, 1, 2),
});

const cell = (value) =>
  value instanceof Date ? value.toISOString() : Array.isArray(value) ? value.join(';') : (value ?? '');
const table = (names, items) => [names, ...items.map((item) => names.map((name) => cell(item[name])))].join('\n');

/** Dates and large integers in the form that they have in either the rows or the model. */
const plain = (value) => (Array.isArray(value) ? value.map(plain) : value == null ? null : String(cell(value)));

async function extract(source, { room, ...options }) {
  const { largest } = await plan(source, options);
  const binSize = Math.ceil(room * Math.max(64, ...largest.map(({ bytes }) => bytes)));
  return run('subgraphs', source, { ...options, binSize }).toArray();
}

function checkRow(t, row, expected, naive) {
  const { query, directed } = naive;
  const { vertices: ids } = row;
  t.is(query.pairs ? `${row.source},${row.target}` : row.id, expected.name);
  t.deepEqual(ids.slice(0, expected.roots.length), expected.roots);
  t.is(new Set(ids).size, ids.length);
  if (query.fanout) checkFanout(t, row, naive);
  else t.deepEqual(ids.toSorted(), expected.members.toSorted());
  if (!query.fanout && !query.groupBy) {
    const reached = expected.roots.map((root) => naive.hopsFrom(root));
    t.deepEqual(
      row.hops,
      ids.map((id) => Math.min(...reached.map((hops) => hops.get(id) ?? Infinity))),
    );
  }

  const edges = ids.flatMap((a, u) =>
    ids.flatMap((b, v) => ((directed || u < v) && naive.rowsOf(a, b).length > 0 ? [[u, v]] : [])),
  );
  t.deepEqual(row.edges, edges);
  for (const name of NAMES) {
    const values =
      name in TYPES.vertex
        ? ids.map((id) => naive.vertices.find((vertex) => vertex.id === id)[name])
        : edges.map(([u, v]) => naive.rowsOf(ids[u], ids[v]).at(-1)[name]);
    t.deepEqual(plain(row[name]), (query.keep ?? NAMES).includes(name) ? plain(values) : null, name);
  }
}

/** Whatever the choice, each hop is within the cap and comes from the one before, and none stops short of the cap. */
function checkFanout(t, { vertices: ids, hops }, naive) {
  const { fanout, hops: limit } = naive.query;
  const at = (hop) => ids.filter((_, v) => hops[v] === hop);
  t.true(hops.every((hop, v) => hop <= limit && (hop === 0) === (v === 0)));
  for (let hop = 1; hop <= limit; hop++) {
    const offers = at(hop - 1).map((id) => naive.steps(id).filter((other) => !(hops[ids.indexOf(other)] < hop)));
    t.true(at(hop).every((id) => offers.flat().includes(id)));
    t.true(at(hop).length <= offers.reduce((sum, offer) => sum + Math.min(fanout, offer.length), 0));
    for (const offer of offers) {
      t.true(offer.filter((id) => at(hop).includes(id)).length >= Math.min(fanout, offer.length));
    }
  }
}

fc.sample(fc.tuple(graphs, fc.tuple(...starts), rest, engines, engines), {
  seed: SEED,
  numRuns: CASES,
  unbiased: true,
}).forEach(([graph, kinds, common, forFile, forStore], i) => {
  const model = { ...common, ...kinds[i % kinds.length] };
  const query = Object.fromEntries(Object.entries(model).map(([key, value]) => [key, value?.text ?? value]));
  test.serial(`random query ${i} equals the naive extractor, from files and from a store`, async (t) => {
    const place = folder({
      'vertices.csv': table(['id', ...Object.keys(TYPES.vertex)], graph.vertices),
      'edges.csv': table(['source', 'target', ...Object.keys(TYPES.edge)], graph.rows),
    });
    const [edges, vertexFile, store] = ['edges.csv', 'vertices.csv', 'store'].map((name) => join(place, name));
    const files = { vertexFile, directed: graph.directed, types: { ...TYPES.vertex, ...TYPES.edge } };
    t.teardown(() => t.passed || t.log(JSON.stringify({ query, forFile, forStore, directed: graph.directed })));

    const rows = await run('subgraphs', edges, { ...files, ...forFile, query }).toArray();
    const naive = new NaiveExtractor(graph, model);
    const expected = naive.subgraphs();
    t.is(rows.length, expected.length);
    rows.forEach((row, k) => checkRow(t, row, expected[k], naive));

    await importGraph(edges, { ...files, store, layout: i % 2 ? 'icbp' : 'random', blockSize: 256 });
    t.deepEqual(await extract(store, { ...forStore, query }), rows);
  });
});
