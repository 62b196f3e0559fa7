/*
 * Seeded samples of the pairs that an edge joins and of those that none does. A draw depends on the seed and on the
 * order of the graph's input, and not on its layout, so a file and its store give the same pairs.
 */
import { pick } from '../../lib/base/arrays.js';
import { type Bitmap, bitmapOf } from '../../lib/base/bitmap.js';
import { Random } from '../../lib/base/random.js';
import { formatCount } from '../../lib/base/sizes.js';
import type { Task } from '../../lib/base/task.js';
import { ColumnBuilder } from '../../lib/columns/column-builder.js';
import { eachList } from '../../lib/graph/each-list.js';
import { filterEdges } from '../../lib/graph/filter-edges.js';
import { BOTH, type Graph } from '../../lib/graph/graph.js';
import { PairSet } from '../../lib/graph/pair-set.js';
import { byPosition } from './by-position.js';
import { carriedCells, carriedNumbers } from './carried.js';
import type { Start } from './check-query.js';
import { type Pool, drawUnjoined } from './draw-unjoined.js';
import { errorAt } from './expression/place.js';
import { LeastPairs } from './least-pairs.js';
import type { Carried, Filters } from './query.js';

type Draw = Start & { kind: 'drawnPairs' };

export interface DrawnPairs {
  seeds: Uint32Array;
  /** `label`, and with `holdout` also `split`. */
  drawn: Carried[];
  /** With `holdout`: the edge rows that are left, of those that pass the filter. */
  remaining?: Bitmap;
}

const BYTES_PER_PAIR = 96;

/**
 * The joined pairs, which pass the filters, and then the pairs that no row of the graph joins. No pair comes twice.
 * With `holdout`, that is so for the test pairs, and then for the training pairs.
 */
export async function drawPairs(
  graph: Graph,
  draw: Draw,
  { filters, seed }: { filters: Filters; seed: number },
  task: Task,
): Promise<DrawnPairs> {
  const { holdout } = draw;
  const vertices = await byPosition(filters.vertices ?? graph.vertices(), graph);
  const mostJoined = holdout ? graph.edgeCount : Math.min(draw.joined, graph.edgeCount);
  const mostUnjoined = Math.min(holdout ? mostJoined : draw.negatives, (vertices.length * (vertices.length - 1)) / 2);
  task.require(28 * graph.size + BYTES_PER_PAIR * (mostJoined + mostUnjoined), 'sampling the pairs');
  const places = new Int32Array(graph.size).fill(-1);
  vertices.forEach((vertex, place) => (places[vertex] = place));
  const pool = { graph, vertices, places, rows: filters.rows, task };

  const joined = await drawJoined(pool, new LeastPairs(mostJoined, new Random(seed, 1)));
  const wanted = holdout ? joined.length / 2 : draw.negatives;
  const unjoined = await drawUnjoined(pool, Math.min(wanted, mostUnjoined), seed);
  const noteShort = (ends: Uint32Array, count: number, kind: string): void => {
    if (ends.length / 2 >= count) return;
    task.note(
      `${draw.place()}: the graph has only ${formatCount(ends.length / 2, kind)}, so the sample holds them all.`,
    );
  };
  noteShort(joined, draw.joined, 'joined pair');
  noteShort(unjoined, wanted, 'unjoined pair');
  for (const ends of [joined, unjoined]) pick(vertices, ends, ends);
  if (!holdout) {
    const { seeds, runs } = joinRuns([joined, unjoined]);
    return { seeds, drawn: [labelsOf(runs)] };
  }

  const [held, tested] = [joined, unjoined].map(({ length }) => 2 * Math.round((holdout * length) / 2));
  if (held === 0 || held === joined.length) {
    const fault = `${holdout} of ${formatCount(joined.length / 2, 'edge')} leaves none to ${held ? 'train' : 'test'} on`;
    throw errorAt(draw.place, `a holdout of ${fault}. Choose another share.`);
  }
  const test = joined.subarray(0, held);
  const { seeds, runs } = joinRuns([
    test,
    unjoined.subarray(0, tested),
    joined.subarray(held),
    unjoined.subarray(tested),
  ]);
  const splits = new ColumnBuilder('text');
  for (const split of ['test', 'test', 'train', 'train']) splits.push(split);
  return {
    seeds,
    drawn: [labelsOf(runs), carriedCells('split', splits.finish(), runs)],
    remaining: await rowsWithout(new PairSet(test, graph.size), pool),
  };
}

/** The pairs in one array, and for each the run that it came from. */
function joinRuns(parts: readonly Uint32Array[]): { seeds: Uint32Array; runs: Uint32Array } {
  const seeds = new Uint32Array(parts.reduce((sum, { length }) => sum + length, 0));
  const runs = new Uint32Array(seeds.length / 2);
  let at = 0;
  for (const [run, ends] of parts.entries()) {
    seeds.set(ends, at);
    runs.fill(run, at / 2);
    at += ends.length;
  }
  return { seeds, runs };
}

/** Runs of joined and of unjoined pairs take turns. */
function labelsOf(runs: Uint32Array): Carried {
  return carriedNumbers(
    'label',
    'number',
    new Uint8Array(runs).map((run) => 1 - (run % 2)),
  );
}

async function drawJoined({ graph, places, rows, task }: Pool, least: LeastPairs): Promise<Uint32Array> {
  if (least.size === 0) return least.ends();
  await eachList(
    filterEdges(graph, rows),
    undefined,
    (vertex, { entries }, from, to) => {
      const place = places[vertex];
      for (let e = from; e < to && place >= 0; e++) {
        const other = places[entries[e] >>> 2];
        if (other > place) least.offer(place, other, entries[e] & BOTH);
      }
    },
    { pause: () => task.pause() },
  );
  return least.ends();
}

/** The passing rows that join none of these pairs, in either direction. */
async function rowsWithout(pairs: PairSet, { graph, rows, task }: Pool): Promise<Bitmap> {
  const vertexAt = await graph.array('vertex');
  const left = bitmapOf();
  for await (const { first, ends } of graph.edgeRows()) {
    const kept = new Uint32Array(ends.length / 2);
    let count = 0;
    for (let i = 0; i < kept.length; i++) {
      if (!pairs.has(vertexAt[ends[2 * i]], vertexAt[ends[2 * i + 1]])) kept[count++] = first + i;
    }
    left.addMany(kept.subarray(0, count));
    await task.pause();
  }
  if (rows) left.andInPlace(rows);
  return left;
}
