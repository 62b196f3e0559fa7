/* Work that ingestion hands to another process, so that reading the topic never waits for it. */
import { fork } from 'node:child_process';
import { atExit } from '../cleanup.js';
import { distPath } from '../dist-path.js';
import { RunError, type SentError, receiveError, sendError } from '../errors.js';
import { withoutKafkaSettings } from './kafka-config.js';

type Reply<R> = { note: string } | { result: R } | { error: SentError };

/** How long a child has to tidy up after SIGTERM. */
const GRACE_MS = 3000;

/** Runs `job` in a new process that starts at `entry`. The process has ended when the promise settles. */
export function runChildJob<R>(
  entry: string,
  job: object,
  { purpose, signal, note }: { purpose: string; signal: AbortSignal; note: (note: string) => void },
): Promise<R> {
  signal.throwIfAborted();
  const child = fork(distPath(entry), {
    execArgv: [],
    env: withoutKafkaSettings(process.env),
    stdio: ['ignore', 2, 2, 'ipc'],
  });
  const stop = (): void => {
    child.kill();
    setTimeout(() => child.kill('SIGKILL'), GRACE_MS).unref();
  };
  signal.addEventListener('abort', stop);
  const withdraw = atExit(() => child.kill());
  return new Promise<R>((resolve, reject) => {
    let last: Exclude<Reply<R>, { note: string }> | undefined;
    child.on('message', (reply: Reply<R>) => {
      if ('note' in reply) return note(reply.note);
      last = reply;
      child.disconnect();
    });
    child.on('error', reject).on('exit', (code, killer) => {
      if (last && 'result' in last) resolve(last.result);
      else if (last) reject(receiveError(last.error));
      else
        reject(new RunError(`The process for ${purpose} ended with ${killer ?? `code ${code}`}. Start ingest again.`));
    });
    child.send(job, () => {});
  }).finally(() => {
    signal.removeEventListener('abort', stop);
    withdraw();
  });
}

/** The other side of `runChildJob`. The process ends when its parent has the answer, or has died. */
export function serveChildJob<J, R>(work: (job: J, onNote: (note: string) => void) => Promise<R>): void {
  const reply = (message: Reply<R>): void => void process.send?.(message, undefined, undefined, () => {});
  process.on('disconnect', () => process.exit());
  process.once('message', (job: J) => {
    work(job, (note) => reply({ note })).then(
      (result) => reply({ result }),
      (error: unknown) => reply({ error: sendError(error) }),
    );
  });
}
