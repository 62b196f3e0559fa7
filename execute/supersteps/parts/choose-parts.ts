/* Divides the vertices into parts, each of which one worker computes in a superstep. */
import { indexesByKey } from '../../../lib/base/arrays.js';
import { flagOf } from '../../../lib/base/option-names.js';
import { checkInteger, formatCount } from '../../../lib/base/sizes.js';
import { VERTEX_WORK } from '../access-chooser.js';
import { loadColumn } from '../id-order.js';
import type { Prepared } from '../run-vertex-program.js';
import type { VertexJob } from '../vertex-job.js';

/** A part's number is one byte. */
const MOST_PARTS = 256;
/** A large graph gets more parts than there are workers at first, so that those who come later have something to do. */
const EDGES_PER_PART = 2 ** 25;
/** With fewer ranges than this for each part, parts made of whole ranges would be too uneven. */
const RANGES_PER_PART = 8;

export interface Parts {
  count: number;
  /** Each vertex's part. */
  owners: Uint8Array;
}

export function checkPartCount(parts: number | undefined): number | undefined {
  return parts === undefined ? undefined : checkInteger(parts, flagOf('parts'), 1, MOST_PARTS);
}

/** The parts that `partition` saved, if there are any and no number is asked for. Else stretches of the layout. */
export async function chooseParts(prepared: Prepared, workers: number, asked?: number): Promise<Parts> {
  const { graph, job, task } = prepared;
  const saved = asked === undefined ? await savedParts(prepared) : undefined;
  if (saved) {
    const idle =
      saved.count < workers ? ` There are ${workers} workers: pass ${flagOf('parts')} ${workers} to use them all.` : '';
    task.note(`Using the ${formatCount(saved.count, 'part')} in the vertex attribute "part".${idle}`);
    return saved;
  }
  const count = asked ?? Math.min(MOST_PARTS, Math.max(2, workers, Math.ceil(graph.edgeCount / EDGES_PER_PART)));
  return { count, owners: cutLayout(job, count) };
}

/** The vertices of each part, in rising order. */
export function membersOf({ count, owners }: Parts): Uint32Array[] {
  return indexesByKey(owners, count);
}

/** A column of that name may be the user's own, so it counts only if it numbers parts of about one size. */
async function savedParts({ graph }: Prepared): Promise<Parts | undefined> {
  const source = graph.vertexColumns.find(({ name, type }) => name === 'part' && type === 'number');
  if (!source) return undefined;
  const { numbers } = await loadColumn(graph, source);
  const positions = await graph.array('position');
  const owners = new Uint8Array(graph.size);
  const sizes = new Uint32Array(MOST_PARTS);
  for (let vertex = 0, last = 0; vertex < owners.length; vertex++) {
    const part = numbers[positions[vertex]];
    if (part < 0 || part % 1 > 0) return undefined;
    // A vertex that came later goes with its neighbor in the layout.
    if (part >= 0) last = part % MOST_PARTS;
    sizes[(owners[vertex] = last)]++;
  }
  graph.resetCache(0);
  const count = sizes.reduce((top, size, part) => (size > 0 ? part + 1 : top), 0);
  const even = sizes.every((size) => size <= Math.ceil((1.5 * graph.size) / count));
  return count > 1 && even ? { count, owners } : undefined;
}

/** Stretches of equal work. They end where ranges do, so that sums are added up as on one machine. */
function cutLayout({ size, listLengths, ranges }: VertexJob, count: number): Uint8Array {
  const workOf = (from: number, to: number): number => {
    let work = VERTEX_WORK * (to - from);
    for (let vertex = from; vertex < to; vertex++) work += listLengths[vertex];
    return work;
  };
  const total = workOf(0, size);
  const byRange = ranges.length > RANGES_PER_PART * count;
  const owners = new Uint8Array(size);
  for (let from = 0, range = 1, done = 0; from < size; range++) {
    const to = byRange ? ranges[range] : from + 1;
    const work = workOf(from, to);
    owners.fill(Math.floor((count * (done + work / 2)) / total), from, to);
    done += work;
    from = to;
  }
  return owners;
}
