import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { InputError, compact, info, ingest } from '../../../dist/index.js';
import { appendWindow, changesOf } from '../../support/changes.js';
import { start, until } from '../../support/cli.js';
import { file, folder } from '../../support/files.js';
import { startBroker } from '../../support/kafka.js';
import { needs } from '../../support/needs.js';

const test = needs('kcat').serial;
const remove = (source, target) => (target ? { op: 'remove', source, target } : { op: 'remove', id: source });
const program = (body) =>
  file(
    'program.js',
    `import * as fs from 'node:fs'; import { defineProgram } from 'vicinity'; export default defineProgram({ ${body} });`,
  );

async function setUp(t) {
  const broker = await startBroker();
  t.teardown(broker.stop);
  const [store, out] = ['store', 'out.csv'].map((name) => join(folder(), name));
  const follow = (options) =>
    ingest(store, { brokers: broker.brokers, topic: 't', untilCaughtUp: true, run: 'size', workers: 1, ...options });
  return { ...broker, store, out, follow };
}

test('a file gets every root, then only what changes, once each', async (t) => {
  const { produce, follow, out } = await setUp(t);
  await produce('t', ['a b', 'c =d']);
  await follow({ out });
  appendFileSync(out, 'half a li');
  await produce('t', [remove('b')]);
  await follow({ out });
  const first = "id,vertices,edges,version,removed\na,2,1,1,\nb,2,1,1,\nc,2,1,1,\n'=d,2,1,1,\n";
  t.is(readFileSync(out, 'utf8'), `${first}a,1,0,2,\nb,,,2,true\n`);
  await t.throwsAsync(follow({ out, run: 'lcc' }), { instanceOf: InputError, message: /Move it away/ });
  rmSync(out);
  await follow({ out, rawText: true });
  t.is(readFileSync(out, 'utf8'), 'id,vertices,edges,version,removed\na,1,0,2,\nc,2,1,2,\n=d,2,1,2,\n');
});

test('a low limit starts no executor, unless faults must be outlived', async (t) => {
  const { produce, follow } = await setUp(t);
  await produce('t', ['a b']);
  const run = program('run: () => ({ parent: process.ppid })');
  const usesExecutor = async (options) => {
    const out = join(folder(), 'out.jsonl');
    // A step of several bins is not a small one.
    await follow({ out, run, maxSubgraphs: 1, ...options });
    return JSON.parse(readFileSync(out, 'utf8').split('\n')[0]).parent !== process.pid;
  };
  t.false(await usesExecutor({ memory: '512M' }));
  t.true(await usesExecutor({ memory: '512M', timeout: 60 }));
  t.true(await usesExecutor({ memory: '512M', onError: 'skip' }));
  t.true(await usesExecutor({ memory: '2G' }));
});

test('a topic gets rows keyed by root and stamped, and tombstones', async (t) => {
  const { produce, consume, follow } = await setUp(t);
  await produce('t', ['a b']);
  await follow({ outTopic: 'out' });
  await produce('t', [remove('b')]);
  await follow({ outTopic: 'out' });
  const messages = await consume('out');
  const of = (id) =>
    messages.filter(({ key }) => key === id).map(({ payload, headers }) => [JSON.parse(payload), headers.join()]);
  t.deepEqual(of('a'), [
    [{ id: 'a', vertices: 2, edges: 1, version: 1 }, 'version,1,row,0'],
    [{ id: 'a', vertices: 1, edges: 0, version: 2 }, 'version,2,row,0'],
  ]);
  t.deepEqual(of('b')[1], [null, 'version,2,row,0']);
});

test('a delivery that broke off is finished, even if its roots then change back', async (t) => {
  const { produce, follow, store } = await setUp(t);
  const latest = {};
  const options = (fault) => {
    const write = (chunk, _, done) => {
      for (const row of String(chunk).trim().split('\n').map(JSON.parse)) latest[row.id] = row.edges;
      done(fault);
    };
    return { out: new Writable({ write }).on('error', () => {}), outFormat: 'jsonl' };
  };
  await produce('t', ['a b']);
  await follow(options());
  await produce('t', [remove('a', 'b')]);
  await t.throwsAsync(follow(options(new Error('broke off'))), { message: 'broke off' });
  t.deepEqual(latest, { a: 0, b: 0 });
  await appendWindow(store, changesOf('a-b'));
  await follow(options());
  t.deepEqual(latest, { a: 1, b: 1 });
});

