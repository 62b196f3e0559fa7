import { InputError } from '../errors.js';
import type { FileOptions, ReadOptions } from '../formats/file-options.js';
import { PageFile } from '../pages/page-file.js';
import { isStore } from '../store/store-paths.js';
import type { Task } from '../task.js';
import { readFileGraph } from './file-graph.js';
import type { Graph, GraphRef } from './graph.js';
import { PagedGraph } from './paged-graph.js';

/** A store directory, or one or more graph files. */
export type GraphSource = string | readonly string[];

/** The options that say how to read files, which a store has no use for. */
const FILE_OPTIONS = [
  'format',
  'columns',
  'source',
  'target',
  'vertexFile',
  'vertexId',
  'vertexColumns',
  'encoding',
  'delimiter',
  'header',
  'vertexHeader',
  'types',
  'decimal',
  'dateOrder',
  'typedIds',
  'ontology',
] satisfies (keyof FileOptions)[];

/** Opens what the user named. A store's present version stays readable until the graph is closed. */
export async function openSource(source: GraphSource, options: ReadOptions, task: Task): Promise<Graph> {
  const paths = typeof source === 'string' ? [source] : source;
  const store = paths.find(isStore);
  if (store === undefined) return readFileGraph(paths, options, task);
  if (paths.length > 1) {
    throw new InputError(`${store} is a store, so it must be named alone. Add files to it with "import --append".`);
  }
  refuseFileOptions(store, options);
  const { openStore } = await import('../store/open-store.js');
  const { graph } = await openStore(store, task);
  try {
    checkDirection(store, graph.directed, options);
    return graph;
  } catch (error) {
    await graph.close();
    throw error;
  }
}

/** Opens the very version that another process has open. */
export async function openRef(ref: GraphRef): Promise<Graph> {
  if (ref.kind === 'file') return PagedGraph.open(ref, PageFile.open(ref.path));
  const { openStoreRef } = await import('../store/open-store.js');
  return openStoreRef(ref);
}

/** Refuses flags that contradict the direction that a store was imported with. */
export function checkDirection(store: string, directed: boolean, options: FileOptions): void {
  if (directed ? options.undirected : options.directed) throw directionError(store, directed);
}

export function directionError(store: string, directed: boolean): InputError {
  return new InputError(
    `${store} holds ${directed ? 'a directed' : 'an undirected'} graph, which is settled at import. ` +
      `Leave out the flag, or import again ${directed ? 'without' : 'with'} --directed.`,
  );
}

function refuseFileOptions(store: string, options: FileOptions): void {
  for (const name of FILE_OPTIONS) {
    const value = options[name];
    if (value === undefined || (Array.isArray(value) && value.length === 0)) continue;
    const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    throw new InputError(
      `--${flag} says how to read files, but ${store} is a store. Leave it out, or give it to import.`,
    );
  }
}
