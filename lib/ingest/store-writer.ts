/* The way into a store's log, for ingestion and for `apply`: the checks, the windows, expiry and folds. */
import { isDeepStrictEqual } from 'node:util';
import { InputError, codeOf, messageOf } from '../base/errors.js';
import { flagOf } from '../base/option-names.js';
import { Task } from '../base/task.js';
import { logPath } from '../disk/store-paths.js';
import type { Ontology } from '../graph/graph.js';
import { loadOntology } from '../graph/ontology.js';
import { directionError } from '../store/check-direction.js';
import { ensureStore } from '../store/ensure-store.js';
import type { StoreLock } from '../store/files/store-lock.js';
import { type Batch, Log, type LogState, type TopicContents, splitPartitionKey } from '../store/log/log.js';
import type { OverlayGraph } from '../store/log/overlay-graph.js';
import { decodeWindow } from '../store/log/window.js';
import { type StoreRef, leaseStoreRef, openStore } from '../store/open-store.js';
import { RowChanges } from '../store/tables/row-changes.js';
import { Admission, type AdmissionRules } from './admission.js';
import { Expiry } from './expiry.js';
import { findRow } from './find-row.js';
import { FoldScheduler } from './fold-scheduler.js';
import { Interpreter } from './interpreter.js';
import type { MessageFormat } from './parse-message.js';
import { type KeyParts, RowIndex } from './row-index.js';

export interface WriterOptions extends AdmissionRules {
  /** For a new store. One that exists must agree. */
  directed?: boolean;
  ontology?: string | Ontology;
  format: MessageFormat;
  foldAfter?: number;
  /** For the process that folds the log. */
  foldMemory: number;
  /** Stops folds. */
  signal: AbortSignal;
  /** Appends the changes that the interpreter has given out so far, so that they can be read. */
  flush(): Promise<void>;
}

export class StoreWriter {
  readonly interpreter: Interpreter;
  readonly expiry?: Expiry;
  /** The generation that expiry and the indexes of keys were made on. */
  private generation?: string;
  /** For looking rows and ids up. It is opened when the first is. */
  private latest?: OverlayGraph;

  private constructor(
    readonly path: string,
    readonly log: Log,
    readonly folds: FoldScheduler,
    readonly admission: Admission,
    private readonly options: WriterOptions,
    private readonly task: Task,
  ) {
    this.expiry = options.expiry && new Expiry(options.expiry, log.state.newest, (warning) => task.warn(warning));
    const opened = this.version;
    this.interpreter = new Interpreter(storedTopics(log.state, admission), admission, options.format, {
      loadIndex: (parts, needed) => this.loadIndex(parts, needed),
      findRow: async (removal) => findRow(await this.readLatest(), removal),
      note: (note) => task.note(note),
      loadRows: () => options.flush().then(() => this.loadRows()),
      // The oldest that will do has the least of the log to replay.
      anyVersion: async () => (this.latest ??= await this.openLatest(Math.max(opened, folds.manifest.version))),
    });
  }

  /** Creates the store if it is new, and checks it against the options if it is not. */
  static async open(lock: StoreLock, options: WriterOptions, task: Task): Promise<StoreWriter> {
    const { generation, admission, kept } = await inspect(lock, options, task);
    task.reclaim();
    const log = await Log.openToWrite(logPath(lock.store, generation.built)).catch(async (error: unknown) => {
      await kept?.close();
      throw error;
    });
    const { foldAfter, foldMemory: memory, signal } = options;
    const folds = new FoldScheduler(lock, log, generation, { foldAfter, memory, signal });
    const writer = new StoreWriter(lock.store, log, folds, admission, options, task);
    try {
      if (kept) [writer.latest, writer.generation] = [kept, folds.manifest.generation];
      let { version } = folds.manifest;
      for await (const window of log.windows(version, writer.version)) folds.add(++version, window);
      await writer.followFold();
      if (admission.schema) {
        writer.interpreter.tables.rows = kept ? new RowChanges(kept, admission.undo) : await writer.loadRows();
      }
      const { times } = admission;
      const newest = writer.expiry ? writer.expiry.newest : log.state.newest;
      if (times && newest?.attribute === times.attribute) times.newest = newest.time;
      return writer;
    } catch (error) {
      await writer.close();
      throw error;
    }
  }

  get version(): number {
    return Math.max(this.folds.manifest.version, this.log.state.version);
  }

