import test from 'ava';
import fc from 'fast-check';
import { run } from '../../dist/index.js';
import { KITE, edgeFile } from '../support/files.js';
import { NaiveGraph, randomRows } from '../support/naive-graph.js';

const count = (items, passes) => items.filter(passes).length;
const orderedPairs = (items) => items.flatMap((a) => items.filter((b) => b !== a).map((b) => [a, b]));
const joinedPairs = (g, v) => count(orderedPairs(g.neighbors(v)), ([a, b]) => g.has(a, b) || g.has(b, a)) / 2;

const NAIVE = {
  size(g, v) {
    const members = g.ball(v, 1);
    return {
      vertices: members.length,
      edges: count(orderedPairs(members), ([a, b]) => g.has(a, b)) / (g.directed ? 1 : 2),
    };
  },
  lcc(g, v) {
    const pairs = orderedPairs(g.neighbors(v));
    return { degree: g.neighbors(v).length, lcc: count(pairs, ([a, b]) => g.has(a, b)) / (pairs.length || 1) };
  },
  triangles: (g, v) => ({ triangles: joinedPairs(g, v) }),
  'weak-ties': (g, v) => ({ weak_ties: orderedPairs(g.neighbors(v)).length / 2 - joinedPairs(g, v) }),
  motifs(g, v) {
    const pairs = orderedPairs(g.neighbors(v));
    const triples = pairs.flatMap(([x, y]) => [
      [v, x, y],
      [x, v, y],
      [x, y, v],
    ]);
    return {
      feed_forward: count(triples, ([a, b, c]) => g.has(a, b) && g.has(b, c) && g.has(a, c)),
      feedback: count(pairs, ([b, c]) => g.has(v, b) && g.has(b, c) && g.has(c, v)),
    };
  },
  'bi-parallel'(g, v) {
    const ends = orderedPairs(g.neighbors(v, 'out')).map(([b, c]) =>
      count(g.neighbors(b, 'out'), (d) => d !== v && g.has(c, d)),
    );
    return { bi_parallel: ends.reduce((sum, n) => sum + n, 0) / 2 };
  },
};

/** Power iteration on the walk as it is defined. Returns the candidates' scores by id, in input order. */
function naivePpr(g, root) {
  const members = g.ball(root, 2, 'out');
  const lists = members.map((v) =>
    g
      .neighbors(v, 'out')
      .map((w) => members.indexOf(w))
      .filter((i) => i >= 0),
  );
  let scores = members.map((_, i) => Number(i === 0));
  for (let round = 0; round < 180; round++) {
    const next = members.map((_, i) => (i === 0 ? 0.15 : 0));
    lists.forEach((list, i) =>
      (list.length ? list : [0]).forEach((j) => (next[j] += (0.85 * scores[i]) / (list.length || 1))),
    );
    scores = next;
  }
  return new Map(members.map((v, i) => [v, scores[i]]).filter(([v]) => v !== root && !g.has(root, v)));
}

const settings = fc.record({ workers: fc.integer({ min: 1, max: 3 }), maxSubgraphs: fc.constantFrom(undefined, 30) });

for (const [program, naive] of Object.entries(NAIVE)) {
  for (const directed of ['motifs', 'bi-parallel'].includes(program) ? [true] : [false, true]) {
    test.serial(`${program} equals its naive version, ${directed ? 'directed' : 'undirected'}`, async (t) => {
      const property = fc.asyncProperty(randomRows, settings, async (rows, options) => {
        const g = new NaiveGraph(rows, directed);
        const expected = g.vertices.map((id) => ({ id, ...naive(g, id) }));
        t.deepEqual(await run(program, edgeFile(rows), { ...options, directed }).toArray(), expected);
      });
      await fc.assert(property, { seed: 2, numRuns: 3 });
    });
  }
}

for (const directed of [false, true]) {
  test.serial(`ppr equals power iteration, ${directed ? 'directed' : 'undirected'}`, async (t) => {
    const property = fc.asyncProperty(randomRows, settings, async (rows, options) => {
      const g = new NaiveGraph(rows, directed);
      const found = await run('ppr', edgeFile(rows), {
        ...options,
        directed,
        params: { tolerance: 1e-13, top: 6 },
      }).toArray();
      const expected = g.vertices.flatMap((id) =>
        [...naivePpr(g, id)]
          .sort((a, b) => (Math.abs(a[1] - b[1]) < 1e-12 ? 0 : b[1] - a[1]))
          .slice(0, 6)
          .map(([candidate, score], i) => ({ id, rank: i + 1, candidate, score })),
      );
      const names = ({ id, rank, candidate }) => [id, rank, candidate];
      t.deepEqual(found.map(names), expected.map(names));
      t.true(found.every((row, i) => Math.abs(row.score - expected[i].score) < 1e-10));
    });
    await fc.assert(property, { seed: 3, numRuns: 3 });
  });
}

test('ppr stays within its default tolerance, and gives the known scores', async (t) => {
  const [path] = await run('ppr', edgeFile('a-b b-c'), { root: 'a' }).toArray();
  t.is(path.candidate, 'c');
  t.is(path.score.toFixed(5), '0.19527');
  const arcs = await run('ppr', edgeFile('s>t t>u w>s'), { root: 's', directed: true }).toArray();
  t.deepEqual(
    arcs.map(({ candidate, score }) => [candidate, score.toFixed(5)]),
    [['u', '0.28086']],
  );
});

test('ppr breaks ties in input order', async (t) => {
  const rows = await run('ppr', edgeFile('r-h h-z h-m h-a z-m z-a m-a'), { root: 'r', params: { top: 2 } }).toArray();
  t.deepEqual(
    rows.map((row) => row.candidate),
    ['z', 'm'],
  );
});

test('lcc ignores repeated rows and loops', async (t) => {
  const rows = await run('lcc', edgeFile(`${KITE} a-b b-a c-c`)).toArray();
  t.deepEqual(
    rows.map((row) => row.lcc),
    [1, 1, 1 / 3, 0],
  );
});

test('lcc counts arcs when directed', async (t) => {
  const file = edgeFile('e>x e>y e>z x>e x>y');
  t.like(await run('lcc', file, { root: 'e', directed: true }).toArray(), [{ lcc: 1 / 6 }]);
  t.like(await run('lcc', file, { root: 'e' }).toArray(), [{ lcc: 1 / 3 }]);
});

test('a count past 2^32 is exact', async (t) => {
  const star = edgeFile(Array.from({ length: 100_001 }, (_, i) => ['hub', i]));
  t.deepEqual(await run('weak-ties', star, { root: 'hub' }).toArray(), [{ id: 'hub', weak_ties: 5_000_050_000 }]);
});
