// The short cuts that are taken only at hubs, on long lists or among many roots, against ways that take none.
import test from 'ava';
import { defineProgram, run } from '../../dist/index.js';
import { Random } from '../../dist/lib/base/random.js';

/** A few vertices have most of the rows, and many rows share a time. */
function skewedRows(count, vertices, seed) {
  const random = new Random(seed);
  const end = () => `v${Math.floor(vertices * random.next() ** 3)}`;
  const rows = Array.from({ length: count }, () => ({
    source: end(),
    target: end(),
    time: Math.floor((random.next() * count) / 2),
  }));
  return rows.filter(({ source, target }) => source !== target);
}

const rowsOf = (program, edges, options) => run(program, { edges }, { inProcess: true, ...options }).toArray();

test.serial('the rows between two vertices are those of all rows that have these ends', async (t) => {
  const edges = skewedRows(400, 6, 1);
  const both = defineProgram({
    requires: { time: true },
    run(g) {
      const [u, v] = g.roots;
      const order = g.id(u) < g.id(v) ? 'time' : 'input';
      const some = g.edgeRows({ between: [v, u], order });
      const { count, source, target, time } = g.edgeRows({ order });
      const wanted = [...Array(count).keys()].filter(
        (i) => (source[i] === v && target[i] === u) || (!g.directed && source[i] === u && target[i] === v),
      );
      return {
        found: `${some.count} ${some.source} ${some.target} ${some.time}`,
        expected: [wanted.length, ...[source, target, time].map((column) => wanted.map((i) => column[i]))].join(' '),
      };
    },
  });
  const pairs = edges.slice(0, 20).map(({ source, target }) => [source, target]);
  const queries = [
    { events: 'all' },
    { events: 'all', lookback: 60 },
    { events: 'all', dropPairEdge: true },
    { pairs },
  ];
  for (const directed of [true, false]) {
    for (const query of queries) {
      const rows = await rowsOf(both, edges, { directed, query });
      t.deepEqual(
        rows.map(({ found }) => found),
        rows.map(({ expected }) => expected),
      );
      t.is(
        rows.some(({ found }) => parseInt(found) > 5),
        !query.dropPairEdge,
      );
    }
  }
});

test.serial('match counts for a whole region what it counts for each root alone', async (t) => {
  const edges = skewedRows(150, 40, 2);
  const patterns = [
    'a-c-b',
    'a-b-c-d',
    'd-c-a-b',
    'a-b-c, b-d',
    'a-b-c-d-a',
    'a-d-c-b-d',
    'a-b-c-a, c-d',
    'a-b-c-a, b-d-c',
  ];
  for (const [i, pattern] of patterns.entries()) {
    const options = { params: { pattern }, directed: i % 2 === 0, vertices: i % 3 === 0 ? 'degree < 12' : undefined };
    const shared = await rowsOf('match', edges, options);
    // Subgraphs with a fanout share no region, even if it leaves nothing out.
    t.deepEqual(shared, await rowsOf('match', edges, { ...options, fanout: 1000 }), pattern);
    t.true(
      shared.slice(20).some(({ matches }) => matches > 0),
      pattern,
    );
  }
});

test.serial(
  "a root's degrees are the lengths of its lists, though they are asked for before any member is found",
  async (t) => {
    const degrees = defineProgram({
      run: (g) => ({
        first: [g.outDegree(0), g.inDegree(0), g.degree(0)].join(),
        listed: [g.outNeighbors(0), g.inNeighbors(0), g.neighbors(0)].map(({ length }) => length).join(),
      }),
    });
    for (const direction of ['out', 'in', 'both']) {
      for (const vertices of [undefined, 'degree < 12']) {
        const rows = await rowsOf(degrees, skewedRows(150, 40, 3), { directed: true, hops: 2, direction, vertices });
        t.deepEqual(
          rows.map(({ first }) => first),
          rows.map(({ listed }) => listed),
        );
      }
    }
  },
);

test.serial('the lists of a large, dense subgraph are those of the graph', async (t) => {
  const edges = skewedRows(12_000, 300, 4);
  const expected = new Set(edges.flatMap(({ source, target }) => [`${source} ${target}`, `${target} ${source}`]));
  const lists = defineProgram({
    run: (g) =>
      Array.from({ length: g.vertexCount }, (_, u) =>
        Array.from(g.neighbors(u), (v) => ({ arc: `${g.id(u)} ${g.id(v)}` })),
      ).flat(),
  });
  const rows = await rowsOf(lists, edges, { root: 'v0', hops: 2 });
  t.deepEqual(rows.map(({ arc }) => arc).sort(), [...expected].sort());
});

