// What a graph file's times mean under a cutoff, for any program.
import test from 'ava';
import { defineProgram, openGraph } from '../../../dist/index.js';
import { Random } from '../../../dist/lib/base/random.js';
import { csvOf } from '../../support/timed-graphs.js';
import { DELAY, LAST_TIME, graphFileOf, knownAt, melt, randomTables, seenAt } from '../../support/typed-graphs.js';

const OF_VERTICES = ['time', 'amount', 'fraud', 'reported', 'refunded'];
const OF_ROWS = ['type', 'time', 'amount', 'verdict', 'judged'];
const FILTERS = {
  vertices: {
    'amount is null or amount > 2': ({ amount }) => !(amount <= 2),
    'fraud is null or fraud = 0': ({ fraud }) => fraud !== 1,
    "type != 'payment' or (fraud is null and refunded = 'no') or fraud = 1": ({ type, fraud, refunded }) =>
      type !== 'payment' || (fraud === undefined && refunded === 'no') || fraud === 1,
  },
  edges: {
    'amount is null or amount > 2': ({ amount }) => !(amount <= 2),
    "type != 'knows' or verdict = 1": ({ type, verdict }) => type !== 'knows' || verdict === 1,
  },
};

const range = (count) => Array.from({ length: count }, (_, i) => i);
const shown = (item, names) => names.map((name) => (item[name] === -Infinity ? undefined : item[name])).join();

const everything = defineProgram({
  requires: { graphDegrees: true, edgeRows: true },
  run(g) {
    const rows = g.edgeRows();
    const verdicts = rows.column('verdict');
    const ends = (i) => `${g.id(rows.source[i])}>${g.id(rows.target[i])}`;
    const vertex = (v) => `${g.id(v)} ${g.graphDegree(v)} ${g.degree(v)} ${OF_VERTICES.map((name) => g.attr(v, name))}`;
    return {
      members: range(g.vertexCount).map(vertex).sort(),
      rows: range(rows.count)
        .map((i) => `${ends(i)} ${OF_ROWS.map((name) => rows.attr(i, name))} ${verdicts[i]}`)
        .sort(),
      arcs: g.edgeCount,
    };
  },
});

function naiveRow(graph, cut) {
  const seen = seenAt(graph, cut);
  const [{ members }] = seen.subgraphs();
  const rows = seen.rows.filter(({ source, target }) => members.includes(source) && members.includes(target));
  const joined = (a, b) => seen.rowsOf(a, b).length + seen.rowsOf(b, a).length > 0;
  const counted = [...new Set([...cut.roots, ...seen.passing.map(({ id }) => id)])];
  const vertex = (id) => {
    const degrees = [counted, members].map((others) => others.filter((other) => joined(id, other)).length);
    return `${id} ${degrees.join(' ')} ${shown(
      seen.vertices.find((each) => each.id === id),
      OF_VERTICES,
    )}`;
  };
  return {
    members: members.map(vertex).sort(),
    rows: rows.map((row) => `${row.source}>${row.target} ${shown(row, OF_ROWS)} ${row.verdict ?? NaN}`).sort(),
    arcs: new Set(rows.map(({ source, target }) => `${source}>${target}`)).size,
  };
}

/** Each way to give cutoffs: the query, and each row's key, roots and cutoff before `gap`. */
function startsOf({ vertices, rows }, random) {
  const ofType = (type) => vertices.filter((vertex) => vertex.type === type);
  const bare = ({ id }) => id.split(':')[1];
  const before = random.below(LAST_TIME + 4);
  const each = (some, cutoffOf) => some.map((v) => ({ key: { id: bare(v) }, roots: [v.id], cutoff: cutoffOf(v) }));
  const listed = range(8).map(() => ({ ...ofType('customer')[random.below(6)], cutoff: random.below(LAST_TIME + 4) }));
  const file = csvOf(
    'roots.csv',
    ['row_id', 'customer_id', 'cutoff'],
    listed.map((v) => ({ ...v, row_id: 'c0' })),
  );
  const pairs = range(6)
    .map(() => [0, 1].map(() => vertices[random.below(vertices.length)].id))
    .filter(([a, b]) => a !== b);
  const pairOf = ([source, target], cutoff) => ({ key: { source, target }, roots: [source, target], cutoff });
  const events = rows.filter(({ type, time, source, target }) => type === 'knows' && time >= 0 && source !== target);
  return [
    [
      { for: 'payment' },
      each(
        ofType('payment').filter(({ time }) => time >= 0),
        ({ time }) => time,
      ),
    ],
    [{ for: 'payment', before }, each(ofType('payment'), () => before)],
    [{ for: 'device', before }, each(ofType('device'), () => before)],
    [{ before }, vertices.map(({ id }) => ({ key: { id }, roots: [id], cutoff: before }))],
    [
      { for: 'customer', roots: { file }, before: 'cutoff' },
      listed.map((v) => ({ key: { id: bare(v), cutoff: v.cutoff }, roots: [v.id], cutoff: v.cutoff })),
    ],
    [{ pairs, before }, pairs.map((pair) => pairOf(pair, before))],
    [
      { events: "type = 'knows'" },
      events.map(({ source, target, time }) => ({ ...pairOf([source, target], time), key: { source, target, time } })),
    ],
  ];
}

const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

