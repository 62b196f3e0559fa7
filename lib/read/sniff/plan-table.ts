import { flagOf } from '../../base/option-names.js';
import { parseDate } from '../attributes/parse-date.js';
import type { ColumnType } from '../../columns/column.js';
import { TYPE_ATTRIBUTE } from '../../graph/ontology.js';
import { POINT, readingsOf } from '../attributes/readings.js';
import { bracedItems } from '../attributes/split-list.js';
import {
  type Field,
  bareName,
  findEndTypes,
  findId,
  freeName,
  isIndexName,
  parseField,
  spaceOf,
} from '../builder/fields.js';
import { chooseEnds } from './choose-ends.js';
import { sidesOf } from './sides.js';
import { type TableSample, chosenColumn, describe, isKey, isRowNumber, tableOf } from './table-columns.js';
import type { Preview, Role } from '../builder/format.js';
import type { GraphBuilder } from '../builder/graph-builder.js';

/** A column of ids. Their type is the same in every row, or is in another column, or is not known. */
export interface IdColumn {
  column: number;
  type?: string;
  typeColumn?: number;
  /** More columns, whose cells follow the first's in the id. */
  rest?: number[];
}

/** What each column of a table is for. */
export interface TablePlan {
  /** One for a table of vertices; source and target for a table of edges; none where rows go to `graph.rows`. */
  ids: IdColumn[];
  attributes: (Field & { column: number })[];
  /** Gephi's column that says "Directed" or "Undirected". */
  directionColumn?: number;
  /** The type of every edge. */
  edgeType?: string;
}

/** Chooses a table's id columns and attributes from its header, the options, and its first rows. */
export function planTable(file: string, preview: Preview, role: Role, graph: GraphBuilder): TablePlan {
  if (graph.rows) return { ids: [], attributes: rowFields(preview) };
  const table = tableOf(file, preview);
  const { fields } = table;
  const plan = role.holds === 'vertices' ? planVertices(table, role, graph) : planEdges(table, role, graph);
  const used = new Set([
    ...plan.ids.flatMap(({ column, typeColumn, rest }) => (rest ? [] : [column, typeColumn])),
    plan.directionColumn,
  ]);
  const taken = new Set(role.holds === 'vertices' ? ['id'] : []);
  if (role.holds === 'vertices' && plan.ids[0].type) taken.add(TYPE_ATTRIBUTE);
  fields.forEach((field, column) => {
    // The parts of a joined id stay as attributes where they have names.
    const nameless = field.role !== undefined && /^\s*:/.test(preview.names[column]);
    if (used.has(column) || nameless || field.role === 'ignore' || (column === 0 && isIndexName(field.name))) return;
    const own = field.name || `column${column + 1}`;
    const name = freeName(own, taken);
    if (name !== own) graph.note(`${file}: the name "${own}" is taken, so column ${column + 1} is "${name}".`);
    taken.add(name);
    plan.attributes.push({ ...field, name, column, declared: field.declared ?? bracedListType(preview, column) });
  });
  if (role.holds === 'edges' && !preview.named && !taken.has('time')) nameTime(plan, table, graph);
  if (role.holds === 'edges' && !taken.has(TYPE_ATTRIBUTE)) plan.edgeType = role.type;
  return plan;
}

/** The columns of a graph file's table, under the names by which the graph file knows them. */
export function rowFields(preview: Preview): TablePlan['attributes'] {
  const taken = new Set<string>();
  return preview.names.flatMap((cell, column) => {
    if (cell === '' && !preview.rows.some((row) => row[column])) return [];
    const field = parseField(cell);
    const own = (field.declared || field.role ? field.name : cell) || `column${column + 1}`;
    const name = freeName(own, taken);
    taken.add(name);
    return [{ ...field, name, column, declared: field.declared ?? bracedListType(preview, column) }];
  });
}