test('ingestion goes on while analysis is stuck, and SIGKILL then loses no update', async (t) => {
  const { brokers, produce, follow, store } = await setUp(t);
  const [gate, entered, out] = ['gate', 'entered', 'out.jsonl'].map((name) => join(folder(), name));
  const run = program(`async run(g) {
    fs.writeFileSync(${JSON.stringify(entered)}, '');
    while (fs.existsSync(${JSON.stringify(gate)})) await new Promise((resolve) => setTimeout(resolve, 20));
    return { degree: g.degree(g.root) };
  }`);
  await produce('t', ['a b', 'x y']);
  await follow({ run, out });
  rmSync(entered);
  writeFileSync(gate, '');
  const flags = [
    '--brokers',
    brokers,
    '--topic',
    't',
    '--run',
    run,
    '--out',
    out,
    '--window-size',
    1,
    '--fold-after',
    1,
  ];
  const { child, done } = start(['ingest', store, ...flags]);
  t.teardown(() => child.kill('SIGKILL'));
  await produce('t', ['b c']);
  await until(() => existsSync(entered));
  await produce('t', ['c d', remove('a'), 'd e']);
  await until(async () => (await info(store)).version === 5);
  child.kill('SIGKILL');
  await done;
  rmSync(gate);
  await follow({ run, out, foldAfter: 1 });
  t.deepEqual(readFileSync(out, 'utf8').trim().split('\n').slice(4).map(JSON.parse), [
    ...Object.entries({ b: 1, c: 2, d: 2, e: 1 }).map(([id, degree]) => ({ id, degree, version: 5 })),
    { id: 'a', version: 5, removed: true },
  ]);
  t.like(await info(store), { log: { windows: 0 } });
});

test('results that the store has left behind are an error until they are sent again', async (t) => {
  const { produce, follow, store, out } = await setUp(t);
  await produce('t', ['a b']);
  await follow({ out });
  for (const text of ['c', 'd']) {
    await appendWindow(store, changesOf(text));
    await compact(store);
  }
  await t.throwsAsync(follow({ out }), { instanceOf: InputError, message: /stop at version 1.*--resend/ });
  await follow({ out, resend: true });
  t.regex(readFileSync(out, 'utf8'), /b,2,1,1,\na,2,1,3,\nb,2,1,3,\nc,1,0,3,\nd,1,0,3,\n$/);
});

test('an attribute that has not come yet is waited for', async (t) => {
  const { produce, follow, out } = await setUp(t);
  await produce('t', ['a b']);
  const [notes, controller] = [[], new AbortController()];
  const live = {
    untilCaughtUp: false,
    windowSeconds: 0,
    signal: controller.signal,
    onNote: (note) => notes.push(note),
  };
  const done = follow({ out, roots: 'age > 18', ...live });
  t.teardown(() => controller.abort());
  await until(() => notes.some((note) => /no vertex attribute "age".*No results until/.test(note)));
  t.notRegex(notes.join(), /--vertex-file/);
  await produce('t', [{ id: 'b', age: 19 }]);
  await until(() => notes.includes('size: 1 row at version 2'));
  controller.abort();
  await done;
  t.is(readFileSync(out, 'utf8'), 'id,vertices,edges,version,removed\nb,2,1,2,\n');
});

test('what cannot work is refused before the store is made', async (t) => {
  const { follow, store, out } = await setUp(t);
  const refusals = [
    [{ run: 'lc', out }, /Did you mean "lcc"/],
    [{ run: 'pagerank', out }, /whole graph/],
    [{ run: 'motifs', out }, /needs a directed graph/],
    [{ run: program('requires: { directed: false }, run() {}'), directed: true, out }, /Leave out --directed/],
    [{ query: { groupBy: 'tag' }, out }, /query with roots/],
    [{ outTopic: 't' }, /feed back/],
    [{}, /one of --out and --out-topic/],
    [{ run: undefined, outTopic: 'u' }, /--out-topic goes with --run/],
    [{ topic: 'a b' }, /not a topic's name/],
    [{ out, memory: '200M' }, /at least --memory 448M/],
  ];
  for (const [options, message] of refusals) await t.throwsAsync(follow(options), { instanceOf: InputError, message });
  t.false(existsSync(store));
});
