import { Garbage } from '../../base/memory.js';
import { MB } from '../../base/sizes.js';
import type { Task } from '../../base/task.js';
import { instantiate } from './code.js';
import { decodePage } from './decode-page.js';
import { PageCursor, columnBytes, plainPages } from './page-cursor.js';
import { type ParquetSource, decoding } from './parquet-file.js';
import type { ParquetType } from './parquet-types.js';
import { SharedMemory } from './shared-memory.js';
import { ValueCursor } from './value-cursor.js';
import { SIZES } from './workspace.js';

/** The careful reader does not decode more than this for the sake of a sample. */
const MOST_CAREFUL_BYTES = 32 * MB;

/** The memories that samples have left to the garbage collector, which does not count them. */
const garbage = new Garbage();

/** A column's first values. There are none if they would cost too much, or cannot be read: the job may not need them. */
export async function sampleColumn(file: ParquetSource, column: number, type: ParquetType, rows: number, task: Task) {
  rows = Math.min(rows, file.rows);
  const values: unknown[] = [];
  const take = async (cursor: PageCursor | ValueCursor): Promise<void> => {
    for (; values.length < rows; cursor.advance(1)) {
      if (cursor.left === 0) await cursor.load();
      values.push(detached(cursor.value(0)));
    }
  };
  await decoding(file.source, async () => {
    const pages = file.source.size < SIZES.leastFile ? undefined : plainPages(file, column, rows);
    if (!pages) {
      const cursor = new ValueCursor(file, column, type);
      return cursor.bytes(1) > Math.min(MOST_CAREFUL_BYTES, task.budget / 2) ? undefined : take(cursor);
    }
    const plain = { type, pages, use: { as: 'spans' } } as const;
    if (columnBytes(plain, 0) > task.budget / 2) return;
    garbage.limit(Math.min(256 * MB, task.budget / 4));
    const memory = new SharedMemory();
    const code = instantiate(memory.module, memory.memory);
    const cursor = new PageCursor(file, plain, memory, (job) => {
      const decoded = decodePage(job, code, memory.bytes);
      decoded.catch(() => {});
      return decoded;
    });
    await take(cursor);
    const used = pages.reduce((sum, { stored, size, count }) => sum + stored + size + 8 * count, 0);
    if (!memory.release(used)) garbage.add(used);
  }).catch(() => {});
  return values;
}

/** Bytes may be a view on a page, which the next one overwrites. */
function detached(value: unknown): unknown {
  return value instanceof Uint8Array ? new Uint8Array(value) : value;
}
