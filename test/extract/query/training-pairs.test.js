import test from 'ava';
import fc from 'fast-check';
import { defineProgram, run } from '../../../dist/index.js';
import { edgeFile } from '../../support/files.js';
import { storeOf } from '../../support/stores.js';
import {
  cases,
  csvOf,
  eventsIn,
  idsIn,
  maybe,
  packings,
  rowsFile,
  timedRows,
  visibleRows,
} from '../../support/timed-graphs.js';

const rowsOf = (program, graph, options) => run(program, graph, { inProcess: true, ...options }).toArray();
const keyOf = ({ source, target }) => [source, target].sort().join();
const endsOf = ({ source, target }) => [source, target];

test.serial('no row of a holdout changes when its test edges are deleted from the file', async (t) => {
  const shape = { rows: timedRows(25, 120), directed: fc.boolean(), hasColumns: fc.boolean(), inStore: fc.boolean() };
  for (const { rows, directed, hasColumns, inStore, packing, seed } of cases(
    { ...shape, packing: fc.constantFrom({}, { maxSubgraphs: 20 }), seed: fc.nat() },
    8,
  )) {
    const fileOf = (some) => (hasColumns ? rowsFile(some) : edgeFile(some.map(endsOf)));
    const programs = 'link-features,link-scores,lcc,size';
    const [graph, reading] = inStore ? [await storeOf(fileOf(rows), { directed }), {}] : [fileOf(rows), { directed }];
    const found = await rowsOf(programs, graph, { pairs: { holdout: 0.25, seed }, ...reading, ...packing });

    const edges = new Set(rows.filter(({ source, target }) => source !== target).map(keyOf));
    const keys = (split, label) => found.filter((row) => row.split === split && row.label === label).map(keyOf);
    const held = keys('test', 1);
    t.is(held.length, Math.round(edges.size / 4));
    t.deepEqual([...held, ...keys('train', 1)].sort(), [...edges].sort());
    t.deepEqual([keys('test', 0).length, keys('train', 0).length], [held.length, edges.size - held.length]);
    t.is(new Set(found.map(keyOf)).size, 2 * edges.size);

    const left = fileOf(rows.filter((row) => !held.includes(keyOf(row))));
    const listed = await rowsOf(programs, left, {
      directed,
      pairs: found.map(endsOf),
      dropPairEdge: true,
      missing: 'isolated',
    });
    // link-scores adds up in input order, which deleting a vertex's first row changes.
    const comparable = ({ label: _, split: __, 'link-scores.adamic_adar': sum, ...row }) => [row, sum.toFixed(12)];
    t.deepEqual(found.map(comparable), listed.map(comparable));
  }
});

test('what would give a held-out edge away, or means nothing, is refused', async (t) => {
  const graph = rowsFile(['ab', 'bc', 'cd', 'da'].map(([source, target], time) => ({ source, target, time })));
  const pairs = { holdout: 0.5 };
  for (const [program, options, message] of [
    ['size', { pairs, vertices: 'degree > 1' }, /would give them away/],
    ['size', { pairs, dropPairEdge: false }, /always drops/],
    ['size', { pairs: { holdout: 10 } }, /above 0 and below 1/],
    ['size', { pairs: { holdout: 0.01 } }, /none to test on/],
    ['size', { pairs: { holdout: 0.5, negatives: 3 } }, /takes either/],
    ['size', { pairs, negatives: 1 }, /negatives goes with events/],
    ['size', { events: 'all', negativesFrom: 'past' }, /goes with negatives/],
    ['link-features', { pairs, combine: 'intersection' }, /Leave combine out/],
    ['link-features', { pairs, fanout: 2 }, /Leave fanout out/],
    ['refex', { pairs }, /cannot be run on the ends/],
    ['oddball', { events: 'all' }, /cannot be run on the ends/],
    ['pagerank', { pairs }, /needs a query of roots/],
  ]) {
    await t.throwsAsync(rowsOf(program, graph, options), { message }, program);
  }
  for (const inProcess of [true, false]) {
    const job = rowsOf('suggest', edgeFile('a-b b-c b-d'), { pairs: [['a', 'b']], onError: 'skip', inProcess });
    await t.throwsAsync(job, { name: 'InputError', message: /several rows.*Run it on roots\.$/ });
  }
});

