import test from 'ava';
import fc from 'fast-check';
import { run, testProgram } from '../../dist/index.js';
import { KITE, edgeFile } from '../support/files.js';
import { NaiveGraph } from '../support/naive-graph.js';

const NAMES = [...'abcdef'];
const PREDICATES = {
  'age > 0': (g, v) => v % 3 > 0,
  'age < 2': (g, v) => v % 3 < 2,
  'degree >= 4': (g, v) => g.neighbors(v).length >= 4,
};

/** Tries every placement, and collects the sets of edges that they use. */
function naiveCopies(g, root, links, where) {
  const size = 1 + Math.max(...links.flatMap(([u, , v]) => [u, v]));
  const copies = new Set();
  const place = (image) => {
    const placed = links.filter(([u, , v]) => Math.max(u, v) < image.length);
    const edges = placed.map(([u, sign, v]) => [image[u], sign, image[v]]);
    if (!edges.every(([u, sign, v]) => g.has(u, v) || (sign === '-' && g.has(v, u)))) return;
    if (!where.every(([v, text]) => v >= image.length || PREDICATES[text](g, image[v]))) return;
    if (image.length < size) return g.vertices.forEach((v) => image.includes(v) || place([...image, v]));
    const spelled = edges.map(([u, sign, v]) => (sign === '-' ? [u, v].sort() : [u, v]).join(sign));
    copies.add(spelled.sort().join());
  };
  place([root]);
  return copies.size;
}

const cases = fc
  .record({ size: fc.integer({ min: 2, max: 6 }), signs: fc.constantFrom('-', '-', '-', '>', '><', '-><=') })
  .chain(({ size, signs }) => {
    const extra = fc.array(fc.tuple(fc.nat(size - 1), fc.nat(size - 1)), { maxLength: 4 * size, size: 'max' });
    return fc.record({
      tree: fc.tuple(...Array.from({ length: size - 1 }, (_, v) => fc.tuple(fc.nat(v), fc.constant(v + 1)))),
      extra: fc.oneof(
        fc.constant([]),
        extra.map((pairs) => pairs.slice(0, 2)),
        extra,
      ),
      signs: fc.array(fc.constantFrom(...signs), { minLength: 15, maxLength: 15 }),
      where: fc.array(fc.tuple(fc.nat(size - 1), fc.constantFrom(...Object.keys(PREDICATES))), { maxLength: 3 }),
      directed: signs === '-' ? fc.boolean() : fc.constant(true),
      rows: fc.array(fc.tuple(fc.nat(8), fc.nat(8)), { minLength: 10, maxLength: 70, size: 'max' }),
    });
  });

test.serial('match equals a search through every placement', async (t) => {
  let withCopies = 0;
  const property = fc.asyncProperty(cases, async ({ tree, extra, signs, where, directed, rows }) => {
    const pairs = new Map([...tree, ...extra].filter(([u, v]) => u < v).map((pair) => [pair.join(), pair]));
    const links = [...pairs.values()].flatMap(([u, v], i) => {
      const [forward, back] = [
        [u, '>', v],
        [v, '>', u],
      ];
      return { '-': [[u, '-', v]], '>': [forward], '<': [back], '=': [forward, back] }[signs[i]];
    });
    const g = new NaiveGraph(rows, directed);
    const params = {
      pattern: links.map(([u, sign, v]) => NAMES[u] + sign + NAMES[v]).join(', '),
      where: where.map(([v, text]) => `${NAMES[v]}: ${text}`).join('; '),
    };
    const vertices = Object.fromEntries(g.vertices.map((id) => [id, { age: id % 3 }]));
    const expected = g.vertices.map((id) => ({ id, matches: naiveCopies(g, id, links, where) }));
    t.deepEqual(await testProgram('match', rows, { directed, vertices, params }), expected, JSON.stringify(params));
    if (expected.some(({ matches }) => matches > 0)) withCopies++;
  });
  await fc.assert(property, { seed: 8, numRuns: 120, unbiased: true });
  t.true(withCopies > 60);
});

const atRoot = async (edges, params, options) =>
  (await testProgram('match', edges, { root: 'a', params, ...options }))[0].matches;

test.serial('a copy counts once, however symmetric the pattern', async (t) => {
  const clique = (size) =>
    [...'abcdefgh'].slice(0, size).flatMap((u, i, all) => all.slice(0, i).map((v) => `${u}-${v}`));
  t.is(await atRoot(clique(8).join(), { pattern: clique(6).join() }), 21);
  t.is(await atRoot(clique(4).join(), {}), 3);
  t.is(await atRoot('a>b>c a>c', { pattern: 'a > x > y < a' }), 1);
  const vertices = { b: { city: 'x;y' }, c: { city: 'x;y' }, d: { city: 'z' } };
  const where = `p: city = 'x;y'; q: city is not null`;
  t.is(await atRoot('b-a-c a-d a-e', { pattern: 'a-p, a-q', where }, { vertices }), 3);
});

test.serial('counts at a hub are exact past 2^32 and past 2^53', async (t) => {
  const n = 30_000n;
  const choose = (m, k) => (k === 0n ? 1n : (choose(m, k - 1n) * (m - k + 1n)) / k);
  const graph = edgeFile(
    Array.from({ length: Number(n) }, (_, v) => [
      ['hub', v],
      ['twin', v],
    ]).flat(),
  );
  const count = async (root, pattern) =>
    (await run('match', graph, { root, params: { pattern }, inProcess: true }).toArray())[0].matches;
  t.is(await count('hub', 'a-b-c-d-a'), Number(choose(n, 2n)));
  t.is(await count('hub', 'a-b-e, a-c-e, a-d-e'), Number(choose(n, 3n)));
  t.is(await count('hub', 'a-b, a-c, a-d, a-e, a-f'), choose(n, 5n));
  t.is(await count('0', 'a-b, b-c, b-d, b-e, b-f'), 2n * choose(n - 1n, 4n));
});

for (const [params, message, options] of [
  [{ pattern: 'a-b b-c' }, /cannot be read/],
  [{ pattern: 'a' }, /cannot be read/],
  [{ pattern: 'x-y' }, /no vertex "a"/],
  [{ pattern: 'a-b, c-d' }, /does not connect c to a/],
  [{ pattern: 'a-a' }, /joins a to itself/],
  [{ pattern: 'a-b-c-d-e-f-g' }, /7 vertices. Use at most 6/],
  [{ pattern: 'a>b' }, /needs a directed graph/],
  [{ pattern: 'a-b-c-d' }, /needs hops: 3 or more, not 2/, { hops: 2 }],
  [{ where: 'z: age > 1' }, /must start with a vertex of the pattern \(a, b, c, d\)/],
  [{ where: 'b: age >' }, /where, for b/],
  [{ where: 'b: age > 1' }, /no attribute "age"/],
  [{ pattern: 'b-a-c, d-a-e, a-f', where: [...'bcdef'].map((v, i) => `${v}: degree > ${i}`).join(';') }, /too many/],
]) {
  test.serial(`match refuses ${JSON.stringify(params)}`, async (t) => {
    await t.throwsAsync(atRoot(KITE, params, options), { name: 'InputError', message });
  });
}
