import { type Growth, depthOf, stepsOf } from '../../extract/walk/steps.js';
import { shared } from '../../lib/base/arrays.js';
import { Arena } from '../kernel/arena.js';
import { startKernel } from '../kernel/kernel.js';
import { COLLECT_BYTES, MATRIX_VERTICES, type Scratch, matrixBytes } from './bin.js';
import { VertexNumbers } from './vertex-numbers.js';

/** The most memory that goes to the scratch of threads beyond the first. It is address space, mostly untouched. */
const SCRATCH_LIMIT = 2 ** 29;
/** A bin with less than this part of the graph's vertices numbers them in a hash table. */
const DENSE_SHARE = 1 / 64;

/** The memory that bins are loaded into, one at a time. It serves any number of jobs and graphs, and never shrinks. */
export class BinMemory {
  readonly arena = new Arena();
  readonly kernel = startKernel(this.arena.memory);
  private numbers = new Uint32Array(0);

  /** An empty numbering for `count` of a graph's `size` vertices. It overwrites the one before, or takes the zeros `at` an address. */
  numbering(count: number, size: number, at?: number): VertexNumbers {
    if (at !== undefined) return new VertexNumbers(new Uint32Array(this.arena.buffer, at, size), false);
    if (count < DENSE_SHARE * size) return VertexNumbers.hashing(count);
    if (this.numbers.length < size) this.numbers = shared(Uint32Array, size);
    else new Uint8Array(this.numbers.buffer, 0, 4 * size).fill(0);
    return new VertexNumbers(this.numbers.subarray(0, size), false);
  }

  /** Scratch for as many of `threads` as fit, in a bin with `count` bin numbers and at most `members` in a subgraph. */
  takeScratch(threads: number, count: number, growth: Growth, longestList = 0, members = count): Scratch[] {
    const { arena } = this;
    const each = 6 * count + 16 * members + 8 * longestList + 2 * COLLECT_BYTES + matrixBytes(MATRIX_VERTICES);
    return Array.from({ length: Math.min(threads, 1 + Math.floor(SCRATCH_LIMIT / each)) }, () => ({
      marks: arena.takeZeroed(markBytes(count)),
      flags: arena.takeZeroed(count),
      members: arena.take(4 * members + 4),
      ordered: arena.take(4 * members),
      locals: arena.take(4 * count),
      spare: arena.take(8 * members + COLLECT_BYTES + 32),
      matrix: arena.take(matrixBytes(Math.min(count, MATRIX_VERTICES))),
      levels: arena.take(12 * (Math.min(depthOf(growth), count) + 1)),
      steps: arena.take(16 * stepsOf(growth).length),
      seen: arena.take(8 * longestList + 8),
    }));
  }
}

export function markBytes(vertices: number): number {
  return 8 * Math.ceil(vertices / 32);
}
