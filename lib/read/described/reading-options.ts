/* What the options of a job mean for a graph file. */
import { InputError } from '../../base/errors.js';
import { flagOf } from '../../base/option-names.js';
import { suggest } from '../../base/suggest.js';
import { checkOptions, typePairs, typesOf } from '../builder/check-options.js';
import { FILE_OPTIONS, type ReadOptions } from '../builder/file-options.js';
import { type GraphSpec, READING_KEYS, type Reading, type TableSpec } from './description.js';
import type { TablePart } from './open-table.js';
import { timeSourceOf } from './resolve-columns.js';

/** The flags that hold for every table that does not have the key itself. */
const DEFAULTS = [
  'ids',
  'encoding',
  'delimiter',
  'escape',
  'comments',
  'types',
  'decimal',
  'dateOrder',
  'badRows',
] as const;

export function checkJobOptions(options: ReadOptions): void {
  checkOptions(options);
  const isGiven = (value: unknown): boolean => value !== undefined && !(Array.isArray(value) && value.length === 0);
  const idle = FILE_OPTIONS.find((name) => !DEFAULTS.some((own) => own === name) && isGiven(options[name]));
  const name = options.undirected ? 'undirected' : idle;
  if (!name) return;
  const remedy = READING_KEYS.some((key) => key === name) ? 'Make it a key of the table' : 'Leave it out';
  const reason = name === 'undirected' ? 'whose graph is directed' : 'which says how its tables are read';
  throw new InputError(`${flagOf(name)} has no use with a graph file, ${reason}. ${remedy}.`, {
    code: 'unused-option',
    remedies: [{ [name]: undefined }],
  });
}

export function readingFor({ reading }: TableSpec, options: ReadOptions): Reading {
  const defaults: Reading = Object.fromEntries(DEFAULTS.map((name) => [name, options[name]]));
  if (!defaults.types || !reading.types) return { ...defaults, ...reading };
  const types = Object.fromEntries([defaults, reading].flatMap(typePairs)) as Reading['types'];
  return { ...defaults, ...reading, types };
}

/** Refuses a `types` flag that names a column of no table. */
export function checkJobTypes(options: ReadOptions, columns: string[]): void {
  const known = [...columns, ...(options.optionalAttributes ?? [])].map((name) => name.toLowerCase());
  const stray = [...typesOf(options).keys()].find((name) => !known.includes(name));
  if (stray !== undefined)
    throw new InputError(`${flagOf('types')} names no attribute "${stray}". ${suggest(stray, columns)}`);
}

/** Says which columns to keep: those that the job names, and those that times are made from. */
export function columnsToKeep(
  { types, tables }: GraphSpec,
  parts: Map<TableSpec, TablePart[]>,
  { attributes, optionalAttributes = [] }: ReadOptions,
): (column: string) => boolean {
  if (!attributes) return () => true;
  const lower = (names: readonly string[]): Set<string> => new Set(names.map((name) => name.toLowerCase()));
  const columnsOf = (table: TableSpec): string[] => parts.get(table)!.flatMap(({ columns }) => columns ?? []);
  const qualifiers = lower(tables.map(({ type }) => `${type}.`));
  const bare = (name: string): string => name.replace(/^[^.]+\./, (start) => (qualifiers.has(start) ? '' : start));
  const wanted = new Set([...lower(attributes)].flatMap((name) => [name, bare(name)]));
  const links = tables.flatMap((table) => [table.type, ...table.links.keys()]);
  const known = lower([
    ...tables.flatMap(columnsOf),
    ...optionalAttributes,
    ...types,
    ...links,
    'id',
    'type',
    'time',
    'until',
  ]);
  // The message about a misspelled name lists the columns that there are.
  if ([...lower(attributes)].some((name) => !known.has(name) && !known.has(bare(name)))) return () => true;

  for (const table of tables) {
    const has = columnsOf(table);
    for (const name of lower([...(table.time ?? []), ...(table.until ?? []), ...table.known.values()]))
      wanted.add(name);
    for (const key of ['time', 'until'] as const) {
      const source = timeSourceOf(table, key, has);
      if (source && 'link' in source && source.attribute) wanted.add(source.attribute.toLowerCase());
    }
  }
  return (column) => wanted.has(column.toLowerCase());
}
