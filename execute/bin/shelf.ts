import { lowerBound } from '../../lib/base/arrays.js';
import type { Arena } from '../kernel/arena.js';
import type { Frame } from './bin.js';
import type { VertexNumbers } from './vertex-numbers.js';

/** The words of a packed row before its lists. The first two are those lists' sizes in bytes. */
const HEADER_WORDS = 3;
/** So many rows are touched before they are copied, so that their cache misses overlap. */
const AHEAD = 64;
const SLACK_WORDS = 3;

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
    this.arena.reserve(4 * SLACK_WORDS);
    const bin = this.arena.words;
    const rows = bin.subarray(this.frame.rows / 4);
    const offsets = new Uint32Array(count + 1);
    for (let i = 0; i < count; i++) {
      const row = rows[numbers.of(first + i)] >>> 2;
      offsets[i + 1] = offsets[i] + HEADER_WORDS + ((bin[row] + bin[row + 1]) >>> 2);
    }
    const words = new Uint32Array(offsets[count] + SLACK_WORDS);
    for (let i = 0; i < count; i++) {
      const from = rows[numbers.of(first + i)] >>> 2;
      copyByFours(bin, from, from + offsets[i + 1] - offsets[i], words, offsets[i]);
    }
    this.stretches.push({ first, offsets, words });
    this.bytes += offsets.byteLength + words.byteLength;
  }

  /**
   * Copies in the rows of `roots`, and makes room for those of the other `members`. Both rise. Returns a function that
   * copies the others, during which the roots may be given upper lists. Every other vertex is left with the empty row.
   */
  lend(roots: Uint32Array, members: Uint32Array): () => void {
    const { arena, frame } = this;
    arena.words.fill(0, frame.rows / 4, frame.rows / 4 + frame.vertexCount);
    let length = SLACK_WORDS;
    for (const [stretch, some] of this.byStretch(members)) length += wordsOf(stretch, some);
    let to = arena.take(4 * length) >>> 2;
    const copyAll = (vertices: Uint32Array): void => {
      for (const [stretch, some] of this.byStretch(vertices)) to = this.copy(stretch, some, to);
    };
    copyAll(roots);
    return () => copyAll(members);
  }

  private byStretch(vertices: Uint32Array): [Stretch, Uint32Array][] {
    return this.stretches.map((stretch) => {
      const { first, offsets } = stretch;
      return [
        stretch,
        vertices.subarray(lowerBound(vertices, first), lowerBound(vertices, first + offsets.length - 1)),
      ];
    });
  }

  /** Copies the rows that the bin lacks to its words from `to` on, and returns their end. */
  private copy(stretch: Stretch, vertices: Uint32Array, to: number): number {
    const { first, offsets, words } = stretch;
    const { numbers } = this;
    const bin = this.arena.words;
    const rows = bin.subarray(this.frame.rows / 4);
    for (let i = 0; i < vertices.length; i++) {
      if (i % AHEAD === 0) this.touch(stretch, vertices, i);
      const number = numbers.of(vertices[i]);
      if (rows[number] !== 0) continue;
      rows[number] = to << 2;
      to = copyByFours(words, offsets[vertices[i] - first], offsets[vertices[i] - first + 1], bin, to);
    }
    return to;
  }

  private touch({ first, offsets, words }: Stretch, vertices: Uint32Array, from: number): void {
    let bits = 0;
    for (let i = from, end = Math.min(vertices.length, from + AHEAD); i < end; i++)
      bits ^= words[offsets[vertices[i] - first]] ^ words[offsets[vertices[i] - first + 1] - 1];
    this.touched = bits & 1;
  }
}

function wordsOf({ first, offsets }: Stretch, vertices: Uint32Array): number {
  let length = 0;
  for (let i = 0; i < vertices.length; i++) length += offsets[vertices[i] - first + 1] - offsets[vertices[i] - first];
  return length;
}

/** Returns the end of the copy. Both arrays must have SLACK_WORDS more, since it goes four words at a time. */
function copyByFours(source: Uint32Array, from: number, end: number, target: Uint32Array, to: number): number {
  for (let i = from | 0, k = to | 0; i < end; i += 4, k += 4) {
    target[k] = source[i];
    target[k + 1] = source[i + 1];
    target[k + 2] = source[i + 2];
    target[k + 3] = source[i + 3];
  }
  return to + end - from;
}
