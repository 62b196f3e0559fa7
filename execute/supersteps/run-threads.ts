import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { RunError, codeOf, sendError } from '../../lib/base/errors.js';
import type { Task } from '../../lib/base/task.js';
import { ThreadEnded, ThreadPool } from '../../lib/threads/thread-pool.js';
import type { Failed } from './failure.js';
import type { RunState } from './run-state.js';
import type { VertexJob } from './vertex-job.js';

/** How long threads get to close the store after a failure or an abort. One that is stuck in the program is killed. */
const GRACE_MS = 1000;
const YOUNG_HEAP_MB = 6;

export interface ThreadRole {
  thread: number;
  run: RunState;
  /** The first thread has a port to each of the others, and they one to it. */
  ports: MessagePort[];
}

export interface Finished {
  kind: 'done';
  run: RunState;
  blocksRead: number;
}

export type News = Finished | Failed | { kind: 'progress'; superstep: number };

/**
 * Runs the supersteps off the main thread, which stays free for signals even if the program never returns.
 * Each thread has one job, which lasts the whole run.
 */
export async function runThreads(job: VertexJob, run: RunState, task: Task): Promise<Finished | Failed> {
  task.signal?.throwIfAborted();
  let outcome: Finished | Failed | undefined;
  let killer: NodeJS.Timeout | undefined;
  let kill!: () => void;
  const killed = new Promise<void>((resolve) => (kill = resolve));
  const stop = (): void => {
    Atomics.store(job.stop, 0, 1);
    killer ??= setTimeout(kill, GRACE_MS);
  };
  const onNews = (news: News): void => {
    if (news.kind === 'progress') return task.progress(news.superstep);
    if (outcome?.kind !== 'failed') outcome = news;
    if (news.kind === 'failed') stop();
  };
  const pool = new ThreadPool<ThreadRole, void>('supersteps', {
    threads: job.threads,
    data: job,
    youngHeapMb: YOUNG_HEAP_MB,
    onNews,
  });
  const channels = Array.from({ length: job.threads - 1 }, () => new MessageChannel());
  const portsOf = [channels.map(({ port1 }) => port1), ...channels.map(({ port2 }) => [port2])];
  const ended = Promise.all(portsOf.map((ports, thread) => pool.run({ thread, run, ports }, ports))).catch(
    (error: unknown) => {
      onNews({ kind: 'failed', error: sendError(explain(error)) });
      return killed;
    },
  );
  task.signal?.addEventListener('abort', stop);
  await Promise.race([ended, killed]);
  task.signal?.removeEventListener('abort', stop);
  await pool.close();
  clearTimeout(killer);
  task.signal?.throwIfAborted();
  return outcome!;
}

function explain(error: unknown): unknown {
  if (error instanceof ThreadEnded)
    return new RunError(`The program ended its thread, with code ${error.exitCode}. Use stop() in "before" instead.`);
  if (codeOf(error) !== 'ERR_WORKER_OUT_OF_MEMORY') return error;
  return new RunError('The program ran out of memory. Keep what each vertex needs in "state", not in objects.');
}
