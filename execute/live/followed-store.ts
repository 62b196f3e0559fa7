import { MB } from '../../lib/base/sizes.js';
import type { TaskOptions } from '../../lib/base/task.js';
import { logPath } from '../../lib/disk/store-paths.js';
import { readManifest } from '../../lib/store/files/manifest.js';
import { Log, lostLog } from '../../lib/store/log/log.js';
import type { OverlayGraph } from '../../lib/store/log/overlay-graph.js';
import { type Window, decodeWindow } from '../../lib/store/log/window.js';
import { openKept } from '../../lib/store/open-earlier.js';
import type { StoreRef } from '../../lib/store/open-store.js';
import { Engine } from '../run/engine.js';

/** Reading more than this ahead would hold the first rows up for several seconds. */
const MOST_WARMED = 512 * MB;

/** A store's present generation. */
export interface Present {
  path: string;
  generation: string;
  /** The version that the generation holds. */
  version: number;
}

/** An engine on a store that another process writes, moved from version to version in memory. */
export class FollowedStore {
  /** The present generation, while it is being opened beside the steps, and the windows that have come since. */
  private next?: { opening: Promise<OverlayGraph>; isReady: boolean; missed: Window[] };
  private isWarm = false;

  private constructor(
    readonly engine: Engine,
    /** The engine's version. */
    public graph: OverlayGraph,
  ) {}

  static async open(present: Present, version: number, options: TaskOptions): Promise<FollowedStore> {
    const graph = await openKept(present, version);
    return new FollowedStore(Engine.over(graph, options), graph);
  }

  get ref(): StoreRef {
    return this.graph.ref as StoreRef;
  }

  /** Moves to `version`. After a fold it changes over to the present generation, without making a step wait for that. */
  async standAt(present: Present, version: number): Promise<void> {
    const { ref, next } = this;
    if (ref.version !== version) {
      await this.dropNext();
      await this.moveTo(await openKept(present, version));
    } else if (next?.isReady) {
      this.next = undefined;
      const opened = await next.opening;
      const ofVersion = { ...(opened.ref as StoreRef), version };
      this.graph = await opened.after(next.missed, ofVersion).finally(() => opened.close());
      await this.engine.moveTo(this.graph, { isWarm: true });
      this.engine.task.reclaim();
    } else if (!next && ref.generation !== present.generation && present.version <= version) {
      const started = (this.next = { opening: this.openWarm(present, version), isReady: false as boolean, missed: [] });
      const ready = (): boolean => (started.isReady = true);
      started.opening.then(ready, ready);
    }
  }

  /** Reads blocks ahead, once. With cold caches, the first steps would fall behind the topic. */
  async warm(): Promise<void> {
    if (this.isWarm) return;
    this.isWarm = true;
    // A third leaves the next generation room to be warmed beside this one.
    await this.graph.warm(Math.min(MOST_WARMED, this.engine.cacheBytes / 3), { lists: true });
  }

  moveTo(graph: OverlayGraph): Promise<void> {
    return this.engine.moveTo((this.graph = graph));
  }

  /** The version that `windows` make of the latest one that has been made. The engine stays where it is. */
  after(windows: readonly Window[], version: number): Promise<OverlayGraph> {
    for (const window of windows) this.next?.missed.push(window);
    return this.graph.after(windows, { ...this.ref, version });
  }

  /** The windows from the engine's version to `version`. `sent` spares opening the log. */
  async windowsTo(version: number, sent?: readonly string[]): Promise<Window[]> {
    if (sent) return sent.map((text) => decodeWindow(new Uint8Array(Buffer.from(text, 'base64'))));
    const path = logPath(this.ref.path, readManifest(this.ref.path));
    const windows = await Log.read(path, async (log) => {
      const read: Window[] = [];
      for await (const window of log.windows(this.ref.version, version)) read.push(window);
      return read;
    });
    if (!windows) throw lostLog(path);
    return windows;
  }

  async close(): Promise<void> {
    await this.dropNext();
    await this.engine.close();
  }

  /** Opens a new generation, with what the present one has cached. */
  private async openWarm(present: Present, version: number): Promise<OverlayGraph> {
    const graph = await openKept(present, version);
    try {
      await graph.warmLike(this.graph, this.engine.cacheBytes);
      return graph;
    } catch (error) {
      await graph.close();
      throw error;
    }
  }

  private async dropNext(): Promise<void> {
    const { next } = this;
    this.next = undefined;
    await next?.opening.then(
      (graph) => graph.close(),
      () => {},
    );
  }
}
