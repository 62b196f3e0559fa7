import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { RunError } from '../base/errors.js';
import type { Graph, GraphRef } from '../graph/graph.js';
import { PagedGraph } from '../graph/paged-graph.js';
import { damaged } from '../disk/pages.js';
import type { Task } from '../base/task.js';
import { removeOldGenerations } from './files/generations.js';
import { freshnessOf, openLog } from './log-hooks.js';
import { type Log, type LogState, lostLog } from './log/log.js';
import { OverlayGraph } from './log/overlay-graph.js';
import { type Manifest, readManifest } from './files/manifest.js';
import { takeLease } from './files/pins.js';
import { openPages } from './files/layered-pages.js';
import { generationPath, logPath, requireStore } from '../disk/store-paths.js';

export type StoreRef = Extract<GraphRef, { kind: 'store' }>;

export interface OpenStore {
  /** The generation with its log laid over it. Closing this closes all, unless a newer version shares it. */
  graph: Graph;
  /** The generation alone. */
  base: PagedGraph;
  manifest: Manifest;
  version: number;
  /** The log's state at that version. */
  state?: LogState;
}

/**
 * Opens a store's latest version, and keeps it readable, for other processes too, until the graph is closed.
 * Until then, the memory that its log takes is set aside from `task`.
 */
export async function openStore(store: string, task?: Task): Promise<OpenStore> {
  let reserved = 0;
  const opened = await openLatest(store, () => {
    if (task) task.reserved -= reserved;
    reserved = 0;
  });
  if (task) task.reserved += reserved = opened.graph.residentBytes ?? 0;
  return opened;
}

async function openLatest(store: string, onClose: () => void): Promise<OpenStore> {
  requireStore(store);
  const path = resolve(store);
  const { opened, log } = await holdLatest(path, { withEarlier: false }, async ({ manifest, log, release }) => {
    const { generation } = manifest;
    const ref = { kind: 'store', path, generation, version: versionOf(manifest, log) } as const;
    const base = await openBase(ref, manifest, () => {
      onClose();
      release();
      sweepAfter(path, generation);
    });
    const graph = await overlay(base, ref, manifest, log);
    graph.freshness = freshnessOf(log?.state, manifest);
    return { opened: { graph, base, manifest, version: ref.version, state: log?.state }, log };
  });
  await log?.close();
  return opened;
}

/** One moment of a store, which its writer leaves in place until it is released. Its holder also closes the log. */
export interface Moment {
  manifest: Manifest;
  log?: Log;
  release(): void;
}

/** Gives `open` a store's latest moment. It starts again if a writer replaced the generation before it was safely held. */
export async function holdLatest<T>(
  path: string,
  { withEarlier }: { withEarlier: boolean },
  open: (moment: Moment) => T | Promise<T>,
): Promise<T> {
  for (;;) {
    const manifest = readManifest(path);
    const held = [manifest, ...(withEarlier ? manifest.earlier : [])];
    const leases = held.map(({ generation }) => takeLease(path, generation));
    const release = (): void => leases.forEach((end) => end());
    const superseded = (): boolean => readManifest(path).generation !== manifest.generation;
    let log: Log | undefined;
    let isHeld = false;
    try {
      log = await openLog(path, manifest);
      if (superseded()) continue;
      const opened = await open({ manifest, log, release });
      isHeld = true;
      return opened;
    } catch (error) {
      if (!superseded()) throw error;
    } finally {
      if (!isHeld) {
        release();
        await log?.close();
      }
    }
  }
}

/** Opens a version that a lease or a named pin keeps. */
export function openStoreRef(ref: StoreRef): Promise<OverlayGraph> {
  return openVersion(ref);
}

/** Like `openStoreRef`, but takes a lease of its own. For a generation that the manifest names. */
export async function leaseStoreRef(ref: StoreRef): Promise<OverlayGraph> {
  const release = takeLease(ref.path, ref.generation);
  try {
    return await openVersion(ref, () => {
      release();
      sweepAfter(ref.path, ref.generation);
    });
  } catch (error) {
    release();
    throw error;
  }
}

/** Opens a generation without its log. */
export async function openGeneration(ref: StoreRef): Promise<PagedGraph> {
  return openBase(ref, generationManifest(ref));
}

async function openVersion(ref: StoreRef, onClose?: () => void): Promise<OverlayGraph> {
  const manifest = generationManifest(ref);
  const log = ref.version > manifest.version ? await openLog(ref.path, manifest) : undefined;
  try {
    return await overlay(await openBase(ref, manifest, onClose), ref, manifest, log);
  } finally {
    await log?.close();
  }
}

function generationManifest(ref: StoreRef): Manifest {
  const directory = generationPath(ref.path, ref.generation);
  if (existsSync(directory)) return readManifest(directory);
  throw new RunError(`${ref.path} no longer holds version ${ref.version} as this job knew it. Start the job again.`);
}

function versionOf(manifest: Manifest, log: Log | undefined): number {
  return Math.max(manifest.version, log?.state.version ?? 0);
}

async function openBase(ref: StoreRef, manifest: Manifest, onClose?: () => void): Promise<PagedGraph> {
  const directory = generationPath(ref.path, ref.generation);
  const reader = await openPages(ref.path, manifest);
  const base = await PagedGraph.open(ref, {
    get: (keys) => reader.get(keys),
    close: () => reader.close().finally(onClose),
  });
  if (base.fingerprint === manifest.fingerprint) return base;
  await base.close();
  throw damaged(directory, 'meta', 'belongs to another generation');
}

/** Lays the windows up to `ref.version` over a generation, which is closed if that fails. */
async function overlay(base: PagedGraph, ref: StoreRef, manifest: Manifest, log?: Log): Promise<OverlayGraph> {
  try {
    if (!log && ref.version > manifest.version) throw lostLog(logPath(ref.path, manifest));
    return await OverlayGraph.open(base, log?.windows(manifest.version, ref.version) ?? []);
  } catch (error) {
    await base.close();
    throw error;
  }
}

/** The last reader of a superseded generation frees its disk space. */
function sweepAfter(store: string, generation: string): void {
  try {
    if (readManifest(store).generation !== generation) removeOldGenerations(store);
  } catch {
    // The reader's own work is done. The next writer sweeps too, and reports what is wrong.
  }
}
