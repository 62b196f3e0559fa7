/*
 * A plan for a graph whose half lists fit in memory, but not in the addresses of one bin. All bins share the vertices'
 * numbers and columns. The half lists wait on a shelf (execute/bin/shelf.ts), and each bin copies in its members'.
 * So the graph is read three times, however many bins there are.
 */
import { grown, pick } from '../../lib/base/arrays.js';
import { bitmapOf } from '../../lib/base/bitmap.js';
import { eachList } from '../../lib/graph/each-list.js';
import type { PackedBin } from '../packing/open-bins.js';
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
  const usual = Math.min(room, USUAL_SHARE * lists);
  const bins = await new Sweep(parts, pick(selection.seeds, order), { usual, most: settings.maxSubgraphs }).cut();
  if (bins.some((bin) => bin.bytes > room)) return false;
  let from = 0;
  for (const [index, bin] of bins.entries()) {
    writer.setVertices(index, { ...bin, edges, bytes: held + Math.max(bin.bytes, stretch) });
    Object.assign(writer.bins[index], { vertices: graph.size, shared: true });
    bin.vertices.dispose();
    await writer.setSubgraphs(index, order.subarray(from, (from += bin.subgraphs)).sort());
  }
  return true;
}

/** Reads the roots' lists once, in layout order, and cuts them into bins by the rows that their members need. */
class Sweep {
  private readonly bins: PackedBin[] = [];
  /** A bit for each member of the open bin. */
  private readonly marks: Int32Array;
  /** The members that the last root brought. */
  private fresh = new Uint32Array(1024);
  private freshCount = 0;
  private open = { subgraphs: 0, bytes: 0, work: 0 };
  private done = 0;

  /** `roots` rise, and may repeat. A bin is larger than `usual` only for the sake of one subgraph. */
  constructor(
    private readonly parts: PlanParts,
    private readonly roots: Uint32Array,
    private readonly limits: { usual: number; most: number },
  ) {
    this.marks = new Int32Array(Math.ceil(parts.graph.size / 32));
  }

  async cut(): Promise<PackedBin[]> {
    const { roots } = this;
    const { graph, task } = this.parts;
    const pause = (): Promise<void> => {
      task.progress(this.done, roots.length);
      return task.pause();
    };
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
    const { limits, marks, open } = this;
    const { weights } = this.parts;
    const more = weights.ofSubgraph(1) + weights.ofInner(root) + this.mark(root, entries, from, to);
    if (open.subgraphs > 0 && (open.bytes + more > limits.usual || open.subgraphs >= limits.most)) {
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
    const { lower } = this.parts.weights;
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
    const { marks, open, done } = this;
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
    this.bins.push({ ...open, vertices, inner: bitmapOf(this.roots.subarray(done - open.subgraphs, done)), edges: 0 });
    this.open = { subgraphs: 0, bytes: 0, work: 0 };
  }
}
