/* Some lanes laid end to end, and the running totals of a series along them. Entry `r` is for the records before `r`. */
import { grown } from '../../../lib/base/arrays.js';
import { ALWAYS } from '../../../lib/graph/schema.js';
import type { Lanes } from '../tables/lanes.js';
import { recordSums, sumsBetween } from '../totals/exact-sum.js';
import { Seen } from '../walk/items.js';
import type { Series } from './series.js';

export type Total = 'count' | 'sum' | 'mean' | 'distinct';

export class LaneRun {
  length = 0;
  items: Uint32Array = new Uint32Array(0);
  times: Float64Array = new Float64Array(0);
  laneCount = 0;
  laneEnds: Int32Array = new Int32Array(0);
  /** The lanes whose starts cannot be answered here, and those that have rows which have always been there. */
  readonly left: number[] = [];
  readonly withAlways: number[] = [];

  clear(): void {
    this.length = this.laneCount = 0;
    this.left.length = this.withAlways.length = 0;
  }

  leaveLast(): void {
    this.left.push(this.laneCount - 1);
  }

  release(): void {
    this.items = new Uint32Array(0);
    this.times = new Float64Array(0);
  }

  add(lanes: Lanes, from: number, to: number): void {
    const shift = this.length - from;
    this.length += to - from;
    if (this.length > this.items.length) {
      this.items = grown(this.items, this.length);
      this.times = grown(this.times, this.length);
    }
    if (this.laneCount === this.laneEnds.length) this.laneEnds = grown(this.laneEnds, this.laneCount + 1);
    const { items, times } = this;
    const { items: theirItems, times: theirTimes } = lanes;
    for (let at = from; at < to; at++) {
      items[at + shift] = theirItems[at];
      times[at + shift] = theirTimes[at];
    }
    this.laneEnds[this.laneCount++] = this.length;
    if (to > from && theirTimes[from] === ALWAYS) this.withAlways.push(this.laneCount - 1);
  }
}

export class RunTotals {
  private hasSums = false;
  private hasCounts = false;
  private values: Float64Array = new Float64Array(0);
  /** Two doubles for each entry. */
  private sums: Float64Array = new Float64Array(0);
  private counts: Int32Array = new Int32Array(0);
  /**
   * By window, two words for each entry: the records whose value has not come within that window before them, and those
   * whose value does not come again within it. A window's different values are the first at its end, less the second at
   * its start.
   */
  private readonly visits = new Map<number, Int32Array>();
  /** By record: the one before it and the one after it in its lane that have its value, or -1. */
  private repeats: Int32Array = new Int32Array(0);
  private latest: Int32Array = new Int32Array(0);
  private readonly seen = new Seen();

  constructor(
    private readonly run: LaneRun,
    private readonly series: Series,
  ) {}

  ask(total: Total, window: number): void {
    if (total === 'distinct') this.visits.set(window, new Int32Array(0));
    this.hasSums ||= total === 'sum' || total === 'mean';
    this.hasCounts ||= this.series.at !== undefined && (total === 'count' || total === 'mean');
  }

  release(): void {
    this.values = this.sums = new Float64Array(0);
    this.counts = this.repeats = this.latest = new Int32Array(0);
    for (const window of this.visits.keys()) this.visits.set(window, this.counts);
  }

  /** Makes what has been asked for, for the lanes that the run has now. */
  make(): void {
    const { hasSums, hasCounts, visits } = this;
    const { items, length } = this.run;
    if (!hasSums && !hasCounts && visits.size === 0) return;
    this.values = grown(this.values, length);
    this.series.fill(this.values, 0, items, { from: 0, to: length, hole: -1 });
    if (hasSums) {
      this.sums = grown(this.sums, 2 * length + 2);
      recordSums(this.values, length, this.sums);
    }
    if (hasCounts) this.recordCounts();
    if (visits.size > 0) this.findRepeats();
    for (const [window, words] of visits) visits.set(window, this.recordVisits(window, grown(words, 2 * length + 2)));
  }

  /** For the first so many `i`, writes the total of the records from `early[i]` to `late[i]`. */
  between(total: Total, window: number, early: Int32Array, late: Int32Array, length: number, into: Float64Array): void {
    const { counts, hasCounts } = this;
    if (total === 'distinct') {
      const words = this.visits.get(window)!;
      for (let i = 0; i < length; i++) into[i] = words[2 * late[i]] - words[2 * early[i] + 1];
      return;
    }
    if (total !== 'count') sumsBetween(this.sums, early, late, length, into);
    if (total === 'sum') return;
    const isMean = total === 'mean';
    for (let i = 0; i < length; i++) {
      const count = hasCounts ? counts[late[i]] - counts[early[i]] : late[i] - early[i];
      into[i] = isMean ? into[i] / count : count;
    }
  }

  private recordCounts(): void {
    const { length } = this.run;
    this.counts = grown(this.counts, length + 1);
    const { values, counts } = this;
    for (let i = 0, count = 0; i < length; i++) {
      count += Number(values[i] === values[i]);
      counts[i + 1] = count;
    }
  }

  private findRepeats(): void {
    const { length, laneEnds, laneCount } = this.run;
    this.repeats = grown(this.repeats, 2 * length).fill(-1, 0, 2 * length);
    this.latest = grown(this.latest, length);
    const { values, seen, repeats, latest } = this;
    for (let lane = 0, i = 0; lane < laneCount; lane++) {
      seen.clear();
      for (const end = laneEnds[lane]; i < end; i++) {
        if (values[i] !== values[i]) continue;
        const known = seen.size;
        const place = seen.placeOf(values[i]);
        if (place < known) {
          repeats[2 * i] = latest[place];
          repeats[2 * latest[place] + 1] = i;
        }
        latest[place] = i;
      }
    }
  }

  /** Both counts are the same at each lane's end, so they need not start again. */
  private recordVisits(window: number, words: Int32Array): Int32Array {
    const { values, repeats } = this;
    const { times, length } = this.run;
    for (let i = 0, begun = 0, ended = 0; i < length; i++) {
      const before = repeats[2 * i];
      const after = repeats[2 * i + 1];
      if (values[i] === values[i]) {
        if (before < 0 || times[before] < times[i] - window) begun++;
        if (after < 0 || times[i] < times[after] - window) ended++;
      }
      words[2 * i + 2] = begun;
      words[2 * i + 3] = ended;
    }
    return words;
  }
}
