/* Writes a described store out as its tables and a graph file, which together make the same graph again. */
import { stringify } from 'yaml';
import { sequence } from '../base/arrays.js';
import { InputError } from '../base/errors.js';
import { MB } from '../base/sizes.js';
import type { Task } from '../base/task.js';
import { type Write, writeOutput } from '../disk/output-file.js';
import type { Graph } from '../graph/graph.js';
import { descriptionOf } from '../graph/description-of.js';
import type { Schema, TimeSource } from '../graph/schema.js';
import { TableForm, tableNames } from '../store/tables/table-form.js';
import type { Dialect } from './dialects.js';
import { KeyCells } from './key-cells.js';
import { type Table, TableRows } from './table-rows.js';

const FLUSH_LENGTH = 2 ** 16;

/** `placeOf` gives the path of a file in the folder. Returns the paths, the graph file's last. */
export async function exportTables(
  graph: Graph,
  { format, dialect, placeOf }: { format: string; dialect: Dialect; placeOf(name: string): string },
  task: Task,
): Promise<{ files: string[]; rows: number }> {
  const schema = graph.schema!;
  const description = descriptionOf(schema);
  const files: string[] = [];
  const mostLinks = Math.max(0, ...Object.values(schema.vertices).map(({ links }) => Object.keys(links).length));
  task.require(graph.ids.bytes + 4 * (2 + mostLinks) * graph.size + 16 * MB, "this graph's ids and links");
  const ids = await graph.ids.gather(sequence(graph.size));
  const rows = await TableRows.load(graph, task);
  for (const type of tableNames(schema)) {
    const form = new TableForm(type, schema, graph);
    const stored = form.holds === 'edges' ? graph.edgeColumns : graph.vertexColumns;
    const columns = new Map(
      [...form.columns].map(([name, own]) => [name, stored.find((column) => column.name === own)]),
    );
    const file = `${encodeURIComponent(type).replaceAll('*', '%2A')}.${format}`;
    const keys = await KeyCells.load(graph, form, ids);
    const table = { form, columns, keys };
    const id = (await rows.losesNumbers(table)) ? freeName('row', [...columns.keys()]) : undefined;
    await writeOutput(placeOf(file), (write) => writeTable(rows, table, { id, dialect, format }, write));
    if (id)
      task.note(`"${type}" gains the id column "${id}", to keep its rows' numbers past one that is gone or empty.`);
    for (const name of keys.untyped) {
      if (givesTimes(schema, type, name)) throw bothIdAndTime(type, name);
      task.warn(`The column "${name}" of "${type}" is exported as text, since its ids do not read as its values.`);
    }
    const types = [...columns].flatMap(([name, column]) => {
      if (keys.untyped.has(name)) return [[name, 'text']];
      const zone = form.typeOf(name)?.dates?.zone;
      return column ? [[name, zone ? `date@${zone}` : column.type]] : [];
    });
    const tables = description[form.holds]!;
    const delimiter = format === 'jsonl' ? undefined : format === 'csv' ? 'comma' : 'tab';
    tables[type] = {
      file,
      delimiter,
      ...tables[type],
      ...(id && { id }),
      ids: form.reading.ids,
      types: Object.fromEntries(types),
    };
    files.push(placeOf(file));
  }
  files.push(placeOf('tables.graph.yaml'));
  await writeOutput(files.at(-1)!, (write) => write(stringify(description)));
  return { files, rows: rows.edgeRows };
}

/** Whether any row takes its `time`, its `until` or a `known` from this column of a table. */
function givesTimes({ vertices, edges }: Schema, type: string, name: string): boolean {
  const { table, known } = { ...vertices, ...edges }[type];
  const isOwn = (source?: TimeSource): boolean =>
    !!source && 'attributes' in source && source.attributes.includes(name);
  const isLinked = (source?: TimeSource): boolean => !!source && 'link' in source && source.attribute === name;
  return (
    [table?.time, table?.until].some(isOwn) ||
    Object.values(known).some((at) => 'attribute' in at && at.attribute === name) ||
    Object.values({ ...vertices, ...edges }).some((other) => [other.table?.time, other.table?.until].some(isLinked))
  );
}

function bothIdAndTime(type: string, name: string): InputError {
  return new InputError(
    `The column "${name}" of "${type}" is both an id and a time, and no exported spelling would keep both. ` +
      'Export to a file and not a folder, or copy the store with "backup".',
  );
}

function freeName(name: string, taken: string[]): string {
  return taken.some((other) => other.toLowerCase() === name) ? freeName(`${name}_`, taken) : name;
}

interface Layout {
  /** A column to add, for the rows' numbers. */
  id?: string;
  dialect: Dialect;
  format: string;
}

async function writeTable(rows: TableRows, table: Table, { id, dialect, format }: Layout, write: Write): Promise<void> {
  const { keys } = table;
  const names = [...table.columns.keys()];
  const isJson = format === 'jsonl';
  const header = (id ? [id, ...names] : names).map((name) => dialect.id(name));
  let text = isJson ? '' : `${header.join(dialect.between)}\n`;
  let count = 0;
  await rows.each(table, (values) => {
    let line = id ? dialect.cell(id, keys.ownId) : '';
    for (let k = 0; k < names.length; k++) line += dialect.cell(names[k], keys.cell(names[k], values[k]));
    count++;
    text += `${isJson ? '{' : ''}${line.slice(1)}${dialect.closing}`;
    if (text.length < FLUSH_LENGTH) return undefined;
    const full = text;
    text = '';
    return write(full);
  });
  // A file with no bytes is taken for a mistake.
  await write(isJson && count === 0 ? '\n' : text);
}
