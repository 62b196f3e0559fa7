// Builds dist/: the sources file for file, the bundles that start quickly, the kernel, RocksDB's mended binary, and with
// --types the declarations.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildPages } from './build-pages.js';
import { compileKernel } from './compile-kernel.js';
import { lazyPackages } from './lazy-packages.js';
import { mendRocksdb } from './mend-rocksdb.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const kernel = await compileKernel();
rmSync('dist', { recursive: true, force: true });
mkdirSync('dist/execute/kernel', { recursive: true });
writeFileSync('dist/execute/kernel/kernel.wasm', kernel);
mendRocksdb('dist/rocksdb');

const COMMAND = join('apps', 'cli', 'main.ts');
const sources = ['lib', 'extract', 'execute', 'apps', 'bench']
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, String(file))))
  .filter((file) => file.endsWith('.ts') && !/\.(d|browser)\.ts$/.test(file) && !file.includes('assembly'));
const programs = sources.filter((file) => dirname(file) === 'apps');
const entries = [COMMAND, ...sources.filter((file) => file.endsWith('.entry.ts'))];
const modules = ['index.ts', ...sources.filter((file) => !file.startsWith('apps') && !entries.includes(file))];

/** @type {import('esbuild').BuildOptions} */
const common = { outdir: 'dist', outbase: '.', format: 'esm', platform: 'node', target: 'node20', logLevel: 'warning' };
await Promise.all([
  buildPages(),
  build({ ...common, entryPoints: modules }),
  // Node spends most of a millisecond on each module that it loads, so what starts as a process or thread is bundled.
  build({
    ...common,
    entryPoints: entries,
    bundle: true,
    minifyWhitespace: true,
    alias: { vicinity: './index.ts' },
    ...lazyPackages,
  }),
  // Built-in programs become what a user's program becomes: one module that needs nothing else.
  build({ ...common, entryPoints: programs, bundle: true, alias: { vicinity: './execute/program/program-api.ts' } }),
]);
chmodSync('dist/apps/cli/main.js', 0o755);

if (process.argv.includes('--types')) {
  const tsc = ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.types.json'];
  execFileSync(process.execPath, tsc, { stdio: 'inherit' });
}
