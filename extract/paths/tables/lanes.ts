import { lowerBound } from '../../../lib/base/arrays.js';
import { extended } from './roomy.js';

/** The time of a row that lacks one. It is before no cutoff, and is reached only where there is none. */
export const NO_TIME = Number.MAX_VALUE;

/** Which edge rows a step reads. */
export interface RowChoice {
  /** Default: all. */
  types?: readonly string[];
  /** The type of their source. Default: any. */
  from?: string;
}

export interface LanesChoice extends RowChoice {
  way: 'out' | 'in' | 'both';
  /** A lane lists the vertices at the rows' other ends, or the rows themselves. */
  holds: 'vertices' | 'rows';
  /** Sort by the other end before the time, so that the rows of one pair lie together. */
  byOther?: boolean;
}

/** Lists of items, one for each vertex: that of `v` is from `start[v]` to `end[v]`. */
export interface Records {
  start: Uint32Array;
  end: Uint32Array;
  /** A vertex; or a row, as `2 * row + (1 if the list's vertex is its target)`. */
  items: Uint32Array;
}

export interface LanesData extends Records {
  times: Float64Array;
}

/** What orders the records of a lane. */
export interface LaneOrder {
  /** By item of a lane of rows: the vertex at that end. */
  ends: Uint32Array;
  /** The place in the input of each vertex, and of each row. */
  positions: Uint32Array;
  rows: Uint32Array;
}

/** Up to this length, a lane is sorted by insertion. */
const SHORT_LANE = 24;
const SIDES = { out: [0], in: [1], both: [0, 1] };

/** For each vertex a lane: its rows of some kind in time order, and of equal times in input order. */
export class Lanes implements LanesData {
  start: Uint32Array = new Uint32Array(0);
  end: Uint32Array = new Uint32Array(0);
  items: Uint32Array = new Uint32Array(0);
  times: Float64Array = new Float64Array(0);
  /** How long before its cutoff a row may still be read. */
  age = 0;
  /** Each is told when a vertex's lane has changed, and from which of its records on. */
  readonly watchers: ((vertex: number, from: number) => void)[] = [];
  /** Where lanes grow: how far each may reach where it lies, or 0 if it has not moved yet; and the first record that none has taken. */
  private limit: Uint32Array = new Uint32Array(0);
  private top = 0;
  private lastFound = 0;

  constructor(
    readonly choice: LanesChoice,
    private readonly order: LaneOrder,
  ) {}

  /** The ends at which a row is in a lane: 0 for its source, and 1 for its target. */
  get sides(): readonly number[] {
    return SIDES[this.choice.way];
  }

  /** The records that growing lanes have taken. The system commits no memory for the rest. */
  get records(): number {
    return this.top;
  }

  /** The first record from `from` to `to` that is not before the cutoff. Windows of several lengths all ask the same. */
  before(cutoff: number, from: number, to: number): number {
    const { times, lastFound: at } = this;
    if (at >= from && at <= to && (at === to || times[at] >= cutoff) && (at === from || times[at - 1] < cutoff))
      return at;
    this.lastFound = lowerBound(times, cutoff, from, to);
    return this.lastFound;
  }

  /** The first record from `from` to `to` whose other end is at least `other`. */
  searchOther(other: number, from: number, to: number): number {
    const { items } = this;
    const { ends } = this.order;
    while (from < to) {
      const middle = (from + to) >>> 1;
      if (ends[items[middle] ^ 1] < other) from = middle + 1;
      else to = middle;
    }
    return from;
  }

  /** The record of an item that has this time, or -1. */
  find(item: number, time: number, from: number, to: number): number {
    const at = this.placeFor(item, time, lowerBound(this.times, time, from, to), to);
    return at < to && this.items[at] === item ? at : -1;
  }

