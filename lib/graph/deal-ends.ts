/* Deals the ends of edge rows to ranges of vertices, so that work on a range stays within the CPU's cache. */
import { readSync, writeSync } from 'node:fs';
import { bytesOf, pick } from '../base/arrays.js';
import { copyInto } from '../base/copy-bytes.js';
import { explainWriteError } from '../base/errors.js';
import { startWasm } from '../base/start-wasm.js';
import { damaged } from '../disk/pages.js';
import { type SortPlan, bitsFor } from './plan-sort.js';

export const DIGIT_BITS = 11;
const NEAR_BITS = 16;
/** Ends are dealt this many at a time. */
const BATCH = 2048;

/** What the threads that deal share. */
export interface DealSpace {
  plan: SortPlan;
  /** The vertex for each position, unless they are the same. */
  layout?: Uint32Array;
  /** The dealt records. Each chunk has room for two to a row. */
  dealt: Uint32Array | { path: string; descriptor: number };
  /** For each chunk, the word at which each range starts in it, and where the last one ends. */
  cuts: Uint32Array;
}

type Loop =
  'setForm' | 'findRanges' | 'makeRecords' | 'countDigits' | 'addUp' | 'moveRecords' | 'mergeLists' | 'countLower';
type Region = 'digits' | 'near' | 'starts' | 'ranges' | 'batch' | 'extra' | 'work';

export class EndDealer {
  /** The functions of the folder `assembly`, and their memory. */
  protected readonly code: Record<Loop, (...values: number[]) => number>;
  protected readonly buffer: ArrayBuffer;
  protected readonly at: Record<Region, number>;
  private readonly chunkWords: number;
  private readonly rangeCount: number;
  private readonly nearShift: number;

  constructor(
    protected readonly space: DealSpace,
    { extra = 0, work = 0 } = {},
  ) {
    const { plan } = space;
    const vertexCount = plan.starts[plan.sizes.length];
    this.chunkWords = 2 * plan.chunkRows * plan.stride;
    this.rangeCount = plan.sizes.length;
    this.nearShift = Math.max(0, bitsFor(vertexCount) - NEAR_BITS);
    ({
      code: this.code,
      buffer: this.buffer,
      at: this.at,
    } = startWasm<Loop, Region>('lib/graph', {
      digits: 4 * Math.max(2 ** DIGIT_BITS, this.rangeCount + 1),
      near: 4 * 2 ** NEAR_BITS,
      starts: plan.starts.byteLength,
      ranges: 4 * BATCH,
      batch: 12 * BATCH,
      extra,
      work: Math.max(8 * plan.chunkRows + 4 * this.chunkWords, work),
    }));
    this.code.setForm(plan.stride, +plan.packed, +plan.rows, plan.directionBits, plan.entryBits);
    this.words(this.at.starts, plan.starts.length).set(plan.starts);
    fillNear(this.words(this.at.near, 2 ** NEAR_BITS), plan.starts, this.nearShift);
  }

  /** Deals the rows of a chunk, given as pairs of positions. */
  deal(chunk: number, positions: Uint32Array): void {
    const { code, at, rangeCount } = this;
    const { plan, layout, cuts } = this.space;
    const count = positions.length;
    const [bytes, records] = [4 * plan.stride, at.work + 4 * count];
    if (layout) pick(layout, positions, this.words(at.work, count));
    else copyInto(positions, this.words(at.work, count));
    const eachBatch = (use: (from: number, size: number) => void): void => {
      for (let from = 0; from < count; from += BATCH) {
        const size = Math.min(BATCH, count - from);
        code.findRanges(at.work + 4 * from, size, at.near, this.nearShift, at.starts, rangeCount, at.ranges);
        use(from, size);
      }
    };
    const places = this.words(at.digits, rangeCount + 1).fill(0);
    eachBatch((_, size) => code.countDigits(at.ranges, 4, 0, -1, size, bytes, at.digits));
    code.addUp(at.digits, places.length, records);
    cuts.set(
      places.map((place) => (place - records) / 4),
      chunk * places.length,
    );
    eachBatch((from, size) => {
      code.makeRecords(at.work + 4 * from, size, at.ranges, at.starts, 2 * chunk * plan.chunkRows + from, at.batch);
      code.moveRecords(at.ranges, 4, 0, -1, size, bytes, at.digits, at.batch);
    });
    this.keep(chunk, this.words(records, plan.stride * count));
  }

  protected words(address: number, count: number): Uint32Array {
    return new Uint32Array(this.buffer, address, count);
  }

  private keep(chunk: number, records: Uint32Array): void {
    const { dealt } = this.space;
    const first = chunk * this.chunkWords;
    if (dealt instanceof Uint32Array) return copyInto(records, dealt, first);
    try {
      const bytes = bytesOf(records);
      for (let done = 0; done < bytes.length;) {
        done += writeSync(dealt.descriptor, bytes, done, bytes.length - done, 4 * first + done);
      }
    } catch (error) {
      throw explainWriteError(error, dealt.path);
    }
  }

  protected gather(range: number, records: Uint32Array): void {
    const { plan, dealt, cuts } = this.space;
    for (let chunk = 0, used = 0; chunk < plan.chunkCount; chunk++) {
      const at = chunk * (this.rangeCount + 1) + range;
      const [from, words] = [chunk * this.chunkWords + cuts[at], cuts[at + 1] - cuts[at]];
      if (dealt instanceof Uint32Array) {
        copyInto(dealt.subarray(from, from + words), records, used);
      } else if (words > 0 && readSync(dealt.descriptor, records, 4 * used, 4 * words, 4 * from) < 4 * words) {
        throw damaged(dealt.path, 'the file', 'is cut off');
      }
      used += words;
    }
  }
}

/** The range of every so many vertices, or its complement if they span several. One for each would miss the cache. */
function fillNear(near: Uint32Array, starts: Uint32Array, shift: number): void {
  for (let range = 0; range + 1 < starts.length; range++) {
    const [from, to] = [Math.ceil(starts[range] / 2 ** shift), starts[range + 1] / 2 ** shift];
    near.fill(range, from, Math.ceil(to));
    if (from < to && !Number.isInteger(to)) near[Math.floor(to)] = ~range;
  }
}
