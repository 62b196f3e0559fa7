/* Finds the mistakes in a graph file that show without a look at its tables. */
import { isAbsolute, join } from 'node:path';
import { InputError, messageOf } from '../../base/errors.js';
import { optionOf } from '../../base/option-names.js';
import { editDistance, suggest } from '../../base/suggest.js';
import { isS3Url } from '../../remote/urls.js';
import { checkOptions, typesOf } from '../builder/check-options.js';
import { formatOf } from '../choose-format.js';
import type { Items } from '../memory/memory-graph.js';
import {
  type GraphSpec,
  type KeyPath,
  type KeySpec,
  READING_KEYS,
  type Reading,
  type TableSource,
  type TableSpec,
  isMapping,
} from './description.js';
import type { Written } from './load-description.js';

const SOURCE_KEYS = ['file', 'sql', 'rows'];
const COMMON_KEYS = [...SOURCE_KEYS, 'database', 'time', 'known', ...READING_KEYS];
const TABLE_KEYS = { vertices: ['id', 'links', ...COMMON_KEYS], edges: ['source', 'target', 'until', ...COMMON_KEYS] };
/** The reading flags that say how to take a file apart, which no other source needs. */
const FILE_KEYS = ['format', 'columns', 'header', 'comments', 'only', 'encoding', 'delimiter', 'escape'];

/** By type: a path or rows, in place of the source that the description gives. */
export type Replacements = Readonly<Record<string, string | Items<object>>>;

/** One value of the description, and where it is. */
class Entry {
  constructor(
    private readonly written: Written,
    readonly path: KeyPath,
    readonly value: unknown,
  ) {}

  get name(): string {
    return String(this.path.at(-1));
  }

  error(fault: string, below: KeyPath = []): InputError {
    return new InputError(`${this.written.placeOf([...this.path, ...below])}: ${fault}`, { code: 'bad-graph-file' });
  }

  /** The entries of a mapping. With `keys`, only those are allowed, in camel or kebab case. */
  entries(example: string, keys?: readonly string[]): Map<string, Entry> {
    const value = this.value ?? {};
    const what = this.path.length > 0 ? `"${this.name}"` : 'a graph file';
    if (!isMapping(value)) throw this.error(`${what} must have keys, as in ${example}.`);
    const entries = new Map<string, Entry>();
    for (const [key, inner] of Object.entries(value)) {
      const name = keys ? optionOf(`--${key}`) : key;
      if (keys && !keys.includes(name)) throw this.error(`${what} has no key "${key}". ${suggest(key, keys)}`, [key]);
      if (key === '__proto__') throw this.error(`"${key}" cannot be a name. Choose another.`, [key]);
      if (inner !== undefined) entries.set(name, new Entry(this.written, [...this.path, key], inner));
    }
    return entries;
  }

  text(what: string): string {
    const [text, ...more] = this.texts(what);
    if (more.length > 0) throw this.error(`"${this.name}" must be ${what}, and not a list.`);
    return text;
  }

  texts(what: string): string[] {
    const items = [this.value].flat();
    const isText = (item: unknown): boolean => (typeof item === 'string' ? item !== '' : typeof item === 'number');
    if (items.length === 0 || !items.every(isText)) throw this.error(`"${this.name}" must be ${what}.`);
    return items.map(String);
  }
}

