/**
 * Counts the sequences of three rows, within `delta`, in which the root is joined to each other vertex.
 * One window of counters slides over the root's own rows, for the motifs of two vertices and the stars. Another slides
 * over the rows of each triangle. When a row enters, the counters say how many pairs in the window it completes.
 * A row between two neighbors is passed over unless the root has a row to each of them within `delta` of it.
 */
import type { Subgraph } from 'vicinity';
import { RowsByPair } from './rows-by-pair.js';

/** The arcs among the root (0) and two others. Arcs `2s` and `2s + 1` are the two ways along side `s`. */
export const ARCS = [
  [0, 1],
  [1, 0],
  [0, 2],
  [2, 0],
  [1, 2],
  [2, 1],
];

/* What the window holds of one neighbor. Each but the first is by the ways (0 out, 1 in) of an earlier and a later row. */
/** Its rows, by way. */
const ROWS = 0;
/** Pairs of its rows. */
const PAIRS = 2;
/** Summed over its rows as the earlier: all rows so far, up to and including that one. */
const UP_TO = 6;
/** Summed over its rows as the later: all rows so far, before that one. */
const BEFORE = 10;
const FIELDS = 14;

const NO_ROW = 2 ** 30;

export class MotifCounter {
  /** By `36 * first + 6 * second + third`, each an index into ARCS. */
  private readonly tallies = new Float64Array(216);
  private readonly sides = new RowsByPair();
  private readonly singles = new Float64Array(6);
  /** Of rows in a triangle's window, by their two arcs. Those along one side are not kept up. */
  private readonly pairs = new Float64Array(36);
  private held = new Float64Array(0);
  /** Of the root's rows, by way: those that have entered the window, those that have left, and its pairs to one neighbor. */
  private readonly entered = new Float64Array(2);
  private readonly left = new Float64Array(2);
  private readonly alike = new Float64Array(4);
  /** By neighbor: its rows with the root that are within `delta` of the present row, before it or after. */
  private near = new Int32Array(0);
  /** Of the rows that can be in a motif: the lesser end, the greater, 1 if it leads to the lesser, and the time. */
  private lows = new Uint32Array(0);
  private highs = new Uint32Array(0);
  private ways = new Uint8Array(0);
  private times = new Float64Array(0);
  private ownRows = new Uint32Array(0);
  private keptRows = new Uint32Array(0);
  private windowTimes = new Float64Array(0);
  private windowArcs = new Uint8Array(0);

  constructor(private readonly delta: number) {}

  count(g: Subgraph): Float64Array {
    const rows = g.edgeRows({ order: 'time' });
    this.makeRoom(rows.count, g.vertexCount);
    const owned = listOwnRows(rows.source, rows.target, this.ownRows);
    const count = this.keepRows(rows.source, rows.target, rows.time, owned);
    this.copyKept(rows.source, rows.target, rows.time, count);
    const { lows, highs, sides } = this;
    this.tallies.fill(0);
    this.countStars(count);
    sides.group(g.vertexCount, count, lows, highs);
    for (let first = 0; first < sides.offsets[1]; first++) {
      const u = sides.seconds[first];
      for (let far = sides.offsets[u]; far < sides.offsets[u + 1]; far++) {
        const second = sides.find(0, sides.seconds[far]);
        if (second >= 0) this.countTriangle(first, second, far);
      }
    }
    return this.tallies;
  }

  private makeRoom(count: number, vertexCount: number): void {
    if (this.lows.length < count) {
      [this.lows, this.highs, this.ownRows, this.keptRows] = [0, 1, 2, 3].map(() => new Uint32Array(2 * count));
      [this.times, this.windowTimes] = [0, 1].map(() => new Float64Array(2 * count));
      [this.ways, this.windowArcs] = [0, 1].map(() => new Uint8Array(2 * count));
    }
    if (this.near.length < vertexCount) {
      this.near = new Int32Array(2 * vertexCount);
      this.held = new Float64Array(2 * FIELDS * vertexCount);
    }
    this.near.fill(0, 0, vertexCount)[0] = 1;
    for (const totals of [this.entered, this.left, this.alike]) totals.fill(0);
    this.held.fill(0, 0, FIELDS * vertexCount);
  }

  /** Gives how many it kept. The first `owned` of `ownRows` are the root's. */
  private keepRows(source: Uint32Array, target: Uint32Array, time: Float64Array, owned: number): number {
    const { keptRows, ownRows, near, delta } = this;
    let kept = 0;
    let nextTime = owned > 0 ? time[ownRows[0]] : Infinity;
    for (let i = 0, oldest = 0, next = 0, oldestTime = nextTime; i < source.length; i++) {
      while (!(nextTime - time[i] > delta) && next < owned) {
        near[source[ownRows[next]] + target[ownRows[next]]]++;
        nextTime = ++next < owned ? time[ownRows[next]] : Infinity;
      }
      while (time[i] - oldestTime > delta) {
        near[source[ownRows[oldest]] + target[ownRows[oldest]]]--;
        oldestTime = ++oldest < owned ? time[ownRows[oldest]] : Infinity;
      }
      // Each row is written and then kept or not, since a branch would often be mispredicted.
      keptRows[kept] = i;
      kept += (-near[source[i]] & -near[target[i]]) >>> 31;
    }
    return kept;
  }

  private copyKept(source: Uint32Array, target: Uint32Array, time: Float64Array, count: number): void {
    const { keptRows, lows, highs, ways, times } = this;
    for (let row = 0; row < count; row++) {
      const u = source[keptRows[row]];
      const v = target[keptRows[row]];
      const way = (v - u) >>> 31;
      lows[row] = u + (-way & (v - u));
      highs[row] = v - (-way & (v - u));
      ways[row] = way;
      times[row] = time[keptRows[row]];
    }
  }

