// A user's program may have the name of a built-in one, and is not taken for it.
import { join } from 'node:path';
import test from 'ava';
import { vicinity } from '../../support/cli.js';
import { folder } from '../../support/files.js';

const programOf = (fields) => `import { defineProgram } from 'vicinity';\nexport default defineProgram({ ${fields} });`;
const cwd = folder({
  'e.txt': 'a b\na c\n',
  'q.yaml': 'features: { n: count(both) }',
  'features.mjs': programOf('requires: { features: true }, run: (g) => ({ twice: 2 * g.features().n })'),
  'mine.mjs': programOf('run: () => ({ one: 1 })'),
  'weak-ties.mjs': programOf(
    "requires: { hops: 1, direction: 'both' }, query: { keep: [] }, columns: ['weak_ties'], run: () => ({ weak_ties: 99 })",
  ),
});
async function linesOf(...args) {
  const { stdout, stderr } = await vicinity(args, { cwd });
  return (stdout || stderr).trimEnd().split('\n');
}

test('a program named features has only its own columns', async (t) => {
  const run = async (...args) => (await linesOf('run', ...args, '--query', 'q.yaml')).slice(0, 2);
  t.deepEqual(await run('features.mjs', 'e.txt'), ['id,twice', 'a,4']);
  t.deepEqual(await run('features.mjs', 'e.txt', '--work-dir', folder()), ['id,twice', 'a,4']);
  t.deepEqual(await run('features.mjs,weak-ties', 'e.txt'), ['id,twice,weak_ties', 'a,4,1']);
  t.deepEqual(await run('features,mine.mjs', 'e.txt'), ['id,n,one', 'a,2,1']);
});

test("a built-in program does not resume the work of a user's", async (t) => {
  const where = ['e.txt', '--work-dir', join(folder(), 'work')];
  t.regex((await linesOf('run', 'weak-ties.mjs', ...where, '--prepare'))[0], /weak-ties-\w+$/);
  t.deepEqual(await linesOf('run', 'weak-ties', ...where), ['id,weak_ties', 'a,1', 'b,0', 'c,0']);
});
