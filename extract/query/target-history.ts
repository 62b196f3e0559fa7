import { lowerBound, pick, sequence, sortedOrder } from '../../lib/base/arrays.js';
import { timeOrder } from '../../lib/base/time-order.js';
import type { Filters } from './query.js';
import type { Events } from './select-events.js';

/** Rows, sorted by their source, then by a key, and then by time. */
interface Sorted {
  sources: Uint32Array;
  keys: Uint32Array;
  targets: Uint32Array;
  times: Float64Array;
}

/** Which targets each source has had, and when. */
export class TargetHistory {
  /** All rows, with their target as the key. */
  private readonly all: Sorted;
  /** The first passing row of each source and target, with the target's type as the key. */
  private readonly firsts: Sorted;

  /** `types` is by vertex. */
  constructor({ seeds, before, rows }: Events, types: Uint32Array, filters: Filters) {
    const [sources, targets] = [0, 1].map((end) => rows.map((_, i) => seeds[2 * i + end]));
    const sorted = (keys: Uint32Array, order: Uint32Array): Sorted => ({
      sources: pick(sources, order),
      keys: pick(keys, order),
      targets: pick(targets, order),
      times: Float64Array.from(order, (i) => before[i]),
    });
    const inTime = timeOrder(before) ?? sequence(rows.length);
    const byPair = sortedOrder(sources, sortedOrder(targets, inTime.slice()));
    this.all = sorted(targets, byPair);

    const isFirst = new Uint8Array(rows.length);
    let last = -1;
    for (const i of byPair) {
      if (last >= 0 && sources[i] === sources[last] && targets[i] === targets[last]) continue;
      if (filters.rows?.has(rows[i]) === false || filters.vertices?.has(targets[i]) === false) continue;
      isFirst[i] = 1;
      last = i;
    }
    const keys = pick(types, targets);
    this.firsts = sorted(
      keys,
      sortedOrder(
        sources,
        sortedOrder(
          keys,
          inTime.filter((i) => isFirst[i]),
        ),
      ),
    );
  }

  /** Whether a row leads from the source to the target at this very time. */
  has(source: number, target: number, time: number): boolean {
    const [from, to] = rangeOf(this.all, source, target);
    const at = lowerBound(this.all.times, time, from, to);
    return at < to && this.all.times[at] === time;
  }

  /** The different targets of one type that the source has had before this time, the earliest first. */
  targetsBefore(source: number, type: number, time: number): Uint32Array {
    const [from, to] = rangeOf(this.firsts, source, type);
    return this.firsts.targets.subarray(from, lowerBound(this.firsts.times, time, from, to));
  }
}

function rangeOf({ sources, keys }: Sorted, source: number, key: number): [number, number] {
  const [first, end] = [lowerBound(sources, source), lowerBound(sources, source + 1)];
  return [lowerBound(keys, key, first, end), lowerBound(keys, key + 1, first, end)];
}
