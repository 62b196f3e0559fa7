import { join } from 'node:path';
import test from 'ava';
import { importGraph, serve } from '../../../dist/index.js';
import { file, folder } from '../../support/files.js';

test('requests that wait together each get their own rows, error and warning', async (t) => {
  const stored = Array.from({ length: 40 }, (_, id) => ({ id, shop: id % 5, amount: id, time: id }));
  const table = file('payments.csv', ['id,shop,amount,time', ...stored.map(Object.values)].join('\n'));
  const store = join(folder(), 'store');
  const payment = { file: table, id: 'id', time: 'time', links: { shop: 'shop' } };
  await importGraph({ vertices: { payment } }, { store, workers: 1 });
  const query = { for: 'payment', carry: ['amount'], features: { total: 'sum(shop.payment.amount)' } };
  const service = await serve(store, { port: 0, timeout: 300, workers: 1, query });
  t.teardown(() => service.close());
  const ask = async (given) =>
    (await fetch(`${service.url}/run/features`, { method: 'POST', body: JSON.stringify({ given }) })).json();
  const expected = ({ id, shop, amount, time }) => {
    const earlier = stored.filter((row) => row.shop === shop && row.time < time);
    return { id: String(id), amount, total: earlier.reduce((sum, row) => sum + row.amount, 0) };
  };
  const lists = Array.from({ length: 60 }, (_, i) =>
    Array.from({ length: i % 3 }, (_, k) => ({ id: 100 + k, shop: (i + k) % 6, amount: 1000 + i, time: i })),
  );
  const row = { id: 100, shop: 1, time: 9 };
  for (const [odd, key] of [
    [{ ...row, amount: 1 }, 'rows'],
    [{ ...row, amount: 'lots' }, 'error'],
    [{ ...row, amuont: 1 }, 'warnings'],
  ]) {
    const answers = await Promise.all(lists.toSpliced(40, 0, [odd]).map(ask));
    const [own] = answers.splice(40, 1);
    t.truthy(own[key]);
    t.deepEqual(own, await ask([odd]));
    t.deepEqual(
      answers.map(({ rows, warnings }) => warnings ?? rows),
      lists.map((given) => given.map(expected)),
    );
  }
});
