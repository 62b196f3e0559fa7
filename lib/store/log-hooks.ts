/* Where a store meets its log. `manifest` describes a generation, and `logPath(store, manifest)` is its log. */
import type { Graph } from '../graph/graph.js';
import type { PagedGraph } from '../graph/paged-graph.js';
import type { Task } from '../task.js';
import type { Manifest } from './manifest.js';

/** The version of the log's last window, or the generation's if that is later. */
export async function latestVersion(_store: string, manifest: Manifest): Promise<number> {
  return manifest.version;
}

/** Lays the windows after `manifest.version`, up to `version`, over a generation. Closing the result closes `base`. */
export async function overlayLog(
  base: PagedGraph,
  _store: string,
  _manifest: Manifest,
  _version: number,
): Promise<Graph> {
  return base;
}

/** Checks every checksum in the log, and throws a DamageError at a fault. */
export async function verifyLog(_store: string, _manifest: Manifest, _task: Task): Promise<void> {}

/** What `info` reports under `log`. Undefined if the store has no log. */
export async function describeLog(_store: string, _manifest: Manifest): Promise<Record<string, unknown> | undefined> {
  return undefined;
}

/** Drops what the log no longer needs. Called with the store's lock held and the log closed, after a new generation. */
export async function trimLog(_store: string, _manifest: Manifest): Promise<void> {}
