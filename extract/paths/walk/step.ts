import type { Records } from '../tables/lanes.js';
import type { Direct } from '../tables/values.js';
import type { Stretch } from '../totals/running-totals.js';
import type { Items } from './items.js';
import type { Origin, Test } from './scene.js';

/** Takes what a loop has read only to bring it into the cache, so that the reads are not optimized away. */
const TOUCHED = new Float64Array(1);

/** Brings the values of some items into the cache. This loop's reads overlap, where those of a filter would wait. */
export function touchAt(values: ArrayLike<number>, items: Uint32Array, shift: number, from: number, to: number): void {
  let touched = 0;
  for (let i = from; i < to; i++) touched += values[items[i] >>> shift];
  TOUCHED[0] = touched;
}

/** Narrows what a step has reached from one start, which is the items from `from` on. */
export type Cut = (reached: Items, from: number, start: number) => void;

/** Some records of one vertex's list. */
export interface ListStretch extends Stretch {
  vertex: number;
}

/** A reused list of stretches. */
export class Stretches {
  length = 0;
  readonly all: ListStretch[] = [];

  push(vertex: number, from: number, to: number, hole: number): void {
    if (this.length === this.all.length) this.all.push({ vertex: 0, from: 0, to: 0, hole: 0 });
    const stretch = this.all[this.length++];
    stretch.vertex = vertex;
    stretch.from = from;
    stretch.to = to;
    stretch.hole = hole;
  }
}

/** One step of a path. To add a kind of step, extend this and name it in `bind-step.ts`. */
export abstract class Step {
  /** What an item must pass, before any cut. */
  filter?: Test;
  readonly cuts: Cut[] = [];
  /** Those that the filter reads at each item. */
  columns: readonly Direct[] = [];
  /** Present if what the step reaches can be given as stretches of these. */
  records?: Records;
  /** The items that it has read one by one. */
  work = 0;

  /** Adds what the step reaches from one item, each once, and never the origin itself. */
  expand(start: number, reached: Items, origin: Origin): void {
    const from = reached.length;
    this.gather(start, reached, origin);
    for (let i = 0; i < this.cuts.length; i++) this.cuts[i](reached, from, start);
  }

  /** Brings what the filter will read of some records into the cache. */
  touch(items: Uint32Array, from: number, to: number): void {
    for (const { values, shift } of this.columns) touchAt(values.numbers, items, shift, from, to);
  }

  /** The same from several items, as stretches that do not overlap, before the filter. Says whether that can be done. */
  stretch?(starts: Uint32Array, count: number, stretches: Stretches, origin: Origin): boolean;

  protected abstract gather(start: number, reached: Items, origin: Origin): void;
}
