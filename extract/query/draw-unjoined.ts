/*
 * Seeded samples of the pairs that no row joins. If only some types of vertex are ever joined to each other, a pair of
 * other types would give its label away. So each kind of pair is then drawn as often as the edges are of that kind.
 */
import { indexesByKey, lowerBound, pick, sequence, sortedOrder } from '../../lib/base/arrays.js';
import type { Bitmap } from '../../lib/base/bitmap.js';
import { Random } from '../../lib/base/random.js';
import type { Task } from '../../lib/base/task.js';
import { eachList } from '../../lib/graph/each-list.js';
import { filterEdges } from '../../lib/graph/filter-edges.js';
import { BOTH, type Graph, IN, OUT } from '../../lib/graph/graph.js';
import { LeastPairs } from './least-pairs.js';
import { readVertexTypes } from './vertex-types.js';

/** The vertices that may be drawn, in input order, and each vertex's place among them, or -1. */
export interface Pool {
  graph: Graph;
  vertices: Uint32Array;
  places: Int32Array;
  /** The edge rows that pass the query's filter. */
  rows?: Bitmap;
  task: Task;
}

/** The pairs of one place from each of two sides, which are the same array or have none in common. */
interface Kind {
  sides: [Uint32Array, Uint32Array];
  /** Of its edges, as seen from the first side. */
  direction: number;
  /** How many of its pairs have a row that passes, and at most how many have any row. */
  passing: number;
  joined: number;
}

/** The places of `count` different pairs, or of all if there are fewer, in random order. */
export async function drawUnjoined(pool: Pool, count: number, seed: number): Promise<Uint32Array> {
  if (count === 0) return new Uint32Array(0);
  const kinds = await findKinds(pool);
  const drawn: Uint32Array[] = [];
  for (const [index, share] of divide(count, kinds).entries()) {
    const kind = kinds[index];
    const wanted = Math.min(share, pairsOf(kind));
    const joined = kinds.length === 1 ? pool.graph.edgeCount : kind.joined;
    if (wanted === 0) continue;
    // Guessing at random finds enough unless most pairs are joined or wanted, and then there are few enough to list.
    drawn.push(
      pairsOf(kind) < 2 * (joined + wanted)
        ? await listUnjoined(pool, kind, new LeastPairs(wanted, new Random(seed, 2 + 8 * index)))
        : await guessUnjoined(pool, kind, wanted, () => new Random(seed, 3 + 8 * index)),
    );
  }
  return drawn.length === 1 ? drawn[0] : shuffled(drawn, new Random(seed, 4));
}

function pairsOf({ sides: [first, second] }: Kind): number {
  return first === second ? (first.length * (first.length - 1)) / 2 : first.length * second.length;
}

async function findKinds({ graph, vertices, places, rows, task }: Pool): Promise<Kind[]> {
  const everyPlace = sequence(vertices.length);
  const anyPair: Kind[] = [{ sides: [everyPlace, everyPlace], direction: BOTH, passing: 1, joined: 0 }];
  const { names, byPosition } = await readVertexTypes(graph);
  if (names.length === 1) return anyPair;
  const types = pick(byPosition, pick(await graph.array('position'), vertices));
  const groups = indexesByKey(types, names.length);
  const kinds = new Map<number, Kind>();
  for (const tally of ['passing', 'joined'] as const) {
    await eachList(
      tally === 'passing' ? filterEdges(graph, rows) : graph,
      undefined,
      (vertex, { entries }, from, to) => {
        const place = places[vertex];
        for (let e = from; e < to && place >= 0; e++) {
          const other = places[entries[e] >>> 2];
          if (other < 0 || (types[other] - types[place] || other - place) < 0) continue;
          const key = types[place] * names.length + types[other];
          let kind = kinds.get(key);
          if (!kind && tally === 'joined') continue;
          kind ??= { sides: [groups[types[place]], groups[types[other]]], direction: 0, passing: 0, joined: 0 };
          kinds.set(key, kind);
          kind[tally]++;
          if (tally === 'passing') kind.direction |= types[place] === types[other] ? BOTH : entries[e] & BOTH;
        }
      },
      { pause: () => task.pause() },
    );
  }
  const found = [...kinds].sort(([a], [b]) => a - b).map(([, kind]) => kind);
  const isFree = found.every(({ direction }) => direction === BOTH) && sum(found.map(pairsOf)) === pairsOf(anyPair[0]);
  return found.length === 0 || isFree ? anyPair : found;
}

