import type { Arena } from '../kernel/arena.js';
import type { Frame } from './bin.js';
import type { VertexNumbers } from './vertex-numbers.js';

/** The words of a packed row before its lists. The first two are those lists' sizes in bytes. */
const HEADER_WORDS = 3;
/** So many rows are touched before they are copied, so that their cache misses overlap. */
const AHEAD = 64;

/** The rows of the graph's vertices from `first` on. That of `first + i` is `words` from `offsets[i]` to `offsets[i + 1]`. */
interface Stretch {
  first: number;
  offsets: Uint32Array;
  words: Uint32Array;
}

/**
 * The packed rows of a graph that has more of them than a WebAssembly memory can hold. They wait in plain arrays, and
 * each bin copies in those of its members. All bins number the vertices alike, so a row needs no change.
 */
export class Shelf {
  bytes = 0;
  /** Is kept so that the loads which set it are not optimized away. */
  touched = 0;
  private readonly stretches: Stretch[] = [];

  constructor(
    private readonly arena: Arena,
    private readonly frame: Frame,
    private readonly numbers: VertexNumbers,
  ) {}

  /** Copies the rows of the next `count` vertices out of the bin. They must have no upper lists. */
  keep(first: number, count: number): void {
    const { numbers } = this;
    const bin = this.arena.words;
    const rows = bin.subarray(this.frame.rows / 4);
    const offsets = new Uint32Array(count + 1);
    for (let i = 0; i < count; i++) {
      const row = rows[numbers.of(first + i)] >>> 2;
      offsets[i + 1] = offsets[i] + HEADER_WORDS + ((bin[row] + bin[row + 1]) >>> 2);
    }
    const words = new Uint32Array(offsets[count]);
    for (let i = 0; i < count; i++) {
      let from = rows[numbers.of(first + i)] >>> 2;
      for (let to = offsets[i], end = offsets[i + 1]; to < end;) words[to++] = bin[from++];
    }
    this.stretches.push({ first, offsets, words });
    this.bytes += offsets.byteLength + words.byteLength;
  }

  /** Copies in the rows of `vertices` (rising). Every other vertex is left with the empty row. */
  lend(vertices: Uint32Array): void {
    const { arena, frame } = this;
    arena.words.fill(0, frame.rows / 4, frame.rows / 4 + frame.vertexCount);
    let to = 0;
    for (const stretch of this.stretches) {
      const from = to;
      while (to < vertices.length && vertices[to] < stretch.first + stretch.offsets.length - 1) to++;
      this.lendFrom(stretch, vertices.subarray(from, to));
    }
  }

  private lendFrom(stretch: Stretch, vertices: Uint32Array): void {
    const { first, offsets, words } = stretch;
    const { arena, numbers } = this;
    let length = 0;
    for (let i = 0; i < vertices.length; i++) length += offsets[vertices[i] - first + 1] - offsets[vertices[i] - first];
    let to = arena.take(4 * length) >>> 2;
    const bin = arena.words;
    const rows = bin.subarray(this.frame.rows / 4);
    for (let i = 0; i < vertices.length; i++) {
      if (i % AHEAD === 0) this.touch(stretch, vertices, i);
      const vertex = vertices[i];
      rows[numbers.of(vertex)] = to << 2;
      for (let at = offsets[vertex - first], end = offsets[vertex - first + 1]; at < end;) bin[to++] = words[at++];
    }
  }

  private touch({ first, offsets, words }: Stretch, vertices: Uint32Array, from: number): void {
    let bits = 0;
    for (let i = from, end = Math.min(vertices.length, from + AHEAD); i < end; i++)
      bits ^= words[offsets[vertices[i] - first]] ^ words[offsets[vertices[i] - first + 1] - 1];
    this.touched = bits & 1;
  }
}
