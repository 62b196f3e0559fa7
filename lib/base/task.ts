import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { OptionsOf } from '../options/declaration.js';
import type { TASK } from '../options/resources.js';
import { atExit } from './cleanup.js';
import { containerCores } from './container.js';
import { explainWriteError } from './errors.js';
import { clearLeftovers, processMark } from './leftovers.js';
import { PROCESS_BYTES, USABLE_SHARE, collectGarbage, defaultMemory, requireMemory } from './memory.js';
import { flagOf } from './option-names.js';
import { MB, checkInteger, parseSize } from './sizes.js';
import { withoutRepeats } from './without-repeats.js';

export interface Progress {
  phase: string;
  done: number;
  /** Absent when the amount of work is not known. */
  total?: number;
}

/** The options that every job takes. */
export interface TaskOptions extends OptionsOf<typeof TASK> {
  onProgress?: (progress: Progress) => void;
}

const PART_STEPS = 10_000;
const LEAST_MEMORY = 128 * MB;
const SCRATCH_FOLDER = /^vicinity-(\d+-[0-9a-f]+)-\w{6}$/;

/** One job's limits, scratch folder, clock and line to the user. */
export class Task {
  readonly memory: number;
  readonly workers: number;
  readonly signal?: AbortSignal;
  /** Time spent in each phase. */
  readonly seconds: Record<string, number> = {};
  /** Memory that other threads and processes of this job hold at present. */
  reserved = 0;

  private phaseName = '';
  private lastPause = performance.now();
  private scratch?: { path: string; files: number; withdraw: () => void };

  constructor(
    private readonly options: TaskOptions = {},
    leastMemory = LEAST_MEMORY,
  ) {
    this.memory = options.memory === undefined ? defaultMemory() : parseSize(options.memory, flagOf('memory'));
    requireMemory(this.memory, leastMemory, 'any graph');
    this.workers = checkInteger(
      options.workers ?? Math.min(availableParallelism(), containerCores()),
      flagOf('workers'),
      1,
      1024,
    );
    this.signal = options.signal;
    clearLeftovers(tmpdir(), SCRATCH_FOLDER);
  }

  /** Runs `work` with a new task, and removes its scratch files however it ends. */
  static async run<T>(options: TaskOptions, work: (task: Task) => Promise<T>, leastMemory?: number): Promise<T> {
    const task = new Task(options, leastMemory);
    try {
      return await work(task);
    } finally {
      task.close();
    }
  }

  /** The bytes of graph data that this process may hold at once. */
  get budget(): number {
    return Math.floor((this.memory - PROCESS_BYTES - this.reserved) * USABLE_SHARE);
  }

  /** Refuses the job if `bytes` of data do not fit the budget. */
  require(bytes: number, purpose: string): void {
    requireMemory(this.memory, PROCESS_BYTES + this.reserved + bytes / USABLE_SHARE, purpose);
  }

  /**
   * Call after dropping large arrays. Costs a collection, so it does nothing while memory is plentiful, or if the job
   * holds at most `jobBytes` and those are a trifle: the rest is then a host's, which no collection would free.
   */
  reclaim(jobBytes = Infinity): void {
    if (jobBytes > this.memory / 64 && process.memoryUsage.rss() + this.reserved > this.memory / 4) collectGarbage();
  }

  note(note: string): void {
    this.options.onNote?.(note);
  }

  /** Says that the result may be wrong. Unlike a note, this is never dropped. */
  warn(warning: string): void {
    const { onWarning, onNote } = this.options;
    if (onWarning) onWarning(warning);
    else if (onNote) onNote(`Warning: ${warning}`);
    else process.emitWarning(warning, 'VicinityWarning');
  }

  /** Times `work`, and names the progress that it reports. */
  async phase<T>(name: string, work: () => Promise<T> | T): Promise<T> {
    const start = performance.now();
    this.phaseName = name;
    this.progress(0);
    try {
      return await work();
    } finally {
      this.seconds[name] = (this.seconds[name] ?? 0) + (performance.now() - start) / 1000;
    }
  }

  progress(done: number, total?: number): void {
    this.options.onProgress?.({ phase: this.phaseName, done, total });
  }

  /** The same task, for a step whose progress fills the stretch of the present phase between two shares of it. */
  part(from: number, to: number): Task {
    return this.withProgress((done, total) => {
      this.progress(Math.round(PART_STEPS * (from + (to - from) * (total ? done / total : 0))), PART_STEPS);
    });
  }

  /** The same task, but for where its progress goes. */
  withProgress(progress: Task['progress']): Task {
    return this.replacing('progress', progress);
  }

  /** The same task, for steps that would each give the same notes. `reword` is applied to each. */
  notingOnce(reword = (note: string): string => note): Task {
    return this.replacing(
      'note',
      withoutRepeats((note) => this.note(reword(note))),
    );
  }

  private replacing<Name extends 'progress' | 'note'>(name: Name, method: Task[Name]): Task {
    return new Proxy(this, { get: (task, key) => (key === name ? method : Reflect.get(task, key)) });
  }

  /** Await this in long loops. Now and then it lets signals, timers and an abort through. */
  async pause(): Promise<void> {
    if (performance.now() - this.lastPause > 50) {
      await setImmediate();
      this.lastPause = performance.now();
    }
    this.signal?.throwIfAborted();
  }

  /** A new path in a folder that lasts as long as the task. */
  scratchPath(name: string): string {
    if (!this.scratch) {
      const scratch = { path: '', files: 0, withdraw: atExit(() => this.close()) };
      this.scratch = scratch;
      try {
        scratch.path = mkdtempSync(join(tmpdir(), `vicinity-${processMark()}-`));
      } catch (error) {
        // Otherwise the next path would be in the working folder.
        this.close();
        throw explainWriteError(error, join(tmpdir(), 'vicinity-*'));
      }
    }
    return join(this.scratch.path, `${this.scratch.files++}-${name}`);
  }

  /** Frees the disk space of the scratch files of this name, before the task ends. */
  removeScratch(name: string): void {
    const folder = this.scratch?.path;
    if (!folder) return;
    for (const file of readdirSync(folder)) {
      if (file.slice(file.indexOf('-') + 1) === name) rmSync(join(folder, file), { recursive: true, force: true });
    }
  }

  close(): void {
    if (this.scratch?.path) rmSync(this.scratch.path, { recursive: true, force: true, maxRetries: 3 });
    this.scratch?.withdraw();
    this.scratch = undefined;
  }
}
