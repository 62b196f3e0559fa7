/* A given row gets the row that it would get if it were stored. So each test stores it too, and compares. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { compact, defineProgram, importGraph, openGraph, plan, run, serve } from '../../../dist/index.js';
import { Random } from '../../../dist/lib/base/random.js';
import { vicinity } from '../../support/cli.js';
import { file, folder } from '../../support/files.js';
import { fold } from '../../support/folds.js';
import { ingestMessages, startBroker } from '../../support/kafka.js';
import { needs } from '../../support/needs.js';
import { LAST_TIME, graphFileOf, randomTables } from '../../support/typed-graphs.js';

const SEEDS = Array.from({ length: Number(process.env.GIVEN_SEEDS ?? 4) }, (_, i) => i + 1);
const QUIET = { workers: 1, onNote() {}, onWarning() {} };
const SETTINGS = [{}, { gap: 2 }, { lookback: 5, edges: "type != 'knows'" }, { before: 9, vertices: 'not amount > 7' }];

const OF_PAYMENTS = {
  spent: { value: 'sum(customer.payment.amount)', over: [3, 'all'] },
  unusual: 'amount / mean(customer.payment.amount)',
  own: 'fraud',
  idle: 'since(customer.payment)',
  latest: 'sum(device.payment[last 2].amount)',
  others: 'count(device.payment[customer != root.customer].customer)',
  bad: 'share((customer|device).payment.customer, any(payment[fraud = 1]))',
  refunds: "count(customer.payment[refunded = 'yes'])",
  friends: 'count(customer.both(knows).other)',
  links: 'count(out)',
  ring: "count(ring(customer, device)[type = 'customer'])",
};
const OF_EVENTS = {
  sent: { value: 'sum(source.out.amount)', over: [3, 'all'] },
  again: 'count(pair)',
  back: 'since(reverse)',
  larger: 'count(target.in[amount > root.amount].source)',
  ratio: 'amount / median(target.both.amount)',
};

/** All that a subgraph holds, in no order. */
const contents = defineProgram({
  columns: ['members', 'edges'],
  run: (g) => ({
    members: Array.from({ length: g.vertexCount }, (_, v) =>
      [g.id(v), ...['amount', 'fraud', 'time'].map((name) => g.attr(v, name))].join(),
    )
      .sort()
      .join(' '),
    edges: g.edgeCount,
  }),
});

async function opened(t, source, isStore, options) {
  const store = join(folder(), 'store');
  if (isStore) await importGraph(source, { store, ...QUIET, ...options });
  const graph = await openGraph(isStore ? store : source, { ...QUIET, ...(!isStore && options) });
  t.teardown(() => graph.close());
  return graph;
}

