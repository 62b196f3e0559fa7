/*
 * What a query means on one graph. `for` narrows its roots, and a graph file's times decide how its cutoffs apply:
 * as a filter, where one serves all subgraphs, or else in the bin, for each subgraph.
 */
import { quoted } from '../../lib/base/quoted.js';
import type { Task } from '../../lib/base/task.js';
import type { Graph } from '../../lib/graph/graph.js';
import { TYPE_ATTRIBUTE } from '../../lib/graph/ontology.js';
import { TIME_ATTRIBUTE, UNTIL_ATTRIBUTE } from '../../lib/graph/schema.js';
import { refuseDegree } from './check-combination.js';
import type { Named, Start } from './check-query.js';
import { type Filter, allOf } from './evaluate.js';
import { parsePredicate } from './expression/parse.js';
import { codedErrorAt, conflictAt } from './expression/place.js';
import type { Subject } from './expression/tree.js';
import { columnNamed } from './find-column.js';
import { columnsOf } from './graph-view.js';
import { type Cutoffs, asOf, knownRules, typesOf } from './known.js';
import type { BoundQuery, Query } from './loaded-query.js';
import { idPrefixOf, withBareIds, withMissingTimes, withOwnAttributes } from './root-type.js';
import { soleCutoff } from './time-window.js';
import { rowsAt, verticesAt } from './typed-window.js';

export async function onGraph(
  given: Query | BoundQuery,
  graph: Graph,
  task: Pick<Task, 'note' | 'warn'>,
): Promise<BoundQuery> {
  if ('rootView' in given) return given;
  const { for: type, before, start } = given;
  const query: BoundQuery = { ...given, rootView: withMissingTimes };
  if (start.kind === 'events' || (before && 'name' in before)) query.cutoffs = 'named';
  if (type) await narrowToType(query, type, graph);
  if (graph.schema) warnOfSplitAttributes(query, graph, task);
  if (graph.schema?.timeType && (before || query.cutoffs)) applyTimes(query, graph, task);
  if (type || graph.schema) query.start = startInView(query);
  return query;
}

async function narrowToType(query: BoundQuery, type: Named, graph: Graph): Promise<void> {
  const { name, place } = type;
  const idPrefix = await idPrefixOf(type, graph);
  if (idPrefix) query.shape = { ...query.shape, idPrefix };
  query.rootView = (each) => withBareIds(withOwnAttributes(withMissingTimes(each), name), { idPrefix });
  const test = parsePredicate(`${TYPE_ATTRIBUTE} = ''`, 'vertex', place);
  const right = { kind: 'literal', at: 0, value: name } as const;
  query.ofType = { ...test, place, tree: { kind: 'compare', at: 0, operator: '=', left: test.names[0], right } };
  if (query.before) return;

  const { program, lookback, gap } = query;
  const refuse = (message: string, at = place): Error => conflictAt(at, message);
  if (!graph.schema?.vertices[name].timed) {
    const idle = lookback ?? gap;
    if (!idle) return;
    throw refuse(
      `this counts back from a cutoff, but a ${name} has no time of its own. Give one with before.`,
      idle.place,
    );
  }
  if (program?.wholeGraph || program?.rounds) {
    throw refuse(
      `${program.name} sees one graph for all roots, so it cannot see each ${name} as of its own time. Give before one time, such as 2024-01-31.`,
    );
  }
  if (query.stated.time)
    throw refuse(`each ${name} is seen as of its time in the graph file. Leave time out.`, query.stated.time);
  refuseDegree(query.vertices);
  query.cutoffs = 'own';
  query.time ??= { name: TIME_ATTRIBUTE, place };
}

function startInView({ start, ofType, rootView }: BoundQuery): Start {
  if (start.kind === 'all' && ofType) return { kind: 'predicate', predicate: ofType, place: ofType.place };
  if (start.kind !== 'predicate') return start;
  const { view = (graph: Graph) => graph } = start.predicate;
  const predicate = ofType ? allOf(start.predicate, ofType) : start.predicate;
  return { ...start, predicate: { ...predicate, view: (graph) => rootView(view(graph)) } };
}

