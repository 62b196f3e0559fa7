/* A job without subgraphs reads only some keys of a query. It lists those, so that a key added later is never ignored. */
import { conflictAt } from './expression/place.js';
import type { Part, Query } from './loaded-query.js';

/** The keys that say which vertices and edge rows there are. Every job reads them. */
const FILTERS: readonly Part[] = ['vertices', 'edges', 'before', 'lookback', 'gap', 'time'];

/** A query file often serves several commands, and these keys have always been let through. They get a warning. */
const TOLERATED: readonly Part[] = [
  'start',
  'hops',
  'direction',
  'keep',
  'fanout',
  'combine',
  'time',
  'carry',
  'missing',
  'dropPairEdge',
];

/** Refuses, or warns of, each key that the user wrote and that the job `name` does not read. */
export function checkUnreadKeys(
  query: Query,
  name: string,
  reads: readonly Part[],
  warn: (text: string) => void,
): void {
  for (const part of Object.keys(query.stated) as Part[]) {
    const isRead = part === 'time' ? query.time !== undefined : FILTERS.includes(part) || reads.includes(part);
    if (isRead) continue;
    const [place, key] = [query.stated[part]!, part === 'start' ? 'the choice of roots' : part];
    if (!TOLERATED.includes(part)) throw conflictAt(place, `${name} cannot apply ${key}. Leave it out.`);
    warn(`${place()}: ${key} has no effect on ${name}.`);
  }
}
