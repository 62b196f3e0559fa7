import { sequence, sortedOrder } from '../../lib/base/arrays.js';
import type { Column } from '../../lib/columns/column.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import type { Graph } from '../../lib/graph/graph.js';
import type { Task } from '../../lib/base/task.js';

const MINUS = 45;
const ZERO = 48;

/** All of a column of the ids or vertex attributes, by position. */
export function loadColumn(graph: Graph, source: ColumnSource): Promise<Column> {
  return source.gather(sequence(graph.size));
}

/** What `loadColumn` holds at its peak, while the column grows and is copied. */
export function loadingBytes(graph: Graph, source: ColumnSource): number {
  return 3 * source.bytes + 4 * graph.size;
}

/** About the most that a whole-graph job takes, with weights and a few numbers of state. */
export function roughBytes({ size, rowLimit, ids }: Graph): number {
  return 100 * size + 32 * rowLimit + 3 * ids.bytes;
}

/** The order of ids: integers first, by value however long they are, and then the rest by their UTF-8 bytes. */
export class IdOrder {
  /** By position: the id's value if it is an integer, else Infinity. Equal keys are told apart by their text. */
  private readonly keys: Float64Array;

  private constructor(readonly ids: Column) {
    const { text, offsets, length } = ids;
    this.keys = new Float64Array(length);
    for (let p = 0; p < length; p++) this.keys[p] = integerKey(text, offsets[p], offsets[p + 1]);
  }

  /** The most that loading and sorting hold at once. */
  static bytesFor(graph: Graph): number {
    return Math.max(loadingBytes(graph, graph.ids), graph.ids.bytes + 28 * graph.size);
  }

  static async load(graph: Graph, task: Task): Promise<IdOrder> {
    const ids = await loadColumn(graph, graph.ids);
    task.reclaim(roughBytes(graph));
    return new IdOrder(ids);
  }

  /** Compares the ids at two positions. */
  compare(p: number, q: number): number {
    const { keys } = this;
    if (keys[p] !== keys[q]) return keys[p] < keys[q] ? -1 : 1;
    const { text, offsets } = this.ids;
    if (keys[p] !== Infinity && !Number.isSafeInteger(keys[p])) {
      const difference = BigInt(this.ids.string(p)) - BigInt(this.ids.string(q));
      if (difference !== 0n) return difference < 0n ? -1 : 1;
    }
    let i = offsets[p];
    let j = offsets[q];
    for (; i < offsets[p + 1] && j < offsets[q + 1]; i++, j++) if (text[i] !== text[j]) return text[i] - text[j];
    return offsets[p + 1] - i - (offsets[q + 1] - j);
  }

  /** Puts `positions` in the order of their ids. The result may be the same array. */
  sort(positions: Uint32Array): Uint32Array {
    // A radix sort settles the usual ids, which are small integers. Only runs that it cannot tell apart are compared.
    const coarse = new Uint32Array(this.keys.length);
    for (let p = 0; p < coarse.length; p++) coarse[p] = Math.min(Math.max(this.keys[p], 0), 2 ** 32 - 1);
    const sorted = sortedOrder(coarse, positions);
    for (let from = 0, to = 1; from < sorted.length; from = to++) {
      while (to < sorted.length && coarse[sorted[to]] === coarse[sorted[from]]) to++;
      if (to - from > 1) this.mergeSort(sorted.subarray(from, to));
    }
    return sorted;
  }

  /** The built-in sort would copy the run to the heap, at four times its size. */
  private mergeSort(run: Uint32Array): void {
    let source = run;
    let target: Uint32Array = new Uint32Array(run.length);
    for (let width = 1; width < run.length; width *= 2, [source, target] = [target, source]) {
      for (let from = 0; from < run.length; from += 2 * width) {
        const middle = Math.min(from + width, run.length);
        const to = Math.min(middle + width, run.length);
        for (let i = from, j = middle, k = from; k < to; k++) {
          target[k] = j === to || (i < middle && this.compare(source[i], source[j]) < 0) ? source[i++] : source[j++];
        }
      }
    }
    if (source !== run) run.set(source);
  }
}

function integerKey(text: Buffer, start: number, end: number): number {
  const first = text[start] === MINUS ? start + 1 : start;
  if (first >= end) return Infinity;
  let value = 0;
  for (let i = first; i < end; i++) {
    const digit = text[i] - ZERO;
    if (digit < 0 || digit > 9) return Infinity;
    value = value * 10 + digit;
  }
  // Rounding at each digit could put two long integers out of order. Rounding once cannot.
  if (!Number.isSafeInteger(value)) value = Math.min(Number(text.toString('latin1', first, end)), Number.MAX_VALUE);
  return first > start ? -value : value;
}
