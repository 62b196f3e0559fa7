import { statSync } from 'node:fs';
import { InputError } from '../base/errors.js';
import { FILE_OPTIONS, ID_FILE_OPTIONS, type ReadOptions } from '../read/builder/file-options.js';
import { flagOf } from '../base/option-names.js';
import { checkDirection } from '../store/check-direction.js';
import { isStore } from '../disk/store-paths.js';
import type { Task } from '../base/task.js';
import { isRedisUrl, isRemoteUrl } from '../remote/urls.js';
import { type GraphDescription, isDescription, isGraphFile } from '../read/described/description.js';
import { pathsOf } from '../read/described/read-input.js';
import { readFileGraph } from './file-graph.js';
import type { MemoryGraph } from '../read/memory/memory-graph.js';
import type { Graph } from '../graph/graph.js';

/** A store directory, the URL of a published graph, one or more files, a description of tables, or a graph in memory. */
export type GraphSource = string | readonly string[] | MemoryGraph | GraphDescription;

export { pathsOf };

/** About how much there is to read: nothing for a graph in memory, and no end of it where it is not plain files. */
export function sourceBytes(source: GraphSource): number {
  if (isDescription(source)) return Infinity;
  const sizeOf = (path: string): number => {
    try {
      const stat = statSync(path);
      return stat.isFile() && !isGraphFile(path)
        ? stat.size * (/\.(gz|zst|zip|parquet)$/i.test(path) ? 3 : 1)
        : Infinity;
    } catch {
      return Infinity;
    }
  };
  return (pathsOf(source) ?? []).reduce((sum, path) => sum + sizeOf(path), 0);
}

/** Opens what the user named. A store's present version stays readable until the graph is closed. */
export async function openSource(source: GraphSource, options: ReadOptions, task: Task): Promise<Graph> {
  const paths = pathsOf(source);
  if (!paths) return readFileGraph(source, options, task);
  const published = await publishedAt(paths, task);
  if (published) return checked(published, published.ref.path, options);
  const store = paths.find(isStore);
  if (store === undefined) return readFileGraph(paths, options, task);
  if (paths.length > 1) {
    throw new InputError(
      `${store} is a store, so it must be named alone. Add files to it with "import ${flagOf('append')}".`,
    );
  }
  const { openStore } = await import('../store/open-store.js');
  return checked((await openStore(store, task)).graph, store, options);
}

/** An `s3://` URL at which nothing is published names graph files. */
async function publishedAt(paths: readonly string[], task: Task): Promise<Graph | undefined> {
  if (paths.length > 1 && paths.some(isRedisUrl)) throw new InputError('A published graph must be named alone.');
  if (paths.length > 1 || !isRemoteUrl(paths[0])) return undefined;
  return (await import('../published/open-published.js')).openIfPublished(paths[0], task);
}

async function checked(graph: Graph, store: string, options: ReadOptions): Promise<Graph> {
  try {
    refuseFileOptions(store, options);
    checkDirection(store, graph.directed, options);
    return graph;
  } catch (error) {
    await graph.close();
    throw error;
  }
}

function refuseFileOptions(store: string, options: ReadOptions): void {
  for (const name of FILE_OPTIONS) {
    if (options.hasIdFile && ID_FILE_OPTIONS.some((own) => own === name)) continue;
    const value = options[name];
    if (value === undefined || (Array.isArray(value) && value.length === 0)) continue;
    throw new InputError(
      `${flagOf(name)} says how to read files, but ${store} is a store. Leave it out, or give it to import.`,
    );
  }
}
