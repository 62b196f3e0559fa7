import { flagOf } from '../../base/option-names.js';
import { type DateOrder, isDate, parseDate } from './parse-date.js';
import { readingsAs } from './readings.js';
import { comesTwice } from './time-zones.js';

/** How to read a column's cells as dates, where they do not say all that is needed. */
export interface DateRule {
  /** The milliseconds in one unit of a number, which counts from 1970. */
  unit?: number;
  /** The zone of a time that names none, or names one by letters that several zones share. */
  zone?: string;
}

/** Seconds reach this only after the year 5000, and milliseconds passed it in 1973. */
const MOST_UNITS = 1e11;

/** The milliseconds that a count of `unit` stands for, or NaN if the count must be of a smaller unit. */
export function unixTime(count: number, unit: number): number {
  const milliseconds = Math.round(count * unit);
  return Math.abs(milliseconds) < MOST_UNITS * 1000 ? milliseconds : NaN;
}

/** A cell rewritten so that it is a date without the rule. A cell that the rule does not touch stays as it is. */
export function spellDate(text: string, { unit, zone }: DateRule): string {
  const cell = text.trim();
  if (unit !== undefined && /^[-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?$/i.test(cell)) {
    // The sign keeps a count that is out of range from passing for a date such as 20240131.
    return new Date(unixTime(Number(cell), unit)).toJSON() ?? `+${cell}`;
  }
  if (zone === undefined) return text;
  const local = isDate(cell) ? cell : cell.replace(/ [A-Z]{3,4}\b(?= \d{4}$|$)/, '');
  return isDate(`${local}[${zone}]`) ? `${local}[${zone}]` : text;
}

/** Whether a cell is a date that names no zone of its own. */
export function isLocalTime(text: string): boolean {
  return (['dmy', 'mdy'] as const).some((order) => parseDate(text, order) !== parseDate(`${text}[+01:00]`, order));
}

/** Whether a cell is a time that the clocks of the zone show twice. */
export function isRepeatedTime(text: string, zone: string, order?: DateOrder): boolean {
  // Clocks are put back at night, and this spares most cells another parse.
  if (!/[T ](?:0?[0-3]|1[12]|23):\d\d/.test(text)) return false;
  const local = parseDate(text, order ?? 'dmy') ?? parseDate(text, 'mdy');
  const other = order ? undefined : parseDate(text, 'mdy');
  return [local, other].some((time) => time !== undefined && comesTwice(zone, time)) && isLocalTime(text);
}

/** The warning for cutoffs that are in UTC only because they name no zone, beside times that were given one. */
export function zoneWarning(cutoffs: string, zone: string, remedy: string): string {
  return `${cutoffs} names no zone, so it is read as UTC, while other times are read in ${zone}. If it is in ${zone} too, ${remedy}.`;
}

/** Whether a cell is a time of day, with no day. */
export function isClock(text: string): boolean {
  return /^(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)? ?(?:[ap]m|Z)?$/i.test(text);
}

/** The type under which all the values are Unix times from 1980 to 2100, if there is one. */
export function unixTypeOf(values: readonly string[]): string | undefined {
  const fits = (perSecond: number): boolean =>
    values.every((value) => +value / perSecond > 3.2e8 && +value / perSecond < 4.1e9);
  return values.length === 0 ? undefined : ['unix', 'unix-ms', 'unix-us', 'unix-ns'].find((_, i) => fits(1000 ** i));
}

/** The days from 1970, or from a spreadsheet's 1900, to a date of our time. */
const DAY_NUMBERS = [10_000, 60_000];

/** The warning for some of a column's numbers, if they were read as Unix times of `unit` but look like something else. */
export function unixWarning(name: string, values: readonly string[], unit: number): string | undefined {
  if (values.length === 0 || values.some((value) => unixTypeOf([`${(+value * unit) / 1000}`]))) return undefined;
  const fact = `as Unix times of that unit, "${name}" falls in the 1970s.`;
  const better = unixTypeOf(values) ?? (values.every((value) => readingsAs(value, 'date') !== 0) && 'date');
  if (better)
    return `${fact} Pass ${flagOf('types')} ${/^\w+$/.test(name) ? `${name}=${better}` : `"${name}=${better}"`}.`;
  if (!values.every((value) => +value >= DAY_NUMBERS[0] && +value <= DAY_NUMBERS[1])) return undefined;
  return `${fact} If its numbers count days, as a spreadsheet's do, write them as dates, or leave them as numbers.`;
}
