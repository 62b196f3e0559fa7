// Node spends most of a millisecond on each module that it loads, so what starts as a process or thread is bundled.
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { lazyPackages } from './lazy-packages.js';

const NOT_ASCII = /[^\0-\x7f]/g;

/**
 * esbuild leaves regular expressions and tagged templates as they are, where one character past ASCII makes Node decode
 * the whole bundle slowly and hold it twice as wide.
 * @type {import('esbuild').Plugin}
 */
const asciiSources = {
  name: 'ascii-sources',
  setup(plugin) {
    plugin.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const source = readFileSync(path, 'utf8');
      const contents = source.replace(NOT_ASCII, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
      return contents === source ? undefined : { contents, loader: 'ts' };
    });
  },
};

/**
 * The one import whose target is not known until it runs goes through the loader that `lib/threads/bundle.ts` passes in.
 * @type {import('esbuild').Plugin}
 */
const passedLoader = {
  name: 'passed-loader',
  setup(plugin) {
    plugin.onLoad({ filter: /import-program\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace('await import(', 'await __load('),
      loader: 'ts',
    }));
  },
};

/**
 * Builds the command line and each entry as one function, and the two scripts that compile and call those.
 * @param {string[]} entries
 * @param {import('esbuild').BuildOptions} common
 */
export async function buildBundles(entries, common) {
  /** @type {import('esbuild').BuildOptions} */
  const bundled = { ...common, bundle: true, minifyWhitespace: true };
  await Promise.all([
    build({
      ...bundled,
      entryPoints: ['apps/cli/command.ts', ...entries],
      sourcemap: 'external',
      sourcesContent: false,
      alias: { vicinity: './index.ts' },
      banner: { js: "(async function (require, __url, __load) {'use strict';" },
      footer: { js: '})' },
      define: { 'import.meta.url': '__url' },
      plugins: [passedLoader, asciiSources, lazyPackages()],
    }),
    // As CommonJS, these start without Node's loader of ES modules.
    build({
      ...bundled,
      entryPoints: ['apps/cli/main.ts'],
      format: 'cjs',
      define: { 'import.meta.dirname': '__dirname' },
    }),
    build({
      ...bundled,
      entryPoints: { launch: 'lib/threads/launch.ts' },
      format: 'cjs',
      outExtension: { '.js': '.cjs' },
    }),
  ]);
  writeFileSync('dist/apps/cli/package.json', '{ "type": "commonjs" }\n');
  chmodSync('dist/apps/cli/main.js', 0o755);
}

/** @param {string[]} entries */
export function saveBytecode(entries) {
  const bundles = entries.map((entry) => `dist/${entry.replace(/\.ts$/, '.js')}`);
  const { status, stderr } = spawnSync(process.execPath, ['scripts/save-bytecode.js', ...bundles], {
    encoding: 'utf8',
  });
  if (status !== 0) console.warn(`The command will start more slowly, because a trial run of it failed:\n${stderr}`);
}
