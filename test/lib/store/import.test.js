import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { InputError, RunError, compact, importGraph, info, verify } from '../../../dist/index.js';
import { openRef } from '../../../dist/lib/source/graph-place.js';
import { pinVersion, unpinVersion } from '../../../dist/lib/store/files/pins.js';
import { StoreLock } from '../../../dist/lib/store/files/store-lock.js';
import { appendWindow, changesOf, edgesOf, storedTables, tablesOf } from '../../support/changes.js';
import { vicinity } from '../../support/cli.js';
import { KITE, edgeFile, file, folder } from '../../support/files.js';
import { generationsOf, storeOf, storePath, withGraph } from '../../support/stores.js';

const refuses = (t, work, message) => t.throwsAsync(work, { instanceOf: InputError, message });

test.serial('the commands import, describe, run on, verify and compact a store', async (t) => {
  const store = storePath();
  const edges = edgeFile(`${KITE} a-b c-c`);
  t.regex((await vicinity(['import', edges, '--store', store, '--block-size', '4K'])).stderr, /4 vertices, 4 edges/);
  const report = JSON.parse((await vicinity(['info', store, '--json'])).stdout);
  t.like(report, { vertices: 4, edges: 4, rows: 6, loops: 1, directed: false, version: 1, blocks: 1, blockSize: 4096 });
  t.like(report.layout, { method: 'icbp', conductance: 0, cohesiveness: 4 / 6, rankingLocality: 1 });
  t.is((await vicinity(['compact', store, '--layout', 'random'])).code, 0);
  t.regex((await vicinity(['info', store])).stdout, /version +1\n[^]*at most 4.0 KB\nlayout +random/);
  t.regex((await vicinity(['info', store])).stdout, /^format +2$/m);
  t.is((await vicinity(['run', 'size', store])).stdout, 'id,vertices,edges\na,3,3\nb,3,3\nc,4,4\nd,2,1\n');
  t.regex((await vicinity(['verify', store])).stderr, /is intact/);
  t.like(await vicinity(['import', edges, '--store', store]), { code: 2, stdout: '' });
});

test.serial('versions only rise, through append, the log, compact and replace', async (t) => {
  const store = await storeOf(file('a.csv', 'source,target,weight\na,b,1\n'), { layout: 'input', blockSize: 100 });
  await refuses(t, importGraph(edgeFile('x-y'), { store }), /--append.*--replace/);
  t.is(await appendWindow(store, changesOf('b-c b-d !d')), 2);
  const appended = await importGraph(file('b.csv', 'source,target,note\na,b,again\nc,e,new\n'), {
    store,
    append: true,
  });
  t.like(appended, { version: 3, vertices: 4, edges: 3, blockSize: 100, layout: { method: 'input' } });
  t.deepEqual((await storedTables(store)).rows, [
    { source: 'a', target: 'b', weight: 1 },
    { source: 'b', target: 'c' },
    { source: 'a', target: 'b', note: 'again' },
    { source: 'c', target: 'e', note: 'new' },
  ]);
  t.is(await appendWindow(store, changesOf('!a')), 4);
  const before = await storedTables(store);
  t.like(await compact(store), { version: 4, rows: 2 });
  t.deepEqual(await storedTables(store), before);
  await verify(store);
  await appendWindow(store, changesOf('p-q'));
  const replaced = await importGraph(edgeFile('x-y'), { store, replace: true, directed: true });
  t.like(replaced, { version: 6, directed: true, log: undefined, layout: { method: 'icbp' } });
  t.deepEqual(await edgesOf(store), ['x y']);
  t.is(generationsOf(store).length, 1);
  t.deepEqual(readdirSync(join(store, 'log')), []);
});

test.serial('a failed import leaves no new store, and an old one as it was', async (t) => {
  const broken = file('broken.txt', '1 2\n3 4\n5\n');
  const absent = storePath();
  await refuses(t, importGraph(broken, { store: absent }), /broken.txt:3/);
  t.false(existsSync(absent));
  const store = await storeOf(edgeFile('a-b'));
  for (const how of ['append', 'replace'])
    await refuses(t, importGraph(broken, { store, [how]: true }), /broken.txt:3/);
  const stop = new AbortController();
  const onProgress = ({ phase }) => phase === 'write' && stop.abort(new Error('Enough'));
  await t.throwsAsync(importGraph(edgeFile('x-y'), { store, replace: true, signal: stop.signal, onProgress }), {
    message: 'Enough',
  });
  t.deepEqual(await edgesOf(store), ['a b']);
  t.is(generationsOf(store).length, 1);
});

