/* What Parquet and Arrow share: tables whose columns have names and types, and can be read apart. */
import type { Value } from '../../columns/column.js';
import { TYPE_ATTRIBUTE } from '../../graph/ontology.js';
import type { Attribute } from '../attributes/attribute.js';
import type { Preview, Role } from '../builder/format.js';
import type { GraphBuilder } from '../builder/graph-builder.js';
import type { ParquetTable } from '../quick/parquet-rows.js';
import { addCell, idOf } from '../quick/stored-values.js';
import { type IdColumn, planTable } from '../sniff/plan-table.js';

export const PREVIEW_ROWS = 1000;
/** The cells of later columns are empty in the preview, since each would cost a page. */
export const PREVIEW_COLUMNS = 48;

export interface StoredTable extends Pick<ParquetTable, 'ids' | 'attributes' | 'needed' | 'addRow' | 'onRows'> {
  idColumns: number[];
}

/** Chooses the columns to read, and says how a row is added to the graph. */
export function planStoredTable(name: string, preview: Preview, role: Role, graph: GraphBuilder): StoredTable {
  const plan = planTable(name, preview, role, graph);
  const { ids, directionColumn, edgeType } = plan;
  const set = graph.rows ?? (role.holds === 'edges' ? graph.edgeAttributes : graph.vertexAttributes);
  const attributes = plan.attributes.flatMap(({ column, name }) => {
    const attribute = set.get(name);
    if (!attribute) return [];
    const unit = graph.rows && preview.clockUnits?.[column];
    if (unit) return [{ column, attribute: takingText(attribute, (count) => spellClock(Number(count) / unit)) }];
    const needsZone = attribute.dates?.zone && preview.zoneless?.[column];
    return [{ column, attribute: needsZone ? takingText(attribute, spellLocal) : attribute }];
  });
  const special = [...ids.flatMap(({ typeColumn, rest = [] }) => [typeColumn, ...rest]), directionColumn].filter(
    (column) => column !== undefined,
  );
  const needed = [...[...ids, ...attributes].map(({ column }) => column), ...special];
  const addType = (index: number): void => void (edgeType && set.get(TYPE_ATTRIBUTE)?.addValue(index, edgeType));

  const addRow = (valueOf: (column: number) => unknown): void => {
    const cell = (column: number): string => idOf(valueOf(column));
    const cells = ids.map(({ column }) => cell(column));
    const position = ({ type, typeColumn, rest = [] }: IdColumn, side: number): number =>
      graph.vertex(cells[side] + rest.map(cell).join(''), typeColumn === undefined ? type : cell(typeColumn));
    const describe = (index: number): void => {
      for (const { column, attribute } of attributes) addCell(attribute, index, valueOf(column));
      addType(index);
    };
    const empty = ids[cells.indexOf('')];
    const arc = directionColumn === undefined ? undefined : /^directed$/i.test(cell(directionColumn));
    if (empty) graph.reject(`"${preview.names[empty.column]}" is missing`, 'Mend the row');
    else if (graph.rows) describe(graph.rows.add(1));
    else if (ids.length === 1) describe(position(ids[0], 0));
    else graph.link(position(ids[0], 0), position(ids[1], 1), arc, describe);
  };

  return {
    idColumns: ids.map(({ column }) => column),
    ids: special.length === 0 && new Set(needed).size === needed.length ? ids : undefined,
    attributes,
    needed,
    addRow,
    onRows(first, count) {
      if (edgeType) for (let i = 0; i < count; i++) addType(first + i);
    },
  };
}

/** A graph file gets a time of day as text, since the bare count would not say its unit. */
function spellClock(milliseconds: number): string {
  return new Date(milliseconds).toISOString().slice(11, -1).replace('.000', '');
}

/** With no Z, so that it is read in the zone that the user chose. */
function spellLocal(time: Value): string {
  return idOf(time).replace(/(?:T00:00:00\.000)?Z$/, '');
}

function takingText(attribute: Attribute, spell: (value: Value) => string): Attribute {
  const changes: Pick<Attribute, 'addCells' | 'addValue'> = {
    addCells: (_index, _cells, from) => from,
    addValue: (index, value) => attribute.addValue(index, spell(value)),
  };
  return Object.assign(Object.create(attribute) as Attribute, changes);
}
