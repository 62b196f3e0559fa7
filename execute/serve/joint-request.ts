/*
 * Requests for the features of given rows that have waited together are answered by one job, which costs little more than
 * one of them alone. Given rows do not see each other, so each gets the answer that it would have had.
 */
import { closeSync } from 'node:fs';
import type { Question } from './messages.js';
import type { Answer } from './traffic.js';

const MOST_ROWS = 64;

export interface Request {
  question?: Question;
  /** Whether its client has gone. */
  isAbandoned?(): boolean;
  resolve(answer: Answer): void;
  reject(error: unknown): void;
  timer?: NodeJS.Timeout;
  readsTables?: boolean;
  /** It was part of a joint request that failed. */
  goesAlone?: boolean;
}

/** The first of `waiting`, and those of the others that can go with it. */
export function companyOf([first, ...others]: Request[]): Request[] {
  let count = rowsOf(first)?.length ?? Infinity;
  return [first, ...others.filter((request) => rowsOf(request) && (count += rowsOf(request)!.length) <= MOST_ROWS)];
}

/** An error or a warning belongs to one of them, so then they are all given to `askAgain`. */
export function jointRequest(members: Request[], askAgain: (request: Request) => void): Request {
  if (members.length === 1) return members[0];
  const lists = members.map((member) => rowsOf(member)!);
  const reject = (): void => {
    for (const member of members.toReversed()) askAgain({ ...member, goesAlone: true });
  };
  return {
    question: { kind: 'joint', lists },
    reject,
    resolve(answer) {
      if ('text' in answer) return answer.text.split('\n').forEach((text, i) => members[i].resolve({ text }));
      closeSync(answer.descriptor);
      reject();
    },
  };
}

/** Undefined if the request asks for anything else. */
function rowsOf({ question, readsTables, goesAlone }: Request): object[] | undefined {
  if (!readsTables || goesAlone || question?.kind !== 'run' || question.programs.length > 1) return undefined;
  const { given, ...others } = question.options;
  return Array.isArray(given) && Object.keys(others).length === 0 ? given : undefined;
}
