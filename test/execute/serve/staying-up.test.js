import { once } from 'node:events';
import { renameSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import test from 'ava';
import { Traffic, takeAnswer } from '../../../dist/execute/serve/traffic.js';
import { serve } from '../../../dist/index.js';
import { collectGarbage } from '../../../dist/lib/base/memory.js';
import { appendWindow } from '../../support/changes.js';
import { until } from '../../support/cli.js';
import { KITE, edgeFile, file, folder } from '../../support/files.js';
import { storeOf } from '../../support/stores.js';

const MB = 2 ** 20;
const PROGRAM = file(
  'habits.js',
  `import { existsSync, writeFileSync } from 'node:fs';
  const kept = [];
  const when = (path, action) => {
    const timer = setInterval(() => existsSync(path) && (clearInterval(timer), action()), 5);
  };
  export default {
    kind: 'subgraph',
    params: { habit: 'none', path: '' },
    async run(g, { params: { habit, path } }) {
      if (habit === 'leak') kept.push(Buffer.alloc(30 * 2 ** 20, 1));
      if (habit === 'long') return Array.from({ length: 100 }, (_, i) => ({ text: String(i).padEnd(150_000, 'x') }));
      if (habit === 'own') await new Promise(() => setTimeout(() => { throw new Error('mine'); }));
      if (habit === 'throw') when(path, () => { writeFileSync(path + '.done', ''); throw new Error('late'); });
      if (habit === 'reject') when(path, async () => { writeFileSync(path + '.done', ''); throw new Error('late'); });
      if (habit === 'exit') when(path, () => { writeFileSync(path + '.done', ''); process.exit(1); });
      if (habit === 'wait') {
        writeFileSync(path, '');
        await new Promise((resolve) => when(path + '.done', resolve));
      }
      return { pid: process.pid, rss: process.memoryUsage.rss() };
    },
  };`,
);

async function started(t, graph, options) {
  const [notes, failures] = [[], []];
  const listeners = { onNote: (note) => notes.push(note), onFailedRequest: (request) => failures.push(request) };
  const settings = { port: 0, workers: 1, memory: '512M', timeout: 60, program: PROGRAM, ...listeners, ...options };
  const { url, close } = await serve(graph, settings);
  t.teardown(close);
  notes.length = 0;
  const ask = async (path, init) => {
    const response = await fetch(url + path, init);
    return { status: response.status, ...(await response.json()) };
  };
  const open = async (text) => {
    const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
    t.teardown(() => socket.destroy());
    await new Promise((resolve) => socket.write(text, resolve));
    return socket;
  };
  const metric = async (name) =>
    Number((await (await fetch(`${url}/metrics`)).text()).split(`\nvicinity_${name} `)[1]?.split('\n')[0] ?? 0);
  const habit = (name, path = '') => ask(`/run/habits?root=a&param.habit=${name}&param.path=${path}`);
  return { ask, open, metric, habit, notes, failures };
}

test.serial('a program that leaks has its process replaced, and no request fails', async (t) => {
  const { habit, notes } = await started(t, edgeFile(KITE));
  const rows = [];
  for (let i = 0; i < 12; i++) rows.push(...(await habit('leak')).rows);
  t.true(new Set(rows.map(({ pid }) => pid)).size >= 3);
  t.true(rows.every(({ rss }) => rss < (192 + 40) * MB));
  t.regex(notes[0], /being replaced: it holds/);
});

test.serial('what a program does after its answer touches no other request', async (t) => {
  const { habit, failures } = await started(t, edgeFile(KITE));
  for (const name of ['throw', 'reject', 'exit']) {
    const path = join(folder(), 'go');
    const [{ pid }] = (await habit(name, path)).rows;
    // The process that worked last takes the next request, unless a new one has just become ready.
    const during = await habit('wait', path);
    t.is(during.status, 200, name);
    await until(async () => (await habit('none')).rows[0].pid !== pid);
  }
  t.deepEqual(failures, []);
  t.like(await habit('own'), { status: 503, error: { code: 'crashed' } });
  t.like(failures, [{ method: 'GET', path: '/run/habits', status: 503, code: 'crashed' }]);
});

test.serial('answers that nobody reads take no memory', async (t) => {
  const { ask, open, metric, habit } = await started(t, edgeFile(KITE), { timeout: 600 });
  collectGarbage();
  const before = process.memoryUsage.rss();
  const sockets = [];
  for (let i = 1; i <= 12; i++) {
    sockets.push(await open('GET /run/habits?root=a&param.habit=long HTTP/1.1\r\nHost: localhost\r\n\r\n'));
    await until(async () => (await metric('requests_total{route="/run",status="200"}')) === i);
  }
  collectGarbage();
  t.true(process.memoryUsage.rss() - before < 90 * MB);
  t.is((await ask('/run/lcc?root=a')).status, 200);
  const { rows } = await habit('long');
  t.true(rows.length === 100 && rows.every(({ text }, i) => text === String(i).padEnd(150_000, 'x')));
  t.true((await metric('answers_unread_bytes')) > 12 * 15_000_000);
  for (const socket of sockets) socket.destroy();
  await until(async () => (await metric('answers_unread_bytes')) === 0);
});

// Without the service, whose one time limit would also have to be long enough to make the answer.
test.serial('a client that does not read its answer is cut off', async (t) => {
  const traffic = new Traffic(0.1);
  const body = { path: file('answer', 'x'.repeat(15_000_000)), bytes: 15_000_000 };
  const server = createServer((incoming, outgoing) => traffic.send({ incoming, outgoing }, takeAnswer(body), {}));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close());
  const socket = connect(server.address().port, '127.0.0.1').pause();
  socket.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
  await once(server, 'request');
  t.is(traffic.held.disk, body.bytes);
  await until(() => traffic.held.disk === 0);
  t.true(Buffer.concat(await socket.toArray().catch(() => [])).length < body.bytes);
});

