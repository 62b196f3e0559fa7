// Saves the bytecode of the top level of each bundle that it is given, and that which two small runs of the command need.
// Reading bytecode for all of a bundle would take longer than compiling the part that is used.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const { Bundle } = await import(new URL('../dist/lib/threads/bundle.js', import.meta.url).href);

for (const path of process.argv.slice(2)) {
  const { script, cachePath } = new Bundle(resolve(path));
  writeFileSync(cachePath, script.createCachedData());
}

const command = new Bundle(resolve('dist/apps/cli/command.js'));
const folder = mkdtempSync(join(tmpdir(), 'vicinity-build-'));
try {
  const [edges, pairs] = [join(folder, 'edges.txt'), join(folder, 'pairs.csv')];
  // Long enough for the quick reader, which nearly every real file goes through.
  const chain = Array.from({ length: 2500 }, (_, i) => `${i + 4} ${i + 5}\n`).join('');
  writeFileSync(edges, `# A kite\n1 2\n2 3\n3 1\n3 4\n4 3\n${chain}`);
  writeFileSync(pairs, 'source,target\n1,4\n2,4\n');
  for (const args of [
    ['lcc', edges, '--out', join(folder, 'lcc.csv'), '--workers', '1'],
    ['subgraphs', edges, '--pairs', pairs, '--out', join(folder, 'pairs.parquet')],
  ]) {
    process.argv.splice(2, Infinity, 'run', ...args);
    await command.run();
  }
  writeFileSync(command.cachePath, command.script.createCachedData());
} finally {
  rmSync(folder, { recursive: true });
}
