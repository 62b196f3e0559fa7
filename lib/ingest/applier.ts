/* Changes a store from a caller's own objects, with no Kafka. They go through the same checks and log as messages do. */
import { setImmediate } from 'node:timers/promises';
import { InputError, RunError, messageOf } from '../base/errors.js';
import { flagOf } from '../base/option-names.js';
import { MB, formatSize } from '../base/sizes.js';
import { Task, type TaskOptions } from '../base/task.js';
import type { OptionsOf } from '../options/declaration.js';
import type { APPLY } from '../options/store.js';
import { spellLiteral } from '../read/attributes/parse-literal.js';
import { UnfitValue, toLiteral } from '../read/memory/to-literal.js';
import { StoreLock } from '../store/files/store-lock.js';
import { type Change, WindowEncoder } from '../store/log/window.js';
import { checkTableName, tableNames } from '../store/tables/table-form.js';
import { whenLoaded } from './not-loaded.js';
import { StoreWriter, type WriterOptions } from './store-writer.js';

export interface ApplyOptions extends OptionsOf<typeof APPLY> {}

interface Call {
  messages: Buffer[];
  table?: string;
  resolve(applied: { version: number }): void;
  reject(error: unknown): void;
}

/** No topic can have this name. */
const PLACE = { topic: '(apply)', partition: 0 };
/** Calls that wait share a write until they have this many bytes. */
const SHARED_BYTES = 4 * MB;
/** A call is held in memory several times over, here and by each reader. It may have this share of the memory. */
const CALL_SHARE = 1 / 16;
/** After a fold has failed, the next is put off for so long, unless the log is full. */
const REST_MS = 60_000;

export class Applier {
  private writer!: StoreWriter;
  private readonly stop = new AbortController();
  private readonly waiting: Call[] = [];
  /** The calls that have passed the checks and are yet to be written. */
  private open = { calls: [] as Call[], changes: new WindowEncoder(), bytes: 0 };
  private working?: Promise<void>;
  private closing?: Promise<void>;
  /** After a failed write, the checks may count on changes that the store lacks. */
  private failure?: unknown;
  private foldFailed = -Infinity;

  private constructor(
    private readonly lock: StoreLock,
    private readonly task: Task,
  ) {}

  /** Takes the store's lock, and creates the store if it is absent. `memory` is for its folds. */
  static async open(
    store: string,
    options: TaskOptions & Pick<WriterOptions, 'directed' | 'ontology'>,
  ): Promise<Applier> {
    const task = new Task(options);
    const applier = new Applier(await StoreLock.take(store, { create: true }), task);
    try {
      const { signal } = applier.stop;
      const { directed, ontology } = options;
      const settings = { directed, ontology, format: {}, foldMemory: task.memory, signal };
      applier.writer = await StoreWriter.open(applier.lock, { ...settings, flush: () => applier.write() }, task);
      applier.foldIfDue();
      return applier;
    } catch (error) {
      await applier.close();
      throw error;
    }
  }

  /** All the changes take effect, or none does. Resolves once they are on the disk. */
  async apply(changes: readonly unknown[], { table }: ApplyOptions = {}): Promise<{ version: number }> {
    if (this.closing) throw new InputError('The graph was closed. Open it again to use it.', { code: 'closed' });
    if (!Array.isArray(changes)) throw new InputError('The changes must be a list of objects.', { code: 'bad-option' });
    const { schema } = this.writer.admission;
    if (table !== undefined) checkTableName(schema, table);
    else if (schema) {
      throw new InputError(
        `The store is made of tables. Say with "table" which one these are rows of: ${tableNames(schema).join(', ')}.`,
        { code: 'no-table' },
      );
    }
    const messages = Array.from(changes, toMessage);
    const [bytes, most] = [bytesOf(messages), CALL_SHARE * this.task.memory];
    if (bytes > most) {
      throw new InputError(
        `These changes take ${formatSize(bytes)}, but one call may have ${formatSize(most)}. Make several calls, or raise ${flagOf('memory')}.`,
        { code: 'too-large' },
      );
    }
    return new Promise((resolve, reject) => {
      this.waiting.push({ messages, table, resolve, reject });
      this.working ??= this.work();
    });
  }

