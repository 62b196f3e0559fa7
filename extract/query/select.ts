import { pick } from '../../lib/base/arrays.js';
import { bitmapOf } from '../../lib/base/bitmap.js';
import { InputError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { formatCount } from '../../lib/base/sizes.js';
import type { Task } from '../../lib/base/task.js';
import type { Graph } from '../../lib/graph/graph.js';
import { byPosition } from './by-position.js';
import { carriedFromRows } from './carried.js';
import type { Start } from './check-query.js';
import { drawPairs } from './draw-pairs.js';
import { checkPredicate, matchRows, matchVertices } from './evaluate.js';
import { isDegree } from './expression/tree.js';
import { columnNamed, findColumn, namesOf } from './find-column.js';
import { keptColumns } from './kept-columns.js';
import { knownBefore } from './known.js';
import { readListing } from './listing.js';
import type { BoundQuery, Part, Query } from './loaded-query.js';
import { filtersNear } from './near-seeds.js';
import { onGraph } from './on-graph.js';
import type { Filters, Selection, TimeShape } from './query.js';
import { checkListedType, withOwnTimes } from './root-type.js';
import { samplePositions } from './sample.js';
import { type Chosen, type Started, selectCarried } from './select-carried.js';
import { type RowRange, selectEvents } from './select-events.js';
import { selectGroups } from './select-groups.js';
import { orderByPosition, selectListed } from './select-listed.js';
import { selectFollowed, selectPaths } from './select-paths.js';
import { timeShapeOf } from './time-column.js';
import { checkVertexTypes } from './vertex-types.js';

export interface SelectOptions {
  /** Is given each listed root that the graph lacks, which is then left out, whatever the query's `missing`. */
  onMissingRoot?: (id: string) => void;
  /** Lets the filters be right only for what the selected subgraphs can touch, where that is quicker. */
  nearSeeds?: boolean;
  /** Takes only these rows as events. */
  eventRows?: RowRange;
  /** Takes these different vertices in place of the query's roots, whose file, if any, is not read. */
  roots?: Uint32Array;
}

type StartOptions = SelectOptions & { time?: TimeShape; wholeFilters(): Promise<Filters> };

/** Evaluates a query on a graph. With `nearSeeds`, a few listed roots cost their own rows, whatever the graph's size. */
export async function select(given: Query, graph: Graph, task: Task, options: SelectOptions = {}): Promise<Selection> {
  const query = await onGraph(given, graph, task);
  const { start } = query;
  const time = await checkOnGraph(query, graph, task);
  const keep = keptColumns(query, time, graph, task);
  if ('predicate' in start && start.predicate) checkPredicate(start.predicate, graph);
  noteIdleParts(query, graph, task);

  let whole: Promise<Filters> | undefined;
  const wholeFilters = (): Promise<Filters> => (whole ??= scanFilters(query, graph, task));
  const chosen: Chosen = query.given
    ? await (await import('./select-given.js')).selectGiven(query, graph, time, task)
    : await selectStored(query, graph, task, { ...options, time, wholeFilters });
  const { seeds, groups, absent, before, carried, own, remaining, stored } = chosen;
  const { paths, places } = selectPaths(query, graph, time) ?? {};
  // Paths apply the filters themselves, and so does the job of each given row.
  const near =
    paths?.isAlone || stored
      ? {}
      : options.nearSeeds && !whole
        ? await filtersNear(seeds, query, graph, task)
        : undefined;
  const filters = { ...(near ?? (await wholeFilters())), ...(remaining && { rows: remaining }) };

  const count = groups?.names.length ?? seeds.length / (query.shape.kind === 'pairs' ? 2 : 1);
  const isNarrowed = query.given || options.onMissingRoot || options.eventRows || options.roots;
  if (count === 0 && start.kind !== 'all' && !isNarrowed) {
    task.note(
      `${start.place()}: this selects no ${start.kind === 'events' ? 'events' : query.shape.kind}, so there are no rows.`,
    );
  }
  const shape = {
    ...query.shape,
    ...(time && { time }),
    ...(paths && { paths }),
    ...(paths?.isAlone && { hops: 0, fanout: undefined, follow: undefined }),
    ...(paths?.isCapped && { edgeRows: true }),
    ...(carried && { carried: carried.map(({ name, type }) => ({ name, type })) }),
  };
  const followed = selectFollowed(query, graph, time);
  if (query.stated.follow && !followed)
    task.note(`${query.stated.follow()}: follow has no effect on features, whose paths go where they say.`);
  return { shape, count, followed, seeds, groups, absent, before, carried, own, stored, places, ...filters, keep };
}

/** Evaluates only the filters, one cutoff among them, after refusing a graph that the program cannot work on. */
export async function selectFilters(given: Query, graph: Graph, task: Task): Promise<Filters> {
  const query = await onGraph(given, graph, task);
  await checkOnGraph(query, graph, task);
  return scanFilters(query, graph, task);
}

/** Refuses what does not fit the graph, before any work. */
async function checkOnGraph(query: BoundQuery, graph: Graph, task: Task): Promise<TimeShape | undefined> {
  const { vertices, edges, changing, program } = query;
  if (program?.requires?.directed === !graph.directed) {
    throw new InputError(
      graph.directed
        ? `${program.name} needs an undirected graph. Read or import the graph without ${flagOf('directed')}.`
        : `${program.name} needs a directed graph. Pass ${flagOf('directed')} when the graph is read or imported.`,
      { code: 'wrong-direction', remedies: graph.ref?.kind === 'store' ? [] : [{ directed: !graph.directed }] },
    );
  }
  await checkVertexTypes(program, graph);
  const time = await timeShapeOf(query, graph, task);
  for (const predicate of [edges, vertices, changing?.edges, changing?.vertices])
    if (predicate) checkPredicate(predicate, graph);
  return time;
}

async function scanFilters({ vertices, edges }: Query, graph: Graph, task: Task): Promise<Filters> {
  const filters = {
    vertices: vertices && (await matchVertices(vertices, graph, task)),
    rows: edges && (await matchRows(edges, graph, task)),
  };
  if (filters.vertices?.isEmpty) task.note(`${vertices!.place()}: no vertex passes this filter.`);
  if (filters.rows?.isEmpty) task.note(`${edges!.place()}: no edge passes this filter.`);
  return filters;
}

async function selectStored(query: BoundQuery, graph: Graph, task: Task, options: StartOptions): Promise<Chosen> {
  const named = query.rootView(graph);
  let started = await selectStart(query, graph, task, options);
  if (query.for && started.listing && !query.shape.idPrefix) await checkListedType(started, query.for, graph);
  if (query.cutoffs === 'own') started = await withOwnTimes(started, query.for!, named, task);
  const { seeds, groups, remaining, rows } = started;
  const { idPrefix } = query.shape;
  return {
    ...{ seeds, groups, remaining },
    absent: idPrefix ? started.absent?.map((id) => idPrefix + id) : started.absent,
    own:
      query.start.kind === 'events' ? graph.edgeColumns.map((each) => carriedFromRows(graph, each, rows!)) : undefined,
    ...(await selectCarried({ query, graph: named, started }, options.time, task)),
  };
}

async function selectStart(query: BoundQuery, graph: Graph, task: Task, options: StartOptions): Promise<Started> {
  const { start, shape } = query;
  if (options.roots) return { seeds: pick(options.roots, await orderByPosition(options.roots, graph)) };
  switch (start.kind) {
    case 'all':
      return { seeds: await allVertices(graph) };
    case 'predicate':
      return { seeds: await byPosition(await matchVertices(start.predicate, graph, task), graph) };
    case 'sample':
      return { seeds: await sampleRoots(query, start, graph, task) };
    case 'groups': {
      const source = findColumn(knownBefore(graph, options.time?.before), 'vertex', start.attribute, start);
      return selectGroups(graph, source, (await options.wholeFilters()).vertices, task);
    }
    case 'drawnPairs':
      return drawPairs(graph, start, { filters: await options.wholeFilters(), seed: start.seed ?? shape.seed }, task);
    case 'events': {
      const times = columnNamed(graph.edgeColumns, options.time!.column)!;
      const events = await selectEvents(graph, { predicate: start.predicate, times, range: options.eventRows }, task);
      if (!query.negatives) return events;
      const { addNegatives } = await import('./event-negatives.js');
      const drawing = { count: query.negatives, from: query.negativesFrom ?? 'all', seed: shape.seed };
      return addNegatives(graph, events, { ...drawing, times, filters: await options.wholeFilters() }, task);
    }
    case 'ids':
    case 'file': {
      const named = query.rootView(graph);
      const listing = await readListing(start, query, named, task);
      return {
        listing,
        ...(await selectListed(listing, { graph: named, query, onMissingRoot: options.onMissingRoot }, task)),
      };
    }
  }
}

async function sampleRoots(
  { ofType, cutoffs, for: type, shape }: BoundQuery,
  { size, seed = shape.seed, place }: Start & { kind: 'sample' },
  graph: Graph,
  task: Task,
): Promise<Uint32Array> {
  let among = ofType && (await byPosition(await matchVertices(ofType, graph, task), graph));
  if (among && cutoffs === 'own') among = (await withOwnTimes({ seeds: among }, type!, graph, { note() {} })).seeds;
  const count = among?.length ?? graph.vertexCount;
  if (size > count) {
    const kind = type ? `${type.name} ` : '';
    task.note(
      `${place()}: the graph has only ${formatCount(count, `${kind}vertex`, `${kind}vertices`)}, so the sample holds them all.`,
    );
  }
  if (size >= count) return among ?? allVertices(graph);
  return pick(await graph.array('vertex'), await samplePositions(graph, size, seed, task, among && bitmapOf(among)));
}

function allVertices(graph: Graph): Promise<Uint32Array> {
  return graph.vertexCount === graph.size ? graph.array('vertex') : byPosition(graph.vertices(), graph);
}

/** Tells the user of what they wrote that changes nothing. */
function noteIdleParts(
  { shape, start, stated, vertices, time, before, cutoffs, features }: BoundQuery,
  graph: Graph,
  task: Task,
): void {
  const note = (part: Part, reason: string): void => {
    if (stated[part]) task.note(`${stated[part]()}: ${part} has no effect, because ${reason}.`);
  };
  if (shape.kind === 'groups') {
    for (const part of ['hops', 'direction', 'fanout'] as const) note(part, 'a group holds only its members');
  } else if (!graph.directed && shape.direction !== 'both') {
    note('direction', `the graph is undirected. Read it with ${flagOf('directed')}`);
  }
  if (shape.kind !== 'pairs') note('combine', 'the query has no pairs');
  if (shape.kind !== 'pairs') note('dropPairEdge', 'the query has no pairs');
  if (!time && !features && !shape.follow)
    note('time', `nothing cuts by time. Add ${flagOf('before')} or ${flagOf('events')}`);
  if (start.kind !== 'ids' && start.kind !== 'file') note('missing', 'the query lists no ids');
  if ((before || cutoffs) && start.kind === 'predicate' && start.predicate.names.some(isDegree)) {
    task.note(
      `${start.place()}: degree counts the edges of all times, so later rows can change which roots are taken.`,
    );
  }
  for (const predicate of [start.kind === 'predicate' ? start.predicate : undefined, vertices]) {
    for (const { name, builtIn, at } of predicate?.names ?? []) {
      if (!builtIn || !namesOf(graph.vertexColumns).includes(name)) continue;
      task.note(`${predicate!.place(at)}: this is the built-in ${name}. Write \`${name}\` for the attribute.`);
    }
  }
}
