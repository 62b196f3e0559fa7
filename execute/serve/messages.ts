/* What the service and its answering processes say to each other. All of it is plain JSON. */
import type { SentError } from '../../lib/base/errors.js';
import type { GraphRef } from '../../lib/graph/graph.js';
import type { Answers, Asked } from '../html/browser/answers.js';
import type { RunOptions } from '../job/job.js';
import type { NearOptions, PathOptions } from '../search/search-options.js';
import type { BaseQuery } from './base-query.js';

export interface Setup {
  /** A store, which each process opens and follows, or a graph that the service has read. */
  graph: string | GraphRef;
  /** The paths of the programs that were named at the start, by their names. */
  programs: [name: string, path: string][];
  query?: BaseQuery;
  /** Whether the process loads what the query's features read before its first question. */
  loadsTables?: boolean;
  /** For each process. */
  memory: number;
  maxRows: number;
}

export type Question =
  | { kind: 'run'; programs: string[]; options: RunOptions }
  /** The features of several lists of given rows. The answer has a line for each. */
  | { kind: 'joint'; lists: object[][] }
  | { kind: 'near'; id: string; options: NearOptions }
  | { kind: 'path'; from: string; to: string; options: PathOptions }
  | { kind: 'page'; part: keyof Answers; asked: Asked }
  | { kind: 'find'; text: string }
  | { kind: 'info' };

/** `seen` is the newest version that any answer has had, so that none goes back in time. */
export type Order = { setup: Setup } | { question: Question; seen: number };

/** An answer's JSON. A long one is in a scratch file, which its receiver removes. */
export type Body = { text: string } | { path: string; bytes: number };

/** The answer to a setup has an empty body. */
export type Reply = { body: Body; version?: number } | { error: SentError };

/** What a process says unasked. */
export type Notice =
  /** Why it should be replaced once it has no request. */
  | { spent: string }
  /** Why it cannot follow the graph, or null once it can again. */
  | { fault: string | null }
  | { warning: string };