test.serial('the size of an event at a hub is that of its lists, where its other end knows other hubs', async (t) => {
  const random = new Random(5);
  const below = (count) => Math.floor(count * random.next() ** 2);
  const edges = Array.from({ length: 1500 }, (_, time) => {
    const ends = [time % 50 === 0 ? `hub${4 + below(2)}` : `v${below(600)}`, `hub${below(4)}`];
    const [source, target] = time % 4 === 0 ? ends.reverse() : ends;
    return { source, target, time: time >> 1 };
  });
  const listed = defineProgram({
    run: (g) => ({ edges: g.adjacency('out').targets.length / (g.directed ? 1 : 2), vertices: g.vertexCount }),
  });
  for (const options of [{ directed: true }, { vertices: "id != 'hub1' and id != 'v0'" }]) {
    const all = { events: 'all', ...options };
    t.deepEqual(await rowsOf('size', edges, all), await rowsOf(listed, edges, all));
  }
});

test.serial('a run that reads large subgraphs whole says first how long it will take, and what caps it', async (t) => {
  // Each leaf is also joined to one other, so that no two have the same neighbors.
  const star = Array.from({ length: 60_000 }, (_, i) =>
    i < 40_000
      ? { source: 'hub', target: `v${i}`, time: i }
      : { source: `v${i - 40_000}`, target: `v${i - 20_000}`, time: i },
  );
  const warningsOf = async (program, options) => {
    const warnings = [];
    const stop = new AbortController();
    const onProgress = ({ phase }) => phase === 'execute' && stop.abort();
    const onWarning = (warning) => warnings.push(warning);
    const job = rowsOf(program, star, { workers: 1, signal: stop.signal, onProgress, onWarning, ...options });
    t.is(await job.catch(({ name }) => name), 'AbortError');
    return warnings.join();
  };
  t.regex(await warningsOf('ppr'), /^This run will take about \d+ minutes\. .* about 40,001 vertices each.*fanout/);
  t.regex(await warningsOf('link-features', { events: 'all' }), /^This run may take .*lookback/);
  t.is(await warningsOf('ppr', { fanout: 10 }), '');
});

test.serial('many rows come in the order of the input, or of their times', async (t) => {
  const edges = skewedRows(9000, 12, 6);
  const listing = defineProgram({
    requires: { time: true },
    run(g) {
      const linesOf = ({ source, target, time }) =>
        Array.from(source, (u, i) => `${g.id(u)} ${g.id(target[i])} ${time[i]}`);
      return { input: linesOf(g.edgeRows()), time: linesOf(g.edgeRows({ order: 'time' })) };
    },
  });
  const linesOf = (rows) => rows.map(({ source, target, time }) => `${source} ${target} ${time}`);
  const [row] = await rowsOf(listing, edges, { root: 'v0' });
  t.deepEqual(row.input, linesOf(edges));
  t.deepEqual(row.time, linesOf(edges.toSorted((a, b) => a.time - b.time)));
});

test.serial('roots with the same neighbors get the rows that each gets alone', async (t) => {
  const random = new Random(7);
  // Stretches of leaves of one hub or of two, with a few vertices among them that have other neighbors.
  const edges = Array.from({ length: 200 }, (_, i) => [
    { source: `v${i}`, target: 'hub' },
    ...(i % 50 < 35 ? [{ source: 'hub', target: `v${i}` }] : []),
    ...(i % 40 < 10 ? [{ source: `v${i}`, target: 'other' }] : []),
    ...(random.next() < 0.05 ? [{ source: `v${i}`, target: `v${random.below(200)}` }] : []),
  ]).flat();
  let [last, repeats] = [undefined, 0];
  const ids = defineProgram({
    query: { hops: 2, direction: 'out' },
    run(g) {
      repeats += Number(last === (last = g.structure()));
      const size = [g.vertexCount, g.edgeCount, g.undirectedEdgeCount].join();
      return { size, ids: Array.from({ length: g.vertexCount }, (_, v) => g.id(v)).join() };
    },
  });
  for (const options of [{}, { directed: true, vertices: "id != 'v20'" }, { directed: true, maxSubgraphs: 70 }]) {
    for (const program of [ids, 'ppr']) {
      // Subgraphs with a fanout share nothing, even if it leaves nothing out.
      t.deepEqual(await rowsOf(program, edges, options), await rowsOf(program, edges, { ...options, fanout: 1000 }));
    }
  }
  t.true(repeats > 300);
});

test.serial("a hub's second hop at each event is what its lists give", async (t) => {
  const edges = skewedRows(500, 300, 8).map((row, i) => (i % 2 ? row : { ...row, target: `hub${i % 6 === 0}` }));
  for (const options of [{}, { directed: true, vertices: "id != 'v0'" }, { dropPairEdge: true }]) {
    const all = { events: 'all', ...options };
    // A lookback turns the hubs' counts off, even if it hides nothing.
    t.deepEqual(
      await rowsOf('link-features', edges, all),
      await rowsOf('link-features', edges, { ...all, lookback: 1e6 }),
    );
  }
});
