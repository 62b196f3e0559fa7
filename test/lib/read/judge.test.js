import { join } from 'node:path';
import test from 'ava';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { Random } from '../../../dist/lib/base/random.js';
import { parseDuration, run } from '../../../dist/index.js';
import { vicinity } from '../../support/cli.js';
import { file, folder } from '../../support/files.js';
import { followRemedies } from '../../support/remedies.js';
import { load, loadText, refuses } from '../../support/tables.js';

const DESCRIBE = /"vicinity describe /;
const warningsOf = ({ notes }) =>
  notes
    .split('\n')
    .filter((note) => note.startsWith('Warning: '))
    .join('\n');

async function runWarned(program, graph, options) {
  const warnings = [];
  const rows = await run(program, graph, { ...options, onWarning: (text) => warnings.push(text) }).toArray();
  return { rows, warnings: warnings.join('\n') };
}

test('names give the direction, and it is the same in every file', async (t) => {
  for (const header of ['seller,buyer', 'tail,head'])
    t.deepEqual((await loadText('g.csv', `${header},n\na,b,1\n`)).edges, ['a-b']);
  for (const header of ['arrival_stop,departure_stop', 'RECEIVER_ACCT,SENDER_ACCT', 'payee,payer']) {
    t.deepEqual((await loadText('g.csv', `${header}\na,b\nb,c\n`)).edges, ['b-a', 'c-b']);
  }
  const parts = folder({ '1.csv': 'giver,taker,n\na,b,1\nb,c,1\n', '2.csv': 'taker,giver,n\na,c,1\nc,d,1\n' });
  t.deepEqual((await load(parts)).edges, ['a-b', 'b-c', 'c-a', 'd-c']);
});

test('the order of the rows does not change the outcome, and what describes two ends is never taken for them', async (t) => {
  const random = new Random(1);
  const town = () => `town${random.below(30)}`;
  const names = ['donor', 'charity', 'from_town', 'to_town'];
  const forms = {
    'g.csv': (rows) => [names, ...rows].join('\n'),
    'g.parquet': (rows) =>
      Buffer.from(
        parquetWriteBuffer({ columnData: names.map((name, i) => ({ name, data: rows.map((row) => row[i]) })) }),
      ),
  };
  // The last is too large to be looked at whole.
  for (const [donors, each, name] of [
    [4, 400, 'g.csv'],
    [20, 400, 'g.parquet'],
    [15, 3000, 'g.csv'],
  ]) {
    const sorted = Array.from({ length: donors * each }, (_, i) => [
      `d${Math.floor(i / each)}`,
      `c${random.below(900)}`,
      town(),
      town(),
    ]);
    const shuffled = sorted
      .map((row) => [random.below(1e9), row])
      .sort(([a], [b]) => a - b)
      .map(([, row]) => row);
    for (const rows of [sorted, shuffled]) {
      const error = await t.throwsAsync(loadText(name, forms[name](rows)), { code: 'unclear-ends', message: DESCRIBE });
      t.deepEqual(error.remedies, [{ source: 'from_town', target: 'to_town' }]);
    }
  }
});

test('advised flags are all that the table needs', async (t) => {
  const path = file('g.csv', 'price,user_id,item_id\n0.5,1,1\n1.5,1,2\n2.5,2,\n3.5,3,2\n');
  const [graph] = await followRemedies(t, 'unclear-ends', (options) => load(path, options));
  t.deepEqual(graph.edges, ['user_id:1-item_id:1', 'user_id:1-item_id:2', 'user_id:3-item_id:2']);
});

test('flags are not advised if another table lacks their columns', async (t) => {
  const path = folder({ 'a.csv': 'price,who,whom\n0.5,x,y\n1.5,y,z\n', 'b.csv': 'from,to\nx,z\n' });
  t.deepEqual((await refuses(t, load(path), /b\.csv has other columns.*describe/)).remedies, []);
});