test('negatives have the types of the edges that pass, as often as those do', async (t) => {
  const typeOf = (id) => id[0];
  const link = (count, from, to, type) =>
    Array.from({ length: count }, (_, i) => ({ source: `${from}${i % 40}`, target: `${to}${(7 * i + 1) % 23}`, type }));
  const rows = [...link(90, 'p', 'o', 'works'), ...link(30, 'p', 'c', 'lives'), ...link(10, 'o', 'o', 'owns')];
  const graph = csvOf('g.csv', ['source', 'target', 'type'], rows);
  const vertexFile = csvOf(
    'v.csv',
    ['id', 'type'],
    idsIn(rows).map((id) => ({ id, type: typeOf(id) })),
  );
  const tally = async (negatives, edges) => {
    const options = { vertexFile, typedIds: false, directed: true, hops: 0, pairs: { negatives }, edges };
    const found = await rowsOf('size', graph, options);
    t.is(new Set([...found, ...rows].map(keyOf)).size, found.length + new Set(rows.map(keyOf)).size);
    const counts = {};
    for (const kind of found.map((row) => endsOf(row).map(typeOf).join(''))) counts[kind] = (counts[kind] ?? 0) + 1;
    return counts;
  };
  t.deepEqual(await tally(50, "type = 'works'"), { po: 50 });
  t.deepEqual(await tally(40, "type != 'owns'"), { po: 30, pc: 10 });
  t.deepEqual(await tally(1700, "type != 'owns'"), { po: 40 * 23 - 90, pc: 1700 - (40 * 23 - 90) });
});

test.serial('an event is followed by negatives of its source, its time and its type of target', async (t) => {
  const shape = {
    rows: timedRows(14, 70),
    negatives: fc.constantFrom(1, 2, 9),
    negativesFrom: fc.constantFrom('all', 'past'),
  };
  const typeOf = (id) => `t${id.slice(1) % 2}`;
  for (const [index, { rows, ...drawing }] of cases(shape, 12).entries()) {
    const ids = idsIn(rows);
    const reading = {
      directed: true,
      typedIds: false,
      vertexFile: csvOf(
        'v.csv',
        ['id', 'type'],
        ids.map((id) => ({ id, type: typeOf(id) })),
      ),
    };
    const query = { events: 'time > 2', carry: ['amount'], ...drawing };
    const found = await rowsOf('link-features', rowsFile(rows), { ...reading, ...query });
    if (index < 2) t.deepEqual(await rowsOf('link-features', await storeOf(rowsFile(rows), reading), query), found);

    let at = 0;
    for (const { source, target, time, amount } of eventsIn(rows).filter((row) => row.time > 2)) {
      const had = (other, when) =>
        eventsIn(rows).some((row) => row.source === source && row.target === other && when(row.time));
      const possible = ids.filter(
        (id) => id !== source && typeOf(id) === typeOf(target) && !had(id, (then) => then === time),
      );
      const own = found.slice(at, (at += 1 + Math.min(drawing.negatives, possible.length)));
      t.deepEqual(
        own.map((row) => [row.source, row.time, row.amount, row.label]),
        own.map((_, i) => [source, time, amount, Number(i === 0)]),
      );
      const [first, ...others] = own.map((row) => row.target);
      t.true(first === target && new Set(others).size === others.length && others.every((id) => possible.includes(id)));
      const past = possible.filter((id) => had(id, (then) => then < time));
      if (drawing.negativesFrom === 'past')
        t.is(others.filter((id) => past.includes(id)).length, Math.min(others.length, past.length));
    }
    t.is(at, found.length);
    const pairs = csvOf('pairs.csv', ['source', 'target', 'time'], found);
    t.deepEqual(
      await rowsOf('link-features', rowsFile(rows), { ...reading, pairs, before: 'time' }),
      found.map(({ label: _, amount: __, ...row }) => row),
    );
  }
});

