// The kernel packs a whole graph's lists a slice at a time, into room that it is given piece by piece.
import test from 'ava';
import { run } from '../../../dist/index.js';
import { Random } from '../../../dist/lib/base/random.js';
import { edgeFile } from '../../support/files.js';

/** A hub whose list spans several blocks, among vertices that are just busy enough, or not, to have their rows apart. */
function hubAmongBusy() {
  const random = new Random(7);
  const below = (count) => Math.floor(random.next() * count);
  return [
    ...Array.from({ length: 90_000 }, () => [below(2800), below(2800)]),
    ...Array.from({ length: 40_000 }, (_, i) => [
      [1500, i],
      [i, i + 1],
    ]).flat(),
  ].filter(([u, v]) => u !== v);
}

for (const directed of [false, true]) {
  test(`lists of any length give the clustering of their rows, ${directed ? 'with' : 'without'} direction`, async (t) => {
    const edges = hubAmongBusy();
    const sets = () => Array.from({ length: 40_001 }, () => new Set());
    const [near, out] = [sets(), sets()];
    for (const [u, v] of edges) {
      near[u].add(v);
      near[v].add(u);
      out[u].add(v);
      if (!directed) out[v].add(u);
    }
    const common = (a, b) => (a.size > b.size ? common(b, a) : [...a].filter((w) => b.has(w)).length);
    const rows = await run('lcc', edgeFile(edges), { directed }).toArray();
    const wrong = rows.filter(({ id, degree, lcc }) => {
      const { size } = near[id];
      const arcs = [...near[id]].reduce((sum, u) => sum + common(out[u], near[id]), 0);
      return degree !== size || lcc !== (size < 2 ? 0 : arcs / (size * (size - 1)));
    });
    t.is(rows.length, 40_001);
    t.deepEqual(wrong.slice(0, 5), []);
  });
}
