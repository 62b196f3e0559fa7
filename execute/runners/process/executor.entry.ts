// An executor process. It runs the bins that it is sent, one at a time, and keeps its graph open between them.
import { rmSync, statSync } from 'node:fs';
import { PlanFile } from '../../../extract/plan/plan-file.js';
import { RunError, sendError } from '../../../lib/base/errors.js';
import type { Graph } from '../../../lib/graph/graph.js';
import { openRef } from '../../../lib/source/graph-place.js';
import type { BinOutcome } from '../../results/origin.js';
import { ResultFileWriter } from '../../results/result-file.js';
import type { Batch } from '../../results/row-flow.js';
import { BinWorker } from './bin-worker.js';
import { type BinOrder, type FromExecutor, type Start, type Taken, ThreadStuck } from './messages.js';

const [parentScratch] = process.argv.slice(2);
let worker: BinWorker;
let opened: { ref: string; graph: Graph } | undefined;
let planned: { key: string; plan: PlanFile } | undefined;
let results: ResultFileWriter | undefined;
/** For each batch that the parent has yet to take. */
const untaken: (() => void)[] = [];

// Ctrl-C reaches the whole process group. The parent decides what it means, and ends this process itself.
process.on('SIGINT', () => {});
process.on('disconnect', followParent);
if (!process.connected) followParent();

process.on('message', (message: Start | BinOrder | Taken) => {
  if (message.type === 'taken') return untaken.shift()?.();
  if (message.type === 'start') return (worker = new BinWorker(message)).getReady();
  execute(message).then(
    (outcome) => send({ type: 'done', outcome }),
    (error: unknown) => {
      if (error instanceof ThreadStuck) send({ type: 'stuck', fatal: error.fatal });
      else send({ type: 'error', error: sendError(error) });
    },
  );
});

/** A parent ends its executors before it ends. So this one was killed outright, and could not clear up. */
function followParent(): void {
  try {
    results?.discard();
    rmSync(parentScratch, { recursive: true, force: true, maxRetries: 3 });
  } finally {
    // An ordinary exit would wait for a thread that is stuck in native code.
    process.kill(process.pid, 'SIGKILL');
  }
}

async function execute(order: BinOrder): Promise<BinOutcome> {
  const graph = await graphOf(order);
  const plan = planOf(order);
  let unsent = 0;
  const reporter = setInterval(() => {
    if (unsent !== 0) send({ type: 'progress', subgraphs: unsent });
    unsent = 0;
  }, 100);
  const isTrial = order.trace?.suspect !== undefined;
  results = order.file && new ResultFileWriter(order.file.path, order.file.draftPath);
  try {
    const { outcome, ...summary } = await worker.run({
      ...order,
      from: order.trace?.suspect ?? order.from,
      graph,
      plan,
      rows: results ?? (isTrial ? () => undefined : sendBatch),
      onProgress: (n) => (unsent += n),
    });
    if (!isTrial) results?.publish(summary);
    return outcome;
  } finally {
    clearInterval(reporter);
    results?.discard();
  }
}

function sendBatch(batch: Batch): Promise<void> {
  send({ type: 'batch', batch });
  return new Promise((resolve) => untaken.push(resolve));
}

async function graphOf({ graph: wanted, durable }: BinOrder): Promise<Graph> {
  const ref = JSON.stringify(wanted);
  if (opened?.ref !== ref) {
    await opened?.graph.close();
    opened = { ref, graph: await openRef(wanted) };
  }
  if (!durable || opened.graph.fingerprint === durable.fingerprint) return opened.graph;
  throw new RunError(`${wanted.path} is not the graph that this run was planned on. Prepare the run again.`);
}

function planOf({ planPath }: BinOrder): PlanFile {
  // A run directory that is prepared again has a new plan at the same path.
  const stats = statSync(planPath, { throwIfNoEntry: false });
  const key = `${planPath} ${stats?.ino} ${stats?.mtimeMs}`;
  if (planned?.key !== key) {
    planned?.plan.close();
    planned = { key, plan: new PlanFile(planPath) };
  }
  return planned.plan;
}

function send(message: FromExecutor): void {
  process.send?.(message, () => {});
}
