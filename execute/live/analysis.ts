/* Programs and their queries, loaded once, and run on what each step of a store's versions has touched. */
import { loadQuery } from '../../extract/query/load-query.js';
import type { Query } from '../../extract/query/loaded-query.js';
import type { Selection } from '../../extract/query/query.js';
import { select } from '../../extract/query/select.js';
import { selectArrivals } from '../../extract/since/select-arrivals.js';
import { selectChanged } from '../../extract/since/select-since.js';
import { InputError } from '../../lib/base/errors.js';
import { formatCount } from '../../lib/base/sizes.js';
import { Task } from '../../lib/base/task.js';
import { withoutRepeats } from '../../lib/base/without-repeats.js';
import type { Tell } from '../../lib/ingest/child-job.js';
import { ADD_EDGE, SET_VERTEX, type Window } from '../../lib/store/log/window.js';
import type { RunOptions } from '../job/job.js';
import { LEAST_RUN_MEMORY } from '../job/resources.js';
import { silentRoots } from '../job/run-since.js';
import { Programs } from '../program/load-program.js';
import { toJson } from '../results/cell.js';
import { runJobs } from '../run/compute.js';
import { type JobSet, makeJobs } from '../run/make-jobs.js';
import { FollowedStore, type Present } from './followed-store.js';
import { type Formatting, type Lines, type TextHeader, formatRows } from './format-rows.js';
import { type Identified, identify, isNotYet, followsArrivals } from './identify.js';

/** Plain JSON, as are the other things that pass between the processes. */
export interface AnalysisSettings extends Pick<Formatting, 'program' | 'format' | 'rawText'> {
  options: RunOptions;
  /** What events look back over if their query does not say. */
  lookback?: RunOptions['lookback'];
  /** Whether ingestion ends at the topics' end, so that few steps will follow the first. */
  untilCaughtUp?: boolean;
  /** The store's vertex tables whose rows have times. */
  timedTables: string[];
}

export interface Step {
  present: Present;
  /** The version that has been delivered. Undefined for every root, or every event. */
  from?: number;
  to: number;
  /** The windows between the two, in base64, unless they are large. */
  windows?: string[];
  table?: TextHeader;
}

export interface Stepped {
  rows: number;
  removed: number;
  table?: TextHeader;
}

type Send = (lines: Lines) => Promise<void>;
/** A selection for each of the jobs, all with the same subgraphs. */
type Choice = (task: Task) => Promise<{ selection: Selection; removed?: string[] }[]>;

export class Analysis {
  private store?: FollowedStore;
  /** Most notes would come again with every window. */
  private readonly onNote = withoutRepeats((note) => this.tell.note(note));
  private readonly onWarning = withoutRepeats((warning) => this.tell.warn(warning));

  private constructor(
    private readonly settings: AnalysisSettings,
    private readonly table: JobSet,
    readonly identified: Identified,
    private readonly tell: Tell,
  ) {}

  /** Checks that a program and query can follow changes. Its scratch files last as long as the process. */
  static async open(settings: AnalysisSettings, tell: Tell): Promise<Analysis> {
    const task = new Task({ ...settings.options, onWarning: tell.warn });
    const host = {
      programs: new Programs(task),
      task,
      openGraph: () => Promise.reject(new Error('No graph is open.')),
    };
    const { program, options, lookback, timedTables } = settings;
    let table = await makeJobs(program, options, host);
    if (
      lookback !== undefined &&
      table.jobs.every(({ job }) => followsArrivals(job.query, timedTables) && !job.query.lookback)
    ) {
      table = await makeJobs(program, { ...options, lookback }, host);
    }
    return new Analysis(settings, table, identify(table, timedTables), tell);
  }

  private get queries(): Query[] {
    return this.table.jobs.map(({ job }) => job.query);
  }

