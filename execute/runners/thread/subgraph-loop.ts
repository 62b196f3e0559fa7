import type { Bin } from '../../bin/bin.js';
import { type SubgraphRunner, leadColumns } from '../../bin/subgraph-runner.js';
import type { Output } from '../../program/define-program.js';
import { CHUNK_BYTES, type Chunk, ChunkEncoder } from '../../results/chunk-encoder.js';

/** What differs between the threads that the loop runs on. A subgraph is given by its place in the bin. */
export interface LoopHost {
  /** Is called before each subgraph. Says whether to run it. */
  enter(subgraph: number): boolean;
  /** Is called after each. Says whether the thread has something else to do. */
  isDue(): boolean;
  /** The subgraph's rows have been taken back. The loop goes on if this returns. */
  fail(subgraph: number, error: unknown): void;
  /** Waits for a program that returned a promise. */
  settle(output: Promise<Output>): Promise<Output>;
}

/** The one loop that runs a program over a bin's subgraphs and encodes their rows, on whatever thread. */
export class SubgraphLoop {
  private readonly encoder: ChunkEncoder;
  private readonly chunkBytes: number;

  /** `runner` must be attached to `bin`. */
  constructor(
    private readonly runner: SubgraphRunner,
    private readonly host: LoopHost,
    bin: Bin,
  ) {
    this.encoder = new ChunkEncoder(leadColumns(bin.shape));
    // Each chunk costs a message and a list of keys. A bin of very many subgraphs has the memory for larger ones.
    this.chunkBytes = CHUNK_BYTES * Math.min(8, Math.ceil(bin.subgraphCount / 2 ** 17));
  }

  get isFull(): boolean {
    return this.encoder.used >= this.chunkBytes;
  }

  /** Runs subgraphs until the chunk is full, the host is due, or the program returns a promise. Gives the next to run. */
  run(subgraph: number, end: number): number | Promise<number> {
    const { runner, host, encoder } = this;
    for (; subgraph < end && encoder.used < this.chunkBytes; subgraph++) {
      if (!host.enter(subgraph)) continue;
      encoder.mark();
      try {
        const output = runner.run(subgraph);
        if (output instanceof Promise) return this.finishLater(output, subgraph);
        runner.encode(output, encoder);
      } catch (error) {
        this.fail(subgraph, error);
      }
      if (host.isDue()) return subgraph + 1;
    }
    return subgraph;
  }

  /** The rows since the last call. */
  takeChunk(): Chunk {
    return this.encoder.finish();
  }

  private async finishLater(output: Promise<Output>, subgraph: number): Promise<number> {
    try {
      this.runner.encode(await this.host.settle(output), this.encoder);
    } catch (error) {
      this.fail(subgraph, error);
    }
    return subgraph + 1;
  }

  private fail(subgraph: number, error: unknown): void {
    this.encoder.undo();
    this.host.fail(subgraph, error);
  }
}
