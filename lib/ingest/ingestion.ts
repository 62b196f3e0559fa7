/*
 * Keeps a store in step with Kafka topics, exactly once.
 *
 * Messages gather in a window that is bounded by count, bytes and time (after Hartley and others, "MSSG", section 3.2).
 * A window, its rejected messages and the offsets after it are one synced batch, so the store alone says where to
 * resume. Nothing is fetched while a window is written or the log is full, which bounds memory.
 */
import { setTimeout } from 'node:timers/promises';
import { InputError, RunError } from '../base/errors.js';
import { flagOf } from '../base/option-names.js';
import { MB } from '../base/sizes.js';
import type { Task } from '../base/task.js';
import type { Consumer } from '../kafka/consumer.js';
import { type RetryOptions, retry } from '../kafka/retry.js';
import type { SchemaRegistry } from '../kafka/schema-registry.js';
import { hasManifest } from '../store/files/manifest.js';
import { StoreLock } from '../store/files/store-lock.js';
import type { AdmissionRules } from './admission.js';
import { Background, type Follower } from './background.js';
import { Intake } from './intake.js';
import { OffsetCommitter } from './offset-committer.js';
import type { MessageFormat } from './parse-message.js';
import { Ends } from './read-row.js';
import { Schemas } from './schemas.js';
import { StoreWriter } from './store-writer.js';
import { tablesOfTopics } from './table-messages.js';
import { Tally } from './tally.js';
import { TimeMerge } from './time-merge.js';
import { type IngestStatus, type TopicOptions, checkTopicOptions } from './topic-options.js';
import { type Stretch, TopicReader } from './topic-reader.js';

/** What a monitor is told. */
export interface Watched extends Omit<IngestStatus, 'rate'> {
  /** Why ingestion is not doing its work, if it is not. */
  trouble?: string;
}

export interface IngestParts extends Omit<AdmissionRules, 'strict'> {
  consumer: Consumer;
  registry?: SchemaRegistry;
  /** For the process that folds the log. */
  foldMemory: number;
  follow?: (store: StoreWriter, signal: AbortSignal) => Promise<Follower>;
  /** The follower wants to see each row arrive, even one that is removed at once. */
  keepsRows?: boolean;
  /** Is given the means to ask for the status at any time. */
  watch?: (status: () => Watched) => void;
}

const WINDOW_BYTES = 4 * MB;
/** Seconds. A wrong address should fail soon. */
const FIRST_PATIENCE = 5;
/** How long a broker with nothing new is asked to wait for something. */
const LONGEST_WAIT_MS = 100;
/** A drained topic closes a window, but no more often than this. Each one is a wait for the disk, and work for readers. */
const LEAST_GAP_MS = 10;
/** Ingestion is in trouble once the brokers have not answered for so long, unless it is waiting for its own work. */
const SILENCE_MS = 10_000;
/** Or once it has waited so long for a fold or for results. */
const STUCK_MS = 600_000;

/** How many seconds of outage to bear. A job with an end should end, and a service should outlast any. */
export function patienceOf({ untilCaughtUp }: TopicOptions): number {
  return untilCaughtUp ? 120 : Infinity;
}

export async function ingestTopics(
  store: string,
  options: TopicOptions,
  parts: IngestParts,
  task: Task,
): Promise<IngestStatus> {
  const { topics, tables } = checkTopicOptions(options);
  if (!hasManifest(store)) tablesOfTopics(undefined, topics, tables);
  // Before the store is touched, so that a mistyped broker or topic leaves no empty store behind.
  const first = { patience: FIRST_PATIENCE, signal: options.signal, note: (note: string) => task.note(note) };
  await retry(() => parts.consumer.extents(topics), first).catch((error: unknown) => {
    if (!options.signal?.aborted) throw error;
  });
  return StoreLock.hold(store, { create: true }, (lock) => new Ingestion(options, parts, task).run(lock));
}

class Ingestion {
  private readonly settings: ReturnType<typeof checkTopicOptions> & { windowBytes: number };
  private readonly tally: Tally;
  /** Ends reading and all background work, at the user's wish or at the first failure. */
  private readonly stop = new AbortController();
  private readonly patient: RetryOptions;
  private writer!: StoreWriter;
  private reader!: TopicReader;
  private intake!: Intake;
  private committer!: OffsetCommitter;
  private group!: string;
  private merge?: TimeMerge;
  private failure?: { error: unknown };
  private background?: Background;
  private lastClosed = -Infinity;
  /** What it is doing, and since when. */
  private phase = { isAsking: false, since: performance.now() };

