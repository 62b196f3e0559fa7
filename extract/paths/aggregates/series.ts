import type { Direct } from '../tables/values.js';
import type { Moments } from '../totals/moments.js';
import type { Stretch } from '../totals/running-totals.js';
import type { NumberReader } from '../walk/scene.js';

/** The number that a function reads at each item. It is NaN for an item that does not count. */
export class Series {
  /** Without `at`, every item counts. With `direct`, `at` does no more than read that. `touch` fetches what it will read. */
  constructor(
    readonly at?: NumberReader,
    private readonly direct?: Direct,
    private readonly touch?: (items: Uint32Array, from: number, to: number) => void,
  ) {}

  addTo(moments: Moments, items: Uint32Array, { from, to, hole }: Stretch): void {
    const { at, direct } = this;
    if (!at) {
      moments.count += to - from - Number(hole >= 0);
    } else if (direct && moments.order === 1 && hole < 0) {
      moments.count += moments.sum.addEach(direct.values.numbers, items, direct.shift, from, to);
    } else {
      for (let i = from; i < to; i++) if (i !== hole) moments.add(at(items[i]));
    }
  }

  /** Writes a number for each item of the stretch, from `used` on. */
  fill(into: Float64Array, used: number, items: Uint32Array, { from, to, hole }: Stretch): void {
    const { at, direct } = this;
    const offset = used - from;
    if (direct) {
      const { shift } = direct;
      const { numbers } = direct.values;
      let i = from;
      // Eight are read at once, so that cache misses overlap. Sharing `pick` would give its hot loop a second array type.
      for (; i + 8 <= to; i += 8) {
        const a = numbers[items[i] >>> shift];
        const b = numbers[items[i + 1] >>> shift];
        const c = numbers[items[i + 2] >>> shift];
        const d = numbers[items[i + 3] >>> shift];
        const e = numbers[items[i + 4] >>> shift];
        const f = numbers[items[i + 5] >>> shift];
        const g = numbers[items[i + 6] >>> shift];
        const h = numbers[items[i + 7] >>> shift];
        into[offset + i] = a;
        into[offset + i + 1] = b;
        into[offset + i + 2] = c;
        into[offset + i + 3] = d;
        into[offset + i + 4] = e;
        into[offset + i + 5] = f;
        into[offset + i + 6] = g;
        into[offset + i + 7] = h;
      }
      for (; i < to; i++) into[offset + i] = numbers[items[i] >>> shift];
    } else {
      this.touch?.(items, from, to);
      for (let i = from; i < to; i++) into[offset + i] = at && i !== hole ? at(items[i]) : 0;
    }
    if (hole >= 0) into[offset + hole] = NaN;
  }
}
