import { sharedCopy } from '../../lib/base/arrays.js';
import { decodeBitmap, encodeBitmap } from '../../lib/base/bitmap.js';
import { Task } from '../../lib/base/task.js';
import { type GraphPlace, openPlace, placeOf } from '../../lib/source/graph-place.js';
import { type Handler, ThreadPool } from '../../lib/threads/thread-pool.js';
import type { Capacity } from '../packing/open-bins.js';
import type { Selection } from '../query/query.js';
import { type PlanParts, meanReach, planParts } from './extractor.js';
import { type Survey, type SurveyJob, type SurveySettings, Surveyor } from './surveyor.js';

const JOBS_PER_THREAD = 8;

/** What a planning thread starts from. Columns are there only as their sizes. */
interface SurveyData extends SurveySettings {
  graph: GraphPlace;
  selection: Omit<Selection, 'vertices' | 'rows'>;
  vertices?: Uint8Array;
  rows?: Uint8Array;
  excess?: Int32Array;
}

/** Surveys subgraphs on this thread and `helpers` others. */
export class SurveyTeam {
  private readonly pool: ThreadPool<SurveyJob, Survey>;

  constructor(
    private readonly parts: PlanParts,
    private readonly settings: SurveySettings,
    here: Surveyor,
    helpers: number,
  ) {
    const data = helpers > 0 ? dataFor(parts, settings) : undefined;
    this.pool = new ThreadPool('survey', {
      threads: helpers,
      data,
      here: (job) => here.survey(job),
    });
  }

  /** The surveys of consecutive parts of `order`. */
  async *survey(order: Uint32Array, runsFor?: Capacity): AsyncGenerator<Survey> {
    const { pool, parts } = this;
    // Where the subgraphs of a job are scattered, each job reads most blocks. So it takes as many as its pool holds.
    const filling = this.settings.poolBytes / (8 * meanReach(parts));
    const step =
      pool.size === 1 ? order.length : Math.ceil(Math.min(filling, order.length / (JOBS_PER_THREAD * pool.size)));
    const jobs = function* (): Generator<SurveyJob> {
      for (let from = 0; from < order.length; from += step)
        yield { subgraphs: order.slice(from, from + step), runsFor };
    };
    let from = 0;
    for await (let survey of pool.map(jobs())) {
      for (const end = Math.min(order.length, from + step); ;) {
        yield survey;
        if ((from += survey.done) === end) break;
        survey = await pool.run({ subgraphs: order.slice(from, end), runsFor });
      }
      parts.task.signal?.throwIfAborted();
    }
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}

/** What a helper does. It opens the graph only when it is given a job. */
export function surveyHandler(data: SurveyData): Handler<SurveyJob, Survey> {
  const start = async (): Promise<Surveyor> => {
    const [vertices, rows] = [data.vertices, data.rows].map((bytes) => bytes && decodeBitmap(bytes));
    const parts = planParts(await openPlace(data.graph), { ...data.selection, vertices, rows }, new Task());
    parts.weights.excess = data.excess;
    return new Surveyor(parts, data);
  };
  let surveyor: Promise<Surveyor> | undefined;
  return async (job) => (await (surveyor ??= start())).survey(job);
}

function dataFor({ graph, selection, weights }: PlanParts, settings: SurveySettings): SurveyData {
  const { shape, count, seeds, keep, groups, absent, carried, previous, vertices, rows } = selection;
  const sizesOf = <T extends { bytes: number }>(columns: T[]): T[] => columns.map(({ bytes }) => ({ bytes }) as T);
  return {
    ...settings,
    graph: placeOf(graph),
    excess: weights.excess,
    selection: {
      ...{ shape, count, keep, absent, seeds: sharedCopy(seeds) },
      groups: groups && { names: [], offsets: groups.offsets },
      carried: carried && sizesOf(carried),
      previous: previous && { columns: sizesOf(previous.columns), serialized: [] },
    },
    vertices: vertices && encodeBitmap(vertices),
    rows: rows && encodeBitmap(rows),
  };
}
