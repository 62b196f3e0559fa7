import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import {
  compact,
  exportGraph,
  importGraph,
  info,
  ingest,
  openGraph,
  rejectedMessages,
  verify,
} from '../../../dist/index.js';
import { vicinity } from '../../support/cli.js';
import { folder } from '../../support/files.js';
import { fold } from '../../support/folds.js';
import { ingestMessages, startBroker } from '../../support/kafka.js';
import { needs } from '../../support/needs.js';
import { FIRST, ID_OF, ROWS, contentsOf, describeShop, meltShop, shops, unordered } from '../../support/shop.js';
import { storeOf } from '../../support/stores.js';
import { refuses } from '../../support/tables.js';

const QUIET = { onWarning() {} };
const described = (shop) => describeShop((type) => ({ rows: shop[type] }));
const firstRows = () => Object.fromEntries(Object.entries(FIRST).map(([type, row]) => [type, [row]]));

async function holds(t, store, shop) {
  t.deepEqual(unordered(await contentsOf(store)), unordered(meltShop(shop)));
}

/** Changes the plain tables as a row changes a store. */
function put(shop, type, { op, ...row }) {
  const others = ID_OF[type] ? shop[type].filter((other) => ID_OF[type](other) !== ID_OF[type](row)) : shop[type];
  shop[type] = op === 'remove' ? others : [...others, row];
}

/** Rows in any order, many with the id of an earlier one, and removals. */
const changes = fc.array(
  fc.oneof(
    ...Object.entries(ROWS).map(([type, rows]) => {
      const ops = type === 'knows' ? ['add'] : ['add', 'add', 'remove'];
      const few = type === 'payment' ? rows.map((row) => ({ ...row, id: row.id % 12 })) : rows;
      return fc.tuple(few, fc.constantFrom(...ops)).map(([row, op]) => [type, { ...row, op }]);
    }),
  ),
  { minLength: 40, maxLength: 160, size: 'max' },
);

test.serial('a store holds the graph that is melted by hand, through compaction and an export', async (t) => {
  const formats = ['csv', 'tsv', 'jsonl'];
  for (const [i, shop] of fc.sample(shops, { seed: 5, numRuns: formats.length }).entries()) {
    const store = await storeOf(described(shop), QUIET);
    t.deepEqual(await contentsOf(store), meltShop(shop));
    const { description } = await compact(store);
    const { vertices, edges } = describeShop(() => ({}));
    t.deepEqual(description, { vertices: { ...vertices, device: {} }, edges });
    t.deepEqual(await contentsOf(store), meltShop(shop));
    const { files } = await exportGraph(store, { out: folder(), outFormat: formats[i] });
    t.deepEqual(await contentsOf(files.at(-1), QUIET), meltShop(shop));
  }
});

test.serial('rows that are applied, replaced and removed leave the graph of the rows that remain', async (t) => {
  const property = fc.asyncProperty(changes, async (steps) => {
    const shop = firstRows();
    const store = await storeOf(described(shop), QUIET);
    for (const half of [steps.slice(0, steps.length / 2), steps.slice(steps.length / 2)]) {
      const graph = await openGraph(store, { write: true });
      await Promise.all(half.map(([table, row]) => graph.apply([row], { table }))).finally(() => graph.close());
      for (const [table, row] of half) put(shop, table, row);
      await holds(t, store, shop);
      const { files } = await exportGraph(store, { out: folder(), outFormat: 'jsonl' });
      t.deepEqual(unordered(await contentsOf(files.at(-1), QUIET)), unordered(meltShop(shop)));
      await fold(store);
    }
    await holds(t, store, shop);
  });
  await fc.assert(property, { seed: 6, numRuns: 3, endOnFailure: true });
});

test.serial('a call with one bad row changes nothing, and later calls do not count on it', async (t) => {
  const shop = firstRows();
  const store = await storeOf(described(shop), QUIET);
  const graph = await openGraph(store, { write: true });
  t.teardown(() => graph.close());
  const row = { ...FIRST.payment, cid: 'newcomer', device: 2 };
  const apply = (rows, table = 'payment') => graph.apply(rows, { table });
  await refuses(t, apply([row, { ...row, note: 'much' }]), /changes\[1\]: "note" must be of type number/);
  await refuses(
    t,
    apply([row, { id: 1000, note: 1 }]),
    /would replace the whole row "payment:1000", but has no "shop"/,
  );
  await refuses(t, apply([{ cid: 'ana' }]), /it lacks "id", the id of "payment"/);
  await refuses(t, apply([row], 'paymnt'), /no table "paymnt". Did you mean "payment"/);
  await refuses(t, graph.apply([{ source: 'a', target: 'b' }]), /made of tables/);
  await holds(t, store, shop);
  await apply([row]);
  put(shop, 'payment', row);
  await holds(t, store, shop);
});

