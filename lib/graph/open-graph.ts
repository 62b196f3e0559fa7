import { PageFile } from '../pages/page-file.js';
import type { ReadOptions } from '../formats/read-tables.js';
import type { Task } from '../task.js';
import { readFileGraph } from './file-graph.js';
import type { Graph, GraphRef } from './graph.js';
import { PagedGraph } from './paged-graph.js';

/** A store directory, or one or more graph files. */
export type GraphSource = string | readonly string[];

/** Opens what the user named. A store's present version stays readable until the graph is closed. */
export async function openSource(source: GraphSource, options: ReadOptions, task: Task): Promise<Graph> {
  return readFileGraph(typeof source === 'string' ? [source] : source, options, task);
}

/** Opens the very version that another process has open. */
export async function openRef(ref: GraphRef): Promise<Graph> {
  return PagedGraph.open(ref, PageFile.open(ref.path));
}
