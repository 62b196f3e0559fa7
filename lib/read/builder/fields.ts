import type { ColumnType, ScalarType } from '../../columns/column.js';

/** One cell of a header, taken apart. */
export interface Field {
  name: string;
  declared?: ColumnType;
  /** The part that the header gives it outright, as Neo4j's import headers do. */
  role?: 'id' | 'source' | 'target' | 'ignore';
  /** The vertex type within which its ids are unique. */
  space?: string;
  /** The zone of its times, where they name none. */
  zone?: string;
}

const NEO4J = /^(.*?):\s*(\w+)(\[\])?\s*(?:\(([^()]*)\))?\s*(?:\{[^{}]*\})?$/s;
const ROLES = new Map(Object.entries({ id: 'id', start_id: 'source', end_id: 'target', ignore: 'ignore' } as const));
const TYPES: [RegExp, ScalarType][] = [
  [/^(?:int|integer|long|short|byte|biginteger)$/i, 'bigint'],
  [/^(?:float|double|bigdecimal)$/i, 'number'],
  [/^bool(?:ean)?$/i, 'boolean'],
  [/^(?:local)?date(?:time)?$/i, 'date'],
  [/^(?:string|char|point|duration|localtime|time|anyuri)$/i, 'text'],
];

/** The column type for a type name of Neo4j, GraphML or GEXF. */
export function typeNamed(name: string): ScalarType | undefined {
  return TYPES.find(([pattern]) => pattern.test(name))?.[1];
}

export function parseField(cell: string): Field {
  const [, name, word = '', list = '', space] = (cell.length < 1024 && NEO4J.exec(cell)) || [];
  const role = ROLES.get(word.toLowerCase());
  if (role) return { name: name || (role === 'id' ? 'id' : cell), role, space: space || undefined };
  if (/^type$/i.test(word) && !name) return { name: 'type', declared: 'text' };
  if (/^label$/i.test(word) && !name) return { name: 'labels', declared: 'text[]' };
  const type = typeNamed(word);
  const zone = /\{[^{}]*timezone\s*:\s*['"]?([^,'"}\s]+)/i.exec(type === 'date' ? cell : '')?.[1];
  if (type && name) return { name, declared: `${type}${list}` as ColumnType, ...(zone && { zone }) };
  // Programs and ontologies look for these by name, and Gephi writes them with capitals.
  if (/^(?:weight|type|label)$/i.test(cell)) return { name: cell.toLowerCase() };
  return { name: cell, space: /^([A-Z]\w*)\.id(?:\.\d)?$/.exec(cell)?.[1] };
}

/** The vertex type that a column's header gives its ids. In `Source.id`, the first word is no type. */
export function spaceOf({ space }: Field): string | undefined {
  return /^(?:source|target|from|to)$/i.test(space ?? '') ? undefined : space;
}

const END_WORDS = [
  ['source|src', 'target|tgt|trg|dst|dest|destination'],
  ['from', 'to'],
  ['origin|orig', 'dest|destination'],
  ['sender', 'receiver|recipient'],
  ['caller', 'callee'],
  ['follower', 'followee|followed'],
  ['citing', 'cited'],
  ['subject', 'object'],
  ['parent', 'child'],
  ['startnode|startid|startvertex', 'endnode|endid|endvertex'],
  ['(?:node|vertex|id|user)(?:id)?(?:1|a)', '(?:node|vertex|id|user)(?:id)?(?:2|b)'],
];
let endPatterns: RegExp[][] | undefined;

/** A name in lower case, without spaces and punctuation. */
export function bareName(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, '');
}

/** The two columns whose names say that they are an edge's ends. `usable` may rule a column out. */
export function findEnds(fields: readonly Field[], usable = (_column: number) => true): number[] | undefined {
  const found = (columns: number[]): boolean => columns.length === 2 && !columns.includes(-1);
  const declared = ['source', 'target'].map((role) => fields.findIndex((field) => field.role === role));
  if (found(declared)) return declared;
  const names = fields.map(({ name }) => bareName(name));
  if (!names.some((name) => /[a-z]{2}/.test(name))) return undefined;
  const affix = '(?:node|vertex|user|id|index|name|graphar)';
  endPatterns ??= END_WORDS.map((pair) => pair.map((words) => new RegExp(`^${affix}?(?:${words})${affix}{0,2}$`)));
  for (const patterns of endPatterns) {
    const columns = patterns.map((pattern) => {
      // Of `source_name` and `source`, the one with an id or with the shortest name is the end.
      const matches = [...names.keys()].filter((i) => pattern.test(names[i]) && usable(i));
      return matches.sort((a, b) => names[a].length - names[b].length)[0] ?? -1;
    });
    if (found(columns)) return columns;
  }
  const spaced = [...fields.keys()].filter((i) => fields[i].space && !fields[i].role).slice(0, 2);
  return found(spaced) ? spaced : undefined;
}

/** The column whose name says that it holds vertex ids, or -1. */
export function findId(fields: readonly Field[]): number {
  const declared = fields.findIndex(({ role }) => role === 'id');
  if (declared >= 0) return declared;
  const names = fields.map(({ name }) => bareName(name));
  const columns = ['id', 'nodeid', 'vertexid', 'node', 'vertex', 'grapharvertexindex'].map((id) => names.indexOf(id));
  return columns.find((column) => column >= 0) ?? -1;
}

/** The columns that hold the types of an edge's two ends. */
export function findEndTypes(fields: readonly Field[]): number[] | undefined {
  const columns = [/^(?:source|src|from)type$/, /^(?:target|dst|to)type$/].map((pattern) =>
    fields.findIndex(({ name, declared }) => !declared && pattern.test(bareName(name))),
  );
  return columns.includes(-1) ? undefined : columns;
}

/** Whether a header cell is what pandas, R or a spreadsheet puts above row numbers. */
export function isIndexName(name: string): boolean {
  return /^(?:|#|unnamed: ?0(?:\.\d)?|__index_level_0__|\.\.\.1)$/i.test(name);
}

/** `name`, with a number after it if it is taken. */
export function freeName(name: string, taken: ReadonlySet<string>): string {
  let free = name;
  for (let copy = 2; taken.has(free); copy++) free = `${name}_${copy}`;
  return free;
}
