/* Jobs spread over threads. All pools' threads start at `execute/run/pool.entry.ts`, which calls `serveJobs`. */
import { setImmediate } from 'node:timers/promises';
import { type Transferable, type Worker, parentPort, workerData } from 'node:worker_threads';
import { RunError, type SentError, receiveError, sendError } from '../base/errors.js';
import { startThread } from './start-thread.js';

/** Does one job. Buffers that it adds to `transfer` move to the caller without being copied. */
export type Handler<J, R> = (job: J, transfer: Transferable[]) => R | Promise<R>;

export type PoolKind = 'read' | 'sort' | 'layout' | 'survey' | 'sweep' | 'format' | 'supersteps' | 'parts';

/** Makes a thread's handler from the pool's `data`, and the thread's number from 0. */
export type StartHandler = (data: never, thread: number) => Handler<never, unknown> | Promise<Handler<never, unknown>>;

export interface PoolOptions<J, R> {
  /** How many threads to start. */
  threads: number;
  /** Given to each thread when it starts. Shared arrays stay shared. */
  data?: unknown;
  /** With this, the calling thread does jobs too. A small input then needs no other thread. */
  here?: Handler<J, R>;
  /** With `here`, how many jobs each other thread holds, since the calling one hands out none while it works. */
  depth?: number;
  youngHeapMb?: number;
  /** Is given what a thread passes to `tellPool`. */
  onNews?(news: never): void;
}

type Reply<R> = { result: R } | { error: SentError } | { news: unknown } | 'ready';

interface Pending<J, R> {
  job: J;
  transfer: Transferable[];
  resolve(result: R): void;
  reject(error: unknown): void;
}

export class ThreadEnded extends RunError {
  constructor(readonly exitCode: number) {
    super(`A thread ended with code ${exitCode}.`);
  }
}

export class ThreadPool<J, R> {
  private readonly threads: { worker: Worker; sent: Pending<J, R>[]; ready: boolean }[] = [];
  private readonly here?: Handler<J, R>;
  private readonly waiting: Pending<J, R>[] = [];
  private busyHere = false;
  private failure?: unknown;

  constructor(
    private readonly kind: PoolKind,
    private readonly options: PoolOptions<J, R>,
  ) {
    this.here = options.here;
    while (this.threads.length < options.threads) this.addThread();
  }

  /** Starts one more thread, which is given the pool's `data` as it is now. */
  addThread(): void {
    const { data, youngHeapMb = 4 } = this.options;
    const resourceLimits = { maxYoungGenerationSizeMb: youngHeapMb };
    const worker = startThread('execute/run/pool.entry.js', {
      workerData: { kind: this.kind, data, thread: this.threads.length },
      resourceLimits,
    });
    // A job does not wait for a thread to start if the calling thread can do it.
    const thread = { worker, sent: [] as Pending<J, R>[], ready: !this.here };
    worker.on('message', (reply: Reply<R>) => {
      if (reply === 'ready') thread.ready = true;
      else if ('news' in reply) this.options.onNews?.(reply.news as never);
      else if ('result' in reply) thread.sent.shift()?.resolve(reply.result);
      else thread.sent.shift()?.reject(receiveError(reply.error));
      this.dispatch();
    });
    worker.on('error', (error) => this.fail(error));
    worker.on('exit', (code) => this.fail(new ThreadEnded(code)));
    this.threads.push(thread);
  }

  /** How many jobs can run at once. */
  get size(): number {
    return this.threads.length + (this.here ? 1 : 0);
  }

  /** Runs a job on the first thread that is free. */
  run(job: J, transfer: Transferable[] = []): Promise<R> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      this.waiting.push({ job, transfer, resolve, reject });
      this.dispatch();
    });
  }

  /** The results in the order of the jobs, of which at most `ahead` have been taken and not yet yielded. */
  async *map(
    jobs: Iterable<J> | AsyncIterable<J>,
    { ahead = 2 * this.size, transfer }: { ahead?: number; transfer?: (job: J) => Transferable[] } = {},
  ): AsyncGenerator<R> {
    const running: Promise<R>[] = [];
    for await (const job of jobs) {
      const result = this.run(job, transfer?.(job));
      // A failure is thrown when its turn comes.
      result.catch(() => {});
      if (running.push(result) >= ahead) yield await running.shift()!;
    }
    while (running.length > 0) yield await running.shift()!;
  }

  async close(): Promise<void> {
    this.fail(new RunError('The threads were stopped.'));
    await Promise.all(this.threads.map(({ worker }) => worker.terminate()));
  }

  private dispatch(): void {
    this.send(1);
    if (!this.here) return;
    if (!this.busyHere && this.waiting.length > 0) void this.runHere(this.here, this.waiting.shift()!);
    for (let depth = 2; depth <= (this.options.depth ?? 2); depth++) this.send(depth);
  }

  private send(depth: number): void {
    for (const { worker, sent, ready } of this.threads) {
      while (ready && sent.length < depth && this.waiting.length > 0) {
        const pending = this.waiting.shift()!;
        sent.push(pending);
        worker.postMessage(pending.job, pending.transfer);
      }
    }
  }

  private async runHere(handler: Handler<J, R>, { job, resolve, reject }: Pending<J, R>): Promise<void> {
    this.busyHere = true;
    // The caller gets to queue more jobs first, and the other threads' replies get through.
    await setImmediate();
    try {
      if (this.failure) throw this.failure;
      resolve(await handler(job, []));
    } catch (error) {
      reject(error);
    }
    this.busyHere = false;
    this.dispatch();
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    for (const queue of [this.waiting, ...this.threads.map(({ sent }) => sent)]) {
      for (const { reject } of queue.splice(0)) reject(this.failure);
    }
  }
}

/** The other side of a ThreadPool. Only the code of the pool's own kind is loaded. */
export async function serveJobs(kinds: Record<PoolKind, () => Promise<StartHandler>>): Promise<void> {
  const { kind, data, thread } = workerData as { kind: PoolKind; data: unknown; thread: number };
  const start = await kinds[kind]();
  const handler = await start(data as never, thread);
  let last = Promise.resolve();
  parentPort?.postMessage('ready' satisfies Reply<unknown>);
  parentPort?.on('message', (job: unknown) => {
    last = last.then(async () => {
      try {
        const transfer: Transferable[] = [];
        parentPort?.postMessage({ result: await handler(job as never, transfer) } satisfies Reply<unknown>, transfer);
      } catch (error) {
        parentPort?.postMessage({ error: sendError(error) } satisfies Reply<unknown>);
      }
    });
  });
}

/** Says something before a job has ended. */
export function tellPool(news: unknown): void {
  parentPort?.postMessage({ news } satisfies Reply<unknown>);
}
