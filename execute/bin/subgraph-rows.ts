import { type Value, isFixedWidth } from '../../lib/columns/column.js';
import type { EdgeColumn, EdgeRows, EdgeRowsOptions } from '../program/subgraph.js';
import { ArcKeys } from './arc-keys.js';
import { type BinColumn, NamedColumns, numbersAt } from './bin-column.js';
import { type BinRows, COLLECT_BYTES, EITHER_WAY } from './bin.js';
import type { Members } from './members.js';
import { copyWords } from './own-memory.js';
import type { Workspace } from './workspace.js';

/** Touching the records of more members than this would push the first out of the cache again. */
const MOST_TOUCHED = 1024;
/** The size of a row as the kernel collects it, and of the counts by which it sorts them. */
const [ROW_BYTES, DIGITS_BYTES] = [16, 4 * 2 ** 11];
const NO_ROWS: BinRows = { count: 0, total: 0, offsets: 0, records: 0, columns: [] };

/** The edge rows of the subgraph that `members` has found. `load-rows.ts` describes how the bin holds them. */
export class SubgraphRows {
  readonly columns: NamedColumns;
  private readonly rows: BinRows;
  private readonly timed: boolean;
  private readonly words: Uint32Array;
  private readonly doubles: Float64Array;
  /** In words. */
  private readonly offsets: number;
  private readonly records: number;
  private readonly directed: boolean;
  /** The column that `values` read last, and where its doubles start if it holds plain numbers, or else -1. */
  private name: string | null = null;
  private column!: BinColumn;
  private numbers = -1;
  private isTouched = false;
  private arcs?: ArcKeys;
  private inInputOrder?: EdgeRows;
  private inTimeOrder?: EdgeRows;

  constructor(
    private readonly members: Members,
    private readonly workspace: Workspace,
  ) {
    const { bin, words } = members;
    this.rows = bin.edgeRows ?? NO_ROWS;
    this.timed = bin.before !== undefined;
    this.directed = bin.directed;
    this.words = words;
    this.doubles = new Float64Array(words.buffer);
    this.offsets = this.rows.offsets >>> 2;
    this.records = this.rows.records >>> 2;
    this.columns = new NamedColumns('edge', words.buffer, this.rows.columns);
  }

  reset(): void {
    this.isTouched = false;
    this.inInputOrder = this.inTimeOrder = undefined;
    this.workspace.arrays.reset();
  }

  /** The value on each row between two vertices: only those from `u` to `v` if the bin is directed. */
  values(u: number, v: number, name: string): (Value | undefined)[] {
    const { members, words, records } = this;
    const source = members.inBin(u);
    const target = members.inBin(v);
    if (name !== this.name || !this.isTouched) this.choose(name);
    if (members.drops(u, v)) return [];
    const wrongWay = this.wrongWay(source, target);
    if (this.timed) return this.valuesInWindow(source, target, wrongWay, this.column);
    const low = Math.min(source, target);
    const list = this.offsets + 2 * Math.max(source, target);
    const end = words[list + 1];
    const cell = this.search(list, low);
    const at = records + 2 * cell;
    // Most edges have one row, and most attributes are numbers.
    if (this.numbers >= 0 && cell < end && words[at + 1] === low && (cell + 1 === end || words[at + 3] !== low)) {
      const number = this.doubles[this.numbers + cell];
      if ((words[at] & 1) !== wrongWay && !Number.isNaN(number)) return [number];
    }
    return this.valuesFrom(cell, end, low, wrongWay);
  }

  /** `neighbors` is called if the rows at one vertex cannot be found without them. */
  list({ at, between, order = 'input' }: EdgeRowsOptions, neighbors: (v: number) => Uint32Array): EdgeRows {
    const { members } = this;
    if (!members.bin.edgeRows) throw new RangeError('edgeRows() needs "requires: { edgeRows: true }" in the program.');
    if (order !== 'input' && order !== 'time') throw new RangeError(`"${order}" is not input or time.`);
    const byTime = order === 'time';
    if (byTime) this.timesAt();
    if (between && at !== undefined) throw new RangeError('edgeRows() takes "at" or "between", but not both.');
    if (between) return this.listBetween(between[0], between[1], byTime);
    const known = at === undefined && (byTime ? this.inTimeOrder : this.inInputOrder);
    if (known) return known;
    members.order();
    if (at !== undefined) return this.listAt(at, byTime, neighbors);
    if (!this.isTouched) this.touch(0);
    const start = this.begin(byTime);
    members.kernel.openAllRows();
    this.collect();
    return byTime ? (this.inTimeOrder = this.finish(start)) : (this.inInputOrder = this.finish(start));
  }

