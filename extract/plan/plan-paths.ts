/* Checks a query's paths against the graph, and chooses how bins will load what they read. */
import { range, sequence } from '../../lib/base/arrays.js';
import { InputError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { quoted } from '../../lib/base/quoted.js';
import { MB, formatSize } from '../../lib/base/sizes.js';
import type { Task } from '../../lib/base/task.js';
import type { Graph } from '../../lib/graph/graph.js';
import { Evaluator } from '../paths/evaluator.js';
import { TOTALS_BYTES, wholeBytes } from '../paths/sizes.js';
import { RowKinds } from '../paths/tables/row-kinds.js';
import { type PathShape, linkColumn } from '../query/path-query.js';
import type { Selection } from '../query/query.js';
import { type PathSlice, timeSlicer } from './path-slices.js';
import type { PlanSettings } from './plan-writer.js';

/** Loading one root's lists costs about as much as scanning this many rows. */
export const ROWS_PER_ROOT = 500;
/** However small the bins are asked to be, tables that grow may take this much. */
const LEAST_ROOM = 32 * MB;
const MOST_BOUND = 16;
/** A pass along so many rows takes about as long as working a subgraph out ahead saves. */
const AHEAD_ROWS_PER_SUBGRAPH = 60;
/** Where values that are worked out ahead leave so little room that each row is loaded this often, they do not pay. */
const MOST_RELOADS = 6;
const PLANNER_BYTES = 24;
const LARGE_JOB = 100_000;

export interface PathPlan {
  paths: PathShape;
  evaluator: Evaluator;
  /** If the program reads nothing but its paths. */
  bins?: (Partial<PathSlice> & Pick<PathSlice, 'subgraphs' | 'bytes'>)[];
  /** What is left of a bin for its members. */
  binSize: number;
}

/** Queries that have been checked lately. A service is asked the same one again and again. */
const BOUND = new Map<string, { evaluator: Evaluator; sorter: RowKinds }>();

export async function planPaths(
  graph: Graph,
  selection: Selection,
  settings: PlanSettings,
  task: Task,
): Promise<PathPlan> {
  const { shape, count, before } = selection;
  const given = shape.paths!;
  const { query, isAlone, isCapped, isGiven } = given;
  const { evaluator, sorter } = bind(selection, task);
  const { tables } = evaluator;
  const needed = isGiven
    ? [
        ...tables.valuesOf('vertex').map(({ name }) => name),
        'time',
        ...Object.keys(query.graph.schema!.vertices[query.rootType!].links).map(linkColumn),
      ]
    : tables.valuesOf('own').map(({ name }) => name);
  const own = (selection.own ?? []).filter(({ name }) => needed.includes(name));
  const described = {
    ...given,
    features: evaluator.features.map(({ name, type, isWhole }) => ({ name, type, isWhole })),
    measures: evaluator.measures.map(({ name, type }) => ({ name, type })),
    own: own.map(({ name, type }) => ({ name, type })),
  };
  if (isCapped && query.features.length === 0) return { paths: described, evaluator, binSize: settings.binSize };

  // The planner keeps each subgraph's roots and cutoff while the bins run.
  const kept = Math.min(PLANNER_BYTES * count, settings.binSize / 6);
  const room = isAlone ? settings.binSize - kept : settings.binSize / 2;
  const carried =
    [...own, ...(selection.carried ?? [])].reduce((sum, { bytes }) => sum + bytes, 0) / Math.max(1, count);
  const width = shape.kind === 'pairs' ? 2 : 1;
  const perRoot = isAlone ? Math.ceil(12 + width * (28 + graph.ids.bytes / Math.max(1, graph.size)) + 2 * carried) : 0;
  // Each thread has totals of its own for the rows of hubs, which are taken to be a quarter of all.
  const hubBytes = (TOTALS_BYTES / 2 / 4) * Math.min(task.workers, 8);
  // Where all is worked out ahead, only one hub's totals exist at a time.
  const perRow = (looksAhead: boolean): number =>
    hubBytes / (looksAhead && evaluator.ahead.isAll ? 4 : 1) + (evaluator.hasRings ? 12 : 0);
  const aheadBytes = evaluator.ahead.bytesPerSubgraph(Math.min(task.workers, 8));
  const most = Math.min(settings.maxSubgraphs, Math.ceil(count / settings.shares));
  const isMany =
    !isGiven && (count * ROWS_PER_ROOT > graph.rowLimit || (graph.ref.kind === 'file' && !settings.staysOpen));
  const inRuns = (length: number, bytesOf: (subgraphs: number) => number): PathPlan['bins'] => {
    const all = isAlone ? sequence(count) : undefined;
    return (
      all &&
      Array.from(range(0, Math.ceil(count / length)), (i) => {
        const subgraphs = all.subarray(i * length, (i + 1) * length);
        return { subgraphs, bytes: bytesOf(subgraphs.length) };
      })
    );
  };
  const plan = (loading: PathShape['loading'], own: number, bins: PathPlan['bins'], looksAhead = false): PathPlan => {
    return {
      paths: { ...described, loading, looksAhead, room: Math.floor(own) },
      evaluator,
      bins,
      binSize: Math.floor(settings.binSize - Math.min(own, room)),
    };
  };

  let slicer: Awaited<ReturnType<typeof timeSlicer>> | undefined;
  const isWorthPass = aheadBytes > 0 && graph.rowLimit <= AHEAD_ROWS_PER_SUBGRAPH * most;
  for (const looksAhead of isMany ? [...(isWorthPass ? [true] : []), false] : []) {
    // The bins of a program that reads members too are cut elsewhere, so there any one may have every subgraph.
    const [each, all] = !looksAhead ? [0, 0] : isAlone ? [aheadBytes, 0] : [0, most * aheadBytes];
    const perSubgraph = perRoot + each;
    const bytes = wholeBytes(tables, graph, sorter.kinds) + perRow(looksAhead) * graph.rowLimit + all;
    if (bytes + (Math.min(most, count / 8) + 1) * perSubgraph <= room) {
      const length = Math.max(1, Math.min(most, Math.floor((room - bytes) / (perSubgraph + 1e-9))));
      return plan(
        'whole',
        bytes,
        inRuns(length, (subgraphs) => Math.ceil(bytes + subgraphs * perSubgraph)),
        looksAhead,
      );
    }
    if (!isAlone || !before || count === 0) continue;
    slicer ??= await timeSlicer({ graph, query, tables, sorter, cutoffs: before }, task);
    const slices = slicer({ subgraphs: most, bytes: room, perSubgraph, perRow: perRow(looksAhead) });
    if (slices && !(looksAhead && slices.reduce((sum, { rows }) => sum + rows, 0) > MOST_RELOADS * graph.rowLimit))
      return plan('slices', room, slices, looksAhead);
  }
  if (isMany && count > LARGE_JOB) {
    const needed = formatSize(2 * (wholeBytes(tables, graph, sorter.kinds) + perRow(false) * graph.rowLimit));
    task.warn(
      `The rows that the paths read do not fit in a bin, so they are fetched a few roots at a time, which is many times slower. Shorten the longest window, or raise ${flagOf('memory')}: about ${needed} holds them all.`,
    );
  }
  // A graph in files builds its lists on first use, which only this process can do.
  if (graph.ref.kind === 'file') await graph.array('degree', new Uint32Array(0));
  const perResult = perRoot + 8 * (evaluator.features.length + width * evaluator.measures.length);
  const length = Math.max(1, Math.min(most, Math.floor(room / 4 / perResult)));
  return plan(
    'visited',
    Math.max(LEAST_ROOM, 0.75 * room),
    inRuns(length, (subgraphs) => subgraphs * perResult),
  );
}

function bind({ shape, places, carried = [] }: Selection, task: Task) {
  const { query } = shape.paths!;
  const key = JSON.stringify(query);
  let bound = BOUND.get(key);
  if (!bound) {
    const evaluator = new Evaluator(query, places);
    bound = { evaluator, sorter: new RowKinds(evaluator.tables, query.graph) };
    if (BOUND.size === MOST_BOUND) BOUND.clear();
    BOUND.set(key, bound);
  }
  for (const warning of bound.evaluator.warnings) task.warn(warning);
  const taken = [...(shape.kind === 'pairs' ? ['source', 'target'] : ['id']), ...carried.map(({ name }) => name)];
  const clash = bound.evaluator.features.find(({ name }) => taken.includes(name));
  if (!clash) return bound;
  throw new InputError(
    `The feature ${quoted(clash.name)} has the name of a column that each row has already. Rename it.`,
    { code: 'bad-feature' },
  );
}
