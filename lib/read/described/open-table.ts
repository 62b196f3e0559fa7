/* The sources of a graph file's tables, behind one interface. */
import { rmSync } from 'node:fs';
import { InputError, codeOf, messageOf } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { FileOptions } from '../builder/file-options.js';
import type { GraphBuilder } from '../builder/graph-builder.js';
import { feedRows } from '../memory/feed-graph.js';
import { openRowFiles } from '../open-files.js';
import { addPartition } from '../partitions.js';
import { rowFields } from '../sniff/plan-table.js';
import type { Databases } from './databases.js';
import type { Reading, TableSource, TableSpec } from './description.js';
import { namedColumns } from './resolve-columns.js';
import { expanded } from './table-files.js';

export interface TablePart {
  name: string;
  bytes: number;
  /** Its columns, unless only its rows can tell. */
  columns?: string[];
  /** Gives its rows to `graph.rows`. */
  read(graph: GraphBuilder, onRead: (offset: number) => void): Promise<void>;
}

/** The formats that have no header, but whose records can be rows. */
const RECORD_FORMATS = ['json', 'jsonl'];

export async function openTable(
  table: TableSpec,
  reading: Reading,
  databases: Databases,
  task: Task,
): Promise<TablePart[]> {
  const { source, type } = table;
  if ('rows' in source) {
    const name = `${type}.rows`;
    return [{ name, bytes: 0, read: (graph) => feedRows(source.rows, name, graph) }];
  }
  if ('sql' in source) return [await openQuery(table, source, databases, task)];
  try {
    // A column that the graph file names shows which row is the header, as `vertexId` does for any table.
    const [vertexId] = namedColumns(table).keys();
    return await openPaths(source.files.flatMap(expanded), { ...reading, vertexId }, task);
  } catch (error) {
    throw codeOf(error) === 'no-such-file' ? table.error(['file'], messageOf(error)) : error;
  }
}

/** The rows of a query wait in a scratch file, which the quick readers take. Messages count its rows from 1. */
async function openQuery(
  table: TableSpec,
  { sql, database, folder }: Extract<TableSource, { sql: string }>,
  databases: Databases,
  task: Task,
): Promise<TablePart> {
  const name = `${table.type}.sql`;
  const fetched = database === undefined ? undefined : await databases.fetch(table, sql, database);
  const path = fetched?.path ?? (await (await import('./query-files.js')).queryFiles(table, sql, folder, task));
  const [part] = fetched?.bytes === 0 ? [] : await openPaths([path], { format: fetched && 'jsonl' }, task, name);
  return {
    name: 'the query',
    bytes: part?.bytes ?? 0,
    columns: fetched ? [...fetched.columns.keys()] : part.columns,
    async read(graph, onRead) {
      for (const [column, type] of fetched?.columns ?? []) graph.rows!.get(column)?.expect(type);
      await part?.read(graph, onRead);
      rmSync(path);
    },
  };
}

async function openPaths(paths: string[], reading: FileOptions, task: Task, shownAs?: string): Promise<TablePart[]> {
  return (await openRowFiles(paths, reading, task)).map((part) => {
    const { file, preview, format } = part;
    if (shownAs) file.source.name = shownAs;
    const { name, size, partition = [] } = file.source;
    if (!preview && !RECORD_FORMATS.includes(format))
      throw new InputError(`${name} is read as ${format}, which is not a table. If it is one, add "format: csv".`);
    return {
      name,
      bytes: size,
      columns: preview && [...rowFields(preview).map((field) => field.name), ...partition.map(([column]) => column)],
      async read(graph, onRead) {
        const first = graph.rows!.count;
        file.onRead = onRead;
        graph.startFile(file);
        await part.read(graph, part.role);
        addPartition(part, first, graph);
      },
    };
  });
}
