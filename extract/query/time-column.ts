import { flagOf } from '../../lib/base/option-names.js';
import type { Task } from '../../lib/base/task.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import type { Graph } from '../../lib/graph/graph.js';
import { type Duration, readDuration } from '../../lib/base/duration.js';
import { quoted } from '../../lib/base/quoted.js';
import { type Place, codedErrorAt } from './expression/place.js';
import { columnNamed, findColumn, namesOf } from './find-column.js';
import type { BoundQuery, Query } from './loaded-query.js';
import type { TimeShape } from './query.js';
import { adviceOnTimes } from './time-advice.js';
import { soleCutoff } from './time-window.js';

const TIME_NOUNS = { date: 'dates', number: 'numbers' };

/** The query's times on this graph. Refuses times, a cutoff or lengths of time that do not fit each other. */
export async function timeShapeOf(query: BoundQuery, graph: Graph, task: Task): Promise<TimeShape | undefined> {
  const { time, before, lookback, gap, cutoffs, changing, program } = query;
  if (!time) return undefined;
  const source = findTimes(query, time, graph);
  const { name: column, type } = source;
  if (type !== 'date' && type !== 'number') {
    const holds = type === 'bigint' ? 'whole numbers past 2^53' : `${type} values`;
    const { text, remedies } = await adviceOnTimes(source);
    const message = `a time must be a date or a number, but ${quoted(column)} holds ${holds}. ${text}`;
    throw codedErrorAt(time.place, message, { code: 'time-type', remedies });
  }
  const shape: TimeShape = {
    column,
    type,
    cuts: cutoffs !== undefined,
  };
  if (before && 'value' in before) {
    if (before.type !== type)
      throw await cutoffMismatch(before.place, `this cutoff is a ${before.type}`, shape, before.type, graph);
    if (!shape.cuts) shape.before = soleCutoff(query);
  }
  for (const length of [lookback, gap]) if (length) await checkDuration(length, length.place, source, task);
  if (cutoffs && (cutoffs !== 'named' || gap)) shape.uncarried = true;
  if (changing) shape.changing = { vertices: changing.vertices?.text, edges: changing.edges?.text };
  if (lookback && shape.cuts) shape.lookback = lookback.length;
  for (const [name, value] of Object.entries(program?.requires?.durations ?? {})) {
    const duration = readDuration(value);
    if (duration) await checkDuration(duration, () => `${flagOf('params')} ${name}`, source, task);
  }
  return shape;
}

/** The error for cutoffs that are not of the times' type. `fault` says what they are. */
export async function cutoffMismatch(
  place: Place,
  fault: string,
  { column, type }: TimeShape,
  given: string,
  graph: Graph,
): Promise<Error> {
  const example = type === 'date' ? 'a date, such as 2024-01-31' : 'a number';
  const source = type === 'number' && given === 'date' ? columnNamed(graph.edgeColumns, column) : undefined;
  const advice = source && (await adviceOnTimes(source));
  return codedErrorAt(
    place,
    `${fault}, but the times in ${quoted(column)} are ${TIME_NOUNS[type]}. ${advice ? `${advice.text} Otherwise write` : 'Write'} each cutoff as ${example}.`,
    { code: 'cutoff-type', remedies: advice?.remedies },
  );
}

function findTimes({ stated }: Query, { name, place }: NonNullable<Query['time']>, graph: Graph): ColumnSource {
  const { edgeColumns } = graph;
  if (columnNamed(edgeColumns, name) || stated.time) {
    return findColumn(graph, 'edge', name, { place, code: 'no-time-column' });
  }
  const dates = namesOf(edgeColumns.filter(({ type }) => type === 'date'));
  const likely = dates.length > 0 ? dates : namesOf(edgeColumns.filter(({ type }) => type === 'number'));
  const remedy =
    edgeColumns.length === 0
      ? 'The edges have no attributes: add a column of times after source and target.'
      : `Name the one that does with ${flagOf('time')}: ${(likely.length > 0 ? likely : namesOf(edgeColumns)).slice(0, 30).join(', ')}.`;
  throw codedErrorAt(place, `no edge attribute ${quoted(name)} says when each row happened. ${remedy}`, {
    code: 'no-time-column',
    remedies: dates.map((date) => ({ time: date })),
  });
}

async function checkDuration(
  { hasUnit, text, length }: Duration,
  place: Place,
  source: ColumnSource,
  task: Task,
): Promise<void> {
  const times = `the times in ${quoted(source.name)}`;
  if (length === 0 || (hasUnit && source.type === 'date')) return;
  if (source.type === 'date') {
    const message = `${text} has no unit, but ${times} are dates. Add s, m, h, d or w, as in ${text}s.`;
    throw codedErrorAt(place, message, { code: 'duration-unit' });
  }
  const { text: advice, remedies, uneven } = await adviceOnTimes(source);
  if (hasUnit) {
    const otherwise = uneven ? '' : ' Otherwise write a bare number, in their own unit.';
    const message = `${text} has a unit, but ${times} are plain numbers. ${advice}${otherwise}`;
    throw codedErrorAt(place, message, { code: 'duration-unit', remedies });
  }
  if (uneven) task.warn(`${place()}: ${text} is subtracted from ${times} as from plain numbers. ${advice}`);
}
