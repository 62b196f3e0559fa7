import type { QueryInput, QueryKind, Requirements } from '../../extract/query/query.js';
import type { Value } from '../../lib/columns/column.js';
import type { Subgraph } from './subgraph.js';
import type { DeclaredType, Row } from '../results/cell.js';
import type { Params, Widened } from './params.js';

export interface Context<P = Params, S = unknown> {
  readonly params: Readonly<P>;
  /** What the program's `setup` returned. */
  readonly setup: S;
  /** The subgraph's values of the query's `carry` columns, and its cutoff as `before`. */
  readonly carried: Readonly<Record<string, Value | undefined>>;
  /** Which of the program's `rounds` this is, from 0. */
  readonly round: number;
  /** In [0, 1). Seeded by the run's seed and the subgraph's id, so it does not depend on how work is divided. */
  random(): number;
}

/** A method of the context that `run` is given. It starts the subgraph's `random()` stream again. */
export const RESTART_RANDOM = Symbol.for('vicinity.restartRandom');

/** A row, several rows, or nothing. */
export type Output<R = Row> = R | Iterable<R> | undefined | null | void;

/** A row of `run` as `finish` gets it. It has `id`, or `source` and `target` if the query has pairs. */
export type Labeled<R> = R & { id?: string; source?: string; target?: string };

/** Every row of a run, in order. Each loop over them reads them from disk again, so they need not fit in memory. */
export interface Rows<R = Row> extends Iterable<R> {
  readonly count: number;
  /** The total of a column, leaving out empty cells. Whole numbers add up exactly, to a bigint past 2^53. */
  sum(column: keyof R & string): number | bigint;
  /** The `k` rows with the greatest value, greatest first, ties in row order. Rows without a value are left out. */
  top(k: number, by: (keyof R & string) | ((row: R) => number | bigint | undefined)): R[];
}

export type FinishOutput = Output | Promise<Output> | AsyncIterable<Row>;

export interface FinishContext<P = Params> {
  readonly params: Readonly<P>;
  /** Tells the user something, on stderr or through `onNote`. */
  note(text: string): void;
}

/** A value, or a function that works it out from the parameters. */
type ByParams<T, P> = T | ((params: Widened<P>) => T);

/** The same for what depends on the kind of query too: roots, pairs (which events are) or groups. */
type ByQuery<T, P> = T | ((params: Widened<P>, query: { kind: QueryKind }) => T);

export interface ProgramSpec<P = Params, S = unknown, R = Row, F = FinishOutput> {
  description?: string;
  /** Defaults for the query. A query file and the short flags override them. */
  query?: ByParams<QueryInput, P>;
  /** What the program cannot do without. These are defaults for the query too. */
  requires?: ByParams<Requirements, P>;
  /** Defaults, which give the types too. */
  params?: P;
  /** The output's columns after `id`. Optional: it fixes their order, and gives a header even when there are no rows. */
  columns?: ByQuery<readonly string[], P>;
  /** The columns' types in Parquet and Arrow, for when the values do not show them, as in a run with no rows. */
  types?: ByQuery<Readonly<Record<string, DeclaredType>>, P>;
  /** Run this many times on each root, with the rows of the round before in `g.previous`. The last round's are the result. */
  rounds?: ByParams<number | undefined, P>;
  /** With `neighbors`, the rounds before the last also run on the vertices whose rows the roots need. Default: roots. */
  earlierRounds?: 'roots' | 'neighbors';
  /** For a program that reads all of each subgraph: about its time for each vertex. A run that would be long says so first. */
  secondsPerVertex?: (query: { hasCutoffs: boolean }) => number;
  /** Throws an InputError if the parameters make no sense. Called once, before any work. */
  check?(params: Widened<P>): void;
  /** Work that all subgraphs share. Each thread does it once, when `run` first reads `context.setup`. */
  setup?(params: Widened<P>): S;
  run(g: Subgraph, context: Context<Widened<P>, S>): Output<R> | Promise<Output<R>>;
  /** A step over all of `run`'s rows. What it returns or yields is the output in their place, with no id added. */
  finish?(rows: Rows<Labeled<R>>, context: FinishContext<Widened<P>>): F;
}

export interface Program<P = Params, S = unknown, R = Row, F = FinishOutput> extends ProgramSpec<P, S, R, F> {
  kind: 'subgraph';
}

/** Defines a program that is run on each subgraph. It must be its file's default export. */
export function defineProgram<
  P extends Params = Record<never, never>,
  S = undefined,
  R extends Row = Row,
  F extends FinishOutput = FinishOutput,
>(spec: ProgramSpec<P, S, R, F>): Program<P, S, R, F> {
  return { ...spec, kind: 'subgraph' };
}