for (const seed of SEEDS) {
  const settings = SETTINGS[seed % SETTINGS.length];

  test.serial(`rows of a table get the rows that they would if stored, seed ${seed}`, async (t) => {
    const random = new Random(seed);
    const tables = randomTables(random);
    const given = randomTables(random)
      .payment.slice(0, 5)
      .map((row, i) => ({ ...row, payment_id: i < 2 ? `p${i}` : `new${i}`, paid: 4 + random.below(LAST_TIME) }));
    Object.assign(given[3], { customer: 'stranger', device: 'unseen' });
    Object.assign(given[4], { customer: 'stranger', paid: given[3].paid + 1 });
    const graph = await opened(t, graphFileOf(tables, { until: false }), random.below(2) === 0);
    const common = { for: 'payment', carry: ['fraud', 'refunded'], ...settings };
    const jobs = [
      ['features', { ...common, features: OF_PAYMENTS }],
      ['features', { ...common, features: { ...OF_PAYMENTS, bad: '0', ring: '0' } }],
      [contents, { ...common, hops: 2 }],
      ['lcc,size,features', { ...common, features: { spent: OF_PAYMENTS.spent } }],
    ];
    const expected = jobs.map(() => []);
    for (const row of given) {
      const payment = [...new Map([...tables.payment, row].map((each) => [each.payment_id, each])).values()];
      const stored = await opened(t, graphFileOf({ ...tables, payment }, { until: false }));
      for (const [i, [program, query]] of jobs.entries())
        expected[i].push(...(await stored.run(program, { query, roots: [row.payment_id] }).toArray()));
    }
    t.true(expected[0].length > 1);
    for (const [i, [program, query]] of jobs.entries()) {
      t.deepEqual(await graph.run(program, { query, given }).toArray(), expected[i]);
      // With no stored id among them, the rows need not be put in the graph.
      t.deepEqual(
        await graph.run(program, { query, given: given.slice(2) }).toArray(),
        expected[i].filter(({ id }) => id.startsWith('new')),
      );
    }
  });

  test.serial(`events get the rows that they would if stored, seed ${seed}`, async (t) => {
    const random = new Random(seed);
    const event = (source = `v${random.below(6)}`, target = `v${(Number(source[1]) + 1 + random.below(5)) % 6}`) => ({
      ...{ source, target, amount: random.below(10), time: random.below(LAST_TIME) },
    });
    const edges = Array.from({ length: 60 }, () => event());
    const given = [event(), event(), event(), event('new', 'v1'), event('v1', 'new'), event('new', 'other')];
    const graph = await opened(
      t,
      file('edges.jsonl', edges.map((edge) => JSON.stringify(edge)).join('\n')),
      seed % 2 === 0,
      { directed: true },
    );
    const query = { events: 'all', carry: ['amount'], gap: settings.gap, lookback: settings.lookback };
    const jobs = [
      ['features', { ...query, features: OF_EVENTS }],
      ['flows,cycles,link-scores,scatter-gather,lcc', query],
    ];
    for (const [program, query] of jobs) {
      const expected = [];
      for (const row of given) {
        const options = { ...QUIET, directed: true, query, events: 'mark = 1' };
        expected.push(...(await run(program, [...edges, { ...row, mark: 1 }], options).toArray()));
      }
      t.is(expected.length, given.length);
      t.deepEqual(await graph.run(program, { query, given }).toArray(), expected);
    }
  });

  test.serial(`rows of a table of edges get the rows that they would if stored, seed ${seed}`, async (t) => {
    const random = new Random(seed);
    const tables = randomTables(random);
    const given = ['c1', 'c2', 'stranger'].map((b) => ({
      a: 'c0',
      b,
      since: 5 + random.below(9),
      amount: 4,
      verdict: 1,
    }));
    const graph = await opened(t, graphFileOf(tables, { until: false }), seed % 2 === 0);
    const features = { ...OF_EVENTS, own: 'verdict', bad: 'sum(target.payment.fraud)' };
    const query = { events: 'all', carry: ['verdict'], gap: settings.gap, features };
    const expected = [];
    for (const row of given) {
      const path = graphFileOf({ ...tables, knows: [...tables.knows, row] }, { until: false });
      const rows = await run('features', path, { ...QUIET, query, events: "type = 'knows'" }).toArray();
      expected.push(rows.findLast(({ target, time }) => target === `customer:${row.b}` && time === row.since));
    }
    const typed = given.map((row) => ({ ...row, type: 'knows' }));
    t.deepEqual(await graph.run('features', { query, given: typed }).toArray(), expected);
  });
}

/** Payments at two shops, which are hubs, with a plain model of their features. */
class Shops {
  static QUERY = {
    for: 'payment',
    features: {
      count: 'count(shop.payment[within 150])',
      total: 'sum(shop.payment.amount)',
      most: 'max(shop.payment.amount)',
      cards: 'distinct(shop.payment.card)',
      bad: 'sum(shop.payment.fraud)',
      spent: 'sum(card.payment.amount)',
    },
  };
  rows = new Map();
  clock = 0;

  constructor(seed) {
    this.random = new Random(seed);
  }

  row(id = ++this.clock) {
    const { random } = this;
    const [time, fraud] = [this.clock - random.below(4), random.below(2)];
    const keys = { shop: random.below(2), card: (this.clock >> 4) + random.below(5) };
    return { id, time, ...keys, amount: random.below(4000) / 4, fraud, reported: time + random.below(30) };
  }

  add(count, id) {
    const rows = Array.from({ length: count }, () => this.row(id));
    for (const row of rows) this.rows.set(row.id, row);
    return rows;
  }

  async store(count) {
    const store = join(folder(), 'store');
    const links = { shop: 'shop', card: 'card' };
    const payment = { rows: this.add(count), id: 'id', time: 'time', links, known: { fraud: 'reported' } };
    await importGraph({ vertices: { payment } }, { store, ...QUIET });
    return store;
  }

