// `npm start`: with arguments, the command itself. Without, an analysis of a generated graph, from start to finish.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const COMMAND = fileURLToPath(new URL('../dist/apps/cli/main.js', import.meta.url));

/**
 * @param {string[]} args
 * @param {string | undefined} cwd
 */
function vicinity(args, cwd) {
  const { status } = spawnSync(process.execPath, [COMMAND, ...args], { cwd, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

if (process.argv.length > 2) {
  vicinity(process.argv.slice(2), process.env.INIT_CWD);
} else {
  const folder = mkdtempSync(join(tmpdir(), 'demo-of-vicinity-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  for (const line of ['generate communities --vertices 40000 --out edges.txt', 'run lcc edges.txt --out lcc.csv']) {
    console.log(`\n$ vicinity ${line}`);
    vicinity(line.split(' '), folder);
  }
  const [header, ...rows] = readFileSync(join(folder, 'lcc.csv'), 'utf8').trimEnd().split('\n');
  const mean = rows.reduce((sum, row) => sum + Number(row.split(',')[2]), 0) / rows.length;
  console.log(['\n$ head -6 lcc.csv', header, ...rows.slice(0, 5)].join('\n'));
  console.log(`\nThe mean local clustering coefficient of ${rows.length} vertices is ${mean.toFixed(4)}.`);
  console.log('For a graph of your own: npx vicinity run lcc YOUR-FILE');
}
