// Features as a user meets them: the published example, the page of the manual, mistakes, costs and every place to run.
import { readFileSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import test from 'ava';
import { InputError, defineProgram, generate, plan, run, serve, serveCluster } from '../../../dist/index.js';
import { vicinity } from '../../support/cli.js';
import { folder } from '../../support/files.js';
import { readPage, shellIn } from '../../support/manual.js';
import { data, needs } from '../../support/needs.js';
import { startRedis } from '../../support/redis.js';
import { RUNNERS, onRunner } from '../../support/runners.js';

const QUIET = { onNote() {} };
const FEATURES = {
  spent: { value: 'sum(merchant.payment.amount)', over: ['1d', 'all'] },
  others: 'count(device.payment[customer != root.customer].customer)',
  bad: 'share(device.payment.customer, any(payment[label = 1]))',
  ring: "count(ring(customer, device)[type = 'customer'])",
};

async function cards(rows) {
  const path = join(folder(), 'cards.csv');
  await generate('cards', path, { rows });
  const links = { customer: 'customer', device: 'device', merchant: 'merchant' };
  return {
    vertices: { payment: { file: path, id: 'payment', time: 'time', links, known: { label: 'chargeback_time' } } },
  };
}
const graph = await cards(3000);
const rowsOf = (options) => run('features', graph, { for: 'payment', features: FEATURES, ...QUIET, ...options });
const cells = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));

needs('data')('the card payments give the columns that pandas does', async (t) => {
  const args = ['run', 'features', 'cards.graph.yaml', '--query', 'features.yaml'];
  const [header, ...rows] = cells((await vicinity(args, { cwd: data('cards') })).stdout);
  const [names, ...expected] = cells(gunzipSync(readFileSync(data('cards/expected.csv.gz'))).toString());
  t.is(rows.length, expected.length);
  t.true(names.length > 44);
  names.slice(1).forEach((name, k) => {
    const column = header.indexOf(name);
    const isSame = ([a, b]) =>
      a === '' || b === '' ? a === b : Math.abs(a - b) < (name.includes('sum') ? 0.006 : 1e-6);
    t.is(
      rows.findIndex((row, i) => !isSame([row[column], expected[i][k + 1]])),
      -1,
      name,
    );
  });
});

test('the page of the manual prints what it shows', async (t) => {
  const shell = shellIn('examples/tutorials');
  for (const { command, output } of readPage('docs/features.md').steps) t.is(await shell(command), output);
});

test.serial('the rows are the same on every runner, and when a run is resumed', async (t) => {
  const expected = await rowsOf().toArray();
  for (const runner of RUNNERS)
    t.deepEqual(await onRunner(runner, () => rowsOf({ maxSubgraphs: 1100 }).toArray()), expected, runner);
  const options = { workDir: folder(), maxSubgraphs: 1100 };
  await rowsOf(options).toArray();
  const finished = readdirSync(options.workDir, { recursive: true }).filter((name) => /results\/\d+$/.test(name));
  rmSync(join(options.workDir, finished[1]));
  const resumed = rowsOf(options);
  t.deepEqual(await resumed.toArray(), expected);
  t.like(resumed.stats, { bins: 3, binsResumed: 2 });
});

needs('redis-server').serial('a cluster and the service give those rows too', async (t) => {
  const expected = await rowsOf().toArray();
  const place = { cluster: (await startRedis(t)).url, workDir: folder() };
  const stop = new AbortController();
  const worker = serveCluster({ ...place, workers: 1, signal: stop.signal });
  t.deepEqual(await rowsOf({ ...place, maxSubgraphs: 1100 }).toArray(), expected);
  stop.abort();
  await worker;
  const service = await serve(graph, { port: 0, query: { for: 'payment', features: FEATURES }, ...QUIET });
  t.teardown(() => service.close());
  const { rows } = await (await fetch(`${service.url}/run/features?root=2999`)).json();
  t.like(rows[0], { id: '2999', spent_all: expected[2999].spent_all, ring: expected[2999].ring });
});

