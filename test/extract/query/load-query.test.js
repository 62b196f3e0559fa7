import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import test from 'ava';
import fc from 'fast-check';
import { KEYS, checkQuery } from '../../../dist/extract/query/check-query.js';
import { loadQuery } from '../../../dist/extract/query/load-query.js';
import { InputError } from '../../../dist/lib/base/errors.js';
import { file, folder } from '../../support/files.js';

const ROOT = join(import.meta.dirname, '../../..');
const load = (contents, name = 'query.yaml') => loadQuery({ query: file(name, contents) });

test('flags override the query, which overrides the program', async (t) => {
  const program = {
    name: 'p',
    query: { hops: 3, fanout: 9, keep: ['a'], groupBy: 'tag' },
    requires: { direction: 'out' },
  };
  const query = { roots: 'b > 1', hops: 2, edges: 'c > 1' };
  const merged = await loadQuery({ query }, program);
  t.like(merged.shape, { kind: 'roots', hops: 2, fanout: 9, direction: 'out', seed: 1 });
  t.deepEqual(merged.attributes, ['a', 'b', 'c']);
  const flagged = await loadQuery({ query, hops: 0, root: 'x', seed: 5 }, program);
  t.like(flagged.description, { hops: 0, start: { ids: ['x'] }, seed: 5 });
  t.deepEqual(flagged.attributes, ['a', 'c']);
  t.like((await loadQuery({}, program)).shape, { kind: 'groups', hops: 0, fanout: undefined });
  t.is((await loadQuery({ query })).attributes, undefined);
});

test("refuses a query that breaks the program's requirements", async (t) => {
  const lcc = { name: 'lcc', requires: { hops: 1, direction: 'both' } };
  const refuses = (options, program, message) =>
    t.throwsAsync(loadQuery(options, program), { instanceOf: InputError, message });
  await refuses({ hops: 2 }, lcc, /^--hops: lcc needs hops: 1, not 2/);
  await refuses({ query: file('q.yaml', '\ndirection: in') }, lcc, /q.yaml:2:12: lcc needs direction: both/);
  await refuses({ query: { groupBy: 'tag' } }, lcc, /not of groups/);
  await refuses({}, { name: 'links', requires: { kind: 'pairs' } }, /links needs a query of pairs.*--query/);
  await refuses({ root: ['a'], roots: 'degree > 1' }, lcc, /--root and --roots/);
  await refuses({ query: { roots: [2 ** 53 + 2] } }, lcc, /^query.roots\[0\]: .*lost digits/);
  await refuses({}, { name: 'mine', query: { hop: 1 } }, /of mine.*Did you mean "hops"/);
});

test('ids keep their spelling in YAML and JSON', async (t) => {
  const ids = ['007', '9007199254740993', '1.50', '1e3', '0x1F', 'true', 'null', 'a b'];
  t.deepEqual((await load(`roots: [${ids}]`)).description.start, { ids });
  const json = '{\n\t"pairs": [\n\t\t[9007199254740993, 1.50]\n\t]\n}';
  t.deepEqual((await load(json, 'query.json')).description.start, { ids: ['9007199254740993', '1.50'] });
});

test('a query reads the same however it was saved', async (t) => {
  const text = "# note\nhops: 2\nvertices: >-\n  name = 'Zoë'\n  or age > 1\n";
  const { description } = await load(text);
  t.is(description.vertices, "name = 'Zoë' or age > 1");
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  const forms = [`\ufeff${text}`, text.replaceAll('\n', '\r\n'), text.replaceAll('\n', '\r'), utf16];
  for (const form of [...forms, utf16.subarray(2), Buffer.from(utf16).swap16()])
    t.deepEqual((await load(form)).description, description);
});

for (const [text, message] of [
  ['hops: 1\nhop: 2', /query.yaml:2:1: unknown query key "hop". Did you mean "hops"\?$/],
  ['hops: 2\nroots: #python', /:2:1: "roots" has no value/],
  ['roots:\n  sample: 5\n  sead: 1', /:3:3: .*Did you mean "seed"/],
  ['hops: two', /:1:7: hops must be a whole number of at least 0, not "two"/],
  ['direction: outwards', /:1:12: direction must be both, out or in/],
  ['hops: 1\nhops: 2', /:2:1: "hops" is given twice/],
  ['roots: [a]\ngroupBy: tag', /:2:1: groupBy takes the place of roots/],
  ['roots: 107', /list of ids/],
  ['pairs:\n  - [a, b]\n  - [a]', /:3:5: each item of pairs must be two ids/],
  ['pairs: absent.csv', /:1:8: cannot read .*absent.csv: there is no such file/],
  ['vertices: age > > 1', /:1:17: expected a name/],
  ["vertices: 'a = ''x'' or ) '", /:1:25: /],
  ['{"vertices": "a = \\"\\u00e9\\"\\n or )"}', /:1:35: /],
  ['vertices: |\n  a > 1\n  and )', /:3:7: /],
  ['vertices: `home town` = 1', /:1:11: .*whole expression in double quotes/],
  ['vertices: !active', /:1:11: .*whole expression in double quotes/],
  ['{"hops": 1', /query.yaml:1:11: /],
  ['hops: 1\n---\nhops: 2', /one query/],
  ['- hops', /a query must be keys with values/],
  [Buffer.from('hops: 1\nroots: [Zoë]', 'latin1'), /query.yaml:2: .*Save the query as UTF-8/],
  ['hops:\u00a02\nfanout: 1', /:1:1: .*no-break space/],
  ['hops: "2"', /without quotes/],
  ['# nothing', /is empty/],
  ['roots: &a [x]\nkeep: *a', /:2:7: an alias/],
  ['['.repeat(20_000), /query.yaml:1:/],
  ['#'.repeat(3 * 2 ** 20), /2.0 MB/],
]) {
  test(`refuses ${JSON.stringify(String(text).slice(0, 40))}`, async (t) => {
    await t.throwsAsync(load(text), { instanceOf: InputError, message });
  });
}

