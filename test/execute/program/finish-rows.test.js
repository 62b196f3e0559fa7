import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { defineProgram, importGraph, run, testProgram } from '../../../dist/index.js';
import { KITE, edgeFile, file, folder } from '../../support/files.js';
import { vicinity } from '../../support/cli.js';

/** What `finish` returns, given one row for each value. */
async function over(values, finish) {
  const program = defineProgram({ run: () => values.map((value, i) => ({ value, i })), finish });
  return testProgram(program, 'a');
}

const programFile = (body) =>
  file('step.ts', `import { defineProgram } from 'vicinity';\nexport default defineProgram({\n${body}\n});`);

test.serial('sums of whole numbers are exact past 2^53', async (t) => {
  const sum = async (values) => (await over(values, (rows) => ({ sum: rows.sum('value') })))[0].sum;
  t.is(await sum([2 ** 53 - 1, 1, 1, undefined, 2 ** 53 - 1]), 2n ** 54n);
  t.is(await sum([2n ** 60n, 5, -(2n ** 60n)]), 5);
  t.is(await sum([1, 0.5, 2n, true]), 4.5);
  t.is(await sum([]), 0);
  await t.throwsAsync(sum(['x']), { message: /value must be a number, not "x"/ });
  await t.throwsAsync(
    over([1], (rows) => rows.sum('valu')),
    { message: /Did you mean "value"/ },
  );
});

test.serial('top equals a stable sort of all rows', async (t) => {
  const lists = fc.array(fc.option(fc.nat(50), { nil: undefined }), { maxLength: 5000, size: 'max' });
  const property = fc.asyncProperty(lists, fc.nat(40), async (values, k) => {
    const rows = values.map((value, i) => ({ id: 'a', value, i })).filter(({ value }) => value !== undefined);
    t.deepEqual(await over(values, (all) => all.top(k, 'value')), rows.sort((a, b) => b.value - a.value).slice(0, k));
  });
  await fc.assert(property, { seed: 8, numRuns: 10, unbiased: true });
});

test.serial('finish may read the rows twice, wait, print, and keep the failures that were skipped', async (t) => {
  const program = programFile(`
    run(g) { if (g.id(0) === 'b') throw new Error('no b'); return { degree: g.degree(0) }; },
    async *finish(rows, { note }) {
      const total = await Promise.resolve(rows.sum('degree'));
      console.log('printed');
      note('noted');
      for (const { id, degree } of rows) yield { share: degree / total, id };
    },`);
  const { stdout, stderr } = await vicinity(['run', program, edgeFile(KITE), '--on-error', 'skip']);
  t.is(stdout, `id,share\na,${2 / 6}\nc,0.5\nd,${1 / 6}\n`);
  t.regex(stderr, /printed\nnoted\n.*Skipped 1 subgraph.*no b/s);
});

test.serial("a throw in finish names the user's line", async (t) => {
  const job = run(programFile('run: () => ({}),\nfinish: (rows) => rows.missing.length,'), edgeFile(KITE));
  await t.throwsAsync(job.toArray(), {
    name: 'RunError',
    message: /failed in finish\(\): .*step\.ts:4:\d+: TypeError/,
  });
});

test.serial('--since is refused where rows depend on more than their subgraph, and --save without ids', async (t) => {
  const store = join(folder(), 'store');
  await importGraph([edgeFile(KITE)], { store });
  await t.throwsAsync(run('oddball', store, { since: 0 }).toArray(), { message: /has a step over all rows/ });
  const params = { where: 'b: degree > 1' };
  await t.throwsAsync(run('match', store, { since: 0, params }).toArray(), { message: /degrees in the whole graph/ });
  const total = programFile('run: () => ({}), finish: (rows) => ({ count: rows.count }),');
  await t.throwsAsync(run(total, store, { save: true }).toArray(), { message: /--save needs an id in each row/ });
});
