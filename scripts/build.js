// Builds dist/: the sources file for file, the bundles that start quickly, the WebAssembly, and with --types the declarations.
// It also writes the Python package's keywords.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildBundles, saveBytecode } from './build-bundles.js';
import { buildHtml } from './build-html.js';
import { compileAssembly } from './compile-assembly.js';
import { mendRocksdb } from './mend-rocksdb.js';
import { writePythonOptions } from './python-options.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const tree = ['lib', 'extract', 'execute', 'apps', 'bench'].flatMap((folder) =>
  readdirSync(folder, { recursive: true }).map((file) => join(folder, String(file))),
);
/** @type {Record<string, Buffer>} */
const assembled = {};
for (const folder of tree.filter((path) => basename(path) === 'assembly')) {
  assembled[`dist/${folder}.wasm`] = await compileAssembly(folder);
}
rmSync('dist', { recursive: true, force: true });
for (const [path, code] of Object.entries(assembled)) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, code);
}
mendRocksdb();

const sources = tree.filter(
  (file) => file.endsWith('.ts') && !/\.(d|browser)\.ts$/.test(file) && !file.includes('assembly'),
);
const programs = sources.filter((file) => dirname(file) === 'apps');
const entries = sources.filter((file) => file.endsWith('.entry.ts'));
const modules = ['index.ts', ...sources.filter((file) => !file.startsWith('apps') && !entries.includes(file))];

/** @type {import('esbuild').BuildOptions} */
const common = { outdir: 'dist', outbase: '.', format: 'esm', platform: 'node', target: 'node20', logLevel: 'warning' };
await Promise.all([
  buildHtml(),
  build({ ...common, entryPoints: modules }),
  buildBundles(entries, common),
  // Built-in programs become what a user's program becomes: one module that needs nothing else.
  build({ ...common, entryPoints: programs, bundle: true, alias: { vicinity: './execute/program/program-api.ts' } }),
]);
saveBytecode(entries);
await writePythonOptions();

if (process.argv.includes('--types')) {
  const tsc = ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.types.json'];
  execFileSync(process.execPath, tsc, { stdio: 'inherit' });
}
