import test from 'ava';
import fc from 'fast-check';
import { run, testProgram } from '../../dist/index.js';
import { KITE, edgeFile } from '../support/files.js';
import { NaiveGraph, randomRows } from '../support/naive-graph.js';

const sum = (items, valueOf) => items.reduce((total, item) => total + valueOf(item), 0);
const joined = (g, u, v) => g.has(u, v) || g.has(v, u);
const column = (rows, name) => rows.map((row) => row[name]);

/** Distances and numbers of shortest paths from `source`, among `members`. */
function pathsFrom(g, source, members) {
  const found = new Map([[source, { distance: 0, paths: 1 }]]);
  for (const [u, { distance, paths }] of found) {
    for (const v of members.filter((w) => joined(g, u, w))) {
      if (!found.has(v)) found.set(v, { distance: distance + 1, paths: 0 });
      if (found.get(v).distance === distance + 1) found.get(v).paths += paths;
    }
  }
  return found;
}

function burt(g, root, weightOf = (u, v) => Number(g.has(u, v))) {
  const members = g.ball(root, 1);
  const z = (u, v) => (u === v ? 0 : weightOf(u, v) + weightOf(v, u));
  const [totals, peaks] = [(ties) => sum(ties, Number), (ties) => Math.max(...ties)].map(
    (fold) => new Map(members.map((u) => [u, fold(members.map((w) => z(u, w)))])),
  );
  const contacts = members.filter((v) => z(root, v) > 0);
  if (contacts.length === 0) return { effective_size: undefined, efficiency: undefined, constraint: undefined };
  const p = (u, v) => z(u, v) / totals.get(u);
  const size = sum(contacts, (j) => 1 - sum(contacts, (q) => (p(root, q) * z(j, q)) / peaks.get(j)));
  const constraint = sum(contacts, (j) => (p(root, j) + sum(contacts, (q) => p(root, q) * p(q, j))) ** 2);
  return { effective_size: size, efficiency: size / contacts.length, constraint };
}

function componentSizes(g, root) {
  const friends = g.neighbors(root);
  const components = friends.map((v) => [...pathsFrom(g, v, friends).keys()].sort());
  return [...new Map(components.map((members) => [members[0], members.length])).values()];
}

const NAIVE = {
  'ego-betweenness'(g, root) {
    const members = g.ball(root, 1);
    const from = new Map(members.map((v) => [v, pathsFrom(g, v, members)]));
    const share = (s, t) => {
      const [whole, first, second] = [from.get(s).get(t), from.get(s).get(root), from.get(root).get(t)];
      return first.distance + second.distance === whole.distance ? (first.paths * second.paths) / whole.paths : 0;
    };
    return { betweenness: sum(members.slice(1), (s) => sum(members.slice(1), (t) => (s < t ? share(s, t) : 0))) };
  },
  'structural-holes': (g, root) => burt(g, root),
  diversity: (g, root) => ({ components: componentSizes(g, root).length }),
  oddball(g, root) {
    const size = (v) => {
      const members = g.ball(v, 1);
      return [members.length - 1, sum(members, (a) => sum(members, (b) => Number(a < b && joined(g, a, b))))];
    };
    g.points ??= g.vertices.filter((v) => g.neighbors(v).length > 0).map((v) => size(v).map(Math.log));
    const terms = [() => 1, ([x]) => x, ([, y]) => y, ([x]) => x * x, ([x, y]) => x * y];
    const [n, sx, sy, sxx, sxy] = terms.map((term) => sum(g.points, term));
    const spread = n * sxx - sx * sx;
    const slope = spread > 1e-9 ? (n * sxy - sx * sy) / spread : 0;
    const [neighbors, edges] = size(root);
    const expected = Math.exp((sy - slope * sx) / n) * neighbors ** slope;
    const score = (Math.max(edges, expected) / Math.min(edges, expected)) * Math.log(Math.abs(edges - expected) + 1);
    return { neighbors, edges, score: neighbors > 0 ? score : undefined };
  },
};

/** Numbers need only agree to nine digits. */
function agree(t, actual, expected) {
  const near = (value, wanted) => typeof wanted === 'number' && Math.abs(value - wanted) < 1e-9 * Math.max(1, wanted);
  const snap = (row, i) =>
    Object.fromEntries(
      Object.entries(row).map(([key, value]) => [key, near(value, expected[i]?.[key]) ? expected[i][key] : value]),
    );
  t.deepEqual(actual.map(snap), expected);
}

for (const [program, naive] of Object.entries(NAIVE)) {
  test.serial(`${program} equals its naive version`, async (t) => {
    const property = fc.asyncProperty(randomRows, fc.boolean(), async (rows, directed) => {
      const g = new NaiveGraph(rows, directed);
      const expected = g.vertices.map((id) => ({ id, ...naive(g, id) }));
      agree(t, await testProgram(program, rows, { directed }), expected);
    });
    await fc.assert(property, { seed: 8, numRuns: 8 });
  });
}

test.serial('weighted structural holes equal the naive version, with parallel rows added up', async (t) => {
  const property = fc.asyncProperty(randomRows, fc.boolean(), async (rows, directed) => {
    const g = new NaiveGraph(rows, directed);
    const edges = rows.map(([u, v], i) => [u, v, { Calls: i % 7 === 1 ? undefined : (i * i) % 5 }]);
    const weights = {};
    for (const [u, v, { Calls = 1 }] of edges) weights[`${u} ${v}`] = (weights[`${u} ${v}`] ?? 0) + Calls;
    const expected = g.vertices.map((id) => ({ id, ...burt(g, id, (u, v) => weights[`${u} ${v}`] ?? 0) }));
    agree(t, await testProgram('structural-holes', edges, { directed, params: { weight: 'calls' } }), expected);
  });
  await fc.assert(property, { seed: 8, numRuns: 6 });
});

