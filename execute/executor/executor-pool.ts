import type { BinSummary } from '../../extract/plan-file.js';
import { RunError } from '../../lib/errors.js';
import type { Task } from '../../lib/task.js';
import type { Staffing } from '../resources.js';
import { Executor, ExecutorDied } from './executor.js';
import type { BinOrder, BinOutcome, Start } from './messages.js';

const ATTEMPTS = 3;

export interface BinWork extends Pick<BinOrder, 'graph' | 'planPath' | 'durable'> {
  /** Every bin of the plan. */
  bins: readonly BinSummary[];
  /** The bins to run. */
  indexes: readonly number[];
  resultPath(index: number): string;
  staffing: Staffing;
}

/** The executors of one job on this machine. The first starts at once, to be warm by the time there is a plan. */
export class ExecutorPool {
  private readonly executors: (Executor | undefined)[];
  private stopped = false;

  constructor(
    private readonly start: Omit<Start, 'type'>,
    private readonly task: Task,
  ) {
    this.executors = [new Executor(start)];
  }

  /** Runs bins, heaviest first. An executor that dies is replaced, and its bin tried again. */
  async run(work: BinWork): Promise<BinOutcome> {
    const { bins, staffing } = work;
    const { signal } = this.task;
    const queue = [...work.indexes].sort((a, b) => bins[b].work - bins[a].work).reverse();
    const total = bins.reduce((sum, bin) => sum + bin.subgraphs, 0);
    const sum: BinOutcome = { blocksRead: 0, seconds: { load: 0, compute: 0 } };
    let done = total - queue.reduce((left, index) => left + bins[index].subgraphs, 0);
    const serve = async (place: number): Promise<void> => {
      for (let index = queue.pop(); index !== undefined; index = queue.pop()) {
        const outcome = await this.runBin(place, index, work, (subgraphs) =>
          this.task.progress((done += subgraphs), total),
        );
        sum.blocksRead += outcome.blocksRead;
        sum.seconds.load += outcome.seconds.load;
        sum.seconds.compute += outcome.seconds.compute;
      }
    };
    const abort = (): void => void this.stop();
    signal?.throwIfAborted();
    signal?.addEventListener('abort', abort);
    try {
      await Promise.all(Array.from({ length: staffing.executors }, (_, place) => serve(place)));
      return sum;
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all(this.executors.map((executor) => executor?.stop()));
  }

  private async runBin(place: number, index: number, work: BinWork, advance: (subgraphs: number) => void) {
    const { graph, planPath, durable } = work;
    const { threads, roomBytes } = work.staffing;
    const order = { graph, planPath, durable, index, threads, roomBytes, resultPath: work.resultPath(index) };
    for (let attempt = 1; ; attempt++) {
      let reported = 0;
      const report = (subgraphs: number): void => {
        reported += subgraphs;
        advance(subgraphs);
      };
      try {
        if (this.stopped) throw new RunError('The run was stopped.');
        const executor = (this.executors[place] ??= new Executor({ ...this.start, threads }));
        const outcome = await executor.run(order, report);
        report(work.bins[index].subgraphs - reported);
        return outcome;
      } catch (error) {
        this.task.signal?.throwIfAborted();
        if (!(error instanceof ExecutorDied) || this.stopped) throw error;
        if (attempt === ATTEMPTS) {
          throw new RunError(
            `Bin ${index} ended its executor ${ATTEMPTS} times (${error.message}). If the system is short of memory, lower --memory.`,
          );
        }
        this.task.note(`An executor died (${error.message}). Trying bin ${index} again.`);
        this.executors[place] = undefined;
        report(-reported);
      }
    }
  }
}
