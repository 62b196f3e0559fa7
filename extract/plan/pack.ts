import { sequence, sortedOrder } from '../../lib/base/arrays.js';
import { THREAD_BYTES } from '../../lib/base/memory.js';
import { MB } from '../../lib/base/sizes.js';
import { METHODS, type Method, type Packing } from '../packing/methods.js';
import { type Capacity, type Item, OpenBins, type Packer } from '../packing/open-bins.js';
import type { Selection } from '../query/query.js';
import { chooses } from '../walk/steps.js';
import { ZeroedArrays } from '../walk/zeroed-arrays.js';
import { type PlanParts, meanReach } from './extractor.js';
import { type Measures, type Totals, addTotals, nameLargest, newMeasures, noTotals } from './measure.js';
import type { PlanDescription } from './plan-file.js';
import type { PlanSettings, PlanWriter } from './plan-writer.js';
import { SHINGLE_COUNT, sortByShingles } from './shingles.js';
import { SurveyTeam } from './survey-team.js';
import { Surveyor } from './surveyor.js';

export type Findings = Pick<PlanDescription, 'oversized' | 'largest' | 'packing'>;

const FEW_SUBGRAPHS = 64;
const MOST_LANES = 16;
const LEAST_POOL = 4 * MB;
/** A thread starts and opens the graph in about the time that it takes to find this many members. */
const MEMBERS_PER_THREAD = 2 ** 22;

/** Finds each subgraph's members, and packs them so that a bin holds just the union of its subgraphs. */
export async function pack(parts: PlanParts, settings: PlanSettings, writer: PlanWriter): Promise<Findings> {
  const { graph, selection, weights, task } = parts;
  const { count } = selection;
  const { packing, lanes, helpers, poolBytes, heldBytes } = divideMemory(parts, settings.packing);
  const method: Method = METHODS[packing];
  const measuresFirst = method.order !== 'layout' || settings.shares > 1;
  const passes = new Passes(parts, settings.binSize, method, { helpers, poolBytes, passes: measuresFirst ? 2 : 1 });
  const { measures, arrays } = passes;
  try {
    let order = layoutOrder(selection);
    let totals: Totals | undefined;
    if (measuresFirst) {
      totals = await passes.survey(order);
      order = fitting(method.order === 'layout' ? order : sequence(count), measures);
      if (measures.shingles) order = sortByShingles(measures.shingles, order);
      if (measures.smallness) order = sortedOrder(measures.smallness, order);
      task.reclaim();
    }

    const work = settings.shares === 1 ? Infinity : totals!.work / settings.shares;
    const capacity = { bytes: settings.binSize, subgraphs: settings.maxSubgraphs, work };
    const take = (words: number): Uint32Array => arrays.take(words);
    const bins = new OpenBins(
      graph.size,
      count,
      lanes,
      weights,
      capacity,
      (n, bin) => writer.setVertices(n - 1, bin),
      take,
    );
    const packer = method.packer(bins, graph.size, heldBytes);
    if (method.order === 'layout') {
      const found = await passes.survey(order, { capacity, packer });
      totals ??= found;
    } else {
      await passes.packEach(order, packer);
    }
    packer.finish();
    if (count <= FEW_SUBGRAPHS) passes.handOnArrays();

    const byBin = sortedOrder(bins.binOf, fitting(sequence(count), measures));
    for (let bin = 0, from = 0; bin < writer.bins.length; bin++) {
      await writer.setSubgraphs(bin, byBin.subarray(from, (from += writer.bins[bin].subgraphs)), measures.truncated);
    }
    const { oversized } = totals!;
    const namesLargest = settings.measure || oversized > 0 || count > FEW_SUBGRAPHS;
    return { packing, oversized, largest: namesLargest ? await nameLargest(totals!, selection, graph) : [] };
  } finally {
    await passes.close();
  }
}

/** The largest subgraphs of a plan that was made without measuring any. */
export async function findLargest(parts: PlanParts, binSize: number): Promise<Findings['largest']> {
  const passes = new Passes(parts, binSize, METHODS.layout, { ...divideMemory(parts, 'layout'), passes: 1 });
  try {
    return await nameLargest(await passes.survey(layoutOrder(parts.selection)), parts.selection, parts.graph);
  } finally {
    await passes.close();
  }
}

/** The planner's passes over all subgraphs. */
class Passes {
  readonly arrays = new ZeroedArrays();
  readonly measures: Measures;
  private readonly here: Surveyor;
  private readonly team: SurveyTeam;
  private done = 0;

  constructor(
    private readonly parts: PlanParts,
    binSize: number,
    { order }: Method,
    private readonly means: { helpers: number; poolBytes: number; passes: number },
  ) {
    this.measures = newMeasures(parts.selection, order, means.helpers > 0);
    const settings = { binSize, poolBytes: means.poolBytes, measures: this.measures };
    this.here = new Surveyor(parts, settings, this.arrays);
    this.team = new SurveyTeam(parts, settings, this.here, means.helpers);
    if (means.helpers === 0) this.here.extractor.onProgress = (done) => this.report(done);
  }

  /** Measures subgraphs on all threads. With `into`, it also packs those that fit, a run at a time. */
  async survey(order: Uint32Array, into?: { capacity: Capacity; packer: Packer }): Promise<Totals> {
    const all = noTotals();
    // The packer needs the weights of what other threads found.
    if (this.means.helpers > 0) await this.parts.weights.load();
    for await (const { done, totals, runs } of this.team.survey(order, into?.capacity)) {
      addTotals(all, totals);
      for (const run of runs) into?.packer.add(run);
      this.done += done;
      this.report(0);
    }
    return all;
  }

