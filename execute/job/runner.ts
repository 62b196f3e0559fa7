/* The one interface between a planned job and the place where its bins run. */
import type { BinSummary } from '../../extract/plan/plan-file.js';
import type { Task } from '../../lib/base/task.js';
import type { PagePlace } from '../../lib/disk/page-file.js';
import type { GraphRef } from '../../lib/graph/graph.js';
import type { Params } from '../program/params.js';
import type { BinOutcome, Policy } from '../results/origin.js';
import type { RowFlow } from '../results/row-flow.js';

/** How to run a program. Plain JSON. */
export interface ProgramSettings extends Policy {
  name: string;
  bundlePath: string;
  params: Params;
}

/** What a result file that is kept records: its job, the graph that it was run on, and the memory limit that it had. */
export interface Durable {
  job: string;
  fingerprint: string;
  memory: number;
}

/** A program, and the bins of a plan to run it on. */
export interface Work {
  program: ProgramSettings;
  graph: GraphRef;
  plan: PagePlace;
  /** Every bin of the plan. */
  bins: readonly BinSummary[];
  /** The bins to run. */
  indexes: readonly number[];
  /** See `executorBytes`. */
  overhead: number;
  /** In a plan of one bin: how many of its subgraphs another runner has run. */
  from?: number;
  /** Takes the rows in batches as they are computed. The bins then run one at a time, in the order of `indexes`. */
  flow?: RowFlow;
  /** Where each bin's result file is to be kept for later runs. */
  kept?: Durable & { pathOf(index: number): string };
  /** Is told how many subgraphs are done, counting the bins that are not to be run. Default: the task is told. */
  onProgress?(done: number, total: number): void;
}

export interface BinsRun {
  /** The rows, unless they went to a flow. A bin's file is whole, or is not there. */
  files: PagePlace[];
  /** One for each bin that was run. */
  outcomes: BinOutcome[];
}

export interface Runner {
  run(work: Work, task: Task): Promise<BinsRun>;
  /** Starts what a run that may soon come would have to wait for. */
  prepare?(): void;
}

/** A function to tell of subgraphs that are done, or with a negative count of those that must be done again. */
export function progressOf(work: Work, task: Task): (subgraphs: number) => void {
  const { bins, indexes, from = 0, onProgress = (done, total) => task.progress(done, total) } = work;
  const total = bins.reduce((sum, bin) => sum + bin.subgraphs, 0);
  let done = from + total - indexes.reduce((left, index) => left + bins[index].subgraphs, 0);
  return (subgraphs) => {
    done += subgraphs;
    onProgress(done, total);
  };
}
