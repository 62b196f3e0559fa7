import type { QueryInput, Requirements } from '../../extract/query/query.js';
import type { Subgraph } from '../bin/subgraph.js';
import type { Row } from '../results/cell.js';
import type { Params, Widened } from './params.js';

export interface Context<P = Params> {
  readonly params: Readonly<P>;
  /** In [0, 1). Seeded by the run's seed and the subgraph's id, so it does not depend on how work is divided. */
  random(): number;
}

/** A row, several rows, or nothing. */
export type Output = Row | Iterable<Row> | undefined | null | void;

export interface ProgramSpec<P = Params> {
  description?: string;
  /** Defaults for the query. A query file and the short flags override them. */
  query?: QueryInput;
  /** What the program cannot do without. These are defaults for the query too. */
  requires?: Requirements;
  /** Defaults, which give the types too. */
  params?: P;
  /** The columns after `id`. Optional: it fixes their order, and gives a header even when there are no rows. */
  columns?: readonly string[];
  /** Throws an InputError if the parameters make no sense. Called once, before any work. */
  check?(params: Widened<P>): void;
  run(g: Subgraph, context: Context<Widened<P>>): Output | Promise<Output>;
}

export interface Program<P = Params> extends ProgramSpec<P> {
  kind: 'subgraph';
}

/** Defines a program that is run on each subgraph. It must be its file's default export. */
export function defineProgram<P extends Params = Record<never, never>>(spec: ProgramSpec<P>): Program<P> {
  return { ...spec, kind: 'subgraph' };
}
