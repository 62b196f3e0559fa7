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

/** The slots of a block differ only in so many bits. */
const BLOCK_BITS = 6;
const PATIENCE_MS = 2000;

export class Ahead {
  /** The start that is being shown, or -1 if it was not worked out here. */
  slot = -1;
  /** The number of columns. */
  width = 0;
  /** The results of some neighboring slots, by slot and then by column. */
  private block = new Float64Array(0);
  private readonly groups: Group[] = [];
  private data: GroupData[] = [];
  private count = 0;
  private blockNumber = -1;

  constructor(
    private readonly scene: Scene,
    private readonly origin: Origin,
  ) {}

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
    groups[group].columns.push(this.width);
    return this.width++;
  }

  allocate(starts: number): AheadData {
    const groups = this.groups.map(({ columns }) => ({
      ...allocatePiles(starts),
      results: shared(Float64Array, starts * columns.length),
    }));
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
        this.showNone(starts);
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
    this.block = new Float64Array(this.width << BLOCK_BITS);
    this.data = data;
    this.count = cutoffs.length;
  }

  /** A column's value for the start that is being shown. */
  value(column: number, alone: (item: number) => number): number {
    const value = this.slot < 0 ? LEFT : this.block[this.rowOf(this.slot) + column];
    return value === LEFT ? alone(this.origin.item) : value;
  }

  /** A column's value for any start. NaN if it has none, or was left to be worked out alone. */
  numberAt(slot: number, column: number): number {
    const value = this.block[this.rowOf(slot) + column];
    return value === LEFT ? NaN : value;
  }

  /** Writes each of a start's columns at its place, unless that is -1. Says whether none was left to be worked out alone. */
  copyRow(slot: number, places: Int32Array, into: Float64Array): boolean {
    const row = this.rowOf(slot);
    const { block } = this;
    for (let column = 0; column < places.length; column++) {
      const value = block[row + column];
      if (value === LEFT) return false;
      if (places[column] >= 0) into[places[column]] = value;
    }
    return true;
  }

  /** Where a slot's results start in `block`. They last until another slot is asked for. */
  private rowOf(slot: number): number {
    if (slot >>> BLOCK_BITS !== this.blockNumber) this.fetch(slot >>> BLOCK_BITS);
    return (slot - (this.blockNumber << BLOCK_BITS)) * this.width;
  }

  /** Reads the results of a block of slots back from their piles. */
  private fetch(number: number): void {
    const { groups, data, block, width } = this;
    const first = number << BLOCK_BITS;
    const count = Math.min(1 << BLOCK_BITS, this.count - first);
    this.blockNumber = number;
    for (let g = 0; g < groups.length; g++) {
      const { columns } = groups[g];
      const { results, places } = data[g];
      for (let at = 0; at < columns.length; at++)
        readBack(results, columns.length, at, places, first, count, block, width, columns[at]);
    }
  }

  /** The roots pass any filter, but the totals are for all of them. A series depends only on a cutoff that all share. */
  private showNone(starts: Starts): void {
    starts.show(0);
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

/** Four are read at once, so that cache misses overlap. */
function readBack(
  results: Float64Array,
  stride: number,
  at: number,
  places: Uint32Array,
  first: number,
  count: number,
  into: Float64Array,
  width: number,
  column: number,
): void {
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    const a = results[places[first + i] * stride + at];
    const b = results[places[first + i + 1] * stride + at];
    const c = results[places[first + i + 2] * stride + at];
    const d = results[places[first + i + 3] * stride + at];
    into[i * width + column] = a;
    into[(i + 1) * width + column] = b;
    into[(i + 2) * width + column] = c;
    into[(i + 3) * width + column] = d;
  }
  for (; i < count; i++) into[i * width + column] = results[places[first + i] * stride + at];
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
