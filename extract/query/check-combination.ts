/* What is refused in a query whose keys are each sound: keys that do not go together, or do not suit the program. */
import { InputError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { codedErrorAt, conflictAt, errorAt } from './expression/place.js';
import { isDegree } from './expression/tree.js';
import { checkFollowed } from './follow.js';
import type { Draft, Part, Query, QueryUser } from './loaded-query.js';

const KINDS = { roots: 'roots', pairs: 'pairs, such as "pairs: pairs.csv"', groups: 'groups, such as "groupBy: tag"' };
const FLAGS = {
  roots: flagOf('roots'),
  pairs: `${flagOf('pairs')} FILE or ${flagOf('events')} all`,
  groups: `${flagOf('groupBy')} NAME`,
};

export function checkCombination(query: Draft): void {
  const { start, before, lookback, carry, vertices, program } = query;
  checkFollowed(query);
  if (program) checkRequirements(query, program);
  if (start.kind === 'events' && before) {
    const remedy = `Leave it out. To take only earlier events, write such as ${flagOf('events')} "time < '2024-01-31'".`;
    throw conflictAt(before.place, `an event's own time is its cutoff, so before cannot go with events. ${remedy}`, [
      { before: undefined },
    ]);
  }
  if (query.for && query.shape.kind !== 'roots') {
    const given = start.kind === 'events' ? 'events' : query.shape.kind;
    throw conflictAt(query.for.place, `for chooses roots, but the query has ${given}. Leave one out.`);
  }
  if (query.given && (query.negatives || (!query.for && start.kind !== 'events'))) {
    const message = query.negatives
      ? 'negatives are drawn for stored events, so they cannot go with given. Set negatives to 0.'
      : 'given takes events, or rows of a table. Say which with "events: all", or with "for" and the table.';
    throw conflictAt(query.stated.given!, message);
  }
  // Whether `for` gives cutoffs depends on the graph.
  for (const [key, length] of [
    ['lookback', lookback],
    ['gap', query.gap],
  ] as const) {
    if (!length || before || start.kind === 'events' || query.for) continue;
    throw conflictAt(
      length.place,
      `${key} counts back from a cutoff. Give one with ${flagOf('before')}, or use ${flagOf('events')}.`,
    );
  }
  if (before && 'name' in before && (start.kind === 'groups' || start.kind === 'drawnPairs')) {
    const subject = start.kind === 'groups' ? 'a group' : 'a sampled pair';
    throw conflictAt(before.place, `${subject} has no cutoff of its own. Give before one time, such as 2024-01-31.`);
  }
  if (carry?.texts.length && start.kind === 'groups') {
    throw conflictAt(carry.placeOf(0), 'a group has no root whose values it could carry. Leave carry out.');
  }
  for (const key of ['negatives', 'negativesFrom'] as const) {
    if (query[key] === undefined || (start.kind === 'events' && query.negatives !== undefined)) continue;
    const remedy =
      start.kind === 'events'
        ? 'negatives. Add such as "negatives: 1".'
        : 'events. For pairs, write such as "pairs: {sample: 100, negatives: 100}".';
    throw conflictAt(query.stated[key] ?? start.place, `${key} goes with ${remedy}`);
  }
  if (before || start.kind === 'events') refuseDegree(vertices);
  const degree = vertices?.names.find(isDegree);
  if (degree && start.kind === 'drawnPairs' && start.holdout) {
    const message =
      'degree counts the edges that are held out, so this filter would give them away. Filter by an attribute.';
    throw conflictAt(() => vertices!.place(degree.at), message);
  }
}

/** For a query with cutoffs. */
export function refuseDegree(vertices: Query['vertices']): void {
  const degree = vertices?.names.find(isDegree);
  if (!degree) return;
  const message =
    'degree counts the edges of all times, so this filter would let later rows change earlier results. ' +
    'Filter by an attribute, or read g.graphDegree(v) in the program, which is as of the cutoff.';
  throw codedErrorAt(() => vertices!.place(degree.at), message, { code: 'time-leak' });
}

function checkRequirements(query: Draft, { name, requires = {}, wholeGraph }: QueryUser): void {
  const { shape, stated, start, before, missing } = query;
  const refuse = (part: Part, message: string): Error => {
    const place = stated[part];
    return place ? errorAt(place, message) : new InputError(message);
  };
  // A group is reached by no hops, so a program that counts on hops takes groups only if it says so.
  const kinds = [
    requires.kind ?? (requires.hops || requires.leastHops ? (['roots', 'pairs'] as const) : shape.kind),
  ].flat();
  if (!kinds.includes(shape.kind) && !shape.eachEnd) {
    const wanted = kinds.map((kind) => KINDS[kind]).join(' or of ');
    const given = start.kind === 'events' ? 'events' : shape.kind;
    const remedy = stated.start
      ? 'Change the query or the program.'
      : `Pass ${FLAGS[kinds[0]]}, or write that in a file and pass ${flagOf('query')} FILE.`;
    throw refuse('start', `${name} needs a query of ${wanted}, not of ${given}. ${remedy}`);
  }
  if (wholeGraph && before && 'name' in before) {
    throw refuse(
      'before',
      `${name} runs on one whole graph, so it takes one cutoff, such as ${flagOf('before')} 2024-01-31.`,
    );
  }
  if (wholeGraph && missing === 'isolated') {
    throw refuse(
      'missing',
      `${name} runs on the graph's own vertices, so it cannot add others. Use ${flagOf('missing')} skip.`,
    );
  }
  if (shape.kind === 'groups' || shape.follow) return;
  if (shape.combine !== 'union' && (shape.eachEnd || shape.shortestPaths)) {
    throw refuse(
      'combine',
      `${name} looks at all that is around each end, so it cannot take an intersection. Leave combine out.`,
    );
  }
  if (shape.fanout !== undefined && shape.shortestPaths) {
    throw refuse('fanout', `${name} searches every neighbor for the shortest paths. Leave fanout out.`);
  }
  if (shape.hops < (requires.leastHops ?? 0)) {
    throw refuse('hops', `${name} needs hops: ${requires.leastHops} or more, not ${shape.hops}. Leave hops out.`);
  }
  for (const part of ['hops', 'direction'] as const) {
    if (requires[part] === undefined || requires[part] === shape[part]) continue;
    throw refuse(part, `${name} needs ${part}: ${requires[part]}, not ${shape[part]}. Leave ${part} out.`);
  }
}
