import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { tableFromArrays, tableToIPC } from '@uwdata/flechette';
import test from 'ava';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { stringify } from 'yaml';
import { run } from '../../../dist/index.js';
import { SIZES } from '../../../dist/lib/read/quick/workspace.js';
import { PYTHON } from '../../support/cli.js';
import { folder } from '../../support/files.js';
import { data, needs } from '../../support/needs.js';
import { CAREFUL, quick } from '../../support/quick-reading.js';
import { contentsOf, csvOf, describeShop, meltShop, shops } from '../../support/shop.js';
import { withGraph } from '../../support/stores.js';
import { refuses } from '../../support/tables.js';

function parquetOf(rows) {
  const columnData = Object.entries(rows[0]).map(([name, first]) => {
    const values = rows.map((row) => row[name]);
    const as = (type, convert) => ({
      name,
      type,
      data: values.map((value) => (value === null ? null : convert(value))),
    });
    if (typeof first === 'number') return Number.isInteger(first) ? as('INT64', BigInt) : as('DOUBLE', Number);
    return /^\d{4}-/.test(first) ? as('TIMESTAMP', (text) => new Date(text)) : as('STRING', String);
  });
  return Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize: 150 }));
}

const WRITERS = {
  csv: csvOf,
  jsonl: (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join(''),
  json: JSON.stringify,
  parquet: parquetOf,
  arrow: (rows) => {
    const columns = Object.keys(rows[0]).map((name) => [
      name,
      rows.map((row) => (/^\d{4}-/.test(row[name]) ? new Date(row[name]) : row[name])),
    ]);
    return tableToIPC(tableFromArrays(Object.fromEntries(columns), { maxBatchRows: 150 }));
  },
};

function graphFile(yaml, files = {}) {
  return join(folder({ ...files, 'shop.graph.yaml': yaml }), 'shop.graph.yaml');
}

test.serial('a graph file gives the graph that is melted by hand, in any format and by either reader', async (t) => {
  const usual = { ...SIZES };
  t.teardown(() => Object.assign(SIZES, usual));
  const formats = fc.array(fc.constantFrom(...Object.keys(WRITERS)), { minLength: 4, maxLength: 4 });
  const sizes = fc.constantFrom(CAREFUL, quick(300), quick(20_000));
  const property = fc.asyncProperty(shops, formats, sizes, async (shop, chosen, own) => {
    const formatOf = (type) => chosen[Object.keys(shop).indexOf(type)];
    const nameOf = (type) => `tables/${type}.${formatOf(type)}`;
    const files = Object.entries(shop).map(([type, rows]) => [nameOf(type), WRITERS[formatOf(type)](rows)]);
    const path = graphFile(stringify(describeShop((type) => ({ file: nameOf(type) }))), Object.fromEntries(files));
    Object.assign(SIZES, own);
    t.deepEqual(await contentsOf(path, { onWarning() {} }), meltShop(shop));
  });
  await fc.assert(property, { seed: 1, numRuns: 24 });
});

test('so does an object with rows, and the option tables replaces a source', async (t) => {
  const [shop] = fc.sample(shops, { seed: 2, numRuns: 1 });
  t.deepEqual(await contentsOf(describeShop((type) => ({ rows: shop[type] }))), meltShop(shop));
  const path = graphFile(stringify(describeShop((type) => ({ file: `${type}.csv`, delimiter: ';' }))));
  const tables = { ...shop, visit: join(folder({ 'v.csv': csvOf(shop.visit) }), 'v.csv') };
  t.deepEqual(await contentsOf(path, { tables }), meltShop(shop));
  await refuses(t, contentsOf(path, { tables: { ...tables, vist: [] } }), /no table "vist". Did you mean "visit"/);
});

test('the schema says where each column went, and a job keeps only what it names', async (t) => {
  const [shop] = fc.sample(shops, { seed: 3, numRuns: 1 });
  const files = Object.fromEntries(Object.entries(shop).map(([type, rows]) => [type, csvOf(rows)]));
  const path = graphFile(stringify(describeShop((type) => ({ file: type }))), files);
  const look = ({ schema, vertexColumns }) => ({ schema, names: vertexColumns.map(({ name }) => name) });
  const { schema, names } = await withGraph(path, look, { attributes: ['customer.note'] });
  t.deepEqual(names, ['type', 'time', 'note', 'reported', 'customer.note', 'day', 'visit.time']);
  t.like(schema, {
    timeType: 'date',
    edges: { knows: { until: true, source: { to: 'customer', attributes: ['a'] } } },
  });
  t.deepEqual(schema.vertices.payment.known, { note: { attribute: 'reported' }, type: { after: 172_800_000 } });
  t.deepEqual(schema.vertices.customer.attributes, { cid: 'cid', note: 'customer.note', referrer: 'referrer' });
});

test('long tables keep their types and times across pages, and lists can wait', async (t) => {
  const rows = Array.from({ length: 70_000 }, (_, i) => ({
    t: i,
    shop: i % 7,
    card: i % 3 === 0 ? null : `c${i % 11}`,
  }));
  const path = graphFile('vertices: { sale: { file: "s-*.csv", time: t, links: { shop: shop, card: card } } }', {
    's-1.csv': csvOf(rows.slice(0, 40_000)),
    's-2.csv': csvOf(rows.slice(40_000)),
  });
  const link = (type) => (row) => (row[type] === null ? [] : `sale:${row.t + 1} ${type}:${row[type]} ${type} ${row.t}`);
  const found = await contentsOf(path);
  t.is(
    found.rows.map((row) => Object.values(row).join(' ')).join(),
    ['shop', 'card'].flatMap((type) => rows.flatMap(link(type))).join(),
  );
  t.deepEqual(found.vertices.at(-1), { id: 'card:c9', type: 'card', time: -Infinity });
  const degrees = async (graph) => Array.from((await graph.array('degree')).subarray(69_998, 70_002));
  t.deepEqual(await withGraph(path, degrees, { lists: false }), [2, 1, 10_000, 10_000]);
});

const PAYMENTS = 'id,cid,at,amount\n1,ana,2024-01-01,5\n\n2,ben,2024-01-02,6\n';
const payments = (keys, text = PAYMENTS) =>
  graphFile(
    `vertices:\n  customer: { file: c.csv, id: cid }\n  payment:\n    file: p.csv\n${keys.map((key) => `    ${key}\n`).join('')}`,
    {
      'c.csv': 'cid\nana\n',
      'p.csv': text,
    },
  );

for (const [keys, message, text] of [
  [['id: id', 'lnks: {}'], /yaml:6: "payment" has no key "lnks". Did you mean "links"/],
  [['links:', '  customer: cdi'], /yaml:6: .*p.csv has no column "cdi". Did you mean "cid"/],
  [['links: { custmer: cid }'], /yaml:5: no table has the type "custmer". Did you mean "customer"/],
  [['links: { customer: [cid, id] }'], /yaml:5: "customer" has 2 columns, but an id of "customer" has 1/],
  [['time: at', 'known:', '  amount: 30'], /yaml:7: 30 has no unit/],
  [['known: { amount: 3d }'], /yaml:5: 3d counts from the row's time/],
  [['time: cid'], /yaml:5: "cid" must hold dates or numbers, but .*p.csv:2 has "ana"/],
  [['time: at', 'known: { cid: amount }'], /yaml:6: "amount" holds numbers, but "at" of "payment" holds dates/],
  [['links: { customer: cid }', 'time: customer.time'], /yaml:6: "customer" leads to "customer", which has no time/],
  [['links: { payment: id }', 'time: payment.time'], /yaml:6: the time of "payment" leads back to itself/],
  [['time: [at, cid]'], /p.csv:2: "ana" in column "cid" is not a time of day/],
  [['types:', '  amont: text'], /yaml:6: "payment" has no column "amont". Did you mean "amount"/],
  [['types: { amount: txt }'], /yaml:5: .*Did you mean "text"/],
  [['sql: select 1'], /yaml:5: "payment" has both "file" and "sql"/],
  [['id: [id'], /yaml:\d: .*Mend the line/],
  [['id: id'], /p.csv:5: the id "1" of "payment" is at .*p.csv:2 too/, `${PAYMENTS}1,cy,2024-01-03,7\n`],
  [['id: id'], /p.csv:5: the id \(id\) is missing/, `${PAYMENTS},cy,2024-01-03,7\n`],
  [['time: at'], /p.csv:5: expected 4 columns/, `${PAYMENTS}3,cy\n`],
]) {
  test(`a mistake names its line: ${message.source}`, (t) => refuses(t, contentsOf(payments(keys, text)), message));
}

test('the quick reader names the lines of a repeated id too', async (t) => {
  const lines = Array.from({ length: 5000 }, (_, i) => `${i},${i % 900 === 5 ? '"a\nb"' : 'ana'},2024-01-01,5\n`);
  const path = payments(['id: id'], `id,cid,at,amount\n${lines.join('')},,,\n4000,ana,2024-01-01,5\n`);
  await refuses(t, contentsOf(path), /p.csv:5009: the id "4000" of "payment" is at .*p.csv:4007 too/);
});

test('notes count bare vertices, short rows and rows that are left out', async (t) => {
  const notes = [];
  const path = payments(
    ['id: id', 'links: { customer: cid }', 'bad-rows: skip'],
    `${PAYMENTS},cy,2024-01-03,7\n4,ana\n`,
  );
  const { vertices } = await contentsOf(path, { onNote: (note) => notes.push(note) });
  t.deepEqual(
    vertices.map(({ id, amount }) => `${id} ${amount}`),
    [...['customer:ana undefined', 'customer:ben undefined', 'payment:1 5', 'payment:2 6', 'payment:4 undefined']],
  );
  t.regex(
    notes.join('\n'),
    /p.csv:6: 1 row with fewer cells.*\nLeft out 1 bad row.*p.csv:5.*\nLinks name 1 id .*"ben"/,
  );
});

test('a link that finds no row is a warning, and ids: number mends it', async (t) => {
  const warnings = [];
  const graph = (more) => ({
    vertices: { shop: { rows: [{ k: 1 }], id: 'k' }, sale: { rows: [{ at: '1.0' }], links: { shop: 'at' }, ...more } },
  });
  const options = { onWarning: (warning) => warnings.push(warning) };
  t.is((await contentsOf(graph({ ids: 'number' }), options)).rows[0].target, 'shop:1');
  t.deepEqual(warnings, []);
  await contentsOf(graph(), options);
  t.regex(warnings.join(), /No value of at in "sale" is an id of "shop"/);
});

test('a clock stays on the first day of 1970 in a zone ahead of UTC', async (t) => {
  const rows = [{ day: '1970-01-01', clock: '12:00' }];
  const { vertices } = await contentsOf({
    vertices: { v: { rows, time: ['day', 'clock'], types: { day: 'date@+02:00' } } },
  });
  t.is(vertices[0].time, Date.parse('1970-01-01T10:00Z'));
});

test('a stray value gets a note that names keys of its table, and they work', async (t) => {
  const files = { 'laps.csv': 'k,gap\na,1\nb,2\nc,lapped\nd,4\n' };
  const yaml = 'vertices:\n  lap:\n    file: laps.csv\n    id: k\n';
  const notes = [];
  await contentsOf(graphFile(yaml, files), { onNote: (note) => notes.push(note) });
  const [, ...keys] = /give its table the keys (.+) and (.+)\./.exec(notes.join('\n'));
  const { vertices } = await contentsOf(graphFile(yaml + keys.map((key) => `    ${key}\n`).join(''), files));
  t.deepEqual(
    vertices.map(({ gap }) => gap),
    [1, 2, undefined, 4],
  );
});

test('a clock is read in the zone of its day, even when the clocks change', async (t) => {
  const rows = ['12:00', '1:30 pm', '12:00:00Z', null].map((clock) => ({ day: '2024-03-31', clock }));
  const { vertices } = await contentsOf({
    vertices: { v: { rows, time: ['day', 'clock'], types: { day: 'date@Europe/Paris' } } },
  });
  const times = ['2024-03-31T10:00Z', '2024-03-31T11:30Z', '2024-03-31T12:00Z', '2024-03-30T23:00Z'];
  t.deepEqual(
    vertices.map(({ time }) => time),
    times.map(Date.parse),
  );
});

needs('pandas')('a clock can be a time of day in Parquet or Arrow', async (t) => {
  const cwd = folder();
  const script = `import datetime as d, pandas
table = pandas.DataFrame({'day': [d.date(2024, 1, 2)] * 2, 'clock': [d.time(6, 30, 1, 500000), None]})
table.to_parquet('t.parquet'); table.to_feather('t.arrow')`;
  execFileSync(PYTHON, ['-W', 'ignore', '-c', script], { cwd });
  for (const name of ['t.parquet', 't.arrow']) {
    const { vertices } = await contentsOf({ vertices: { v: { file: join(cwd, name), time: ['day', 'clock'] } } });
    t.deepEqual(
      vertices.map(({ time }) => time),
      ['2024-01-02T06:30:01.5Z', '2024-01-02'].map(Date.parse),
    );
  }
});

test('a program runs on a graph file, which takes no flags that would change its shape', async (t) => {
  const path = payments(['id: id', 'links: { customer: cid }']);
  t.like((await run('size', path, { roots: ['customer:ana'] }).toArray())[0], { id: 'customer:ana', vertices: 2 });
  await refuses(t, contentsOf(path, { undirected: true }), /--undirected has no use with a graph file/);
  await refuses(t, contentsOf([path, 'more.csv']), /must be named alone/);
});

needs('data')('the published tables of Formula 1 open as they are', async (t) => {
  const table = (name, id, more) => ({ file: data(`f1/${name}.csv`), id, ...more });
  const { vertices } = await contentsOf({
    vertices: {
      race: table('races', 'raceId', { time: ['date', 'time'] }),
      result: table('results', 'resultId', {
        time: 'race.time',
        links: { race: 'raceId', constructor: 'constructorId' },
      }),
    },
  });
  const of2009 = vertices.filter((v) => v.driverId === 1 && v.position && new Date(v.time).getUTCFullYear() === 2009);
  t.is((of2009.reduce((sum, { position }) => sum + position, 0) / of2009.length).toFixed(2), '7.64');
  t.is(vertices.find(({ id }) => id === 'race:1168').time, Date.parse('2025-12-07T13:00Z'));
});

for (const [text, keys, advice, value] of [
  [
    'k,x\na,01/02/2024\n',
    [],
    /Give its table the key (date-order: dmy) or the key date-order: mdy/,
    Date.UTC(2024, 1, 1),
  ],
  ['k,x\na,"1,234"\n', [], /Give its table the key (decimal: point) or/, 1234],
  ['k,x\na,b;c\n', [], /give its table the key (types: \{ "x": text \})\./, 'b;c'],
  [
    'k,x\na,1\nb,pass --only c\n',
    ['types: { x: number }'],
    /"pass --only c".* key "types", or .* key (bad-rows: skip)\./,
    1,
  ],
  ['k,x\na,1\n,2\n', [], /give its table the key (bad-rows: skip)\./, 1],
  ['k,x\n#a,1\nb,2\n', [], /give its table the key (comments: false)\./, 1],
  [Buffer.from('k,x\na,é\n', 'latin1'), [], /such as the key (encoding: windows-1252),/, 'é'],
]) {
  test(`advice names a key of the table, which works: ${advice.source}`, async (t) => {
    const open = (own, options) =>
      contentsOf(graphFile(`vertices: { v: { ${['file: v.csv', 'id: k', ...own]} } }`, { 'v.csv': text }), options);
    const said = [];
    await open(keys, { onNote: (note) => said.push(note) }).catch((error) => said.push(error.message));
    t.regex(said.join('\n'), advice);
    const { vertices } = await open([...keys, advice.exec(said.join('\n'))[1]], { onNote() {} });
    t.is(vertices[0].x.valueOf(), value);
  });
}

test('a day with an offset of its own needs its zone, and is never taken for the day in UTC', async (t) => {
  const rows = ['2024-01-02T00:00+01:00', '2024-07-02T00:00+02:00'].map((day) => ({ day, clock: '14:05' }));
  const open = (types) => contentsOf({ vertices: { v: { rows, time: ['day', 'clock'], types } } });
  await refuses(t, open(), /"day" is not the start of a day in UTC.*types: \{ "day": date@Europe\/Paris \}/);
  t.deepEqual(
    (await open({ day: 'date@Europe/Paris' })).vertices.map(({ time }) => time),
    ['2024-01-02T14:05+01:00', '2024-07-02T14:05+02:00'].map(Date.parse),
  );
});

test("a table's numbers that are no Unix times get a warning", async (t) => {
  const warningsOn = async (at) => {
    const warnings = [];
    const v = { rows: [{ at }], time: 'at', types: { at: 'unix' } };
    await contentsOf({ vertices: { v } }, { onWarning: (warning) => warnings.push(warning) });
    return warnings.join();
  };
  t.regex(await warningsOn(45364.375), /If its numbers count days/);
  t.regex(await warningsOn(20240105), /Give its table the key types: \{ "at": date \}\./);
  t.is(await warningsOn(1.7e9), '');
});

needs('pandas')('a zone holds for the days and times of Parquet and Arrow that name none', async (t) => {
  const cwd = folder();
  const script = `import datetime as d, pandas
at = pandas.Timestamp('2024-01-02 06:30')
table = pandas.DataFrame({'day': [at.date()] * 300, 'naive': at, 'aware': at.tz_localize('UTC')})
table.to_parquet('t.parquet'); table.to_feather('t.arrow')`;
  execFileSync(PYTHON, ['-W', 'ignore', '-c', script], { cwd });
  const types = ['day', 'naive', 'aware'].map((name) => `${name}=date@Asia/Tokyo`);
  for (const name of ['t.parquet', 't.arrow']) {
    const { vertices } = await contentsOf({ vertices: { v: { file: join(cwd, name), types } } });
    for (const { day, naive, aware } of [vertices[0], vertices.at(-1)]) {
      const expected = ['2024-01-02T00:00+09:00', '2024-01-02T06:30+09:00', '2024-01-02T06:30Z'];
      t.deepEqual([day, naive, aware].map(Number), expected.map(Date.parse));
    }
  }
});

test('ids that may not mean what they say get a warning, as in an edge list', async (t) => {
  const warningsOn = async (text, keys = '') => {
    const warnings = [];
    const path = graphFile(`vertices: { v: { file: v.csv, id: k, links: { card: card }${keys} } }`, {
      'v.csv': `k,card\n${text}`,
    });
    await contentsOf(path, { onWarning: (warning) => warnings.push(warning), onNote() {} });
    return warnings.join('\n');
  };
  t.regex(await warningsOn('1,c1\n2,NULL\n'), /"card": "NULL" is read as a vertex\. .* empty those cells/);
  t.regex(await warningsOn('1,7\n2,8\n3,NA\n'), /"card": "NA" is read as a vertex, among ids that are numbers/);
  t.regex(await warningsOn('1,4.12345E+15\n'), /"card": .* rounded by a spreadsheet/);
  t.regex(await warningsOn('1,7\n2,7.0\n'), /"7" and "7.0" are two vertices.*--ids number/);
  t.regex(await warningsOn('1,7\nTotal,\n'), /"v": its last row is read as a vertex named "Total"/);
  t.is(await warningsOn('1,7\n2,7.0\n', ', ids: text'), '');
  t.is(await warningsOn('1,NA\n2,EU\n3,9.0\n4,10\n'), '');
});

test('a graph file may be in UTF-16, and its columns show which row is the header', async (t) => {
  const yaml = Buffer.from('\ufeffvertices: { café: { file: v.csv, id: code } }', 'utf16le');
  const path = graphFile(yaml, { 'v.csv': 'Details,,Values\ncode,town,seats\na,Bath,4\n' });
  t.like((await contentsOf(path, { onNote() {} })).vertices, [{ id: 'café:a', seats: 4 }]);
});
