/*
 * A bundle runs from a scratch folder, but some code depends on where it lies. A package that has a native addon, reads
 * files beside itself or works out what to load is left where it is, for Node to load. A local file is told its own place.
 */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, extname, join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type BuildOptions, type Loader, type Plugin, build, transform } from 'esbuild';

const NAMESPACE = 'in-place';
const NAMES_ITS_PLACE = /\b(?:__dirname|__filename|import\.meta)\b/;
const LOADS_AT_RUN_TIME = /\b(?:createRequire|require\.resolve)\b|\b(?:require|import)\((?!\s*(['"])[^'"]*\1\s*\))/;
const RESOLVING = Symbol('resolving');

/** What the names for a file's own place stand for. */
export function placeOf(path: string): Record<string, string> {
  const [url, folder, file] = [pathToFileURL(path).href, dirname(path), path].map((text) => JSON.stringify(text));
  return {
    'import.meta.url': url,
    'import.meta.dirname': folder,
    'import.meta.filename': file,
    __dirname: folder,
    __filename: file,
  };
}

/** `options` are those of the build. Its banner must define `__load_in_place`, a `require` that esbuild leaves alone. */
export function inPlacePlugin(entry: string, options: BuildOptions): Plugin {
  const verdicts = new Map<string, Promise<boolean>>();
  const staysInPlace = (path: string): Promise<boolean> => {
    if (!verdicts.has(path)) verdicts.set(path, dependsOnPlace(path, options));
    return verdicts.get(path)!;
  };
  return {
    name: NAMESPACE,
    setup(bundler) {
      bundler.onResolve({ filter: /^[^.]|node_modules|\.node$/ }, async ({ path: name, importer, ...request }) => {
        const { kind, resolveDir, pluginData } = request;
        if (pluginData === RESOLVING || kind === 'entry-point' || name === 'vicinity') return undefined;
        // What a bundled package imports was judged along with it.
        if (isInstalled(importer) && packageOf(importer) !== packageOf(entry)) return undefined;
        const { path, external } = await bundler.resolve(name, { kind, resolveDir, importer, pluginData: RESOLVING });
        const isPackage = isInstalled(path) && packageOf(path) !== packageOf(entry) && !/\.[cm]?ts$/.test(path);
        if (external || !(path.endsWith('.node') || (isPackage && (await staysInPlace(path))))) return undefined;
        return isModule(path) ? { path: pathToFileURL(path).href, external: true } : { path, namespace: NAMESPACE };
      });

      // Through a CommonJS module, so that named imports work though Node cannot list an addon's exports.
      bundler.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => ({
        contents: `module.exports = __load_in_place(${JSON.stringify(path)});`,
      }));

      bundler.onLoad({ filter: /\.[cm]?[jt]s$/, namespace: 'file' }, async ({ path }) => {
        const text = path === entry ? '' : readFileSync(path, 'utf8');
        if (!NAMES_ITS_PLACE.test(text)) return undefined;
        const loader: Loader = path.endsWith('ts') ? 'ts' : 'js';
        const settings = { loader, define: placeOf(path), sourcefile: path, sourcemap: 'inline' } as const;
        // A file that does not compile is left to the bundler, which says where.
        const result = await transform(text, settings).catch(() => undefined);
        return result && { contents: result.code, loader: 'js' };
      });
    },
  };
}

/** Whether a package's entry, or anything that it imports, could fail in a bundle. */
async function dependsOnPlace(path: string, options: BuildOptions): Promise<boolean> {
  const folder = dirname(path);
  const trial = await build({ ...options, entryPoints: [path], absWorkingDir: folder, metafile: true }).catch(() => {});
  if (!trial) return true;
  return Object.keys(trial.metafile.inputs).some((input) => {
    const text = existsSync(join(folder, input)) ? readFileSync(join(folder, input), 'latin1') : '';
    return NAMES_ITS_PLACE.test(text) || LOADS_AT_RUN_TIME.test(text);
  });
}

function isInstalled(path: string): boolean {
  return path.includes(`${sep}node_modules${sep}`);
}

/** The folder of the installed package that holds a file. */
function packageOf(path: string): string | undefined {
  return /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0];
}

/** Whether Node takes a file for an ES module. */
function isModule(path: string): boolean {
  if (extname(path) !== '.js') return extname(path) === '.mjs';
  for (let folder = dirname(path); folder !== dirname(folder); folder = dirname(folder)) {
    const manifest = join(folder, 'package.json');
    if (existsSync(manifest)) return /"type"\s*:\s*"module"/.test(readFileSync(manifest, 'utf8'));
  }
  return false;
}
