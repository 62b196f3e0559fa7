import type { Task } from '../base/task.js';
import { isMissingWord, readingsOf } from '../read/attributes/readings.js';
import { type ColumnType, type ScalarType, type Value, spellScalar } from '../columns/column.js';
import type { ColumnSource } from '../columns/paged-column.js';
import { parseField } from '../read/builder/fields.js';
import { Delimited, noteGuards } from '../write/delimited.js';

export type TableName = 'vertices' | 'edges';

/** How a line is spelled: `opening`, an id, for an edge `between` and another id, its cells, and `closing`. */
export interface Dialect {
  readonly between: string;
  readonly closing: string;
  opening(table: TableName): string;
  header(table: TableName, columns: readonly ColumnSource[]): Promise<string>;
  id(id: string): string;
  /** With the delimiter before it. */
  cell(name: string, value: Value | undefined): string;
  /** Tells the user what they should know of the files that were written. */
  conclude?(task: Task): void;
}

const TYPE_NAMES: Record<ScalarType, string> = {
  number: 'double',
  bigint: 'long',
  boolean: 'boolean',
  text: 'string',
  date: 'datetime',
};

export function typeName(type: ColumnType): string {
  return type.replace(/^\w+/, (item) => TYPE_NAMES[item as ScalarType]);
}

/** CSV or TSV. A column's type is in its header, in Neo4j's manner, wherever its cells would suggest another. */
export class DelimitedDialect implements Dialect {
  readonly closing = '\n';
  readonly between: string;
  private readonly delimited: Delimited;

  constructor(
    format: 'csv' | 'tsv',
    private readonly options: { markEnds?: boolean; rawText?: boolean },
  ) {
    this.delimited = new Delimited(format, { rawText: options.rawText, asGraph: true });
    this.between = this.delimited.delimiter;
  }

  opening(): string {
    return '';
  }

  async header(table: TableName, columns: readonly ColumnSource[]): Promise<string> {
    const { markEnds } = this.options;
    const keys = table === 'vertices' ? ['id:ID'] : markEnds ? [':START_ID', ':END_ID'] : ['source', 'target'];
    for (const column of columns) {
      const { name, type } = column;
      const plain = isOnlyAName(name) && (await showsItsType(column));
      keys.push(this.id(plain ? name : `${name}:${typeName(type)}`));
    }
    return keys.join(this.between) + this.closing;
  }

  id(text: string): string {
    return this.delimited.cell(text);
  }

  cell(_name: string, value: Value | undefined): string {
    if (value === undefined) return this.between;
    if (typeof value === 'string') return this.between + this.id(value);
    if (!Array.isArray(value)) return this.between + spellScalar(value);
    return this.between + this.id(json(value));
  }

  conclude(task: Task): void {
    noteGuards(this.delimited.guarded, 'value', task);
  }
}

/** One object a line: the vertices as `{"id": ...}`, and then the edges as `{"source": ..., "target": ...}`. */
export class JsonLinesDialect implements Dialect {
  readonly between = ',"target":';
  readonly closing = '}\n';

  opening(table: TableName): string {
    return table === 'vertices' ? '{"id":' : '{"source":';
  }

  async header(): Promise<string> {
    return '';
  }

  id(id: string): string {
    return JSON.stringify(id);
  }

  cell(name: string, value: Value | undefined): string {
    return value === undefined ? '' : `,${JSON.stringify(name)}:${json(value)}`;
  }
}

/** A reader takes some bare names for more than they say: `Weight` for `weight`, `source_type` for the type of an end. */
function isOnlyAName(name: string): boolean {
  return /^\w([\w ]*\w)?$/.test(name) && parseField(name).name === name && !/.type$/i.test(name);
}

function json(value: Value): string {
  if (Array.isArray(value)) return `[${value.map(json).join(',')}]`;
  // JSON has no word for infinity, but its readers take this number for it.
  return typeof value === 'string' || value instanceof Date
    ? JSON.stringify(value)
    : String(value).replace('Infinity', '1e999');
}

/** Whether a reader would infer the column's type, and each of its values, from the cells alone. */
async function showsItsType(source: ColumnSource): Promise<boolean> {
  if (source.type === 'bigint' || source.type.endsWith('[]')) return false;
  let shown = false;
  for await (const { column } of source.pages()) {
    for (let i = 0; i < column.length; i++) {
      const value = column.get(i);
      if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return false;
      if (typeof value !== 'string') shown ||= value !== undefined;
      else if (/^$|^[\s[(]|\s$|;|^\\N$/.test(value)) return false;
      else shown ||= !isMissingWord(value) && readingsOf(value) === 0;
    }
  }
  return shown;
}
