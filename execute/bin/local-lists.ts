import type { Arena } from '../kernel/arena.js';
import type { Kernel } from '../kernel/kernel.js';
import { type Bin, COLLECT_BYTES, MATRIX_VERTICES, type Scratch, matrixBytes } from './bin.js';
import type { OwnMemory } from './own-memory.js';

/** Where a set of lists is in the thread's memory, in words. */
export interface ListPlace {
  offsets: number;
  targets: number;
}

/** The adjacency lists of one subgraph at a time, at the start of the thread's own memory. */
export class LocalLists {
  readonly arena: Arena;
  private readonly built: ListPlace = { offsets: 0, targets: 0 };
  private selected: (ListPlace | undefined)[] = [];
  private count = 0;
  private entries = 0;
  private directed = false;

  constructor(private readonly memory: OwnMemory) {
    this.arena = memory.arena;
  }

  /** Builds the lists of the `count` members that `source` has ordered. */
  build(source: Kernel, binWords: Uint32Array, scratch: Scratch, bin: Bin, count: number): void {
    this.count = count;
    this.directed = bin.directed;
    if (bin.directed) this.selected = [undefined, undefined, undefined, undefined];
    if (bin.directed || bin.before !== undefined || count > MATRIX_VERTICES)
      this.buildByScatter(source, binWords, scratch);
    else this.buildByMatrix(source, binWords, scratch);
  }

  /** The lists that follow OUT, IN or BOTH. */
  place(direction: number): ListPlace {
    return this.directed ? (this.selected[direction] ??= this.select(direction)) : this.built;
  }

  private buildByScatter(source: Kernel, binWords: Uint32Array, { spare }: Scratch): void {
    const { arena, count } = this;
    arena.top = 0;
    for (let bytes = COLLECT_BYTES; bytes >= COLLECT_BYTES;) {
      this.memory.append(binWords, spare, (bytes = source.collect(COLLECT_BYTES)));
    }
    const end = arena.top;
    this.entries = (end - 4 * count) / 2;
    const { offsets, targets } = this.takeLists(3 * count + 1);
    this.memory.kernel.buildLists(this.directed, count, 0, end, 4 * offsets, 4 * targets);
  }

  private buildByMatrix(source: Kernel, binWords: Uint32Array, { matrix }: Scratch): void {
    const { count } = this;
    this.entries = 2 * source.fillMatrix(matrix);
    this.arena.top = 0;
    this.memory.append(binWords, matrix, matrixBytes(count));
    const { offsets, targets } = this.takeLists(count + 1);
    this.memory.kernel.readMatrix(count, 0, 4 * offsets, 4 * targets);
  }

  private takeLists(offsetWords: number): ListPlace {
    this.built.offsets = this.memory.take(4 * offsetWords) >>> 2;
    this.built.targets = this.memory.take(4 * (this.entries + 3)) >>> 2;
    return this.built;
  }

  private select(direction: number): ListPlace {
    const { built, count, arena } = this;
    const offsets = this.memory.take(4 * (count + 1));
    const targets = this.memory.take(4 * (this.entries + 1));
    const kept = this.memory.kernel.selectLists(
      direction,
      count,
      4 * built.offsets,
      4 * built.targets,
      offsets,
      targets,
    );
    arena.top = targets + 4 * kept;
    return { offsets: offsets >>> 2, targets: targets >>> 2 };
  }
}
