/* Reads one row of a described table by the rules of its graph file. It needs nothing of the graph but its types. */
import { quoted } from '../../base/quoted.js';
import type { Value } from '../../columns/column.js';
import { typedId } from '../../graph/ontology.js';
import { ALWAYS, type TimeSource } from '../../graph/schema.js';
import { spellDate } from '../../read/attributes/date-rule.js';
import { parseDate } from '../../read/attributes/parse-date.js';
import { parseNumber } from '../../read/attributes/parse-number.js';
import { isMissingWord } from '../../read/attributes/readings.js';
import { atClock } from '../../read/described/day-and-clock.js';
import { joinedId, spellId } from '../../read/described/key-attribute.js';
import { UNFIT, readAs } from '../log/read-as.js';
import { timeOf } from '../log/widen.js';
import type { TableForm } from './table-form.js';

export interface GivenRow {
  /** By the table's own names. Undefined stands for an empty cell. */
  values: Map<string, Value | undefined>;
  /** The cells of keys as they were written, where their values may have lost that. */
  spelled?: Map<string, string>;
  /** The attributes whose values were left out because they have not changed. */
  unchanged?: string[];
}

export interface TableRow {
  /** `TYPE:ID`, in a table that has `id`. */
  id?: string;
  /** The same for each of the table's links, or undefined where it is empty. */
  targets: (string | undefined)[];
  /** By the table's own names, each of its column's type. Dates are ISO text. */
  values: Map<string, Value | undefined>;
  /** NaN if it is missing, or comes from a linked row. */
  time: number;
  until: number;
}

/** The id of the vertex that some columns name, or undefined if one is empty. */
export function keyOf(form: TableForm, to: string, attributes: string[], { values, spelled }: GivenRow) {
  const parts: string[] = [];
  for (const name of attributes) {
    const text = spelled?.get(name) ?? spellId(values.get(name) ?? '');
    if (text === '') return undefined;
    parts.push(form.spell ? form.spell(text) : text);
  }
  return parts.length > 0 ? typedId(to, joinedId(parts)) : undefined;
}

/** Gives the reason if the row cannot be read. Whether it lacks an id or an end is left to the caller. */
export function readTableRow(form: TableForm, given: GivenRow): TableRow | string {
  const values = new Map<string, Value | undefined>();
  for (const [name, value] of given.values) {
    const typed = value === undefined ? undefined : readValue(form, name, value);
    if (typed === UNFIT)
      return `${quoted(name)} must be of type ${form.typeOf(name)!.type}, not ${quoted(String(value))}`;
    values.set(name, typed);
  }
  const time = form.time ? ownTime(form, form.time, values) : ALWAYS;
  const until = form.until ? ownTime(form, form.until, values) : NaN;
  if (typeof time === 'string') return time;
  if (typeof until === 'string') return until;
  const targets = form.links.map(({ to, attributes }) => keyOf(form, to, attributes, given));
  return { id: keyOf(form, form.type, form.id, given), targets, values, time, until };
}

/** A number, or a date's milliseconds. NaN for any other value. */
export function timeIn(value: Value | undefined): number {
  return typeof value === 'number' ? value : typeof value === 'string' ? (timeOf(value) ?? NaN) : NaN;
}

function readValue(form: TableForm, name: string, value: Value): ReturnType<typeof readAs> {
  const typed = form.typeOf(name);
  if (!typed) return value instanceof Date ? value.toISOString() : value;
  if (typeof value !== 'string' || typed.type === 'text') return readAs(value, typed);
  if (isMissingWord(value)) return undefined;
  const { dateOrder, decimal } = form.reading;
  if (typed.type === 'number' && decimal) return parseNumber(value, decimal === 'comma' ? ',' : '.') ?? UNFIT;
  const time =
    typed.type === 'date' && dateOrder ? parseDate(spellDate(value, typed.dates ?? {}), dateOrder) : undefined;
  return readAs(time === undefined ? value : new Date(time), typed);
}

function ownTime(form: TableForm, source: TimeSource, values: TableRow['values']): number | string {
  if ('link' in source) return NaN;
  const [day, clock] = source.attributes;
  const text = clock === undefined ? '' : String(values.get(clock) ?? '');
  return atClock(timeIn(values.get(day)), text, source.attributes, form.typeOf(day)?.dates?.zone);
}
