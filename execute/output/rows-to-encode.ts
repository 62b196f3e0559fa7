/* Settles the columns and their types: from every row of a finished job, or from the first rows of a running one. */
import { MB } from '../../lib/base/sizes.js';
import type { Task } from '../../lib/base/task.js';
import { LINGER_MS, inInputOrder } from '../results/input-order.js';
import type { Results } from '../results/results.js';
import { type OrderedRows, RowCursor } from '../results/row-cursor.js';
import type { FlowHead, RowFlow } from '../results/row-flow.js';
import { lateChange } from './chunk-formats.js';
import { ColumnTypes, type TypeEvidence } from './column-types.js';
import { CHUNK_SIZES, GROWTH, type RowsToEncode } from './encode-rows.js';
import { type OutputFormat, isColumnar } from './output-format.js';

export async function finishedRows(results: Results, format: OutputFormat, task: Task): Promise<RowsToEncode> {
  const { columns, bytes } = results;
  const types = new ColumnTypes();
  if (isColumnar(format)) for (const rows of wholeOf(results)) while (types.add(rows, MB)) await task.pause();
  return {
    pieces: wholeOf(results),
    columns,
    fields: columns.map((name) => types.fieldOf({ name, declared: results.types.get(name) })),
    largest: isColumnar(format) ? types.largest : results.largestChunk,
    most: bytes,
    backlog: () => bytes,
  };
}

function* wholeOf(results: Results): Generator<OrderedRows> {
  const rows = results.cursor();
  try {
    yield rows;
  } finally {
    rows.close();
  }
}

/** A later row that has another column, or a value of another type, ends the encoding with `lateChange`. */
export async function flowingRows(
  flow: RowFlow,
  head: FlowHead,
  format: OutputFormat,
  task: Task,
): Promise<RowsToEncode> {
  const declared = new Map(Object.entries(head.types));
  const columnOf = (key: string): TypeEvidence => ({ name: key, declared: declared.get(key), isEarly: flow.isStream });
  const types = await lookAhead(flow, format, columnOf, task);
  const names = flow.nameKeys([...flow.keys]);
  const rename = (key: string): string => names.get(key) ?? key;
  const evidence = [...names].map(([key, name]) => ({ ...types.evidenceOf(columnOf(key)), name }));
  const renamed = new ColumnTypes(evidence);

  async function* pieces(): AsyncGenerator<OrderedRows | 'late'> {
    for await (const rows of inInputOrder(flow, head.bounds, rename, task)) {
      if (flow.keys.size > names.size) throw lateChange(`the new column "${[...flow.keys][names.size]}"`);
      if (isColumnar(format)) task.require(GROWTH.other * flow.largestChunk, 'writing the largest row');
      yield rows;
    }
  }
  return {
    pieces: pieces(),
    columns: [...names.values()],
    fields: evidence.map((column) => renamed.fieldOf(column)),
    evidence,
    largest: flow.largestChunk,
    most: Infinity,
    backlog: () => (!head.hasRoom ? 0 : flow.keepsRows ? flow.unread : flow.bytes),
  };
}

/** Reads about one chunk of the output. A stream cannot start again, so it reads on until every column has a type. */
async function lookAhead(
  flow: RowFlow,
  format: OutputFormat,
  columnOf: (key: string) => TypeEvidence,
  task: Task,
): Promise<ColumnTypes> {
  const types = new ColumnTypes();
  const size = flow.isStream ? CHUNK_SIZES.stream : isColumnar(format) ? CHUNK_SIZES.group : CHUNK_SIZES.text;
  const pace = flow.release();
  let [ahead, bytes, deadline, hasWaited, hasNoted] = [0, 0, Infinity, false, false];
  try {
    for (let next; (next = await flow.peek(ahead, hasWaited ? Infinity : deadline));) {
      if (next === 'late') hasWaited = true;
      else {
        if (isColumnar(format)) types.add(new RowCursor([next.bytes].values()));
        if (ahead++ === 0 && flow.isStream) deadline = performance.now() + LINGER_MS;
        bytes += next.bytes.length;
      }
      if (!hasWaited && bytes < size) continue;
      const open = flow.isStream ? [...flow.keys].find((key) => types.isOpen(columnOf(key))) : undefined;
      if (open === undefined) break;
      if (bytes > 16 * size && !hasNoted) {
        hasNoted = true;
        task.note(
          `The stream waits for a value in the column "${open}", to learn its type. The program's "types" can give it.`,
        );
      }
      await task.pause();
    }
  } finally {
    pace();
  }
  return types;
}