test('years of a term are not ends, and ids that restart in each group get no flags', async (t) => {
  const terms = file('g.csv', 'coach,club,from,to\nxi,Rovers,1988,1991\nyo,Rovers,1991,\nxi,United,1991,2004\n');
  const [graph] = await followRemedies(t, 'unclear-ends', (options) => load(terms, options));
  t.deepEqual(graph.edges, ['xi-Rovers', 'yo-Rovers', 'xi-United']);
  t.deepEqual((await loadText('g.csv', 'from,to,w\n2001,2002,1\n2002,2003,1\n')).edges, ['2001-2002', '2002-2003']);

  const ties = [71, 72, 73, 74].flatMap((ego) => [`${ego},1,2`, `${ego},${(ego % 2) + 1},3`]).join('\n');
  const error = await refuses(
    t,
    loadText('g.csv', `respondent,peer_a,peer_b\n${ties}`),
    /start again for each value of "respondent"/,
  );
  t.deepEqual(error.remedies, []);
  t.regex(warningsOf(await loadText('g.csv', `graph_id,source,target\n${ties}`)), /start again[^]*describe/);
  t.is(warningsOf(await loadText('g.csv', `year,source,target\n${ties}`)), '');
});

test('columns of nominations are refused by name, and read as lists', async (t) => {
  const path = file('g.csv', 'pupil,Pick1,Pick2,Pick3\nal,bo,cy,di\nbo,al,,\ncy,di,al,\ndi,,,\n');
  const [graph] = await followRemedies(t, 'wrong-format', (options) => load(path, options));
  t.deepEqual(graph.edges, ['al-bo', 'al-cy', 'al-di', 'bo-al', 'cy-di', 'cy-al']);
  t.regex(
    warningsOf(await loadText('g.csv', 'pupil,pick1,pick2\nal,bo,cy\nbo,al,cy\ncy,bo,al\n')),
    /"pick2" seems to hold/,
  );
  t.regex(warningsOf(await loadText('g.adj', 'who a b\n1 2 3\n2 4\n')), /"who" is read as a vertex.*--header/);
  await refuses(t, loadText('g.txt', 'dl n=3 format=edgelist1\ndata:\n1 2\n'), /UCINET/);
  await refuses(t, loadText('g.txt', 'dl n=3\ndata:\n1 2\n', { format: 'adjlist' }), /UCINET/);
  t.deepEqual((await loadText('g.txt', 'dl n1 n2\n', { format: 'adjlist' })).edges, ['dl-n1', 'dl-n2']);
});

