/* `follow`: paths in place of `hops`, `direction` and `fanout`. */
import { formatCount } from '../../lib/base/sizes.js';
import type { Growth } from '../walk/steps.js';
import type { Layer } from './check-query.js';
import { parsePath } from './expression/parse-feature.js';
import { conflictAt } from './expression/place.js';
import type { Draft } from './loaded-query.js';
import { ENDLESS, PathReach } from './path-reach.js';
import type { QueryKind } from './query.js';

const REPLACED = ['hops', 'direction', 'fanout', 'combine'] as const;

/** The keys of earlier layers that this one takes the place of, besides those that it has itself. */
export function replacedBy({ follow, hops }: Layer): readonly ('follow' | (typeof REPLACED)[number])[] {
  return follow ? REPLACED : hops === undefined ? [] : ['follow'];
}

export function followedGrowth({ items, places }: NonNullable<Layer['follow']>, kind: QueryKind): Growth {
  const reach = new PathReach();
  const hops = items.map((text, i) => reach.ofPath(parsePath(text, places[i]).tree, kind === 'pairs').passes);
  return { hops: hops.reduce((a, b) => Math.max(a, b)), direction: 'both', fanout: undefined, follow: items };
}

/** Refuses the keys and the programs that cannot go with it. */
export function checkFollowed(query: Draft): void {
  const { follow, shape, stated, program } = query;
  if (!follow) return;
  const refuse = (message: string): Error => conflictAt(stated.follow ?? follow.places[0], message);
  const other = REPLACED.find((key) => stated[key]);
  if (other) {
    const remedy = other === 'fanout' ? 'Narrow a step with such as [sample 10] or [last 10].' : 'Leave one out.';
    throw conflictAt(stated[other]!, `follow takes the place of ${other}. ${remedy}`);
  }
  if (shape.kind === 'groups') throw refuse('a group holds only its members, and follows no paths. Leave follow out.');
  if (!program || program.wholeGraph) return;
  const { name, rounds, requires: { hops = Infinity, direction = 'both' } = {} } = program;
  if (shape.eachEnd)
    throw refuse(`${name} runs on each end of a pair alone, but paths start from the pair. Leave follow out.`);
  if (shape.shortestPaths) throw refuse(`${name} searches every neighbor for the shortest paths. Leave follow out.`);
  if (rounds && query.for)
    throw refuse(`${name} has rounds, in which other types than ${query.for.name} are roots too. Leave follow out.`);
  if (direction !== 'both') throw refuse(`${name} needs direction: ${direction}. Leave follow out.`);
  if (shape.hops <= hops) return;
  const reach = shape.hops === ENDLESS ? 'any number of hops' : formatCount(shape.hops, 'hop');
  throw refuse(`${name} needs hops: ${hops}, but these paths can go ${reach}. Shorten them, or leave follow out.`);
}
