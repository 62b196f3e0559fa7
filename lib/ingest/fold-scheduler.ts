import { codeOf } from '../base/errors.js';
import type { Log } from '../store/log/log.js';
import { OVERLAY_BYTES_PER_CHANGE, type Window } from '../store/log/window.js';
import { PROCESS_BYTES } from '../base/memory.js';
import { oldestKeptVersion } from '../store/files/generations.js';
import type { Manifest } from '../store/files/manifest.js';
import type { StoreLock } from '../store/files/store-lock.js';
import type { Folded } from '../store/fold.js';
import { runChildJob } from './child-job.js';

export interface FoldJob {
  store: string;
  manifest: Manifest;
  version: number;
  memory: number;
}

/** What a window adds to the cost of opening the store. */
interface Unfolded {
  version: number;
  changes: number;
  bytes: number;
  hasEdgeValues: boolean;
}

/** By default a fold comes when the log is a quarter of the blocks, so that all folds cost a few times the last. */
const SHARE_OF_ROWS = 1 / 4;
const LEAST_CHANGES = 100_000;
const MOST_CHANGES = 2_000_000;
const BACKLOG = 1000;
const MOST_WINDOWS = 20_000;
const LEAST_ALLOWANCE = 1 / 64;

/** Decides when the log is folded into a new generation, and has a child process do it. */
export class FoldScheduler {
  /** How many folds it has made. */
  count = 0;
  /** The fold that is under way. */
  running?: Promise<void>;
  /** The part of its usual memory that the log may take. */
  private allowance = 1;
  private unfolded: Unfolded[] = [];
  private totals = { changes: 0, bytes: 0, hasEdgeValues: false };

  constructor(
    private readonly lock: StoreLock,
    private readonly log: Log,
    private generation: Folded,
    private readonly options: { foldAfter?: number; memory: number; signal: AbortSignal },
  ) {}

  get manifest(): Manifest {
    return this.generation.built;
  }

  /** `lag` is how many messages are waiting to be read. */
  isDue(lag: number): boolean {
    const { rows, hasEdgeColumns } = this.generation;
    // Behind a backlog, a fold would be out of date before it was done.
    const usual = Math.min(MOST_CHANGES, lag > BACKLOG ? Infinity : Math.max(LEAST_CHANGES, rows * SHARE_OF_ROWS));
    return (
      this.totals.changes >= (this.options.foldAfter ?? usual) ||
      this.unfolded.length >= MOST_WINDOWS ||
      this.fullness >= 0.5 ||
      // Such blocks hold no row numbers, and readers would have to search for them.
      (this.totals.hasEdgeValues && !hasEdgeColumns && rows > LEAST_CHANGES)
    );
  }

  /** Reading must wait for a fold, or else the log would outgrow the memory of whoever opens it. */
  get isFull(): boolean {
    return this.fullness >= 1 || this.totals.changes >= 2 * Math.max(MOST_CHANGES, this.options.foldAfter ?? 0);
  }

  /** The log's share of what it may take, which is a quarter of what the folding process has for data. */
  private get fullness(): number {
    const { changes, bytes } = this.totals;
    return (
      (changes * OVERLAY_BYTES_PER_CHANGE + bytes) / ((this.allowance * (this.options.memory - PROCESS_BYTES)) / 4)
    );
  }

  /** The log did not fit beside some other work. From now on it is folded sooner, and reading pauses sooner. */
  tighten(): void {
    this.allowance = Math.max(LEAST_ALLOWANCE, this.allowance * Math.min(1, this.fullness) * 0.75);
  }

  /** Whether a fold up to `version` would take in at least half of the log. */
  isWorthFolding(version: number): boolean {
    let later = 0;
    for (let i = this.unfolded.length - 1; i >= 0 && this.unfolded[i].version > version; i--) {
      later += this.unfolded[i].changes;
    }
    return version > this.manifest.version && 2 * later <= this.totals.changes;
  }

  add(version: number, { kinds, bytes, runs }: Window): void {
    this.include({
      version,
      changes: kinds.length,
      bytes,
      hasEdgeValues: runs.some(({ subject }) => subject === 'edge'),
    });
  }

  private include(window: Unfolded): void {
    this.unfolded.push(window);
    this.totals.changes += window.changes;
    this.totals.bytes += window.bytes;
    this.totals.hasEdgeValues ||= window.hasEdgeValues;
  }

  /** Folds the log up to `version`, unless a fold is under way. If so much does not fit in memory, it folds less. */
  fold(version = this.log.state.version): Promise<void> {
    return (this.running ??= this.foldWhatFits(version).finally(() => (this.running = undefined)));
  }

  private async foldWhatFits(version: number): Promise<void> {
    try {
      await this.foldInChild(version);
    } catch (error) {
      const half = Math.floor((this.manifest.version + version) / 2);
      if (codeOf(error) !== 'memory-too-low' || half <= this.manifest.version) throw error;
      this.tighten();
      await this.foldWhatFits(half);
    }
  }

  private async foldInChild(version: number): Promise<void> {
    const { store } = this.lock;
    const { memory, signal } = this.options;
    const job: FoldJob = { store, manifest: this.manifest, version, memory };
    const options = { purpose: 'folding the log', memory, signal };
    const generation = await runChildJob<Folded>('lib/ingest/fold.entry.js', job, options);
    this.lock.switchTo(generation.built);
    this.generation = generation;
    this.count++;
    const later = this.unfolded.filter((window) => window.version > version);
    this.unfolded = [];
    this.totals = { changes: 0, bytes: 0, hasEdgeValues: false };
    for (const window of later) this.include(window);
    await this.log.trim(oldestKeptVersion(store));
  }
}