export function checkDescription(written: Written, replacements: Replacements = {}): GraphSpec {
  const top = new Entry(written, [], written.value);
  const sections = top.entries('vertices: { customer: { file: customers.csv } }', ['vertices', 'edges']);
  const tables: TableSpec[] = [];
  const declared = { vertices: [] as string[], edges: [] as string[] };
  for (const holds of ['vertices', 'edges'] as const) {
    for (const [type, entry] of sections.get(holds)?.entries('payment: { file: payments.csv }') ?? []) {
      checkName(type, entry);
      if (declared.vertices.includes(type)) throw entry.error(`"${type}" is a type of vertex too. Rename one of them.`);
      declared[holds].push(type);
      const keys = entry.entries(`{ file: ${type}.csv }`, TABLE_KEYS[holds]);
      const replacement = Object.hasOwn(replacements, type) ? replacements[type] : undefined;
      if (keys.size === 0 && holds === 'vertices' && !replacement) continue;
      if (replacement) for (const key of FILE_KEYS) keys.delete(key);
      const source = replacement ? replacementOf(type, replacement) : sourceOf(entry, keys, written.folder);
      tables.push(tableOf(entry, keys, holds, source));
    }
  }
  if (tables.length === 0) throw top.error('it names no table. Add one under "vertices" or "edges".');
  const names = [...declared.vertices, ...declared.edges];
  const stray = Object.keys(replacements).find((type) => !names.includes(type));
  if (stray !== undefined) throw new InputError(`The graph has no table "${stray}". ${suggest(stray, names)}`);
  return { types: checkLinks(tables, declared), tables };
}

function checkName(name: string, entry: Entry): void {
  if (!/^[^:.]+$/.test(name) || name === '__proto__')
    throw entry.error(`"${name}" cannot be the name of a type or a link. Choose one with no colon or dot.`);
}

function replacementOf(type: string, replacement: unknown): TableSource {
  if (typeof replacement === 'string') return { files: [replacement] };
  if (isRows(replacement)) return { rows: replacement };
  throw new InputError(`The table "${type}" must be given as a path, or as a list of objects.`, { code: 'bad-option' });
}

function isRows(value: unknown): value is Items<object> {
  return typeof value === 'object' && value !== null && !isMapping(value);
}

function sourceOf(table: Entry, keys: Map<string, Entry>, folder: string): TableSource {
  const [given, second] = SOURCE_KEYS.flatMap((key) => keys.get(key) ?? []);
  if (!given)
    throw table.error(
      `"${table.name}" does not say where its rows are. Add "file" or "sql", or "rows: []" if they come later.`,
    );
  if (second) throw second.error(`"${table.name}" has both "${given.name}" and "${second.name}". Keep one.`);
  const idle = [...(given.name === 'sql' ? [] : ['database']), ...(given.name === 'file' ? [] : FILE_KEYS)]
    .map((key) => keys.get(key))
    .find(Boolean);
  if (idle) throw idle.error(`"${idle.name}" has no use beside "${given.name}". Leave it out.`);
  if (given.name === 'sql')
    return { sql: given.text('a query'), database: keys.get('database')?.text('a URL'), folder };
  if (given.name === 'file') {
    const isWhole = (path: string): boolean => path === '-' || isAbsolute(path) || isS3Url(path);
    return {
      files: given.texts('a path, or a list of paths').map((path) => (isWhole(path) ? path : join(folder, path))),
    };
  }
  if (!isRows(given.value)) throw given.error('"rows" must be a list of objects.');
  return { rows: given.value };
}

function tableOf(table: Entry, keys: Map<string, Entry>, holds: TableSpec['holds'], source: TableSource): TableSpec {
  const type = table.name;
  const links = new Map<string, KeySpec>();
  for (const [name, link] of keys.get('links')?.entries('{ customer: customer_id }') ?? []) {
    checkName(name, link);
    links.set(name, linkOf(link, ['links', name], name));
  }
  for (const name of holds === 'edges' ? ['source', 'target'] : []) {
    const end = keys.get(name);
    if (!end) throw table.error(`"${type}" has no "${name}". Add ${name}: { column: COLUMN, to: TYPE }.`);
    links.set(name, linkOf(end, [name]));
  }
  const id = keys.get('id')?.texts('a column, or a list of columns');
  const known = [...(keys.get('known')?.entries('{ fraud: reported_at }') ?? [])];
  return {
    type,
    holds,
    source,
    reading: readingOf(keys),
    id: id && { to: type, columns: id, path: ['id'] },
    links,
    time: timeOf(keys.get('time')),
    until: timeOf(keys.get('until')),
    known: new Map(known.map(([name, when]) => [name, when.text('a column of times, or a length such as 30d')])),
    error: (path, fault) => table.error(fault, path),
  };
}

