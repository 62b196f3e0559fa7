/**
 * Makes a bundle load each package, through `require`, only when the code that imports it first runs. A bundler would
 * otherwise lift every import to the top of the file, and each command would start by loading Kafka, Redis and Parquet.
 * @param {{ bundled?: string[] }} options The packages to put in the bundle instead.
 * @returns {import('esbuild').Plugin}
 */
export function lazyPackages({ bundled = [] } = {}) {
  return {
    name: 'lazy-packages',
    setup(build) {
      build.onResolve({ filter: /^[^./]/ }, ({ path, kind }) => {
        if (path === 'vicinity' || kind === 'entry-point' || bundled.includes(path)) return undefined;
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
  const lines = Object.keys(process.getBuiltinModule(path) ?? {}).map(
    (name, i) => `const export${i} = /* @__PURE__ */ get('${name}'); export { export${i} as ${name} };`,
  );
  return [`function get(name) { return require('${path}')[name]; }`, ...lines].join('\n');
}