test('on a graph file, a negative is an item that was there at the time', async (t) => {
  const items = Array.from({ length: 20 }, (_, id) => ({ id, added: 100 - 5 * id }));
  const bought = Array.from({ length: 30 }, (_, i) => ({ user: i % 4, item: 19 - (i % 2), at: 20 + i }));
  const graph = {
    vertices: { item: { rows: items, id: 'id', time: 'added' } },
    edges: {
      bought: {
        rows: bought,
        source: { column: 'user', to: 'user' },
        target: { column: 'item', to: 'item' },
        time: 'at',
      },
    },
  };
  const found = await rowsOf('link-features', graph, { events: 'all', negatives: 2 });
  t.is(found.length, 90);
  t.true(found.every(({ target, time }) => items[target.replace('item:', '')].added < time));
});

/** Reads a subgraph in each of the ways that a hidden edge has to be kept out of. */
const EVERYTHING = defineProgram({
  requires: { kind: 'roots', graphDegrees: true, edgeRows: true },
  run(g, { random }) {
    const all = Array.from({ length: g.vertexCount }, (_, v) => v);
    const counts = [
      g.roots.length,
      g.edgeCount,
      g.undirectedEdgeCount,
      g.outDegree(0),
      g.degree(0),
      g.edgeRows().count,
    ];
    const describe = (v) => [
      ...[
        g.id(v),
        g.hop(v),
        g.graphDegree(v),
        g.edgeRows({ at: v }).count,
        g.edgeAttrs(0, v, 'amount'),
        g.edgeAttrs(v, 0, 'amount'),
      ],
      ...Array.from(g.outNeighbors(v), (w) => g.id(w)),
    ];
    return { counts, members: all.map((v) => describe(v).join(' ')), own: g.neighbors(0), drawn: random() };
  },
});

test.serial('a program for roots gives each end the row that it has as a root, without the hidden rows', async (t) => {
  const shape = {
    ...{
      rows: timedRows(9, 30),
      directed: fc.boolean(),
      dropPairEdge: fc.boolean(),
      hops: fc.nat(2),
      timed: fc.boolean(),
    },
    ...{ fanout: maybe(fc.constant(2)), vertices: maybe(fc.constant("id != 'v1'")), packing: packings },
  };
  for (const { rows, dropPairEdge, timed, packing, ...query } of cases(shape, 24)) {
    const vertexFile = csvOf(
      'v.csv',
      ['id'],
      idsIn(rows).map((id) => ({ id })),
    );
    const pairs = timed ? eventsIn(rows) : [{ source: 'v0', target: 'v0' }, ...rows];
    const start = timed ? { events: 'all' } : { pairs: pairs.map(endsOf) };
    const found = await rowsOf(EVERYTHING, rowsFile(rows), {
      vertexFile,
      dropPairEdge,
      ...query,
      ...start,
      ...packing,
    });
    for (const [i, pair] of [...pairs.entries()].slice(0, 5)) {
      const roots = endsOf(pair);
      const seen = visibleRows(rows, { roots, dropPairEdge, before: timed ? pair.time : undefined });
      const graph = rowsFile([{ source: 'v0', target: 'v0', amount: 1, time: 1 }, ...seen]);
      const alone = await rowsOf(EVERYTHING, graph, { vertexFile, ...query, roots });
      const cells = ['source', 'target'].flatMap((end) =>
        Object.entries(alone.find(({ id }) => id === pair[end])).map(([name, cell]) => [
          name === 'id' ? end : `${end}_${name}`,
          cell,
        ]),
      );
      t.deepEqual(found[i], { ...Object.fromEntries(cells), ...(timed && { time: pair.time }) });
    }
  }
});
