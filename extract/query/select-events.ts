import { pick } from '../../lib/base/arrays.js';
import { formatCount } from '../../lib/base/sizes.js';
import type { Task } from '../../lib/base/task.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import type { EdgeRows, Graph } from '../../lib/graph/graph.js';
import { matchRowsAmong } from './evaluate.js';
import type { Predicate } from './expression/parse.js';
import { quoted } from '../../lib/base/quoted.js';

/** The edge rows from `from` to `to`. `ends`, their source and target positions in turn, spares reading those. */
export interface RowRange {
  from: number;
  to: number;
  ends?: Uint32Array;
}

export interface Events {
  seeds: Uint32Array;
  before: Float64Array;
  rows: Uint32Array;
}

type EventOptions = { predicate?: Predicate; times: ColumnSource; range?: RowRange; isQuiet?: boolean };

const BATCH = 2 ** 16;
/** Two seeds, a cutoff and a row. */
const EVENT_BYTES = 20;

/** The rows that pass `predicate`, have a time and are no loop, in input order. */
export async function selectEvents(
  graph: Graph,
  { predicate, times, range, isQuiet }: EventOptions,
  task: Task,
): Promise<Events> {
  const most = range ? range.to - range.from : graph.rowLimit;
  // The system commits only the parts that are filled, so there is no need to count first or to grow.
  const capacity = Math.max(0, Math.min(most, Math.floor(task.budget / EVENT_BYTES) + BATCH));
  const events = {
    seeds: new Uint32Array(2 * capacity),
    before: new Float64Array(capacity),
    rows: new Uint32Array(capacity),
  };
  let count = 0;
  let timeless = 0;
  for await (const batch of batchesOf(graph, range, Math.min(most, BATCH))) {
    const passing = predicate ? await matchRowsAmong(predicate, graph, batch.rows) : batch.rows;
    // The rows so far tell how many there will be, so that the memory that is asked for serves the whole job.
    const share = Math.min(1, (batch.rows[batch.rows.length - 1] + 1 - (range?.from ?? 0)) / most);
    const needed = EVENT_BYTES * (count + passing.length);
    if (needed > task.budget) task.require(needed / share, 'the events');
    const { numbers } = await times.gather(passing);
    const end = addEvents(events, count, batch, passing, numbers);
    const added = events.seeds.subarray(2 * count, 2 * end);
    pick(await graph.array('vertex', range && added), added, added);
    timeless += count + passing.length - end;
    count = end;
    await task.pause();
  }
  if (timeless > 0 && !isQuiet) {
    task.note(`${formatCount(timeless, 'row has', 'rows have')} no ${quoted(times.name)}, and so no event.`);
  }
  const { seeds, before, rows } = events;
  return { seeds: seeds.subarray(0, 2 * count), before: before.subarray(0, count), rows: rows.subarray(0, count) };
}

interface Batch {
  rows: Uint32Array;
  ends: Uint32Array;
}

/** Adds the passing rows that have a time, with positions as their seeds. */
function addEvents(
  { seeds, before, rows }: Events,
  count: number,
  batch: Batch,
  passing: Uint32Array,
  times: Float64Array,
): number {
  for (let i = 0, k = 0; i < passing.length; i++) {
    if (Number.isNaN(times[i])) continue;
    while (batch.rows[k] !== passing[i]) k++;
    seeds[2 * count] = batch.ends[2 * k];
    seeds[2 * count + 1] = batch.ends[2 * k + 1];
    before[count] = times[i];
    rows[count++] = passing[i];
  }
  return count;
}

/** The rows that are no loop. A log's removals cut the graph's own runs short, and each gather costs a page. */
async function* batchesOf(graph: Graph, range: RowRange | undefined, length: number): AsyncGenerator<Batch> {
  const { from = 0, to = graph.rowLimit, ends: given } = range ?? {};
  const batch = { rows: new Uint32Array(length), ends: new Uint32Array(2 * length) };
  let used = 0;
  for await (const run of given ? [{ first: from, ends: given }] : graph.edgeRows()) {
    if (run.first >= to) break;
    const end = Math.min(to, run.first + run.ends.length / 2);
    for (let row = Math.max(from, run.first); row < end;) {
      const stop = Math.min(end, row + length - used);
      used = copyRows(run, row, stop, batch, used);
      row = stop;
      if (used < length) continue;
      yield batch;
      used = 0;
    }
  }
  if (used > 0) yield { rows: batch.rows.subarray(0, used), ends: batch.ends.subarray(0, 2 * used) };
}

function copyRows({ first, ends }: EdgeRows, from: number, to: number, batch: Batch, used: number): number {
  for (let row = from, at = 2 * (from - first); row < to; row++, at += 2) {
    if (ends[at] === ends[at + 1]) continue;
    batch.ends[2 * used] = ends[at];
    batch.ends[2 * used + 1] = ends[at + 1];
    batch.rows[used++] = row;
  }
  return used;
}
