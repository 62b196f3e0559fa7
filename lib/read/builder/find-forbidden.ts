import { ColumnCursor } from '../../columns/column-cursor.js';
import type { Value } from '../../columns/column.js';
import { type ColumnMeta, PagedColumn } from '../../columns/paged-column.js';
import { InputError } from '../../base/errors.js';
import { readEdgeTable } from '../../graph/edge-table.js';
import type { Ontology } from '../../graph/graph.js';
import type { Tables } from '../../graph/meta.js';
import { TYPE_ATTRIBUTE, ontologyFault } from '../../graph/ontology.js';
import type { PageReader } from '../../disk/pages.js';
import type { Task } from '../../base/task.js';
import type { Pass } from './graph-builder.js';

const MAX_TYPES = 2 ** 16;

/** Numbers the distinct values of a type column, which it reads in order. A missing type is 0. */
class TypeCodes {
  readonly values: (Value | undefined)[] = [undefined];
  private readonly codes = new Map<string, number>();
  private readonly cursor?: ColumnCursor;

  constructor(pages: PageReader, columns: ColumnMeta[]) {
    const meta = columns.find(({ name }) => name.toLowerCase() === TYPE_ATTRIBUTE);
    this.cursor = meta && new ColumnCursor(new PagedColumn(pages, meta));
  }

  async read(first: number, count: number): Promise<Uint16Array> {
    const { cursor } = this;
    const codes = new Uint16Array(count);
    for (let i = 0; i < count && cursor; i++) {
      if (first + i >= cursor.end) await cursor.seek(first + i);
      codes[i] = this.codeOf(cursor.get(first + i));
    }
    return codes;
  }

  private codeOf(value: Value | undefined): number {
    if (value === undefined) return 0;
    const key = Array.isArray(value) ? value.join('\0') : String(value);
    if (!this.codes.has(key)) this.codes.set(key, this.values.push(value) - 1);
    if (this.values.length > MAX_TYPES) {
      throw new InputError(`An ontology is limited to 65,535 types. Check what the "${TYPE_ATTRIBUTE}" column holds.`);
    }
    return this.codes.get(key) ?? 0;
  }
}

/** The rows that break the ontology, if any do. It runs last, since a vertex may get its type after its edges. */
export async function findForbidden(
  tables: Tables,
  ontology: Ontology,
  pages: PageReader,
  task: Task,
): Promise<Pass['forbidden']> {
  const vertexTypes = new TypeCodes(pages, tables.vertexColumns);
  const edgeTypes = new TypeCodes(pages, tables.edgeColumns);
  const typeOf = await vertexTypes.read(0, tables.vertexCount);
  const allowed = new Map<number, boolean>();
  let forbidden: Pass['forbidden'];
  for await (const { first, ends } of readEdgeTable(pages, tables.rowCount)) {
    const edges = await edgeTypes.read(first, ends.length / 2);
    if (allowed.size > MAX_TYPES) allowed.clear();
    for (let i = 0; i < edges.length; i++) {
      const source = typeOf[ends[2 * i]];
      const target = typeOf[ends[2 * i + 1]];
      const key = (edges[i] * vertexTypes.values.length + source) * vertexTypes.values.length + target;
      if (!allowed.has(key)) {
        const types = [vertexTypes.values[source], edgeTypes.values[edges[i]], vertexTypes.values[target]];
        const fault = ontologyFault(ontology, types, tables);
        allowed.set(key, !fault);
        if (fault) forbidden ??= { bits: new Uint8Array(Math.ceil(tables.rowCount / 8)), fault };
      }
      if (forbidden && !allowed.get(key)) forbidden.bits[(first + i) >>> 3] |= 1 << ((first + i) & 7);
    }
    await task.pause();
  }
  return forbidden;
}
