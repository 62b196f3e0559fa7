/* Reads the rows of `given` by the rules that storing them would follow, into columns like the graph's own. */
import { quoted } from '../../lib/base/quoted.js';
import { suggest } from '../../lib/base/suggest.js';
import type { Task } from '../../lib/base/task.js';
import { ColumnBuilder } from '../../lib/columns/column-builder.js';
import type { ColumnType, Scalar, Value } from '../../lib/columns/column.js';
import { derivedColumn } from '../../lib/columns/derived-column.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import { gatherVertices } from '../../lib/graph/gather.js';
import type { Graph } from '../../lib/graph/graph.js';
import { TYPE_ATTRIBUTE } from '../../lib/graph/ontology.js';
import { TIME_ATTRIBUTE, UNTIL_ATTRIBUTE } from '../../lib/graph/schema.js';
import { endsNamed } from '../../lib/read/builder/end-names.js';
import type { FileOptions } from '../../lib/read/builder/file-options.js';
import { spellingOf } from '../../lib/read/builder/id-spelling.js';
import { spellId } from '../../lib/read/described/key-attribute.js';
import { declaredTypes } from '../../lib/store/declared-types.js';
import { type Manifest, readManifest } from '../../lib/store/files/manifest.js';
import { UNFIT, readAs } from '../../lib/store/log/read-as.js';
import { readTableRow, timeIn } from '../../lib/store/tables/read-table-row.js';
import { TableForm } from '../../lib/store/tables/table-form.js';
import { codedErrorAt } from './expression/place.js';
import type { Field } from './field.js';
import { columnNamed, namesOf } from './find-column.js';
import { exactColumn } from './graph-view.js';

export interface GivenRow {
  /** With its type, if the graph has a schema. Absent for an event, and for a row that has no id yet. */
  id?: string;
  /** What each link names, in the schema's order; or an event's source and target. */
  targets: (string | undefined)[];
  /** By the graph's names for its columns. */
  values: Map<string, Value | undefined>;
}

export function refusal(row: Field, message: string): Error {
  return codedErrorAt(row.place, `row ${Number(row.path.at(-1)) + 1}: ${message}`, { code: 'bad-row' });
}

/** A row of a graph file's table. */
export async function readOfTable(row: Field, form: TableForm, graph: Graph, task: Task): Promise<GivenRow> {
  const given = valuesOf(row);
  if (form.holds === 'edges' && !form.columns.has(TYPE_ATTRIBUTE)) given.delete(TYPE_ATTRIBUTE);
  warnOfStrays(row, given, [...form.columns.keys()], task);
  const read = readTableRow(form, { values: given });
  if (typeof read === 'string') throw refusal(row, `${read}.`);
  const values = new Map(Array.from(read.values, ([name, value]) => [form.columnOf(name), value]));
  values.set(TYPE_ATTRIBUTE, form.type);
  for (const key of [TIME_ATTRIBUTE, UNTIL_ATTRIBUTE] as const) {
    const source = form[key];
    if (!source && key === UNTIL_ATTRIBUTE) continue;
    const link = source && 'link' in source ? form.links.findIndex(({ name }) => name === source.link) : -1;
    const attribute = source && 'link' in source ? source.attribute : undefined;
    values.set(
      key,
      link < 0 ? read[key] : await timeOfLinked(graph, form.links[link].to, read.targets[link], attribute),
    );
  }
  return { id: read.id, targets: read.targets, values };
}

/** An event of a graph that no graph file describes. `reading` is how that graph's files were read. */
export function readEvent(row: Field, reading: FileOptions, graph: Graph, task: Task): GivenRow {
  const given = valuesOf(row);
  const names = [...given.keys()];
  const ends =
    given.has('source') && given.has('target') ? ['source', 'target'] : endsNamed(names)?.map((i) => names[i]);
  if (!ends) throw refusal(row, 'an event needs a "source" and a "target".');
  const spell = spellingOf(reading.ids) ?? String;
  const targets = ends.map((name) => spell(spellId(given.get(name) ?? '')) || undefined);
  for (const name of ends) given.delete(name);
  const columns = graph.edgeColumns;
  warnOfStrays(row, given, namesOf(columns), task);
  const declared = new Map(Object.entries(declaredTypes(reading, storedTypes(graph)) ?? {}));
  const values = new Map<string, Value | undefined>();
  for (const [name, value] of given) {
    const column = columnNamed(columns, name);
    if (!column || value === undefined) continue;
    const own = declared.get(column.name.toLowerCase());
    const typed = readAs(value, own?.type === column.type ? { ...own, isDeclared: true } : { type: column.type });
    if (typed === UNFIT)
      throw refusal(row, `${quoted(name)} must be of type ${column.type}, not ${quoted(String(value))}.`);
    values.set(column.name, typed);
  }
  return { targets, values };
}

