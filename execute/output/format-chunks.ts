import { THREAD_BYTES } from '../../lib/base/memory.js';
import { MB } from '../../lib/base/sizes.js';
import type { Task } from '../../lib/base/task.js';
import { type Handler, ThreadPool } from '../../lib/threads/thread-pool.js';
import { ByteSink } from '../../lib/write/byte-sink.js';
import { ChunkCutter } from '../results/chunk-cutter.js';
import type { OrderedRows } from '../results/row-cursor.js';
import { type ChunkFormat, type Formatted, formatInPlace, formatterFor } from './chunk-formats.js';

/** Formatting this much takes about as long as starting a thread. */
const BYTES_PER_THREAD = 12 * MB;
/** How many chunks wait for each thread. */
const QUEUED = 2;
/** The share of the budget that used chunks may take before they are collected, which costs far more than a small job. */
const GARBAGE_SHARE = 1 / 64;

export interface Chunking {
  /** The spooled bytes after which a chunk ends. */
  size: number;
  /** The memory that one thread needs to format the largest chunk. */
  cost: number;
  /** The spooled bytes that more threads could take a share of, as far as that is known by now. */
  backlog(): number;
}

/**
 * Formats rows a chunk at a time, on as many cores as they are worth and the memory allows. Yields them in order, and
 * each lasts until the next. At `late`, the rows so far are given without waiting for a whole chunk.
 */
export async function* formatChunks(
  pieces: AsyncIterable<OrderedRows | 'late'> | Iterable<OrderedRows>,
  spec: ChunkFormat,
  { size, cost, backlog }: Chunking,
  task: Task,
): AsyncGenerator<Formatted> {
  const mostThreads = Math.min(task.workers, Math.floor(task.budget / (THREAD_BYTES + cost + 3 * QUEUED * size))) - 1;
  const format = await formatterFor(spec);
  const idle: ByteSink[] = [];
  const running: { sink: ByteSink; result: Promise<Formatted> }[] = [];
  let pool: ThreadPool<Uint8Array, Formatted> | undefined;
  let longest = size;
  let dropped = 0;

  const cutter = new ChunkCutter(size, () => {
    while ((pool?.size ?? 1) <= Math.min(mostThreads, Math.floor(backlog() / BYTES_PER_THREAD))) {
      const here = (chunk: Uint8Array): Formatted => formatInPlace(format, chunk);
      if (!pool) idle.length = 0;
      pool ??= new ThreadPool('format', { threads: 0, data: spec, here });
      pool.addThread();
    }
    const sink = idle.pop() ?? new ByteSink(pool !== undefined);
    sink.reserve(pool ? longest : Math.min(size, backlog()));
    return sink;
  });

  async function* drain(left: number): AsyncGenerator<Formatted> {
    while (running.length > left) {
      const { sink, result } = running.shift()!;
      const chunk = await result;
      longest = Math.max(longest, chunk.bytes.length);
      yield chunk;
      idle.push(sink);
      if (spec.format === 'arrow' || chunk.bytes.length > 4 * size) dropped += chunk.bytes.length;
      if (dropped > task.budget * GARBAGE_SHARE) {
        dropped = 0;
        task.reclaim();
      }
      await task.pause();
    }
  }

  async function* submit(sinks: Iterable<ByteSink>): AsyncGenerator<Formatted> {
    for (const sink of sinks) {
      const result = pool ? pool.run(sink.take()) : Promise.resolve(format(sink.take()));
      // A failure is thrown when its turn comes.
      result.catch(() => {});
      running.push({ sink, result });
      yield* drain(pool ? QUEUED * pool.size - 1 : 0);
    }
  }

  try {
    for await (const rows of pieces) {
      yield* submit(rows === 'late' ? cutter.flush() : cutter.add(rows));
      if (rows === 'late') yield* drain(0);
    }
    yield* submit(cutter.flush());
    yield* drain(0);
  } finally {
    await pool?.close();
  }
}

/** What the other threads do. */
export async function formatHandler(spec: ChunkFormat): Promise<Handler<Uint8Array, Formatted>> {
  const format = await formatterFor(spec);
  return (chunk) => formatInPlace(format, chunk);
}
