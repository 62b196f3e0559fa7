// The 1-hop programs on a graph whose hub has 10,721 neighbors, each checked by a total that is known another way.
import { type Bench, type Workload, readRows, show, vicinity } from '../bench.js';
import { snap } from '../graphs.js';

/** Of web-NotreDame, as igraph counts them. */
const TRIANGLES = 8_910_005;
const WEAK_TIES = 278_151_159;

async function oneHopPrograms(bench: Bench): Promise<void> {
  const [graph, out] = [snap('web-NotreDame'), bench.path('rows.csv')];
  const rowsOf = async (program: string, ...flags: string[]): Promise<number[][]> => {
    const measured = await bench.once(vicinity('run', program, graph, '--out', out, ...flags));
    bench.report([program, ...flags.slice(1)].join(' '), show(measured));
    return readRows(out).map((row) => row.map(Number));
  };
  const total = (rows: number[][], column: number): number => rows.reduce((sum, row) => sum + row[column], 0);

  const egos = await rowsOf('oddball');
  const closed = egos.map(([, neighbors, edges]) => edges - neighbors);
  bench.check(total(egos, 2) - total(egos, 1) === 3 * TRIANGLES, 'the edges of the ego networks');
  bench.check(total(await rowsOf('match', '--param', 'pattern=a-b-c-a'), 1) === 3 * TRIANGLES, 'the triangles');
  const pairs = total(await rowsOf('match', '--param', 'pattern=b-a-c'), 1);
  bench.check(pairs === WEAK_TIES + 3 * TRIANGLES, 'the pairs of neighbors');

  // Borgatti's form of the effective size, for a graph without weights.
  const holes = await rowsOf('structural-holes');
  const isBorgatti = ([, n]: number[], i: number) => n === 0 || Math.abs(holes[i][1] - n + (2 * closed[i]) / n) < 1e-6;
  bench.check(egos.every(isBorgatti), 'an effective size');

  // Any two components hold a pair that only the root joins, and no pair gives the root more than 1.
  const [components, between] = [await rowsOf('diversity'), await rowsOf('ego-betweenness')];
  const choose2 = (n: number): number => (n * (n - 1)) / 2;
  const inBounds = ([, value]: number[], i: number): boolean =>
    value >= choose2(components[i][1]) && value <= choose2(egos[i][1]) - closed[i];
  bench.check(between.every(inBounds), 'a betweenness, or a count of components');

  const withCircles = new Set((await rowsOf('circles')).map(([id]) => id));
  const isCliqueWithoutCircle = ([id, n]: number[], i: number) =>
    n >= 3 && closed[i] === choose2(n) && !withCircles.has(id);
  bench.check(!egos.some(isCliqueWithoutCircle), 'a clique that is no circle');
}

export default [
  { name: 'programs-notredame', description: 'time and memory of the 1-hop programs', run: oneHopPrograms, slow: true },
] satisfies Workload[];