  private countStars(count: number): void {
    const { lows, highs, ways: wayOf, times: time, tallies, held, entered, left, alike, delta } = this;
    for (let row = 0, oldest = 0; row < count; row++) {
      if (lows[row] !== 0) continue;
      for (; time[row] - time[oldest] > delta; oldest++) {
        if (lows[oldest] !== 0) continue;
        const at = FIELDS * highs[oldest];
        const way = wayOf[oldest];
        held[at + ROWS + way]--;
        for (let other = 0; other < 2; other++) {
          held[at + PAIRS + 2 * way + other] -= held[at + ROWS + other];
          alike[2 * way + other] -= held[at + ROWS + other];
          held[at + UP_TO + 2 * way + other] -= left[other] + (other === way ? 1 : 0);
          held[at + BEFORE + 2 * other + way] -= left[other];
        }
        left[way]++;
      }
      const at = FIELDS * highs[row];
      const way = wayOf[row];
      // It takes two rows before this one to make a motif.
      for (let ways = row - oldest < 2 ? 4 : 0; ways < 4; ways++) {
        const first = ways >> 1;
        const second = ways & 1;
        const both = held[at + PAIRS + ways];
        // This row's neighbor is on side 0. An arc 2 higher is the same way to another neighbor.
        const tally = 36 * first + 6 * second + way;
        tallies[tally] += both;
        tallies[tally + 6 * 2] += held[at + ROWS + first] * entered[second] - held[at + UP_TO + ways] - both;
        tallies[tally + 36 * 2] += held[at + BEFORE + ways] - held[at + ROWS + second] * left[first] - both;
        tallies[tally + 42 * 2] += alike[ways] - both;
      }
      for (let other = 0; other < 2; other++) {
        held[at + PAIRS + 2 * other + way] += held[at + ROWS + other];
        alike[2 * other + way] += held[at + ROWS + other];
        held[at + UP_TO + 2 * way + other] += entered[other] + (other === way ? 1 : 0);
        held[at + BEFORE + 2 * other + way] += entered[other];
      }
      held[at + ROWS + way]++;
      entered[way]++;
    }
  }

  /** Merges the rows of the pairs `a`, `b` and `c`, which are a triangle's three sides. */
  private countTriangle(a: number, b: number, c: number): void {
    const { ways: wayOf, times: time, tallies, singles, pairs, windowTimes, windowArcs, delta } = this;
    const { starts, rows } = this.sides;
    for (let i = 0; i < pairs.length; i++) pairs[i] = 0;
    for (let i = 0; i < singles.length; i++) singles[i] = 0;
    for (let i = starts[a], j = starts[b], k = starts[c], used = 0, oldest = 0; ;) {
      const x = i < starts[a + 1] ? rows[i] : NO_ROW;
      const y = j < starts[b + 1] ? rows[j] : NO_ROW;
      const row = Math.min(x, y, k < starts[c + 1] ? rows[k] : NO_ROW);
      if (row === NO_ROW) return;
      for (; oldest < used && time[row] - windowTimes[oldest] > delta; oldest++) {
        const gone = windowArcs[oldest];
        singles[gone]--;
        for (let other = 0; other < 6; other++) pairs[6 * gone + other] -= singles[other];
      }
      // With no row of the far side in the window, nothing counts until `delta` before the next.
      if (singles[4] + singles[5] === 0) {
        if (k === starts[c + 1]) return;
        if (time[rows[k]] - time[row] > delta) {
          i = this.firstNear(i, starts[a + 1], time[rows[k]]);
          j = this.firstNear(j, starts[b + 1], time[rows[k]]);
          continue;
        }
      }
      const side = row === x ? 0 : row === y ? 1 : 2;
      if (side === 0) i++;
      else if (side === 1) j++;
      else k++;
      const arc = 2 * side + wayOf[row];
      // The first arc of each of the other two sides.
      const p = side === 0 ? 2 : 0;
      const q = side === 2 ? 2 : 4;
      for (let way = 0; way < 2; way++) {
        pairs[6 * (p + way) + arc] += singles[p + way];
        pairs[6 * (q + way) + arc] += singles[q + way];
      }
      for (let ways = 0; ways < 4 && singles[p] + singles[p + 1] > 0 && singles[q] + singles[q + 1] > 0; ways++) {
        const forward = 6 * (p + (ways >> 1)) + q + (ways & 1);
        const backward = 6 * (q + (ways >> 1)) + p + (ways & 1);
        tallies[6 * forward + arc] += pairs[forward];
        tallies[6 * backward + arc] += pairs[backward];
      }
      singles[arc]++;
      windowTimes[used] = time[row];
      windowArcs[used++] = arc;
    }
  }

  /** The first of a side's rows that is at most `delta` before a time. */
  private firstNear(from: number, to: number, time: number): number {
    while (from < to) {
      const middle = (from + to) >>> 1;
      if (time - this.times[this.sides.rows[middle]] > this.delta) from = middle + 1;
      else to = middle;
    }
    return from;
  }
}

/** Gives how many rows the root has. `into` must have room for all rows. */
function listOwnRows(source: Uint32Array, target: Uint32Array, into: Uint32Array): number {
  let count = 0;
  for (let i = 0; i < source.length; i++) {
    into[count] = i;
    count += Number(source[i] === 0) | Number(target[i] === 0);
  }
  return count;
}
