/*
 * The processes that answer questions, one question each at a time. They are processes because a program that loops or
 * crashes can be stopped in no other way that leaves the service whole. One that is lost is replaced, and so is one
 * that says that it is spent, between two questions.
 *
 * The served query's features for given rows are read from tables that are large, slow to load and updated with each
 * version. So only a third of the processes hold them. Once rows are given, those leave other questions to the rest.
 */
import { RunError, messageOf, receiveError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import type { Task } from '../../lib/base/task.js';
import { Child } from '../../lib/threads/child.js';
import { type Request, companyOf, jointRequest } from './joint-request.js';
import type { Notice, Order, Question, Reply, Setup } from './messages.js';
import type { Limits } from './serve-options.js';
import { type Answer, clientGone, takeAnswer } from './traffic.js';

/** The pause before a process that could not start is tried again. */
const RETRY_MS = 1000;
/** The share of the processes that hold the tables. */
const TABLES_SHARE = 1 / 3;

interface Answerer {
  child: Child<Order, Reply | Notice>;
  request?: Request;
  isReady: boolean;
  hasTables: boolean;
  isSpent?: boolean;
  /** Why it cannot follow the graph. */
  fault?: string;
}

export class AnswerPool {
  /** The newest version of a store that an answer has had, or that a change has made. */
  version = 0;
  /** How many processes were replaced. */
  lost = 0;
  private readonly all = new Set<Answerer>();
  private readonly idle: Answerer[] = [];
  private queue: Request[] = [];
  private readonly unanswered = new Set<Promise<unknown>>();
  private readonly ending = new Set<Promise<void>>();
  private hasGiven = false;
  private state: 'open' | 'closing' | 'closed' = 'open';

  constructor(
    private readonly setup: Setup,
    private readonly limits: Limits,
    private readonly task: Task,
  ) {}

  get waiting(): number {
    return this.queue.length;
  }

  get isReady(): boolean {
    return this.state === 'open' && [...this.all].some((answerer) => answerer.isReady);
  }

  /** Why a process cannot follow the graph, if one cannot. */
  get fault(): string | undefined {
    return [...this.all].find(({ fault }) => fault)?.fault;
  }

  async start(count: number): Promise<void> {
    await Promise.all(Array.from({ length: count }, (_, i) => this.add(this.hasTables && i < TABLES_SHARE * count)));
  }

  async ask(question: Question, isAbandoned: () => boolean): Promise<Answer> {
    const { maxWaiting } = this.limits;
    if (this.state !== 'open') throw new RunError('The service is stopping.', { code: 'stopping' });
    const readsTables =
      this.hasTables &&
      question.kind === 'run' &&
      'given' in question.options &&
      question.programs.includes('features');
    this.hasGiven ||= readsTables;
    const answerer = this.choose(readsTables);
    if (!answerer && this.queue.length >= maxWaiting)
      throw new RunError(`The service is busy, and no more than ${maxWaiting} requests may wait. Try again shortly.`, {
        code: 'busy',
      });
    const answer = new Promise<Answer>((resolve, reject) => {
      const request: Request = { question, isAbandoned, resolve, reject, readsTables };
      if (answerer) this.give(answerer, request);
      else this.queue.push(this.timed(request));
    });
    this.unanswered.add(answer);
    try {
      return await answer;
    } finally {
      this.unanswered.delete(answer);
    }
  }

  /** Takes no more questions, answers those that it has, and ends the processes. */
  async close(): Promise<void> {
    this.state = 'closing';
    await Promise.allSettled(this.unanswered);
    this.state = 'closed';
    await Promise.all([...this.ending, ...[...this.all].map(({ child, isReady }) => end(child, isReady))]);
  }

  /** Settles once the new process is ready, or has failed to open the graph or the programs. */
  private add(hasTables: boolean): Promise<Answer> {
    const child = new Child<Order, Reply | Notice>('execute/serve/answerer.entry.js', {
      onMessage: (message) =>
        'body' in message || 'error' in message ? this.receive(answerer, message) : this.heed(answerer, message),
    });
    const answerer: Answerer = { child, isReady: false, hasTables };
    this.all.add(answerer);
    void child.ended.then((cause) =>
      this.lose(answerer, `The process that had the request ended (${cause}).`, 'crashed'),
    );
    child.send({ setup: { ...this.setup, loadsTables: hasTables } });
    return new Promise((resolve, reject) => (answerer.request = { resolve, reject }));
  }

  /** An idle process. The one that worked last is the warmest. */
  private choose(readsTables: boolean): Answerer | undefined {
    const able = this.idle.filter((answerer) => this.mayTake(answerer, readsTables));
    return able.findLast(({ hasTables }) => hasTables === readsTables) ?? able.at(-1);
  }

  private get hasTables(): boolean {
    return this.setup.query?.hasFeatures === true;
  }

  /** A process takes the other kind's questions while none of that kind is running. */
  private mayTake({ hasTables }: Answerer, readsTables = false): boolean {
    if (hasTables === readsTables || (hasTables && !this.hasGiven)) return true;
    return ![...this.all].some((other) => other.isReady && other.hasTables === readsTables);
  }

  private offerWaiting(): void {
    for (const answerer of this.idle.toReversed()) if (this.queue.length > 0) this.takeWaiting(answerer);
  }

  /** Limits the time that a request waits. */
  private timed(request: Request): Request {
    const { timeout } = this.limits;
    request.timer = setTimeout(() => {
      this.queue.splice(this.queue.indexOf(request), 1);
      request.reject(
        new RunError(`The request waited ${timeout} s for its turn. Try again shortly.`, { code: 'time-limit' }),
      );
    }, 1000 * timeout);
    return request;
  }

  private takeWaiting(answerer: Answerer): void {
    const gone = this.queue.filter((request) => request.isAbandoned?.());
    const fitting = this.queue.filter(
      (request) => !gone.includes(request) && this.mayTake(answerer, request.readsTables),
    );
    const taken = fitting.length > 0 ? companyOf(fitting) : [];
    const leaving = new Set([...gone, ...taken]);
    this.queue = this.queue.filter((request) => !leaving.has(request));
    for (const { timer } of leaving) clearTimeout(timer);
    for (const request of gone) request.reject(clientGone());
    if (taken.length > 0)
      this.give(
        answerer,
        jointRequest(taken, (request) => this.queue.unshift(this.timed(request))),
      );
  }

  private give(answerer: Answerer, request: Request): void {
    const { timeout } = this.limits;
    this.idle.splice(this.idle.indexOf(answerer), 1);
    answerer.request = request;
    answerer.child.send({ question: request.question!, seen: this.version });
    request.timer = setTimeout(() => {
      this.lose(
        answerer,
        `The request took more than ${timeout} s. Ask for less, or start the service with a higher ${flagOf('timeout')}.`,
        'time-limit',
      );
    }, 1000 * timeout);
  }

  private receive(answerer: Answerer, reply: Reply): void {
    const { request } = answerer;
    if (!request) return;
    answerer.request = undefined;
    clearTimeout(request.timer);
    if ('error' in reply) {
      request.reject(receiveError(reply.error));
      if (!answerer.isReady) return void answerer.child.stop();
    } else {
      this.version = Math.max(this.version, reply.version ?? 0);
      try {
        request.resolve(takeAnswer(reply.body));
      } catch (error) {
        request.reject(error);
      }
    }
    if (answerer.isSpent) return this.replace(answerer, true);
    answerer.isReady = true;
    this.idle.push(answerer);
    this.offerWaiting();
  }

  private heed(answerer: Answerer, notice: Notice): void {
    if ('warning' in notice) return this.task.warn(notice.warning);
    if ('fault' in notice) {
      const before = this.fault;
      answerer.fault = notice.fault ?? undefined;
      if (this.fault && !before) this.task.warn(`The service cannot follow the graph: ${this.fault}`);
      if (before && !this.fault) this.task.note('The service follows the graph again.');
    } else if (!answerer.isSpent) {
      this.task.note(`A process is being replaced: ${notice.spent}`);
      answerer.isSpent = true;
      if (!answerer.request) this.replace(answerer, true);
    }
  }

  private lose(answerer: Answerer, text: string, code: string): void {
    const { request } = answerer;
    answerer.request = undefined;
    clearTimeout(request?.timer);
    request?.reject(new RunError(text, { code }));
    this.replace(answerer, false);
  }

  /** The next process starts once this one is gone, since memory is planned for so many and no more. */
  private replace(answerer: Answerer, isSound: boolean): void {
    if (!this.all.delete(answerer) || this.state === 'closed') return;
    if (this.idle.includes(answerer)) this.idle.splice(this.idle.indexOf(answerer), 1);
    this.lost++;
    this.offerWaiting();
    const start = (): void => {
      if (this.state === 'closed') return;
      this.add(answerer.hasTables).catch(
        (error) => this.state === 'open' && this.task.note(`A process could not start: ${messageOf(error)}`),
      );
    };
    const ending = end(answerer.child, isSound).then(() => {
      this.ending.delete(ending);
      setTimeout(start, answerer.isReady ? 0 : RETRY_MS).unref();
    });
    this.ending.add(ending);
  }
}

/** A sound process is asked to end, so that it can tidy up. */
async function end(child: Answerer['child'], isSound: boolean): Promise<void> {
  if (!isSound) return child.stop();
  child.disconnect();
  const killer = setTimeout(() => child.stop(), 3000);
  await child.ended.finally(() => clearTimeout(killer));
}
