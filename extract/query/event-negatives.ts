/*
 * For each event, pairs of its source and other targets at the same time. A target has the type of the event's own. The
 * draws follow from the seed and the event's row, among vertices in input order, so a file and its store give the same.
 */
import { indexesByKey, lowerBound, pick } from '../../lib/base/arrays.js';
import { Random } from '../../lib/base/random.js';
import { formatCount } from '../../lib/base/sizes.js';
import type { Task } from '../../lib/base/task.js';
import { timeOrder } from '../../lib/base/time-order.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import type { Graph } from '../../lib/graph/graph.js';
import { ALWAYS, TIME_ATTRIBUTE } from '../../lib/graph/schema.js';
import { byPosition } from './by-position.js';
import { carriedNumbers } from './carried.js';
import { TargetHistory } from './target-history.js';
import type { Carried, Filters } from './query.js';
import { type Events, selectEvents } from './select-events.js';
import { readVertexTypes } from './vertex-types.js';

export interface Negatives {
  count: number;
  from: 'all' | 'past';
  seed: number;
  times: ColumnSource;
  filters: Filters;
}

/** Two seeds, a cutoff, a row and a label. */
const PAIR_BYTES = 21;
/** A row of the history, with the arrays that sort it. */
const ROW_BYTES = 72;

/** Each event, and then its negatives, which keep its edge row. None is a pair that has a row at that very time. */
export async function addNegatives(
  graph: Graph,
  events: Events,
  { count, from, seed, times, filters }: Negatives,
  task: Task,
): Promise<Events & { drawn: Carried[] }> {
  const most = events.rows.length * (1 + Math.min(count, graph.size));
  task.require(PAIR_BYTES * most + ROW_BYTES * graph.rowLimit + 16 * graph.size, 'the negatives of the events');
  const { names, byPosition: typeAt } = await readVertexTypes(graph);
  const types = pick(typeAt, await graph.array('position'));
  const passing = await byPosition(filters.vertices ?? graph.vertices(), graph);
  const born = await timesOfVertices(graph);
  const pools = indexesByKey(pick(types, passing), names.length).map((places) => poolOf(pick(passing, places), born));
  const history = new TargetHistory(await selectEvents(graph, { times, isQuiet: true }, task), types, filters);

  const seeds = new Uint32Array(2 * most);
  const before = new Float64Array(most);
  const rows = new Uint32Array(most);
  const labels = new Uint8Array(most);
  let used = 0;
  for (let i = 0; i < events.rows.length; i++) {
    const [source, target, time] = [events.seeds[2 * i], events.seeds[2 * i + 1], events.before[i]];
    const random = new Random(seed, events.rows[i]);
    const isFalse = (other: number): boolean => other !== source && !history.has(source, other, time);
    const drawn = new Set([target]);
    if (from === 'past')
      drawFrom(history.targetsBefore(source, types[target], time), drawn, 1 + count, isFalse, random);
    const { vertices, since } = pools[types[target]];
    drawFrom(vertices.subarray(0, since ? lowerBound(since, time) : undefined), drawn, 1 + count, isFalse, random);
    labels[used] = 1;
    for (const other of drawn) {
      seeds[2 * used] = source;
      seeds[2 * used + 1] = other;
      before[used] = time;
      rows[used++] = events.rows[i];
    }
    if (i % 4096 === 4095) await task.pause();
  }
  const lacking = events.rows.length * (1 + count) - used;
  if (lacking > 0) {
    task.note(
      `Some events have too few other targets, so ${formatCount(lacking, 'negative is', 'negatives are')} left out.`,
    );
  }
  return {
    seeds: seeds.subarray(0, 2 * used),
    before: before.subarray(0, used),
    rows: rows.subarray(0, used),
    drawn: [carriedNumbers('label', 'number', labels.subarray(0, used))],
  };
}

/** By vertex, if a graph file gave times: when it came to be. A vertex that is not there yet would give its label away. */
async function timesOfVertices(graph: Graph): Promise<Float64Array | undefined> {
  const source = graph.schema?.timeType && graph.vertexColumns.find(({ name }) => name === TIME_ATTRIBUTE);
  if (!source) return undefined;
  const vertexAt = await graph.array('vertex');
  const times = new Float64Array(graph.size).fill(ALWAYS);
  for await (const { first, column } of source.pages()) {
    for (let i = 0; i < column.length; i++) times[vertexAt[first + i]] = column.numbers[i];
  }
  return times;
}

/** Vertices that have times go in that order, so that those which are there at any time come first. */
function poolOf(
  vertices: Uint32Array,
  born: Float64Array | undefined,
): { vertices: Uint32Array; since?: Float64Array } {
  if (!born) return { vertices };
  const order = timeOrder(Float64Array.from(vertices, (vertex) => born[vertex]));
  if (order) vertices = pick(vertices, order);
  return { vertices, since: Float64Array.from(vertices, (vertex) => born[vertex]) };
}

/** Adds vertices of the pool that pass until `drawn` has `size`, by a shuffle that moves only those that it looks at. */
function drawFrom(
  pool: Uint32Array,
  drawn: Set<number>,
  size: number,
  passes: (vertex: number) => boolean,
  random: Random,
): void {
  const moved = new Map<number, number>();
  for (let left = pool.length; left > 0 && drawn.size < size; left--) {
    const at = random.below(left);
    const vertex = moved.get(at) ?? pool[at];
    moved.set(at, moved.get(left - 1) ?? pool[left - 1]);
    if (passes(vertex)) drawn.add(vertex);
  }
}
