/* One pass along lanes, in their own order, which finds the windows of every start that reads them. */
import { grown } from '../../../lib/base/arrays.js';
import type { Lanes } from '../tables/lanes.js';
import { entry } from '../tables/path-tables.js';
import type { Piles } from './piles.js';
import { LaneRun, RunTotals, type Total } from './run-totals.js';
import type { Series } from './series.js';

/** The result for a start that must be worked out alone. It stays so when it is divided by a count. */
export const LEFT = Infinity;

interface Asked {
  total: Total;
  window: number;
  series: Series;
  /** The same for two series that give the same numbers. */
  key: string;
}

/**
 * A key is 1 more than the vertex whose lane a start reads; 0 for none; and the next number after those for a start that
 * is LEFT. `results` are by place, and then by column.
 */
type Work = Piles & { results: Float64Array };

/** A run of lanes ends at about so many records or starts, which stay in the processor's cache. */
const RUN = 1024;

export class LanePass {
  private readonly run = new LaneRun();
  private readonly totals = new Map<string, RunTotals>();
  private readonly columns: { asked: Asked; totals: RunTotals; bound: number }[] = [];
  /** Those of the windows. The first stands for their end. */
  private readonly lengths = [0];
  /** The places of a pile, by key. By key, from the pile's least: where its places end. */
  private places: Uint32Array = new Uint32Array(0);
  private ends: Uint32Array = new Uint32Array(0);
  /** By lane of the run: where its starts end, counted from the run's first. */
  private readonly startEnds = new Int32Array(RUN);
  /** By start of the run. For each length: the first record that is at most so long before its cutoff. */
  private bounds: Int32Array[] = [];
  private cutoffs: Float64Array = new Float64Array(0);
  private values: Float64Array = new Float64Array(0);

  constructor(private readonly lanes: Lanes) {}

  add(asked: Asked): void {
    const { lengths } = this;
    const totals = entry(this.totals, asked.key, () => new RunTotals(this.run, asked.series));
    totals.ask(asked.total, asked.window);
    if (!lengths.includes(asked.window)) lengths.push(asked.window);
    this.columns.push({ asked, totals, bound: lengths.indexOf(asked.window) });
  }

  answerPile(work: Work, pile: number): void {
    const { lanes, run, startEnds } = this;
    const count = work.firsts[pile + 1] - work.firsts[pile];
    if (count === 0) return;
    const least = this.sort(work.keys, work.firsts[pile], count);
    const { places, ends } = this;
    for (let key = least, first = 0, last = 0; last < count; key++) {
      if (ends[key - least] === last) continue;
      last = ends[key - least];
      const hasLane = key > 0 && key <= lanes.end.length;
      startEnds[run.laneCount] = last - first;
      run.add(lanes, hasLane ? lanes.start[key - 1] : 0, hasLane ? lanes.end[key - 1] : 0);
      if (key > lanes.end.length) run.leaveLast();
      if (run.length < RUN && last - first < RUN && last < count) continue;
      this.answerRun(work, places.subarray(first, last));
      run.clear();
      first = last;
    }
  }

  /** A hub's arrays are large. */
  release(): void {
    this.bounds = [];
    this.places = this.ends = new Uint32Array(0);
    this.cutoffs = this.values = new Float64Array(0);
    this.run.release();
    for (const totals of this.totals.values()) totals.release();
  }

  /** Returns the least key. */
  private sort(keys: Uint32Array, first: number, count: number): number {
    let [least, most] = [keys[first], keys[first]];
    for (let at = first; at < first + count; at++) {
      least = Math.min(least, keys[at]);
      most = Math.max(most, keys[at]);
    }
    this.places = grown(this.places, count);
    this.ends = grown(this.ends, most - least + 2).fill(0, 0, most - least + 2);
    const { places, ends } = this;
    for (let at = first; at < first + count; at++) ends[keys[at] - least + 1]++;
    for (let key = 0; key <= most - least; key++) ends[key + 1] += ends[key];
    for (let at = first; at < first + count; at++) places[ends[keys[at] - least]++] = at;
    return least;
  }

  private answerRun({ cutoffs, results }: Work, places: Uint32Array): void {
    const { columns, bounds, lengths } = this;
    const count = places.length;
    this.cutoffs = grown(this.cutoffs, count);
    this.values = grown(this.values, count);
    gather(cutoffs, places, this.cutoffs);
    for (const totals of this.totals.values()) totals.make();
    for (let k = 0; k < lengths.length; k++) {
      bounds[k] = grown(bounds[k] ?? new Int32Array(0), count);
      this.findBounds(lengths[k], bounds[k]);
    }
    for (let c = 0; c < columns.length; c++) {
      const { asked, totals, bound } = columns[c];
      totals.between(asked.total, asked.window, bounds[bound], bounds[0], count, this.values);
      for (const lane of this.run.left) this.leave(lane);
      // Rows that have always been there pass any window, and so lie outside its bounds.
      if (asked.window < Infinity) for (const lane of this.run.withAlways) this.leave(lane);
      scatter(this.values, places, results, columns.length, c);
    }
  }

  private findBounds(length: number, bounds: Int32Array): void {
    const { startEnds, cutoffs } = this;
    const { times, laneEnds, laneCount } = this.run;
    for (let lane = 0, i = 0, at = 0; lane < laneCount; at = laneEnds[lane++]) {
      const end = length === Infinity ? at : laneEnds[lane];
      for (const last = startEnds[lane]; i < last; i++) {
        const bound = cutoffs[i] - length;
        while (at < end && times[at] < bound) at++;
        bounds[i] = at;
      }
    }
  }

  private leave(lane: number): void {
    this.values.fill(LEFT, lane === 0 ? 0 : this.startEnds[lane - 1], this.startEnds[lane]);
  }
}

function gather(values: Float64Array, places: Uint32Array, into: Float64Array): void {
  for (let i = 0; i < places.length; i++) into[i] = values[places[i]];
}

function scatter(values: Float64Array, places: Uint32Array, into: Float64Array, width: number, column: number): void {
  for (let i = 0; i < places.length; i++) into[places[i] * width + column] = values[i];
}
