/** Arrow IPC files and streams as tables. They are read a column at a time, and only the columns that the job needs. */
import { InputError, isExplained, messageOf } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { BATCH_IDS, numberOfId } from '../../columns/id-table.js';
import { ByteSink } from '../../write/byte-sink.js';
import { FORM } from '../attributes/cells.js';
import type { Input, Part } from '../builder/format.js';
import type { GraphBuilder } from '../builder/graph-builder.js';
import { type Source, explainReadError } from '../files/source.js';
import type { TextFile } from '../files/text-file.js';
import { addCells } from '../quick/add-cells.js';
import { addCell, idOf } from '../quick/stored-values.js';
import type { ArrowColumn } from './arrow-column.js';
import { ArrowSource } from './arrow-source.js';
import { PREVIEW_COLUMNS, PREVIEW_ROWS, type StoredTable, planStoredTable } from './stored-table.js';

const ROWS_AT_ONCE = 2 ** 14;
/** An id below this is looked up by its value. */
const PLAIN_NUMBERS = 1e9;

export async function open({ file, task }: Input): Promise<Part> {
  const { source } = file;
  const rows: string[][] = [];
  const { names, types } = await decoding(source, task, (arrow) => {
    for (const batch of arrow.batches()) {
      const added = Array.from({ length: Math.min(batch.length, PREVIEW_ROWS - rows.length) }, () =>
        arrow.names.map(() => ''),
      );
      for (let index = 0; index < Math.min(arrow.names.length, PREVIEW_COLUMNS); index++) {
        const column = batch.column(index);
        added.forEach((row, i) => (row[index] = idOf(column.value(i))));
      }
      if (rows.push(...added) === PREVIEW_ROWS) break;
    }
    return arrow;
  });
  if (names.length === 0) throw new InputError(`${source.name} has no columns. Check that it is the file you meant.`);
  const preview = { names, named: true, rows, ...types };
  return {
    preview,
    read: (graph, role) =>
      decoding(source, graph.task, (arrow) =>
        readRows(arrow, file, planStoredTable(source.name, preview, role, graph), graph),
      ),
  };
}

/** A table's cells as text, some thousands of rows at a time, and at least once. A missing value is empty. */
export async function* textRows(
  source: Source,
  task: Task,
  wanted?: number[],
): AsyncGenerator<{ names: string[]; rows: string[][] }> {
  try {
    const arrow = new ArrowSource(source, task);
    const { names } = arrow;
    yield { names, rows: [] };
    for (const batch of arrow.batches()) {
      const columns = (wanted ?? [...names.keys()]).map((index) => batch.column(index));
      for (let from = 0; from < batch.length; from += ROWS_AT_ONCE) {
        const length = Math.min(batch.length - from, ROWS_AT_ONCE);
        const texts = columns.map((column) => textsOf(column, from, from + length));
        yield { names, rows: Array.from({ length }, (_, row) => texts.map((column) => column[row])) };
        await task.pause();
      }
    }
  } catch (error) {
    throw blame(source, error, task);
  }
}

function textsOf(column: ArrowColumn, from: number, to: number): string[] {
  const { forms, numbers, offsets, text } = column.cells?.(from, to) ?? {};
  return Array.from({ length: to - from }, (_, i) => {
    if (offsets) return (text as Buffer).toString('utf8', offsets[i], offsets[i + 1]);
    return forms?.[i] === FORM.whole ? String(numbers![i]) : idOf(column.value(from + i));
  });
}

async function readRows(arrow: ArrowSource, file: TextFile, table: StoredTable, graph: GraphBuilder): Promise<void> {
  const isBulk = table.ids !== undefined && !graph.pass.forbidden;
  let done = 0;
  for (const batch of arrow.batches()) {
    const columns: ArrowColumn[] = [];
    let held = graph.ids.bytes;
    for (const index of new Set(table.needed)) {
      columns[index] = batch.column(index, held);
      held += columns[index].bytes;
    }
    for (let from = 0; from < batch.length; from += ROWS_AT_ONCE) {
      const to = Math.min(batch.length, from + ROWS_AT_ONCE);
      const bulk = isBulk
        ? new BulkRows({ table, columns, from, to }, graph, (row) => (file.line = done + row + 1))
        : undefined;
      for (let row = from; row < to; row++) {
        if (bulk) row = bulk.add(row);
        if (row === to) break;
        file.line = done + row + 1;
        table.addRow((column) => columns[column].value(row));
      }
      await graph.task.pause();
    }
    done += batch.length;
    file.onRead?.(batch.offset);
    if (held > graph.task.budget / 4) graph.task.reclaim();
  }
}

interface Stretch {
  table: StoredTable;
  /** By their place in the file. */
  columns: ArrowColumn[];
  from: number;
  to: number;
}

/** Adds the ordinary rows of a stretch of a record batch. */
class BulkRows {
  private readonly cells;
  private readonly ids;