  expected({ id, time, shop, card }) {
    const earlier = [...this.rows.values()].filter((row) => row.time < time && row.id !== id);
    const here = earlier.filter((row) => row.shop === shop);
    const sum = (rows, name = 'amount') => rows.reduce((total, row) => total + row[name], 0);
    return {
      id: String(id),
      count: here.filter((row) => row.time >= time - 150).length,
      total: sum(here),
      most: Math.max(...here.map(({ amount }) => amount)),
      cards: new Set(here.map((row) => row.card)).size,
      bad: sum(
        here.filter(({ reported }) => reported < time),
        'fraud',
      ),
      spent: sum(earlier.filter((row) => row.card === card)),
    };
  }
}

for (const seed of SEEDS.slice(0, SEEDS.length / 2)) {
  test.serial(`kept totals stay right through additions, removals, expiry and folds, seed ${seed}`, async (t) => {
    const shops = new Shops(seed);
    const { random, rows } = shops;
    const store = await shops.store(300);
    // The service loads every row at its start, and the open graph only those that its paths come to.
    const service = await serve(store, { port: 0, timeout: 300, query: Shops.QUERY, ...QUIET });
    t.teardown(() => service.close());
    const graph = await openGraph(store, QUIET);
    t.teardown(() => graph.close());
    const messages = [];
    for (let step = 0; step < 18; step++) {
      const old = () => [...rows.keys()][random.below(rows.size)];
      const expire = step >= 12 ? 280 : undefined;
      messages.push(...shops.add(1 + random.below(20)));
      if (step % 3 === 1) messages.push(...shops.add(1, old()));
      if (step > 5 && step % 2 === 0) {
        messages.push({ op: 'remove', id: old() });
        rows.delete(messages.at(-1).id);
      }
      await ingestMessages(store, messages, {
        topic: 't=payment',
        parts: { expiry: expire && { attribute: 'time', type: 'number', length: expire } },
      });
      const newest = Math.max(...[...rows.values()].map(({ time }) => time));
      for (const { id, time } of rows.values()) if (time < newest - expire) rows.delete(id);
      if (step % 4 === 0) await fold(store);
      else if (step % 4 === 3) await compact(store, { workers: 1, layout: 'random' });
      await graph.refresh();
      for (let turn = 0; turn < 3; turn++) {
        const given = [shops.row(-1), shops.row(-2), { ...shops.row(old()), time: shops.clock + 1 }];
        const expected = given.map((row) => shops.expected(row));
        t.deepEqual(await graph.run('features', { query: Shops.QUERY, given }).toArray(), expected, `step ${step}`);
        let answer;
        do
          answer = await (
            await fetch(`${service.url}/run/features`, { method: 'POST', body: JSON.stringify({ given }) })
          ).json();
        while (answer.version < graph.version);
        t.deepEqual(answer.error ?? answer.rows, expected, `the service, step ${step}`);
      }
    }
  });
}

test.serial('what is kept outlasts apply and a fold, so a hub is not read again', async (t) => {
  const shops = new Shops(1);
  const store = await shops.store(300);
  const graph = await openGraph(store, QUIET);
  t.teardown(() => graph.close());
  const query = { for: 'payment', features: { total: Shops.QUERY.features.total } };
  const ask = async () => {
    const given = [{ ...shops.row(-1), shop: 0 }];
    const job = graph.run('features', { query, given });
    t.is((await job.toArray())[0].total, shops.expected(given[0]).total);
    return job.stats.blocksRead;
  };
  t.true((await ask()) > 0);
  for (const rewrite of [fold, compact]) {
    const writer = await openGraph(store, { write: true, ...QUIET });
    await writer.apply(shops.add(9), { table: 'payment' }).finally(() => writer.close());
    await rewrite(store);
    await graph.refresh();
    t.is(await ask(), 0);
  }
});

test.serial('the command takes given rows as text or in a file, and names a row that it cannot read', async (t) => {
  const shops = new Shops(1);
  const args = ['run', 'features', await shops.store(50), '--query', file('q.json', JSON.stringify(Shops.QUERY))];
  const given = [shops.row(), shops.row()];
  const lines = given.map((row) => `${JSON.stringify(row)}\n`).join('');
  for (const text of [JSON.stringify(given), file('rows.jsonl', lines)]) {
    const { stdout } = await vicinity([...args, '--given', text, '--out-format', 'jsonl']);
    t.deepEqual(
      stdout.trim().split('\n').map(JSON.parse),
      given.map((row) => shops.expected(row)),
    );
  }
  const bad = await vicinity([...args, '--given', JSON.stringify([given[0], { ...given[1], amount: 'lots' }])]);
  t.is(bad.code, 2);
  t.regex(bad.stderr, /row 2.*"amount" must be of type number/);
});

