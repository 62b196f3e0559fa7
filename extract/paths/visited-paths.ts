/*
 * Follows paths for a few roots of a large graph. It works on what is loaded, notes the vertices that it lacked, loads
 * those, and starts again. So it reads only what the paths come to, after their filters, and the next job finds it there.
 */
import { pick } from '../../lib/base/arrays.js';
import { InputError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { formatSize } from '../../lib/base/sizes.js';
import type { Passing } from '../../lib/graph/filter-edges.js';
import type { Graph } from '../../lib/graph/graph.js';
import { type PathQuery, linkColumn } from '../query/path-query.js';
import { Evaluator } from './evaluator.js';
import { Guests } from './guests.js';
import type { PathRoots } from './path-roots.js';
import { wholeBytes } from './sizes.js';
import { loadWhole } from './tables/load-whole.js';
import { roomy } from './tables/roomy.js';
import { TableGrower } from './tables/table-grower.js';

/** More would be worked out more often in vain, and fewer would read the same blocks more often. */
const ROOTS_AT_ONCE = 2048;

/** Reads what the evaluator has been shown. It may be called again for a subgraph, and only the last call counts. */
export type Reader = (evaluator: Evaluator, subgraph: number) => void;

export class VisitedPaths {
  evaluator!: Evaluator;
  grower!: TableGrower;
  /** The time that has gone into loading. */
  milliseconds = 0;
  isWhole = false;

  constructor(
    private readonly query: PathQuery,
    private readonly passing?: Passing,
  ) {
    this.reset();
  }

  reset(): void {
    this.evaluator = new Evaluator(this.query);
    this.grower = new TableGrower(this.evaluator.tables, this.query.graph, this.passing);
    this.milliseconds = 0;
    this.isWhole = false;
  }

  /** Replaces the tables with ones that hold every row, if `room` would leave those as much again to grow. */
  async loadAll(graph: Graph, room: number): Promise<void> {
    const { query, passing, grower } = this;
    if (this.isWhole || 2 * wholeBytes(grower.tables, graph, grower.sorter.kinds) >= room) return;
    const evaluator = new Evaluator(query);
    await loadWhole(evaluator.tables, { graph, query, passing, absent: [], allocate: roomy });
    this.evaluator = evaluator;
    this.grower = new TableGrower(evaluator.tables, query.graph, passing);
    this.grower.holdAll();
    this.isWhole = true;
  }

  /** The tables are emptied whenever they outgrow `room`. */
  async follow(graph: Graph, roots: PathRoots, { room, isGiven }: { room: number; isGiven: boolean }, read: Reader) {
    for (let from = 0, most = ROOTS_AT_ONCE; from < roots.count;) {
      const to = Math.min(roots.count, from + most);
      const wasEmpty = this.evaluator.tables.vertexCount === 0;
      if (await this.followSome(graph, { roots, from, to, room, isGiven }, read)) {
        from = to;
        continue;
      }
      const { bytes } = this.grower;
      this.reset();
      if (wasEmpty && to - from === 1) {
        throw new InputError(
          `The paths of one root need at least ${formatSize(bytes)}, but there is room for ${formatSize(room)}. Raise ${flagOf('memory')}, or narrow a step with such as [last 100].`,
          { code: 'oversized' },
        );
      }
      if (wasEmpty) most = Math.ceil((to - from) / 4);
    }
  }

  /** Says whether there was room. */
  private async followSome(graph: Graph, job: Some, read: Reader): Promise<boolean> {
    const { evaluator, grower, query } = this;
    const { tables, scene } = evaluator;
    const { roots, from, to } = job;
    const width = query.start === 'roots' ? 1 : 2;
    const seeds = roots.seeds.subarray(width * from, width * to);
    const numbers = Int32Array.from(seeds, (seed) => (seed < graph.size ? grower.number(seed) : -1));
    const named = job.isGiven ? await this.findNamed(graph, job) : undefined;
    await grower.describe(graph);
    for (const values of tables.valuesOf('own')) {
      values.reserve(to - from);
      for (let i = from; i < to; i++) values.numbers[i - from] = values.numberOf(roots.own.get(values.name)!, i);
    }
    for (let left = Array.from({ length: to - from }, (_, i) => i); left.length > 0;) {
      const guests = new Guests(tables, grower.sorter, query.graph.schema);
      const vertexOf = (id: string): number => named?.get(id) ?? guests.bare(id);
      const idOf = (k: number): string => roots.absent[seeds[k] - graph.size];
      const rootOf = (k: number): number => {
        if (numbers[k] >= 0) return numbers[k];
        if (!named) return guests.bare(idOf(k));
        const links = linksOf(query, roots, from + k).map(([name, id]): [string, number] => [name, vertexOf(id)]);
        return guests.row(idOf(k), named.get(idOf(k)) ?? -1, (name) => roots.own.get(name), from + k, links);
      };
      scene.epoch++;
      try {
        left = left.filter((i) => {
          const missed = tables.missed.length;
          const source = rootOf(width * i);
          evaluator.show(
            source,
            width === 1 ? source : rootOf(2 * i + 1),
            roots.cutoffs?.[from + i] ?? query.cutoff ?? Infinity,
            i,
          );
          if (named?.has(idOf(i))) evaluator.replaces(named.get(idOf(i))!);
          read(evaluator, from + i);
          if (tables.missed.length === missed) return false;
          // What was remembered meanwhile lacks rows, and must not serve the next root.
          scene.epoch++;
          tables.rowsVersion++;
          return true;
        });
      } finally {
        guests.leave();
      }
      if (left.length === 0) break;
      const started = performance.now();
      await grower.load(graph, tables.missed.splice(0));
      this.milliseconds += performance.now() - started;
      if (grower.bytes > job.room) return false;
    }
    return true;
  }

  /** The vertices that the graph has for the given rows' own ids, and for those that their links name. */
  private async findNamed(graph: Graph, { roots, from, to }: Some): Promise<Map<string, number>> {
    const ids = new Set<string>();
    for (let i = from; i < to; i++) {
      ids.add(roots.absent[roots.seeds[i] - graph.size]);
      for (const [, id] of linksOf(this.query, roots, i)) ids.add(id);
    }
    const listed = [...ids];
    const found = await graph.find(listed);
    const vertices = Uint32Array.from(found.filter((vertex) => vertex >= 0));
    const positions = pick(await graph.array('position', vertices), vertices);
    return new Map(listed.filter((_, i) => found[i] >= 0).map((id, i) => [id, this.grower.number(positions[i])]));
  }
}

interface Some {
  roots: PathRoots;
  from: number;
  to: number;
  room: number;
  isGiven: boolean;
}

/** Each link of a given row that is not empty, with the id that it names. */
function linksOf({ graph, rootType }: PathQuery, { own }: PathRoots, row: number): [name: string, id: string][] {
  return Object.keys(graph.schema!.vertices[rootType!].links).flatMap((name): [string, string][] => {
    const id = own.get(linkColumn(name))!.get(row);
    return id === undefined ? [] : [[name, id as string]];
  });
}
