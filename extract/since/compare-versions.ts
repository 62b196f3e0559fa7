/*
 * Finds what differs between two versions as one query sees them. The log says where to look, and the two graphs say
 * whether anything came of it, so a repeated edge or a change that the filters hide is no difference.
 */
import { isDeepStrictEqual } from 'node:util';
import { lowerBound, pick, sortedOrder } from '../../lib/base/arrays.js';
import { type Bitmap, bitmapOf } from '../../lib/base/bitmap.js';
import { plainHops } from '../../lib/graph/breadth-first.js';
import { eachList } from '../../lib/graph/each-list.js';
import { gatherVertices } from '../../lib/graph/gather.js';
import { BOTH, type Graph } from '../../lib/graph/graph.js';
import { TIME_ATTRIBUTE } from '../../lib/graph/schema.js';
import { SET_VERTEX, isEdgeChange } from '../../lib/store/log/window.js';
import { isDegree } from '../query/expression/tree.js';
import { columnNamed } from '../query/find-column.js';
import { knownRules } from '../query/known.js';
import { columnsOfPaths, hasPaths } from './reading.js';
import type { View } from './view.js';

/** Edge `i` joins `lesser[i]` and `greater[i]`, which has at least its degree. */
export interface Edges {
  lesser: Uint32Array;
  greater: Uint32Array;
}

/** What one version has that the other lacks or has otherwise. */
export interface Differences {
  vertices: Uint32Array;
  edges: Edges;
}

export interface Comparison {
  before: Differences;
  after: Differences;
  /** Every vertex that may have become a root or ceased to be one. */
  suspects: Bitmap;
  /** Those whose own rows differ, by a value that they carry. */
  carriers: Uint32Array;
}

/** How many vertices' attributes are compared at once. */
const BATCH = 8192;

/** `after` must have come from `before`, so that they number their vertices alike. */
export async function compareVersions(before: View, after: View): Promise<Comparison> {
  const { query, selection, task } = after;
  const { gone, come, set, edges } = await namedChanges(before, after);
  const lasting = bitmapOf(set).addMany(edges.lesser).addMany(edges.greater);
  const predicates = [query.vertices, 'predicate' in query.start ? query.start.predicate : undefined];
  if (predicates.some((predicate) => predicate?.names.some(isDegree))) {
    for (const [{ graph }, vertices] of [
      [before, gone],
      [after, come],
    ] as const) {
      lasting.orInPlace(await plainHops(graph, task).neighbors(vertices, BOTH));
    }
    lasting.removeMany(gone).removeMany(come);
  }
  const rising = lasting.toUint32Array();
  const [passed, passes] = [bitmapOf(await before.passing(rising)), bitmapOf(await after.passing(rising))];
  const differing = bitmapOf(query.vertices && rising.filter((vertex) => passed.has(vertex) !== passes.has(vertex)));
  differing.addMany(await withOtherValues(before.graph, after.graph, seenAttributes(after, after.graph), set));
  const carried = selection.carried?.map(({ name }) => name) ?? [];
  const [earlier, later] = [before, after].map((view) => view.query.rootView(view.graph));

  const [was, is] = [await directionsOf(before, edges), await directionsOf(after, edges)];
  const { keep, shape } = selection;
  const rowsMatter = keep.edge.length > 0 || shape.time?.cuts || shape.edgeRows || hasPaths(query);
  const differences = (own: Uint32Array, present: Uint8Array): Differences => {
    const differs = (_: number, i: number): unknown => present[i] && (rowsMatter || was[i] !== is[i]);
    return {
      vertices: bitmapOf(own).orInPlace(differing).toUint32Array(),
      edges: { lesser: edges.lesser.filter(differs), greater: edges.greater.filter(differs) },
    };
  };
  return {
    before: differences(gone, was),
    after: differences(come, is),
    suspects: lasting.addMany(gone).addMany(come),
    carriers: await withOtherValues(earlier, later, carried, set),
  };
}

