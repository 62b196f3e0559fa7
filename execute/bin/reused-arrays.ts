import type { Claim } from './own-memory.js';

/** Making a typed array costs more than filling one this short. */
const SHORT = 64;
const MOST_BUFFERS = 32;

/** One buffer, seen as one array at a time. */
export class ReusedArray {
  private buffer = new ArrayBuffer(8 * SHORT);
  private words: (Uint32Array | undefined)[] = new Array(SHORT);
  private doubles: (Float64Array | undefined)[] = new Array(SHORT);

  constructor(private readonly claim: Claim) {}

  uint32(length: number): Uint32Array {
    if (length < SHORT) return (this.words[length] ??= new Uint32Array(this.buffer, 0, length));
    return new Uint32Array(this.holding(4 * length), 0, length);
  }

  float64(length: number): Float64Array {
    if (length < SHORT) return (this.doubles[length] ??= new Float64Array(this.buffer, 0, length));
    return new Float64Array(this.holding(8 * length), 0, length);
  }

  private holding(bytes: number): ArrayBuffer {
    if (bytes <= this.buffer.byteLength) return this.buffer;
    const size = 8 * Math.ceil((1.25 * bytes) / 8);
    this.claim(size - this.buffer.byteLength);
    this.words = new Array(SHORT);
    this.doubles = new Array(SHORT);
    return (this.buffer = new ArrayBuffer(size));
  }
}

/** Arrays for a program to read, which last until the next subgraph. What they hold at first is arbitrary. */
export class ReusedArrays {
  private readonly buffers: ReusedArray[];
  private used = 0;

  constructor(claim: Claim) {
    this.buffers = Array.from({ length: MOST_BUFFERS }, () => new ReusedArray(claim));
  }

  reset(): void {
    this.used = 0;
  }

  uint32(length: number): Uint32Array {
    return this.used < MOST_BUFFERS ? this.buffers[this.used++].uint32(length) : new Uint32Array(length);
  }

  float64(length: number): Float64Array {
    return this.used < MOST_BUFFERS ? this.buffers[this.used++].float64(length) : new Float64Array(length);
  }
}
