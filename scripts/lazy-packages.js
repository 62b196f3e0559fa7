import { noticeOf } from './build-html.js';

/** A few functions of these are used, and loading their many modules would take longer than writing a small file. */
const PARQUET_WRITING = ['hyparquet-writer', 'hysnappy'];
/** These go into the bundles, with their licenses. */
const BUNDLED = ['commander', ...PARQUET_WRITING];
/** Many files import a function of these, few runs call one, and each takes milliseconds to load. */
const LOADED_AT_CALL = ['node:child_process', 'node:crypto', 'node:fs/promises', 'node:v8'];

/**
 * Makes a bundle load each package, through `require`, only when the code that imports it first runs. A bundler would
 * otherwise lift every import to the top of the file, and each command would start by loading Kafka, Redis and Parquet.
 * @returns {import('esbuild').Plugin}
 */
export function lazyPackages() {
  return {
    name: 'lazy-packages',
    setup(build) {
      const notices = [...BUNDLED, 'hyparquet'].map((name) => noticeOf(`node_modules/${name}`));
      build.initialOptions.banner = { js: notices.join('') + (build.initialOptions.banner?.js ?? '') };
      build.onResolve({ filter: /^[^./]/ }, ({ path, kind, importer }) => {
        if (path === 'vicinity' || kind === 'entry-point' || BUNDLED.includes(path.split('/')[0])) return undefined;
        if (/node_modules.hyparquet-writer/.test(importer)) return undefined;
        if (kind === 'require-call') return { path, external: true };
        return { path, namespace: 'lazy' };
      });
      build.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
        contents: path.startsWith('node:') ? namedExports(path) : `module.exports = require('${path}');`,
      }));
    },
  };
}

/**
 * A built-in module as exports that are dropped unless they are used. As CommonJS, the bundle would copy all of its
 * properties for each file that imports it.
 * @param {string} path
 */
function namedExports(path) {
  const module = process.getBuiltinModule(path) ?? {};
  const lines = Object.keys(module).map((name, i) => {
    const waits =
      LOADED_AT_CALL.includes(path) && /^[a-z]/.test(name) && typeof Reflect.get(module, name) === 'function';
    const value = waits ? `(...args) => get('${name}')(...args)` : `/* @__PURE__ */ get('${name}')`;
    return `const export${i} = ${value}; export { export${i} as ${name} };`;
  });
  return [`function get(name) { return require('${path}')[name]; }`, ...lines].join('\n');
}