  /** The values of a column, or the times, for the rows with these cells. */
  gather(cells: Uint32Array, name?: string): EdgeColumn {
    const column = name === undefined ? undefined : this.columns.require(name);
    if (column && !isFixedWidth(column.type)) return Array.from(cells, (cell) => this.valueAt(column, cell));
    const first = (column ? numbersAt(column.place) : this.timesAt()) >>> 3;
    const { doubles } = this;
    const values = this.workspace.arrays.float64(cells.length);
    for (let i = 0; i < cells.length; i++) values[i] = doubles[first + cells[i]];
    if (column?.place.knownAt === undefined) return values;
    for (let i = 0; i < cells.length; i++) if (!column.isKnown(cells[i], this.members.cutoff)) values[i] = NaN;
    return values;
  }

  /** The bit that a record of a lower list must not have, if its row is to lead from `source` to `target`. */
  private wrongWay(source: number, target: number): number {
    return this.directed ? Number(source < target) : EITHER_WAY;
  }

  private timesAt(): number {
    if (this.rows.times !== undefined) return this.rows.times;
    throw new RangeError(
      'The times of edge rows need "requires: { time: true }" in the program, or "before" in the query.',
    );
  }

  private choose(name: string): void {
    const column = (this.column = this.columns.require(name));
    const numbers = isFixedWidth(column.type) ? numbersAt(column.place) : 0;
    this.name = name;
    this.numbers = column.type === 'number' && !column.hasRules ? numbers >>> 3 : -1;
    if (!this.isTouched) this.touch(numbers);
  }

  private valuesFrom(cell: number, end: number, low: number, wrongWay: number): (Value | undefined)[] {
    const { words, records, column } = this;
    const values: (Value | undefined)[] = [];
    for (; cell < end && words[records + 2 * cell + 1] === low; cell++) {
      if ((words[records + 2 * cell] & 1) !== wrongWay) values.push(this.valueAt(column, cell));
    }
    return values;
  }

  private touch(values: number): void {
    if (this.members.count <= MOST_TOUCHED) this.members.kernel.touchRecords(values);
    this.isTouched = true;
  }

  valueAt(column: BinColumn, cell: number): Value | undefined {
    if (!column.hasRules) return column.get(isFixedWidth(column.type) ? cell : this.numberOf(cell));
    return column.seen(cell, this.numberOf(cell), this.members.cutoff);
  }

  private numberOf(cell: number): number {
    if (!this.timed) return this.words[this.records + 2 * cell] >>> 1;
    return this.rows.numbers === undefined ? cell : this.words[(this.rows.numbers >>> 2) + cell];
  }

  /** The first record of an untimed list, whose offsets are at the word `list`, with at least this neighbor. */
  private search(list: number, neighbor: number): number {
    const { words } = this;
    const neighbors = this.records + 1;
    let from = words[list];
    // There is no branch on what is read, which would be mispredicted half the time.
    for (let count = words[list + 1] - from; count > 0; count >>>= 1) {
      const half = count >>> 1;
      from += (count - half) & ((words[neighbors + 2 * (from + half)] - neighbor) >> 31);
    }
    return from;
  }

  private valuesInWindow(source: number, target: number, wrongWay: number, column: BinColumn): (Value | undefined)[] {
    const { members, words, records } = this;
    const list = 2 * Math.max(source, target);
    const cells: number[] = [];
    for (let i = members.openList(list); i < members.listEnd; i++) {
      const word = words[records + 2 * i];
      if (word >>> 1 >= members.keyLimit) break;
      if (words[records + 2 * i + 1] === Math.min(source, target) && (word & 1) !== wrongWay) cells.push(word >>> 1);
    }
    if (this.rows.numbers !== undefined || members.bin.rules) cells.sort((a, b) => this.numberOf(a) - this.numberOf(b));
    return cells.map((cell) => this.valueAt(column, cell));
  }

  private listAt(u: number, byTime: boolean, neighbors: (v: number) => Uint32Array): EdgeRows {
    const { members } = this;
    const vertex = members.inBin(u);
    // An untimed bin has only lower lists, so the other rows are in those of the vertex's neighbors.
    const others = this.timed ? [] : neighbors(u);
    const start = this.begin(byTime);
    for (let list = 2 * vertex; list <= 2 * vertex + Number(this.timed); list++) {
      members.kernel.openRowsAt(u, list);
      this.collect();
    }
    for (const w of others) {
      if (members.inBin(w) < vertex) continue;
      members.kernel.openRowsBetween(w, members.inBin(w), u, vertex, EITHER_WAY);
      this.collect();
    }
    return this.finish(start);
  }

