const ALWAYS_LOADED = /^node:(fs|path|url|os|module)$/;

/**
 * Build options for a bundle that loads each package only when the code that imports it first runs. A bundler would
 * otherwise lift every import to the top of the file, and each command would start by loading Kafka, Redis and Parquet.
 * @type {import('esbuild').BuildOptions}
 */
export const lazyPackages = {
  banner: {
    js: "import { createRequire as __require_at } from 'node:module'; const require = __require_at(import.meta.url);",
  },
  plugins: [
    {
      name: 'lazy-packages',
      setup(build) {
        build.onResolve({ filter: /^[^./]/ }, ({ path, kind }) => {
          if (path === 'vicinity' || kind === 'entry-point') return undefined;
          if (ALWAYS_LOADED.test(path)) return { path, external: true, sideEffects: false };
          return kind === 'import-statement' ? { path, namespace: 'lazy' } : { path, external: true };
        });
        build.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
          contents: `module.exports = require('${path}');`,
        }));
      },
    },
  ],
};
