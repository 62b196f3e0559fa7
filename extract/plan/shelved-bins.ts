/*
 * A plan for a graph whose half lists fit in memory, but not in the addresses of one bin. All bins share the vertices'
 * numbers and columns. The half lists wait on a shelf (execute/bin/shelf.ts), and each bin copies in its members'.
 * So the graph is read three times, however many bins there are.
 */
import { grown, pick, sharedCopy } from '../../lib/base/arrays.js';
import { bitmapOf, decodeBitmap, encodeBitmap } from '../../lib/base/bitmap.js';
import { eachList } from '../../lib/graph/each-list.js';
import type { Graph } from '../../lib/graph/graph.js';
import { type GraphPlace, openPlace, placeOf } from '../../lib/source/graph-place.js';
import { type Handler, ThreadPool } from '../../lib/threads/thread-pool.js';
import { depthOf } from '../walk/steps.js';
import type { PlanParts } from './extractor.js';
import { layoutOrder } from './pack.js';
import { STRETCH_SHARE } from './plan-file.js';
import type { PlanSettings, PlanWriter } from './plan-writer.js';

/** A packed row's header, and each of its entries at most. */
const HEADER_BYTES = 12;
const ENTRY_BYTES = 4;
/** A row's place on the shelf, and the degree by which the stretches are cut. */
const SHELF_BYTES_PER_VERTEX = 8;
/** Bins are filled to this part of the half lists. Larger ones would copy nearly as many rows, and take more memory. */
const USUAL_SHARE = 1 / 4;
/** Threads sweep the roots in at most so many parts. The last bin of each may not be full. */
const SWEEPS = 32;

interface SweepJob {
  /** They rise, and may repeat. */
  roots: Uint32Array;
  /** What each root's subgraph takes besides its members' rows. */
  ownBytes: Uint32Array;
  /** By vertex: the length of its half list. */
  lower: Uint32Array;
  /** A bin has more bytes than this only for the sake of one subgraph. */
  usual: number;
  mostSubgraphs: number;
}

interface SweptBin {
  subgraphs: number;
  bytes: number;
  work: number;
  /** An encoded bitmap. */
  members: Uint8Array;
}

/** `members` is what all vertices weigh with their `edges`, and `addressable` the most that one bin can hold. */
export async function writeShelvedBins(
  parts: PlanParts,
  { members, edges, addressable }: { members: number; edges: number; addressable: number },
  settings: PlanSettings,
  writer: PlanWriter,
): Promise<boolean> {
  const { graph, selection } = parts;
  const { shape, absent } = selection;
  if (shape.kind !== 'roots' || depthOf(shape) !== 1 || absent?.length) return false;
  // Shares are for other machines, which may have less memory than this one.
  if (settings.shares > 1) return false;
  const lists = HEADER_BYTES * graph.size + ENTRY_BYTES * edges;
  const held = members + SHELF_BYTES_PER_VERTEX * graph.size;
  const room = Math.min((settings.sharedBinSize ?? settings.binSize) - held, addressable - (members - lists));
  const stretch = Math.ceil(2 * STRETCH_SHARE * lists);
  if (room < stretch) return false;

  const order = layoutOrder(selection);
  const roots = pick(selection.seeds, order);
  const bins = await sweepAll(parts, roots, Math.min(room, USUAL_SHARE * lists), settings.maxSubgraphs);
  if (bins.some((bin) => bin.bytes > room)) return false;
  let from = 0;
  for (const [index, bin] of bins.entries()) {
    const [vertices, inner] = [decodeBitmap(bin.members), bitmapOf(roots.subarray(from, from + bin.subgraphs))];
    writer.setVertices(index, { ...bin, vertices, inner, edges, bytes: held + Math.max(bin.bytes, stretch) });
    Object.assign(writer.bins[index], { vertices: graph.size, shared: true });
    vertices.dispose();
    await writer.setSubgraphs(index, order.subarray(from, (from += bin.subgraphs)).sort());
  }
  return true;
}

