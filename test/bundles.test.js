import { isAscii } from 'node:buffer';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { build } from 'esbuild';

test('the bundles are ASCII, which Node reads quickest', (t) => {
  const dist = new URL('../dist/', import.meta.url);
  const bundles = readdirSync(dist, { recursive: true }).filter((path) => /(\.entry|cli.command)\.js$/.test(path));
  t.true(bundles.length > 5);
  for (const path of bundles) t.true(isAscii(readFileSync(new URL(path, dist))), path);
});

test('neither the library nor a thread loads the code of paths at its start', async (t) => {
  const entryPoints = ['index.ts', 'execute/runners/process/thread.entry.ts'];
  const { metafile } = await build({
    ...{ entryPoints, absWorkingDir: join(import.meta.dirname, '..'), outdir: 'unwritten', write: false },
    ...{ bundle: true, metafile: true, packages: 'external', format: 'esm' },
  });
  const loaded = new Set(entryPoints);
  for (const file of loaded)
    for (const { path, kind, external } of metafile.inputs[file].imports)
      if (kind === 'import-statement' && !external) loaded.add(path);
  t.true(loaded.has('execute/bin/subgraph-view.ts'));
  t.false(loaded.has('extract/paths/evaluator.ts'));
});
