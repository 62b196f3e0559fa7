import { type ChildProcess, fork } from 'node:child_process';
import { atExit } from '../../lib/cleanup.js';
import { distPath } from '../../lib/dist-path.js';
import { receiveError } from '../../lib/errors.js';
import type { BinOrder, BinOutcome, FromExecutor, Start } from './messages.js';

/** The executor's process ended before its bin did. */
export class ExecutorDied extends Error {}

/** The parent's handle on one executor process. */
export class Executor {
  private readonly child: ChildProcess;
  /** Settles, with the cause, once the process is gone. */
  private readonly ended: Promise<string>;

  constructor(start: Omit<Start, 'type'>) {
    // Whatever a program prints goes to stderr, and never among the results.
    const child = (this.child = fork(distPath('execute/executor/executor.entry.js'), {
      execArgv: [],
      stdio: ['ignore', 2, 2, 'ipc'],
    }));
    const withdraw = atExit(() => child.kill('SIGKILL'));
    this.ended = new Promise<string>((resolve) => {
      child.on('exit', (code, signal) => resolve(signal ?? `exit code ${code}`));
      child.on('error', (error) => resolve(error.message));
    }).finally(withdraw);
    this.send({ type: 'start', ...start });
  }

  run(order: Omit<BinOrder, 'type'>, onProgress: (subgraphs: number) => void): Promise<BinOutcome> {
    return new Promise<BinOutcome>((resolve, reject) => {
      this.child.on('message', (message: FromExecutor) => {
        if (message.type === 'progress') onProgress(message.subgraphs);
        else if (message.type === 'done') resolve(message);
        else reject(receiveError(message.error));
      });
      void this.ended.then((cause) => reject(new ExecutorDied(cause)));
      this.send({ type: 'bin', ...order });
    }).finally(() => this.child.removeAllListeners('message'));
  }

  /** An executor has nothing to save, so it is simply killed. */
  async stop(): Promise<void> {
    this.child.kill('SIGKILL');
    await this.ended;
  }

  private send(message: Start | BinOrder): void {
    // A failure to send means that the process is gone, which `ended` reports.
    this.child.send(message, () => {});
  }
}
