import { pick } from '../../lib/base/arrays.js';
import { type Bitmap, bitmapOf } from '../../lib/base/bitmap.js';
import { ColumnBuilder } from '../../lib/columns/column-builder.js';
import type { Column } from '../../lib/columns/column.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import type { Graph } from '../../lib/graph/graph.js';
import type { Task } from '../../lib/base/task.js';
import { checkTypes } from './expression/check.js';
import { BUILT_INS, type Predicate } from './expression/parse.js';
import { type Pages, scan } from './expression/scan.js';
import { type Name, type Node, isDegree, keyOf } from './expression/tree.js';
import { findColumn } from './find-column.js';

const BATCH = 8192;

/** A predicate whose names may mean other columns than the graph's own. */
export interface Filter extends Predicate {
  /** The graph as it reads it. */
  view?(graph: Graph): Graph;
}

/** What passes both. Messages point into the first. */
export function allOf(first: Filter, second: Filter): Filter {
  const more = second.names.filter((name) => !first.names.some((other) => keyOf(other) === keyOf(name)));
  const tree: Node = { kind: 'and', at: 0, terms: [second.tree, first.tree] };
  return { ...first, tree, names: [...first.names, ...more] };
}

/** Refuses a predicate whose names or types do not fit the graph. Reads nothing. */
export function checkPredicate(predicate: Filter, graph: Graph): Node {
  return checkTypes(predicate, (name) => columnOf(predicate, name, graph).type);
}

/** The vertices of the whole graph that pass a vertex predicate. */
export async function matchVertices(predicate: Filter, graph: Graph, task: Task): Promise<Bitmap> {
  const tree = checkPredicate(predicate, graph);
  task.require(graph.size * (predicate.names.some(isDegree) ? 8 : 4), 'a predicate over every vertex');
  const vertexAt = await graph.array('vertex');
  const columns = predicate.names.map((name): [Name, Pages] => [
    name,
    isDegree(name) ? degreePages(graph, vertexAt) : columnOf(predicate, name, graph).pages(),
  ]);
  const passing = bitmapOf();
  for await (const positions of scan(tree, columns, graph.size)) {
    passing.addMany(pick(vertexAt, positions));
    await task.pause();
  }
  if (graph.vertexCount < graph.size) passing.andInPlace(graph.vertices());
  return passing;
}

/** Those of `vertices` that pass a vertex predicate, in rising position. Reads only the pages that describe them. */
export async function matchAmong(predicate: Filter, graph: Graph, vertices: Uint32Array): Promise<Uint32Array> {
  const tree = checkPredicate(predicate, graph);
  const positions = pick(await graph.array('position', vertices), vertices).sort();
  const ordered = pick(await graph.array('vertex', positions), positions);
  const columns = predicate.names.map((name): [Name, Pages] => [
    name,
    isDegree(name) ? degreePages(graph, ordered) : gatheredPages(columnOf(predicate, name, graph), positions),
  ]);
  return keepPassing(tree, columns, ordered);
}

/** The edge rows that pass an edge predicate. Removed rows may be among them, but no adjacency list names those. */
export async function matchRows(predicate: Filter, graph: Graph, task: Task): Promise<Bitmap> {
  const tree = checkPredicate(predicate, graph);
  task.require(graph.rowLimit / 8, 'a predicate over every edge');
  const columns = predicate.names.map((name): [Name, Pages] => [name, columnOf(predicate, name, graph).pages()]);
  const passing = bitmapOf();
  for await (const rows of scan(tree, columns, graph.rowLimit)) {
    passing.addMany(rows);
    await task.pause();
  }
  return passing;
}

/** Those of `rows` (rising) that pass an edge predicate. Reads only the pages that describe them. */
export async function matchRowsAmong(predicate: Filter, graph: Graph, rows: Uint32Array): Promise<Uint32Array> {
  const tree = checkPredicate(predicate, graph);
  const columns = predicate.names.map((name): [Name, Pages] => [
    name,
    gatheredPages(columnOf(predicate, name, graph), rows),
  ]);
  return keepPassing(tree, columns, rows);
}

async function keepPassing(tree: Node, columns: [Name, Pages][], items: Uint32Array): Promise<Uint32Array> {
  const passing = new Uint32Array(items.length);
  let count = 0;
  for await (const indexes of scan(tree, columns, items.length)) {
    passing.set(pick(items, indexes), count);
    count += indexes.length;
  }
  return passing.subarray(0, count);
}

function columnOf({ subject, place, tree, view }: Filter, { name, builtIn, at }: Name, whole: Graph): ColumnSource {
  const graph = view?.(whole) ?? whole;
  if (builtIn) return graph.ids;
  let hint = " If it is text, put it in 'quotes'.";
  if (tree.kind === 'name') hint = subject === 'vertex' ? ` If it is an id, write id = '${name.slice(0, 60)}'.` : '';
  if (subject === 'edge' && name === 'cutoff')
    hint = ' For edges that end, give a graph file "until": "vicinity describe" drafts one.';
  return findColumn(graph, subject, name, { place, at, hint, builtIns: subject === 'vertex' ? BUILT_INS : [] });
}

async function* degreePages(graph: Graph, vertices: Uint32Array): AsyncGenerator<{ column: Column }> {
  const degrees = await graph.array('degree', vertices);
  const builder = new ColumnBuilder('number', BATCH);
  for (let from = 0; from < vertices.length; from += BATCH) {
    vertices.subarray(from, from + BATCH).forEach((vertex) => builder.pushNumber(degrees[vertex]));
    yield { column: builder.finish() };
  }
}

async function* gatheredPages(source: ColumnSource, indexes: Uint32Array): AsyncGenerator<{ column: Column }> {
  for (let from = 0; from < indexes.length; from += BATCH) {
    yield { column: await source.gather(indexes.subarray(from, from + BATCH)) };
  }
}