  /** Sends the rows that bring the results of version `from` to version `to`. */
  async step(step: Step, send: Send): Promise<Stepped> {
    const { present, from, to } = step;
    const { memory, workers } = this.settings.options;
    await this.checkListedRoots();
    const store = (this.store ??= await FollowedStore.open(present, from ?? to, { memory, workers }));
    const stepped: Stepped = { rows: 0, removed: 0, table: step.table };
    const run = (choose: Choice): Promise<void> => this.run(store, choose, stepped, send);
    try {
      await store.standAt(present, from ?? to);
      if (from === undefined) {
        await run((task) => this.selectEach((query) => select(query, store.graph, task, { nearSeeds: true })));
      } else if (this.identified.events) {
        await this.stepEvents(store, await store.windowsTo(to, step.windows), run);
      } else {
        const { graph: before } = store;
        const held = store.engine.hold();
        await store.moveTo(await store.after(await store.windowsTo(to, step.windows), to));
        await run((task) => selectChanged(this.queries, { before, after: store.graph }, task)).finally(() =>
          held.release(),
        );
      }
      return stepped;
    } catch (error) {
      this.store = undefined;
      await store.close();
      throw error;
    }
  }

  /** Each event must see the rows that were there when it came, so a removal ends the run of windows that go together. */
  private async stepEvents(
    store: FollowedStore,
    windows: Window[],
    run: (choose: Choice) => Promise<void>,
  ): Promise<void> {
    const removes = ({ kinds }: Window): boolean => kinds.some((kind) => kind !== ADD_EDGE && kind !== SET_VERTEX);
    const arrives = ({ kinds }: Window): boolean => kinds.includes(this.identified.table ? SET_VERTEX : ADD_EDGE);
    let [before, held] = [store.graph, store.engine.hold()];
    try {
      for (let from = 0, to = 0; from < windows.length; from = to) {
        for (let adds = false; to < windows.length && !(adds && removes(windows[to])); to++) {
          adds ||= arrives(windows[to]);
        }
        const some = windows.slice(from, to);
        await store.moveTo(await store.after(some, store.ref.version + to - from));
        const versions = { before, after: store.graph };
        if (store.graph.rowLimit === before.rowLimit && !some.some(arrives)) continue;
        try {
          await run((task) => this.selectEach((query) => selectArrivals(query, versions, task)));
        } catch (error) {
          if (to === windows.length || !isNotYet(error)) throw error;
          continue;
        }
        await held.release();
        [before, held] = [store.graph, store.engine.hold()];
      }
    } finally {
      await held.release();
    }
  }

  private async selectEach(choose: (query: Query) => Promise<Selection>): ReturnType<Choice> {
    const chosen = [];
    for (const query of this.queries) chosen.push({ selection: await choose(query) });
    return chosen;
  }

  private run(store: FollowedStore, choose: Choice, stepped: Stepped, send: Send): Promise<void> {
    const { engine, ref } = store;
    const { settings, identified, table } = this;
    const work = (task: Task) =>
      engine.withGraph(task, async (openGraph) => {
        const chosen = await choose(task);
        const [{ selection, removed }] = chosen;
        const jobs = table.jobs.map(({ job, parts }, i) => ({
          job: { ...job, task, openGraph, select: async () => chosen[i].selection },
          parts,
        }));
        const { results } = await runJobs(engine, { ...table, jobs });
        // Only now, since a large job empties the caches.
        if (!settings.untilCaughtUp) await store.warm();
        const gone = removed?.concat(await silentRoots(results, selection, await openGraph())) ?? [];
        const formatting = {
          ...settings,
          events: identified.events,
          byId: !identified.events || !!identified.table,
          table: stepped.table,
        };
        stepped.table = await formatRows({ results, removed: gone, version: ref.version }, formatting, send, task);
        stepped.rows += results.rowCount;
        stepped.removed += gone.length;
        if (results.failures.length === 0) return;
        const [{ id, message }] = results.failures;
        const skipped = formatCount(results.failures.length, 'subgraph');
        this.tell.note(`Skipped ${skipped} on which ${settings.program} failed, such as ${id}: ${message}`);
      });
    const { memory, workers } = engine.task;
    const options = { ...settings.options, memory, workers, onNote: this.onNote, onWarning: this.onWarning };
    return Task.run(options, work, LEAST_RUN_MEMORY);
  }

  /** A file of roots is read again at each step. */
  private async checkListedRoots(): Promise<void> {
    const { query, options } = this.table.jobs[0].job;
    if (query.start.kind !== 'file') return;
    if (toJson((await loadQuery(options, query.program)).description) === toJson(query.description)) return;
    throw new InputError(
      'The query or its file of roots has changed, so new rows would not go with the old. Start ingest again.',
    );
  }
}