test.serial('a weight that is negative, or unknown, is refused', async (t) => {
  const holes = (weight) => testProgram('structural-holes', [['a', 'b', { rating: -2 }]], { params: { weight } });
  await t.throwsAsync(holes('rating'), { message: /from a to b has the rating "-2"/ });
  await t.throwsAsync(holes('ratin'), { name: 'InputError', message: /no attribute "ratin"/ });
});

test.serial('diversity leaves out components below minSize', async (t) => {
  const [rows] = fc.sample(randomRows, { seed: 3, numRuns: 1, unbiased: true });
  const g = new NaiveGraph(rows, false);
  t.deepEqual(
    column(await testProgram('diversity', rows, { params: { minSize: 2 } }), 'components'),
    g.vertices.map((v) => componentSizes(g, v).filter((size) => size >= 2).length),
  );
});

test.serial('link-scores equals its naive version, under filters and for any shape of subgraph', async (t) => {
  const shapes = fc.constantFrom({}, { combine: 'union' }, { combine: 'union', hops: 2 });
  const property = fc.asyncProperty(
    randomRows,
    fc.boolean(),
    fc.boolean(),
    shapes,
    async (rows, directed, filter, shape) => {
      const ids = new NaiveGraph(rows, directed).vertices;
      const pairs = ids.map((id, i) => [id, ids[(i + 1 + (i % 9)) % ids.length]]).filter(([u, v]) => u !== v);
      const vertices = Object.fromEntries(ids.map((id, i) => [id, { active: i % 4 > 0 }]));
      const passing = rows.map(([u, v], i) => (filter && i % 5 === 0 ? [u, u] : [u, v]));
      const g = new NaiveGraph([...passing, ...ids.map((id) => [id, id])], directed);
      const expected = pairs.map(([source, target]) => {
        const around = (v) =>
          g.neighbors(v).filter((w) => !filter || vertices[w].active || w === source || w === target);
        const common = around(source).filter((w) => around(target).includes(w));
        const either = new Set([...around(source), ...around(target)]).size;
        const jaccard = either > 0 ? common.length / either : undefined;
        const adamic_adar = sum(common, (w) => 1 / Math.log(around(w).length));
        return { source, target, common_neighbors: common.length, jaccard, adamic_adar };
      });
      const query = { pairs, ...shape, ...(filter && { vertices: 'active', edges: 'phase > 0' }) };
      const edges = rows.map(([u, v], i) => [u, v, { phase: i % 5 }]);
      agree(t, await testProgram('link-scores', edges, { directed, vertices, query }), expected);
    },
  );
  await fc.assert(property, { seed: 8, numRuns: 16 });
});

test.serial('link-scores refuses a query that would hide the common neighbors', async (t) => {
  await t.throwsAsync(testProgram('link-scores', KITE), { message: /needs a query of pairs/ });
  const query = { pairs: [['a', 'd']], hops: 0 };
  await t.throwsAsync(testProgram('link-scores', KITE, { query }), { message: /needs hops: 1 or more/ });
});

test.serial('the known values on the kite and the 4-cycle', async (t) => {
  const [a, , c, , alone] = await testProgram('structural-holes', `${KITE} alone`);
  t.is(a.constraint, 1.125);
  t.is(c.effective_size, 7 / 3);
  t.deepEqual(alone, { id: 'alone', effective_size: undefined, efficiency: undefined, constraint: undefined });
  t.deepEqual(column(await testProgram('ego-betweenness', KITE), 'betweenness'), [0, 0, 2, 0]);
  t.deepEqual(column(await testProgram('ego-betweenness', 'a-b-c-d-a'), 'betweenness'), [1, 1, 1, 1]);
});

test.serial('a hub of 100,000 is measured exactly, without visiting its pairs', async (t) => {
  const n = 100_000;
  const wheel = edgeFile(
    Array.from({ length: n }, (_, v) => [
      ['hub', v],
      [v, (v + 1) % n],
    ]).flat(),
  );
  const atHub = async (program) => (await run(program, wheel, { root: 'hub', inProcess: true }).toArray())[0];
  t.is((await atHub('ego-betweenness')).betweenness, (n * (n - 1)) / 2 - n - n / 2);
  t.is((await atHub('structural-holes')).effective_size, n - 2);
  t.is((await atHub('diversity')).components, 1);
});

test.serial('executors with several bins give the rows of one thread', async (t) => {
  const [rows] = fc.sample(randomRows, { seed: 5, numRuns: 1, unbiased: true });
  const pairs = rows.map((row) => row.map(String));
  for (const program of [...Object.keys(NAIVE), 'circles', 'match', 'link-scores']) {
    const query = program === 'link-scores' ? { pairs } : {};
    const job = run(program, edgeFile(rows), { query, workers: 2, maxSubgraphs: 20 });
    t.deepEqual(await job.toArray(), await testProgram(program, rows, { query }), program);
    t.true(job.stats.bins > 1 && job.stats.rows > 0);
  }
});