/** Shares in proportion to the kinds' edges. What a kind has no room for goes to the others. */
function divide(count: number, kinds: readonly Kind[]): number[] {
  const room = kinds.map((kind) => pairsOf(kind) - kind.joined);
  const tightestFirst = [...kinds.keys()].sort((a, b) => room[a] / kinds[a].passing - room[b] / kinds[b].passing);
  const shares = kinds.map(() => 0);
  let [left, edges] = [count, sum(kinds.map(({ passing }) => passing))];
  for (const index of tightestFirst) {
    shares[index] = Math.min(room[index], Math.round((left * kinds[index].passing) / edges));
    left -= shares[index];
    edges -= kinds[index].passing;
  }
  for (const index of tightestFirst) {
    const more = Math.min(left, room[index] - shares[index]);
    shares[index] += more;
    left -= more;
  }
  return shares;
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

function shuffled(parts: readonly Uint32Array[], random: Random): Uint32Array {
  const ends = new Uint32Array(sum(parts.map(({ length }) => length)));
  const order = random.permutation(ends.length / 2);
  let next = 0;
  for (const part of parts)
    for (let i = 0; i < part.length; i += 2) ends.set(part.subarray(i, i + 2), 2 * order[next++]);
  return ends;
}

async function listUnjoined(
  { graph, vertices, places, task }: Pool,
  kind: Kind,
  least: LeastPairs,
): Promise<Uint32Array> {
  const [first, second] = kind.sides;
  const back = kind.direction === BOTH ? BOTH : kind.direction === OUT ? IN : OUT;
  const lastJoined = new Int32Array(vertices.length).fill(-1);
  await eachList(
    graph,
    pick(vertices, first).sort(),
    (vertex, { entries }, from, to) => {
      const place = places[vertex];
      for (let e = from; e < to; e++) if (places[entries[e] >>> 2] >= 0) lastJoined[places[entries[e] >>> 2]] = place;
      for (const other of first === second ? second.subarray(lowerBound(second, place + 1)) : second) {
        if (lastJoined[other] === place) continue;
        if (place < other) least.offer(place, other, kind.direction);
        else least.offer(other, place, back);
      }
    },
    { pause: () => task.pause() },
  );
  return least.ends();
}

/** The first `count` guesses that are neither joined nor repeats. More guesses begin with the same ones. */
async function guessUnjoined(pool: Pool, kind: Kind, count: number, startRandom: () => Random): Promise<Uint32Array> {
  const [first, second] = kind.sides;
  for (let guesses = Math.ceil(1.1 * count); ; guesses *= 2) {
    const random = startRandom();
    const ends = new Uint32Array(2 * guesses);
    for (let i = 0; i < ends.length; i += 2) {
      if (first === second) {
        const source = random.below(first.length);
        ends[i] = first[source];
        ends[i + 1] = first[(source + 1 + random.below(first.length - 1)) % first.length];
      } else {
        const turned = kind.direction === BOTH ? random.below(2) : Number(kind.direction === IN);
        ends[i + turned] = first[random.below(first.length)];
        ends[i + 1 - turned] = second[random.below(second.length)];
      }
    }
    const spoiled = await findSpoiled(pool, ends);
    let used = 0;
    for (let i = 0; i < guesses && used < 2 * count; i++) {
      if (spoiled[i]) continue;
      ends[used++] = ends[2 * i];
      ends[used++] = ends[2 * i + 1];
    }
    if (used === 2 * count) return ends.subarray(0, used);
  }
}

/** Marks each guess that is joined, or that repeats an earlier one in either order. */
async function findSpoiled({ graph, vertices, task }: Pool, ends: Uint32Array): Promise<Uint8Array> {
  const spoiled = new Uint8Array(ends.length / 2);
  const [low, high] = [Math.min, Math.max].map((choose) =>
    new Uint32Array(spoiled.length).map((_, i) => choose(vertices[ends[2 * i]], vertices[ends[2 * i + 1]])),
  );
  const order = sortedOrder(low, sortedOrder(high));
  const [lows, highs] = [pick(low, order), pick(high, order)];
  for (let k = 1; k < order.length; k++)
    if (lows[k] === lows[k - 1] && highs[k] === highs[k - 1]) spoiled[order[k]] = 1;
  await eachList(
    graph,
    lows.filter((vertex, k) => k === 0 || vertex !== lows[k - 1]),
    (vertex, { entries }, from, to) => {
      const [first, end] = [lowerBound(lows, vertex), lowerBound(lows, vertex + 1)];
      for (let e = from; e < to; e++) {
        const k = lowerBound(highs, entries[e] >>> 2, first, end);
        if (k < end && highs[k] === entries[e] >>> 2) spoiled[order[k]] = 1;
      }
    },
    { pause: () => task.pause() },
  );
  return spoiled;
}