test('tables that each number their rows, or that describe an attribute, get a warning', async (t) => {
  const edges = 'source,target,kind\n1,2,1\n2,3,2\n3,1,1\n';
  const people = 'id,name\n1,al\n2,bo\n3,cy\n';
  const beside = (files) => load(folder({ 'edges.csv': edges, 'people.csv': people, ...files }));
  t.regex(
    warningsOf(await beside({ 'shelves.csv': 'id,name\n2,top\n' })),
    /"2" different values of "name": "bo" and "top".*describe/,
  );
  t.regex(warningsOf(await beside({ 'cities.csv': 'id,size\n2,9\n' })), /different kinds of thing.*describe/);
  t.is(warningsOf(await beside({ 'more.csv': 'id,name,age\n2,bo,9\n' })), '');
  const lookup = await beside({ 'legend.csv': 'kind,name,colour\n1,kin,red\n2,work,blue\n' });
  t.deepEqual(lookup.vertex, { name: ['al', 'bo', 'cy'] });
  t.regex(warningsOf(lookup), /legend\.csv seems to describe the edges' column "kind"/);
});

test('a list of names with attributes is read as vertices, whatever its first column is called', async (t) => {
  const graph = await load(
    folder({ 'a.csv': 'from,to\nal,bo\ncy,di\n', 'b.csv': 'label,side,lead\nal,l,1\nbo,r,0\ncy,l,0\ndi,r,1\n' }),
  );
  t.like(graph, { ids: ['al', 'bo', 'cy', 'di'], edges: ['al-bo', 'cy-di'] });
});

test('a graph with no edges, or with a handful of categories for vertices, gets a warning', async (t) => {
  const staff = file('g.jsonl', '{"id":"a","age":3}\n{"id":"b","boss":"a"}\n{"id":"c","boss":"b"}\n');
  t.regex(warningsOf(await load(staff)), /no edges\. "boss" holds their ids: pass --source id --target boss\./);
  t.regex(warningsOf(await loadText('g.gml', 'graph [ node [ id 1 ] ]')), /no edges/);
  const kinds = 'x,a,x,b\nx,c,y,d\ny,e,y,f\nx,g,x,h\n';
  t.regex(warningsOf(await loadText('g.csv', kinds, { source: 1, target: 3 })), /join only 2 vertices.*describe/);
});

test('ids of two tables that share numbers get a warning, whatever their nouns', async (t) => {
  t.regex(warningsOf(await loadText('g.csv', 'riderId,contestId\n1,2\n2,2\n3,1\n')), /different kinds.*describe/);
  t.is(warningsOf(await loadText('g.csv', 'author_id,coauthor_id\n1,2\n2,3\n')), '');
});

test('a row for every pair, with zeros, gets a warning whose filter silences it', async (t) => {
  const pairs = [0, 1, 2, 3].flatMap((a) =>
    [0, 1, 2, 3].flatMap((b) => (a === b ? [] : `p${a},p${b},${+(b === a + 1)}`)),
  );
  const path = file('g.csv', `source,target,trusts\n${pairs.join('\n')}`);
  const [, edges] = /--edges '(.*)'/.exec((await runWarned('size', path)).warnings);
  const filtered = await runWarned('size', path, { edges });
  t.deepEqual([filtered.warnings, filtered.rows.map((row) => row.edges)], ['', [1, 2, 2, 1]]);
  t.is(
    (await runWarned('size', file('g.csv', `source,target,fraud\n${[...pairs, ...pairs].join('\n')}`))).warnings,
    '',
  );
});

test('rows that start with # get a warning that -q keeps, and can be read', async (t) => {
  const path = file('g.csv', 'source,target\n#a,#b\nc,#a\n%d,c\n');
  t.regex((await vicinity(['run', 'size', path, '-q'])).stderr, /^Warning: .*2 lines.*--no-comments/);
  t.deepEqual((await load(path, { comments: false })).edges, ['#a-#b', 'c-#a', '%d-c']);
  t.is(warningsOf(await loadText('g.csv', 'source,target\na,b\n#end\n')), '');
});

const timed = (...times) =>
  file('g.csv', `source,target,time\n${times.map((time, i) => `a,v${i},${time}`).join('\n')}`);

test('advice on times fits their values', async (t) => {
  const options = { events: 'all', lookback: '3d' };
  const sizes = (rows) => rows.map(({ edges }) => edges);
  for (const times of [
    [20230227, 20230301, 20230401],
    [1677456e6, 16776288e5, 16803072e5],
    [1677456e3, 16776288e2, 16803072e2],
  ]) {
    const path = timed(...times);
    const [rows] = await followRemedies(t, 'duration-unit', (own) => run('size', path, own).toArray(), options);
    t.deepEqual(sizes(rows), [0, 1, 0]);
  }
  const days = await t.throwsAsync(run('size', timed(44000.5, 44002), options).toArray(), { message: /spreadsheet/ });
  t.notRegex(days.message, /unix/);
  const compact = timed(20230227, 20230301);
  t.regex((await runWarned('size', compact, { events: 'all', lookback: 3 })).warnings, /--types time=date/);
  t.regex((await runWarned('size', compact, { ...options, types: 'time=unix' })).warnings, /--types time=date/);
});

test('a day beside a clock, a lost microsecond and a repeated hour get warnings', async (t) => {
  const split = file('g.csv', 'source,target,day,time\na,b,2022-05-01,10:30\n');
  await t.throwsAsync(run('size', split, { events: 'all' }).toArray(), { message: /times of day.*describe/ });
  t.regex((await runWarned('size', split, { events: 'all', time: 'day' })).warnings, /time: \[day, time\]/);
  const warningsFor = async (times, options) =>
    (await runWarned('size', timed(...times), { events: 'all', ...options })).warnings;
  const fine = ['.000010', '.5', '.000020'].map((digits) => `2022-05-01T10:00:00${digits}Z`);
  t.regex(await warningsFor(fine), /kept to the millisecond/);
  t.is(await warningsFor(fine.slice(1)), '');
  const types = 'time=date@America/New_York';
  t.regex(
    await warningsFor(['2022-11-06 00:30', '2022-11-06 01:30'], { types }),
    /g\.csv:3: .* comes twice.* 1 such time/,
  );
  t.is(await warningsFor(['2022-11-06 02:30', '2022-11-06 01:30-05:00'], { types }), '');
});

test('a cutoff with no zone, beside times that have one, gets a warning', async (t) => {
  const path = timed('2022-05-01 10:00');
  const types = 'time=date@Asia/Seoul';
  const warningsFor = async (options) => (await runWarned('size', path, { types, ...options })).warnings;
  const files = folder({ 'bare.csv': 'id,at\na,2022-05-01 09:00\n', 'zoned.csv': 'id,at\na,2022-05-01T09:00Z\n' });
  const [bare, zoned] = ['bare.csv', 'zoned.csv'].map((name) => join(files, name));
  t.regex(await warningsFor({ before: '2022-05-01' }), /read as UTC/);
  t.regex(await warningsFor({ roots: bare, before: 'at' }), /at=date@Asia\/Seoul/);
  t.regex(await warningsFor({ vertexFile: bare, root: 'a', before: 'at' }), /at=date@Asia\/Seoul/);
  t.is(await warningsFor({ before: '2022-05-01T00:00+09:00' }), '');
  t.is(await warningsFor({ roots: zoned, before: 'at' }), '');
  t.is(await warningsFor({ roots: bare, before: 'at', types: `${types},at=date@Asia/Seoul` }), '');
});

test('a filter that compares the end of an edge with the cutoff is pointed to until', async (t) => {
  const jobs = file('jobs.csv', 'source,target,time,end\na,b,1,4\n');
  await refuses(t, run('size', jobs, { before: 3, edges: 'end >= cutoff' }).toArray(), /"until": "vicinity describe"/);
});

test('an edge of GEXF has a row for each spell', async (t) => {
  const spells = '<spells><spell start="2" end="3"/><spell start="7"/></spells>';
  const text = `<gexf><graph><nodes><node id="a">${spells}</node></nodes><edges><edge source="a" target="b">${spells}</edge></edges></graph></gexf>`;
  t.like(await loadText('g.gexf', text), {
    edges: ['a-b', 'a-b'],
    edge: { start: [2, 7], end: [3, undefined] },
    vertex: { start: [2, undefined] },
  });
});

test("a ledger's negatives are numbers where numbers are needed, and lengths of time have their usual spellings", async (t) => {
  const ledger = file(
    'g.csv',
    'source,target,amount\na,b,"€2,000.25"\na,c,(€40.50)\na,d,€ (9.00)\na,e,0.25-\na,f,€ -\n',
  );
  t.deepEqual((await load(ledger, { types: 'amount=number' })).edge.amount, [2000.25, -40.5, -9, -0.25, 0]);
  t.like(await run('flows', ledger, { directed: true, root: 'a' }).toArray(), [{ sum_out: 1950.5 }]);
  t.is((await load(ledger)).types.amount, 'text');
  t.deepEqual(
    ['2D', '48H', '2880min', '2 days'].map((text) => parseDuration(text)),
    Array(4).fill(2 * 864e5),
  );
  for (const text of ['3M', '3 months']) t.throws(() => parseDuration(text), { code: 'bad-duration' });
});