  constructor(
    private readonly options: TopicOptions,
    private readonly parts: IngestParts,
    private readonly task: Task,
  ) {
    const note = (text: string): void => task.note(text);
    // Smaller under a tight limit, since reading a window leaves many times its size in garbage.
    this.settings = { ...checkTopicOptions(options), windowBytes: Math.min(WINDOW_BYTES, task.memory / 256) };
    const { signal } = this.stop;
    this.patient = { patience: patienceOf(options), signal, note, beforePause: () => this.closeWindow() };
    this.tally = new Tally(task);
  }

  get version(): number {
    return this.writer.version;
  }

  get lag(): number {
    return this.reader.lag + (this.merge?.waiting ?? 0);
  }

  async run(lock: StoreLock): Promise<IngestStatus> {
    await this.open(lock);
    const { signal, onStatus } = this.options;
    const halt = (): void => this.stop.abort();
    signal?.addEventListener('abort', halt);
    if (signal?.aborted) halt();
    const tick = (): void => onStatus?.({ ...this.status(), rate: this.tally.recentRate(this.intake.window) });
    const ticker = onStatus && setInterval(tick, 1000);
    this.parts.watch?.(() => ({ ...this.status(), trouble: this.trouble }));
    await this.work().catch(this.fail);
    halt();
    if (!this.failure) await this.closeWindow().catch((error: unknown) => (this.failure ??= { error }));
    await Promise.allSettled([this.background?.settle(), this.committer.finish(this.writer.log.state)]);
    clearInterval(ticker);
    signal?.removeEventListener('abort', halt);
    await this.writer.close();
    this.tally.addLate(this.writer.admission.times, { last: true });
    if (this.failure) throw this.failure.error;
    return { ...this.status(), rate: this.tally.wholeRate };
  }

  private async open(lock: StoreLock): Promise<void> {
    const { options, parts, task, settings } = this;
    const { directed, ontology, strict, foldAfter, skipGaps, skipRejected } = options;
    const { consumer, expiry, gap, uses, foldMemory, keepsRows } = parts;
    const { signal } = this.stop;
    const flush = (): Promise<void> => this.closeWindow();
    const rules = { directed, ontology, strict, expiry, gap, uses, format: this.messageFormat() };
    this.writer = await StoreWriter.open(lock, { ...rules, foldAfter, foldMemory, signal, flush }, task);
    const { log, interpreter, admission } = this.writer;
    try {
      interpreter.tablesByTopic = tablesOfTopics(admission.schema, settings.topics, settings.tables);
      if (admission.schema && options.source !== undefined)
        throw new InputError(
          `The store's graph file names the ends of its edges. Leave out ${flagOf('source')} and ${flagOf('target')}.`,
        );
    } catch (error) {
      await this.writer.close();
      throw error;
    }
    const tell = { note: (note: string) => task.note(note), warn: (warning: string) => task.warn(warning) };
    const stored = { offsets: log.state.offsets, contents: interpreter.topics };
    this.group = options.group ?? log.state.group ?? `vicinity-${log.state.id}`;
    this.reader = new TopicReader(consumer, settings.topics, stored, { start: settings.start, skipGaps, ...tell });
    this.merge =
      gap && new TimeMerge(this.reader, (topic, message) => interpreter.timeOf(topic, message, gap.attribute));
    this.committer = new OffsetCommitter(consumer, this.group, settings.topics, tell.note);
    const store = (): Promise<void> => this.closeWindow().then(() => signal.throwIfAborted());
    this.intake = new Intake(interpreter, { ...settings, skipRejected, keepsRows, store });
  }

  private async work(): Promise<void> {
    const { reader, intake, writer, options, parts } = this;
    const { signal } = this.stop;
    const follower = await parts.follow?.(writer, signal);
    const background = (this.background = new Background(this, writer.folds, follower, { signal, fail: this.fail }));
    await this.take(() => reader.survey());
    await this.closeWindow();

    const waitMs = Math.max(1, Math.min(LONGEST_WAIT_MS, Math.round(this.settings.windowMs / 2)));
    while (!(options.untilCaughtUp && reader.caughtUp)) {
      background.start();
      const wait = intake.window.opened === undefined ? waitMs : Math.min(waitMs, LEAST_GAP_MS / 2);
      await this.take(() => reader.read(this.closesWhenDrained ? wait : waitMs));
      intake.judge((topic) => !this.merge?.waiting && reader.isDrained(topic, { goal: options.untilCaughtUp }));
      if (this.isWindowDue) await this.closeWindow();
      this.committer.offer(writer.log.state);
      await this.rest();
    }
    await this.closeWindow();
    await background.waitWhile(() => true);
    await follower?.catchUp(this.version, true);
  }

