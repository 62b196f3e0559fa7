/*
 * ICBP orders a graph's vertices so that neighbors tend to share a block, and related blocks lie close together.
 * Its stages: Identify diffusion sets, Coarse partitioning, Block formation, Packing. Here the parts are cut first, from
 * sets of one step, and the longer walks are taken inside each part. The result depends on the rows, and on the memory
 * and the cores only where they limit the parts. Time is near linear in the rows.
 * After Yaşar, "Scalable Layout of Large Graphs on Disk" (2015).
 */
import { shared } from '../../base/arrays.js';
import type { Task } from '../../base/task.js';
import { pagePause } from '../../disk/page-pause.js';
import { countEnds } from '../../graph/count-ends.js';
import type { StoredTables } from '../../graph/meta.js';
import { Slots, rowChunks } from '../../graph/row-chunks.js';
import { ThreadPool } from '../../threads/thread-pool.js';
import { growParts, moveVertices } from './coarse-partition.js';
import { PLACE_BITS, type PartJob, type Workspace } from './form-blocks.js';
import { type LayoutJob, type LayoutSpace, layoutHandler } from './layout-jobs.js';
import { mergeTree } from './merge-tree.js';
import { type DealtRows, emptySample, roomForRows } from './sample-graph.js';
import { type Tuning, tune } from './tune.js';

/** A pass of k-means moves the vertices in this many stretches, each of which sees the moves of those before it. */
const STRETCHES = 12;
const MOST_PASSES = 16;
/** The passes end when fewer than this share of the vertices move. */
const SETTLED = 0.002;

/** Forms the parts somewhere else. It must give for each job, in order, what `new BlockFormer(space).form(job)` does. */
export type FormParts = (space: Workspace, jobs: PartJob[], task: Task) => AsyncIterable<Uint32Array>;

export interface IcbpOptions extends Partial<Tuning> {
  /** The ends of each position, if the caller has counted them. */
  counts?: Uint32Array;
  formParts?: FormParts;
}

type Pool = ThreadPool<LayoutJob, Uint32Array | void>;

/** The vertex for each position, in shared memory. */
export async function icbp(source: StoredTables, task: Task, options: IcbpOptions = {}): Promise<Uint32Array> {
  const { counts = (await countEnds(source.pages, source.meta, task)).counts, formParts, ...overrides } = options;
  const { width, threads, dealBytes, ...tuning } = { ...tune(counts, task), ...overrides };
  const size = counts.length;
  const labels = (): Uint16Array => new Uint16Array(new SharedArrayBuffer(2 * size));
  const space: LayoutSpace = {
    ...tuning,
    sample: emptySample(counts, width),
    rows: roomForRows(source.meta, counts, dealBytes, threads),
    order: shared(Uint32Array, size),
    places: shared(Uint32Array, size),
    partition: {
      parts: labels(),
      nearest: labels(),
      sizes: shared(Uint32Array, tuning.partCount),
      partLimit: tuning.partLimit,
    },
  };
  const pool: Pool = new ThreadPool('layout', {
    threads,
    data: space,
    here: layoutHandler(space),
  });
  try {
    await task.phase('sample', () => drawSample(source, space.rows, pool, task));
    if (space.partCount > 1) await task.phase('partition', () => findParts(space, pool, task));
    else space.partition.sizes[0] = size;
    const jobs = gatherParts(space);
    const { sample, shape, partCount, partLimit, order, places } = space;
    const formed = formParts
      ? formParts({ sample, shape, partCount, partLimit, order, places }, jobs, task)
      : (pool.map(jobs.map((job) => ({ kind: 'form', ...job }))) as AsyncIterable<Uint32Array>);
    const ranking = await task.phase('cluster', () => packParts(order, jobs, formed, task));
    let next = 0;
    for (const part of ranking) for (let i = jobs[part].from; i < jobs[part].to; i++) places[order[i]] = next++;
    return places;
  } finally {
    await pool.close();
  }
}

