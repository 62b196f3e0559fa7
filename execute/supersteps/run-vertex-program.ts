import type { Filters, Selection } from '../../extract/query/query.js';
import { select, selectFilters } from '../../extract/query/select.js';
import { soleCutoff } from '../../extract/query/time-window.js';
import { RunError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { checkChoice } from '../../lib/base/suggest.js';
import { RUN } from '../../lib/options/run.js';
import type { Job, VertexStats } from '../job/job.js';
import { noteUnusedWeights } from '../job/note-weights.js';
import { checkVertexProgram } from '../program/check-vertex-program.js';
import type { VertexProgram } from '../program/define-vertex-program.js';
import { withStdoutOnStderr } from '../program/program-output.js';
import { Results } from '../results/results.js';
import { type JobInput, buildJob } from './build-job.js';
import { runNameOf } from './checkpoint.js';
import { settleWeights } from './edge-weights.js';
import { explainFailure, failureOf } from './failure.js';
import { endPhase } from './plan-memory.js';
import { type RunState, listSupersteps } from './run-state.js';
import type { VertexJob } from './vertex-job.js';
import { NO_VERTEX, VertexView, type ViewData } from './vertex-view.js';
import { writeVertexRows } from './write-vertex-rows.js';

/** A run before its first superstep. */
export interface Prepared extends JobInput {
  name: string;
  job: VertexJob;
  filters: Filters;
  /** The name of its folder in a work directory. */
  runName(): Promise<string>;
}

/** A run after its last superstep. */
export interface Stepped extends Omit<VertexStats, 'supersteps' | 'superstepCount'> {
  run: RunState;
  blocksRead: number;
}

/** Runs the supersteps somewhere, and leaves the vertices' last state in the job's arrays. */
export type Stepper = (prepared: Prepared) => Promise<Stepped>;

/** Runs a vertex program over the part of the graph that passes the query's filters. Its roots choose the rows. */
export async function runVertexProgram(
  job: Job,
  stepper: Stepper,
  limits?: JobInput['limits'],
): Promise<{ results: Results; stats: VertexStats & { blocksRead: number } }> {
  const { name, definition, bundlePath, params } = job.program;
  const { task } = job;
  checkVertexProgram(definition as VertexProgram, params);
  const program = settleWeights(definition as VertexProgram, params);
  const { data, roots, stepped } = await runSupersteps(job, program, stepper, limits);
  const { run, ...stats } = stepped;
  const graph = await job.openGraph();
  endPhase(graph, task);
  for (const note of run.notes) task.note(note);

  const view = new VertexView(program, data);
  view.begin({ ...run, sending: run.arriving });
  const write = () => writeVertexRows(program, data, view, { graph, roots, task });
  const rows = await task
    .phase('results', () => (bundlePath === '' ? write() : withStdoutOnStderr(write)))
    .catch(async (error: unknown) => {
      // A full disk is no fault of the vertex whose row was being written.
      if (view.vertex === NO_VERTEX || error instanceof RunError) throw error;
      throw await explainFailure({ ...failureOf(error, view, bundlePath), superstep: undefined }, name, graph);
    });
  graph.resetCache(0);
  const carried = roots?.carried?.map((column) => column.name) ?? [];
  return {
    results: await Results.open([rows], ['id', ...carried, ...(program.columns ?? [])], task),
    stats: { supersteps: listSupersteps(run), superstepCount: run.superstep, ...stats },
  };
}

/** Returns only what the rows need, so that the cache and the messages can be freed. */
async function runSupersteps(
  { program: { name, definition, bundlePath, params }, query, options, task, openGraph }: Job,
  program: VertexProgram,
  stepper: Stepper,
  limits: JobInput['limits'],
): Promise<{ data: ViewData; roots?: Selection; stepped: Stepped }> {
  const access = checkChoice(options.access ?? 'adaptive', flagOf('access'), RUN.options.access.choices);
  const graph = await openGraph();
  const { weights } = definition as VertexProgram;
  if (weights && !program.weights) noteUnusedWeights(name, weights.param, graph, task);
  for (const part of ['hops', 'fanout'] as const) {
    const place = query.stated[part];
    if (place) task.note(`${place()}: ${part} has no effect, because this program runs on the whole graph.`);
  }
  if (bundlePath === '') limits = { ...limits, threads: 1 };
  const input = {
    program,
    bundlePath,
    params,
    graph,
    shape: { ...query.shape, cutoff: soleCutoff(query) },
    task,
    limits,
  };
  const { roots, filters, job } = await task.phase('prepare', async () => {
    const roots =
      query.start.kind === 'all' && !query.carry && !query.for ? undefined : await select(query, graph, task);
    const { vertices, rows } = roots ?? (await selectFilters(query, graph, task));
    const heldBytes = roots ? roots.seeds.byteLength + (roots.carried ? 8 * graph.size : 0) : 0;
    return {
      roots,
      filters: { vertices, rows },
      job: await buildJob(input, { vertices, rows }, { access, heldBytes }),
    };
  });
  // JSON would spell every number that is not finite the same way.
  const settings = { params: Object.entries(params).map(String), query: query.description };
  const stepped = await stepper({
    ...input,
    name,
    job,
    filters,
    runName: () => runNameOf(bundlePath, graph, settings),
  });
  const { state, tickets, degrees, idRanks, attributes, vertexCount, directed, seed } = job;
  return {
    data: { state, tickets, degrees, idRanks, attributes, params, vertexCount, directed, seed },
    roots,
    stepped,
  };
}
