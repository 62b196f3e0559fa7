/* The one path from a query to the rows of a subgraph program: select, plan, and give the bins to a runner. */
import { statSync } from 'node:fs';
import { warnOfLargeSubgraphs } from '../../extract/plan/long-runs.js';
import type { PlanDescription } from '../../extract/plan/plan-file.js';
import { InputError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { ScratchFile } from '../../lib/disk/scratch-file.js';
import type { Graph } from '../../lib/graph/graph.js';
import { leadColumns } from '../bin/subgraph-runner.js';
import { binStats } from '../job/bin-stats.js';
import { checkPolicy } from '../job/check-policy.js';
import { featureColumns } from '../job/feature-columns.js';
import type { Job, Outcome } from '../job/job.js';
import { checkPacking, makePlan, reportOversized } from '../job/plan.js';
import { executorBytes, firstExecutor } from '../job/resources.js';
import type { ProgramSettings, Runner, Work } from '../job/runner.js';
import { paramsAsJson } from '../program/params.js';
import { Results } from '../results/results.js';
import type { RowFlow } from '../results/row-flow.js';
import { BinWorker } from '../runners/process/bin-worker.js';
import type { Executors } from '../runners/process/executors.js';
import { LocalThreads } from '../runners/process/local-threads.js';
import { CallingThread } from '../runners/thread/calling-thread.js';
import { type Choice, type JobFacts, MEMORY_TO_SPARE, OVERRIDE, chooseRunner, writesEarly } from './choose-runner.js';
import { carriedTypes, inOrderOfRows } from './flow-head.js';

/** A line of a file of roots or pairs is a subgraph, and so about this many times the work of an edge's line. */
const LISTED_COST = 6;

/** What the engine lends to a job. */
export interface RunnerHost {
  executors: Executors;
  /** Whether more jobs will follow, for a host that must stay responsive. */
  staysOpen: boolean;
  /** About how much will be read to open the graph. */
  inputBytes(): number;
  /** Frees the graph's caches while `work` needs the memory. */
  withoutCaches<T>(work: () => Promise<T>): Promise<T>;
}

/** The rows go to `flow` as they are computed, unless they are kept in a work directory or nothing would be gained. */
export async function runSubgraphs(job: Job, host: RunnerHost, flow?: RowFlow): Promise<Outcome> {
  const run = new SubgraphRun(job, host);
  try {
    return await run.outcome(flow);
  } finally {
    run.close();
  }
}

/** Whether the job can run nowhere but on this thread. Refuses the options that this rules out. */
function staysOnThread({ program, options }: Job): boolean {
  const { inProcess, inspect = false } = options;
  const reason =
    inspect !== false
      ? flagOf('inspect')
      : inProcess
        ? flagOf('inProcess')
        : program.origin === 'object' && 'a program given as an object';
  const other = (['timeout', 'workDir', 'cluster'] as const).find((name) => options[name] !== undefined);
  if (!reason || !other) return Boolean(reason);
  const remedy =
    program.origin === 'object' ? "Leave it out, or pass the path of the program's file." : 'Leave one out.';
  throw new InputError(`${flagOf(other)} needs executors, and ${reason} runs without them. ${remedy}`, {
    code: 'conflicting-options',
    remedies: [{ [other]: undefined }],
  });
}

class SubgraphRun {
  private readonly mustStay: boolean;
  private readonly settings: ProgramSettings;
  private worker?: BinWorker;
  private reserved = 0;

  constructor(
    private readonly job: Job,
    private readonly host: RunnerHost,
  ) {
    const { name, bundlePath, params } = job.program;
    this.mustStay = staysOnThread(job);
    this.settings = { name, bundlePath, params: paramsAsJson(params), ...checkPolicy(job.options) };
  }

  async outcome(offered?: RowFlow): Promise<Outcome> {
    const { job, host } = this;
    const { program, options, task } = job;
    const { runner: guess } = this.choose(this.sizeOfInput());
    if (guess === 'resuming' || guess === 'queue')
      return (await import('../cluster/run-kept.js')).runKept(job, guess, host.executors);
    const packing = { ...checkPacking(options), isHere: this.mustStay && host.staysOpen, staysOpen: host.staysOpen };
    if (guess !== 'calling-thread' && !host.staysOpen) this.startEarly(guess);
    const graph = await job.openGraph();
    this.worker?.getReady();
    const blocksBefore = host.staysOpen ? graph.blocksRead : 0;
    const file = ScratchFile.large(task, 'plan');
    const { plan, overhead, carried } = await task.phase('plan', async () => {
      const selection = await job.select();
      await warnOfLargeSubgraphs(graph, selection, program.definition.secondsPerVertex, task);
      return {
        plan: await makePlan(graph, selection, packing, file, task),
        overhead: executorBytes(graph, selection),
        carried: offered && (await carriedTypes(selection, offered.isStream)),
      };
    });
    reportOversized(plan, options, task);
    const plannerBlocks = graph.blocksRead - blocksBefore;

    const { bins } = plan;
    const choice = this.choose({ ...sizeOfPlan(plan), hasThreads: this.worker !== undefined });
    const features = featureColumns(program, plan.shape);
    const columns = [...leadColumns(plan.shape), ...(program.definition.columns ?? []), ...Object.keys(features)];
    const hasRoom = task.memory >= MEMORY_TO_SPARE;
    const types = { ...carried, ...program.definition.types, ...features };
    const hasLists = Object.values<string>(types).some((type) => type.endsWith('[]'));
    const cells = hasLists ? Infinity : columns.length * sizeOfPlan(plan).subgraphs;
    const flow = offered?.isStream || writesEarly(choice, cells) ? offered : undefined;
    const { indexes, bounds } = flow ? inOrderOfRows(file, bins.length) : { indexes: [...bins.keys()], bounds: [] };
    const isRepeatable = program.origin === 'built-in' && plan.shape.paths?.isAlone === true;
    flow?.start({ columns, types, bounds, hasRoom, isRepeatable });
    const work: Work = { program: this.settings, graph: graph.ref, plan: file, bins, indexes, overhead };
    const runner = this.runnerFor(choice, graph);
    const { files, outcomes } = await task.phase('execute', async () => {
      const run = await runner.run({ ...work, flow }, task);
      if (!flow) return run;
      return (await flow.needsRowsAgain()) ? runner.run(work, task) : { ...run, files: [flow.conclude()] };
    });
    const results = await Results.open(files, columns, task);
    return {
      results,
      plan,
      stats: {
        ...binStats(plan, outcomes, plannerBlocks),
        ...(flow && { rows: Math.max(results.rowCount, flow.rowCount) }),
      },
    };
  }

  close(): void {
    void this.worker?.close();
    this.job.task.reserved -= this.reserved;
  }

  private choose(size: JobFacts['size']): Choice {
    const { program, options, task } = this.job;
    const choice = chooseRunner({
      mustStay: this.mustStay,
      hasWorkDir: options.workDir !== undefined,
      hasCluster: options.cluster !== undefined,
      hasTimeout: this.settings.timeout !== undefined,
      isBuiltIn: program.origin === 'built-in',
      staysOpen: this.host.staysOpen,
      memory: task.memory,
      budget: task.budget,
      workers: task.workers,
      size,
    });
    return OVERRIDE.choice ?? choice;
  }

  private sizeOfInput(): JobFacts['size'] {
    const { query, options } = this.job;
    const { start } = query;
    const listed = (): number =>
      start.kind === 'file' ? (statSync(start.path, { throwIfNoEntry: false })?.size ?? 0) : 0;
    return {
      inputBytes: this.host.staysOpen ? 0 : this.host.inputBytes() + LISTED_COST * listed(),
      hasFewRoots: start.kind === 'ids' || options.since !== undefined,
      limitsBins: options.binSize !== undefined || options.maxSubgraphs !== undefined,
    };
  }

  /** Starts what a large job will need, so that it is ready by the time there is a plan. */
  private startEarly(runner: 'threads' | 'executors'): void {
    const { task } = this.job;
    this.reserved = firstExecutor(task).idleBytes;
    task.reserved += this.reserved;
    if (runner === 'threads') this.startWorker();
    else this.host.executors.warm(this.settings, task);
  }

  private runnerFor(choice: Choice, graph: Graph): Runner {
    if (choice.runner === 'threads') return new LocalThreads(graph, () => this.startWorker());
    if (choice.runner !== 'calling-thread') return { run: (work) => this.onExecutors(work) };
    const { program, options } = this.job;
    const { inspect = false } = options;
    if (inspect === false)
      return new CallingThread(graph, program, choice.ifSlow && this.runnerFor({ runner: choice.ifSlow }, graph));
    return {
      run: async (work, task) =>
        (await import('../runners/thread/under-debugger.js')).underDebugger(program, inspect, (pausing) =>
          new CallingThread(graph, pausing).run(work, task),
        ),
    };
  }

  /** Gives the executors the memory that this process can spare. */
  private async onExecutors(work: Work): ReturnType<Runner['run']> {
    const { host, job } = this;
    const start = (): ReturnType<Runner['run']> => {
      job.task.reclaim();
      return host.executors.run(work, job.task);
    };
    await this.worker?.close();
    return host.staysOpen && sizeOfPlan(work).bytes < job.task.memory / 4 ? start() : host.withoutCaches(start);
  }

  private startWorker(): BinWorker {
    return (this.worker ??= new BinWorker({ ...firstExecutor(this.job.task), program: this.settings }));
  }
}

function sizeOfPlan({ bins }: { bins: Readonly<PlanDescription['bins']> }) {
  const total = (key: 'bytes' | 'subgraphs'): number => bins.reduce((sum, bin) => sum + bin[key], 0);
  return { bins: bins.length, bytes: total('bytes'), subgraphs: total('subgraphs') };
}
