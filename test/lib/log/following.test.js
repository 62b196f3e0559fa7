import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import test from 'ava';
import { collectGarbage } from '../../../dist/lib/base/memory.js';
import { Random } from '../../../dist/lib/base/random.js';
import { logPath } from '../../../dist/lib/disk/store-paths.js';
import { LogTail } from '../../../dist/lib/store/log/log-tail.js';
import { Log } from '../../../dist/lib/store/log/log.js';
import { newerVersion } from '../../../dist/lib/store/newer-version.js';
import { openStore } from '../../../dist/lib/store/open-store.js';
import { openSuccessor } from '../../../dist/lib/store/open-successor.js';
import { Model, appendWindow, changesOf, encodeWindow } from '../../support/changes.js';
import { KITE, edgeFile } from '../../support/files.js';
import { fold } from '../../support/folds.js';
import { storeOf, storePath } from '../../support/stores.js';

async function openWriter(t) {
  const path = join(storePath(), 'log', 'origin');
  const log = await Log.openToWrite(path);
  t.teardown(() => log.close());
  const append = (note) => {
    const bytes = encodeWindow([{ source: 'a', target: 'b', note }]);
    return log.append({ window: { version: log.state.version + 1, bytes } });
  };
  return { path, log, append };
}

const notesOf = (windows) => windows.map(({ runs }) => runs[0].values.get(0));

test('the tail of a log gives each window whole, wherever it falls among the blocks of the journal', async (t) => {
  const { path, log, append } = await openWriter(t);
  const tail = new LogTail(path);
  let found = 0;
  for (let step = 0; step < 150; step++) {
    const notes = Array.from({ length: 1 + (step % 3) }, (_, i) => `${step}`.padEnd((step * 7919 + i) % 70_001, 'x'));
    const { version } = log.state;
    for (const note of notes) await append(note);
    const recent = tail.after(version, log.state.batches);
    if (!recent) continue;
    found++;
    t.deepEqual([notesOf(recent.windows), recent.state.version], [notes, log.state.version]);
  }
  // It misses only what RocksDB has moved to a table, which it does every 2 MB.
  t.true(found > 135, `${found}`);
});

test('the tail gives nothing of a batch that is torn or altered', async (t) => {
  const { path, append } = await openWriter(t);
  await append('first');
  await append('second'.padEnd(40_000, 'x'));
  const journal = join(
    path,
    readdirSync(path).find((name) => name.endsWith('.log')),
  );
  const whole = readFileSync(journal);
  const tail = new LogTail(path);
  writeFileSync(journal, whole.subarray(0, -5));
  t.deepEqual(notesOf(tail.after(0, 1).windows), ['first']);
  t.is(new LogTail(path).after(0, 2), undefined);
  writeFileSync(journal, whole);
  t.is(notesOf(tail.after(1, 2).windows)[0].length, 40_000);
  writeFileSync(journal, whole.fill('y', 20_000, 20_001));
  t.is(new LogTail(path).after(0, 2), undefined);
});

test('a reader that follows a store through folds keeps no generation that it has left', async (t) => {
  const store = await storeOf(edgeFile(KITE));
  const { graph: first } = await openStore(store);
  const left = [];
  let graph = first;
  for (let step = 0; step < 4; step++) {
    await appendWindow(store, changesOf(`a-n${step}`));
    await fold(store);
    const newer = await newerVersion(graph);
    await graph.close();
    if (graph !== first) left.push(new WeakRef(graph.history));
    graph = newer;
  }
  await setImmediate();
  collectGarbage();
  t.deepEqual([first.edgeCount, graph.edgeCount], [4, 8]);
  t.is(left.filter((history) => history.deref()).length, 0);
  await graph.close();
});

test('a batch that a killed writer left uncounted reaches a reader once the log is opened to write', async (t) => {
  const store = await storeOf(edgeFile(KITE));
  await appendWindow(store, changesOf('a-x'));
  const { graph: first, manifest } = await openStore(store);
  await appendWindow(store, changesOf('a-y'));
  const graph = await newerVersion(first);
  await appendWindow(store, changesOf('a-z'));
  const path = logPath(store, manifest);
  writeFileSync(join(path, 'batches'), '2\n');
  await (await Log.openToWrite(path)).close();
  const newest = await newerVersion(graph);
  t.is(newest?.edgeCount, 7);
  await Promise.all([first.close(), graph.close(), newest.close()]);
});

test('changes at hubs keep degrees exact, and a row to a lesser vertex does not read the hub', async (t) => {
  for (const directed of [false, true]) {
    const random = new Random(1);
    const id = () => (random.below(2) ? `hub${random.below(3)}` : `v${random.below(90)}`);
    const edges = (count) => Array.from({ length: count }, () => ({ source: id(), target: id() }));
    const model = new Model(directed).apply(edges(500));
    const store = await storeOf(edgeFile(model.rows.map(({ source, target }) => [source, target])), { directed });
    let { graph } = await openStore(store);
    const visited = [];
    const { base } = graph.history;
    const visitLists = base.visitLists.bind(base);
    base.visitLists = (vertices, ...rest) => (visited.push(...vertices), visitLists(vertices, ...rest));
    const step = async (changes) => {
      await appendWindow(store, changes);
      const [earlier, newer] = [graph, await newerVersion(graph)];
      graph = newer;
      await earlier.close();
      const neighbors = new Map([...model.apply(changes).vertices.keys()].map((own) => [own, new Set()]));
      for (const { source, target } of model.rows.filter((row) => row.source !== row.target)) {
        neighbors.get(source).add(target);
        neighbors.get(target).add(source);
      }
      const [vertices, degrees] = [await graph.find([...neighbors.keys()]), await graph.array('degree')];
      t.deepEqual(
        Array.from(vertices, (vertex) => degrees[vertex]),
        [...neighbors.values()].map(({ size }) => size),
      );
      const arcs = new Set(
        model.rows.filter((row) => row.source !== row.target).map((row) => `${row.source} ${row.target}`),
      );
      if (directed) t.is(graph.edgeCount, arcs.size);
    };
    await step(changesOf('hub0-new hub0-v1 v2-hub0'));
    t.deepEqual(new Set(visited), new Set(await graph.find(['v1', 'v2'])));
    for (let round = 0; round < 12; round++)
      await step(edges(1 + round).map((edge) => (random.below(2) ? { op: 'remove', ...edge } : edge)));
    await graph.close();
  }
});

test('a reader can stay on a folded generation while it opens the next', async (t) => {
  const store = await storeOf(edgeFile(KITE));
  const { graph } = await openStore(store);
  await appendWindow(store, [{ source: 'a', target: 'folded' }]);
  await fold(store);
  for (let i = 0; i < 8; i++) await appendWindow(store, [{ source: 'a', target: `later${i}` }]);
  let folds = 0;
  const stayed = await newerVersion(graph, () => folds++);
  const successor = await openSuccessor(stayed, 2 ** 20, new AbortController().signal);
  const { graph: plain } = await openStore(store);
  t.teardown(() => Promise.all([graph, stayed, successor, plain].map((each) => each.close())));
  t.deepEqual([folds, stayed.ref], [1, { ...plain.ref, generation: graph.ref.generation }]);
  t.deepEqual([stayed.edgeCount, successor.edgeCount], [graph.edgeCount + 9, graph.edgeCount + 9]);
  for (const name of ['ref', 'fingerprint', 'freshness']) t.deepEqual(successor[name], plain[name]);
});