  /** Stores windows, and those that expiry adds after them, as one batch. One call must end before the next begins. */
  async append(own: readonly Uint8Array[], rest: Batch = {}): Promise<void> {
    await this.followFold();
    const { times } = this.admission;
    const seen =
      times && Number.isFinite(times.newest) ? { attribute: times.attribute, time: times.newest } : undefined;
    const { tables } = this.interpreter;
    // Had `own` any rows of tables, they would be loaded.
    if (this.expiry && this.admission.schema) tables.rows ??= await this.loadRows();
    const windows = [...own, ...((await this.expiry?.follow(own, tables.rows)) ?? [])];
    const version = this.version + 1;
    const window = windows[0] && { version, bytes: windows[0] };
    await this.log.append({ ...rest, window, following: windows.slice(1), newest: this.expiry?.newest ?? seen });
    windows.forEach((bytes, i) => this.folds.add(version + i, decodeWindow(bytes)));
    if (tables.rows?.isMostlyGone) tables.rows = undefined;
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.expiry?.close(), this.latest?.close()]);
    await this.log.close();
  }

  /** What this process holds of the graph must not outgrow it, so it is made afresh on each generation. */
  private async followFold(): Promise<void> {
    if (this.generation === this.folds.manifest.generation) return;
    this.interpreter.oldRows.drop(this.expiry ? 0 : this.options.foldMemory / 2);
    this.generation = this.folds.manifest.generation;
    await this.latest?.close();
    this.latest = undefined;
    if (!this.expiry) return;
    // Replaying the log leaves much garbage, and the allocator keeps the most that the process has ever held.
    this.task.reclaim();
    await this.expiry.moveTo(await this.openLatest());
    this.task.reclaim();
  }

  private async openLatest(version = this.version): Promise<OverlayGraph> {
    const { generation } = this.folds.manifest;
    const graph = await leaseStoreRef({ kind: 'store', path: this.path, generation, version });
    graph.resetCache(this.options.foldMemory / 8);
    return graph;
  }

  private async readLatest(): Promise<OverlayGraph> {
    await this.options.flush();
    const { latest, version } = this;
    if (!latest) return (this.latest = await this.openLatest());
    const ref = latest.ref as StoreRef;
    this.latest = await latest.after(this.log.windows(ref.version, version), { ...ref, version });
    await latest.close();
    return this.latest;
  }

  private async loadRows(): Promise<RowChanges> {
    const graph = await this.openLatest();
    const load = (task: Task): Promise<RowChanges> => RowChanges.load(graph, task, this.admission.undo);
    return Task.run({ memory: this.options.foldMemory }, load).finally(() => graph.close());
  }

  private async loadIndex(parts: KeyParts, needed: boolean): Promise<RowIndex | undefined> {
    await this.options.flush();
    const graph = await this.openLatest();
    try {
      return await Task.run({ memory: this.options.foldMemory }, (task) => RowIndex.load(graph, parts, task));
    } catch (error) {
      if (needed || codeOf(error) !== 'memory-too-low') throw error;
      this.task.warn(
        "The rows' keys do not fit in memory, so a row that comes again, or is deleted, is found only if its message " +
          `has its present ends. Raise ${flagOf('memory')} to find all. (${messageOf(error).split('. ')[0]}.)`,
      );
      return undefined;
    } finally {
      await graph.close();
    }
  }
}

async function inspect(lock: StoreLock, options: WriterOptions, task: Task) {
  const { directed } = options;
  const ontology = options.ontology && (await loadOntology(options.ontology));
  await ensureStore(lock, { directed, ...(ontology && { ontology }) }, task);
  const { graph, base, manifest } = await openStore(lock.store);
  let kept: OverlayGraph | undefined;
  try {
    if (directed !== undefined && directed !== graph.directed) throw directionError(lock.store, graph.directed);
    if (ontology && !isDeepStrictEqual(ontology, graph.ontology)) {
      throw new InputError(
        `${lock.store} was not made with this ontology. Leave out ${flagOf('ontology')}, or name a new store.`,
      );
    }
    const generation = { built: manifest, rows: base.rowLimit, hasEdgeColumns: base.edgeColumns.length > 0 };
    const admission = await Admission.load(graph, manifest.declared, options);
    // New rows' ids are looked up in it. Expiry needs a whole index, and cannot wait for one in the midst of a window.
    if (graph.schema && !options.expiry) kept = graph as OverlayGraph;
    kept?.resetCache(options.foldMemory / 8);
    return { generation, admission, kept };
  } finally {
    if (!kept) await graph.close();
  }
}

/** What a log says of its topics. One from before that was recorded has taken messages from each topic that it has read. */
function storedTopics({ topics, offsets }: LogState, { types }: Admission): Record<string, TopicContents> {
  const read = Object.keys(offsets).filter((key) => offsets[key] > 0);
  const assumed = read.map((key) => [splitPartitionKey(key).topic, { edges: true, edgeIds: types.edge.has('id') }]);
  return Object.assign(Object.create(null), structuredClone(topics) ?? Object.fromEntries(assumed));
}