/** Gives each thread a share of the vertices `from` to `to`, and waits for them all. */
async function spread(pool: Pool, from: number, to: number, jobOf: (share: PartJob) => LayoutJob): Promise<void> {
  const cut = (i: number): number => from + Math.floor(((to - from) * i) / pool.size);
  await Promise.all(Array.from({ length: pool.size }, (_, i) => pool.run(jobOf({ from: cut(i), to: cut(i + 1) }))));
}

async function drawSample({ pages, meta }: StoredTables, { plan, cuts }: DealtRows, pool: Pool, task: Task) {
  const slots = new Slots(pool.size > 1 ? 2 * pool.size : 1);
  const dealing: Promise<unknown>[] = [];
  const ranges = plan.sizes.length;
  const step = Math.ceil(ranges / (8 * pool.size));
  for await (const { chunk, ends } of rowChunks(pages, meta.rowCount, plan.chunkRows, slots)) {
    const dealt = pool.run({ kind: 'deal', chunk: chunk % plan.chunkCount, ends });
    // A failure is thrown when its turn comes.
    dealt.catch(() => {});
    if (dealing.push(dealt) === slots.count) await dealing.shift();
    const done = (chunk + 1) * plan.chunkRows;
    if ((chunk + 1) % plan.chunkCount === 0 || done >= meta.rowCount) {
      await Promise.all(dealing.splice(0));
      const starts = Array.from({ length: Math.ceil(ranges / step) }, (_, i) => i * step);
      await Promise.all(starts.map((from) => pool.run({ kind: 'sample', from, to: Math.min(ranges, from + step) })));
      cuts.fill(0);
      task.progress(Math.min(done, meta.rowCount), meta.rowCount);
    }
    await pagePause(task);
  }
}

async function findParts({ sample, partition, order }: LayoutSpace, pool: Pool, task: Task): Promise<void> {
  const size = order.length;
  growParts(sample, partition, order);
  for (let pass = 0, moved = size; pass < MOST_PASSES && moved >= SETTLED * size; pass++) {
    moved = 0;
    for (let stretch = 0; stretch < STRETCHES; stretch++) {
      const [from, to] = [stretch, stretch + 1].map((i) => Math.floor((size * i) / STRETCHES));
      await spread(pool, from, to, (share) => ({ kind: 'assign', ...share }));
      moved += moveVertices(partition, from, to);
      task.progress(pass * STRETCHES + stretch, MOST_PASSES * STRETCHES);
      await task.pause();
    }
  }
}

/** Lists the vertices part by part. */
function gatherParts({ partition: { parts, sizes }, order, places }: LayoutSpace): PartJob[] {
  let end = 0;
  const jobs = Array.from(sizes, (size) => ({ from: end, to: (end += size) }));
  const filled = new Uint32Array(sizes.length);
  for (let v = 0; v < parts.length; v++) {
    const place = filled[parts[v]]++;
    order[jobs[parts[v]].from + place] = v;
    places[v] = (parts[v] << PLACE_BITS) | place;
  }
  return jobs;
}

/** Takes in each part's order, and returns the order of the parts: that of a merge tree over the edges between them. */
async function packParts(order: Uint32Array, jobs: PartJob[], formed: AsyncIterable<Uint32Array>, task: Task) {
  const offsets = new Uint32Array(jobs.length + 1);
  const links: Uint32Array[] = [];
  for await (const words of formed) {
    const { from, to } = jobs[links.length];
    order.set(words.subarray(0, to - from), from);
    offsets[links.length + 1] = offsets[links.length] + (words.length - (to - from)) / 2;
    task.progress(links.push(words.slice(to - from)), jobs.length);
    await pagePause(task);
  }
  const edges = () => ({
    targets: new Uint32Array(offsets[jobs.length]),
    weights: new Float32Array(offsets[jobs.length]),
  });
  const graph = {
    count: jobs.length,
    sizes: Float64Array.from(jobs, ({ from, to }) => 1 + to - from),
    offsets,
    ...edges(),
  };
  links.forEach((pairs, part) => {
    for (let i = 0, e = offsets[part]; i < pairs.length; i += 2, e++) {
      graph.targets[e] = pairs[i];
      graph.weights[e] = pairs[i + 1];
    }
  });
  return mergeTree(graph, edges());
}
