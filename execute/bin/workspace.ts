import { type Kernel, startKernel } from '../kernel/kernel.js';
import type { Frame } from './bin.js';
import { LocalLists } from './local-lists.js';
import { type Claim, OwnMemory } from './own-memory.js';
import { ReusedArray, ReusedArrays } from './reused-arrays.js';

/** The memory that is one thread's own. It serves any number of jobs, one at a time, whose bins are in one BinMemory. */
export class Workspace {
  claim: Claim = () => {};
  /** How many more bytes this thread could claim, and leave the others as much. */
  spare: () => number = () => 0;
  private readonly ask: Claim = (bytes) => this.claim(bytes);
  readonly memory = new OwnMemory(this.ask);
  readonly lists = new LocalLists(this.memory);
  readonly arrays = new ReusedArrays(this.ask);
  readonly rootLists = [new ReusedArray(this.ask), new ReusedArray(this.ask)];
  private readonly reserved = { region: 0, index: 0 };
  private kernel?: Kernel;

  /** Sets `bytes` aside for work on a whole bin, in place of those for the bin before. Says whether there is room. */
  reserveRegion(bytes: number): boolean {
    return this.reserve('region', bytes);
  }

  /** The same for an index of the bin's rows. */
  reserveIndex(bytes: number): boolean {
    return this.reserve('index', bytes);
  }

  kernelFor({ memory }: Frame): Kernel {
    return (this.kernel ??= startKernel(memory));
  }

  private reserve(use: 'region' | 'index', bytes: number): boolean {
    const more = Math.max(0, bytes - this.reserved[use]);
    if (more > this.spare()) return false;
    this.claim(more);
    this.reserved[use] += more;
    return true;
  }
}
