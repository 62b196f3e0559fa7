import { generationPath, logPath } from '../disk/store-paths.js';
import type { Graph } from '../graph/graph.js';
import { readManifest } from './files/manifest.js';
import { freshnessOf, openLog } from './log-hooks.js';
import type { History } from './log/history.js';
import { readCount } from './log/log-files.js';
import { LogTail } from './log/log-tail.js';
import type { LogState } from './log/log.js';
import { OverlayGraph } from './log/overlay-graph.js';
import type { Window } from './log/window.js';
import { type StoreRef, openStore } from './open-store.js';

/** How far the versions of one open generation have been taken. */
interface Progress {
  version: number;
  /** The log's state when it was last read. */
  state?: LogState;
  tail?: LogTail;
  /** Windows were laid over it only in part. */
  broken?: boolean;
  /** Holds no graph, or else each generation would keep the next one in memory, and so all of them. */
  turn: Promise<void>;
}

const progressOf = new WeakMap<History, Progress>();

/**
 * Opens a store's newest version, or gives undefined if `graph` is that. Until the next fold it costs only the new
 * windows, and the two share their caches. Call it while `graph` is open, and close each by itself.
 * With `onFold`, it stays on a generation that has just been folded, and calls that to say so.
 */
export async function newerVersion(graph: Graph, onFold?: () => void): Promise<Graph | undefined> {
  const { ref } = graph;
  if (ref.kind !== 'store' || !(graph instanceof OverlayGraph)) return undefined;
  const progress = progressOf.get(graph.history) ?? { version: ref.version, turn: Promise.resolve() };
  progressOf.set(graph.history, progress);
  const result = progress.turn.then(() => advance(graph, ref, progress, onFold));
  progress.turn = result.then(ignore, ignore);
  return result;
}

/**
 * The version of `later`, but made from `earlier`, if a fold of that one's generation made the other's and closed no gap.
 * The two then give every position and row the same number. The caller closes it.
 */
export async function sameAsLater(earlier: OverlayGraph, later: OverlayGraph): Promise<OverlayGraph | undefined> {
  const [from, to] = [earlier.ref, later.ref];
  if (from.kind !== 'store' || to.kind !== 'store' || from.version > to.version) return undefined;
  if (earlier.snapshot !== earlier.history.latest || progressOf.get(earlier.history)?.broken) return undefined;
  const manifest = readManifest(generationPath(to.path, to.generation));
  if (!manifest.earlier.some(({ generation }) => generation === from.generation)) return undefined;
  const log = from.version < to.version ? await openLog(to.path, manifest) : undefined;
  const same = await earlier
    .after(log?.windows(from.version, to.version) ?? [], { ...from, version: to.version })
    // One more fold may have dropped those windows.
    .catch(() => undefined)
    .finally(() => log?.close());
  if (same?.size === later.size && same.rowLimit === later.rowLimit) return same;
  await same?.close();
  return undefined;
}

function ignore(): void {}

async function advance(
  graph: OverlayGraph,
  ref: StoreRef,
  progress: Progress,
  onFold?: () => void,
): Promise<Graph | undefined> {
  const manifest = readManifest(ref.path);
  const lingers = onFold && manifest.earlier.some(({ generation }) => generation === ref.generation);
  if (progress.broken || (manifest.generation !== ref.generation && !lingers)) return (await openStore(ref.path)).graph;
  if (lingers) onFold();
  const path = logPath(ref.path, manifest);
  const batches = readCount(path);
  // A backup has taken the store's place. The count itself is never more than one behind.
  if (batches && batches < (progress.state?.batches ?? 0) - 1) return (await openStore(ref.path)).graph;
  if (ref.version === progress.version && batches && batches <= (progress.state?.batches ?? 0)) return undefined;

  const layOver = async (state: LogState | undefined, windows: AsyncIterable<Window> | Window[]) => {
    const version = Math.max(progress.version, state?.version ?? 0);
    progress.broken = true;
    const newer = version > ref.version ? await graph.after(windows, { ...ref, version }) : undefined;
    if (newer) newer.freshness = freshnessOf(state, manifest);
    Object.assign(progress, { version, state, broken: false });
    return newer;
  };
  const recent = batches && (progress.tail ??= new LogTail(path)).after(progress.version, batches);
  if (recent) return layOver(recent.state, recent.windows);
  const log = await openLog(ref.path, manifest);
  try {
    return await layOver(log?.state, log?.windows(progress.version, log.state.version) ?? []);
  } finally {
    await log?.close();
  }
}