  /** Waits for the calls that have been made. A fold that is under way is dropped, which loses nothing. */
  close(): Promise<void> {
    return (this.closing ??= (async () => {
      try {
        await this.working;
        this.stop.abort();
        await this.writer?.folds.running?.catch(() => {});
        await this.writer?.close();
      } finally {
        this.task.close();
        await this.lock.release();
      }
    })());
  }

  private async work(): Promise<void> {
    // Calls that are made in the same turn share the first write.
    await setImmediate();
    while (this.waiting.length > 0) {
      const call = this.waiting.shift()!;
      await this.take(call).catch(call.reject);
      if (this.waiting.length === 0 || this.open.bytes >= SHARED_BYTES) await this.write().catch(() => {});
    }
    this.working = undefined;
  }

  private async take(call: Call): Promise<void> {
    const { folds, interpreter } = this.writer;
    while (folds.isFull) await folds.fold();
    await interpreter.prepare([
      { ...PLACE, table: call.table, messages: call.messages.map((value) => ({ key: null, value })) },
    ]);
    const changes = await whenLoaded(() => this.check(call));
    for (const change of changes) this.open.changes.add(change);
    this.open.calls.push(call);
    this.open.bytes += bytesOf(call.messages);
  }

  /** If it throws, the checks are as they were before. */
  private check({ messages, table }: Call): Change[] {
    const { failure } = this;
    if (failure)
      throw new RunError(`An earlier write failed. Open the store again. ${messageOf(failure)}`, { cause: failure });
    const { interpreter, admission } = this.writer;
    const contents = { ...interpreter.topics[PLACE.topic] };
    admission.undo.begin();
    admission.undo.steps?.push(() => (interpreter.topics[PLACE.topic] = contents));
    try {
      const changes = messages.flatMap((value, index) => {
        const read = interpreter.read({ ...PLACE, table }, { key: null, value });
        if (typeof read === 'string') throw refusal(index, read);
        // The interpreter makes no template while its steps can be undone.
        return read as Change | Change[];
      });
      admission.undo.end({ keep: true });
      return changes;
    } catch (error) {
      admission.undo.end({ keep: false });
      throw error;
    }
  }

  private async write(): Promise<void> {
    const { calls, changes } = this.open;
    this.open = { calls: [], changes: new WindowEncoder(), bytes: 0 };
    try {
      if (changes.count > 0) await this.writer.append([changes.finish()]);
    } catch (error) {
      this.failure = error;
      for (const call of calls) call.reject(error);
      throw error;
    }
    for (const call of calls) call.resolve({ version: this.writer.version });
    this.foldIfDue();
  }

  private foldIfDue(): void {
    const { folds } = this.writer;
    if (folds.running || !folds.isDue(0) || performance.now() - this.foldFailed < REST_MS) return;
    folds.fold().catch((error: unknown) => {
      if (this.stop.signal.aborted) return;
      this.foldFailed = performance.now();
      this.task.warn(`The log could not be folded, so reads will slow down. No change is lost. ${messageOf(error)}`);
    });
  }
}

function toMessage(change: unknown, index: number): Buffer {
  try {
    const literal = toLiteral(change);
    if (literal instanceof Map) return Buffer.from(spellLiteral(literal));
  } catch (error) {
    throw error instanceof UnfitValue ? refusal(index, `it ${error.message}`) : error;
  }
  throw refusal(index, 'it is no object');
}

function bytesOf(messages: readonly Buffer[]): number {
  return messages.reduce((sum, { length }) => sum + length, 0);
}

function refusal(index: number, reason: string): InputError {
  // The hints in brackets name flags of ingest.
  const fault = reason.replace(/ \(--[^)]*\)$/, '');
  return new InputError(`changes[${index}]: ${fault}. None of the call's changes was made.`, { code: 'bad-change' });
}
