/*
 * Reads the tables of a graph file into a table of vertices and a table of edge rows, as lib/graph/schema.ts describes
 * them. Each table is read once, into typed columns and a code for each id. Positions, times and the names of shared
 * columns depend on all the tables, so they are settled afterwards, and the result is written a column at a time.
 */
import type { Task } from '../../base/task.js';
import { MB } from '../../base/sizes.js';
import { withoutRepeats } from '../../base/without-repeats.js';
import { ColumnWriter } from '../../columns/paged-column.js';
import { PageFile } from '../../disk/page-file.js';
import { ScratchFile } from '../../disk/scratch-file.js';
import { KEYS, type Tables } from '../../graph/meta.js';
import { ALWAYS, TIME_ATTRIBUTE, UNTIL_ATTRIBUTE, reservedNames } from '../../graph/schema.js';
import type { ReadOptions } from '../builder/file-options.js';
import { inKeys, rethrowInKeys } from './advise-keys.js';
import { checkDescription } from './check-description.js';
import { Databases } from './databases.js';
import type { GraphSpec, TableSpec } from './description.js';
import { dropKeyless } from './drop-rows.js';
import { IdSpace } from './id-space.js';
import { judgeIds } from './judge-ids.js';
import { loadDescription } from './load-description.js';
import { makeSchema } from './make-schema.js';
import { nameColumns } from './name-columns.js';
import { type TablePart, openTable } from './open-table.js';
import { placeVertices } from './place-vertices.js';
import { checkJobOptions, checkJobTypes, columnsToKeep, readingFor } from './reading-options.js';
import { checkColumns } from './resolve-columns.js';
import { type RowTable, type TableContext, readRowTable } from './row-table.js';
import { TableTimes } from './table-times.js';
import { type TimeColumn, writeColumns, writeEnds } from './write-graph.js';

/** Read buffers, spools and pages. */
const WORKING_BYTES = 12 * MB;

/** `source` is the path of a graph file, or an object of its shape. */
export async function readDescribed(
  source: string | object,
  options: ReadOptions,
  pages: PageFile,
  task: Task,
): Promise<Tables> {
  return withTables(source, options, pages, task, (spec, tables, context) =>
    writeGraph(spec, tables, context, options),
  );
}

/** Reads and checks a graph file's tables, and gives them to `use` as they are, for rows that join those of a store. */
export async function withRowTables(
  source: string | object,
  options: ReadOptions,
  task: Task,
  use: (tables: RowTable[], spaces: Map<string, IdSpace>) => Promise<void>,
): Promise<void> {
  const pages = PageFile.create(ScratchFile.large(task, 'columns'));
  await withTables(source, options, pages, task, (_, tables, context) => {
    // What their links lack, the store may have.
    placeVertices(tables, { ...context, note() {}, warn() {} });
    return use(tables, context.spaces);
  }).finally(() => pages.close());
}

async function withTables<T>(
  source: string | object,
  options: ReadOptions,
  pages: PageFile,
  task: Task,
  work: (spec: GraphSpec, tables: RowTable[], context: TableContext) => Promise<T>,
): Promise<T> {
  checkJobOptions(options);
  const spec = checkDescription(loadDescription(source), options.tables);
  const context = openContext(spec.types, pages, task);
  try {
    const tables = await readAll(spec, options, context).catch(rethrowInKeys);
    checkJobTypes(options, tables.map(({ names }) => names).flat());
    return await work(spec, tables, context);
  } finally {
    await context.scratch.close();
  }
}

function openContext(types: string[], pages: PageFile, task: Task): TableContext {
  const spaces = new Map<string, IdSpace>();
  const requireIds: TableContext['requireIds'] = (bytes, own) => {
    for (const space of spaces.values()) bytes += space.bytes - (space.ids === own ? own.others.bytes : 0);
    task.require(bytes + WORKING_BYTES, "this graph's ids");
    if (bytes > task.budget / 4) task.reclaim();
  };
  for (const type of types) {
    const space: IdSpace = new IdSpace(type, (bytes) => requireIds(bytes, space.ids));
    spaces.set(type, space);
  }
  const scratch = PageFile.create(ScratchFile.large(task, 'tables'));
  const [note, warn] = [task.note, task.warn].map((say) => withoutRepeats((text) => say.call(task, inKeys(text))));
  return { pages, scratch, spaces, task, requireIds, note, warn };
}

