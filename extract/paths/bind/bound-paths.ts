/* A query's features, its `follow` and a program's measures, checked and bound to one set of tables. */
import { InputError } from '../../../lib/base/errors.js';
import { quoted } from '../../../lib/base/quoted.js';
import { type ColumnType, isFixedWidth } from '../../../lib/columns/column.js';
import { parseFeature, parsePath } from '../../query/expression/parse-feature.js';
import { type Place, placeNamed } from '../../query/expression/place.js';
import type { Operand } from '../../query/expression/tree.js';
import type { Feature, PathPlaces, PathQuery } from '../../query/path-query.js';
import { PathTables } from '../tables/path-tables.js';
import { type Scope, vertexScope } from '../tables/scope.js';
import type { Reach } from '../walk/reach.js';
import { type NumberReader, Scene, type Test, Uses } from '../walk/scene.js';
import { isTimed, timeReader } from './bind-attribute.js';
import { Guards } from './bind-guards.js';
import type { BoundStep } from './bind-step.js';
import { Binder } from './binder.js';
import { type Context, type Value, codedValue, lengthOf, numberValue, requireCutoff } from './binding.js';
import { StepMaker } from './make-steps.js';

export interface Column {
  name: string;
  type: ColumnType;
  isWhole?: boolean;
  value: Value;
  /** Those of its paths, nested ones included. */
  steps: BoundStep[];
}

export class BoundPaths {
  readonly scene = new Scene();
  readonly tables = new PathTables();
  readonly features: Column[] = [];
  readonly measures: Column[] = [];
  /** By feature, after `evaluate`: its value if that is fixed-width, with NaN for none; and else in `operands`. */
  numbers = new Float64Array(0);
  readonly operands: Operand[] = [];

  /** For the subgraph's root or pair, and for one vertex of it. */
  protected readonly whole: Binder;
  protected readonly single: Binder;
  protected readonly followed: { reach: Reach; isOfRows: boolean }[] = [];
  protected readonly timeOf: NumberReader;
  protected readonly passesFilter?: Test;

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
    for (const text of query.measures) {
      const empty: Column = { name: text, type: 'number', value: numberValue('number', () => NaN), steps: [] };
      const where = { place: placeNamed(quoted(text)), every: {} };
      this.measures.push(query.empty?.includes(text) ? empty : bindColumn(this.single, text, text, where));
    }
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

  protected get rings() {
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
