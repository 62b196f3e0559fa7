/* A query's features and a program's measures, bound to one set of tables and worked out for one subgraph at a time. */
import { InputError } from '../../lib/base/errors.js';
import { quoted } from '../../lib/base/quoted.js';
import { type ColumnType, isFixedWidth } from '../../lib/columns/column.js';
import { ALWAYS } from '../../lib/graph/schema.js';
import { parseFeature, parsePath } from '../query/expression/parse-feature.js';
import { type Place, placeNamed } from '../query/expression/place.js';
import type { Operand } from '../query/expression/tree.js';
import type { Feature, PathPlaces, PathQuery } from '../query/path-query.js';
import type { AheadData } from './aggregates/ahead.js';
import { isTimed, timeReader } from './bind/bind-attribute.js';
import { Guards } from './bind/bind-guards.js';
import type { BoundStep } from './bind/bind-step.js';
import { Binder } from './bind/binder.js';
import { type Context, type Value, codedValue, lengthOf, numberValue, requireCutoff } from './bind/binding.js';
import { StepMaker } from './bind/make-steps.js';
import { PathTables, type TablesData } from './tables/path-tables.js';
import { type Scope, vertexScope } from './tables/scope.js';
import type { Reach } from './walk/reach.js';
import type { RingIndex } from './walk/ring-index.js';
import { type NumberReader, Scene, type Test, Uses } from './walk/scene.js';

export interface Column {
  name: string;
  type: ColumnType;
  isWhole?: boolean;
  value: Value;
  /** Those of its paths, nested ones included. */
  steps: BoundStep[];
}

/** Tables that were loaded whole, and what was made of them once for all threads. */
export interface SharedTables {
  tables: TablesData;
  rings: (RingIndex | undefined)[];
}

export class Evaluator {
  readonly scene = new Scene();
  readonly tables = new PathTables();
  readonly features: Column[] = [];
  readonly measures: Column[] = [];
  /** By feature, after `evaluate`: its value if that is fixed-width, with NaN for none; and else in `operands`. */
  numbers = new Float64Array(0);
  readonly operands: Operand[] = [];

  /** For the subgraph's root or pair, and for one vertex of it. */
  private readonly whole: Binder;
  private readonly single: Binder;
  private readonly followed: { reach: Reach; isOfRows: boolean }[] = [];
  private readonly readers: (NumberReader | undefined)[];
  /** By column that is worked out ahead: its feature, or -1. And the features that have none. */
  private readonly columnsAhead: Int32Array;
  private readonly notAhead: number[];
  private readonly measuresAhead: Int32Array;
  private isAhead = false;
  private readonly ends: number;
  private readonly timeOf: NumberReader;
  private readonly passesFilter?: Test;
  private measured = -1;

  /** Refuses paths that do not fit the graph's types. */
  constructor(
    readonly query: PathQuery,
    places?: PathPlaces,
  ) {
    const { scene, tables } = this;
    const { graph, rootType, cutoffs, start } = query;
    const guards = new Guards({ query, scene, tables });
    const maker = new StepMaker({ query, scene, tables }, guards);
    const vertices = vertexScope(graph.schema, rootType === undefined ? undefined : [rootType]);
    const roots: Scope = cutoffs === 'own' && vertices.subject === 'vertex' ? { ...vertices, age: 0 } : vertices;
    this.whole = new Binder(maker, start === 'roots' ? roots : { subject: 'pair' });
    this.single = new Binder(maker, roots);
    this.timeOf = timeReader(this.whole, roots);
    this.passesFilter = guards.filter?.passes;
    tables.readsAhead ||= cutoffs !== 'own' && isTimed(query, roots);

    query.features.forEach((feature, i) => this.addFeature(feature, places?.features[i] ?? placeNamed(feature.name)));
    this.numbers = new Float64Array(this.features.length);
    this.readers = this.features.map(({ type, value }) => (isFixedWidth(type) ? value.number : undefined));
    this.columnsAhead = Int32Array.from({ length: this.whole.root.ahead!.width }, (_, column) =>
      this.features.findIndex(({ value }) => value.ahead === column),
    );
    this.notAhead = [...this.features.keys()].filter((i) => !this.columnsAhead.includes(i));
    this.ends = start === 'roots' ? 1 : 2;
    for (const text of query.measures) {
      const empty: Column = { name: text, type: 'number', value: numberValue('number', () => NaN), steps: [] };
      const where = { place: placeNamed(quoted(text)), every: {} };
      this.measures.push(query.empty?.includes(text) ? empty : bindColumn(this.single, text, text, where));
    }
    this.measuresAhead = Int32Array.from(this.measures, ({ value }) => value.ahead ?? -1);
    query.follow?.forEach((text, i) => this.addFollowed(text, places?.follow[i] ?? placeNamed('follow')));
  }

  /** Whether some function reads all that a step reaches, so that its cost depends on the data. */
  get lists(): boolean {
    return this.whole.root.listings + this.single.root.listings + this.whole.nested + this.single.nested > 0;
  }

  get hasRings(): boolean {
    return this.rings.some(({ isUsed }) => isUsed);
  }