const STORED_TYPES = new WeakMap<Graph, Manifest['declared']>();

/** The types, units and zones that a store was imported with. */
function storedTypes(graph: Graph): Manifest['declared'] {
  if (graph.ref.kind === 'store' && !STORED_TYPES.has(graph))
    STORED_TYPES.set(graph, readManifest(graph.ref.path).declared);
  return STORED_TYPES.get(graph);
}

/** The table that a given event is a row of. */
export function edgeTableOf(row: Field, graph: Graph): TableForm {
  const tables = Object.keys(graph.schema!.edges);
  const named = valuesOf(row).get(TYPE_ATTRIBUTE);
  const type = tables.length === 1 ? tables[0] : tables.find((table) => table === named);
  if (type !== undefined) return new TableForm(type, graph.schema!, graph);
  throw refusal(
    row,
    tables.length === 0
      ? 'the graph has no table of edges. For the rows of a table of vertices, name it with "for", in place of "events".'
      : `say which table this event is a row of, with "type": ${tables.join(' or ')}.`,
  );
}

/** A column with `valueOf(i)` for each of `length` rows. It is made when it is first read. */
export function givenColumn(
  name: string,
  type: ColumnType,
  length: number,
  valueOf: (i: number) => Value | undefined,
): ColumnSource {
  return derivedColumn({ name, type, bytes: 8 * length, length }, async (indexes) => {
    const builder = new ColumnBuilder(type, indexes.length);
    for (const i of indexes) {
      const value = valueOf(i);
      if (type === 'date') builder.pushNumber(timeIn(value));
      else if (type === 'date[]') builder.push((value as Scalar[] | undefined)?.map((item) => new Date(timeIn(item))));
      else builder.push(value);
    }
    return builder.finish();
  });
}

function valuesOf(row: Field): Map<string, Value | undefined> {
  const isScalar = (value: unknown): boolean => typeof value !== 'object' || value instanceof Date;
  const entries = Object.entries(row.value as object).map(
    ([name, value]: [string, unknown]): [string, Value | undefined] => {
      if (value === null || value === undefined || Number.isNaN(value)) return [name, undefined];
      if (value instanceof Date && Number.isNaN(value.getTime()))
        throw refusal(row, `${quoted(name)} is an invalid date.`);
      const isPlain = isScalar(value) || (Array.isArray(value) && value.every(isScalar));
      return [name, isPlain ? (value as Value) : JSON.stringify(value)];
    },
  );
  return new Map(entries);
}

/** A field that the graph lacks is passed over, as no feature can read it. One that is nearly a missing one is a slip. */
function warnOfStrays(row: Field, given: Map<string, unknown>, known: readonly string[], task: Task): void {
  const lacking = known.filter((name) => !given.has(name));
  for (const name of lacking.length > 0 ? given.keys() : []) {
    if (known.includes(name)) continue;
    const hint = suggest(name, lacking);
    if (hint.startsWith('Did'))
      task.warn(`${row.place()}: the graph has no attribute ${quoted(name)}, so it is not read. ${hint}`);
  }
}

async function timeOfLinked(graph: Graph, type: string, id: string | undefined, attribute?: string): Promise<number> {
  const [vertex] = id === undefined ? [-1] : await graph.find([id]);
  const source = exactColumn(
    graph,
    'vertex',
    attribute ? graph.schema!.vertices[type].attributes[attribute] : TIME_ATTRIBUTE,
  );
  if (vertex < 0 || !source) return NaN;
  const [time] = (await gatherVertices(graph, source, Uint32Array.of(vertex))).column.numbers;
  return Number.isFinite(time) ? time : NaN;
}
