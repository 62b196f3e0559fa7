/* Works a query's features and a program's measures out, for one subgraph at a time. */
import { isFixedWidth } from '../../lib/columns/column.js';
import { ALWAYS } from '../../lib/graph/schema.js';
import type { Operand } from '../query/expression/tree.js';
import type { AheadData } from './aggregates/ahead.js';
import { BoundPaths } from './bind/bound-paths.js';
import type { TablesData } from './tables/path-tables.js';
import { ValuesAhead } from './values-ahead.js';
import type { RingIndex } from './walk/ring-index.js';

/** Tables that were loaded whole, and what was made of them once for all threads. */
export interface SharedTables {
  tables: TablesData;
  rings: (RingIndex | undefined)[];
}

export class Evaluator extends BoundPaths {
  private readonly ends = this.query.start === 'roots' ? 1 : 2;
  readonly ahead = new ValuesAhead(this.whole.root.ahead!, this.single.root.ahead!, this.ends, this);
  private readonly readers = this.features.map(({ type, value }) => (isFixedWidth(type) ? value.number : undefined));
  private measured = -1;

  /** Call once the tables have been loaded whole. */
  share(): SharedTables {
    const { scene, tables } = this;
    scene.source = scene.target = -1;
    scene.cutoff = this.query.cutoff ?? Infinity;
    const shared = {
      tables: tables.data(),
      rings: this.rings.map((ring) => (ring.isUsed ? ring.makeIndex(tables.vertexCount) : undefined)),
    };
    this.adopt(shared);
    return shared;
  }

  adopt({ tables, rings }: SharedTables): void {
    this.tables.adopt(tables);
    this.rings.forEach((ring, i) => ring.useIndex(rings[i]));
    this.scene.epoch++;
  }

  /** `source` and `target` are the root twice, or a pair. `own` indexes the values that the query gives the subgraph. */
  show(source: number, target: number, cutoff: number, own: number): void {
    const { scene, passesFilter } = this;
    if (cutoff !== scene.cutoff) scene.epoch++;
    scene.cutoff = cutoff;
    scene.source = source;
    scene.target = target;
    scene.exempts = passesFilter !== undefined && !(passesFilter(source) && passesFilter(target));
    this.measured = -1;
    this.whole.root.ahead!.slot = this.ahead.isMade && !scene.exempts ? own : -1;
    if (this.query.start === 'roots') this.whole.root.origin.moveTo(source, source, this.timeOf(source));
    else this.whole.root.origin.moveTo(own, -1, ALWAYS);
  }

  /** Works out what it can for all the subgraphs of a bin. Gives that, if it holds whatever the root. Tables must be whole. */
  lookAhead(data: AheadData[], roots: Uint32Array, cutoffs: Float64Array): ValuesAhead | undefined {
    const { ends, timeOf } = this;
    const show = (subgraph: number, end?: number): void => {
      this.show(roots[ends * subgraph], roots[ends * subgraph + ends - 1], cutoffs[subgraph], subgraph);
      if (end !== undefined) this.moveTo(end);
    };
    this.ahead.make(data, { roots, cutoffs, timeOf, show });
    return this.passesFilter ? undefined : this.ahead;
  }

  /** For a root that stands in for a stored vertex: no path reaches that one either. */
  replaces(stored: number): void {
    const { origin } = this.whole.root;
    origin.moveTo(origin.item, stored, this.timeOf(stored));
  }

  evaluate(): void {
    const { readers, numbers } = this;
    const { origin, ahead } = this.whole.root;
    const { item } = origin;
    const left =
      ahead!.slot >= 0 && this.ahead.copyFeatures(ahead!.slot, numbers) ? this.ahead.otherFeatures : undefined;
    for (let k = 0; k < (left ?? readers).length; k++) {
      const i = left ? left[k] : k;
      const reader = readers[i];
      if (reader) numbers[i] = reader(item);
      else this.operands[i] = this.features[i].value.read(item);
    }
  }

  /** One feature alone. Those before it must have been worked out. */
  evaluateOne(index: number): void {
    const { value, type } = this.features[index];
    if (isFixedWidth(type)) this.numbers[index] = value.number(this.whole.root.origin.item);
    else this.operands[index] = value.read(this.whole.root.origin.item);
  }

  /** `end` is 1 for a pair's target. */
  measure(index: number, end: number): Operand {
    const { slot } = this.whole.root.ahead!;
    const ahead = this.single.root.ahead!;
    const { value } = this.measures[index];
    ahead.slot = slot < 0 ? -1 : this.ends * slot + end;
    return value.read(this.moveTo(end));
  }

  /** Visits what each step of the query's `follow` reaches, path by path. A vertex may come more than once. */
  follow(visit: (vertex: number) => void): void {
    for (const { reach, isOfRows } of this.followed) {
      const { items, length } = reach.list();
      for (let i = 0; i < length; i++) visit(isOfRows ? this.tables.ends[items[i] ^ 1] : items[i]);
    }
  }

  /** Starts the measures' paths at one end, and returns that. */
  private moveTo(end: number): number {
    const vertex = end === 0 ? this.scene.source : this.scene.target;
    if (this.measured !== vertex) this.single.root.origin.moveTo(vertex, vertex, this.timeOf(vertex));
    this.measured = vertex;
    return vertex;
  }
}