test.serial('appended rows replace those that have their ids', async (t) => {
  const [shop, more] = fc.sample(shops, { seed: 7, numRuns: 2 });
  const store = await storeOf(described(shop), QUIET);
  await importGraph(described(more), { store, append: true, ...QUIET });
  for (const [type, rows] of Object.entries(more)) for (const row of rows) put(shop, type, row);
  await holds(t, store, shop);
  await verify(store);
  const append = (source) => importGraph(source, { store, append: true });
  await refuses(t, append({ vertices: { customer: { rows: more.customer, id: 'cid' } } }), /Make "links" agree/);
  await refuses(t, append(join(folder({ 'e.txt': 'a b\n' }), 'e.txt')), /made of tables/);
  const { stdout } = await vicinity(['info', store]);
  t.regex(stdout, /^ {2}visit +\{ id: \[shop, n\], time: \[day, time\] \}$/m);
  t.regex(stdout, /^format +3$/m);
});

needs('kcat').serial('topics fill a store that began with no rows', async (t) => {
  const broker = await startBroker();
  t.teardown(broker.stop);
  const types = { payment: { note: 'number', type: 'text' }, customer: { note: 'text' } };
  const store = await storeOf(describeShop((type) => ({ rows: [], types: types[type] })));
  const shop = { payment: [], customer: [], visit: [], knows: [] };
  const topic = ['payments=payment', 'people=customer', 'visit', 'knows'];
  for (const steps of fc.sample(changes, { seed: 8, numRuns: 2 })) {
    for (const [name, table = name] of topic.map((own) => own.split('='))) {
      const rows = [FIRST[table], ...steps.flatMap(([type, row]) => (type === table ? row : []))];
      await broker.produce(name, rows);
      for (const row of rows) put(shop, table, row);
    }
    const options = { brokers: broker.brokers, topic, untilCaughtUp: true, windowSize: 25 };
    t.like(await ingest(store, options), { rejected: 0 });
    await holds(t, store, shop);
  }
});

const SALES = { vertices: { sale: { rows: [], id: 'id', time: 'at', links: { card: 'card' } } } };
const sale = (id, day, card, more) => ({ id, at: `2024-01-${day}`, card, ...more });
const idsOf = async (store) => (await contentsOf(store)).vertices.map(({ id }) => id).sort();

test.serial("Debezium's changes update and delete rows, and later columns join the table", async (t) => {
  const store = await storeOf(SALES);
  const captured = (op, id, after) => [{ id }, { op, before: null, after }];
  await ingestMessages(
    store,
    [
      ...[1, 2, 3].map((id) => captured('c', id, sale(id, 10, id, { memo: 'long', label: 0 }))),
      captured('u', 1, sale(1, 10, 9, { memo: '__debezium_unavailable_value', label: null })),
      captured('d', 2, null),
      [{ id: 2 }, null],
      ['3', null],
      'a b',
    ],
    { topic: 't=sale' },
  );
  t.deepEqual(await idsOf(store), ['card:9', 'sale:1']);
  const time = Date.parse('2024-01-10');
  t.deepEqual((await contentsOf(store)).vertices[0], {
    id: 'sale:1',
    type: 'sale',
    time,
    'sale.id': 1,
    at: time,
    card: 9,
    memo: 'long',
  });
  for await (const { reason } of rejectedMessages(store)) t.regex(reason, /expected a JSON object/);
  await refuses(t, ingestMessages(store, []), /--topic t=sale/);
});

