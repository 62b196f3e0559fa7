import type { AbstractGraph } from 'graphology-types';
import type { Direction } from '../../lib/graph/directions.js';
import type { Value } from '../../lib/columns/column.js';

/** All of a subgraph's lists in two arrays: those of `v` are `targets` from `offsets[v]` to `offsets[v + 1]`. */
export interface Adjacency {
  readonly offsets: Uint32Array;
  readonly targets: Uint32Array;
}

/** Numbers, dates (as milliseconds) and booleans (as 0 and 1) are doubles, with NaN where a value is missing. */
export type EdgeColumn = Float64Array | (Value | undefined)[];

/** Edge rows as columns. Row `i` leads from `source[i]` to `target[i]`, as it was written, even if direction is ignored. */
export interface EdgeRows {
  readonly count: number;
  readonly source: Uint32Array;
  readonly target: Uint32Array;
  /** The query's time column. It needs `before` in the query, or `requires: { time: true }` in the program. */
  readonly time: Float64Array;
  /** `T` is the caller's word for the column's type, and is not checked. */
  column<T extends EdgeColumn = Float64Array>(name: string): T;
  /** One row's value, as `edgeAttr` would give it. */
  attr<T extends Value = Value>(row: number, name: string): T | undefined;
}

export interface EdgeRowsOptions {
  /** Only the rows that have this vertex as an end. */
  at?: number;
  /** Only the rows between these two: from the first to the second, when directed. Their `count` is quick even at a hub. */
  between?: readonly [number, number];
  /** With `time`, equal times keep input order, and rows without one are left out. Default: input. */
  order?: 'input' | 'time';
}

/**
 * A graph that holds a subgraph, and all the edges among its own vertices. Subgraphs that overlap may be given the same
 * object, so work on it can be kept in a WeakMap and done once. How far it reaches beyond a subgraph, and how it numbers
 * vertices, depends on memory. A result must depend on neither.
 */
export interface Region {
  readonly vertexCount: number;
  /** The number here of a vertex of the present subgraph. */
  vertexOf(v: number): number;
  /** Direction is ignored, and the lists are in any order. They last only until `run` returns. */
  adjacency(): Adjacency;
  /** As for a subgraph, but of a vertex of the region. */
  graphDegree(u: number): number;
}

/**
 * The graph around a subgraph's roots, read one vertex at a time, so that a program pays only for the lists that it asks
 * for. The query's filters, cutoff and `dropPairEdge` apply. A vertex's list is whole if it is fewer than `hops` from a
 * root. Farther out, it may lack vertices, and which it lacks depends on memory.
 *
 * Vertices have numbers of their own here, which rise in the order of the graph's input. Subgraphs are given the same
 * object for as long as they see the same vertices and edges, a pair's `dropsEdge` aside, so a program can keep what it has found.
 */
export interface Surroundings {
  /** Every vertex's number is below this. */
  readonly vertexCount: number;
  /** The roots of the present subgraph. */
  readonly roots: readonly number[];
  /** Whether `dropPairEdge` hides an edge between those roots, which other subgraphs see. */
  readonly dropsEdge: boolean;
  /** In any order. The array must not be altered, and lasts only until `run` returns. Default direction: both. */
  neighbors(u: number, direction?: Direction): Uint32Array;
  degree(u: number, direction?: Direction): number;
  /** Whether `v` is among `neighbors(u, direction)`. It is quick even if one is a hub. */
  areJoined(u: number, v: number, direction?: Direction): boolean;
  /** How many vertices are at most two hops from `u`, itself included, if that is known without reading any list. */
  withinTwoHops(u: number): number | undefined;
  id(u: number): string;
  attr<T extends Value = Value>(u: number, name: string): T | undefined;
}

/**
 * One subgraph: a simple graph on the vertices `0` to `vertexCount - 1`. The roots come first, and the rest follow in
 * the order of the graph's input. The object and its arrays are reused, so they last only until `run` returns.
 */
export interface Subgraph {
  readonly vertexCount: number;
  /** Arcs, when directed. */
  readonly edgeCount: number;
  /** Pairs of vertices that are joined, in either direction or both. */
  readonly undirectedEdgeCount: number;
  readonly directed: boolean;
  /** Whether the query's `fanout` left a neighbor out. */
  readonly truncated: boolean;
  /** The first root. A group has none, and reading this throws. */
  readonly root: number;
  /** One vertex, two for a pair, none for a group. */
  readonly roots: readonly number[];
  /** The names of the attributes that were loaded. */
  readonly vertexAttributes: readonly string[];
  readonly edgeAttributes: readonly string[];

  /** How many hops from the nearest root the vertex was reached. */
  hop(v: number): number;
  /** In either direction, each once, sorted. */
  neighbors(v: number): Uint32Array;
  outNeighbors(v: number): Uint32Array;
  inNeighbors(v: number): Uint32Array;
  degree(v: number): number;
  outDegree(v: number): number;
  inDegree(v: number): number;
  /**
   * The neighbors of `v` in the whole graph, after the query's filters, whether or not the subgraph holds them.
   * The program must say `requires: { graphDegrees: true }`.
   */
  graphDegree(v: number): number;
  /** When directed, whether there is an arc from `u` to `v`. */
  hasEdge(u: number, v: number): boolean;
  /** Every list at once, for programs that sweep the edges many times. Default direction: both. */
  adjacency(direction?: Direction): Adjacency;

  id(v: number): string;
  /** Undefined where the value is missing. `T` is the caller's word for the column's type, and is not checked. */
  attr<T extends Value = Value>(v: number, name: string): T | undefined;
  /** The value on the last row of the edge. */
  edgeAttr<T extends Value = Value>(u: number, v: number, name: string): T | undefined;
  /** The value on every row of the edge that passes the query's filter, in input order. */
  edgeAttrs<T extends Value = Value>(u: number, v: number, name: string): (T | undefined)[];
  /** Every row of the subgraph's edges that passes the query's filter, all at once. */
  edgeRows(options?: EdgeRowsOptions): EdgeRows;
  /** In a program with `rounds`: a value in the row that `v` had in the round before. Undefined if it had none. */
  previous<T = number>(v: number, column: string): T | undefined;
  /**
   * A total along a path from a root, such as `sum(out[within 7d].amount)`, at a cost that hubs do not change.
   * The program must list the expression in `requires: { measures }`. Default: the first root.
   */
  measure<T extends Value = number>(expression: string, root?: number): T | undefined;
  /** The values of the query's `features`. The program must say `requires: { features: true }`. */
  features(): Record<string, Value | undefined>;
  /** For work that neighboring subgraphs would all repeat. */
  region(): Region;
  /**
   * Subgraphs that are given the same object have the same edges between the same numbers, as those of a hub's leaves
   * often do. So work that reads no id and no attribute can be kept in a WeakMap.
   */
  structure(): object;
  /** For a program that reads only a small part of a large subgraph. It does not list the subgraph's vertices. */
  surroundings(): Surroundings;

  /** A copy, keyed by id and with the loaded attributes, that the program may alter and keep. */
  toGraphology(): AbstractGraph;
}
