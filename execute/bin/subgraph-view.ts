import type { AbstractGraph } from 'graphology-types';
import { lowerBound } from '../../lib/base/arrays.js';
import type { Value } from '../../lib/columns/column.js';
import { type Direction, FOLLOW } from '../../lib/graph/directions.js';
import { BOTH, IN, OUT } from '../../lib/graph/graph.js';
import { notListed } from '../program/not-loaded.js';
import type { Adjacency, EdgeRows, EdgeRowsOptions, Region, Subgraph, Surroundings } from '../program/subgraph.js';
import type { BinAttributes } from './bin-attributes.js';
import { followedHops } from './followed-hops.js';
import type { ListPlace, LocalLists } from './local-lists.js';
import type { Members } from './members.js';
import { BinRegion, regionOf } from './region.js';
import { SubgraphCounts } from './subgraph-counts.js';
import type { SubgraphPaths } from './subgraph-paths.js';
import { SubgraphRows } from './subgraph-rows.js';
import { SurroundingsSource } from './surroundings.js';
import { toGraphology } from './to-graphology.js';
import type { Workspace } from './workspace.js';

const ROOTS = [[], [0], [0, 1], [0, 0]].map((roots) => Object.freeze(roots));
const ALL_ROWS: EdgeRowsOptions = {};

/** Points a view at one of its bin's subgraphs. A symbol, so that programs do not meet it. */
export const SHOW = Symbol('show');
/** Narrows it to one end of that pair. */
export const SHOW_END = Symbol('show end');

/**
 * The Subgraph that programs see. Finding its members, numbering them, counting edges, building
 * adjacency lists and collecting rows each wait for the first call that needs them.
 */
export class SubgraphView implements Subgraph {
  readonly #members: Members;
  readonly #attributes: BinAttributes;
  readonly #lists: LocalLists;
  readonly #workspace: Workspace;
  readonly #rows: SubgraphRows;
  readonly #paths?: SubgraphPaths;
  readonly #counts: SubgraphCounts;
  readonly #neighborsOf = (v: number): Uint32Array => this.neighbors(v);
  #binRegion?: Region | null;
  #source?: SurroundingsSource;
  #surroundings?: Surroundings;
  #followedHops?: Int32Array;
  #isBuilt = false;

  constructor(members: Members, attributes: BinAttributes, workspace: Workspace, paths?: SubgraphPaths) {
    this.#members = members;
    this.#attributes = attributes;
    this.#lists = workspace.lists;
    this.#workspace = workspace;
    this.#rows = new SubgraphRows(members, workspace);
    this.#paths = paths;
    this.#counts = new SubgraphCounts(members);
    Object.freeze(this);
  }

  [SHOW](subgraph: number): void {
    this.#reset();
    this.#members.show(subgraph);
    this.#paths?.show(subgraph);
  }

  [SHOW_END](end: number): void {
    this.#reset();
    this.#members.showEnd(end);
    this.#paths?.showEnd();
  }

  get vertexCount(): number {
    return this.#counts.vertices;
  }

  get edgeCount(): number {
    return this.#counts.edges().arcs;
  }

  get undirectedEdgeCount(): number {
    return this.#counts.edges().pairs;
  }

  get directed(): boolean {
    return this.#members.bin.directed;
  }

  get truncated(): boolean {
    return this.#members.truncated;
  }

