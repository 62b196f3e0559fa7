/* Gives a program the features and measures of the subgraph that is being shown. */
import { Evaluator } from '../../extract/paths/evaluator.js';
import type { ValuesAhead } from '../../extract/paths/values-ahead.js';
import type { Operand } from '../../extract/query/expression/tree.js';
import type { PathShape } from '../../extract/query/path-query.js';
import { collectGarbage } from '../../lib/base/memory.js';
import type { ColumnType, Value } from '../../lib/columns/column.js';
import { notListed } from '../program/not-loaded.js';
import type { Subgraph } from '../program/subgraph.js';
import { type NumberRow, numberRow, plainRow } from '../results/number-row.js';
import { CappedMeasures } from './capped-measures.js';
import type { BinTables } from './load-paths.js';
import type { Members } from './members.js';

export class SubgraphPaths {
  private readonly paths: PathShape;
  private evaluator?: Evaluator;
  /** Present if its values can be read without showing the subgraph to the evaluator. */
  private ahead?: ValuesAhead;
  private readonly measureTypes: ColumnType[];
  private readonly measures: Map<string, number>;
  private readonly asked: string[];
  private lastAsked = -1;
  private readonly row: NumberRow;
  /** The features that are numbers, and the others. */
  private readonly numeric: Uint32Array;
  private readonly others: number[];
  private readonly cutoffs?: Float64Array;
  private capped?: CappedMeasures;
  private subgraph = 0;
  private isShown = false;

  constructor(private readonly members: Members) {
    const { shape, paths: loaded, before, memory, subgraphCount } = members.bin;
    this.paths = shape.paths!;
    if (before !== undefined) this.cutoffs = new Float64Array(memory.buffer, before, subgraphCount);
    const { query, features = [], measures = [] } = this.paths;
    if (loaded && 'shared' in loaded) {
      this.evaluator = new Evaluator(query);
      this.evaluator.adopt(loaded.shared);
      if (loaded.ahead) {
        const cutoffs = this.cutoffs ?? new Float64Array(subgraphCount).fill(query.cutoff ?? Infinity);
        this.ahead = this.evaluator.lookAhead(loaded.ahead, loaded.roots, cutoffs);
      }
    }
    this.measures = new Map(query.measures.map((text, i) => [text, i]));
    this.asked = [...query.measures];
    this.measureTypes = measures.map(({ type }) => type);
    const indexes = [...features.keys()];
    this.numeric = Uint32Array.from(indexes.filter((i) => features[i].type === 'number'));
    this.others = indexes.filter((i) => features[i].type !== 'number');
    this.row = numberRow(Array.from(this.numeric, (i) => features[i].name));
  }

  /** Shared arrays last until every thread has collected them, and a thread that waits for a bin collects nothing. */
  release(): void {
    const { bin } = this.members;
    if (!(bin.paths as BinTables | undefined)?.makesWay) return;
    this.evaluator = this.ahead = bin.paths = undefined;
    collectGarbage();
  }

  show(subgraph: number): void {
    this.subgraph = subgraph;
    this.isShown = false;
    this.capped?.forget();
  }

  showEnd(): void {
    this.capped?.forget();
  }

  get hasFeatures(): boolean {
    return this.paths.query.features.length > 0;
  }

  /** The row is reused. */
  features(): Record<string, Value | undefined> {
    const { row, numeric, others, evaluator, ahead } = this;
    const { features = [] } = this.paths;
    const loaded = this.members.bin.paths!;
    if (ahead?.otherFeatures.length === 0 && ahead.copyFeatures(this.subgraph, row.values)) return this.result();
    this.shown()?.evaluate();
    const { numbers, operands } = 'numbers' in loaded ? loaded : evaluator!;
    const first = evaluator ? 0 : this.subgraph * features.length;
    if (evaluator && others.length === 0) row.values.set(numbers);
    else for (let i = 0; i < numeric.length; i++) row.values[i] = numbers[first + numeric[i]];
    for (const i of others) {
      const { name, type } = features[i];
      const number = numbers[first + i];
      const operand =
        type !== 'date' && type !== 'boolean' ? operands[first + i] : Number.isNaN(number) ? undefined : number;
      row.others[name] = toValue(operand, type);
    }
    return this.result();
  }

  measure(g: Subgraph, expression: string, v: number): Value | undefined {
    const { members, measures } = this;
    const index = this.indexOf(expression);
    if (!(v === 0 || (v === 1 && members.rootCount === 2)))
      throw new RangeError(`measure() takes one of the subgraph's roots, not ${v}.`);
    let operand: Operand;
    if (this.paths.isCapped) {
      this.capped ??= new CappedMeasures(this.paths.query);
      operand = this.capped.measure(g, index, v, members.cutoff);
    } else {
      const { shape, paths: loaded } = members.bin;
      const end = v + members.shownEnd;
      const found = this.ahead ? this.ahead.measure(this.subgraph, index, end) : NaN;
      if (found === found) return found;
      const place = shape.kind === 'pairs' ? 2 * this.subgraph + end : this.subgraph;
      operand =
        'measures' in loaded! ? loaded.measures[place * measures.size + index] : this.shown()!.measure(index, end);
    }
    return toValue(operand, this.measureTypes[index]);
  }

  /** A program mostly asks for its measures in turn, and comparing the very same text is quicker than looking it up. */
  private indexOf(expression: string): number {
    const { asked } = this;
    let index = this.lastAsked + 1 < asked.length ? this.lastAsked + 1 : 0;
    if (asked[index] !== expression) {
      index = this.measures.get(expression) ?? -1;
      if (index < 0) throw notListed(expression);
      asked[index] = expression;
    }
    this.lastAsked = index;
    return index;
  }

  private result(): Record<string, Value> {
    const { row } = this;
    return this.paths.isWide ? (row as unknown as Record<string, Value>) : (plainRow(row) as Record<string, Value>);
  }

  private shown(): Evaluator | undefined {
    const { evaluator, subgraph, cutoffs } = this;
    if (this.isShown || !evaluator) return evaluator;
    const { bin } = this.members;
    const { roots } = bin.paths as { roots: Uint32Array };
    const isPair = bin.shape.kind === 'pairs';
    const source = roots[isPair ? 2 * subgraph : subgraph];
    const cutoff = cutoffs ? cutoffs[subgraph] : (evaluator.query.cutoff ?? Infinity);
    evaluator.show(source, isPair ? roots[2 * subgraph + 1] : source, cutoff, subgraph);
    this.isShown = true;
    return evaluator;
  }
}

function toValue(operand: Operand, type: ColumnType): Value | undefined {
  if (operand === undefined || type === 'number') return operand;
  if (type === 'date') return new Date(operand as number);
  if (type === 'date[]') return (operand as number[]).map((time) => new Date(time));
  return type === 'boolean' ? Boolean(operand) : Array.isArray(operand) ? [...operand] : operand;
}
