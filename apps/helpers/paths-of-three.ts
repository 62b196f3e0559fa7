import type { Surroundings } from 'vicinity';
import type { CommonNeighbors } from './common-neighbors.js';
import { OrderFreeSum } from './order-free-sum.js';
import { HubTable, weightOf } from './hub-table.js';
import { Marks } from './marks.js';

/** The paths small-a-b-large of four different vertices, each with the weight 1 / √(degree(a) degree(b)). */
export class PathsOfThree {
  count = 0;
  weight = 0;
  /** If the pair's edge is hidden: how many neighbors of each end are more than two hops from the other. */
  beyondLarge = 0;
  beyondSmall = 0;
  private readonly hubs = new HubTable();
  private readonly total = new OrderFreeSum();
  private readonly part = new OrderFreeSum();
  private readonly isNear = new Marks();

  /** `common` must be that of `large`. */
  find(around: Surroundings, small: number, large: number, common: CommonNeighbors): void {
    const { hubs, total, part, isNear } = this;
    const { dropsEdge } = around;
    this.count = this.weight = this.beyondLarge = this.beyondSmall = 0;
    if (small === large) return;
    if (dropsEdge) {
      isNear.clear(around.vertexCount);
      this.beyondSmall = around.degree(large) - isNear.addAll(common.found.subarray(0, common.with(small)));
    }
    const own = around.neighbors(small);
    const row = dropsEdge ? undefined : hubs.rowOf(around, large);
    // Where the two are joined, `small` is among the neighbors that each of its own shares with `large`.
    const back = Number(around.areJoined(small, large));
    const backWeight = back * weightOf(own.length);
    let spent = 0;
    for (let k = 0; k < own.length; k++) {
      const a = own[k];
      if (a === large) continue;
      const degree = around.degree(a);
      const column = row ? hubs.columns[a] : 0;
      let count: number;
      let weight: number;
      if (column > 0) {
        count = row![2 * column];
        weight = row![2 * column + 1];
      } else {
        count = common.with(a);
        spent += degree;
        for (let i = 0; i < count; i++) part.add(weightOf(around.degree(common.found[i])));
        weight = part.take();
        if (dropsEdge) {
          for (let i = 0; i < count; i++) this.beyondSmall -= isNear.add(common.found[i]);
          if (count === 0 && !around.areJoined(a, large)) this.beyondLarge++;
        }
      }
      if (count === back) continue;
      this.count += count - back;
      total.add(weightOf(degree) * (weight - backWeight));
    }
    this.weight = total.take();
    if (!row && !dropsEdge) hubs.charge(around, large, spent);
  }
}
