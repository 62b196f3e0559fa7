/*
 * Fills tables one visited vertex at a time, from the adjacency lists. A vertex is given its values when a row first
 * names it, and its lanes and links when a path first stands at it. Rows that a store gains later are added to the
 * vertices that are there, so the running totals of a hub are extended and not made again.
 */
import { pick, sortedOrder } from '../../../lib/base/arrays.js';
import type { Passing } from '../../../lib/graph/filter-edges.js';
import type { Graph } from '../../../lib/graph/graph.js';
import type { GraphTypes } from '../../query/path-query.js';
import { NumberMap } from './number-map.js';
import type { PathTables } from './path-tables.js';
import { readValues } from './read-values.js';
import { type RowKind, RowKinds, UNWANTED } from './row-kinds.js';
import { rowsAt } from './rows-at.js';
import { type RowBatch, kindsOf, scanRows } from './scan-rows.js';
import { OF_VERTICES } from './values.js';

export class TableGrower {
  readonly sorter: RowKinds;
  /** By position, and by the graph's number of a row. */
  private readonly vertices = new NumberMap();
  private readonly rows = new NumberMap();
  /** The vertices and rows before these have their values. */
  private described = { vertices: 0, rows: 0 };
  /** Tables that were loaded whole hold every vertex, by its position. */
  private isWhole = false;

  constructor(
    readonly tables: PathTables,
    types: GraphTypes,
    private readonly passing?: Passing,
  ) {
    this.sorter = new RowKinds(tables, types);
    tables.reserve(1, 0);
  }

  get bytes(): number {
    return this.tables.bytes + this.vertices.bytes + this.rows.bytes;
  }

  /** Call this if the tables were loaded whole before the grower was made. */
  holdAll(): void {
    const { tables } = this;
    this.isWhole = true;
    this.described = { vertices: tables.vertexCount, rows: tables.rowCount };
    tables.reserve(tables.vertexCount + 1, 0);
    tables.loaded!.fill(1, 0, tables.vertexCount);
  }

  /** The tables' number for a position, or -1. */
  find(position: number): number {
    if (!this.isWhole) return this.vertices.get(position);
    return position < this.tables.vertexCount ? position : -1;
  }

  /** The same, but a new one gets a number. Its values come with `describe`. */
  number(position: number): number {
    const { tables } = this;
    const known = this.find(position);
    if (known >= 0) return known;
    const vertex = this.isWhole ? position : tables.vertexCount;
    tables.reserve(vertex + 1, 0);
    for (; tables.vertexCount <= vertex; tables.vertexCount++) {
      tables.positions[tables.vertexCount] = this.isWhole ? tables.vertexCount : position;
      tables.loaded![tables.vertexCount] = Number(this.isWhole);
    }
    if (!this.isWhole) this.vertices.set(position, vertex);
    return vertex;
  }

  /** Reads the values of the vertices and rows that have been numbered since the last call. */
  async describe(graph: Graph): Promise<void> {
    const { tables, described } = this;
    this.described = { vertices: tables.vertexCount, rows: tables.rowCount };
    for (const [owners, indexes, first] of [
      [OF_VERTICES, tables.positions.subarray(described.vertices, tables.vertexCount), described.vertices],
      [['edge'], tables.rows.subarray(described.rows, tables.rowCount), described.rows],
    ] as const) {
      if (indexes.length === 0) continue;
      const order = sortedOrder(indexes);
      const [sorted, places] = [pick(indexes, order), order.map((i) => first + i)];
      for (const values of tables.valuesOf(...owners)) await readValues(graph, values, sorted, places);
    }
  }

  /** Gives these vertices their lanes and links. */
  async load(graph: Graph, wanted: Iterable<number>): Promise<void> {
    const { tables } = this;
    const loading = new Set(wanted);
    const batch = await rowsAt(
      graph,
      Uint32Array.from(loading, (vertex) => tables.positions[vertex]),
    );
    await this.add(graph, batch, (vertex) => loading.has(vertex), false);
    for (const vertex of loading) {
      for (const lanes of tables.lanes.values()) lanes.sort(vertex);
      tables.loaded![vertex] = 1;
    }
  }

  /** Takes in the graph's rows from `from` on. */
  async extend(graph: Graph, from: number): Promise<void> {
    const { tables } = this;
    if (this.isWhole && graph.size > 0) this.number(graph.size - 1);
    for await (const batch of scanRows(graph, [from, graph.rowLimit]))
      await this.add(graph, batch, (vertex) => tables.loaded![vertex] === 1, true);
    await this.describe(graph);
  }

