// A run in three steps, for a batch scheduler: prepare it, execute each bin, gather the rows.
import { basename, dirname, resolve } from 'node:path';
import { loadQuery } from '../../extract/query/load-query.js';
import { InputError, RunError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { isS3Url } from '../../lib/remote/urls.js';
import type { GraphSource } from '../../lib/source/open-source.js';
import { checkInteger, formatCount } from '../../lib/base/sizes.js';
import { Task, type TaskOptions } from '../../lib/base/task.js';
import { binStats } from '../job/bin-stats.js';
import type { RunOptions, RunStats } from '../job/job.js';
import { checkSince } from '../program/check-since.js';
import { declareTypes } from '../job/feature-columns.js';
import { finishRows } from '../job/finish-rows.js';
import { configureProgram } from '../program/configure-program.js';
import { importProgramFile } from '../program/load-program.js';
import { LEAST_RUN_MEMORY } from '../job/resources.js';
import { type Failure, readSummary } from '../results/result-file.js';
import type { Results } from '../results/results.js';
import { markRows, narrowJob } from '../job/run-since.js';
import { withJob } from './run.js';
import { Executors } from '../runners/process/executors.js';
import { runBin } from '../runners/resume/resuming.js';
import { type ChangedRoots, readChangedRoots } from '../runners/resume/changed-roots.js';
import { prepareDirectory } from '../runners/resume/prepare-directory.js';
import { RunDirectory } from '../runners/resume/run-directory.js';
import { WorkDir } from '../runners/resume/work-dir.js';

const BINS_NAMED = 50;

export interface Prepared {
  /** The run directory's absolute path, or its URL. */
  directory: string;
  /** They are numbered from 0. */
  bins: number;
  /** Bins whose results are there already. */
  binsResumed: number;
  subgraphs: number;
}

export interface BinReport {
  subgraphs: number;
  rows: number;
  failures: Failure[];
  /** Its results were there already, so nothing was run. */
  resumed: boolean;
}

/** Writes a job's run directory under `workDir`, or finds the one that is there, and runs nothing. */
export function prepare(
  program: string,
  source: GraphSource,
  options: RunOptions & { workDir: string },
): Promise<Prepared> {
  const { workDir, since } = options;
  if (workDir === undefined)
    throw new InputError(`${flagOf('prepare')} needs ${flagOf('workDir')}: the folder to write the run in.`);
  if (options.cluster !== undefined)
    throw new InputError(`${flagOf('prepare')} stops before any bin runs. Leave out ${flagOf('cluster')}.`);
  return Task.run(
    options,
    (task) =>
      withJob(program, source, options, task, async (job) => {
        if (job.program.definition.kind === 'vertex') {
          throw new InputError(
            `${job.program.name} runs on the whole graph, so it has no bins. Leave out ${flagOf('prepare')}.`,
          );
        }
        if (job.program.definition.rounds !== undefined) {
          throw new InputError(
            `${job.program.name} runs in rounds, each planned after the last. Leave out ${flagOf('prepare')}.`,
          );
        }
        if (since !== undefined) checkSince(job.program);
        const { directory, left } = await WorkDir.use(workDir, task, (place) =>
          prepareDirectory(since === undefined ? job : narrowJob(job, since), place),
        );
        const { subgraphs, oversized, bins } = directory.manifest.plan;
        return {
          directory: directory.shown,
          bins: bins.length,
          binsResumed: bins.length - left.length,
          subgraphs: subgraphs - oversized,
        };
      }),
    LEAST_RUN_MEMORY,
  );
}

/** Runs one bin of a run directory, unless its results are there already. */
export function executeBin(path: string, bin: number, options: TaskOptions = {}): Promise<BinReport> {
  return Task.run(
    options,
    (task) =>
      withDirectory(path, task, async (directory) => {
        if (directory.binCount === 0) throw new InputError(`${path} has no bins, because its query selects nothing.`);
        checkInteger(bin, flagOf('bin'), 0, directory.binCount - 1);
        const resumed = !!(await directory.finished(bin, task, options.memory === undefined ? 0 : task.memory));
        const executors = new Executors(task);
        try {
          if (!resumed)
            await task.phase('execute', () =>
              runBin(directory, bin, executors, task, (done, total) => task.progress(done, total)),
            );
        } finally {
          await executors.stop();
        }
        const { rows, failures } = readSummary(directory.resultPath(bin));
        const { subgraphs } = directory.manifest.plan.bins[bin];
        return { subgraphs, rows, failures: failures.map(({ id, message }) => ({ id, message })), resumed };
      }),
    LEAST_RUN_MEMORY,
  );
}

export function gatherBins(path: string, task: Task): Promise<{ results: Results; stats: RunStats }> {
  return withDirectory(path, task, (directory) => gather(directory, task));
}

function withDirectory<T>(path: string, task: Task, work: (directory: RunDirectory) => Promise<T>): Promise<T> {
  const place = isS3Url(path) ? path : resolve(path);
  const open = async (workDir: WorkDir): Promise<T> => work(await RunDirectory.fetch(workDir, basename(place)));
  return isS3Url(place) ? WorkDir.use(dirname(place), task, open) : open(WorkDir.folder(dirname(place)));
}

async function gather(directory: RunDirectory, task: Task): Promise<{ results: Results; stats: RunStats }> {
  const { program, plan, store, published } = directory.manifest;
  const left = await task.phase('resume', () => directory.unfinished(task));
  if (left.length > 0) {
    throw new RunError(
      `${directory.path} lacks ${formatCount(left.length)} of its ${formatCount(directory.binCount, 'bin')}: ` +
        `${left.slice(0, BINS_NAMED)}${left.length > BINS_NAMED ? ' and more' : ''}. Run each with "vicinity execute".`,
    );
  }
  const changed = readChangedRoots(directory.path, directory.manifest);
  const results = await finish(directory, await directory.conclude(task), task);
  declareTypes(results, program, plan.shape);
  const { rowCount: rows, failures } = results;
  const stats = {
    program: program.name,
    rows,
    failures,
    version: (store ?? published)?.version,
    seconds: task.seconds,
  };
  return {
    results,
    stats: { ...stats, ...binStats(plan, [], 0), ...(changed && { removed: removedRoots(changed, results) }) },
  };
}

function removedRoots({ roots, removed }: ChangedRoots, results: Results): string[] {
  const hasRow = markRows(results, roots.length);
  return removed.concat(roots.filter((_, index) => !hasRow[index]));
}

/** Applies the program's step over all rows, if it has one. */
async function finish({ manifest, bundlePath }: RunDirectory, results: Results, task: Task): Promise<Results> {
  const { name, params } = manifest.program;
  const configured = configureProgram(name, await importProgramFile(bundlePath), params);
  const query = { ...(await loadQuery({})), shape: manifest.plan.shape };
  const job = { program: { ...configured, bundlePath }, query, options: {}, task };
  return (await finishRows(job, { results, stats: {} })).results;
}
