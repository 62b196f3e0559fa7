/* The query of `--query`, which requests start from. It is read once, so that every process has the same. */
import { type Layer, checkQuery } from '../../extract/query/check-query.js';
import { placeNamed } from '../../extract/query/expression/place.js';
import type { QueryInput, QueryOptions } from '../../extract/query/query.js';

type Written = { file: string; text: string } | { keys: QueryInput };
export type BaseQuery = Written & { hasFeatures: boolean };

export async function readBaseQuery(query: QueryOptions['query']): Promise<BaseQuery | undefined> {
  if (query === undefined) return undefined;
  const base =
    typeof query === 'string'
      ? { file: query, text: await (await import('../../extract/query/query-file.js')).readQueryText(query) }
      : { keys: query };
  return { ...base, hasFeatures: (await layerOf(base)).features !== undefined };
}

export async function layerOf(base: Written): Promise<Layer> {
  if ('text' in base) return (await import('../../extract/query/query-file.js')).parseQueryFile(base.file, base.text);
  return checkQuery(base.keys, {
    placeOf: (path) => placeNamed(['query', ...path].join('.')),
    resolve: (path) => path,
  });
}

/** The part of a query that says which graph a search sees. A cutoff for each subgraph means nothing to a search. */
export function filtersOf({ origin, vertices, edges, hops, direction, time, before, lookback, gap }: Layer): Layer {
  const cutoff = before && 'value' in before ? { time, before, lookback, gap } : {};
  return { origin, vertices, edges, hops, direction, ...cutoff };
}