for (const seed of range(Number(process.env.VICINITY_CASES ?? 3))) {
  test.serial(`tables ${seed}: each subgraph is as a naive model of cutoffs has it, in any bins`, async (t) => {
    const random = new Random(seed + 1);
    const oneOf = (...items) => items[random.below(items.length)];
    const tables = randomTables(random);
    const model = melt(tables);
    const graph = await openGraph(graphFileOf(tables), { onNote() {} });
    t.teardown(() => graph.close());
    for (const [start, subgraphs] of range(3).flatMap(() => startsOf(model, random))) {
      const [vertices, edges] = Object.values(FILTERS).map((each) => oneOf(undefined, undefined, ...Object.keys(each)));
      const keys = { hops: oneOf(1, 2, 3), lookback: oneOf(undefined, 4), gap: oneOf(undefined, 2), vertices, edges };
      const bins = oneOf({}, { maxSubgraphs: 3 }, { maxSubgraphs: 2, packing: 'first-fit' });
      const tests = { vertices: FILTERS.vertices[vertices], edges: FILTERS.edges[edges] };
      const expected = subgraphs.map(({ key, roots, cutoff }) => ({
        ...key,
        ...naiveRow(model, { ...keys, ...tests, roots, cutoff: cutoff - (keys.gap ?? 0) }),
      }));
      const rows = await graph.run(everything, { ...start, ...keys, ...bins }).toArray();
      t.deepEqual(sorted(rows), sorted(expected), JSON.stringify({ ...start, ...keys, ...bins }));
    }
  });
}

/** The tables with another future: all that was not known at the cutoff is drawn anew, but for the row of `root`. */
function withOtherFuture(tables, cutoff, root, random) {
  const later = (odds = 0.3) => (random.next() < odds ? undefined : cutoff + random.below(4));
  const redraw = (row, time) => {
    const known = knownAt({ ...row, time }, cutoff);
    return {
      ...row,
      ...(known.reported === undefined && { fraud: random.below(2), reported: later() }),
      ...(known.judged === undefined && { verdict: random.below(2), judged: later() }),
      ...(!(time + DELAY < cutoff) && { refunded: 'maybe' }),
      ...(!(row.ended < cutoff) && { ended: later() }),
    };
  };
  const fresh = randomTables(random);
  const isPast = (row, time) => time < cutoff || row.payment_id === root;
  const future = (type, name) => [
    ...tables[type].filter((row) => isPast(row, row[name])).map((row) => redraw(row, row[name])),
    ...fresh[type].map((row, i) => ({
      ...row,
      payment_id: `new${i}`,
      [name]: later(0),
      reported: later(),
      judged: later(),
    })),
  ];
  const moved = { region: 'r9', joined: cutoff + 5 };
  return {
    customer: tables.customer.map((row) => ({ ...redraw(row, row.joined), ...(row.joined > cutoff && moved) })),
    payment: future('payment', 'paid'),
    knows: future('knows', 'since'),
    owns: tables.owns,
  };
}

const FOLLOW = [
  'device.payment[fraud is null][last 3].customer.both(knows)[verdict = 1]',
  'ring(customer, knows)',
  'customer.region',
];
const FEATURES = {
  own: 'fraud',
  refund: 'refunded',
  spent: { value: 'sum(device.payment.amount)', over: [3, 'all'] },
  every: 'mean(device.payment.*)',
  bad: 'share(device.payment.customer, any(payment[fraud = 1]))',
  refunds: 'distinct((customer|device).payment.refunded)',
  latest: 'last(device.payment[last 2].reported)',
  idle: 'since(device.payment)',
  home: 'customer.region',
  verdicts: 'sum(device.payment.customer.both(knows).verdict)',
  busiest: 'max(device.payment[sample 2].customer.degree)',
  ring: 'count(ring(customer, device))',
  bad_ring: 'sum(ring().fraud)',
};

test.serial("nothing from a cutoff onwards changes that cutoff's row", async (t) => {
  const random = new Random(7);
  const rowsOf = async (tables, root) => {
    const graph = await openGraph(graphFileOf(tables), { onNote() {} });
    const [vertices, edges] = Object.values(FILTERS).map((each) => Object.keys(each)[1]);
    const rows = [];
    for (const keys of [{ hops: 4 }, { hops: 3, fanout: 2 }, { hops: 3, lookback: 5, vertices, edges }]) {
      rows.push(await graph.run(everything, { for: 'payment', root, ...keys }).toArray());
    }
    for (const keys of [{}, { lookback: 5, gap: 1, vertices, edges }]) {
      rows.push(await graph.run(everything, { for: 'payment', root, follow: FOLLOW, ...keys }).toArray());
      rows.push(await graph.run('features', { for: 'payment', root, features: FEATURES, ...keys }).toArray());
      rows.push(await graph.run('size,flows,lcc', { for: 'payment', root, ...keys }).toArray());
    }
    await graph.close();
    return rows;
  };
  for (let round = 0; round < Number(process.env.VICINITY_CASES ?? 6); round++) {
    const tables = randomTables(random);
    const { payment_id: root, paid } = tables.payment.find((row) => row.paid > 4 && row.device);
    const rows = await rowsOf(tables, root);
    t.true(rows[0][0].members.length > 2);
    t.deepEqual(await rowsOf(withOtherFuture(tables, paid, root, random), root), rows);
  }
});

test.serial('with no cutoff too, a row that has no time shows none', async (t) => {
  const times = defineProgram({
    query: { keep: ['time'] },
    run: (g) =>
      Array.from(g.neighbors(g.root), (v) => ({
        pair: [g.id(g.root), g.id(v)].map((id) => id.split(':')[0]).join(),
        time: g.edgeAttr(g.root, v, 'time'),
      })),
  });
  const graph = await openGraph(graphFileOf(randomTables(new Random(1))), { onNote() {} });
  t.teardown(() => graph.close());
  const owned = (await graph.run(times).toArray()).filter(({ pair }) => pair === 'customer,device');
  t.true(owned.length > 0);
  for (const { time } of owned) t.is(time ?? undefined, undefined);
});
