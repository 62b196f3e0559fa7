/* Work that ingestion hands to another process, so that reading the topic never waits for it. */
import { RunError, type SentError, receiveError, sendError } from '../base/errors.js';
import { MB } from '../base/sizes.js';
import { withoutKafkaSettings } from '../kafka/kafka-config.js';
import { Child } from '../threads/child.js';

type Reply = { note: string } | { warning: string } | { part: unknown } | { result: unknown } | { error: SentError };
/** A job, or word that the last part has been taken. */
type Order = { job: unknown } | { taken: true };

/** How a child's job speaks to the user. */
export interface Tell {
  note: (note: string) => void;
  warn: (warning: string) => void;
}

export interface ChildJobOptions extends Partial<Tell> {
  purpose: string;
  /** Its share of the memory limit. */
  memory: number;
}

/** A process with less than this share spends time to save memory. */
export const TIGHT_SHARE = 320 * MB;

/** A process that starts at `entry`, and does jobs one after another until it is stopped. */
export class JobProcess {
  private readonly child: Child<Order, Reply>;
  private listener?: (reply: Reply) => void;
  private gone?: Error;

  constructor(entry: string, { purpose, memory, note, warn }: ChildJobOptions) {
    const onMessage = (reply: Reply): void =>
      'note' in reply ? note?.(reply.note) : 'warning' in reply ? warn?.(reply.warning) : this.listener?.(reply);
    const thrift = memory < TIGHT_SHARE ? 'most' : 'none';
    this.child = new Child(entry, { env: withoutKafkaSettings(process.env), thrift, gentle: true, onMessage });
    void this.child.ended.then((cause) => {
      this.gone = new RunError(`The process for ${purpose} ended with ${cause}. Start ingest again.`);
      this.listener?.({ error: sendError(this.gone) });
    });
  }

  /** An abort stops the process. The job's parts are given to `onPart` one at a time, and all before its result. */
  async run<Result, Part = never>(
    job: object,
    signal?: AbortSignal,
    onPart?: (part: Part) => Promise<void>,
  ): Promise<Result> {
    signal?.throwIfAborted();
    if (this.gone) throw this.gone;
    const stop = (): void => void this.stop();
    signal?.addEventListener('abort', stop);
    let taking: Promise<void> = Promise.resolve();
    try {
      return await new Promise<Result>((resolve, reject) => {
        this.listener = (reply) => {
          if ('part' in reply) {
            taking = taking.then(() => onPart?.(reply.part as Part)).then(() => this.child.send({ taken: true }));
            taking.catch(reject);
          } else if ('error' in reply) {
            reject(receiveError(reply.error));
          } else if ('result' in reply) {
            taking.then(() => resolve(reply.result as Result), reject);
          }
        };
        this.child.send({ job });
      });
    } finally {
      this.listener = undefined;
      signal?.removeEventListener('abort', stop);
      await taking.catch(() => {});
    }
  }

  stop(): Promise<void> {
    return this.child.stop();
  }
}

/** Runs one job in a new process, which has ended when the promise settles. */
export async function runChildJob<Result>(
  entry: string,
  job: object,
  options: ChildJobOptions & { signal: AbortSignal },
): Promise<Result> {
  options.signal.throwIfAborted();
  const child = new JobProcess(entry, options);
  return child.run<Result>(job, options.signal).finally(() => child.stop());
}

/**
 * The other side of a JobProcess, which ends when it is stopped or its parent has died.
 * `send` gives a part of the result. It waits until the part before has been taken.
 */
export function serveChildJob<Job, Result>(
  work: (job: Job, tell: Tell, send: (part: unknown) => Promise<void>) => Promise<Result>,
): void {
  const reply = (message: Reply): void => void process.send?.(message, undefined, undefined, () => {});
  let taken: Promise<void> = Promise.resolve();
  let onTaken = (): void => {};
  const send = async (part: unknown): Promise<void> => {
    await taken;
    taken = new Promise((resolve) => (onTaken = resolve));
    reply({ part });
  };
  process.on('disconnect', () => process.exit());
  process.on('message', (order: Order) => {
    if ('taken' in order) return onTaken();
    work(order.job as Job, { note: (note) => reply({ note }), warn: (warning) => reply({ warning }) }, send).then(
      (result) => reply({ result: result ?? null }),
      (error: unknown) => reply({ error: sendError(error) }),
    );
  });
}