test.serial('a given event has its ids and its time read as the stored ones were', async (t) => {
  const edges = file(
    'e.csv',
    'source,target,time\n0xAB,007,2024-01-01 09:00\n0xAB,9007199254740993,2024-01-01 11:00\n',
  );
  const query = { events: 'all', features: { sent: 'count(source.out)', got: 'count(target.in)' } };
  const reading = { directed: true, types: 'time=date@America/Chicago' };
  const store = join(folder(), 'store');
  await importGraph(edges, { ...QUIET, ...reading, store });
  const given = `[{source: 0xAB, target: 007, time: 2024-01-01 10:00},
    {source: 0xAB, target: 9007199254740993, time: 2024-01-01 12:00}]`;
  const inFile = file('q.yaml', `events: all\nfeatures: ${JSON.stringify(query.features)}\ngiven: ${given}`);
  for (const [graph, options] of [
    [edges, { ...reading, query, given }],
    [edges, { ...reading, query, given, ids: 'lowercase' }],
    [store, { query: inFile }],
  ]) {
    t.like(await run('features', graph, { ...QUIET, ...options }).toArray(), [
      { sent: 1, got: 1 },
      { sent: 2, got: 1 },
    ]);
  }
});

test.serial('a given id that lacks its type gets a warning', async (t) => {
  const edges = file('e.csv', 'user,item,time\n1,1,5\n');
  const warnings = [];
  const ask = (source) =>
    run('features', edges, {
      ...{ ...QUIET, onWarning: (text) => warnings.push(text), bipartite: true, events: 'all' },
      ...{ features: { rows: 'count(source.both)' }, given: [{ source, target: 'item:2', time: 9 }] },
    }).toArray();
  t.like(await ask('user:1'), [{ rows: 1 }]);
  t.deepEqual(warnings, []);
  await ask('1');
  t.regex(warnings.join(), /"1" has no history.*"user:1"/);
});

test.serial('given rows are refused where they would need a stored graph, or have no time', async (t) => {
  const shops = new Shops(1);
  const store = await shops.store(50);
  const options = { for: 'payment', given: [shops.row()], ...QUIET };
  const refuses = (job, message) => t.throwsAsync(job.toArray?.() ?? job, { message });
  await refuses(run('size', store, { ...options, save: true }), /not stored/);
  await refuses(run('size', store, { ...options, timeout: 5 }), /needs a stored graph/);
  await refuses(run('size', store, { ...options, given: [{ id: 1, shop: 0 }] }), /has no time/);
  await refuses(plan(store, options), /made only by a run/);
  t.deepEqual(await run('size', store, { ...options, given: [] }).toArray(), []);
});

test.serial('an open graph reads a query file again when it has changed', async (t) => {
  const graph = await opened(t, [{ source: 'a', target: 'b', amount: 2, time: 1 }], false, { directed: true });
  const query = file('q.yaml', '');
  for (const [name, x] of [
    ['sum', 2],
    ['std', 0],
  ]) {
    writeFileSync(query, `events: all\nfeatures: { x: ${name}(source.out.amount) }`);
    t.like(await graph.run('features', { query, given: [{ source: 'a', target: 'c', time: 2 }] }).toArray(), [{ x }]);
  }
});

needs('kcat').serial('ingest gives each arriving row its features, through folds, and refuses given', async (t) => {
  const broker = await startBroker();
  t.teardown(broker.stop);
  const shops = new Shops(1);
  const store = await shops.store(200);
  const out = join(folder(), 'out.jsonl');
  const args = [
    'ingest',
    store,
    '--brokers',
    broker.brokers,
    '--topic',
    't=payment',
    '--run',
    'features',
    '--out',
    out,
  ];
  const ingest = (query) =>
    vicinity([
      ...args,
      '--until-caught-up',
      '--fold-after',
      100,
      '--window-size',
      20,
      '--query',
      file('q.json', JSON.stringify(query)),
    ]);
  t.regex((await ingest({ ...Shops.QUERY, given: [shops.row()] })).stderr, /q\.json:1:\d+: .*Remove given/);
  const arrivals = shops.add(150);
  await broker.produce('t', arrivals);
  t.like(await ingest({ ...Shops.QUERY, gap: 4 }), { code: 0 });
  const rows = readFileSync(out, 'utf8').trim().split('\n').map(JSON.parse);
  t.is(rows.length, arrivals.length);
  t.like(
    rows,
    arrivals.map((row) => shops.expected({ ...row, time: row.time - 4 })),
  );
});