test.serial('a keyed edge is replaced, so that its end can come later', async (t) => {
  const ends = { source: { column: 'a', to: 'v' }, target: { column: 'b', to: 'v' } };
  const row = { k: 1, a: 'x', b: 'y', since: 5, ended: null };
  const store = await storeOf({ edges: { e: { rows: [row], ...ends, time: 'since', until: 'ended' } } });
  const messages = [
    { ...row, ended: 7 },
    { ...row, k: 2 },
    { ...row, k: 3 },
    { op: 'remove', k: 2 },
  ];
  await ingestMessages(store, messages, { topic: 't=e', key: 'k' });
  t.deepEqual(
    (await contentsOf(store)).rows.map(({ k, time, until }) => [k, time, until]),
    [
      [1, 5, 7],
      [3, 5, undefined],
    ],
  );
});

test.serial('expiry takes old rows with their links, and the vertices that only they named', async (t) => {
  const card = { rows: [{ n: 1, bank: 'b' }], id: 'n', links: { bank: 'bank' } };
  const store = await storeOf({ vertices: { ...SALES.vertices, card } }, QUIET);
  const expiry = { attribute: 'time', type: 'date', length: 5 * 86_400_000 };
  const messages = [sale(1, 10, 1), sale(2, 11, 2), sale(3, 12, 3), sale(4, 20, 3)];
  await ingestMessages(store, messages, { topic: 't=sale', windowSize: 1, parts: { expiry } });
  t.deepEqual(await idsOf(store), ['bank:b', 'card:1', 'card:3', 'sale:4']);
  t.like(await info(store), { edges: 2 });
});

test.serial('an end that a change leaves out keeps its own time', async (t) => {
  const accounts = Object.entries({ a: 10, b: 500 }).map(([id, opened]) => ({ id, opened }));
  const row = { s: 'a', d: 'b', t: 20, amount: 1 };
  const store = await storeOf({
    vertices: { account: { rows: accounts, id: 'id', time: 'opened' } },
    edges: {
      pay: { rows: [row], source: { column: 's', to: 'account' }, target: { column: 'd', to: 'account' }, time: 't' },
    },
  });
  const graph = await openGraph(store, { write: true });
  const after = { ...row, d: '__debezium_unavailable_value', amount: 2 };
  await graph.apply([{ op: 'u', before: row, after }], { table: 'pay' }).finally(() => graph.close());
  t.is((await contentsOf(store)).vertices.find(({ id }) => id === 'account:b').time, 500);
});

/** Ids that their columns' types would spell in another way. */
const SPELLED = {
  'g.graph.yaml': `
vertices:
  price: { file: price.csv, id: k }
  agent: { file: agent.csv, id: k, links: { price: price, day: day }, types: { k: number } }
  slot: { file: slot.csv, id: [k, name], links: { next: { column: [k2, name2], to: slot } } }
  visit: { file: visit.csv, links: { price: price } }
edges:
  pays: { file: pays.csv, source: { column: a, to: agent }, target: { column: p, to: price } }`,
  'price.csv': 'k,n\n1.50,a\n1.5,b\n2,c\n',
  'agent.csv': 'k,price,day\n007,1.50,2024-01-31\n7,2.0,2024-02-01T00:00:00Z\n8,,\n9,NULL,\n',
  'slot.csv': 'k,name,k2,name2\n1.50,a|b\\,1.5,c\n1.5,c,1.50,a|b\\\n',
  'visit.csv': 'price\nNULL\n1.50\n',
  'pays.csv': 'a,p\n7,1.50\n8,3.10\n',
};

test.serial('an export spells keys as their ids are, whatever the types of their columns', async (t) => {
  const store = await storeOf(join(folder(SPELLED), 'g.graph.yaml'), QUIET);
  const contents = await contentsOf(store);
  t.like(contents.vertices[0], { id: 'price:1.50', k: 1.5 });
  for (const outFormat of ['csv', 'tsv', 'jsonl']) {
    const { files } = await exportGraph(store, { out: folder(), outFormat, onWarning: t.fail });
    t.deepEqual(await contentsOf(files.at(-1), QUIET), contents);
  }
});

test.serial("keys that only their own file's dialect can read are exported as text, with a warning", async (t) => {
  const yaml = 'vertices: { v: { file: v.csv, id: k, decimal: comma, delimiter: ";" } }';
  const store = await storeOf(join(folder({ 'g.graph.yaml': yaml, 'v.csv': 'k;n\n1,500;0,5\n2;1\n' }), 'g.graph.yaml'));
  const warnings = [];
  const { files } = await exportGraph(store, { out: folder(), onWarning: (warning) => warnings.push(warning) });
  t.like((await contentsOf(files.at(-1))).vertices, [
    { id: 'v:1,500', k: '1,500', n: 0.5 },
    { id: 'v:2', k: '2', n: 1 },
  ]);
  t.regex(warnings.join(), /"k" of "v" .* as text/);
});