  get warnings(): string[] {
    return [...this.whole.warnings, ...this.single.warnings];
  }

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
    this.whole.root.ahead!.slot = this.isAhead && !scene.exempts ? own : -1;
    if (this.query.start === 'roots') this.whole.root.origin.moveTo(source, source, this.timeOf(source));
    else this.whole.root.origin.moveTo(own, -1, ALWAYS);
  }

  /** For each subgraph. It is 0 if nothing can be worked out ahead. */
  bytesAhead(threads: number): number {
    return this.whole.root.ahead!.bytesPerStart(threads) + this.ends * this.single.root.ahead!.bytesPerStart(threads);
  }

  /** The memory that `lookAhead` needs for so many subgraphs. */
  allocateAhead(count: number, earlier?: AheadData[]): AheadData[] {
    return [
      this.whole.root.ahead!.allocate(count, earlier?.[0]),
      this.single.root.ahead!.allocate(this.ends * count, earlier?.[1]),
    ];
  }

  /** Works out what it can for all the subgraphs of a bin. `roots` has each root, or each pair's ends. Tables must be whole. */
  lookAhead(data: AheadData[], roots: Uint32Array, cutoffs: Float64Array): void {
    const { ends, timeOf } = this;
    const show = (subgraph: number): void =>
      this.show(roots[ends * subgraph], roots[ends * subgraph + ends - 1], cutoffs[subgraph], subgraph);
    this.whole.root.ahead!.work(data[0], { cutoffs, timeOf, show, vertices: ends === 1 ? roots : undefined });
    const single = this.single.root.ahead!;
    if (single.width > 0) {
      const showEnd = (slot: number): void => {
        show(Math.floor(slot / ends));
        this.moveTo(slot % ends);
      };
      const ofEnds = ends === 1 ? cutoffs : twice(cutoffs);
      single.work(data[1], { cutoffs: ofEnds, timeOf, show: showEnd, vertices: roots });
    }
    this.isAhead = true;
  }

  /** All the features of a subgraph that is not shown. Says whether they had been worked out ahead. */
  featuresAhead(subgraph: number, into: Float64Array): boolean {
    const isAll = this.isAhead && this.notAhead.length === 0 && !this.passesFilter;
    return isAll && this.whole.root.ahead!.copy(subgraph, this.columnsAhead, into);
  }

  /** The same for one measure, if it is a number. */
  measureAhead(subgraph: number, index: number, end: number): number | undefined {
    const column = this.measuresAhead[index];
    if (!this.isAhead || column < 0 || this.passesFilter) return undefined;
    return this.single.root.ahead!.found(this.ends * subgraph + end, column);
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
    const left = ahead!.slot >= 0 && ahead!.copy(ahead!.slot, this.columnsAhead, numbers) ? this.notAhead : undefined;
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

  private get rings() {
    return [...this.whole.steps.rings, ...this.single.steps.rings];
  }

  private addFeature({ name, value: text, over }: Feature, place: Place): void {
    const { query, whole } = this;
    const windows = (over ?? [undefined]).map((window) => {
      if (window === undefined || window === 'all') return window && { text: window, length: Infinity };
      requireCutoff(query, '"over"', { place });
      return { text: window, length: lengthOf(query, window, { place }).length };
    });
    const every: Context['every'] = {};
    for (let k = 0; k === 0 || k < (every.names?.length ?? 0); k++) {
      every.name = every.names?.[k];
      for (const window of windows) {
        const column = bindColumn(whole, name, text, { place, every, over: window });
        column.name = [name, every.name, window?.text].filter((part) => part !== undefined).join('_');
        if (whole.earlier.has(column.name))
          throw new InputError(`${place()}: two features give the column ${quoted(column.name)}. Rename one.`, {
            code: 'bad-feature',
          });
        const index = this.features.push(column) - 1;
        const { type, isWhole } = column;
        const value = isFixedWidth(type)
          ? numberValue(type, () => this.numbers[index])
          : codedValue(type, () => this.operands[index]);
        whole.earlier.set(column.name, { ...value, isWhole });
      }
    }
  }

  private addFollowed(text: string, place: Place): void {
    const { root, steps: binder } = this.whole;
    const context = { scope: root.scope, isTop: true, place, every: {}, uses: new Uses() };
    const visit = (steps: readonly BoundStep[], before: readonly BoundStep[]): void =>
      steps.forEach(({ scope, alternatives = [], written }, i) => {
        const earlier = [...before, ...steps.slice(0, i)];
        for (const path of alternatives) visit(written.narrowings.length > 0 ? path.slice(0, -1) : path, earlier);
        const leadsOn = scope.subject === 'edge' && i + 1 < steps.length;
        if (!leadsOn)
          this.followed.push({ reach: root.reach([...earlier, steps[i]]), isOfRows: scope.subject === 'edge' });
      });
    visit(binder.wholePath(parsePath(text, place).tree, context, true), []);
  }
}

function twice(values: Float64Array): Float64Array {
  const both = new Float64Array(2 * values.length);
  for (let i = 0; i < both.length; i++) both[i] = values[i >>> 1];
  return both;
}

function bindColumn(
  binder: Binder,
  name: string,
  text: string,
  where: Pick<Context, 'place' | 'every' | 'over'>,
): Column {
  const from = binder.bound.length;
  const context = { ...where, scope: binder.root.scope, isTop: true, uses: new Uses() };
  const value = binder.value(parseFeature(text, where.place).tree, context);
  return { name, type: value.type, isWhole: value.isWhole, value, steps: binder.bound.slice(from) };
}
