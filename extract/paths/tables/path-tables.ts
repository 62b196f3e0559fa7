/*
 * The part of a graph that some paths read, in memory. Binding the paths asks for each piece, still empty. Then either
 * `load-whole.ts` fills them all in one scan, or `table-grower.ts` fills in the vertices that turn out to be visited.
 * Vertices and rows have numbers of their own here.
 */
import type { ColumnType } from '../../../lib/columns/column.js';
import { type LaneOrder, Lanes, type LanesChoice, type LanesData } from './lanes.js';
import { extended } from './roomy.js';
import { OF_VERTICES, type Owner, Values, type ValuesData } from './values.js';

/** Where one link leads. */
export interface Link {
  name: string;
  /** As for lanes. */
  age: number;
  /** By vertex: 1 more than the vertex that it names, or 0. */
  targets: Uint32Array;
}

/** All that is filled in, as it is posted to threads. Its arrays are shared. */
export interface TablesData extends LaneOrder {
  vertexCount: number;
  rowTimes: Float64Array;
  lanes: LanesData[];
  links: Uint32Array[];
  values: ValuesData[];
}

export class PathTables implements LaneOrder {
  vertexCount = 0;
  positions: Uint32Array = new Uint32Array(0);
  rowCount = 0;
  rows: Uint32Array = new Uint32Array(0);
  /** Each row's source and target, in turn. */
  ends: Uint32Array = new Uint32Array(0);
  rowTimes: Float64Array = new Float64Array(0);
  isLink: Uint8Array = new Uint8Array(0);
  readonly lanes = new Map<string, Lanes>();
  readonly links = new Map<string, Link>();
  readonly values = new Map<string, Values>();
  /** Whether rows may be read however long after the cutoff they are, as a root's own links are. */
  readsAhead = false;

  /** Where the tables grow. By vertex: 1 if its lanes and links are there. */
  loaded?: Uint8Array;
  /** The vertices that were visited without being loaded. What was worked out meanwhile is wrong. */
  readonly missed: number[] = [];
  /** Vertices from this one on stand for one job's own rows, and their numbers will be used again. */
  firstGuest = Infinity;
  /** Rises whenever rows come or go. */
  rowsVersion = 0;
  /** Rises whenever a value changes. */
  valuesVersion = 0;

  /** For tables that grow: what they have written to. */
  get bytes(): number {
    let bytes = this.vertexCount * (5 + 12 * this.lanes.size + 4 * this.links.size) + 21 * this.rowCount;
    for (const { records } of this.lanes.values()) bytes += 12 * records;
    for (const { owner, textBytes } of this.values.values())
      bytes += textBytes + 8 * (owner === 'edge' ? this.rowCount : this.vertexCount);
    return bytes;
  }

  /** For tables that grow: makes room for so many vertices and rows. */
  reserve(vertices: number, rows: number): void {
    if (vertices > this.positions.length || !this.loaded) {
      this.positions = extended(this.positions, vertices);
      const { length } = this.positions;
      this.loaded = extended(this.loaded ?? new Uint8Array(0), length);
      for (const lanes of this.lanes.values()) lanes.reserve(length);
      for (const link of this.links.values()) link.targets = extended(link.targets, length);
      for (const values of this.valuesOf(...OF_VERTICES)) values.reserve(length);
    }
    if (rows <= this.rows.length) return;
    this.rows = extended(this.rows, rows);
    this.isLink = extended(this.isLink, this.rows.length);
    this.rowTimes = extended(this.rowTimes, this.rows.length);
    this.ends = extended(this.ends, 2 * this.rows.length);
    for (const values of this.valuesOf('edge')) values.reserve(this.rows.length);
  }

  /** For tables that grow. Returns the row's number here. */
  addRow(row: number, source: number, target: number, time: number, isLink: boolean): number {
    this.reserve(0, this.rowCount + 1);
    this.rows[this.rowCount] = row;
    this.isLink[this.rowCount] = Number(isLink);
    this.rowTimes[this.rowCount] = time;
    this.ends[2 * this.rowCount] = source;
    this.ends[2 * this.rowCount + 1] = target;
    return this.rowCount++;
  }

  visit(vertex: number): void {
    if (this.loaded?.[vertex] === 0) this.missed.push(vertex);
  }

  askLanes(choice: LanesChoice, age: number): Lanes {
    const lanes = entry(this.lanes, JSON.stringify(choice), () => new Lanes(choice, this));
    lanes.age = Math.max(lanes.age, age);
    return lanes;
  }

  askLink(name: string, age: number): Link {
    const link = entry(this.links, name, () => ({ name, age, targets: new Uint32Array(0) }));
    link.age = Math.max(link.age, age);
    return link;
  }

  askValues(owner: Owner, name: string, type: ColumnType): Values {
    return entry(this.values, `${owner} ${name}`, () => new Values(owner, name, type));
  }

  valuesOf(...owners: Owner[]): Values[] {
    return [...this.values.values()].filter(({ owner }) => owners.includes(owner));
  }

  data(): TablesData {
    const { vertexCount, positions, rows, ends, rowTimes } = this;
    return {
      ...{ vertexCount, positions, rows, ends, rowTimes },
      lanes: Array.from(this.lanes.values(), ({ start, end, items, times }) => ({ start, end, items, times })),
      links: Array.from(this.links.values(), ({ targets }) => targets),
      values: Array.from(this.values.values(), ({ numbers, operands }) => ({ numbers, operands })),
    };
  }

  /** Takes the data of tables for which the same paths were bound. */
  adopt({ lanes, links, values, ...arrays }: TablesData): void {
    Object.assign(this, arrays);
    [...this.lanes.values()].forEach((each, i) => Object.assign(each, lanes[i]));
    [...this.links.values()].forEach((each, i) => Object.assign(each, { targets: links[i] }));
    [...this.values.values()].forEach((each, i) => Object.assign(each, values[i]));
  }
}

/** The map's value for a key, which is made if there is none. */
export function entry<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  if (!map.has(key)) map.set(key, make());
  return map.get(key)!;
}
