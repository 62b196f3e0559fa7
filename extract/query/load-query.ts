import type { QueryInput, QueryOptions, Requirements, Shape } from './query.js';

/** The program's defaults, the user's query and the short forms, merged and checked. */
export interface Query {
  shape: Shape;
  input: QueryInput;
  /** The attributes that the query or the program can touch, or undefined for all. */
  attributes?: string[];
}

/** What a query is checked against. */
export interface QueryUser {
  name: string;
  query?: QueryInput;
  requires?: Requirements;
}

export async function loadQuery(options: QueryOptions, program?: QueryUser): Promise<Query> {
  const input = { ...program?.query, ...(typeof options.query === 'object' ? options.query : {}) };
  if (options.root) input.roots = [options.root].flat();
  const hops = options.hops ?? input.hops ?? program?.requires?.hops ?? 1;
  const direction = input.direction ?? program?.requires?.direction ?? 'both';
  return {
    input,
    shape: { kind: 'roots', hops, direction, fanout: input.fanout, combine: 'union', seed: options.seed ?? 1 },
  };
}
