// The structures behind sums and order statistics, each against a plain scan.
import test from 'ava';
import { Random } from '../../../dist/lib/base/random.js';
import { run } from '../../../dist/index.js';
import { ExactSum } from '../../../dist/extract/paths/totals/exact-sum.js';
import { Wavelet } from '../../../dist/extract/paths/totals/wavelet.js';

const SCALE = 2 ** 200;
const exactly = (values) => Number(values.reduce((sum, value) => sum + BigInt(value * SCALE), 0n)) / SCALE;
const wild = (random) => (random.next() - 0.5) * 2 ** (random.below(160) - 80);

test('a sum is the nearest double to the true one, in any order', (t) => {
  const random = new Random(1);
  for (let round = 0; round < 300; round++) {
    const values = Array.from({ length: 1 + random.below(30) }, () => wild(random));
    values.push(...values.slice(0, random.below(5)).map((value) => -value));
    for (const order of [values, values.toReversed()]) {
      const sum = new ExactSum();
      for (const value of order) sum.add(value);
      t.is(sum.value(), exactly(values));
    }
  }
});

test("a hub's windows are exact, even after amounts that two doubles cannot add", async (t) => {
  const random = new Random(2);
  const amountAt = (i) => (i > 200 && i % 50 === 0 ? wild(random) : random.below(100_000) / 100);
  const edges = Array.from({ length: 600 }, (_, time) => ({
    ...{ source: `c${random.below(90)}`, target: 'shop' },
    ...{ time, amount: amountAt(time) },
  }));
  const features = { sum: 'sum(target.in.amount)', payers: 'count(target.in.source)' };
  const rows = await run('features', { edges }, { directed: true, events: 'all', lookback: 70, features }).toArray();
  t.deepEqual(
    rows.map(({ sum, payers }) => [sum, payers]),
    edges.map(({ time }) => {
      const earlier = edges.slice(Math.max(0, time - 70), time);
      return [exactly(earlier.map(({ amount }) => amount)), new Set(earlier.map(({ source }) => source)).size];
    }),
  );
});

test('windows are right in a bin of many piles, whatever the order of the cutoffs and the runner', async (t) => {
  const random = new Random(4);
  const edges = Array.from({ length: 20_000 }, () => ({
    source: `c${random.below(3000)}`,
    target: `m${random.below(4) === 0 ? 0 : random.below(200)}`,
    ...{ time: random.below(9000), amount: random.below(10) === 0 ? undefined : random.below(500) },
  }));
  const [paid, received] = ['source', 'target'].map((end) => {
    const lists = new Map(edges.map((edge) => [edge[end], []]));
    for (const edge of edges) lists.get(edge[end]).push(edge);
    return (event, window) =>
      lists.get(event[end]).filter(({ time }) => time < event.time && time >= event.time - window);
  });
  const expected = edges.map((event) => {
    const amounts = paid(event, 2000).flatMap(({ amount }) => amount ?? []);
    const total = amounts.reduce((sum, amount) => sum + amount, 0);
    const recent = received(event, 40);
    const payers = new Set(recent.map(({ source }) => source)).size;
    return [total, amounts.length === 0 ? undefined : total / amounts.length, recent.length, payers];
  });
  const features = {
    total: 'sum(source.out[within 2000].amount)',
    mean: 'mean(source.out[within 2000].amount)',
    rows: 'count(target.in[within 40])',
    payers: 'count(target.in[within 40].source)',
  };
  for (const more of [{ inProcess: true }, { workers: 2, timeout: 100 }]) {
    const rows = await run('features', { edges }, { directed: true, events: 'all', features, ...more }).toArray();
    t.deepEqual(
      rows.map((row) => Object.keys(features).map((name) => row[name])),
      expected,
    );
  }
});

test('a wavelet counts and ranks any stretch', (t) => {
  const random = new Random(3);
  const numbers = Array.from({ length: 300 }, () => random.below(41));
  const wavelet = new Wavelet(Uint32Array.from(numbers), 40);
  for (let round = 0; round < 300; round++) {
    const from = random.below(299);
    const to = from + 1 + random.below(300 - from);
    const sorted = numbers.slice(from, to).sort((a, b) => a - b);
    const [bound, k] = [random.below(42), random.below(to - from)];
    t.is(wavelet.countBelow(from, to, bound), sorted.filter((number) => number < bound).length);
    t.is(wavelet.least(from, to, k), sorted[k]);
  }
});
