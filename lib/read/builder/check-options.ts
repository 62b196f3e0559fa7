import { flagOf, noFlagOf } from '../../base/option-names.js';
import type { ColumnType } from '../../columns/column.js';
import { InputError } from '../../base/errors.js';
import { checkChoice } from '../../base/suggest.js';
import { READING } from '../../options/reading.js';
import type { DateRule } from '../attributes/date-rule.js';
import { momentIn } from '../attributes/time-zones.js';
import type { FileOptions } from './file-options.js';

const TYPES = ['number', 'bigint', 'boolean', 'text', 'date'].flatMap((type) => [type, `${type}[]`]) as ColumnType[];
const UNITS = new Map(Object.entries({ unix: 1000, 'unix-ms': 1, 'unix-us': 1e-3, 'unix-ns': 1e-6 }));
const DELIMITERS = new Map(
  Object.entries({ tab: '\t', '\\t': '\t', space: ' ', comma: ',', semicolon: ';', pipe: '|' }),
);

/** Refuses options that are wrong whatever the files hold. */
export function checkOptions(options: FileOptions): void {
  for (const name of ['decimal', 'dateOrder', 'badRows', 'ids', 'escape'] as const) {
    if (options[name] !== undefined) checkChoice(options[name], flagOf(name), READING.options[name].choices);
  }
  if (options.bipartite && options.typedIds === false) {
    throw new InputError(
      `${flagOf('bipartite')} puts a type before each id, which ${noFlagOf('typedIds')} forbids. Pass only one of them.`,
    );
  }
  if (options.directed && options.undirected)
    throw new InputError(`Pass ${flagOf('directed')} or ${flagOf('undirected')}, not both.`);
  delimiterOf(options);
}

export function delimiterOf({ delimiter }: FileOptions): number | undefined {
  if (delimiter === undefined || delimiter === '::') return undefined;
  const character = DELIMITERS.get(delimiter.toLowerCase()) ?? delimiter;
  if (character.length === 1 && character < '\x80' && !/["\r\n\d\0]/.test(character)) return character.charCodeAt(0);
  throw new InputError(
    `${flagOf('delimiter')} cannot be "${delimiter}". Give one ASCII character, ::, or tab, space, comma, semicolon or pipe.`,
  );
}

/** The types that the user chose, by lower-case name. */
export function typesOf(options: FileOptions): Map<string, ColumnType> {
  return new Map(chosenTypes(options).map(({ name, type }) => [name, type]));
}

/** For those of them that are dates, what their cells leave unsaid. */
export function dateRulesOf(options: FileOptions): Map<string, DateRule> {
  return new Map(chosenTypes(options).flatMap(({ name, dates }) => (dates ? [[name, dates]] : [])));
}

/** Each choice of a type as a column's name and the type's, however they were written. */
export function typePairs({ types = [] }: FileOptions): [string, string][] {
  return typeof types === 'string' || Array.isArray(types)
    ? [types as string | string[]].flat().flatMap(namesOf).map(splitPair)
    : Object.entries(types);
}

function chosenTypes(options: FileOptions) {
  return typePairs(options).map(([name, type]) => ({ name: name.toLowerCase(), ...chosenType(name, type) }));
}

function chosenType(name: string, choice: string): { type: ColumnType; dates?: DateRule } {
  const zone = /^date@(.+)$/.exec(choice)?.[1];
  if (zone !== undefined) {
    if (momentIn(zone, 0) !== undefined) return { type: 'date', dates: { zone } };
    throw new InputError(`${flagOf('types')} names no known zone "${zone}". Write one as Europe/Paris, or as +01:00.`);
  }
  const unit = UNITS.get(checkChoice(choice, `The type of "${name}"`, [...TYPES, ...UNITS.keys()]));
  return unit === undefined ? { type: choice as ColumnType } : { type: 'date', dates: { unit } };
}

function splitPair(pair: string): [string, string] {
  const match = /^(.+)[=:](date@.+)$/.exec(pair) ?? /^(.+)[=:]([^=:]+)$/.exec(pair);
  if (!match) throw new InputError(`${flagOf('types')} cannot take "${pair}". Write NAME=TYPE, such as zip=text.`);
  return [match[1].trim(), match[2].trim()];
}

export function namesOf(names: string | readonly string[]): string[] {
  return (typeof names === 'string' ? names.split(',') : names).map((name) => name.trim());
}