test.serial('such a key that is a time too stops the export of tables, and a file can still be had', async (t) => {
  const yaml = 'vertices: { v: { file: v.csv, id: k, time: d, links: { day: d }, date-order: dmy } }';
  const files = { 'g.graph.yaml': yaml, 'v.csv': 'k,d\na,13/01/2024\nb,02/03/2024\n' };
  const store = await storeOf(join(folder(files), 'g.graph.yaml'));
  await t.throwsAsync(exportGraph(store, { out: folder() }), { message: /"d" of "v" is both an id and a time/ });
  t.like(await exportGraph(store, { out: join(folder(), 'edges.csv'), ...QUIET }), { rows: 2 });
});

test.serial('appended ids of several columns keep their spelling', async (t) => {
  const path = join(folder(SPELLED), 'g.graph.yaml');
  const store = await storeOf(path, QUIET);
  const slots = async () => (await idsOf(store)).filter((id) => id.startsWith('slot:'));
  const more = join(folder({ 'slot.csv': 'k,name,k2,name2\n2.50,x|y,1.50,a|b\\\n' }), 'slot.csv');
  const before = await slots();
  await importGraph(path, { store, append: true, tables: { slot: more }, ...QUIET });
  t.deepEqual(await slots(), [...before, 'slot:2.50|x\\|y']);
});

test.serial('appended ids get the warnings of a first import', async (t) => {
  const warningsOn = async (text, keys = '') => {
    const yaml = `vertices: { v: { file: v.csv, id: k, links: { card: card }, types: { k: text, card: text }${keys} } }`;
    const pathOf = (rows) => join(folder({ 'g.graph.yaml': yaml, 'v.csv': `k,card\n${rows}` }), 'g.graph.yaml');
    const warnings = [];
    const store = await storeOf(pathOf('a,5\n'));
    await importGraph(pathOf(text), { store, append: true, onWarning: (warning) => warnings.push(warning) });
    return warnings.join('\n');
  };
  t.regex(await warningsOn('b,c1\nc,NULL\n'), /"card": "NULL" is read as a vertex/);
  t.regex(await warningsOn('b,4.12345E+15\n'), /"card": .* rounded by a spreadsheet/);
  t.regex(await warningsOn('b,7\nc,7.0\n'), /"7" and "7.0" are two vertices/);
  t.regex(await warningsOn('b,5.0\n'), /"5" and "5.0" are two vertices/);
  t.regex(await warningsOn('b,7\nTotal,\n'), /"v": its last row is read as a vertex named "Total"/);
  t.is(await warningsOn('b,5.0\n', ', ids: text'), '');
  t.is(await warningsOn('a,5\nb,6\n'), '');
});

test.serial('an export keeps rows that have no values, and the numbers of the rows after them', async (t) => {
  const files = {
    'g.graph.yaml': `
vertices:
  person: { file: person.csv, id: k }
  visit: { file: visit.csv }
  whole: { file: person.csv, types: { k: text } }
edges:
  made: { file: made.csv, source: { column: k, to: person }, target: { column: v, to: visit } }`,
    'person.csv': 'k\n1\nNULL\n3\n',
    'visit.csv': 'Row,y\n10,20\nNA,NA\n30,40\nNA,NA\n50,60\n',
    'made.csv': 'k,v\n1,2\n3,3\n9,5\n9,99\n',
  };
  const store = await storeOf(join(folder(files), 'g.graph.yaml'), QUIET);
  const contents = unordered(await contentsOf(store));
  for (const outFormat of ['csv', 'tsv', 'jsonl']) {
    const exported = await exportGraph(store, { out: folder(), outFormat });
    const again = await contentsOf(exported.files.at(-1), QUIET);
    t.like(
      again.vertices.find(({ id }) => id === 'visit:5'),
      { Row: 50, y: 60 },
    );
    for (const vertex of again.vertices) delete vertex.row_;
    t.deepEqual(unordered(again), contents);
  }
});
