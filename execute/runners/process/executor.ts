import { rmSync } from 'node:fs';
import { atExit } from '../../../lib/base/cleanup.js';
import { receiveError } from '../../../lib/base/errors.js';
import { draftOf } from '../../../lib/disk/atomic-file.js';
import { Child } from '../../../lib/threads/child.js';
import type { BinOutcome } from '../../results/origin.js';
import type { Batch } from '../../results/row-flow.js';
import { type BinOrder, type FromExecutor, type Start, type Taken, ThreadStuck } from './messages.js';

/** The executor's process ended before its bin did. */
export class ExecutorDied extends Error {}

/** The parent's handle on one executor process. While it has no bin, it does not keep the parent alive. */
export class Executor {
  /** It has been stopped, or has died between bins. */
  retired = false;
  private readonly child: Child<Start | BinOrder | Taken, FromExecutor>;
  private readonly gone: Promise<void>;
  private current?: { draftPath?: string; receive(message: FromExecutor): void; reject(error: Error): void };

  /** The executor removes the folder `scratch` if this process is killed. */
  constructor(start: Omit<Start, 'type'>, scratch: string) {
    // Later actions run first, so the process is gone by the time its draft is removed.
    const withdraw = atExit(() => this.removeDraft());
    this.child = new Child('execute/runners/process/executor.entry.js', {
      args: [scratch],
      thrift: 'some',
      binary: true,
      onMessage: (message) => this.current?.receive(message),
    });
    this.gone = this.child.ended.then((cause) => {
      this.retired = true;
      withdraw();
      this.removeDraft();
      this.current?.reject(new ExecutorDied(cause));
      // Messages that are still in the channel must not be taken for the next executor's.
      this.current = undefined;
    });
    this.child.send({ type: 'start', ...start });
    this.child.hold(false);
  }

  /** `rows` is the path for the bin's result file, or a function that takes its batches. */
  async run(
    order: Omit<BinOrder, 'type' | 'file'>,
    rows: string | ((batch: Batch) => Promise<void> | undefined),
    onProgress: (subgraphs: number) => void,
  ): Promise<BinOutcome> {
    const file = typeof rows === 'string' ? { path: rows, draftPath: draftOf(rows) } : undefined;
    const take = async (batch: Batch): Promise<void> => {
      if (typeof rows === 'function') await rows(batch);
      this.child.send({ type: 'taken' });
    };
    this.child.hold(true);
    const outcome = await new Promise<BinOutcome>((resolve, reject) => {
      const receive = (message: FromExecutor): void => {
        if (message.type === 'progress') onProgress(message.subgraphs);
        else if (message.type === 'batch') take(message.batch).catch(reject);
        else if (message.type === 'done') resolve(message.outcome);
        else if (message.type === 'stuck') reject(new ThreadStuck(message.fatal));
        else reject(receiveError(message.error));
      };
      this.current = { draftPath: file?.draftPath, receive, reject };
      this.child.send({ type: 'bin', ...order, file });
    });
    this.current = undefined;
    if (!this.retired) this.child.hold(false);
    return outcome;
  }

  /** An executor has nothing to save, so it is simply killed. */
  async stop(): Promise<void> {
    this.retired = true;
    await this.child.stop();
    await this.gone;
  }

  /** A process that is killed cannot remove its unfinished result file. */
  private removeDraft(): void {
    try {
      if (this.current?.draftPath) rmSync(this.current.draftPath, { force: true });
    } catch {
      // Whatever keeps it from being removed has stopped the bin too, and is reported there.
    }
  }
}
