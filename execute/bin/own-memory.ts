import { Arena } from '../kernel/arena.js';
import { startKernel } from '../kernel/kernel.js';

const CLAIM_STEP = 2 ** 16;
/** Making a typed array costs more than copying so many words one by one. */
const FEW_WORDS = 256;

/** Called before the thread's memory grows by `bytes`. It does not return if the job's limit has no room. */
export type Claim = (bytes: number) => void;

/**
 * A memory that is one thread's own, with a kernel that works in it. Programs get arrays over this memory and never
 * over the bin, so nothing that they write can reach another subgraph.
 */
export class OwnMemory {
  readonly arena = new Arena();
  readonly kernel = startKernel(this.arena.memory);
  private claimed = 0;

  constructor(private readonly claim: Claim) {}

  /** Returns the address of `bytes` bytes, right after those that were taken last. */
  take(bytes: number): number {
    const { arena } = this;
    const at = arena.top;
    if (at + bytes > this.claimed) {
      const more = Math.max(at + bytes - this.claimed, CLAIM_STEP);
      this.claim(more);
      this.claimed += more;
      arena.reserve(this.claimed - at);
    }
    arena.top += bytes;
    return at;
  }

  /** Takes room for some of the bin's memory, and copies that there. */
  append(binWords: Uint32Array, address: number, bytes: number): void {
    const to = this.take(bytes) >>> 2;
    copyWords(binWords, address >>> 2, bytes >>> 2, this.arena.words, to);
  }
}

export function copyWords(words: Uint32Array, from: number, count: number, into: Uint32Array, to = 0): Uint32Array {
  if (count > FEW_WORDS) into.set(words.subarray(from, from + count), to);
  else for (let i = 0; i < count; i++) into[to + i] = words[from + i];
  return into;
}
