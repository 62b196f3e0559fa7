import { freemem, totalmem } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { containerMemory } from './container.js';
import { InputError } from './errors.js';
import { flagOf } from './option-names.js';
import { MB, formatSize } from './sizes.js';

/** What one Node process takes before it holds any graph data, with its young heap grown. */
export const PROCESS_BYTES = 64 * MB;
/** The same for one more thread in a process. */
export const THREAD_BYTES = 24 * MB;
/** The share of the rest that may be planned for. The remainder covers buffers that await collection. */
export const USABLE_SHARE = 0.8;

/** The limit when the user gives none: most of what is free, on the machine and in its container. */
export function defaultMemory(): number {
  const { limit, free: left } = containerMemory() ?? {
    limit: process.constrainedMemory() || Infinity,
    free: process.availableMemory?.() || Infinity,
  };
  const reported = Math.min(freemem(), limit, left);
  // macOS fills its memory with caches that it gives up on demand, and does not count them as free.
  const free = process.platform === 'darwin' ? Math.max(reported, totalmem() / 2) : reported;
  return Math.max(Math.min(256 * MB, limit), Math.floor(free * 0.75));
}

/** Refuses a limit below `needed`, naming the least that would do. */
export function requireMemory(limit: number, needed: number, purpose: string): void {
  if (needed <= limit) return;
  const memory = `${Math.ceil(needed / MB)}M`;
  throw new InputError(
    `A memory limit of ${formatSize(limit)} is too low for ${purpose}. Pass at least ${flagOf('memory')} ${memory}.`,
    { code: 'memory-too-low', remedies: [{ memory }] },
  );
}

let collector: ((options?: { type: 'minor' }) => void) | undefined;

function collect(options?: { type: 'minor' }): void {
  // The flag is the whole process's, so another thread may turn it off in between.
  while (!collector) {
    setFlagsFromString('--expose-gc');
    collector = runInNewContext('globalThis.gc') as typeof collector;
    // While a flag differs, each new thread refuses all saved bytecode, Node's own too.
    setFlagsFromString('--no-expose-gc');
  }
  // Buffers are swept in the background, and a second collection waits for that sweep.
  collector(options);
  collector(options);
}

/** Returns dropped typed arrays to the system now. V8 would leave them until the next phase had taken as much again. */
export function collectGarbage(): void {
  collect();
}

/** Counts the bytes that a loop drops, which V8 would let pile up, and has them collected now and then. */
export class Garbage {
  private bytes = 0;

  constructor(private readonly collect: () => void = collectGarbage) {}

  add(bytes: number): void {
    this.bytes += bytes;
  }

  /** Collects if at least `most` bytes were added since it last did. */
  limit(most: number): void {
    if (this.bytes < most) return;
    this.bytes = 0;
    this.collect();
  }
}

/**
 * Returns a function to tell of short-lived buffers as they are dropped. V8 lets 32 MB of those pile up, so where less
 * than that can be spared, it has them collected sooner.
 */
export function limitGarbage(spareBytes: number): (droppedBytes: number) => void {
  const most = Math.max(2 * MB, spareBytes / 8);
  const garbage = new Garbage(() => collect({ type: 'minor' }));
  return (bytes) => {
    if (most >= 32 * MB) return;
    garbage.add(bytes);
    garbage.limit(most);
  };
}
