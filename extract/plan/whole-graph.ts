/* Plans in which a bin holds every vertex. They follow from the degrees alone, and read no adjacency list. */
import { pick } from '../../lib/base/arrays.js';
import { GB } from '../../lib/base/sizes.js';
import { depthOf } from '../walk/steps.js';
import type { PlanParts } from './extractor.js';
import { layoutOrder } from './pack.js';
import type { PlanSettings, PlanWriter } from './plan-writer.js';
import { writeShelvedBins } from './shelved-bins.js';

/** A bin and its threads' scratch share a WebAssembly memory, which stops at 4 GB. Tests lower this. */
export const LARGEST_BIN = { bytes: 2.5 * GB };
/** Sharing is given up if it leaves less than this part of a bin, since each bin has a cost of its own. */
const LEAST_OWN_SHARE = 1 / 64;
/** A bin runs its roots in input order. The rows of so many that are adjacent in the layout stay in the CPU's cache. */
const CACHED_ROOTS = 2 ** 16;
/** But the rows of many more bins than this could not be merged in one pass. */
const USUAL_BINS = 90;

/** Writes one bin of the whole graph, unless that takes more than `binSize`. Says whether it did. */
export async function writeWholeGraph(parts: PlanParts, binSize: number, writer: PlanWriter): Promise<boolean> {
  const { bytes, edges } = await weighOneBin(parts);
  if (bytes <= binSize) writer.setWholeGraph(0, { subgraphs: parts.selection.count, edges, bytes, work: 0 });
  return bytes <= binSize;
}

async function weighOneBin({ weights, selection }: PlanParts) {
  const { members, inner, edges } = await weights.ofGraph();
  return { bytes: members + inner + weights.ofSubgraphs(selection.count, selection.seeds.length), members, edges };
}

/**
 * For subgraphs of at most one hop in a graph that is too large for one bin, but whose half lists are not. All bins share
 * those, and each adds the upper lists of a run of roots in layout order. So the graph is read at most twice, however many bins
 * there are. Says whether that fits.
 */
export async function writeSharedBins(parts: PlanParts, settings: PlanSettings, writer: PlanWriter): Promise<boolean> {
  const { graph, selection, weights } = parts;
  const { seeds, shape, groups, count } = selection;
  if (depthOf(shape) > 1) return false;
  const { bytes, members, edges } = await weighOneBin(parts);
  if (bytes <= settings.binSize) return false;
  const allowed = settings.sharedBinSize ?? settings.binSize;
  const binSize = Math.min(allowed, LARGEST_BIN.bytes);
  const room = binSize - members;
  const usual = Math.max(CACHED_ROOTS, Math.ceil(count / USUAL_BINS));
  const most = Math.min(settings.maxSubgraphs, Math.ceil(count / settings.shares), usual);
  if (room < LEAST_OWN_SHARE * binSize) {
    const sizes = { members, edges, addressable: binSize };
    return allowed > binSize && writeShelvedBins(parts, sizes, { ...settings, maxSubgraphs: most }, writer);
  }

  const width = depthOf(shape) === 0 ? 0 : shape.kind === 'pairs' ? 2 : 1;
  const order = layoutOrder(selection);
  const ends = seedsInOrder(seeds, order, width);
  const lastBinOf = new Uint32Array(graph.size);
  const bins = [{ subgraphs: 0, bytes: 0, work: 0 }];
  for (let i = 0; i < count;) {
    const subgraph = order[i];
    const bin = bins[bins.length - 1];
    let work = groups ? groups.offsets[subgraph + 1] - groups.offsets[subgraph] : 1;
    let more = weights.ofSubgraph(work);
    for (let k = width * i; k < width * (i + 1); k++) {
      if (ends[k] >= graph.size) continue;
      if (lastBinOf[ends[k]] !== bins.length) more += weights.ofInner(ends[k]);
      lastBinOf[ends[k]] = bins.length;
      work += weights.degree[ends[k]];
    }
    if (bin.bytes + more <= room && bin.subgraphs < most) {
      bin.subgraphs++;
      bin.bytes += more;
      bin.work += work;
      i++;
    } else if (bin.subgraphs === 0) {
      return false;
    } else {
      bins.push({ subgraphs: 0, bytes: 0, work: 0 });
    }
  }

  // The room that the largest bin leaves is for the first bins' upper lists. A machine with a share may not run those.
  const spare = settings.shares > 1 ? 0 : room - bins.reduce((top, bin) => Math.max(top, bin.bytes), 0);
  let [earlyBins, earlyBytes] = [0, 0];
  while (earlyBins < bins.length && earlyBytes + bins[earlyBins].bytes <= spare) earlyBytes += bins[earlyBins++].bytes;

  let from = 0;
  for (const [index, { subgraphs, bytes, work }] of bins.entries()) {
    const inner = ends.subarray(width * from, width * (from + subgraphs));
    const present = selection.absent ? inner.filter((seed) => seed < graph.size) : inner;
    const summary = { subgraphs, edges, bytes: members + earlyBytes + bytes, work, shared: true as const };
    writer.setWholeGraph(index, index < earlyBins ? { ...summary, early: true } : summary, present);
    await writer.setSubgraphs(index, order.subarray(from, from + subgraphs).sort());
    from += subgraphs;
  }
  return true;
}

/** The `width` seeds of each subgraph of `order`. Gathered in a loop of their own, their cache misses overlap. */
function seedsInOrder(seeds: Uint32Array, order: Uint32Array, width: number): Uint32Array {
  const places = new Uint32Array(width * order.length);
  for (let i = 0; i < order.length; i++) for (let k = 0; k < width; k++) places[width * i + k] = width * order[i] + k;
  return pick(seeds, places, places);
}
