import { momentIn } from './time-zones.js';

export type DateOrder = 'dmy' | 'mdy';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
/** A time of day with its zone, and the year where C, Git and Twitter put it: after the time. */
const TIME =
  /(?:T|,? +(?:at +)?|(?<=\/\d{4}):)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s?([ap]m\b)?( \d{4})? ?((?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?|[a-z]{1,4}|[a-z]+\/[-\w/+]+)??( \d{4})?$/i;
/** The name that may follow an offset, as Java, JavaScript, mail and Go write it. */
const ZONE_NAME = /\[!?([-\w/+:]+)\]$| \([a-z ]+\)$|(?<=[-+]\d{4}) [A-Z]{3,5}$/i;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d)?((?:\.\d+)?(?:Z|[-+]\d{4})?))?$/;

/**
 * Milliseconds since 1970 for a date in one of the common spellings, perhaps with a time, or undefined. A time with
 * no zone is UTC. `order` matters only where day and month are both numbers that come before the year.
 */
export function parseDate(text: string, order: DateOrder): number | undefined {
  if (text.length < 6 || text.length > 96) return undefined;
  if (text[8] === 'T') text = expandCompact(text);
  const named = ZONE_NAME.exec(text);
  if (named) text = text.slice(0, named.index);
  const time = TIME.exec(text);
  const parts = dayParts(time ? text.slice(0, time.index) + (time[6] ?? time[8] ?? '') : text, order);
  if (!parts) return undefined;
  const [year, month, day] = parts;
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  const sinceMidnight = time ? timeOfDay(time) : 0;
  const zone = time?.[7] ?? named?.[1] ?? named?.[0];
  if (sinceMidnight === undefined) return undefined;
  return zone === undefined ? date.getTime() + sinceMidnight : momentIn(zone, date.getTime() + sinceMidnight);
}

/** For a text whose order of day and month does not matter to the caller. */
export function parseAnyDate(text: string): number | undefined {
  return parseDate(text, 'dmy') ?? parseDate(text, 'mdy');
}

export function isDate(text: string): boolean {
  return parseAnyDate(text) !== undefined;
}

/** Puts the marks into `20240131` or `20240131T120000Z`. Without its T, such a date is a number until one is asked for. */
export function expandCompact(text: string): string {
  const [, year, month, day, hours, minutes, seconds = '00', rest] = COMPACT.exec(text) ?? [];
  return year ? `${year}-${month}-${day}${hours ? `T${hours}:${minutes}:${seconds}${rest}` : ''}` : text;
}

/**
 * The value of `2024-01-31`, perhaps followed by `T12:00:00`, milliseconds and `Z`, else NaN. Makes no string.
 * It agrees with parseDate wherever it gives a value.
 */
export function plainDate(bytes: Uint8Array, start: number, end: number): number {
  const length = end - start - (end - start > 19 && bytes[end - 1] === 90 ? 1 : 0);
  if ((length !== 10 && length !== 19 && length !== 23) || bytes[start + 4] !== 45 || bytes[start + 7] !== 45)
    return NaN;
  const year = digitsAt(bytes, start, 4);
  const month = digitsAt(bytes, start + 5, 2);
  const day = digitsAt(bytes, start + 8, 2);
  if (!(year >= 100 && month >= 1 && month <= 12 && day >= 1)) return NaN;
  const midnight = Date.UTC(year, month - 1, day);
  if (day > 28 && midnight >= Date.UTC(year, month, 1)) return NaN;
  if (length === 10) return midnight;
  if ((bytes[start + 10] !== 84 && bytes[start + 10] !== 32) || bytes[start + 13] !== 58 || bytes[start + 16] !== 58)
    return NaN;
  const hours = digitsAt(bytes, start + 11, 2);
  const minutes = digitsAt(bytes, start + 14, 2);
  const seconds = digitsAt(bytes, start + 17, 2);
  const fraction = length === 19 ? 0 : bytes[start + 19] === 46 ? digitsAt(bytes, start + 20, 3) : NaN;
  return hours < 24 && minutes < 60 && seconds < 60
    ? midnight + ((hours * 60 + minutes) * 60 + seconds) * 1000 + fraction
    : NaN;
}

function digitsAt(bytes: Uint8Array, at: number, count: number): number {
  let value = 0;
  for (let i = at; i < at + count; i++) {
    if (bytes[i] < 48 || bytes[i] > 57) return NaN;
    value = value * 10 + bytes[i] - 48;
  }
  return value;
}

function dayParts(text: string, order: DateOrder): [year: number, month: number, day: number] | undefined {
  let m: RegExpExecArray | null;
  if ((m = /^(\d{4}|[-+]\d{6})([-/.])(\d\d?)\2(\d\d?)$/.exec(text))) return [+m[1], +m[3], +m[4]];
  if ((m = /^(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]$/.exec(text))) return [+m[1], +m[2], +m[3]];
  // Dots put the day first everywhere. A short year needs padded parts, or version numbers would be dates.
  if ((m = /^(\d\d?)\. ?(\d\d?)\. ?(\d{4})$/.exec(text) ?? /^(\d\d)\.(\d\d)\.(\d\d)$/.exec(text))) {
    return [fullYear(m[3]), +m[2], +m[1]];
  }
  if ((m = /^(\d\d?)\/(\d\d?)\/(\d{4}|\d\d)$/.exec(text) ?? /^(\d\d?)-(\d\d?)-(\d{4})$/.exec(text))) {
    return order === 'dmy' ? [fullYear(m[3]), +m[2], +m[1]] : [fullYear(m[3]), +m[1], +m[2]];
  }
  text = text.replace(/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i, '');
  if (
    (m =
      /^(\d\d?)(?:st|nd|rd|th|\.)?[- /]([a-z]{3,9})\.?,?[- /](\d{4}|\d\d)$/i.exec(text) ??
      /^(\d\d)([a-z]{3})(\d{4})$/i.exec(text))
  ) {
    return [fullYear(m[3]), monthNumber(m[2]), +m[1]];
  }
  if ((m = /^([a-z]{3,9})\.? +(\d\d?)(?:st|nd|rd|th)?,? (\d{4})$/i.exec(text))) {
    return [+m[3], monthNumber(m[1]), +m[2]];
  }
  if ((m = /^(\d{4})[- /]([a-z]{3,9})[- /](\d\d?)$/i.exec(text))) return [+m[1], monthNumber(m[2]), +m[3]];
  return undefined;
}

/** Two digits are a year from 1930 to 2029, as in spreadsheets. */
function fullYear(digits: string): number {
  const year = Number(digits);
  return digits.length > 2 ? year : year + (year < 30 ? 2000 : 1900);
}

function monthNumber(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

function timeOfDay(match: RegExpExecArray): number | undefined {
  const [, hours, minutes, seconds = '0', fraction = '0', half] = match;
  if (+hours > (half ? 12 : 23) || +minutes > 59 || +seconds > 60) return undefined;
  const hour = half ? (+hours % 12) + (/p/i.test(half) ? 12 : 0) : +hours;
  return ((hour * 60 + +minutes) * 60 + +seconds) * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
}