  /** Packs one subgraph after another. Each choice depends on all before it, so this takes one thread. */
  async packEach(order: Uint32Array, packer: Packer): Promise<void> {
    await this.team.close();
    const { weights } = this.parts;
    const { extractor } = this.here;
    const item: Item = { subgraph: 0, members: order, from: 0, count: 0, inner: 0, ownBytes: 0 };
    extractor.widenPool(this.means.poolBytes * (1 + this.means.helpers));
    extractor.onProgress = (done) => this.report(done);
    await extractor.forEach(order, {
      visit(subgraph, { members, count, inner }) {
        item.subgraph = subgraph;
        item.members = members;
        item.count = count;
        item.inner = inner;
        item.ownBytes = weights.ofSubgraph(count);
        packer.add(item);
      },
    });
  }

  handOnArrays(): void {
    this.here.extractor.clear();
    this.arrays.handOn();
  }

  close(): Promise<void> {
    return this.team.close();
  }

  private report(more: number): void {
    this.parts.task.progress(this.done + more, this.means.passes * this.parts.selection.count);
  }
}

/** Those of `subgraphs` that fit a bin. Overwrites it. */
function fitting(subgraphs: Uint32Array, { oversized }: Measures): Uint32Array {
  let kept = 0;
  for (let i = 0; i < subgraphs.length; i++) if (!oversized[subgraphs[i]]) subgraphs[kept++] = subgraphs[i];
  return subgraphs.subarray(0, kept);
}

/** The subgraphs by their first seed, so that one sweep of the blocks serves. */
export function layoutOrder({ seeds, count, shape }: Selection): Uint32Array {
  if (shape.kind === 'groups') return sequence(count);
  if (shape.kind === 'roots') return dealtOrder(seeds) ?? sortedOrder(seeds);
  const firsts = new Uint32Array(count);
  for (let i = 0; i < count; i++) firsts[i] = seeds[2 * i];
  return sortedOrder(firsts);
}

/** The sorted order of roots that differ and are dense. It misses the cache once for each, where a sort does four times. */
function dealtOrder(roots: Uint32Array): Uint32Array | undefined {
  let last = 0;
  for (let i = 0; i < roots.length; i++) last = Math.max(last, roots[i]);
  if (last >= 2 * roots.length) return undefined;
  const places = new Uint32Array(last + 1);
  for (let i = 0; i < roots.length; i++) places[roots[i]] = i + 1;
  let count = 0;
  for (let root = 0; root <= last; root++) if (places[root] !== 0) places[count++] = places[root] - 1;
  return count === roots.length ? places.subarray(0, count) : undefined;
}

/** Sets aside the arrays over vertices and subgraphs. What is spare goes to adjacency lists. */
function divideMemory(parts: PlanParts, chosen?: Packing) {
  const { graph, selection, task } = parts;
  const { count, shape } = selection;
  // A few subgraphs touch only a few pages of each array.
  const touched = Math.min(graph.size, 1000 * selection.seeds.length);
  const arrayBytes = (packing: Packing): number => {
    const { order, holds }: Method = METHODS[packing];
    const hashed = order === 'shingle' || chooses(shape);
    const perVertex = 19 + (hashed ? 12 : 0) + (holds ? 8 : 0);
    const perSubgraph = 21 + (order === 'shingle' ? 4 * SHINGLE_COUNT : order === 'size' ? 4 : 0);
    return perVertex * touched + perSubgraph * count;
  };
  // Shingles take a second pass, in no order of the blocks. That pays only where the layout keeps nothing together.
  const isLaidOut = graph.ref.kind !== 'file';
  const usesShingles = !isLaidOut && count > FEW_SUBGRAPHS && arrayBytes('shingle') <= 0.6 * task.budget;
  const packing = chosen ?? (usesShingles ? 'shingle' : 'layout');
  task.require(arrayBytes(packing) + LEAST_POOL, 'planning this query');
  const spare = task.budget - arrayBytes(packing);
  const lanes = Math.max(
    1,
    Math.min(MOST_LANES, Math.ceil(count / FEW_SUBGRAPHS), Math.floor(Math.min(spare / 8, 16 * MB) / (2 * graph.size))),
  );
  const left = spare - 2 * (lanes - 1) * touched;
  const heldBytes = (METHODS[packing] as Method).holds ? left / 2 : 0;

  // A helper has its own arrays over the vertices, and its own copy of a store's log. They may take half of what is left.
  const perHelper =
    THREAD_BYTES + arrayBytes(packing) + (graph.residentBytes ?? 0) + (selection.rows ? graph.rowLimit / 4 : 0);
  const worth = count <= FEW_SUBGRAPHS ? 0 : (count * meanReach(parts)) / MEMBERS_PER_THREAD;
  const helpers = Math.floor(Math.min(task.workers - 1, worth, (left - heldBytes) / 2 / perHelper));
  // The runs that wait to be packed take up to half as much as the pools.
  const poolBytes = (left - heldBytes - helpers * perHelper) / (1 + helpers) / (packing === 'layout' ? 1.5 : 1);
  return { packing, lanes, helpers, poolBytes, heldBytes };
}