async function readAll(graph: GraphSpec, options: ReadOptions, context: TableContext): Promise<RowTable[]> {
  const { task } = context;
  const opened = new Map<TableSpec, TablePart[]>();
  // A mistake about the last table should not wait for the first to be read.
  const databases = new Databases(task);
  try {
    for (const spec of graph.tables) {
      const parts = await openTable(spec, readingFor(spec, options), databases, task.notingOnce(inKeys));
      for (const { name, columns } of parts) if (columns) checkColumns(spec, name, columns);
      opened.set(spec, parts);
    }
  } finally {
    await databases.close();
  }
  const keeps = columnsToKeep(graph, opened, options);
  const bytesOf = (parts: TablePart[]): number => parts.reduce((sum, { bytes }) => sum + bytes, 0);
  const total = bytesOf([...opened.values()].flat());
  const tables: RowTable[] = [];
  let done = 0;
  for (const [spec, parts] of opened) {
    const open = { spec, parts, keeps, reading: readingFor(spec, options) };
    const table = await readRowTable(open, context, (bytes) => task.progress(done + bytes, total));
    await dropKeyless(table, context);
    tables.push(table);
    done += bytesOf(parts);
  }
  return tables;
}

async function writeGraph(
  { types }: GraphSpec,
  tables: RowTable[],
  context: TableContext,
  { grows }: ReadOptions,
): Promise<Tables> {
  const { pages, spaces, task } = context;
  const runs = placeVertices(tables, context);
  judgeIds(tables, spaces, task);
  const ids = new ColumnWriter(pages, { name: 'id', type: 'text', prefix: KEYS.ids });
  for (const space of spaces.values()) space.writeIds(ids);
  const rowCount = await writeEnds(runs.edges, spaces, pages, task);

  const tableTimes = new TableTimes(tables, context);
  const [times, untils]: TimeColumn['times'][] = [new Map(), new Map()];
  for (const table of tables) {
    times.set(table, await tableTimes.timeOf(table));
    untils.set(table, await tableTimes.untilOf(table));
    await tableTimes.checkKnown(table);
  }
  const isTimed = tables.some(({ spec }) => spec.time ?? spec.until ?? spec.known.size > 0);
  const timeType = isTimed ? (tableTimes.type ?? 'date') : undefined;
  const known = new Map(tables.map((table) => [table, tableTimes.knownOf(table)]));

  const attributes = new Map<RowTable, Record<string, string>>();
  const write = async (holds: TableSpec['holds'], prefixOf: (index: number) => string) => {
    const own = tables.filter(({ spec }) => spec.holds === holds);
    const timeColumns: TimeColumn[] = [];
    if (timeType) timeColumns.push({ name: TIME_ATTRIBUTE, type: timeType, times, otherwise: ALWAYS });
    if (timeType && own.some(({ spec }) => spec.until))
      timeColumns.push({ name: UNTIL_ATTRIBUTE, type: timeType, times: untils, otherwise: NaN });
    const named = await nameColumns(own, reservedNames(holds, isTimed, timeColumns.length > 1), timeType);
    if (grows) for (const [name, { open }] of named.columns) if (open) named.columns.delete(name);
    for (const [table, names] of named.attributes) attributes.set(table, names);
    return writeColumns({ runs: runs[holds], times: timeColumns, columns: named.columns }, prefixOf, pages, task);
  };
  return {
    directed: true,
    vertexCount: runs.vertices.reduce((sum, { count }) => sum + count, 0),
    rowCount,
    ids: ids.finish(),
    vertexColumns: await write('vertices', KEYS.vertexColumn),
    edgeColumns: await write('edges', KEYS.edgeColumn),
    schema: makeSchema(types, tables, { timeType, attributes, known }),
  };
}
