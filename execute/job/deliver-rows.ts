/*
 * Runs a job and encodes its rows, both at once where the job lets its rows flow. One that needs every row first, as to
 * sort them, leaves the flow unused, and its rows are encoded when it has ended.
 */
import { RunError } from '../../lib/base/errors.js';
import { Task, type TaskOptions } from '../../lib/base/task.js';
import { type Destination, type Write, writeOutput } from '../../lib/disk/output-file.js';
import { type Encoded, type Encoding, encodeRows } from '../output/encode-rows.js';
import { flowingRows } from '../output/rows-to-encode.js';
import { encodeResults, writeResults } from '../output/write-results.js';
import type { Results } from '../results/results.js';
import { RowFlow } from '../results/row-flow.js';

const STREAM: Encoding = { format: 'arrow-stream' };

export interface Computed<Stats> {
  /** Empty if the rows were written from a flow that did not keep them. */
  results: Results;
  stats: Stats;
  /** Called after the rows are written, or before they are iterated over. */
  report?: () => Promise<void>;
}

export type Compute<Stats> = (task: Task, flow?: RowFlow) => Promise<Computed<Stats>>;

interface Delivery<Stats> {
  options: TaskOptions;
  compute: Compute<Stats>;
  leastMemory?: number;
  onStats(stats: Stats): void;
}

/** The pieces of an Arrow stream. Its end is given only if the job succeeds. Leaving the loop stops the job. */
export async function* streamRows<Stats>(job: Delivery<Stats>): AsyncGenerator<Encoded> {
  const running = new RunningJob(job);
  try {
    const { task } = running;
    const { flow, computed } = running.start(true);
    const head = await flow.head;
    yield* head
      ? encodeRows(await flowingRows(flow, head, STREAM.format, task), STREAM, task)
      : encodeResults((await computed).results, STREAM, task);
    await running.conclude(await computed);
  } finally {
    await running.close();
  }
}

export async function writeRows<Stats>(job: Delivery<Stats>, destination: Destination, encoding: Encoding) {
  if (encoding.format === STREAM.format) return writeOutput(destination, (write) => writeStream(job, write));
  const running = new RunningJob(job);
  try {
    await writeOutput(destination, async (write, restart) => {
      const { task } = running;
      // Rows are written early only where they can be taken back.
      const { flow, computed } = restart ? running.start(false) : { flow: undefined, computed: job.compute(task) };
      const isWritten = flow && (await writeEarly(flow, write, encoding, task));
      flow?.judge(isWritten === true);
      const { results } = await computed;
      if (!isWritten) restart?.();
      await task.phase('write', () => (isWritten ? undefined : writeResults(results, write, encoding, task)));
      await running.conclude(await computed);
    });
  } finally {
    await running.close();
  }
}

async function writeStream<Stats>(job: Delivery<Stats>, write: Write): Promise<void> {
  let hasBegun = false;
  try {
    for await (const { bytes } of streamRows(job)) {
      await write(bytes);
      hasBegun = true;
    }
  } catch (error) {
    const { ArrowStream } = await import('../../lib/write/arrow-file.js');
    // The destination itself may be what failed.
    if (hasBegun) await write(ArrowStream.BROKEN_OFF).catch(() => {});
    throw error;
  }
}

/** Writes a file on the guess that its first rows show its columns and their types. Says whether that held. */
async function writeEarly(flow: RowFlow, write: Write, encoding: Encoding, task: Task): Promise<boolean> {
  const head = await flow.head;
  if (!head) return false;
  try {
    const rows = await flowingRows(flow, head, encoding.format, task);
    // With no rows, the types follow other rules.
    if (flow.rowCount === 0) return false;
    for await (const { bytes } of encodeRows(rows, encoding, task)) await write(bytes);
    return true;
  } catch (error) {
    if (error instanceof RunError && error.code === 'late-change') return false;
    throw error;
  }
}

/** A job's task and flow. Closing it stops the job, if that is still running. */
class RunningJob<Stats> {
  readonly task: Task;
  private readonly stopper = new AbortController();
  private readonly forward = (): void => this.stopper.abort(this.job.options.signal?.reason);
  private started?: { flow: RowFlow; ended: Promise<void> };

  constructor(private readonly job: Delivery<Stats>) {
    const { signal } = job.options;
    this.task = new Task({ ...job.options, signal: this.stopper.signal }, job.leastMemory);
    this.stopper.signal.addEventListener('abort', () => this.started?.flow.end({ error: this.stopper.signal.reason }));
    if (signal?.aborted) this.forward();
    signal?.addEventListener('abort', this.forward);
  }

  start(isStream: boolean): { flow: RowFlow; computed: Promise<Computed<Stats>> } {
    const flow = new RowFlow(this.task, isStream);
    const computed = this.job.compute(this.task, flow);
    const ended = computed.then(
      () => flow.end(),
      (error: unknown) => flow.end({ error }),
    );
    this.started = { flow, ended };
    return { flow, computed };
  }

  async conclude({ report, stats }: Computed<Stats>): Promise<void> {
    await report?.();
    this.job.onStats(stats);
  }

  async close(): Promise<void> {
    const { started } = this;
    this.job.options.signal?.removeEventListener('abort', this.forward);
    if (started && !started.flow.hasEnded)
      this.stopper.abort(new RunError('The run was stopped.', { code: 'stopped' }));
    started?.flow.judge(true);
    await started?.ended;
    started?.flow.close();
    this.task.close();
  }
}
