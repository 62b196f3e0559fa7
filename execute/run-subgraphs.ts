import { InputError } from '../lib/errors.js';
import { checkChoice } from '../lib/suggest.js';
import { leadColumns } from './bin/subgraph-runner.js';
import { ExecutorPool } from './executor/executor-pool.js';
import type { ProgramSettings } from './executor/messages.js';
import type { Job, Outcome } from './job.js';
import { checkPacking, makePlan, reportOversized } from './plan.js';
import { executorBytes, firstExecutor, staff } from './resources.js';
import { Results } from './results/results.js';

/** Plans a subgraph program's bins, and has executors on this machine run them. */
export async function runSubgraphs(job: Job): Promise<Outcome> {
  const { program, options, task } = job;
  const settings = checkPacking(options);
  const { threads, heapBytes, idleBytes } = firstExecutor(task);
  const pool = new ExecutorPool({ program: programSettings(job), threads, heapBytes }, task);
  task.reserved = idleBytes;
  try {
    const graph = await job.openGraph();
    const planPath = task.scratchPath('plan');
    const { plan, overhead } = await task.phase('plan', async () => {
      const selection = await job.select();
      return {
        plan: await makePlan(graph, selection, settings, planPath, task),
        overhead: executorBytes(graph, selection),
      };
    });
    reportOversized(plan, options, task);

    const { bins } = plan;
    const paths = bins.map((_, index) => task.scratchPath(`bin-${index}`));
    const { blocksRead, seconds } = await task.phase('execute', () =>
      pool.run({
        ...{ graph: graph.ref, planPath, bins, durable: false, indexes: [...bins.keys()] },
        resultPath: (index) => paths[index],
        staffing: staff(task, overhead, bins),
      }),
    );
    void pool.stop();
    const columns = [...leadColumns(plan.shape), ...(program.definition.columns ?? [])];
    return {
      results: await Results.open(paths, columns, task),
      stats: {
        subgraphs: plan.subgraphs - plan.oversized,
        bins: bins.length,
        oversized: plan.oversized,
        blocksRead: graph.blocksRead + blocksRead,
        executorSeconds: seconds,
      },
    };
  } finally {
    await pool.stop();
    task.reserved = 0;
  }
}

function programSettings({ program, options }: Job): ProgramSettings {
  const { timeout, onError = 'stop' } = options;
  if (timeout !== undefined && !(timeout > 0))
    throw new InputError(`--timeout must be a number of seconds above 0, not ${timeout}.`);
  const { name, bundlePath, params } = program;
  return { name, bundlePath, params, timeout, onError: checkChoice(onError, '--on-error', ['stop', 'skip']) };
}
