/*
 * Works out counts, sums, means and counts of different values for all the starts of a bin, before its program runs.
 * Taken in their own order, the starts would each wait for a few reads from lanes that are far larger than the
 * processor's cache. So they are put in the order of the lanes that they read, and each lane is then read once.
 */
import { shared } from '../../../lib/base/arrays.js';
import { timeOrder } from '../../../lib/base/time-order.js';
import type { Lanes } from '../tables/lanes.js';
import type { OneStep } from '../walk/one-step.js';
import type { NumberReader, Origin, Scene } from '../walk/scene.js';
import { TOUCHED } from '../walk/step.js';
import { LEFT, LanePass } from './lane-pass.js';
import { type Piles, allocatePiles, dealPiles } from './piles.js';
import type { Total } from './run-totals.js';
import type { Series } from './series.js';

/** A path that leads to one vertex, and then takes a window of its lane. Neither depends on the root's attributes. */
export interface OneLane {
  lead: readonly OneStep[];
  lanes: Lanes;
  window: number;
  series: Series;
  /** Whether the lane can hold the start itself, which must be left out. */
  mayReturn: boolean;
  /** The same for two that have the same lead and lanes; and for two that have the same lanes and series. */
  keys: { lead: string; series: string };
}

/** What the threads of a bin share for one group of columns. They make it together. */
interface GroupData extends Piles {
  /** By place among the piles, and then by column. */
  results: Float64Array;
}

export interface AheadData {
  groups: GroupData[];
  /** How many tasks have been taken, and then for each task 1 if it is done. */
  progress: Int32Array;
}

/** The starts of a bin, each in a slot. */
export interface Starts {
  cutoffs: Float64Array;
  /** Present if they are vertices. */
  vertices?: Uint32Array;
  timeOf: NumberReader;
  /** Moves the scene and the origin to a start. */
  show(slot: number): void;
}

/** The columns that read the same lanes from the same vertex. */
interface Group {
  path: OneLane;
  pass: LanePass;
  columns: number[];
}

/** The results of starts whose slots differ only in so many bits are brought into the cache at once. */
const NEAR_BITS = 5;
const PATIENCE_MS = 2000;

export class Ahead {
  /** The start that is being shown, or -1 if it was not worked out here. */
  slot = -1;
  private readonly groups: Group[] = [];
  /** By column: its group, and its place there. */
  private readonly columns: { group: number; at: number }[] = [];
  private data: GroupData[] = [];
  private count = 0;
  private near = -1;

  constructor(
    private readonly scene: Scene,
    private readonly origin: Origin,
  ) {}

  /** The number of columns. */
  get width(): number {
    return this.columns.length;
  }

  /** What `allocate` and `work` take. */
  bytesPerStart(threads: number): number {
    return this.width === 0 ? 0 : 8 * this.width + 16 * this.groups.length + 16 * threads;
  }

  /** Returns the column's number. */
  add(total: Total, path: OneLane): number {
    const { groups } = this;
    const { lanes, series, keys, window } = path;
    let group = groups.findIndex((each) => each.path.keys.lead === keys.lead);
    if (group < 0) group = groups.push({ path, pass: new LanePass(lanes), columns: [] }) - 1;
    groups[group].pass.add({ total, window, series, key: keys.series });
    return this.columns.push({ group, at: groups[group].columns.push(this.width) - 1 }) - 1;
  }

  /** Uses the memory of an earlier bin again, if that is enough. */
  allocate(starts: number, earlier?: AheadData): AheadData {
    const groups = this.groups.map(({ columns }, g): GroupData => {
      const { results } = earlier?.groups[g] ?? {};
      const length = starts * columns.length;
      return {
        ...allocatePiles(starts, earlier?.groups[g]),
        results: results && results.length >= length ? results : shared(Float64Array, length),
      };
    });
    const tasks = groups.reduce((sum, { firsts }) => sum + firsts.length, 0);
    return { groups, progress: shared(Int32Array, 1 + tasks) };
  }