  sort(vertex: number): void {
    const { items, times } = this;
    const [from, to] = [this.start[vertex], this.end[vertex]];
    let at = from + 1;
    while (at < to && this.compare(at - 1, items[at], times[at]) <= 0) at++;
    if (at >= to) return;
    if (to - from <= SHORT_LANE) {
      for (; at < to; at++) this.settle(from, at, items[at], times[at]);
      return;
    }
    const order = Array.from({ length: to - from }, (_, i) => from + i);
    order.sort((a, b) => this.compare(a, items[b], times[b]));
    const sortedTimes = order.map((record) => times[record]);
    items.set(
      order.map((record) => items[record]),
      from,
    );
    times.set(sortedTimes, from);
  }

  /** Makes room for so many vertices. Lanes that were loaded whole can grow from then on. */
  reserve(vertices: number): void {
    if (this.limit.length < this.end.length) this.top = this.items.length;
    this.start = extended(this.start, vertices);
    this.end = extended(this.end, vertices);
    this.limit = extended(this.limit, vertices);
  }

  /** Empties the lanes of the first so many vertices, which must be all that are in use from then on. */
  clear(vertices: number): void {
    for (const array of [this.start, this.end, this.limit]) array.fill(0, 0, vertices);
    this.top = 0;
  }

  /** Adds a record at a lane's end. Call `sort` after the last. */
  append(vertex: number, item: number, time: number): void {
    if (this.end[vertex] >= this.limit[vertex]) this.move(vertex);
    this.items[this.end[vertex]] = item;
    this.times[this.end[vertex]++] = time;
  }

  insert(vertex: number, item: number, time: number): void {
    this.append(vertex, item, time);
    const at = this.settle(this.start[vertex], this.end[vertex] - 1, item, time);
    for (const watcher of this.watchers) watcher(vertex, at - this.start[vertex]);
  }

  /** Keeps only the records whose items pass. */
  thin(vertex: number, keeps: (item: number) => boolean): void {
    const { items, times } = this;
    const [from, to] = [this.start[vertex], this.end[vertex]];
    let first = from;
    while (first < to && keeps(items[first])) first++;
    if (first === to) return;
    let used = first;
    for (let at = first + 1; at < to; at++) {
      if (!keeps(items[at])) continue;
      items[used] = items[at];
      times[used++] = times[at];
    }
    this.end[vertex] = used;
    for (const watcher of this.watchers) watcher(vertex, first - from);
  }

  /** Moves a full lane to the top, with room to spare. */
  private move(vertex: number): void {
    const [from, to, { top }] = [this.start[vertex], this.end[vertex], this];
    this.top += to - from + ((to - from) >>> 1) + 2;
    this.items = extended(this.items, this.top).copyWithin(top, from, to);
    this.times = extended(this.times, this.top).copyWithin(top, from, to);
    this.start[vertex] = top;
    this.end[vertex] = top + to - from;
    this.limit[vertex] = this.top;
  }

  /** Puts a record among the sorted ones from `from` to `to`, whose last moves to `to`. Returns its place. */
  private settle(from: number, to: number, item: number, time: number): number {
    const at = this.placeFor(item, time, from, to);
    this.items.copyWithin(at + 1, at, to)[at] = item;
    this.times.copyWithin(at + 1, at, to)[at] = time;
    return at;
  }

  private placeFor(item: number, time: number, from: number, to: number): number {
    while (from < to) {
      const middle = (from + to) >>> 1;
      if (this.compare(middle, item, time) < 0) from = middle + 1;
      else to = middle;
    }
    return from;
  }

  /** Below 0 if the record at `at` comes before the given one. */
  private compare(at: number, item: number, time: number): number {
    const { ends, positions, rows } = this.order;
    const own = this.items[at];
    if (this.choice.byOther && ends[own ^ 1] !== ends[item ^ 1]) return ends[own ^ 1] - ends[item ^ 1];
    if (this.times[at] !== time) return this.times[at] < time ? -1 : 1;
    return this.choice.holds === 'rows' ? rows[own >>> 1] - rows[item >>> 1] : positions[own] - positions[item];
  }
}
