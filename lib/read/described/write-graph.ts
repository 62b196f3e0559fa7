/* Writes tables that have been read as one table of vertices and one of edge rows. */
import type { Task } from '../../base/task.js';
import type { ColumnType } from '../../columns/column.js';
import { type ColumnMeta, ColumnWriter, type PagedColumn } from '../../columns/paged-column.js';
import type { PageFile } from '../../disk/page-file.js';
import { EdgeTableWriter } from '../../graph/edge-table.js';
import { TYPE_ATTRIBUTE } from '../../graph/ontology.js';
import type { IdSpace } from './id-space.js';
import { NO_KEY } from './key-table.js';
import type { SharedColumn } from './name-columns.js';
import { PAGE_ROWS, type RowArray } from './row-array.js';
import type { RowTable } from './row-table.js';

/** Neighboring vertices, or edge rows, of one type. */
export interface Run {
  type: string;
  count: number;
  /** The table whose rows they come from. Bare vertices have none. */
  table?: RowTable;
  /** For a link: its codes, which show the rows that have none. */
  link?: RowArray;
}

/** A column that holds a time of each table, or `otherwise`. */
export interface TimeColumn {
  name: string;
  type: ColumnType;
  times: Map<RowTable | undefined, PagedColumn | undefined>;
  otherwise: number;
}

/** Writes the ends of every link and edge, and returns their number. */
export async function writeEnds(runs: Run[], spaces: Map<string, IdSpace>, pages: PageFile, task: Task) {
  const writer = new EdgeTableWriter(pages);
  const ends = new Int32Array(2 * PAGE_ROWS);
  for (const { type, table, link } of runs) {
    const { spec, codes } = table!;
    const keys = link ? [spec.links.get(type)!] : [...spec.links.values()];
    const [from, to] = [link ? spec.type : keys[0].to, keys.at(-1)!.to].map((name) => spaces.get(name)!);
    for (const [page, first] of codes.get(keys[0])!.pages()) {
      const length = link
        ? linkEnds(from.first + first, page, to, ends)
        : edgeEnds(page, from, codes.get(keys[1])!.page(first / PAGE_ROWS), to, ends);
      writer.addMany(ends.subarray(0, length));
      await task.pause();
    }
  }
  writer.finish();
  return writer.rowCount;
}

function linkEnds(position: number, codes: Int32Array, { first, ranks, zero }: IdSpace, ends: Int32Array): number {
  let length = 0;
  for (let i = 0; i < codes.length; i++) {
    if (codes[i] === NO_KEY) continue;
    ends[length++] = position + i;
    ends[length++] = first + ranks[zero + codes[i]] - 1;
  }
  return length;
}

function edgeEnds(sources: Int32Array, from: IdSpace, targets: Int32Array, to: IdSpace, ends: Int32Array): number {
  for (let i = 0; i < sources.length; i++) {
    ends[2 * i] = from.first + from.rankOf(sources[i]);
    ends[2 * i + 1] = to.first + to.rankOf(targets[i]);
  }
  return 2 * sources.length;
}

/** Writes `type`, the times and the tables' own columns, for the vertices or for the edge rows. */
export async function writeColumns(
  { runs, times, columns }: { runs: Run[]; times: TimeColumn[]; columns: Map<string, SharedColumn> },
  prefixOf: (index: number) => string,
  pages: PageFile,
  task: Task,
): Promise<ColumnMeta[]> {
  const metas: ColumnMeta[] = [];
  const write = async (name: string, type: ColumnType, add: (run: Run, writer: ColumnWriter) => unknown) => {
    const writer = new ColumnWriter(pages, { name, type, prefix: prefixOf(metas.length) });
    for (const run of runs) {
      await add(run, writer);
      await task.pause();
    }
    metas.push(writer.finish());
  };
  await write(TYPE_ATTRIBUTE, 'text', ({ type, count }, writer) => writer.repeat(type, count));
  for (const column of times)
    await write(column.name, column.type, (run, writer) => addTimes(run, column, writer, pages));
  for (const [name, { type, sources }] of columns) {
    await write(name, type, ({ table, link, count }, writer) => {
      const source = table && !link && sources.get(table);
      if (source) writer.adopt(pages, source, count);
      else writer.skip(count);
    });
  }
  return metas;
}

async function addTimes({ table, link, count }: Run, column: TimeColumn, writer: ColumnWriter, pages: PageFile) {
  const { times, otherwise } = column;
  const own = times.get(table);
  if (!own) return Number.isNaN(otherwise) ? writer.skip(count) : writer.repeat(otherwise, count);
  if (!link || count === link.length) return writer.adopt(pages, own, count);
  for await (const { first, column: page } of own.pages()) {
    const codes = link.slice(first, page.length);
    const kept = new Float64Array(page.length);
    let length = 0;
    for (let i = 0; i < codes.length; i++) if (codes[i] !== NO_KEY) kept[length++] = page.numbers[i];
    writer.pushNumbers(kept.subarray(0, length));
  }
}
