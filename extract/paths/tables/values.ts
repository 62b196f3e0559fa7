import { ColumnBuilder } from '../../../lib/columns/column-builder.js';
import { type Column, type ColumnType, type Value, isFixedWidth } from '../../../lib/columns/column.js';
import { hashId } from '../../../lib/columns/hash-id.js';
import type { Operand } from '../../query/expression/tree.js';
import { toOperand } from '../../query/expression/values.js';
import { extended } from './roomy.js';

/**
 * vertex, edge  A column of the graph, by vertex or by row.
 * own           A column that the query gives each subgraph, such as an attribute of its event.
 * id, hash      By vertex: its id, and that id's hash.
 * degree        By vertex: its neighbors in the whole graph.
 */
export type Owner = 'vertex' | 'edge' | 'own' | 'id' | 'hash' | 'degree';

export const OF_VERTICES = ['vertex', 'id', 'hash', 'degree'] as const;

export interface ValuesData {
  /** NaN where a value is missing. */
  numbers: Float64Array;
  /** For a type that is not fixed-width: each different value once. `numbers` then index these. */
  operands?: Operand[];
}

/** A column whose values are those of items, at `item >>> shift`. */
export interface Direct {
  values: Values;
  shift: number;
}

/** A column in which every value is a double, so that one loop reads any type. */
export class Values implements ValuesData {
  numbers: Float64Array = new Float64Array(0);
  operands?: Operand[];
  /** By stored text. */
  private readonly codes = new Map<string, number>();

  constructor(
    readonly owner: Owner,
    readonly name: string,
    readonly type: ColumnType,
  ) {
    if (!isFixedWidth(type)) this.operands = [];
  }

  get textBytes(): number {
    return 120 * this.codes.size;
  }

  reserve(length: number): void {
    this.numbers = extended(this.numbers, length);
  }

  /** Writes a column's values from `at` on. */
  setRun(at: number, column: Column): void {
    const { numbers } = this;
    if (!this.operands && this.owner !== 'hash') return numbers.set(column.numbers, at);
    for (let i = 0; i < column.length; i++)
      numbers[at + i] = i > 0 && repeats(column, i) ? numbers[at + i - 1] : this.numberOf(column, i);
  }

  set(at: number, value: Value | undefined): void {
    const builder = new ColumnBuilder(this.owner === 'hash' ? 'text' : this.type, 1);
    builder.push(value);
    this.numbers[at] = this.numberOf(builder.finish(), 0);
  }

  numberOf(column: Column, i: number): number {
    if (this.owner === 'hash') return hashId(column, i);
    if (!this.operands) return column.numbers[i];
    if (!column.present[i]) return NaN;
    const text = column.string(i);
    const known = this.codes.get(text);
    if (known !== undefined) return known;
    this.codes.set(text, this.operands.length);
    return this.operands.push(this.type === 'text' ? text : toOperand(column.get(i))) - 1;
  }
}

/** Whether a value that is not fixed-width equals the one before it. */
export function repeats({ offsets, present, text }: Column, i: number): boolean {
  const start = offsets[i];
  const length = offsets[i + 1] - start;
  if (length !== start - offsets[i - 1] || present[i] !== present[i - 1]) return false;
  for (let at = start + length - 1; at >= start; at--) if (text[at] !== text[at - length]) return false;
  return true;
}