  /** Does the tasks that no thread has taken, and waits for the others. Each group is dealt, and then each pile answered. */
  work({ groups: data, progress }: AheadData, starts: Starts): void {
    const { groups } = this;
    const { cutoffs } = starts;
    const tasks = progress.length - 1;
    let dealing: { keys: Uint32Array; order?: Uint32Array } | undefined;
    const run = (task: number): void => {
      const g = task < groups.length ? task : task % groups.length;
      const { path, pass } = groups[g];
      if (task === g) {
        dealing ??= { keys: new Uint32Array(cutoffs.length), order: timeOrder(cutoffs) };
        this.findLanes(path, starts, dealing.keys);
        dealPiles(data[g], dealing.keys, path.lanes.end.length + 2, cutoffs, dealing.order);
      } else {
        finish(g);
        this.showNone();
        pass.answerPile(data[g], Math.floor(task / groups.length) - 1);
      }
      Atomics.store(progress, 1 + task, 1);
      Atomics.notify(progress, 1 + task);
    };
    // The thread that took a task may have died. Two that do one task write the same bytes.
    const finish = (task: number): void => {
      if (Atomics.wait(progress, 1 + task, 0, PATIENCE_MS) === 'timed-out') run(task);
    };
    for (let task; (task = Atomics.add(progress, 0, 1)) < tasks;) run(task);
    for (let task = 0; task < tasks; task++) finish(task);
    for (const { pass } of groups) pass.release();
    this.data = data;
    this.count = cutoffs.length;
  }

  /** A column's value for the start that is being shown. */
  value(column: number, alone: (item: number) => number): number {
    const value = this.slot < 0 ? LEFT : this.resultOf(this.slot, column);
    return value === LEFT ? alone(this.origin.item) : value;
  }

  /** The same for any slot, if it is there and is a number. */
  found(slot: number, column: number): number | undefined {
    const value = this.resultOf(slot, column);
    return value === LEFT || value !== value ? undefined : value;
  }

  /** Copies a slot's results. `targets` has each column's place in `into`, or -1. Says whether all were worked out. */
  copy(slot: number, targets: Int32Array, into: Float64Array): boolean {
    const { groups, data } = this;
    if (slot >>> NEAR_BITS !== this.near) this.touch(slot);
    for (let g = 0; g < groups.length; g++) {
      const { columns } = groups[g];
      const { results, places } = data[g];
      const first = places[slot] * columns.length;
      for (let at = 0; at < columns.length; at++) {
        const value = results[first + at];
        const target = targets[columns[at]];
        if (value === LEFT) return false;
        if (target >= 0) into[target] = value;
      }
    }
    return true;
  }

  private resultOf(slot: number, column: number): number {
    const { group, at } = this.columns[column];
    const { results, places } = this.data[group];
    if (slot >>> NEAR_BITS !== this.near) this.touch(slot);
    return results[places[slot] * this.groups[group].columns.length + at];
  }

  private touch(slot: number): void {
    this.near = slot >>> NEAR_BITS;
    const end = Math.min(this.count, (this.near + 1) << NEAR_BITS);
    let touched = 0;
    for (let g = 0; g < this.data.length; g++) {
      const { results, places } = this.data[g];
      const { length } = this.groups[g].columns;
      for (let i = slot; i < end; i++) touched += results[(places[i] + 1) * length - 1];
    }
    TOUCHED[0] = touched;
  }

  /** The roots pass any filter, but the totals are for all of them. */
  private showNone(): void {
    this.scene.source = this.scene.target = -1;
    this.scene.exempts = false;
  }

  /** Gives each slot its key, as `LanePass` reads them. */
  private findLanes({ lead, lanes, mayReturn }: OneLane, starts: Starts, keys: Uint32Array): void {
    const { origin } = this;
    const { vertices, cutoffs, timeOf } = starts;
    if (vertices && lead.every(({ link, filter }) => link && !filter)) {
      keysOf(vertices, keys);
      for (const { link } of lead) followLink(link!.targets, vertices, keys);
    } else {
      for (let slot = 0; slot < keys.length; slot++) {
        starts.show(slot);
        let vertex = origin.item;
        for (let i = 0; i < lead.length && vertex >= 0; i++) {
          vertex = lead[i].one(vertex);
          if (vertex === origin.self) vertex = -1;
        }
        keys[slot] = vertex + 1;
      }
    }
    for (let slot = 0; mayReturn && vertices && slot < keys.length; slot++)
      if (timeOf(vertices[slot]) < cutoffs[slot]) keys[slot] = lanes.end.length + 1;
  }
}

function keysOf(vertices: Uint32Array, keys: Uint32Array): void {
  for (let slot = 0; slot < keys.length; slot++) keys[slot] = vertices[slot] + 1;
}

/** No link leads back to the start. */
function followLink(targets: Uint32Array, starts: Uint32Array, keys: Uint32Array): void {
  for (let slot = 0; slot < keys.length; slot++) {
    const key = keys[slot] === 0 ? 0 : targets[keys[slot] - 1];
    keys[slot] = key === starts[slot] + 1 ? 0 : key;
  }
}