  constructor(
    private readonly stretch: Stretch,
    private readonly graph: GraphBuilder,
    private readonly onRow: (row: number) => void,
  ) {
    const { table, columns, from, to } = stretch;
    this.cells = table.attributes.map(({ column }) => columns[column].cells?.(from, to));
    const isPlain = table.ids!.length === 2 && graph.plainIds && table.ids!.every(({ type }) => type === undefined);
    this.ids = table.ids!.map(({ column: index, type }) => {
      const column = columns[index];
      const cells = isPlain ? column.cells?.(from, to) : undefined;
      return { column, type, cells, texts: cells ? undefined : textsOf(column, from, to) };
    });
  }

  /** Adds rows from `start` on, up to one that lacks an id or repeats a vertex, and returns where that is. */
  add(start: number): number {
    const { graph, ids } = this;
    const { table, columns, from, to } = this.stretch;
    const first = graph.rows?.count ?? (ids.length === 2 ? graph.edges.rowCount : graph.ids.size);
    this.onRow(start);
    const end = graph.rows
      ? to
      : from + (ids.length === 2 ? this.addEdges(start - from) : this.addVertices(start - from));
    graph.rows?.add(end - start);
    const sources = this.cells.map((cells) => ({ cells, from: start - from }));
    addCells(table.attributes, sources, { first, count: end - start }, (target, offset) => {
      const { column, attribute } = table.attributes[target];
      this.onRow(start + offset);
      addCell(attribute, first + offset, columns[column].value(start + offset));
    });
    table.onRows(first, end - start);
    return end;
  }

  private addVertices(row: number): number {
    const { graph } = this;
    const [{ texts, type }] = this.ids;
    for (let next = graph.ids.size; row < texts!.length; row++, next++)
      if (texts![row] === '' || graph.vertex(texts![row], type) !== next) break;
    return row;
  }

  private addEdges(start: number): number {
    const { graph, ids } = this;
    const count = this.stretch.to - this.stretch.from;
    let end = start;
    while (end < count && this.hasId(0, end) && this.hasId(1, end)) end++;
    const ends = new Int32Array(2 * (end - start));
    if (ids[0].cells && ids[1].cells) {
      for (let at = 0; at < ends.length; at += BATCH_IDS)
        this.findPlain(start + at / 2, ends.subarray(at, at + BATCH_IDS));
    } else {
      for (let i = 0; i < ends.length; i++)
        ends[i] = graph.vertex(this.textAt(i & 1, start + (i >> 1)), ids[i & 1].type);
    }
    graph.edges.addMany(ends);
    return end;
  }

  /** Fills `ends` with the positions of the ids from row `start` on, with no string made for most. */
  private findPlain(start: number, ends: Int32Array): void {
    const batch = { values: ends, ...ID_SPANS };
    ID_TEXT.used = 0;
    for (let i = 0; i < ends.length; i++) {
      const row = start + (i >> 1);
      const { forms, numbers, offsets, text } = this.ids[i & 1].cells!;
      if (numbers && forms[row] === FORM.whole && numbers[row] >= 0 && numbers[row] < PLAIN_NUMBERS) {
        ends[i] = numbers[row];
        continue;
      }
      batch.starts[i] = ID_TEXT.used;
      if (offsets) ID_TEXT.addBytes(text!, offsets[row], offsets[row + 1]);
      else ID_TEXT.addText(this.textAt(i & 1, row));
      batch.ends[i] = ID_TEXT.used;
      ends[i] = numberOfId(ID_TEXT.bytes, batch.starts[i], batch.ends[i]);
    }
    this.graph.ids.addBatch(ID_TEXT.bytes, batch, ends.length);
  }

  private hasId(side: number, row: number): boolean {
    const { cells } = this.ids[side];
    if (cells?.offsets) return cells.offsets[row] < cells.offsets[row + 1];
    return cells?.forms[row] === FORM.whole || this.textAt(side, row) !== '';
  }

  private textAt(side: number, row: number): string {
    const { column, texts } = this.ids[side];
    return texts ? texts[row] : idOf(column.value(this.stretch.from + row));
  }
}

const ID_TEXT = new ByteSink();
const ID_SPANS = { starts: new Int32Array(BATCH_IDS), ends: new Int32Array(BATCH_IDS) };

async function decoding<T>(source: Source, task: Task, work: (arrow: ArrowSource) => Promise<T> | T): Promise<T> {
  try {
    return await work(new ArrowSource(source, task));
  } catch (error) {
    throw blame(source, error, task);
  }
}

/** What is already explained, or comes from the system, is not the file's fault. */
function blame(source: Source, error: unknown, task: Task): unknown {
  if (task.signal?.aborted || !(error instanceof Error) || isExplained(error)) return error;
  if ('syscall' in error) return explainReadError(error, source.name);
  return new InputError(`${source.name} cannot be read as Arrow (${messageOf(error)}). Check that it is whole.`, {
    code: 'bad-arrow',
  });
}