test('a mistake names its step, and what is possible there', async (t) => {
  for (const [value, message] of [
    ['count(customer.paymnt)', /paymnt.*payment/s],
    ['sum(customer.payment.amont)', /amont.*amount/s],
    ['count(customer.device)', /device.*payment/s],
    ['customer.payment.amount', /many items/],
    ['sum(customer.payment)', /needs values/],
    ['count(customer.payment[within 7])', /no unit/],
    ['share(customer.payment, amount)', /condition|true or false/],
    ['total(customer.payment.amount)', /total/],
  ]) {
    await t.throwsAsync(rowsOf({ features: { x: value } }).toArray(), { instanceOf: InputError, message }, value);
  }
});

test('a star stands for each numeric attribute, and a sample chooses as fanout does', async (t) => {
  const vertices = Array.from({ length: 30 }, (_, id) => ({ id, age: 2 ** id, name: `n${id}`, size: 1 }));
  const star = { vertices, edges: vertices.slice(1).map(({ id }) => ({ source: 0, target: id })) };
  const features = { total: 'sum(neighbors[sample 5].*)' };
  const [row] = await run('features', star, { root: 0, seed: 3, features }).toArray();
  const [{ vertices: chosen }] = await run('subgraphs', star, { root: 0, seed: 3, fanout: 5 }).toArray();
  t.deepEqual(row, { id: '0', total_age: chosen.slice(1).reduce((sum, id) => sum + 2 ** id, 0), total_size: 5 });
});

test("a user's program gets the same totals", async (t) => {
  const spent = 'sum(merchant.payment[within 1d].amount)';
  const mine = defineProgram({
    requires: { measures: [spent], features: true },
    run: (g) => ({ spent: g.measure(spent), ring: g.features().ring }),
  });
  const options = { for: 'payment', features: FEATURES, ...QUIET };
  t.deepEqual(
    (await run(mine, graph, options).toArray()).map(({ spent, ring }) => [spent, ring]),
    (await rowsOf().toArray()).map(({ spent_1d: spent, ring }) => [spent, ring]),
  );
  const unlisted = defineProgram({ run: (g) => ({ n: g.measure('count(out)') }) });
  await t.throwsAsync(run(unlisted, graph, QUIET).toArray(), { message: /requires/ });
});

test('a plan tells the costly feature, and a long run is warned of with the step to narrow', async (t) => {
  const features = {
    cheap: 'sum(merchant.payment.amount)',
    dear: 'count(merchant.payment[amount > root.amount].customer.payment)',
  };
  const [large, stop] = [await cards(250_000), new AbortController()];
  const [cheap, dear] = (await plan(large, { for: 'payment', features, ...QUIET, onWarning() {} })).features;
  t.true(cheap.rows < 50 && dear.rows > 1000, `${cheap.rows} and ${dear.rows}`);
  const onWarning = (warning) => stop.abort(new Error(warning));
  const onProgress = ({ phase }) => phase === 'execute' && stop.abort(new Error('It began with no warning.'));
  const job = run('features', large, {
    onProgress,
    for: 'payment',
    features,
    workers: 1,
    signal: stop.signal,
    onWarning,
    ...QUIET,
  });
  await t.throwsAsync(job.toArray(), { message: /will take .*"dear".*payment.*\[last 100\]/ });
});

test('a value is hidden until it is known under its stored name too', async (t) => {
  const payments = [1, 2, 9].map((time) => ({ time, who: 'ana', flag: 1 }));
  const vertices = {
    who: { rows: [{ name: 'ana', flag: 'gold' }], id: 'name' },
    payment: { rows: payments, time: 'time', links: { who: 'who' }, known: { flag: 5 } },
  };
  const query = {
    for: 'payment',
    vertices: "type = 'who' or `payment.flag` = 1",
    features: { n: 'count(who.payment)' },
  };
  const rows = await run('features', { vertices }, { query, ...QUIET }).toArray();
  t.deepEqual(
    rows.map(({ n }) => n),
    [0, 0, 2],
  );
});

test('one cutoff for all roots hides what is not yet known', async (t) => {
  const rows = [1, 2, 9].map((time) => ({ time, who: 'ana', flag: 1 }));
  const vertices = { payment: { rows, time: 'time', links: { who: 'who' }, known: { flag: 5 } } };
  const query = { for: 'who', before: 10, features: { n: 'count(payment)', flags: 'sum(payment.flag)' } };
  const [{ n, flags }] = await run('features', { vertices }, { query, ...QUIET }).toArray();
  t.deepEqual([n, flags], [3, 2]);
});
