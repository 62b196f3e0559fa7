import { shared } from '../base/arrays.js';
import { copyInto } from '../base/copy-bytes.js';
import type { PageReader } from '../disk/pages.js';
import { readEdgeTable } from './edge-table.js';

/** Shared buffers for jobs that are under way together. Each is used again after `count` others. */
export class Slots {
  private readonly slots: Uint8Array[] = [];
  private next = 0;

  constructor(readonly count: number) {}

  take(bytes: number): Uint8Array {
    const i = this.next++ % this.count;
    // The system commits only what is used, and a buffer that is outgrown is freed late.
    if (!(this.slots[i]?.length >= bytes)) this.slots[i] = shared(Uint8Array, Math.ceil(1.5 * bytes));
    return this.slots[i].subarray(0, bytes);
  }
}

/** The edge table as pairs of positions in shared memory, `chunkRows` at a time: a whole number of pages. */
export async function* rowChunks(
  pages: PageReader,
  rowCount: number,
  chunkRows: number,
  slots: Slots,
): AsyncGenerator<{ chunk: number; ends: Uint32Array }> {
  let ends: Uint32Array = new Uint32Array(0);
  for await (const page of readEdgeTable(pages, rowCount)) {
    const at = 2 * (page.first % chunkRows);
    if (at === 0) {
      const length = 2 * Math.min(chunkRows, rowCount - page.first);
      ends = new Uint32Array(slots.take(4 * length).buffer, 0, length);
    }
    copyInto(page.ends, ends, at);
    if (at + page.ends.length === ends.length) yield { chunk: Math.floor(page.first / chunkRows), ends };
  }
}