test('the description follows the contents of a named file, and not its folder or the layout of the query', async (t) => {
  const one = folder({ 'q/query.yaml': 'pairs: ../p.csv\nhops: 2', 'p.csv': 'a,b\n' });
  const two = folder({ 'query.json': '{"hops": 2, "pairs": "other.csv"}', 'other.csv': 'a,b\n' });
  const describe = async (...path) => JSON.stringify((await loadQuery({ query: join(...path) })).description);
  t.is(await describe(one, 'q/query.yaml'), await describe(two, 'query.json'));
  writeFileSync(join(one, 'p.csv'), 'a,c\n');
  t.not(await describe(one, 'q/query.yaml'), await describe(two, 'query.json'));
});

test('features that are ordered by another column of times are another job', async (t) => {
  const describe = async (time) => (await loadQuery({ features: { latest: 'last(out.amount)' }, time })).description;
  t.notDeepEqual(await describe('sent'), await describe('received'));
});

test('the YAML parser is loaded only for a query file', (t) => {
  const script = `
    const { loadQuery } = await import(process.argv[1]);
    const { cache } = (await import('node:module')).createRequire(process.argv[1]);
    for (const options of [{ roots: 'degree > 1' }, { query: process.argv[2] }]) {
      await loadQuery(options);
      console.log(Object.keys(cache).some((path) => path.includes('node_modules')));
    }`;
  const args = [join(ROOT, 'dist/extract/query/load-query.js'), file('q.yaml', 'hops: 1')];
  t.is(String(execFileSync(process.execPath, ['--input-type=module', '-e', script, ...args])), 'false\ntrue\n');
});

test('the schema for editors accepts exactly what the checker does', (t) => {
  const schema = JSON.parse(readFileSync(join(ROOT, 'examples/queries/query.schema.json'), 'utf8'));
  t.deepEqual(Object.keys(schema.properties).sort(), KEYS.toSorted());
  const validate = new Ajv().compile(schema);
  const origin = { placeOf: () => () => 'query', resolve: (path) => path };
  const words = ['skip', 'isolated', '30d', '1.5 h', '3 days', '2024-01-31'];
  const scalars = [null, true, -1, 0, 1, 1.5, 2 ** 31, '', 'x', 'all', 'both', 'out', 'in', 'union', 'intersection'];
  // No schema can state the grammar of expressions, so only texts that parse are tried where one is expected.
  const parses = (key, value) => value !== 'in' || !['roots', 'vertices', 'edges', 'events'].includes(key);
  const maps = ['file', 'sample', 'negatives', 'seed', 'other'].flatMap((key) =>
    scalars.flatMap((value) => [{}, { file: 'x' }, { sample: 1 }].map((rest) => ({ ...rest, [key]: value }))),
  );
  const lists = scalars.flatMap((value) => [[value], [[value]], [['a', value]], [['a', 'b', value]]]);
  const queries = [...KEYS, 'other'].flatMap((key) =>
    [...scalars, ...maps, ...lists, [], {}].filter((value) => parses(key, value)).map((value) => ({ [key]: value })),
  );
  for (const key of ['before', 'lookback', 'missing']) queries.push(...words.map((word) => ({ [key]: word })));
  for (const roots of [null, 'x']) {
    for (const pairs of [null, 'x'])
      queries.push({ roots, pairs }, { roots, pairs, groupBy: 'x' }, { roots, pairs, events: 'x' });
  }
  const accepts = (query) => {
    try {
      return Boolean(checkQuery(query, origin));
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  t.deepEqual(
    queries.filter((query) => validate(query) !== accepts(query)),
    [],
  );
});

test('fuzzed query files load, or get an error that names the file', async (t) => {
  const sample = 'roots: {sample: 5}\nhops: 2\nvertices: "a = \'x\'"\nedges: >\n  w > 1\nkeep:\n  - a\n  - b\n';
  const pieces = [...'[]{}:,-?&*!|>#%"\'\\\n\t \0', '&a ', '*a', '!!binary ', '!!set ', '<<: ', '---\n', '__proto__'];
  const edits = fc.array(fc.tuple(fc.nat(sample.length), fc.nat(3), fc.constantFrom(...pieces)), { maxLength: 4 });
  const path = file('query.yaml', '');
  const outcomes = { loaded: 0, refused: 0 };
  for (const changes of fc.sample(edits, { seed: 2, numRuns: 1200 })) {
    const text = changes.reduce((old, [at, cut, piece]) => old.slice(0, at) + piece + old.slice(at + cut), sample);
    writeFileSync(path, text);
    try {
      await loadQuery({ query: path });
      outcomes.loaded++;
    } catch (error) {
      if (!(error instanceof InputError && error.message.includes(path))) t.fail(`${text}: ${error.stack}`);
      outcomes.refused++;
    }
  }
  t.true(outcomes.loaded > 50 && outcomes.refused > 50);
});
