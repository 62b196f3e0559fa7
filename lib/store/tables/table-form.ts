/* What a store's schema says of one table, in the form that reading its rows needs. */
import { InputError } from '../../base/errors.js';
import { suggest } from '../../base/suggest.js';
import type { ColumnType } from '../../columns/column.js';
import type { Graph } from '../../graph/graph.js';
import { type RowType, type Schema, type TimeSource, columnFor } from '../../graph/schema.js';
import { dateRulesOf, typesOf } from '../../read/builder/check-options.js';
import type { FileOptions } from '../../read/builder/file-options.js';
import { spellingOf } from '../../read/builder/id-spelling.js';
import type { Typed } from '../log/read-as.js';

export interface KeyForm {
  name: string;
  to: string;
  attributes: string[];
}

/** The types that have a table, those of vertices first. */
export function tableNames({ vertices, edges }: Schema): string[] {
  return Object.entries({ ...vertices, ...edges }).flatMap(([type, { table }]) => (table ? [type] : []));
}

export function checkTableName(schema: Schema | undefined, table: string): void {
  const names = schema ? tableNames(schema) : [];
  if (names.includes(table)) return;
  const remedy = schema ? suggest(table, names) : 'Tables come from a graph file: import one first.';
  throw new InputError(`The store has no table "${table}". ${remedy}`, { code: 'no-table' });
}

export class TableForm {
  readonly holds: 'vertices' | 'edges';
  /** Empty if the rows are numbered, or are edges. */
  readonly id: string[] = [];
  /** A table of edges has two: its source and its target. */
  readonly links: KeyForm[];
  readonly time?: TimeSource;
  readonly until?: TimeSource;
  readonly reading: FileOptions;
  readonly spell?: (id: string) => string;
  /** The graph's column for each attribute that the table has had. */
  readonly columns: Map<string, string>;
  private readonly row: RowType;
  private readonly types = new Map<string, Typed | undefined>();
  private readonly storedTypes: Map<string, ColumnType>;

  constructor(
    readonly type: string,
    readonly schema: Schema,
    graph: Graph,
  ) {
    this.holds = Object.hasOwn(schema.edges, type) ? 'edges' : 'vertices';
    if (this.holds === 'edges') {
      const row = (this.row = schema.edges[type]);
      this.links = (['source', 'target'] as const).map((name) => ({ name, ...row[name] }));
    } else {
      const row = (this.row = schema.vertices[type]);
      this.links = Object.entries(row.links).map(([name, link]) => ({ name, ...link }));
      this.id = row.id;
    }
    const { table, attributes } = this.row;
    this.time = table?.time;
    this.until = table?.until;
    this.reading = (table?.reading ?? {}) as FileOptions;
    this.spell = spellingOf(this.reading.ids);
    this.columns = new Map(Object.entries(attributes));
    const stored = this.holds === 'edges' ? graph.edgeColumns : graph.vertexColumns;
    this.storedTypes = new Map(stored.map((column) => [column.name, column.type]));
  }

  /** Whether a row takes `time` or `until` from a row that it links to. */
  get hasLinkedTimes(): boolean {
    return [this.time, this.until].some((source) => source && 'link' in source);
  }

  columnOf(attribute: string): string {
    return this.columns.get(attribute) ?? columnFor(this.schema, this.holds, this.type, attribute);
  }

  /** The type that an attribute's values must have, if the graph file or the store has settled it. */
  typeOf(attribute: string): Typed | undefined {
    const { types, reading } = this;
    if (types.has(attribute)) return types.get(attribute);
    const lower = attribute.toLowerCase();
    const declared = typesOf(reading).get(lower) ?? (this.isTime(attribute) ? this.schema.timeType : undefined);
    // A store's own type comes first, since compaction can change it.
    const type = this.storedTypes.get(this.columnOf(attribute)) ?? declared;
    const typed = type && { type, isDeclared: type === declared, dates: dateRulesOf(reading).get(lower) };
    if (typed || this.columns.has(attribute)) types.set(attribute, typed);
    return typed;
  }

  private isTime(attribute: string): boolean {
    const days = [this.time, this.until].map((source) => source && 'attributes' in source && source.attributes[0]);
    return [...days, ...Object.values(this.row.known).map((at) => 'attribute' in at && at.attribute)].includes(
      attribute,
    );
  }
}