  private async take(ask: () => Promise<Stretch[]>): Promise<void> {
    this.phase = { isAsking: true, since: performance.now() };
    const fetched = await retry(ask, this.patient);
    this.phase = { isAsking: false, since: performance.now() };
    const all = this.options.untilCaughtUp && this.reader.caughtUp;
    await this.intake.take((await this.merge?.take(fetched, { all })) ?? fetched);
  }

  private get trouble(): string | undefined {
    if (this.stop.signal.aborted) return 'stopping';
    if (!hasManifest(this.writer.path)) return 'the store is gone';
    const { isAsking, since } = this.phase;
    const waited = (from: number): string => `${Math.round((performance.now() - from) / 1000)} s`;
    if (isAsking && performance.now() - since > SILENCE_MS) return `Kafka has not answered for ${waited(since)}`;
    if (performance.now() - since > STUCK_MS) return `nothing has been read for ${waited(since)}`;
    const step = this.background?.stepStarted ?? Infinity;
    return performance.now() - step > STUCK_MS ? `one step of the results has taken ${waited(step)}` : undefined;
  }

  /** A time that the user has set is kept to, unless results are waiting for the window. */
  private get closesWhenDrained(): boolean {
    return this.options.windowSeconds === undefined || this.parts.follow !== undefined;
  }

  private get isWindowDue(): boolean {
    const now = performance.now();
    if (now - (this.intake.window.opened ?? Infinity) >= this.settings.windowMs) return true;
    return this.closesWhenDrained && this.reader.lag === 0 && now >= this.nextClose;
  }

  /** The first moment at which a drained topic may close a window. */
  private get nextClose(): number {
    return this.lastClosed + Math.min(LEAST_GAP_MS, this.settings.windowMs);
  }

  /** Until a window may close, fetching a drained topic would only cost a request for each message that comes. */
  private async rest(): Promise<void> {
    this.background?.start();
    const ms = this.nextClose - performance.now();
    if (this.closesWhenDrained && this.reader.lag === 0 && ms > 0) await setTimeout(Math.ceil(ms));
  }

  private async closeWindow(): Promise<void> {
    const { intake, writer } = this;
    const isFull = (): boolean => writer.folds.isFull;
    if (intake.window.opened !== undefined) {
      const window = intake.closeWindow();
      const { rejected, offsets } = window;
      this.lastClosed = performance.now();
      const rest = { rejected, offsets, topics: writer.interpreter.topics, group: this.group, lag: this.lag };
      await writer.append(window.finish(), rest).catch((error: unknown) => {
        // Even while stopping, when other errors are passed over: a later window would store offsets past this one.
        this.failure ??= { error };
        throw error;
      });
      this.tally.add(window);
      this.tally.addLate(writer.admission.times);
      if (window.bytes > this.settings.windowBytes / 2) this.task.reclaim();
      await this.background?.waitWhile(isFull);
    }
    while (writer.expiry?.isBehind && !this.stop.signal.aborted) {
      await writer.append([], { group: this.group, lag: this.lag });
      this.task.reclaim();
      await this.background?.waitWhile(isFull);
    }
  }

  private messageFormat(): MessageFormat {
    const { source, target, strict } = this.options;
    const { registry } = this.parts;
    const server = { name: 'The schema registry', flags: flagOf('schemaRegistry') };
    const patiently = <T>(request: () => Promise<T>): Promise<T> =>
      retry(request, { ...this.patient, server, ...(!registry?.hasAnswered && { patience: FIRST_PATIENCE }) });
    return {
      ends: source === undefined || target === undefined ? undefined : new Ends(source, target),
      schemas: registry && new Schemas(registry, patiently),
      key: this.settings.key,
      strict,
    };
  }

  private status(): Omit<IngestStatus, 'rate'> {
    const { messages, rejected, late } = this.tally;
    const counts = { version: this.version, messages, rejected, lag: this.lag, folds: this.writer.folds.count };
    return this.parts.gap ? { ...counts, late } : counts;
  }

  private readonly fail = (error: unknown): void => {
    if (!this.stop.signal.aborted) this.failure = { error };
    this.stop.abort(new RunError('Ingestion stopped.'));
  };
}
