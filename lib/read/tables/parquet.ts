/** Parquet tables of edges or vertices. Only the columns that the job needs are decoded. */
import { InputError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Input, Part, Preview, Role } from '../builder/format.js';
import type { GraphBuilder } from '../builder/graph-builder.js';
import type { Source } from '../files/source.js';
import type { TextFile } from '../files/text-file.js';
import { BATCH_ROWS } from '../quick/page-cursor.js';
import { ParquetSource, decoding } from '../quick/parquet-file.js';
import { readParquetRows } from '../quick/parquet-rows.js';
import { sampleColumn } from '../quick/parquet-sample.js';
import { ParquetType, looksBinary } from '../quick/parquet-types.js';
import { idOf } from '../quick/stored-values.js';
import { ValueCursor } from '../quick/value-cursor.js';
import { PREVIEW_COLUMNS, PREVIEW_ROWS, planStoredTable } from './stored-table.js';

interface Opened {
  parquet: ParquetSource;
  types: ParquetType[];
  preview: Preview;
}

export async function open({ file, task }: Input): Promise<Part> {
  const opened = await openTable(file.source, task);
  return { preview: opened.preview, read: (graph, role) => readRows(file, opened, role, graph) };
}

/**
 * A table's cells as text, some thousands of rows at a time, and at least once. A missing value is empty.
 * `columns` are the only ones that are decoded, if they are given.
 */
export async function* textRows(
  source: Source,
  task: Task,
  columns?: number[],
): AsyncGenerator<{ names: string[]; rows: string[][] }> {
  const { parquet, types } = await openTable(source, task);
  const wanted = columns ?? [...types.keys()];
  const names = wanted.map((column) => parquet.names[column]);
  const cursors = wanted.map((column) => new ValueCursor(parquet, column, types[column]));
  const bytes = await decoding(source, () => cursors.reduce((sum, cursor) => sum + cursor.bytes(), 0));
  task.require(bytes, `the pages of ${source.name}`);
  if (parquet.rows === 0) yield { names, rows: [] };
  for (let done = 0, length: number; done < parquet.rows; done += length) {
    for (const cursor of cursors) await cursor.load();
    length = Math.min(BATCH_ROWS, ...cursors.map(({ left }) => left));
    yield { names, rows: Array.from({ length }, (_, row) => cursors.map((cursor) => idOf(cursor.value(row)))) };
    for (const cursor of cursors) cursor.advance(length);
    await task.pause();
  }
}

async function openTable(source: Source, task: Task): Promise<Opened> {
  const parquet = await ParquetSource.open(source);
  const { names } = parquet;
  if (names.length === 0) throw new InputError(`${source.name} has no columns. Check that it is the file you meant.`);
  const types = parquet.root.children.map(({ element }) => new ParquetType(element));
  const samples: unknown[][] = [];
  for (const [column, type] of types.entries()) {
    const sample = () => sampleColumn(parquet, column, type, PREVIEW_ROWS, task);
    samples.push(column < PREVIEW_COLUMNS || type.isUnmarked ? await sample() : []);
    type.binary = type.isUnmarked && looksBinary(samples[column]);
    if (type.binary) samples[column] = await sample();
  }
  const length = samples.reduce((most, sample) => Math.max(most, sample.length), 0);
  const rows = Array.from({ length }, (_, row) => samples.map((sample) => idOf(sample[row])));
  const clockUnits = types.map(({ clockUnit }) => clockUnit);
  const zoneless = types.map(
    ({ element: { converted_type: mark, logical_type: logical } }) =>
      mark === 'DATE' || (logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC),
  );
  return { parquet, types, preview: { names, named: true, rows, clockUnits, zoneless } };
}

function readRows(file: TextFile, { parquet, types, preview }: Opened, role: Role, graph: GraphBuilder): Promise<void> {
  const { source } = file;
  const table = planStoredTable(source.name, preview, role, graph);
  // The same bytes must be the same vertex at either end.
  const unmarked = table.idColumns.map((column) => types[column]).filter((type) => type.isUnmarked);
  if (unmarked.some(({ binary }) => binary)) for (const type of unmarked) type.binary = true;
  file.line = 0;
  const onProgress = (rows: number): void => file.onRead?.((source.size * rows) / parquet.rows);
  return readParquetRows({ ...table, file: parquet, types, place: file, onProgress }, graph);
}
