import { InputError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { TYPE_ATTRIBUTE } from '../../lib/graph/ontology.js';
import type { FileOptions } from '../../lib/read/builder/file-options.js';
import { SETTINGS } from '../../lib/options/query-keys.js';
import { checkCombination } from './check-combination.js';
import { type Layer, type Start, checkQuery } from './check-query.js';
import { runsOnEnds } from './ends.js';
import { type Place, codedErrorAt, conflictAt, placeNamed } from './expression/place.js';
import type { Origin } from './field.js';
import { followedGrowth, replacedBy } from './follow.js';
import { hashIdFile } from './hash-id-file.js';
import { withParsedText } from './inline-options.js';
import { optionLayer, seedOption } from './query-options.js';
import { pathAttributes } from './select-paths.js';
import type { QueryKind, QueryOptions, Requirements, Shape } from './query.js';
import { soleCutoff, withTimeWindow } from './time-window.js';
import type { Draft, Query, QueryUser } from './loaded-query.js';

const PARTS = ['start', ...SETTINGS] as const;
/** The key of an option that holds a query which has been checked already. No caller of the library can name it. */
export const BASE_QUERY = Symbol('base query');

/**
 * Options override the query, which overrides any base query and then the program's defaults.
 * Refuses a query that the program cannot answer, and with `files: false` one that names a file, before opening it.
 */
export async function loadQuery(
  options: QueryOptions & FileOptions & { [BASE_QUERY]?: Layer },
  program?: QueryUser,
  { files = true } = {},
): Promise<Query> {
  if (!files && typeof options.query === 'string') throw namesFile(placeNamed('query'));
  const merged: Partial<Layer> = checkQuery(program?.query ?? {}, objectOrigin(`The query of ${program?.name}, at `));
  const stated: Query['stated'] = {};
  for (const layer of [
    options[BASE_QUERY] ?? [],
    await userLayer(options.query),
    optionLayer(await withParsedText(options, files)),
  ].flat()) {
    for (const part of replacedBy(layer)) {
      merged[part] = undefined;
      delete stated[part];
    }
    for (const part of PARTS.filter((each) => layer[each] !== undefined)) {
      Object.assign(merged, { [part]: layer[part] });
      stated[part] = part === 'start' ? layer.start!.place : layer.origin.placeOf([part]);
    }
  }

  const { vertices, keep, before, lookback, gap, carry, missing, negatives, negativesFrom } = merged;
  const start: Start = merged.start ?? { kind: 'all', place: placeNamed('roots') };
  if (!files && start.kind === 'file' && stated.start) throw namesFile(start.place);
  const requires = program?.requires ?? {};
  // A pair to train on must not see its own edge, as a test pair cannot.
  if (start.kind === 'drawnPairs' && start.holdout) {
    if (merged.dropPairEdge === false && stated.dropPairEdge)
      throw conflictAt(stated.dropPairEdge, 'holdout always drops the edge of a pair. Leave dropPairEdge out.');
    merged.dropPairEdge = true;
  }
  const shape = shapeOf(kindOf(start), merged, requires, options);
  if (!program?.wholeGraph && runsOnEnds(shape.kind, requires)) shape.eachEnd = true;
  const timed = before ?? (start.kind === 'events' ? start : requires.time && { place: () => program!.name });
  const time = timed ? (merged.time ?? { name: 'time', place: timed.place }) : undefined;
  const edges =
    before && 'value' in before
      ? withTimeWindow(merged.edges, time!, { ...before, value: soleCutoff(merged)! }, lookback)
      : merged.edges;
  const parts = { shape, start, vertices, edges, keep, time, before, lookback, carry, missing, stated, program };
  const query = {
    ...parts,
    for: merged.for,
    follow: merged.follow,
    gap,
    ownEdges: merged.edges,
    dropPairEdge: merged.dropPairEdge,
    negatives,
    negativesFrom,
    timeName: merged.time,
    given: merged.given,
    features: !program || requires.features ? merged.features : undefined,
    fileOptions: options,
  };
  checkCombination(query);
  if (requires.features && !query.features) {
    throw new InputError(
      `${program!.name} needs a query with features, such as "features: {spent: sum(out.amount)}". Write that in a file, and pass ${flagOf('query')} FILE.`,
      { code: 'no-features' },
    );
  }

  const description = {
    ...shape,
    start: merged.given && start.kind === 'file' ? 'given' : await describe(start),
    vertices: vertices?.text,
    edges: merged.edges?.text,
    keep: keep?.texts,
    // Paths order rows by time even where nothing cuts by it.
    time: (time ?? (query.features || query.follow || requires.measures ? merged.time : undefined))?.name,
    before,
    lookback: lookback?.length,
    for: merged.for?.name,
    gap: gap?.length,
    carry: carry?.texts,
    features: query.features?.items,
    given: merged.given?.map(({ value }) =>
      Object.entries(value as object).map(([name, cell]) => [name, typeof cell === 'bigint' ? `${cell}` : cell]),
    ),
    missing,
    negatives,
    negativesFrom,
    // The same file gives other cutoffs and carried values when it is read in another way.
    reading:
      start.kind === 'file' && (before || carry) ? [options.types, options.dateOrder, options.decimal] : undefined,
  };
  return { ...query, ...attributesOf(query), description: JSON.parse(JSON.stringify(description)) };
}

function shapeOf(kind: QueryKind, merged: Partial<Layer>, requires: Requirements, options: QueryOptions): Shape {
  return {
    kind,
    hops: kind === 'groups' ? 0 : (merged.hops ?? requires.hops ?? requires.leastHops ?? 1),
    direction: merged.direction ?? requires.direction ?? 'both',
    fanout: kind === 'groups' ? undefined : merged.fanout,
    combine: kind === 'pairs' ? (merged.combine ?? 'union') : 'union',
    seed: seedOption(options),
    ...(merged.follow && followedGrowth(merged.follow, kind)),
    ...(requires.graphDegrees && { graphDegrees: true }),
    ...(kind === 'pairs' && requires.shortestPaths && { shortestPaths: requires.shortestPaths }),
    ...(requires.edgeRows && { edgeRows: true }),
    ...(kind === 'pairs' && merged.dropPairEdge && { dropPairEdge: true }),
  };
}

function attributesOf(query: Draft): Pick<Query, 'attributes' | 'optionalAttributes'> {
  const { start, vertices, edges, keep, time, before, carry, program } = query;
  const carried = [...(before && 'name' in before ? [before.name] : []), ...(carry?.texts ?? [])];
  const used = [
    ...('predicate' in start ? (start.predicate?.attributes ?? []) : start.kind === 'groups' ? [start.attribute] : []),
    ...(vertices?.attributes ?? []),
    ...(edges?.attributes ?? []),
    ...[time, (query.features ?? query.follow) && query.timeName].flatMap((named) => named?.name ?? []),
  ];
  // A file of roots or pairs may have the carried columns itself, and sampled pairs have their own label.
  const elsewhere = start.kind === 'file' || start.kind === 'drawnPairs';
  const { edgeNumbers = [], ifPresent = [], vertexTypes = [] } = program?.requires ?? {};
  const paths = pathAttributes(query);
  const optionalAttributes = [
    ...paths.optional,
    ...(elsewhere ? carried : []),
    ...(start.kind === 'drawnPairs' || query.negatives || query.for || vertexTypes.length > 0 ? [TYPE_ATTRIBUTE] : []),
    ...edgeNumbers,
    ...ifPresent,
  ];
  return {
    attributes: keep &&
      paths.named && [...new Set([...keep.texts, ...paths.named, ...used, ...carried, ...optionalAttributes])],
    optionalAttributes,
  };
}

async function userLayer(query: QueryOptions['query']): Promise<Layer> {
  if (typeof query !== 'string') return checkQuery(query ?? {}, objectOrigin('query.'));
  const { readQueryFile } = await import('./query-file.js');
  return readQueryFile(query);
}

function namesFile(place: Place): InputError {
  return codedErrorAt(place, 'a query cannot name a file here. Give its keys, and list the ids in it.', {
    code: 'query-names-file',
  });
}

function objectOrigin(prefix: string): Origin {
  const spell = (step: string | number): string => (typeof step === 'number' ? `[${step}]` : `.${step.slice(0, 60)}`);
  return {
    placeOf: (path) => placeNamed(path.length === 0 ? 'query' : prefix + path.map(spell).join('').slice(1)),
    resolve: (path) => path,
  };
}

function kindOf(start: Start): QueryKind {
  if (start.kind === 'groups') return 'groups';
  const isPairs = 'width' in start ? start.width === 2 : start.kind === 'events' || start.kind === 'drawnPairs';
  return isPairs ? 'pairs' : 'roots';
}

async function describe(start: Start): Promise<unknown> {
  switch (start.kind) {
    case 'all':
      return 'all';
    case 'predicate':
      return { where: start.predicate.text };
    case 'sample':
      return { sample: start.size, seed: start.seed };
    case 'groups':
      return { groupBy: start.attribute };
    case 'ids':
      return { ids: start.ids.texts };
    case 'file':
      return { sha256: await hashIdFile(start) };
    case 'drawnPairs':
      return { sample: start.joined, negatives: start.negatives, holdout: start.holdout, seed: start.seed };
    case 'events':
      return { events: start.predicate?.text ?? 'all' };
  }
}
