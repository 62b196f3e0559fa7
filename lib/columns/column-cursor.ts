import type { Column, Value } from './column.js';
import type { ColumnSource } from './paged-column.js';

/** Reads a column forwards, holding one page. */
export class ColumnCursor {
  /** `get` serves the indexes below this. Await `seek` for a later one. */
  end = 0;
  private first = 0;
  private page?: Column;
  private readonly pages: AsyncIterator<{ first: number; column: Column }>;

  constructor(source: ColumnSource) {
    this.pages = source.pages()[Symbol.asyncIterator]();
  }

  async seek(index: number): Promise<void> {
    while (index >= this.end) {
      const { done, value } = await this.pages.next();
      if (done) throw new RangeError(`A column ends before index ${index}.`);
      this.page = value.column;
      this.first = value.first;
      this.end = value.first + value.column.length;
    }
  }

  get(index: number): Value | undefined {
    return this.page?.get(index - this.first);
  }
}
