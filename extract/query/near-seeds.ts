/*
 * A query's filters, evaluated only where a few subgraphs can reach, so that one root costs its own rows and not a
 * column. The walk ignores fanout, cutoffs and intersections: those only make a subgraph smaller.
 */
import { grown, lowerBound } from '../../lib/base/arrays.js';
import { bitmapOf } from '../../lib/base/bitmap.js';
import type { Task } from '../../lib/base/task.js';
import { eachList } from '../../lib/graph/each-list.js';
import { BOTH, type Graph, IN, OUT } from '../../lib/graph/graph.js';
import { type Ground, layers } from '../walk/layers.js';
import { outerStep } from '../walk/steps.js';
import { matchAmong, matchRowsAmong } from './evaluate.js';
import type { Query } from './loaded-query.js';
import type { Filters } from './query.js';
import { hidesLinks } from './select-paths.js';

/** A graph of at most this many rows and vertices has columns of a page or so, which are quicker to scan. */
const SMALL = 2 ** 13;
/** A row that is reached through a list costs about as much as this many in a scan of its column. */
const COST_OF_REACHING = 32;

/**
 * Filters that are right for all that the subgraphs of `seeds` can touch, and pass nothing else. Undefined if that is
 * so much of the graph that a scan is quicker.
 */
export async function filtersNear(
  seeds: Uint32Array,
  query: Query,
  graph: Graph,
  task: Task,
): Promise<Filters | undefined> {
  const { shape, vertices, edges } = query;
  if (shape.follow && hidesLinks(query, graph)) return undefined;
  const whole = Math.max(edges ? graph.rowLimit : 0, vertices ? graph.size : 0);
  let allowance = whole / COST_OF_REACHING - (seeds.length * 2 * graph.edgeCount) / graph.size;
  if (whole <= SMALL || allowance < 0 || (edges && graph.edgeColumns.length === 0)) return undefined;
  const passing = { vertices: vertices && bitmapOf(), rows: edges && bitmapOf() };
  const evaluate = async (some: Uint32Array): Promise<void> => {
    if (vertices) passing.vertices!.addMany(await matchAmong(vertices, graph, some));
  };
  let open: Uint32Array;
  const ground: Ground = {
    size: graph.size,
    task,
    read: (_, take) => take(open, 0, open.length),
    async admit(found) {
      if (!shape.graphDegrees) await evaluate(found);
      return found.filter((vertex) => passing.vertices?.has(vertex) ?? true);
    },
  };

  const present = distinct(seeds.filter((seed) => seed < graph.size));
  await evaluate(present);
  for await (const { vertices: fringe, isInner } of layers(present, outerStep(shape), ground)) {
    // Of the last hop's lists, only the edges within that hop are new to a subgraph, but degrees count them all.
    const within = isInner || shape.graphDegrees ? undefined : fringe;
    if (within && !edges) break;
    const degrees = await graph.array('degree', fringe);
    allowance -= fringe.reduce((sum, vertex) => sum + degrees[vertex], 0) / (within ? 8 : 1);
    if (allowance < 0) return undefined;

    const met = await entriesOf(fringe, graph, { rows: edges !== undefined, within });
    const rows = edges && (await matchRowsAmong(edges, graph, distinct(met.rows)));
    if (rows) passing.rows!.addMany(rows);
    if (within) break;
    open = rows ? met.entries.filter((_, i) => holds(rows, met.rows[i])) : met.entries;
    if (shape.graphDegrees && vertices) await evaluate(distinct(open.map((entry) => entry >>> 2)));
  }
  return passing;
}

/** The entries of some lists. With `rows`, one for each edge row, with that row's direction alone. */
async function entriesOf(vertices: Uint32Array, graph: Graph, options: { rows: boolean; within?: Uint32Array }) {
  const { within } = options;
  let entries = new Uint32Array(256);
  let rows = new Uint32Array(256);
  let used = 0;
  const add = (entry: number, row: number): void => {
    if (used === entries.length) [entries, rows] = [grown(entries, used + 1), grown(rows, used + 1)];
    entries[used] = entry;
    rows[used++] = row;
  };
  await eachList(
    graph,
    vertices,
    (_, lists, from, to) => {
      for (let e = from; e < to; e++) {
        const entry = lists.entries[e];
        if (within && !holds(within, entry >>> 2)) continue;
        if (!options.rows) {
          add(entry, 0);
          continue;
        }
        const { offsets, values } = lists.rows!;
        for (let r = offsets[e]; r < offsets[e + 1]; r++) {
          add((entry & ~BOTH) | (!graph.directed ? BOTH : values[r] & 1 ? OUT : IN), values[r] >>> 1);
        }
      }
    },
    { rows: options.rows },
  );
  return { entries: entries.subarray(0, used), rows: rows.subarray(0, used) };
}

function distinct(numbers: Uint32Array): Uint32Array {
  return numbers.toSorted().filter((number, i, sorted) => i === 0 || number !== sorted[i - 1]);
}

function holds(sorted: Uint32Array, number: number): boolean {
  return sorted[lowerBound(sorted, number)] === number;
}