  get root(): number {
    if (this.#members.rootCount > 0) return 0;
    throw new RangeError('A group has no root. Use a query with "roots", not "groupBy".');
  }

  get roots(): readonly number[] {
    const { rootCount, bin } = this.#members;
    return ROOTS[rootCount === 1 && bin.shape.kind === 'pairs' && !bin.shape.eachEnd ? 3 : rootCount];
  }

  get vertexAttributes(): readonly string[] {
    return this.#attributes.columns.names;
  }

  get edgeAttributes(): readonly string[] {
    return this.#rows.columns.names;
  }

  hop(v: number): number {
    if (!this.#members.bin.shape.follow) return this.#members.hop(v);
    this.#members.check(v);
    return (this.#followedHops ??= followedHops(this))[v];
  }

  neighbors(v: number): Uint32Array {
    return this.#counts.isStar && this.#isRoot(v) ? this.#spokes(v) : this.#list(v, BOTH);
  }

  outNeighbors(v: number): Uint32Array {
    return this.directed ? this.#list(v, OUT) : this.neighbors(v);
  }

  inNeighbors(v: number): Uint32Array {
    return this.directed ? this.#list(v, IN) : this.neighbors(v);
  }

  degree(v: number): number {
    return v === 0 && this.#counts.isStar && this.#members.rootCount === 1
      ? this.vertexCount - 1
      : this.#length(v, BOTH);
  }

  outDegree(v: number): number {
    return this.directed ? this.#length(v, OUT) : this.degree(v);
  }

  inDegree(v: number): number {
    return this.directed ? this.#length(v, IN) : this.degree(v);
  }

  graphDegree(v: number): number {
    return this.#counts.graphDegree(v);
  }

  hasEdge(u: number, v: number): boolean {
    this.#members.check(u);
    this.#members.check(v);
    const { offsets, targets } = this.#place(OUT);
    const { words } = this.#lists.arena;
    const end = targets + words[offsets + u + 1];
    const at = lowerBound(words, v, targets + words[offsets + u], end);
    return at < end && words[at] === v;
  }

  adjacency(direction: Direction = 'both'): Adjacency {
    if (!Object.hasOwn(FOLLOW, direction)) throw new RangeError(`"${direction}" is not both, out or in.`);
    const { offsets, targets } = this.#place(FOLLOW[direction]);
    const { words } = this.#lists.arena;
    return {
      offsets: words.subarray(offsets, offsets + this.vertexCount + 1),
      targets: words.subarray(targets, targets + words[offsets + this.vertexCount]),
    };
  }

  id(v: number): string {
    return this.#attributes.id(this.#counts.twins?.inBin(v) ?? this.#members.inBin(v));
  }

  attr<T extends Value = Value>(v: number, name: string): T | undefined {
    return this.#attributes.value(this.#members.inBin(v), name, this.#members.cutoff) as T | undefined;
  }

  previous<T = number>(v: number, column: string): T | undefined {
    return this.#attributes.previous(this.#members.inBin(v), column) as T | undefined;
  }

  edgeAttr<T extends Value = Value>(u: number, v: number, name: string): T | undefined {
    const values = this.edgeAttrs<T>(u, v, name);
    return values.length > 0 ? values[values.length - 1] : undefined;
  }

  edgeAttrs<T extends Value = Value>(u: number, v: number, name: string): (T | undefined)[] {
    return this.#rows.values(u, v, name) as (T | undefined)[];
  }

  edgeRows(options = ALL_ROWS): EdgeRows {
    if (typeof options !== 'object') throw new TypeError(`edgeRows() takes options, such as { at: ${options} }.`);
    return this.#rows.list(options, this.#neighborsOf);
  }

  measure<T extends Value = number>(expression: string, root = 0): T | undefined {
    if (!this.#paths) throw notListed(expression);
    return this.#paths.measure(this, expression, root) as T | undefined;
  }

  features(): Record<string, Value | undefined> {
    if (this.#paths?.hasFeatures) return this.#paths.features();
    throw new RangeError(
      'features() needs "requires: { features: true }" in the program, and a query of roots or pairs.',
    );
  }

  region(): Region {
    if (this.#binRegion === undefined) this.#binRegion = BinRegion.of(this.#members, this.#workspace);
    return this.#binRegion && !this.roots.some((root) => this.#members.isExcluded(this.#members.inBin(root)))
      ? this.#binRegion
      : regionOf(this);
  }

  structure(): object {
    const { edgeRows, shape } = this.#members.bin;
    // Roots with the same neighbors can differ in their rows, and in the degrees that the whole graph gives them.
    return (!edgeRows && !shape.graphDegrees && this.#counts.twins?.structure()) || {};
  }

  surroundings(): Surroundings {
    this.#source ??= new SurroundingsSource(this.#members, this.#attributes, this.#workspace, this.#counts.hubs);
    return (this.#surroundings ??= this.#source.show(this.roots));
  }

  toGraphology(): AbstractGraph {
    return toGraphology(this);
  }

  #reset(): void {
    this.#counts.reset();
    this.#isBuilt = false;
    this.#surroundings = this.#followedHops = undefined;
    this.#rows.reset();
  }

  #isRoot(v: number): boolean {
    return (v === 0 || v === 1) && v < this.#members.rootCount;
  }

  #place(direction: number): ListPlace {
    if (!this.#isBuilt) {
      const members = this.#members;
      members.order();
      this.#lists.build(members.kernel, members.words, members.scratch, members.bin, members.count);
      this.#isBuilt = true;
    }
    return this.#lists.place(direction);
  }

  #list(v: number, direction: number): Uint32Array {
    this.#members.check(v);
    const { offsets, targets } = this.#place(direction);
    const { words, buffer } = this.#lists.arena;
    const from = words[offsets + v];
    return new Uint32Array(buffer, 4 * (targets + from), words[offsets + v + 1] - from);
  }

  #length(v: number, direction: number): number {
    if (!this.#isBuilt && this.#members.hasInnerRoots && this.#isRoot(v)) return this.#counts.rootDegree(v, direction);
    this.#members.check(v);
    const { offsets } = this.#place(direction);
    const { words } = this.#lists.arena;
    return words[offsets + v + 1] - words[offsets + v];
  }

  #spokes(root: number): Uint32Array {
    const { count, rootCount } = this.#members;
    const length = this.degree(root);
    const spokes = this.#workspace.rootLists[root].uint32(length);
    for (let i = 0; i < length; i++) spokes[i] = count - length + i;
    if (length > count - rootCount) spokes[0] = 1 - root;
    return spokes;
  }
}