  /** Reads again the values of some positions, which rise. Totals are outdated only if one has changed. */
  async refresh(graph: Graph, positions: Uint32Array): Promise<void> {
    const { tables } = this;
    const held = positions.filter((position) => this.find(position) >= 0);
    const places = held.map((position) => this.find(position));
    for (const values of held.length > 0 ? tables.valuesOf('vertex', 'degree') : []) {
      const before = Float64Array.from(places, (place) => values.numbers[place]);
      await readValues(graph, values, held, places);
      if (places.some((place, i) => !Object.is(before[i], values.numbers[place]))) tables.valuesVersion++;
    }
  }

  /** Brings in line with the graph the rows between some pairs of positions. */
  async rejoin(graph: Graph, pairs: readonly (readonly [number, number])[]): Promise<void> {
    const { tables } = this;
    const others = new Map<number, Set<number>>();
    for (const pair of pairs) {
      const [a, b] = pair.map((position) => this.find(position));
      if (a < 0 || b < 0) continue;
      for (const [vertex, other] of [
        [a, b],
        [b, a],
      ]) {
        if (tables.loaded![vertex]) others.set(vertex, (others.get(vertex) ?? new Set()).add(other));
      }
    }
    for (const [vertex, cut] of others) this.cut(vertex, cut);
    const ends = Uint32Array.from(pairs.flat());
    const vertices = pick(await graph.array('vertex', ends), ends);
    const degrees = await graph.array('degree', vertices);
    // A pair's rows are in the lists of both its ends, and the shorter is read.
    const smaller = pairs.map((pair, i) => pair[Number(degrees[vertices[2 * i + 1]] < degrees[vertices[2 * i]])]);
    const batch = await rowsAt(graph, Uint32Array.from(new Set(smaller)));
    await this.add(graph, batch, (vertex, other) => others.get(vertex)?.has(other) ?? false, true);
  }

  /** Forgets the rows of removed vertices. `neighbors` holds all that they had. Both are positions. */
  remove(positions: Uint32Array, neighbors: Uint32Array): void {
    const { tables } = this;
    const gone = new Set(Array.from(positions, (position) => this.find(position)));
    for (const vertex of Array.from(neighbors, (position) => this.find(position)))
      if (vertex >= 0) this.cut(vertex, gone);
    tables.rowsVersion++;
  }

  /** Takes from a vertex its rows to some others. */
  private cut(vertex: number, others: ReadonlySet<number>): void {
    const { tables } = this;
    for (const link of tables.links.values()) if (others.has(link.targets[vertex] - 1)) link.targets[vertex] = 0;
    for (const lanes of tables.lanes.values())
      lanes.thin(vertex, (item) => !others.has(lanes.choice.holds === 'rows' ? tables.ends[item ^ 1] : item));
  }

  /** Enters each row at those of its ends that `takes` it. Such an end has a number already. */
  private async add(
    graph: Graph,
    batch: RowBatch,
    takes: (vertex: number, other: number) => boolean,
    inOrder: boolean,
  ) {
    const { tables, sorter } = this;
    const { rows, ends } = batch;
    const kinds = await kindsOf(graph, sorter, batch, this.passing);
    const times = await sorter.timesOf(graph, rows);
    for (let i = 0; i < rows.length; i++) {
      if (kinds[i] === UNWANTED) continue;
      for (let side = 0; side < 2; side++) {
        const vertex = this.find(ends[2 * i + side]);
        if (vertex >= 0 && takes(vertex, this.find(ends[2 * i + 1 - side])))
          this.enter(
            sorter.kinds[kinds[i]],
            { row: rows[i], time: times[i], side, vertex, other: ends[2 * i + 1 - side] },
            inOrder,
          );
      }
    }
    tables.rowsVersion++;
    await this.describe(graph);
  }

  /** `other` is a position. */
  private enter(
    kind: RowKind,
    at: Record<'row' | 'time' | 'side' | 'vertex' | 'other', number>,
    inOrder: boolean,
  ): void {
    const { tables } = this;
    const { row, time, side, vertex } = at;
    if (kind.link && side === 0) {
      const target = this.number(at.other);
      kind.link.targets[vertex] = target + 1;
    }
    for (const lanes of kind.lanes) {
      if (!lanes.sides.includes(side)) continue;
      let item = this.number(at.other);
      if (lanes.choice.holds === 'rows') {
        if (this.rows.get(row) < 0)
          this.rows.set(row, tables.addRow(row, side ? item : vertex, side ? vertex : item, time, kind.isLink));
        item = 2 * this.rows.get(row) + side;
      }
      if (inOrder) lanes.insert(vertex, item, time);
      else lanes.append(vertex, item, time);
    }
  }
}