/** The vertex attributes that a subgraph shows or paths read, and under a graph file's times those that say what it shows. */
function seenAttributes({ query, selection }: View, graph: Graph): string[] {
  const seen = [
    ...selection.keep.vertex,
    ...columnsOfPaths(query, graph),
    ...(query.changing?.vertices?.attributes ?? []),
  ];
  if (!graph.schema || !selection.shape.time) return seen;
  const dating = seen.flatMap((name) => knownRules(graph, 'vertex', columnNamed(graph.vertexColumns, name)!.name));
  return [...new Set([...seen, TIME_ATTRIBUTE, ...dating.map(({ times }) => times)])];
}

/** The vertices that went, came or were given attributes, each rising, and the changed edges between those that last. */
async function namedChanges({ graph: before }: View, { graph: after }: View) {
  const { history } = after;
  const { kinds, sources, targets } = history.table;
  const count = after.snapshot.count - before.snapshot.count;
  const [gone, come, set]: number[][] = [[], [], []];
  const lasting = (slot: number): number => {
    const [was, is] = [history.vertexAt(slot, before.snapshot), history.vertexAt(slot, after.snapshot)];
    if (was === is) return is;
    if (was >= 0) gone.push(was);
    if (is >= 0) come.push(is);
    return -1;
  };
  const all = new Uint32Array(2 * count);
  let used = 0;
  for (let c = before.snapshot.count; c < after.snapshot.count; c++) {
    const [source, target] = [lasting(sources[c]), lasting(targets[c])];
    // An edge at a vertex that came or went matters only where that vertex does.
    if (source < 0 || target < 0) continue;
    if (kinds[c] === SET_VERTEX) set.push(source);
    if (!isEdgeChange(kinds[c]) || source === target) continue;
    all[used++] = source;
    all[used++] = target;
  }
  const ends = all.subarray(0, used);
  const degree = await after.array('degree', ends);
  const edges = { lesser: new Uint32Array(used / 2), greater: new Uint32Array(used / 2) };
  for (let i = 0; i < used; i += 2) {
    const first = degree[ends[i]] <= degree[ends[i + 1]] ? 0 : 1;
    edges.lesser[i / 2] = ends[i + first];
    edges.greater[i / 2] = ends[i + 1 - first];
  }
  const rising = (vertices: number[]): Uint32Array => bitmapOf(Uint32Array.from(vertices)).toUint32Array();
  return { gone: rising(gone), come: rising(come), set: rising(set), edges };
}

/** Those of `vertices` that have another value for one of the attributes. */
async function withOtherValues(before: Graph, after: Graph, names: string[], vertices: Uint32Array) {
  const differs = new Uint8Array(vertices.length);
  for (const name of names) {
    for (let from = 0; from < vertices.length; from += BATCH) {
      const some = vertices.subarray(from, from + BATCH);
      const [was, is] = [await valuesOf(before, name, some), await valuesOf(after, name, some)];
      for (let i = 0; i < some.length; i++) if (!isDeepStrictEqual(was(i), is(i))) differs[from + i] = 1;
    }
  }
  return vertices.filter((_, i) => differs[i]);
}

async function valuesOf(graph: Graph, name: string, vertices: Uint32Array): Promise<(i: number) => unknown> {
  const source = columnNamed(graph.vertexColumns, name);
  if (!source) return () => undefined;
  const { column, slots } = await gatherVertices(graph, source, vertices);
  return (i) => column.get(slots[i]);
}

/** The directions in which each pair is joined by passing rows, or 0. */
async function directionsOf(view: View, { lesser, greater }: Edges): Promise<Uint8Array> {
  const order = sortedOrder(lesser, sortedOrder(greater));
  const others = pick(greater, order);
  const distinct = bitmapOf(lesser).toUint32Array();
  const directions = new Uint8Array(lesser.length);
  let end = 0;
  await eachList(await view.edgesAt(distinct), distinct, (vertex, { entries }, from, to) => {
    const start = end;
    while (end < order.length && lesser[order[end]] === vertex) end++;
    for (let e = from; e < to; e++) {
      const neighbor = entries[e] >>> 2;
      for (let i = lowerBound(others, neighbor, start, end); i < end && others[i] === neighbor; i++) {
        directions[order[i]] = entries[e] & BOTH;
      }
    }
  });
  return directions;
}
