import { type Bitmap, bitmapOf } from '../../lib/base/bitmap.js';
import type { Task } from '../../lib/base/task.js';
import { collect } from '../../lib/graph/breadth-first.js';
import { type ListSource, eachList } from '../../lib/graph/each-list.js';
import { filterEdges } from '../../lib/graph/filter-edges.js';
import type { OverlayGraph } from '../../lib/store/log/overlay-graph.js';
import { matchAmong, matchRows, matchRowsAmong } from '../query/evaluate.js';
import type { BoundQuery, Query } from '../query/loaded-query.js';
import { onGraph } from '../query/on-graph.js';
import { hidesLinks } from '../query/select-paths.js';
import type { Selection } from '../query/query.js';
import { select } from '../query/select.js';
import type { Ground } from '../walk/layers.js';
import type { Step } from '../walk/steps.js';
import { hasPaths, stepToReaders } from './reading.js';

/** With more than this share of the vertices, one pass over a column is quicker than picking their rows. */
const WHOLE_SHARE = 1 / 16;

/** Whether a vertex's own attributes and degree say if it is a root. Lists and samples must be selected whole. */
export function hasOwnRoots({ start }: Query): boolean {
  return start.kind === 'all' || start.kind === 'predicate';
}

/** One version of a graph, as a query sees it. Filters are evaluated only where they are asked about. */
export class View {
  /** The roots of a list or a sample. */
  readonly listed?: Bitmap;
  /** Leads from a vertex to every root whose row could depend on it. */
  readonly toReaders: Step;
  private wholeEdges?: ListSource;

  private constructor(
    readonly query: BoundQuery,
    readonly graph: OverlayGraph,
    readonly selection: Selection,
    readonly task: Task,
  ) {
    if (!hasOwnRoots(query)) this.listed = bitmapOf(selection.seeds);
    this.toReaders = stepToReaders(query, graph);
  }

  /** Throws if the query does not fit this version. */
  static async open(given: Query, graph: OverlayGraph, task: Task): Promise<View> {
    const query = await onGraph(given, graph, task);
    const roots = hasOwnRoots(query) ? new Uint32Array(0) : undefined;
    const selection = await select(query, graph, task, { roots, nearSeeds: true, onMissingRoot: () => {} });
    return new View(query, graph, selection, task);
  }

  /** Those of `vertices` that exist and are roots. */
  async roots(vertices: Bitmap): Promise<Bitmap> {
    const { query, graph, listed } = this;
    const present = vertices.toUint32Array().filter((vertex) => graph.hasVertex(vertex));
    if (listed) return bitmapOf(present.filter((vertex) => listed.has(vertex)));
    return bitmapOf(
      query.start.kind === 'predicate' ? await matchAmong(query.start.predicate, graph, present) : present,
    );
  }

  /** Those of `vertices` (rising) that pass the `vertices` filter, rising. */
  async passing(vertices: Uint32Array): Promise<Uint32Array> {
    return this.query.vertices ? (await matchAmong(this.query.vertices, this.graph, vertices)).sort() : vertices;
  }

  /** Lists in which those of `vertices` (rising) hold only the rows that pass the `edges` filter. */
  async edgesAt(vertices: Uint32Array): Promise<ListSource> {
    const { query, graph, task } = this;
    const edges = hasPaths(query) && hidesLinks(query, graph) ? undefined : query.edges;
    if (!edges || vertices.length === 0) return graph;
    if (this.wholeEdges || graph.edgeColumns.length === 0 || vertices.length > WHOLE_SHARE * graph.size) {
      return (this.wholeEdges ??= filterEdges(graph, await matchRows(edges, graph, task)));
    }
    const rows = await collect(graph, vertices, { task, rows: true }, (found, lists, from, to) => {
      const { offsets, values } = lists.rows!;
      for (let r = offsets[from]; r < offsets[to]; r++) found.add(values[r] >>> 1);
    });
    return filterEdges(graph, bitmapOf(await matchRowsAmong(edges, graph, rows.toUint32Array())));
  }

  /** A vertex that fails the filter can start a path, as its root, but no path goes through it. */
  get ground(): Ground {
    const { graph, task } = this;
    return {
      size: graph.size,
      task,
      read: async (fringe, take) => {
        const passing = await this.passing(fringe);
        await eachList(await this.edgesAt(passing), passing, (_, { entries }, from, to) => take(entries, from, to), {
          pause: () => task.pause(),
        });
      },
    };
  }
}