function applyTimes(query: BoundQuery, graph: Graph, task: Pick<Task, 'note'>): void {
  const { start, time, lookback, ownEdges } = query;
  refuseKnownLinks(query, graph);
  const moment = soleCutoff(query);
  if ('predicate' in start && start.predicate) {
    const { predicate } = start;
    const view = (each: Graph): Graph => asOf(each, predicate.subject, moment ?? cutoffsOf(query, each));
    query.start = { ...start, predicate: { ...predicate, view } };
    for (const name of knownNames(predicate, graph)) {
      task.note(`${start.place()}: ${quoted(name)} is missing here until it is known. For its final value, carry it.`);
    }
  }
  if (moment !== undefined && !hasOwnLinks(query, graph)) {
    const window = { time: time!, cutoff: moment, lookback: lookback?.length };
    query.edges = rowsAt(window, ownEdges);
    query.vertices = verticesAt(window, query.vertices, graph);
    return;
  }
  query.cutoffs ??= 'same';
  query.edges = ownEdges;
  for (const part of ['vertices', 'edges'] as const) {
    const filter = query[part];
    if (!filter || knownNames(filter, graph).length === 0) continue;
    query.changing = { ...query.changing, [part]: filter };
    query[part] = undefined;
  }
}

/** Whether a root may have links that pass for it alone. */
function hasOwnLinks({ shape, for: type, program }: Query, { schema }: Graph): boolean {
  if (shape.kind !== 'roots' || program?.wholeGraph || program?.rounds) return false;
  const types = type ? [schema!.vertices[type.name]] : Object.values(schema!.vertices);
  return types.some(({ timed, links }) => timed && Object.keys(links).length > 0);
}

/** The cutoff that each vertex would have as a root, or each row as an event. */
function cutoffsOf({ start, before, time, gap, rootView }: BoundQuery, graph: Graph): Cutoffs {
  const times =
    start.kind === 'events'
      ? columnNamed(graph.edgeColumns, time!.name)
      : columnNamed(rootView(graph).vertexColumns, before && 'name' in before ? before.name : TIME_ATTRIBUTE);
  // A name that is wrong is refused later, where the cutoffs are read.
  if (!times) return NaN;
  return async (indexes) => (await times.gather(indexes)).numbers.map((each) => each - (gap?.length ?? 0));
}

/** The attributes that a filter reads and a table dates. */
function knownNames({ subject, attributes }: Filter, graph: Graph): string[] {
  return attributes.filter((name) => {
    const column = columnNamed(columnsOf(graph, subject), name);
    return column && knownRules(graph, subject, column.name).length > 0;
  });
}

/** The link would show what its column must not. */
function refuseKnownLinks({ time }: Query, { schema }: Graph): void {
  for (const [type, { links, known }] of Object.entries(schema!.vertices)) {
    for (const [link, { attributes }] of Object.entries(links)) {
      if (!attributes.some((name) => Object.hasOwn(known, name))) continue;
      const message =
        `the link ${quoted(link)} of ${type} has its row's time, but its column is known only later, so a cutoff would not hide it. ` +
        'In the graph file, make it a table under edges, with a time of its own.';
      throw codedErrorAt(time!.place, message, { code: 'time-leak' });
    }
  }
}

/** A filter that names an attribute reads one column, and some table may keep that attribute in another. */
function warnOfSplitAttributes(query: Query, graph: Graph, task: Pick<Task, 'warn'>): void {
  const { start, vertices, ownEdges, carry } = query;
  const warn = (subject: Subject, name: string, place: string): void => {
    if ([TYPE_ATTRIBUTE, TIME_ATTRIBUTE, UNTIL_ATTRIBUTE, 'id', 'source', 'target'].includes(name)) return;
    for (const [type, { attributes }] of typesOf(graph, subject)) {
      if (!Object.hasOwn(attributes, name) || attributes[name] !== `${type}.${name}`) continue;
      task.warn(
        `${place}: ${quoted(name)} is missing for every ${type}, whose values are of another kind. Those are in \`${attributes[name]}\`.`,
      );
    }
  };
  for (const filter of [vertices, ownEdges, !query.for && 'predicate' in start ? start.predicate : undefined]) {
    for (const name of filter?.attributes ?? []) warn(filter!.subject, name, filter!.place());
  }
  if (query.for) return;
  carry?.texts.forEach((name, i) => warn(start.kind === 'events' ? 'edge' : 'vertex', name, carry.placeOf(i)()));
}
