import { setTimeout } from 'node:timers/promises';
import type { Graph } from '../graph/graph.js';
import { readManifest } from './files/manifest.js';
import { freshnessOf, openLog } from './log-hooks.js';
import type { OverlayGraph } from './log/overlay-graph.js';
import type { Window } from './log/window.js';
import { type StoreRef, leaseStoreRef } from './open-store.js';

/** With no more windows than this to lay over, a round is the last. */
const FEW_WINDOWS = 4;
/** A step takes a few milliseconds. After it comes a rest of so many times that. */
const STEP_CHANGES = 500;
const REST = 2;

/**
 * Opens a recent version of the generation that has followed `earlier`'s, with what that one has cached.
 * It takes small steps and rests between them, so that other work on this thread never waits long.
 */
export async function openSuccessor(earlier: Graph, cacheBytes: number, signal: AbortSignal): Promise<OverlayGraph> {
  const { path } = earlier.ref as StoreRef;
  const manifest = readManifest(path);
  let ref: StoreRef = { kind: 'store', path, generation: manifest.generation, version: manifest.version };
  let graph = await leaseStoreRef(ref);
  try {
    await graph.warmLike(earlier as OverlayGraph, cacheBytes);
    // More windows come during each round. A round that is no shorter than the last will not catch up with them.
    for (let behind = Infinity, before = Infinity; behind > FEW_WINDOWS && behind <= before;) {
      const log = (await openLog(path, manifest))!;
      [before, behind] = [behind - 1, log.state.version - ref.version];
      try {
        let [step, changes] = [[] as Window[], 0];
        for await (const window of log.windows(ref.version, log.state.version)) {
          const version = ref.version + step.push(window);
          changes += window.kinds.length;
          if (changes < STEP_CHANGES && version < log.state.version) continue;
          const [older, started] = [graph, performance.now()];
          ref = { ...ref, version };
          graph = await older.after(step, ref);
          await older.close();
          [step, changes] = [[], 0];
          await setTimeout(REST * (performance.now() - started), undefined, { signal });
        }
        graph.freshness = freshnessOf(log.state, manifest);
      } finally {
        await log.close();
      }
    }
    return graph;
  } catch (error) {
    await graph.close();
    throw error;
  }
}
