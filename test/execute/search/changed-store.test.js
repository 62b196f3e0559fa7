import test from 'ava';
import { buildOracle, compact, openGraph, partition } from '../../../dist/index.js';
import { appendWindow, changesOf } from '../../support/changes.js';
import { ring, scrambledStore } from '../../support/search-model.js';

test('a log of changes makes the oracle stale, and gives the answers that its compaction does', async (t) => {
  const store = await scrambledStore({ rows: ring(12) });
  await buildOracle(store);
  await appendWindow(store, changesOf('!r1 !r9 r9-r3 r0-new new-r6 !r4-r5 lone'));
  const pairs = [
    ['r0', 'r6'],
    ['r0', 'r2'],
    ['r9', 'r2'],
  ];
  const answers = async () => {
    const graph = await openGraph(store);
    try {
      await t.throwsAsync(graph.distances(pairs).toArray(), { message: /stale/ });
      await t.throwsAsync(graph.path('r1', 'r0'), { message: /no vertex "r1"/ });
      await buildOracle(store);
      return {
        path: await graph.path('r11', 'r5'),
        near: await graph.near('r3', { hops: 5 }).toArray(),
        distances: (await graph.distances(pairs).toArray()).map(({ upper }) => upper),
        parts: await partition(store, { parts: 3 }).toArray(),
        hashed: await partition(store, { parts: 3, method: 'hash' }).toArray(),
      };
    } finally {
      await graph.close();
    }
  };
  const logged = await answers();
  t.deepEqual(logged.path, ['r11', 'r0', 'new', 'r6', 'r5']);
  t.deepEqual(
    logged.near.map(({ id }) => id),
    ['r2', 'r4', 'r9'],
  );
  t.deepEqual(logged.distances, [2, undefined, 2]);
  t.is(logged.parts.length, 13);
  await compact(store);
  t.deepEqual(await answers(), logged);
});
