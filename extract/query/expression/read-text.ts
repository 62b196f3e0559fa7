/**
 * An attribute can be text though its values are numbers, dates or flags: its file said so, or one cell spoils it.
 * Compared as text, '95' is more than '100'. So each value is read as the query means it, and one that cannot be
 * stops the job.
 */
import { InputError, type Remedy } from '../../../lib/base/errors.js';
import { flagOf } from '../../../lib/base/option-names.js';
import { parseDate } from '../../../lib/read/attributes/parse-date.js';
import { isMissingWord, readingsAs } from '../../../lib/read/attributes/readings.js';
import { bracedItems, bracketedItems, itemText } from '../../../lib/read/attributes/split-list.js';
import { quoted } from '../../../lib/base/quoted.js';
import type { Place } from './place.js';
import type { Atom, Guard, Name, Node } from './tree.js';
import { readNumber } from './values.js';

export type Meaning = 'number' | 'date' | 'boolean';

const READERS: Record<Meaning, (text: string) => Atom | undefined> = {
  number: readNumber,
  date: soleDate,
  boolean: (text) => (readingsAs(text, 'boolean') ? /^[ty1]/i.test(text) : undefined),
};
const NOUNS = { number: 'a number', date: 'a date', boolean: 'true or false' };
const DATE_LIKE = /\d[-/.]\d\d?[-/.]\d|\b\d{4}\b.*\d:\d\d|\d:\d\d.*\b\d{4}\b/;
const ZONE_LETTERS = / ([A-Z]{3,4})(?= \d{4}$|$)/;

/** The moment that a text names, unless its day and month could be either way round. */
export function soleDate(text: string): number | undefined {
  const dayFirst = parseDate(text, 'dmy');
  return /^\d\d?[-/]\d/.test(text) && dayFirst !== parseDate(text, 'mdy') ? undefined : dayFirst;
}

/** `name` with each of its values read as `meaning`. Where only equality is asked, plain words are just not equal. */
export function readAs(name: Name, meaning: Meaning, place: Place, { equality = false } = {}): Node {
  let readSome = false;
  const read = (value: string): Atom | undefined => {
    const text = value.trim();
    const result = READERS[meaning](text);
    readSome ||= result !== undefined;
    if (result !== undefined || (isMissingWord(text) && !(equality && meaning === 'date'))) return result;
    if (equality && meaning === 'date' && !DATE_LIKE.test(text)) return value;
    const [advice, remedy] = wayOut(name.name, text, meaning, readSome);
    const quotes = equality && meaning === 'number' ? " To compare it as text, put the value in 'quotes'." : '';
    throw new InputError(
      `${place(name.at)}: ${quoted(name.name)} is text, and its value ${quoted(value)} cannot be compared as ` +
        `${NOUNS[meaning]}. ${advice}${quotes}`,
      { code: 'not-comparable', remedies: remedy ? [remedy] : [] },
    );
  };
  return { kind: 'convert', at: name.at, operand: name, read };
}

/** The flag that declares an attribute's type, quoted where a shell needs that. */
export function typesFlag(name: string, type: string): string {
  return /^[\w.]+$/.test(name) && !type.endsWith(']')
    ? `${flagOf('types')} ${name}=${type}`
    : `${flagOf('types')} "${name}=${type}"`;
}

function wayOut(name: string, text: string, meaning: Meaning, readSome: boolean): [string, Remedy?] {
  const flag = typesFlag(name, meaning);
  const types = `${name}=${meaning}`;
  if (readingsAs(text, meaning) !== 0) return [`Read the files with ${flag}.`, { types }];
  const letters = meaning === 'date' && ZONE_LETTERS.exec(text)?.[1];
  if (letters && readingsAs(text.replace(ZONE_LETTERS, ''), 'date')) {
    return [
      `${letters} is not the name of just one zone. Say which with ${typesFlag(name, 'date@ZONE')}, where ZONE is a place, as Europe/Paris is, or an offset.`,
    ];
  }
  if (meaning === 'date' && /^\d{9,13}(?:\.\d+)?$/.test(text)) {
    const unit = Number(text) < 1e11 ? 'unix' : 'unix-ms';
    return [`Read the files with ${typesFlag(name, unit)}.`, { types: `${name}=${unit}` }];
  }
  if (readSome)
    return [
      `Mend it, or leave such values out: read the files with ${flag} ${flagOf('badRows')} skip.`,
      { types, badRows: 'skip' },
    ];
  const example = { number: '1234.5', date: '2024-01-31T09:30:00Z', boolean: 'true and false' }[meaning];
  return [`Write its values as ${example}, which ${flagOf('types')} can read, or compare it with text.`];
}

/** Stops where two texts are in one order as text and in the other as the numbers or dates that they spell. */
export function orderGuard(name: Name, place: Place): Guard {
  const amount = (text: string) =>
    /^0\d/.test(text) ? undefined : readNumber(text.replace(/[\p{Sc}%\s]|,(?=\d{3})/gu, ''));
  // The start of a year or a month.
  const moment = (text: string) => soleDate(/^\d{4}(?:-\d\d)?$/.test(text) ? `${text}-01-01`.slice(0, 10) : text);
  const unordered = (text: string, other: string): boolean =>
    /^\d{4}(?:-\d\d)?$/.test(other) && DATE_LIKE.test(text) && !/^\d{4}/.test(text);
  return (a, b) => {
    const numbers = [amount(a), amount(b)];
    const meaning = numbers.includes(undefined) ? 'date' : 'number';
    const [x, y] = meaning === 'number' ? numbers : [moment(a), moment(b)];
    const known = x !== undefined && y !== undefined;
    if (known ? x === y || x < y === a < b : !unordered(a, b) && !unordered(b, a)) return;
    throw new InputError(
      `${place(name.at)}: ${quoted(name.name)} is text, and as text ${quoted(a)} and ${quoted(b)} are not in the order ` +
        `of their ${meaning}s. Read the files with ${typesFlag(name.name, meaning)}, and write ` +
        `${meaning === 'number' ? 'a number without quotes' : "a date in full, as '2024-01-31'"}.`,
      { code: 'not-comparable' },
    );
  };
}

/** Stops where a text that spells a list holds the part only inside an item, as `{network}` holds `work`. */
export function listGuard(name: Name, place: Place): Guard {
  return (whole, part) => {
    if ((whole[0] !== '{' && whole[0] !== '[') || !whole.includes(part)) return;
    const items = bracedItems(whole) ?? bracketedItems(whole)?.map(itemText);
    if (!items || items.includes(part) || !items.some((item) => item.includes(part))) return;
    throw new InputError(
      `${place(name.at)}: ${quoted(name.name)} is text, so the list ${quoted(whole)} would contain ${quoted(part)}, ` +
        `which is not one of its items. Read the files with ${typesFlag(name.name, 'text[]')}.`,
      { code: 'not-comparable', remedies: [{ types: `${name.name}=text[]` }] },
    );
  };
}
