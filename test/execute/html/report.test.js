import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { Distribution } from '../../../dist/execute/html/distribution.js';
import { summarizeRows } from '../../../dist/execute/html/summarize-rows.js';
import { InputError, run } from '../../../dist/index.js';
import { Task } from '../../../dist/lib/base/task.js';
import { closeBrowser, openPage } from '../../support/browser.js';
import { vicinity } from '../../support/cli.js';
import { KITE, edgeFile, folder } from '../../support/files.js';
import { needs } from '../../support/needs.js';
import { resultsOf } from '../../support/write-rows.js';

const inBrowser = needs('chromium').serial;
test.after.always(closeBrowser);

function distributionOf(values) {
  const distribution = new Distribution();
  for (const value of values) distribution.add(value);
  for (const value of values) distribution.tally(value);
  return distribution;
}

test('each bar counts the values between its edges, whatever their range', (t) => {
  const kinds = [
    fc.integer(),
    fc.nat(30),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.double({ min: 0, max: 1, noNaN: true }),
    fc.nat(60).map((n) => 2 ** n),
    fc.nat(100).map((n) => n / 100),
    fc.nat(3).map((n) => 1 + n * Number.EPSILON),
    fc.nat(9).map((n) => 2 ** 60 + 256 * n),
  ];
  const columns = fc.oneof(...kinds.map((kind) => fc.array(kind, { minLength: 1, maxLength: 60, size: 'max' })));
  const property = fc.property(columns, (values) => {
    const { edges, counts } = distributionOf(values).histogram;
    const within = (i) => (x) => x >= edges[i] && (i === counts.length - 1 ? x <= edges[i + 1] : x < edges[i + 1]);
    t.deepEqual(
      counts,
      counts.map((_, i) => values.filter(within(i)).length),
    );
    t.true(counts.length >= 1 && counts.length <= 45);
  });
  fc.assert(property, { seed: 1, numRuns: 600 });
});

test('quantiles are exact for few values, and close for many', (t) => {
  const few = distributionOf([4, 1, Infinity, 3n, 2]);
  t.like(few, { min: 1, max: 4, mean: 2.5, count: 4, infinite: 1, sampled: false });
  t.is(few.quantile(0.5), 2.5);
  const many = distributionOf(Array.from({ length: 200_000 }, (_, i) => i));
  t.true(many.sampled && Math.abs(many.quantile(0.5) - 100_000) < 2000);
});

test('a long tail gets a log scale, with a bar for zero', (t) => {
  const { histogram } = distributionOf([0, ...Array(20).fill(1), 3, 150]);
  t.deepEqual(histogram, {
    edges: [0, 1, 2, 5, 10, 20, 50, 100, 200],
    counts: [1, 20, 1, 0, 0, 0, 0, 1],
    logarithmic: true,
  });
});

test('the top rows are those that a stable sort puts first', (t) =>
  Task.run({}, async (task) => {
    const rows = Array.from({ length: 500 }, (_, i) => ({ id: `v${i}`, x: i % 9 === 0 ? 'none' : (i * 37) % 101 }));
    const { numeric } = await summarizeRows(await resultsOf(rows, task), task);
    const sorted = rows.filter(({ x }) => x !== 'none').sort((a, b) => b.x - a.x);
    t.deepEqual(
      numeric.map(({ name }) => name),
      ['x'],
    );
    t.deepEqual(
      numeric[0].top.rows.map(([id]) => id.text),
      sorted.slice(0, 10).map(({ id }) => id),
    );
  }));

test.serial('a bad place for the report is refused before the graph is read', async (t) => {
  const place = folder();
  for (const [report, message] of [
    [join(place, 'no/r.html'), /r\.html: its folder/],
    [place, /is a folder/],
  ]) {
    await t.throwsAsync(run('lcc', 'absent.txt', { report }).toArray(), { instanceOf: InputError, message });
  }
  t.deepEqual(readdirSync(place), []);
});

test.serial('a whole-graph program reports its supersteps, and text columns their first rows', async (t) => {
  const report = join(folder(), 'report.html');
  await run('wcc', edgeFile(`${KITE} x-y`), { report }).toArray();
  const html = readFileSync(report, 'utf8');
  t.regex(html, /superstep 0: 6 active/);
  t.regex(html, /First rows.*>y<\/td><td class="">x</);
  t.notRegex(html, /id="bins"|NaN/);
});

inBrowser('the report shows distributions, top rows, bins and phases, with ids as text', async (t) => {
  const hub = '</script><b>';
  const cwd = folder({
    'edges.csv': `source,target\n${hub},a\n${hub},b\n${hub},c\na,b\nc,<i>bad\n`,
    'program.js': `export default { kind: 'subgraph', run(g) {
      if (g.id(0) === '<i>bad') throw new Error('<img src=x>');
      return { '<b>degree': g.degree(0) };
    } };`,
  });
  const args = 'run program.js edges.csv --max-subgraphs 2 --on-error skip --report report.html'.split(' ');
  const { code, stdout, stderr } = await vicinity(args, { cwd });
  t.is(code, 0, stderr);
  t.is(stdout, `id,<b>degree\n${hub},3\na,2\nb,2\nc,2\n`);

  const { page, faults } = await openPage(join(cwd, 'report.html'));
  const texts = (selector) => page.locator(selector).allTextContents();
  t.deepEqual(await texts('.column h2'), ['<b>degree']);
  t.deepEqual(await texts('.column dd'), ['2', '2', '2.25', '2.97', '3']);
  t.deepEqual(await texts('.column title'), ['2: 3 rows', '3: 1 row']);
  const heights = await page
    .locator('.column .bar')
    .evaluateAll((bars) => bars.map((bar) => bar.getBoundingClientRect().height));
  t.is(Math.round(heights[0] / heights[1]), 3);
  t.deepEqual(await texts('.column td:first-child'), [hub, 'a', 'b', 'c']);
  t.is((await texts('#bins title')).length, 3);
  const phases = await texts('#phases th');
  t.true(['plan', 'execute', 'write'].every((phase) => phases.includes(phase)));
  t.regex((await texts('.notice'))[0], /1 subgraph.*<i>bad: .*<img src=x>/);
  t.is(await page.locator('b, i, img, script').count(), 0);
  t.deepEqual(faults, []);
});

test('the report names its input and its query', async (t) => {
  const cwd = folder({ 'calls.txt': 'a b\nb c\n', 'busy.yaml': 'roots: degree > 1\n' });
  const { stderr } = await vicinity('run lcc calls.txt --query busy.yaml --report r.html'.split(' '), { cwd });
  const html = readFileSync(join(cwd, 'r.html'), 'utf8');
  t.regex(html, /calls\.txt \(3 vertices, 2 edges\)/, stderr);
  t.regex(html, /busy\.yaml: the vertices where degree &#62; 1/);
  await vicinity(['run', 'size', 'calls.txt', '--pairs', '{holdout: 0.5}', '--report', 'r.html'], { cwd });
  t.regex(readFileSync(join(cwd, 'r.html'), 'utf8'), /with 0.5 of them held out/);
});
