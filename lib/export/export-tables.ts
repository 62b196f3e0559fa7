/* Writes a described store out as its tables and a graph file, which together make the same graph again. */
import { stringify } from 'yaml';
import { range, sequence } from '../base/arrays.js';
import { InputError } from '../base/errors.js';
import { MB } from '../base/sizes.js';
import type { Task } from '../base/task.js';
import { ColumnCursor } from '../columns/column-cursor.js';
import type { ColumnSource } from '../columns/paged-column.js';
import { type Write, writeOutput } from '../disk/output-file.js';
import { existingPositions, hasBit } from '../graph/existing-positions.js';
import type { Graph } from '../graph/graph.js';
import { TYPE_ATTRIBUTE } from '../graph/ontology.js';
import { descriptionOf } from '../graph/description-of.js';
import type { Schema, TimeSource } from '../graph/schema.js';
import { TableForm, tableNames } from '../store/tables/table-form.js';
import type { Dialect } from './dialects.js';
import { KeyCells } from './key-cells.js';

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
  for (const type of tableNames(schema)) {
    const form = new TableForm(type, schema, graph);
    const stored = form.holds === 'edges' ? graph.edgeColumns : graph.vertexColumns;
    const columns = new Map(
      [...form.columns].map(([name, own]) => [name, stored.find((column) => column.name === own)]),
    );
    const file = `${encodeURIComponent(type).replaceAll('*', '%2A')}.${format}`;
    const keys = await KeyCells.load(graph, form, ids);
    await writeOutput(placeOf(file), (write) =>
      writeTable(graph, form, { columns, keys, dialect, format }, write, task),
    );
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
    tables[type] = { file, delimiter, ...tables[type], ids: form.reading.ids, types: Object.fromEntries(types) };
    files.push(placeOf(file));
  }
  files.push(placeOf('tables.graph.yaml'));
  await writeOutput(files.at(-1)!, (write) => write(stringify(description)));
  let rows = 0;
  for await (const { ends } of graph.edgeRows()) rows += ends.length / 2;
  return { files, rows };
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

interface Layout {
  columns: Map<string, ColumnSource | undefined>;
  keys: KeyCells;
  dialect: Dialect;
  format: string;
}

async function writeTable(
  graph: Graph,
  form: TableForm,
  { columns, keys, dialect, format }: Layout,
  write: Write,
  task: Task,
): Promise<void> {
  const stored = form.holds === 'edges' ? graph.edgeColumns : graph.vertexColumns;
  const types = new ColumnCursor(stored.find(({ name }) => name === TYPE_ATTRIBUTE)!);
  const cursors = [...columns].map(([name, column]) => ({ name, cursor: column && new ColumnCursor(column) }));
  const isJson = format === 'jsonl';
  let text = isJson ? '' : `${cursors.map(({ name }) => dialect.id(name)).join(dialect.between)}\n`;
  let count = 0;
  for await (const { indexes, ends } of existing(graph, form.holds)) {
    for (let i = 0; i < indexes.length; i++) {
      const index = indexes[i];
      if (index >= types.end) await types.seek(index);
      if (types.get(index) !== form.type) continue;
      if (ends) keys.atEdge(ends[2 * i], ends[2 * i + 1]);
      else keys.atVertex(index);
      let isBare = !keys.isLinked;
      for (const { cursor } of cursors) {
        if (cursor && index >= cursor.end) await cursor.seek(index);
        isBare &&= cursor?.get(index) === undefined;
      }
      if (isBare) continue;
      let line = '';
      for (const { name, cursor } of cursors) line += dialect.cell(name, keys.cell(name, cursor?.get(index)));
      count++;
      text += `${isJson ? '{' : ''}${line.slice(1)}${dialect.closing}`;
      if (text.length < FLUSH_LENGTH) continue;
      await write(text);
      text = '';
    }
    await task.pause();
  }
  // A file with no bytes is taken for a mistake.
  await write(isJson && count === 0 ? '\n' : text);
}

/** The positions, or the edge rows with their ends, that exist, some at a time. */
async function* existing(
  graph: Graph,
  holds: TableForm['holds'],
): AsyncGenerator<{ indexes: Uint32Array; ends?: ArrayLike<number> }> {
  if (holds === 'edges') {
    for await (const { first, ends } of graph.edgeRows())
      yield { indexes: range(first, first + ends.length / 2), ends };
    return;
  }
  const bits = await existingPositions(graph);
  for (let from = 0; from < graph.size; from += FLUSH_LENGTH)
    yield {
      indexes: range(from, Math.min(graph.size, from + FLUSH_LENGTH)).filter((position) => hasBit(bits, position)),
    };
}