function linkOf(link: Entry, path: KeyPath, namesake?: string): KeySpec {
  const keys = isMapping(link.value) ? link.entries('', ['column', 'to']) : new Map([['column', link]]);
  const columns = keys.get('column')?.texts('a column, or a list of columns');
  const to = keys.get('to')?.text('a type') ?? namesake;
  if (!columns || !to) {
    const example = `{ column: ${columns?.[0] ?? 'COLUMN'}, to: ${to ?? 'TYPE'} }`;
    throw link.error(`"${link.name}" needs a column and the type that it names. Write ${link.name}: ${example}.`);
  }
  checkName(to, link);
  return { to, columns, path };
}

function timeOf(entry: Entry | undefined): string[] | undefined {
  const forms = "a column, [day, clock], or a link's time, as in race.time";
  const columns = entry?.texts(forms);
  if (entry && columns && columns.length > 2) throw entry.error(`"${entry.name}" must be ${forms}.`);
  return columns;
}

function readingOf(keys: Map<string, Entry>): Reading {
  const reading: Record<string, unknown> = {};
  for (const key of READING_KEYS) {
    const entry = keys.get(key);
    if (!entry) continue;
    if (key === 'header' || key === 'comments') {
      if (typeof entry.value !== 'boolean') throw entry.error(`"${key}" must be true or false.`);
      reading[key] = entry.value;
    } else if (key === 'types' && isMapping(entry.value)) {
      reading[key] = Object.fromEntries([...entry.entries('')].map(([name, type]) => [name, type.text('a type')]));
    } else {
      const isList = ['columns', 'only', 'types'].includes(key) && Array.isArray(entry.value);
      reading[key] = isList ? entry.texts('a list of texts') : entry.text('text');
    }
    try {
      for (const check of [checkOptions, typesOf, formatOf]) check({ [key]: reading[key] });
    } catch (error) {
      throw entry.error(messageOf(error).replace(/^--[a-z-]+/, `"${entry.name}"`));
    }
  }
  return reading;
}

/** Returns all the vertex types: those that are declared, then those that only links name. */
function checkLinks(tables: TableSpec[], declared: Record<TableSpec['holds'], string[]>): string[] {
  const widths = new Map(tables.map(({ type, id }) => [type, id?.columns.length ?? 1]));
  const types = new Set(declared.vertices);
  for (const table of tables) {
    for (const [name, { to, columns, path }] of table.links) {
      if (table.holds === 'vertices' && declared.edges.includes(name))
        throw table.error(path, `"${name}" is the name of a table of edges too. Rename one of them.`);
      if (declared.edges.includes(to))
        throw table.error(path, `"${name}" leads to "${to}", whose rows are edges. Put that table under "vertices".`);
      const near = types.has(to) ? undefined : declared.vertices.find((type) => isNearly(to, type));
      if (near !== undefined) {
        throw table.error(
          path,
          `no table has the type "${to}". Did you mean "${near}"? ` +
            `If so, write ${name}: { column: ${columns.length > 1 ? `[${columns.join(', ')}]` : columns[0]}, to: ${near} }. ` +
            `If it is a type of its own, add "${to}: {}" under "vertices".`,
        );
      }
      const width = widths.get(to) ?? columns.length;
      if (columns.length > 1 && columns.length !== width)
        throw table.error(
          path,
          `"${name}" has ${columns.length} columns, but an id of "${to}" has ${width}. Match them.`,
        );
      if (columns.length > 1) widths.set(to, width);
      types.add(to);
    }
  }
  return [...types];
}

/** A link to a misspelled type would quietly make a second set of vertices. */
function isNearly(name: string, type: string): boolean {
  const [a, b] = [name.toLowerCase(), type.toLowerCase()];
  const least = Math.min(a.length, b.length);
  return editDistance(a, b) <= (least >= 7 ? 2 : least >= 4 ? 1 : 0) || `${a}s` === b || `${b}s` === a;
}