test.serial('a client that hangs up in its body leaves no word, and bodies that are held have a limit', async (t) => {
  const { ask, open, metric, notes, failures } = await started(t, edgeFile(KITE));
  const head = `POST /run/lcc HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${MB}\r\n\r\n`;
  (await open(`${head}{"query"`)).end();
  await until(() => metric('requests_total{route="/run",status="499"}'));
  t.deepEqual([notes, failures], [[], []]);
  const sockets = await Promise.all(Array.from({ length: 20 }, () => open(head + ' '.repeat(MB - 1))));
  const [refusal] = await Promise.any(sockets.map((socket) => once(socket, 'data')));
  t.regex(String(refusal), /^HTTP\/1.1 429/);
  t.is((await ask('/run/lcc', { method: 'POST', body: '{"query": {"roots": ["a"]}}' })).status, 200);
  for (const socket of sockets) socket.destroy();
  await until(async () => (await ask('/run/lcc', { method: 'POST', body: '{}'.padEnd(MB) })).status === 200);
});

test.serial('the health check fails while the store or its log is gone', async (t) => {
  const store = await storeOf(edgeFile(KITE));
  await appendWindow(store, [{ source: 'a', target: 'd' }]);
  const { ask } = await started(t, store);
  for (const path of [store, join(store, 'generations'), join(store, 'log')]) {
    renameSync(path, `${path}.away`);
    const { error } = await until(() => ask('/healthz').then((answer) => answer.status === 503 && answer));
    t.is(error.code, 'graph-unreadable');
    t.false(error.message.includes(store));
    renameSync(`${path}.away`, path);
    await until(async () => (await ask('/healthz')).status === 200);
  }
});

test.serial('a long log is answered from within 512M', async (t) => {
  const store = await storeOf(edgeFile(KITE));
  const changes = Array.from({ length: 200_000 }, (_, i) => ({ source: `s${i % 5000}`, target: `t${i % 4999}` }));
  await appendWindow(store, changes);
  const { ask } = await started(t, store);
  t.like(await ask('/run/lcc?root=s1'), { status: 200, rows: [{ degree: 40 }] });
});