async function sweepAll(parts: PlanParts, all: Uint32Array, usual: number, mostSubgraphs: number): Promise<SweptBin[]> {
  const { graph, weights, task } = parts;
  const most = Math.min(all.length, mostSubgraphs);
  const step = most * Math.ceil(all.length / most / SWEEPS);
  // Each thread that opens a store would replay its log.
  const threads = graph.residentBytes ? 0 : Math.min(task.workers, Math.ceil(all.length / step)) - 1;
  const lower = threads > 0 ? sharedCopy(weights.lower) : weights.lower;
  const pool = new ThreadPool<SweepJob, SweptBin[]>('sweep', {
    threads,
    data: placeOf(graph),
    here: (job) => new Sweep(graph, job).cut(() => task.pause()),
  });
  function* jobs(): Generator<SweepJob> {
    for (let from = 0; from < all.length; from += step) {
      const roots = all.slice(from, from + step);
      const ownBytes = roots.map((root) => weights.ofSubgraph(1) + weights.ofInner(root));
      yield { roots, ownBytes, lower, usual, mostSubgraphs };
    }
  }
  try {
    const swept: SweptBin[][] = [];
    for await (const bins of pool.map(jobs())) task.progress(Math.min(all.length, step * swept.push(bins)), all.length);
    return swept.flat();
  } finally {
    await pool.close();
  }
}

/** What a helper does. It closes the graph after each job, so that it holds no database open when it is ended. */
export function sweepHandler(place: GraphPlace): Handler<SweepJob, SweptBin[]> {
  return async (job) => {
    const graph = await openPlace(place);
    return new Sweep(graph, job).cut().finally(() => graph.close());
  };
}

/** Reads the roots' lists once, in layout order, and cuts them into bins by the rows that their members need. */
class Sweep {
  private readonly bins: SweptBin[] = [];
  /** A bit for each member of the open bin. */
  private readonly marks: Int32Array;
  /** The members that the last root brought. */
  private fresh = new Uint32Array(1024);
  private freshCount = 0;
  private open = { subgraphs: 0, bytes: 0, work: 0 };
  private done = 0;

  constructor(
    private readonly graph: Graph,
    private readonly job: SweepJob,
  ) {
    this.marks = new Int32Array(Math.ceil(graph.size / 32));
  }

  async cut(pause?: () => Promise<void>): Promise<SweptBin[]> {
    const { graph } = this;
    const { roots } = this.job;
    const repeats = roots.some((root, i) => i > 0 && root === roots[i - 1]);
    await eachList(
      graph,
      repeats ? roots.filter((root, i) => i === 0 || root !== roots[i - 1]) : roots,
      (root, { entries }, from, to) => {
        while (this.done < roots.length && roots[this.done] === root) this.add(root, entries, from, to);
      },
      { pause },
    );
    this.close();
    return this.bins;
  }

  private add(root: number, entries: Uint32Array, from: number, to: number): void {
    const { job, marks, open } = this;
    const more = job.ownBytes[this.done] + this.mark(root, entries, from, to);
    if (open.subgraphs > 0 && (open.bytes + more > job.usual || open.subgraphs >= job.mostSubgraphs)) {
      for (const vertex of this.fresh.subarray(0, this.freshCount)) marks[vertex >>> 5] &= ~(1 << vertex);
      this.close();
      return this.add(root, entries, from, to);
    }
    open.subgraphs++;
    open.bytes += more;
    open.work += 1 + to - from;
    this.done++;
  }

  /** Marks a root and its neighbors, and returns the bytes of the rows that are new to the bin. */
  private mark(root: number, entries: Uint32Array, from: number, to: number): number {
    const { marks } = this;
    const { lower } = this.job;
    const fresh = (this.fresh = grown(this.fresh, 1 + to - from));
    let count = 0;
    // No branch waits for a bit, and the marks are set in a loop of their own, so that the cache misses overlap.
    for (let i = from; i <= to; i++) {
      const vertex = (fresh[count] = i < to ? entries[i] >>> 2 : root);
      count += (~marks[vertex >>> 5] >>> vertex) & 1;
    }
    let edges = 0;
    for (let i = 0; i < count; i++) edges += lower[fresh[i]];
    for (let i = 0; i < count; i++) marks[fresh[i] >>> 5] |= 1 << fresh[i];
    this.freshCount = count;
    return HEADER_BYTES * count + ENTRY_BYTES * edges;
  }

  private close(): void {
    const { marks, open } = this;
    const vertices = bitmapOf();
    const some = new Uint32Array(2 ** 16);
    for (let word = 0; word < marks.length;) {
      let count = 0;
      for (const end = Math.min(marks.length, word + some.length / 32); word < end; word++) {
        for (let left = marks[word]; left !== 0; left &= left - 1)
          some[count++] = 32 * word + 31 - Math.clz32(left & -left);
      }
      vertices.addMany(some.subarray(0, count));
    }
    marks.fill(0);
    this.bins.push({ ...open, members: encodeBitmap(vertices) });
    vertices.dispose();
    this.open = { subgraphs: 0, bytes: 0, work: 0 };
  }
}
