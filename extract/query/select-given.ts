/* `given`: rows that the graph lacks take the place of the stored events, or of the stored rows of a table. */
import { sequence } from '../../lib/base/arrays.js';
import { quoted } from '../../lib/base/quoted.js';
import { formatCount } from '../../lib/base/sizes.js';
import type { Task } from '../../lib/base/task.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import { gatherVertices } from '../../lib/graph/gather.js';
import type { Graph } from '../../lib/graph/graph.js';
import { TYPE_ATTRIBUTE, typedId } from '../../lib/graph/ontology.js';
import { TIME_ATTRIBUTE } from '../../lib/graph/schema.js';
import { TableForm } from '../../lib/store/tables/table-form.js';
import type { BoundQuery } from './loaded-query.js';
import { carriedFromRows } from './carried.js';
import { matchAmong, matchRowsAmong } from './evaluate.js';
import { parseFeature } from './expression/parse-feature.js';
import { conflictAt, placeNamed } from './expression/place.js';
import { exactColumn, viewOfGraph } from './graph-view.js';
import { linkColumn } from './path-query.js';
import type { TimeShape } from './query.js';
import { type GivenRow, edgeTableOf, givenColumn, readEvent, readOfTable, refusal } from './read-given.js';
import { type Chosen, selectCarried } from './select-carried.js';
import { readsOnlyPaths } from './select-paths.js';

export function selectGiven(query: BoundQuery, graph: Graph, time: TimeShape | undefined, task: Task): Promise<Chosen> {
  return query.start.kind === 'events' ? givenEvents(query, graph, time!, task) : givenRoots(query, graph, time, task);
}

async function givenEvents(query: BoundQuery, graph: Graph, time: TimeShape, task: Task): Promise<Chosen> {
  const { start } = query;
  const fields = query.given!;
  const given: GivenRow[] = [];
  for (const field of fields) {
    const row = graph.schema
      ? await readOfTable(field, edgeTableOf(field, graph), graph, task)
      : readEvent(field, query.fileOptions, graph, task);
    if (row.targets.includes(undefined)) throw refusal(field, 'an event needs both its ends, but one is empty.');
    given.push(row);
  }
  const view = viewOfGraph(graph, { edgeColumns: columnsOf(graph.edgeColumns, given), rowLimit: given.length });
  const times = await timesOf(view.edgeColumns, time.column, query);
  let rows: Uint32Array = sequence(given.length).filter((i) => given[i].targets[0] !== given[i].targets[1]);
  if (start.kind === 'events' && start.predicate) rows = await matchRowsAmong(start.predicate, view, rows);
  noteLeftOut(given.length - rows.length, 'a loop or does not pass "events"', query, task);

  const ids = Array.from(rows).flatMap((row) => given[row].targets as string[]);
  const absent = new Map<string, number>();
  const seeds = Uint32Array.from(await graph.find(ids), (vertex, i) => {
    if (vertex < 0 && !absent.has(ids[i])) absent.set(ids[i], graph.size + absent.size);
    return vertex < 0 ? absent.get(ids[i])! : vertex;
  });
  if (!graph.schema) await warnOfBareId([...absent.keys()], query, graph, task);
  const started = { seeds, rows, absent: [...absent.keys()], before: Float64Array.from(rows, (row) => times[row]) };
  const own = view.edgeColumns.map((column) => carriedFromRows(view, column, rows));
  return {
    seeds,
    absent: started.absent,
    own,
    ...(await selectCarried({ query, graph: query.rootView(view), started }, time, task)),
  };
}

/** Where ids start with their types, one that has none is taken for a new vertex, and is more likely a slip. */
async function warnOfBareId(absent: string[], { stated }: BoundQuery, graph: Graph, task: Task): Promise<void> {
  const bare = absent.find((id) => !id.includes(':'));
  const types = exactColumn(graph, 'vertex', TYPE_ATTRIBUTE);
  if (bare === undefined || !types || graph.size === 0) return;
  const [id, type] = await Promise.all(
    [graph.ids, types].map(async (each) => String((await each.gather(sequence(1))).get(0))),
  );
  if (id.startsWith(typedId(type, '')))
    task.warn(
      `${stated.given!()}: ${quoted(bare)} has no history, since ids here start with a type, as ${quoted(id)} does.`,
    );
}

