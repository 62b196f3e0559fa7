import type { Surroundings } from 'vicinity';
import { HIGH } from './order-free-sum.js';

/** The table takes 16 bytes for each two of them, if all its rows are needed. */
const MOST_HUBS = 1536;
/** The hubs are chosen once pairs have read this many neighbors for each vertex that there is. */
const WORTH_CHOOSING = 16;

/** A multiple of 2^-52, so that two parts hold any sum of them exactly. */
const exactWeight = (degree: number): number => 1 / Math.sqrt(degree) + 1 - 1;
const WEIGHTS = Float64Array.from({ length: 4096 }, (_, degree) => exactWeight(degree));

/** 1 / √degree. */
export function weightOf(degree: number): number {
  return degree < WEIGHTS.length ? WEIGHTS[degree] : exactWeight(degree);
}

/**
 * The neighbors that two hubs share: their number, and the sum of their weights. Most of the paths between many pairs
 * pass through the same few hubs. A hub's row is made once its pairs have cost about as much as that does.
 */
export class HubTable {
  /** By vertex: its column, from 1, or 0 if it is no hub. */
  columns = new Uint16Array(0);
  private rows: (Float64Array | undefined)[] = [];
  /** By column: how much more its pairs may cost before it gets its row. NaN until it has had one. */
  private credit = new Float64Array(0);
  private spent = 0;
  private around?: Surroundings;

  /** For each column, the number and then the weight. */
  rowOf(around: Surroundings, v: number): Float64Array | undefined {
    return around === this.around && this.rows.length > 0 ? this.rows[this.columns[v]] : undefined;
  }

  /** Takes note that a pair of `v` read so many neighbors. No edge may be hidden. */
  charge(around: Surroundings, v: number, cost: number): void {
    if (around !== this.around) {
      this.around = around;
      this.rows = [];
      this.spent = 0;
    } else if (this.rows.length === 0) {
      this.spent += cost;
      if (this.spent > WORTH_CHOOSING * around.vertexCount + MOST_HUBS ** 2) this.choose(around);
    } else if (this.columns[v] > 0) {
      const column = this.columns[v];
      if (Number.isNaN(this.credit[column]))
        this.credit[column] = around.neighbors(v).reduce((sum, u) => sum + around.degree(u), 0) / 8;
      this.credit[column] -= cost;
      if (this.credit[column] <= 0) this.rows[column] = this.makeRow(around, v);
    }
  }

  private choose(around: Surroundings): void {
    const degrees = new Uint32Array(around.vertexCount).map((_, v) => around.degree(v));
    const most = degrees.toSorted().at(-MOST_HUBS - 1) ?? 0;
    let count = 0;
    this.columns = new Uint16Array(degrees.length).map((_, v) => (degrees[v] > most ? ++count : 0));
    this.rows = Array.from({ length: count + 1 }, () => undefined);
    this.credit = new Float64Array(count + 1).fill(NaN);
  }

  private makeRow(around: Surroundings, hub: number): Float64Array {
    const { columns } = this;
    const row = new Float64Array(2 * this.rows.length);
    const rests = new Float64Array(this.rows.length);
    for (const middle of around.neighbors(hub)) {
      const list = around.neighbors(middle);
      const weight = weightOf(list.length);
      const high = weight + HIGH - HIGH;
      for (let i = 0; i < list.length; i++) {
        const column = columns[list[i]];
        if (column === 0) continue;
        row[2 * column]++;
        row[2 * column + 1] += high;
        rests[column] += weight - high;
      }
    }
    for (let column = 1; column < rests.length; column++) row[2 * column + 1] += rests[column];
    return row;
  }
}