test.serial('wrong usage is refused with the remedy', async (t) => {
  const edges = edgeFile(KITE);
  const store = await storeOf(edges);
  const other = folder({ 'thesis.txt': 'mine' });
  await refuses(t, importGraph(edges, { store: other, replace: true }), /is not a store/);
  t.deepEqual(readdirSync(other), ['thesis.txt']);
  await refuses(t, importGraph(edges, { store: edges }), /is not a store/);
  await refuses(t, importGraph(edges, { store, append: true, replace: true }), /not both/);
  await refuses(t, importGraph(edges, { store, append: true, directed: true }), /undirected graph/);
  await refuses(t, importGraph(store, { store: storePath() }), /export/);
  await refuses(t, importGraph([], { store: storePath() }), /at least one file/);
  await refuses(t, compact(store, { layout: 'icpb' }), /Did you mean "icbp"/);
  await refuses(t, compact(store, { blockSize: '1G' }), /--block-size/);
  await refuses(t, compact(store, { memory: '1M' }), /at least --memory/);
  for (const command of [info, verify, compact]) {
    await refuses(t, command(other), /is not a store/);
    await refuses(t, command(storePath()), /does not exist/);
  }
  await refuses(t, withGraph(store, Boolean, { directed: true }), /settled at import/);
  await refuses(t, withGraph(store, Boolean, { vertexFile: edges }), /--vertex-file/);
  await refuses(t, withGraph([store, edges], Boolean), /named alone/);
});

test.serial('there is one writer at a time, and readers do not wait for it', async (t) => {
  const store = await storeOf(edgeFile(KITE));
  await StoreLock.hold(store, {}, async () => {
    await t.throwsAsync(compact(store), { instanceOf: RunError, message: /another command/ });
    t.regex((await vicinity(['compact', store])).stderr, /another command/);
    t.is((await info(store)).edges, 4);
  });
  await compact(store);
});

test.serial('a reader keeps its version through a replace, and frees it on closing', async (t) => {
  const store = await storeOf(edgeFile('a-b'));
  await appendWindow(store, changesOf('b-c'));
  await withGraph(store, async ({ ref }) => {
    await importGraph(edgeFile('x-y'), { store, replace: true });
    const again = await openRef(ref);
    t.is((await tablesOf(again).finally(() => again.close())).rows.length, 2);
  });
  t.is(generationsOf(store).length, 1);
});

test.serial('a named pin outlasts its reader, until it is released or its directory is deleted', async (t) => {
  const store = await storeOf(edgeFile('a-b'));
  const [first, second] = [folder(), folder()];
  const ref = await withGraph(store, (graph) => {
    for (const holder of [first, second]) pinVersion(graph.ref, holder);
    return graph.ref;
  });
  unpinVersion(ref, first);
  await compact(store);
  await (await openRef(ref)).close();
  rmSync(second, { recursive: true });
  await compact(store);
  await t.throwsAsync(openRef(ref), { instanceOf: RunError, message: /no longer holds version 1/ });
});

test.serial('readers beside a busy writer always see a whole version', async (t) => {
  const store = await storeOf(edgeFile('0-1'));
  let writing = true;
  const write = async () => {
    for (let i = 1; i <= 8; i++) await importGraph(edgeFile([[i, i + 1]]), { store, append: true });
  };
  const read = async () => {
    while (writing)
      await withGraph(store, async (graph) => t.is((await tablesOf(graph)).rows.length, graph.ref.version));
  };
  await Promise.all([write().finally(() => (writing = false)), read(), read()]);
});

test.serial('values of several megabytes are kept whole', async (t) => {
  const notes = ['x', 'ab'.repeat(1_600_000), 'y', 'c'.repeat(2 ** 20)];
  const store = await storeOf(
    file('e.csv', `source,target,note\n${notes.map((note, i) => `a,b${i},${note}\n`).join('')}`),
  );
  t.true((await storedTables(store)).rows.every(({ note }, i) => note === notes[i]));
  t.is((await verify(store)).version, 1);
});
