/* The part of a query that concerns paths: what it needs of the files, and what it comes to on one graph. */
import type { Graph } from '../../lib/graph/graph.js';
import { TYPE_ATTRIBUTE } from '../../lib/graph/ontology.js';
import { TIME_ATTRIBUTE } from '../../lib/graph/schema.js';
import { chooses } from '../walk/steps.js';
import { needsAttribute } from './check-features.js';
import { EVERY, wordsOfFeature } from './expression/parse-feature.js';
import { placeNamed } from './expression/place.js';
import { columnNamed, findColumn } from './find-column.js';
import type { BoundQuery, Draft, Query } from './loaded-query.js';
import type { Followed, GraphTypes, PathPlaces, PathQuery, PathShape } from './path-query.js';
import type { TimeShape } from './query.js';
import { soleCutoff } from './time-window.js';

/** Whether a cap on the subgraphs limits the program's measures too. */
function isCapped({ shape, follow, program }: Draft): boolean {
  return (
    Boolean(program?.requires?.measures?.length) &&
    (follow !== undefined || chooses(shape) || shape.combine === 'intersection')
  );
}

/** Whether nothing is read but paths, so that no subgraph's members are needed. Without a program, that goes for features. */
export function readsOnlyPaths(query: Draft): boolean {
  const { program, features, follow } = query;
  return program ? program.requires?.members === false && !isCapped(query) : features !== undefined && !follow;
}

/** Whether `edges` holds the window of one cutoff. That hides the rows of links which paths still go along. */
export function hidesLinks({ edges, ownEdges }: Query, { schema }: Graph): boolean {
  return schema !== undefined && edges !== ownEdges;
}

/** The attributes that paths may read, and those of them that need not exist. `named` is undefined for all. */
export function pathAttributes({ features, follow, program }: Draft): { named?: string[]; optional: string[] } {
  const own = (program?.requires?.measures ?? []).flatMap((text) => wordsOf(text, program!.name));
  const words = [...(features?.words ?? []), ...(follow?.words ?? []), ...own];
  if (!features && !follow && own.length === 0) return { named: [], optional: [] };
  const optional = [TYPE_ATTRIBUTE, TIME_ATTRIBUTE, ...words.filter((word) => !needsAttribute(word))];
  return { named: words.includes(EVERY) ? undefined : words, optional };
}

/** What the subgraphs must hold for measures that are worked out on their own rows. Undefined for all. */
export function cappedAttributes(query: Draft): string[] | undefined {
  if (!isCapped(query)) return [];
  const { named, optional } = pathAttributes({ ...query, features: undefined, follow: undefined });
  return named && [...named, ...optional];
}

/** Undefined if the job follows no paths. */
export function selectPaths(
  query: BoundQuery,
  graph: Graph,
  time: TimeShape | undefined,
): { paths: PathShape; places: PathPlaces } | undefined {
  const { features, program, shape, start } = query;
  const { measures = [], edgeNumbers = [] } = program?.requires ?? {};
  if ((!features && measures.length === 0) || shape.kind === 'groups') return undefined;
  const lacking = edgeNumbers.filter((name) => !columnNamed(graph.edgeColumns, name));
  const paths: PathShape = {
    query: {
      ...pathQueryOf(query, graph, time),
      features: features?.items ?? [],
      measures: [...measures],
      edgeNumbers,
      empty: measures.filter((text) => wordsOf(text, program!.name).some((word) => lacking.includes(word))),
    },
    isAlone: readsOnlyPaths(query),
    isWide: program?.name === 'features' && program.isBuiltIn === true,
    isCapped: isCapped(query),
    hidesRows: hidesRows(query),
    isGiven: query.given !== undefined && start.kind !== 'events',
  };
  return { paths, places: { features: features?.places ?? [], follow: [] } };
}

/** Undefined unless paths choose the members, and the job reads those. */
export function selectFollowed(query: BoundQuery, graph: Graph, time: TimeShape | undefined): Followed | undefined {
  const { follow } = query;
  if (!follow || readsOnlyPaths(query)) return undefined;
  return {
    query: { ...pathQueryOf(query, graph, time), follow: follow.items },
    places: { features: [], follow: follow.places },
    hidesRows: hidesRows(query),
  };
}

function hidesRows({ start }: Query): boolean {
  return start.kind === 'drawnPairs' && start.holdout !== undefined;
}

/** All that any path of the query is followed under. */
function pathQueryOf(query: BoundQuery, graph: Graph, time: TimeShape | undefined): PathQuery {
  const { shape, start, lookback, gap, description } = query;
  const cutoff = soleCutoff(query);
  const cutoffs = cutoff !== undefined ? 'one' : !time?.cuts ? 'none' : query.cutoffs === 'own' ? 'own' : 'each';
  return {
    graph: typesOf(query, graph, time),
    start: start.kind === 'events' ? 'events' : shape.kind === 'pairs' ? 'pairs' : 'roots',
    rootType: query.for?.name,
    ...{ cutoffs, cutoff, lookback: lookback?.length, gap: gap?.length ?? 0 },
    vertices: description.vertices as string | undefined,
    edges: description.edges as string | undefined,
    dropPairEdge: shape.dropPairEdge === true,
    seed: shape.seed,
    ...{ features: [], measures: [] },
  };
}

/** Rows are in time order even with no cutoff, if they have times. */
function typesOf({ timeName }: Query, graph: Graph, time: TimeShape | undefined): GraphTypes {
  const { directed, schema } = graph;
  const [vertexColumns, edgeColumns] = [graph.vertexColumns, graph.edgeColumns].map((columns) =>
    columns.map(({ name, type }) => ({ name, type })),
  );
  const source = timeName
    ? findColumn(graph, 'edge', timeName.name, { place: timeName.place, code: 'no-time-column' })
    : columnNamed(edgeColumns, time?.column ?? TIME_ATTRIBUTE);
  const type = source?.type === 'date' || source?.type === 'number' ? source.type : undefined;
  const times = schema
    ? schema.timeType && { column: TIME_ATTRIBUTE, type: schema.timeType }
    : type && { column: source!.name, type };
  return {
    directed,
    schema,
    vertexColumns,
    edgeColumns,
    time: schema && time ? { column: time.column, type: time.type } : times,
  };
}

function wordsOf(measure: string, program: string): readonly string[] {
  return wordsOfFeature(measure, placeNamed(`A measure of ${program}`));
}
