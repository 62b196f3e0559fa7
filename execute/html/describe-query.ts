// How a query reads on a page.
import type { Query } from '../../extract/query/loaded-query.js';
import { formatCount } from '../../lib/base/sizes.js';
import { displayCell, shorten } from './display.js';

/** The parts of a query that shape a subgraph, as short phrases. */
export function describeQuery(query: Query): string[] {
  const { shape } = query;
  return [
    query.for && `for ${query.for.name}`,
    shape.kind !== 'groups' &&
      (shape.follow
        ? `follow ${shape.follow.join(', ')}`
        : formatCount(shape.hops, 'hop') + (shape.direction === 'both' ? '' : ` ${shape.direction}`)),
    shape.kind === 'pairs' && !shape.follow && shape.combine,
    ...describeFilters(query),
    shape.fanout !== undefined && `fanout ${shape.fanout}`,
    shape.dropPairEdge && "without the pair's edge",
  ].filter((phrase) => typeof phrase === 'string');
}

export function describeFilters(query: Query): string[] {
  const { description, before, lookback, time } = query;
  return [
    ...['vertices', 'edges'].flatMap((part) => (description[part] ? `${part}: ${String(description[part])}` : [])),
    before &&
      `${time?.name} before ${'name' in before ? before.name : displayCell(before.type === 'date' ? new Date(before.value) : before.value)}`,
    lookback && `lookback ${lookback.text}`,
    query.gap && `gap ${query.gap.text}`,
  ].filter((phrase) => typeof phrase === 'string');
}

/** What a query has a subgraph for. */
export function describeStart({ start }: Query): string {
  switch (start.kind) {
    case 'all':
      return 'every vertex';
    case 'predicate':
      return `the vertices where ${start.predicate.text}`;
    case 'sample':
      return `a sample of ${formatCount(start.size, 'vertex', 'vertices')}`;
    case 'groups':
      return `the groups of ${start.attribute}`;
    case 'ids':
      return start.width === 2
        ? formatCount(start.ids.texts.length / 2, 'listed pair')
        : `the roots ${shorten(start.ids.texts.slice(0, 100).join(', '))}`;
    case 'file':
      return `the ${start.width === 2 ? 'pairs' : 'roots'} in ${start.path}`;
    case 'drawnPairs':
      if (start.holdout) return `every edge and as many other pairs, with ${start.holdout} of them held out`;
      return `a sample of ${formatCount(start.joined, 'joined pair')} and ${formatCount(start.negatives, 'other')}`;
    case 'events':
      return start.predicate ? `the edge rows where ${start.predicate.text}` : 'every edge row';
  }
}
