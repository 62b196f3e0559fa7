/* Loads what a bin's paths read, or for a few subgraphs of a large graph works their values out at once. */
import type { AheadData } from '../../extract/paths/aggregates/ahead.js';
import type { SharedTables } from '../../extract/paths/evaluator.js';
import { withKeptPaths } from '../../extract/paths/kept-paths.js';
import { type PathRoots, positionsOf } from '../../extract/paths/path-roots.js';
import { type Reader, VisitedPaths } from '../../extract/paths/visited-paths.js';
import { HANDED_ON, WholePaths } from '../../extract/paths/whole-paths.js';
import type { BinContents } from '../../extract/plan/plan-file.js';
import type { Operand } from '../../extract/query/expression/tree.js';
import type { PathShape } from '../../extract/query/path-query.js';
import { shared, viewOf } from '../../lib/base/arrays.js';
import { collectGarbage } from '../../lib/base/memory.js';
import { MB } from '../../lib/base/sizes.js';
import { ColumnBuilder } from '../../lib/columns/column-builder.js';
import { Column, isFixedWidth } from '../../lib/columns/column.js';
import type { Passing } from '../../lib/graph/filter-edges.js';
import type { Graph } from '../../lib/graph/graph.js';

/** Tables for the threads to read, with the roots as they are numbered there. */
export interface BinTables {
  shared: SharedTables;
  roots: Uint32Array;
  ahead?: AheadData[];
  /** Whether their memory is needed for the next bin. */
  makesWay: boolean;
}

/** By subgraph, and then by feature or by root and measure. */
export interface BinValues {
  numbers: Float64Array;
  /** The features that are not fixed-width. */
  operands: Operand[];
  measures: Operand[];
}

/** Smaller tables are left for V8 to collect in its own time. */
const LARGE_TABLES = 16 * MB;

export class PathLoader {
  /** Every bin of a plan that loads the whole graph reads the same. */
  private whole?: WholePaths;
  private hasLoaded = false;

  constructor(
    private readonly graph: Graph,
    private readonly paths: PathShape,
    private readonly bins: number,
    private readonly passing?: Passing,
  ) {}

  async rootsOf(contents: BinContents, count: number): Promise<PathRoots> {
    const joined = (name: string): Uint8Array => Buffer.concat([...contents.pieces(name)]);
    const own = this.paths.own!.map(({ name, type }, c): [string, Column] => {
      const builder = new ColumnBuilder(type, count);
      for (const piece of contents.pieces(`own/${c}`)) {
        const column = new Column(type, piece);
        for (let i = 0; i < column.length; i++) builder.pushFrom(column, i);
      }
      return [name, builder.finish()];
    });
    const cutoffs = viewOf(Float64Array, joined('before'));
    return {
      ...{ count, absent: contents.absent, own: new Map(own) },
      seeds: await positionsOf(this.graph, viewOf(Uint32Array, joined('roots'))),
      cutoffs: cutoffs.length > 0 ? cutoffs : undefined,
    };
  }

  async load(contents: BinContents, roots: PathRoots): Promise<BinTables | BinValues | undefined> {
    const { graph, passing } = this;
    const { query, loading } = this.paths;
    const { absent } = roots;
    if (!loading) return undefined;
    if (loading === 'visited') return this.workOut(roots);
    if (this.makesWay && this.hasLoaded) collectGarbage();
    this.hasLoaded = true;
    if (loading === 'slices' || absent.length > 0) {
      const slice =
        loading === 'slices'
          ? { ...contents.slice, roots: roots.seeds.filter((seed) => seed < graph.size) }
          : undefined;
      this.whole = undefined;
      return this.tablesOf(await WholePaths.load(graph, query, { slice, passing, absent }), roots);
    }
    const handed = HANDED_ON.get(graph);
    HANDED_ON.delete(graph);
    this.whole ??=
      handed?.key === JSON.stringify(query) && !passing
        ? handed.paths
        : await WholePaths.load(graph, query, { passing, absent });
    return this.tablesOf(this.whole, roots);
  }

  private get makesWay(): boolean {
    return this.bins > 1 && this.paths.room! > LARGE_TABLES;
  }

  private tablesOf(whole: WholePaths, roots: PathRoots): BinTables {
    const ahead = this.paths.looksAhead ? whole.evaluator.ahead.allocate(roots.count) : undefined;
    return { ...whole.forRoots(roots), ahead, makesWay: this.makesWay };
  }

  private async workOut(roots: PathRoots): Promise<BinValues> {
    const { graph, passing } = this;
    const { query, features = [], room = 0, isGiven, isCapped } = this.paths;
    const ends = query.start === 'roots' ? 1 : 2;
    const width = isCapped ? 0 : query.measures.length;
    const others = features.flatMap(({ type }, i) => (isFixedWidth(type) ? [] : [i]));
    const length = roots.count * features.length;
    // Shared memory is slow to make, and a job this small stays on one thread.
    const values: BinValues = {
      numbers: roots.count > 64 ? shared(Float64Array, length) : new Float64Array(length),
      operands: [],
      measures: [],
    };
    const read: Reader = (evaluator, subgraph) => {
      evaluator.evaluate();
      values.numbers.set(evaluator.numbers, subgraph * features.length);
      for (const i of others) values.operands[subgraph * features.length + i] = evaluator.operands[i];
      for (let end = 0; end < ends; end++)
        for (let i = 0; i < width; i++)
          values.measures[(subgraph * ends + end) * width + i] = evaluator.measure(i, end);
    };
    const follow = (paths: VisitedPaths): Promise<void> => paths.follow(graph, roots, { room, isGiven }, read);
    await (passing ? follow(new VisitedPaths(query, passing)) : withKeptPaths(graph, query, room, follow));
    return values;
  }
}