/** The rows are selected from a graph that holds only them. They then become ids that the real one lacks. */
async function givenRoots(query: BoundQuery, graph: Graph, time: TimeShape | undefined, task: Task): Promise<Chosen> {
  const { start, cutoffs } = query;
  const type = query.for!;
  if (!graph.schema?.vertices[type.name].table) {
    const message = `given takes rows of a graph file's table, but ${quoted(type.name)} has no table. For an id that the graph lacks, list it under roots with "missing: isolated".`;
    throw conflictAt(type.place, message);
  }
  const form = new TableForm(type.name, graph.schema, graph);
  const given: GivenRow[] = [];
  for (const field of query.given!) given.push(await readOfTable(field, form, graph, task));
  const { length } = given;
  const ids = given.map(({ id }) => id ?? typedId(type.name, ''));
  const all = sequence(length);
  const view = viewOfGraph(graph, {
    ...{ size: length, array: async () => all },
    ids: givenColumn(graph.ids.name, 'text', length, (i) => ids[i]),
    vertexColumns: columnsOf(graph.vertexColumns, given),
  });
  const times = cutoffs === 'own' ? await timesOf(view.vertexColumns, TIME_ATTRIBUTE, query) : undefined;
  const rows = start.kind === 'predicate' && query.stated.start ? await matchAmong(start.predicate, view, all) : all;
  noteLeftOut(length - rows.length, 'not among the query\'s "roots"', query, task);

  const started = { seeds: rows, before: times && Float64Array.from(rows, (row) => times[row]) };
  const links = form.links.map(({ name }, k) =>
    givenColumn(linkColumn(name), 'text', length, (i) => given[i].targets[k]),
  );
  // Paths take a given row as a guest that nothing leads to. Whatever could come upon it needs it in the graph.
  const isGuest = readsOnlyPaths(query) && !((await mayBeReached(graph, ids, times)) && leadsBack(query));
  const stored: Chosen['stored'] = async (i) =>
    (await import('./store-given.js')).withRowStored(graph, form, ids[rows[i]], given[rows[i]]);
  return {
    seeds: sequence(rows.length).map((i) => graph.size + i),
    absent: Array.from(rows, (row) => ids[row]),
    stored: isGuest ? undefined : stored,
    own: [...view.vertexColumns, ...links].map((column) => carriedFromRows(view, column, rows)),
    ...(await selectCarried({ query, graph: query.rootView(view), started }, time, task)),
  };
}

/** Whether a row, or the stored one that it replaces, may lie before its cutoff. `times` are the rows', if they are the cutoffs. */
async function mayBeReached(graph: Graph, ids: string[], times?: Float64Array): Promise<boolean> {
  if (!times) return ids.length > 0;
  const found = await graph.find(ids);
  const replacing = sequence(ids.length).filter((i) => found[i] >= 0);
  if (replacing.length === 0) return false;
  const vertices = replacing.map((i) => found[i]);
  const { column, slots } = await gatherVertices(graph, exactColumn(graph, 'vertex', TIME_ATTRIBUTE)!, vertices);
  return replacing.some((row, k) => column.numbers[slots[k]] < times[row]);
}

/** A path from the root never reaches the root. But a ring passes through it, and a path from another item may end there. */
function leadsBack({ features, program }: BoundQuery): boolean {
  const within = (node: unknown, isNested: boolean): boolean => {
    if (typeof node !== 'object' || node === null) return false;
    const { kind, text, path = [] } = node as { kind?: string; text?: string; path?: { text: string }[] };
    if (text === 'ring' || (isNested && (kind === 'call' || (path.length > 1 && path[0].text !== 'root')))) return true;
    return Object.values(node).some((child) => within(child, isNested || kind === 'call'));
  };
  const texts = [...(features?.items.map(({ value }) => value) ?? []), ...(program?.requires?.measures ?? [])];
  return texts.some((text) => within(parseFeature(text, placeNamed('features')).tree, false));
}

function columnsOf(stored: readonly ColumnSource[], given: readonly GivenRow[]): ColumnSource[] {
  return stored.map(({ name, type }) => givenColumn(name, type, given.length, (i) => given[i].values.get(name)));
}

/** A row with no time would get no answer, and whoever asks for one must be told. */
async function timesOf(columns: readonly ColumnSource[], name: string, { given }: BoundQuery): Promise<Float64Array> {
  const { numbers } = await columns.find((column) => column.name === name)!.gather(sequence(given!.length));
  const lacking = numbers.findIndex((time) => !Number.isFinite(time));
  if (lacking >= 0)
    throw refusal(given![lacking], 'this row has no time, so there is no cutoff to see it as of. Give it one.');
  return numbers;
}

function noteLeftOut(count: number, reason: string, { stated }: BoundQuery, task: Task): void {
  if (count > 0)
    task.warn(
      `${stated.given!()}: ${formatCount(count, 'given row gets', 'given rows get')} no answer, since each is ${reason}.`,
    );
}