/** With no header, a column of dates or Unix times answers to `time` for a job that asks for that. */
function nameTime({ attributes }: TablePlan, { file, preview }: TableSample, graph: GraphBuilder): void {
  const asked = new Set([...(graph.options.attributes ?? []), ...graph.pass.types.keys()]);
  if (!asked.has('time')) return;
  const isTime = (cell = ''): boolean =>
    /^(?:\d{9,10}|\d{13})(?:\.\d+)?$/.test(cell) || parseDate(cell, 'dmy') !== undefined;
  const times = attributes.filter(({ column }) => preview.rows.every((row) => isTime(row[column])));
  if (times.length !== 1) return;
  graph.note(`${file}: no header; column ${times[0].column + 1} is taken for "time".`);
  if (asked.has(times[0].name)) attributes.push({ ...times[0], name: 'time' });
  else times[0].name = 'time';
}

function planVertices(table: TableSample, role: Role, graph: GraphBuilder): TablePlan {
  const { fields } = table;
  const { vertexId } = graph.options;
  let column =
    vertexId === undefined ? (role.idColumn ?? findId(fields)) : chosenColumn(table, vertexId, flagOf('vertexId'));
  if (column < 0) column = fields.length > 1 && isRowNumber(table) && looksLikeIds(table, 1) ? 1 : 0;
  const type = fields[column].space ?? role.type;
  const own = fields.findIndex(({ name }) => name === TYPE_ATTRIBUTE);
  const typeColumn = !type && graph.pass.typedIds && own >= 0 ? own : undefined;
  if (fields.length > 1) graph.note(`${table.file}: vertex ids are in ${describe(table, column)}.`);
  return { ids: [{ column, type, typeColumn, rest: laterIds(fields, column) }], attributes: [] };
}

function planEdges(table: TableSample, { ends }: Role, graph: GraphBuilder): TablePlan {
  const { file, fields, preview } = table;
  const columns = ends ?? chooseEnds(table, graph.options);
  const [from, to] = columns;
  const wordy = preview.rows[0]?.some((cell) => /[^\d.,-]/.test(cell));
  if (preview.named || fields.length > 2 || wordy) {
    const header = preview.named
      ? ''
      : `no header${wordy ? ` (pass ${flagOf('header')} if the first row is one)` : ''}; `;
    graph.note(`${file}: ${header}edges go from ${describe(table, from)} to ${describe(table, to)}.`);
  }
  const typeColumns = findEndTypes(fields);
  const sides = graph.options.bipartite ? sidesOf(table, columns) : undefined;
  const direction = fields.findIndex(({ name, declared }) => name === TYPE_ATTRIBUTE && !declared);
  const directs =
    preview.rows.length > 0 && preview.rows.every((row) => /^(?:un)?directed$/i.test(row[direction] ?? ''));
  return {
    ids: [from, to].map((column, end) => ({
      column,
      type: sides?.[end] ?? spaceOf(fields[column]),
      rest: laterIds(fields, column),
      typeColumn: typeColumns?.[end],
    })),
    attributes: [],
    directionColumn: directs ? direction : undefined,
  };
}

/** Neo4j makes one id of all the columns that have the same role, by joining their cells. */
function laterIds(fields: Field[], column: number): number[] | undefined {
  const { role } = fields[column];
  const later = [...fields.keys()].filter((other) => role && other > column && fields[other].role === role);
  return later.length > 0 ? later : undefined;
}

function looksLikeIds({ fields, preview }: TableSample, column: number): boolean {
  const named = /(?:id|key|code)$/.test(bareName(fields[column].name));
  return isKey(preview, column) && (named || preview.rows.some((row) => Number.isNaN(Number(row[column]))));
}

/** The items' type, if a column holds lists as PostgreSQL writes them. Ids in braces have no commas. */
function bracedListType({ rows, sample = () => rows }: Preview, column: number): ColumnType | undefined {
  if (!rows.some((row) => row[column]?.startsWith('{'))) return undefined;
  const lists = sample().flatMap((row) => (row[column] && row[column] !== '\\N' ? [bracedItems(row[column])] : []));
  if (lists.includes(undefined) || lists.every((items) => items?.length === 1)) return undefined;
  const items = lists.flatMap((own) => own ?? []);
  return items.length === 0 ? undefined : items.every((item) => readingsOf(item) & POINT) ? 'number[]' : 'text[]';
}
