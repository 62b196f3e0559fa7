import type { EdgeTableWriter } from '../graph/edge-table.js';
import { NUMBER_BYTES, directNumber } from '../ids/direct-number.js';
import { IdBatch, type IdTable } from '../ids/id-table.js';

const LF = 10;
const CR = 13;
/** Control characters, the space, `!` and the quote. */
const LAST_SPECIAL = 34;
/** First bytes that the general scanner may read in a special way: comments, escapes, padding, a byte-order mark. */
const SPECIAL_START = new Uint8Array(256);
for (const byte of Buffer.from("#%'\\\xc2\xef", 'latin1')) SPECIAL_START[byte] = 1;

export interface PlainLayout {
  /** Either of these stands between two cells. */
  delimiter: number;
  other: number;
  /** How many cells follow the two ids. */
  extraCells: number;
  /** The header's first cell, which marks a line as a possible repeat of the header. */
  header?: Uint8Array;
}

/**
 * The fast path: lines that start with two unquoted ids, whose other cells are not needed. Ids are looked up a batch at
 * a time, so that their cache misses overlap. Any other line is left to the general scanner, and a line that is taken
 * means the same as it would there.
 */
export class PlainEdges {
  private readonly batch = new IdBatch();
  private stop = 0;
  private viewed?: { bytes: Uint8Array; view: DataView };

  constructor(
    private readonly layout: PlainLayout,
    private readonly ids: IdTable,
    private readonly edges: EdgeTableWriter,
  ) {}

  /** Takes lines from `at` on, and returns the start of the first that it leaves. A line ends just before `end`. */
  read(bytes: Uint8Array, at: number, end: number): number {
    const { batch } = this;
    // This is called for every line of a file that has no plain ones, so the view is kept.
    if (this.viewed?.bytes !== bytes)
      this.viewed = { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
    do {
      this.parse(bytes, this.viewed.view, at, end);
      this.ids.addBatch(bytes, batch);
      this.addEdges(batch.values, batch.count);
      at = this.stop;
    } while (batch.count === batch.values.length);
    return at;
  }

  private addEdges(positions: Int32Array, count: number): void {
    const { edges } = this;
    for (let i = 0; i < count; i += 2) edges.add(positions[i], positions[i + 1]);
  }

  private parse(bytes: Uint8Array, view: DataView, line: number, end: number): void {
    const { values } = this.batch;
    const { delimiter, other, extraCells } = this.layout;
    let count = 0;
    this.batch.hasText = false;
    const lastStart = bytes.length - NUMBER_BYTES;
    while (count < values.length && line < end && line <= lastStart) {
      const first = directNumber(view, line);
      let at = line + (first & 7);
      let c = bytes[at];
      values[count] = first >> 3;
      if (first === 0 || (c !== delimiter && c !== other)) {
        if ((at = this.textId(bytes, line, count)) < 0 || (bytes[at] !== delimiter && bytes[at] !== other)) break;
      }

      const start = at + 1;
      if (start > lastStart) break;
      const second = directNumber(view, start);
      c = bytes[(at = start + (second & 7))];
      values[count + 1] = second >> 3;
      if (second === 0 || (c > LAST_SPECIAL && c !== delimiter)) {
        if ((at = this.textId(bytes, start, count + 1)) < 0) break;
        c = bytes[at];
      }

      if (extraCells > 0) {
        if ((at = this.skipCells(bytes, at)) < 0) break;
        c = bytes[at];
      }
      if (c !== LF) {
        if (c !== CR) break;
        if (at + 1 < end && bytes[at + 1] === LF) at++;
      }
      count += 2;
      line = at + 1;
    }
    this.batch.count = count;
    this.stop = line;
  }

  /** Puts an id that has no direct slot in the batch, and returns its end, or -1 if it needs a closer look. */
  private textId(bytes: Uint8Array, start: number, slot: number): number {
    const { batch } = this;
    const { delimiter, header } = this.layout;
    let at = start;
    for (let c = bytes[at]; c > LAST_SPECIAL && c !== delimiter;) c = bytes[++at];
    if (at === start || SPECIAL_START[bytes[start]] || (bytes[at - 1] === 0xa0 && bytes[at - 2] === 0xc2)) return -1;
    if (header && at - start === header.length) {
      let same = 0;
      while (same < header.length && bytes[start + same] === header[same]) same++;
      if (same === header.length) return -1;
    }
    batch.values[slot] = -1;
    batch.starts[slot] = start;
    batch.ends[slot] = at;
    batch.hasText = true;
    return at;
  }

  /** Steps over the extra cells, or returns -1 if one is empty or needs a closer look. */
  private skipCells(bytes: Uint8Array, at: number): number {
    const { delimiter, other, extraCells } = this.layout;
    for (let cells = extraCells; cells > 0; cells--) {
      if (bytes[at] !== delimiter && bytes[at] !== other) return -1;
      const start = ++at;
      for (let c = bytes[at]; c > LAST_SPECIAL && c !== delimiter && c !== 0xc2;) c = bytes[++at];
      if (at === start) return -1;
    }
    return at;
  }
}