  private listBetween(u: number, v: number, byTime: boolean): EdgeRows {
    const { members } = this;
    const [source, target] = [members.inBin(u), members.inBin(v)];
    const isDropped = members.drops(u, v);
    const list = (): EdgeRows => {
      const start = this.begin(byTime);
      const wrongWay = this.wrongWay(source, target);
      if (source > target) members.kernel.openRowsBetween(u, source, v, target, wrongWay);
      else members.kernel.openRowsBetween(v, target, u, source, wrongWay);
      if (!isDropped) this.collect();
      return this.finish(start);
    };
    if (!this.timed || members.bin.rules || isDropped) return list();
    const count = (this.arcs ??= new ArcKeys(members, this.workspace)).count(source, target);
    return count === undefined ? list() : new LazyRows(count, list);
  }

  /** Gives the address at which rows will be collected. They are kept above the subgraph's lists until they are sorted. */
  private begin(byTime: boolean): number {
    const { kernel, bin } = this.members;
    const { ranks, numbers } = this.rows;
    kernel.keyRows((byTime ? ranks : numbers) ?? 0, byTime && (ranks !== undefined || bin.rules !== undefined));
    return this.workspace.memory.arena.top;
  }

  /** Adds the rows that the kernel has open. */
  private collect(): void {
    const { kernel, scratch } = this.members;
    for (let bytes = COLLECT_BYTES; bytes === COLLECT_BYTES;) {
      bytes = kernel.collectRows(COLLECT_BYTES);
      this.workspace.memory.append(this.words, scratch.spare, bytes);
    }
  }

  private finish(start: number): EdgeRows {
    const { arrays, memory } = this.workspace;
    const count = (memory.arena.top - start) / ROW_BYTES;
    memory.take(ROW_BYTES * count + DIGITS_BYTES);
    memory.arena.top = start;
    const sorted = memory.kernel.sortRows(start, count) >>> 2;
    const { words } = memory.arena;
    const source = copyWords(words, sorted, count, arrays.uint32(count));
    const target = copyWords(words, sorted + count, count, arrays.uint32(count));
    return new RowList(count, source, target, copyWords(words, sorted + 2 * count, count, arrays.uint32(count)), this);
  }
}

class RowList implements EdgeRows {
  readonly #cells: Uint32Array;
  readonly #rows: SubgraphRows;
  #time?: Float64Array;
  #name?: string;
  #values?: EdgeColumn;
  #others?: Map<string, EdgeColumn>;

  constructor(
    readonly count: number,
    readonly source: Uint32Array,
    readonly target: Uint32Array,
    cells: Uint32Array,
    rows: SubgraphRows,
  ) {
    this.#cells = cells;
    this.#rows = rows;
  }

  get time(): Float64Array {
    return (this.#time ??= this.#rows.gather(this.#cells) as Float64Array);
  }

  attr<T extends Value = Value>(row: number, name: string): T | undefined {
    if (row >>> 0 !== row || row >= this.count) throw new RangeError(`${row} is not one of the ${this.count} rows.`);
    return this.#rows.valueAt(this.#rows.columns.require(name), this.#cells[row]) as T | undefined;
  }

  // A property, so that it can be taken from the object. Each column is gathered once, since it may be named in a loop.
  readonly column = <T extends EdgeColumn = Float64Array>(name: string): T => {
    if (this.#values && name === this.#name) return this.#values as T;
    if (this.#values) (this.#others ??= new Map()).set(this.#name!, this.#values);
    this.#values = this.#others?.get(name) ?? this.#rows.gather(this.#cells, String(name));
    this.#name = name;
    return this.#values as T;
  };
}

/** Rows that have been counted, and are listed only if more is asked of them. */
class LazyRows implements EdgeRows {
  readonly #list: () => EdgeRows;

  constructor(
    readonly count: number,
    list: () => EdgeRows,
  ) {
    let rows: EdgeRows | undefined;
    this.#list = () => (rows ??= list());
  }

  get source(): Uint32Array {
    return this.#list().source;
  }

  get target(): Uint32Array {
    return this.#list().target;
  }

  get time(): Float64Array {
    return this.#list().time;
  }

  attr<T extends Value = Value>(row: number, name: string): T | undefined {
    return this.#list().attr<T>(row, name);
  }

  readonly column = <T extends EdgeColumn = Float64Array>(name: string): T => this.#list().column<T>(name);
}
