import { closeSync, openSync, rmSync } from 'node:fs';
import { bytesOf, shared } from '../base/arrays.js';
import { THREAD_BYTES } from '../base/memory.js';
import { MB } from '../base/sizes.js';
import type { Task } from '../base/task.js';
import { pagePause } from '../disk/page-pause.js';
import type { PageReader, PageWriter } from '../disk/pages.js';
import { ThreadPool } from '../threads/thread-pool.js';
import { type AdjacencyJob, type AdjacencySpace, type Merged, adjacencyHandler } from './adjacency-jobs.js';
import { COMPACT, DIRECTED, RAW } from './block-codec.js';
import { BlockWriter } from './block-writer.js';
import { type EndCounts, countEnds } from './count-ends.js';
import { encodedBytes } from './encode-lists.js';
import { fillRanks, startCounts } from './vertex-counts.js';
import { type AdjacencyMeta, KEYS, type Tables } from './meta.js';
import { type SortLimits, type SortPlan, planSort } from './plan-sort.js';
import { Slots, rowChunks } from './row-chunks.js';
import { writeVertexArray } from './vertex-array.js';

/** A thread takes as long to start as this many rows take to sort. */
const ROWS_PER_THREAD = 2 ** 20;
/** The calling thread writes every block, and could not keep up with more. */
const MOST_THREADS = 11;

export interface AdjacencyOptions {
  blockSize: number;
  /** Delta-code the lists. Worth its time for a store, but not for a scratch file. */
  compact: boolean;
  /** The vertex for each position, in shared memory. Default: the position itself. */
  layout?: Uint32Array;
  /** The result of `countEnds`, if the caller has it. It is overwritten. */
  ends?: EndCounts;
  limits?: Partial<SortLimits>;
}

/** Counts, half-list lengths and tiers; and the layout. */
function vertexArrayBytes(vertexCount: number, permuted: boolean): number {
  return (permuted ? 13 : 9) * vertexCount;
}

export function leastAdjacencyBytes(
  { vertexCount, rowCount }: Pick<Tables, 'vertexCount' | 'rowCount'>,
  permuted: boolean,
): number {
  return vertexArrayBytes(vertexCount, permuted) + Math.min(16 * rowCount, 16 * MB);
}

/** Builds a graph's adjacency blocks and vertex arrays from its edge table, on all cores and within the task's memory. */
export async function writeAdjacency(
  from: PageReader,
  tables: Tables,
  to: PageWriter,
  options: AdjacencyOptions,
  task: Task,
): Promise<AdjacencyMeta> {
  const { vertexCount, rowCount, directed } = tables;
  const { layout, blockSize } = options;
  task.require(leastAdjacencyBytes(tables, layout !== undefined), "this graph's vertices");
  const arrayBytes = vertexArrayBytes(vertexCount, layout !== undefined);
  const bytes = task.budget - arrayBytes;
  const wanted = Math.min(task.workers - 1, MOST_THREADS, rowCount / ROWS_PER_THREAD, bytes / (4 * THREAD_BYTES));
  const limits = { bytes, threads: Math.floor(wanted), ...options.limits };
  // The threads start while the ends are counted.
  let pool = startPool(limits.threads);
  let dealt: AdjacencySpace['dealt'] | undefined;
  try {
    const { counts: byPosition, loopCount } = options.ends ?? (await countEnds(from, tables, task.part(0, 0.1)));
    const counts = startCounts(byPosition, layout);
    const plan = planSort(tables, counts.degrees, limits);
    task.require(arrayBytes + plan.leastBytes, "the rows of this graph's busiest vertex");
    if (plan.threads < limits.threads) {
      await pool.close();
      pool = startPool(plan.threads);
    }
    dealt = roomToDeal(plan, rowCount, task);
    const encoding = !options.compact ? RAW : directed ? DIRECTED : COMPACT;
    const space = {
      plan,
      layout,
      dealt,
      counts,
      encoding,
      cuts: shared(Uint32Array, plan.chunkCount * plan.starts.length),
    };
    const slots = new Slots(pool.size > 1 ? 2 * pool.size + 1 : 1);
    await dealRows(from, rowCount, { space, pool, slots }, task.part(0.1, 0.4));
    const blocks = new BlockWriter(to, { encoding, blockSize, rows: plan.rows });
    const arcs = await mergeRanges(blocks, to, { space, pool, slots }, task.part(0.4, 1));
    to.put(KEYS.blockStarts, bytesOf(Uint32Array.from(blocks.starts)));
    await writeArrays(to, space);
    return { edgeCount: directed ? arcs : arcs / 2, loopCount, permuted: layout !== undefined };
  } finally {
    await pool.close();
    if (dealt && !(dealt instanceof Uint32Array)) {
      closeSync(dealt.descriptor);
      rmSync(dealt.path, { force: true });
    }
  }
}

interface Work {
  space: AdjacencySpace;
  pool: ThreadPool<AdjacencyJob, Merged>;
  slots: Slots;
}

function startPool(threads: number): Work['pool'] {
  return new ThreadPool('sort', { threads, here: adjacencyHandler() });
}

function roomToDeal({ onDisk, stride }: SortPlan, rowCount: number, task: Task): AdjacencySpace['dealt'] {
  if (!onDisk) return shared(Uint32Array, 2 * stride * rowCount);
  const path = task.scratchPath('ends');
  return { path, descriptor: openSync(path, 'w+') };
}

async function dealRows(from: PageReader, rowCount: number, { space, pool, slots }: Work, task: Task): Promise<void> {
  async function* jobs(): AsyncGenerator<AdjacencyJob> {
    for await (const chunk of rowChunks(from, rowCount, space.plan.chunkRows, slots)) {
      task.progress(chunk.chunk, space.plan.chunkCount);
      yield { space, ...chunk };
    }
  }
  const dealing = pool.map(jobs(), { ahead: slots.count });
  while (!(await dealing.next()).done) await pagePause(task);
}

/** Returns the number of arcs. */
async function mergeRanges(blocks: BlockWriter, to: PageWriter, { space, pool, slots }: Work, task: Task) {
  const { starts, sizes, rows } = space.plan;
  function* jobs(): Generator<AdjacencyJob> {
    for (let range = 0; range < sizes.length; range++) {
      yield { space, range, room: slots.take(encodedBytes(starts[range + 1] - starts[range], sizes[range], rows)) };
    }
  }
  let [arcs, done] = [0, 0];
  for await (const merged of pool.map(jobs(), { ahead: slots.count })) {
    blocks.add(merged!.encoded);
    arcs += merged!.arcs;
    task.progress(++done, sizes.length);
    await to.drain();
    await pagePause(task);
  }
  blocks.cut();
  return arcs;
}

async function writeArrays(to: PageWriter, { counts, layout }: AdjacencySpace): Promise<void> {
  const spare = counts.degrees;
  await writeVertexArray(to, 'degree', counts.degrees);
  await writeVertexArray(to, 'rank', fillRanks(counts.tiers, spare));
  await writeVertexArray(to, 'lower', counts.lower);
  if (!layout) return;
  for (let position = 0; position < layout.length; position++) spare[layout[position]] = position;
  await writeVertexArray(to, 'vertex', layout);
  await writeVertexArray(to, 'position', spare);
}
