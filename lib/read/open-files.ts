import { dirname } from 'node:path';
import { InputError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { delimiterOf } from './builder/check-options.js';
import { findEnds, parseField } from './builder/fields.js';
import type { ReadOptions } from './builder/file-options.js';
import type { Format, FileContents, Input, Part, Preview, Role } from './builder/format.js';
import { FORMATS, type FormatName, chooseFormat, formatOf } from './choose-format.js';
import { listSources } from './files/list-sources.js';
import type { Source } from './files/source.js';
import { TextFile } from './files/text-file.js';
import { sniffDialect } from './sniff/sniff-dialect.js';

export interface OpenPart extends Part {
  file: TextFile;
  format: FormatName;
  role: Role;
  /** The same for the parts of one table. */
  shape?: string;
}

/** Beyond this many parts, one that is like an earlier one keeps only a few of its first rows. */
const WHOLE_SAMPLES = 16;
const MAX_HEADER_BYTES = 2 ** 16;

/** Finds the files that `paths` stand for, and looks at the start of each. `rows` are those of a graph file's table. */
export async function openFiles(
  paths: readonly string[],
  given: FileContents | 'rows',
  options: ReadOptions,
  task: Task,
) {
  const sources = await listSources(paths, task, given === 'vertices' ? undefined : options.only);
  const empty = sources.find(({ size, within }) => size === 0 && within === undefined);
  if (empty) throw new InputError(`${empty.name} is empty. Check that it is the file you meant.`);
  const headers = await separateHeaders(sources, options, task);
  const parts: OpenPart[] = [];
  const sampled = new Set<string | undefined>();
  for (const source of sources) {
    if (source.size === 0 || headers.get(source) === null) continue;
    const file = textOf(source, options, task);
    // LDBC Graphalytics lists a graph's vertices in a .v file.
    const holds = source.hint.endsWith('.v') || given === 'rows' ? 'vertices' : given;
    const format = await chooseFormat(file, holds === 'edges' || given === 'rows' ? formatOf(options) : undefined);
    const last = parts.at(-1);
    const follows = source.within !== undefined && last && familyOf(last.file.source) === familyOf(source);
    const previous = follows ? last.preview : undefined;
    const input: Input = { file, format, holds, options, task, previous, header: headers.get(source) ?? undefined };
    const module: Format = await FORMATS[format]();
    const part: Part = 'open' in module ? await module.open(input) : { read: (graph) => module.read(input, graph) };
    file.forgetHead();
    part.file?.forgetHead();
    const shape = part.preview && shapeOf(part.preview, source);
    if (part.preview && parts.length >= WHOLE_SAMPLES && sampled.has(shape)) {
      Object.assign(part.preview, { rows: part.preview.rows.slice(0, 3), sample: undefined });
    }
    if (part.preview?.rows.length) sampled.add(shape);
    parts.push({ file, ...part, format, shape, role: { holds } });
  }
  if (sources.length > 0 && parts.length === 0) {
    throw new InputError(`${paths[0]} holds only empty files. Check that it is the one you meant.`);
  }
  return parts;
}

/** The files of a graph file's table, which has a header unless its columns are named. */
export function openRowFiles(paths: readonly string[], reading: ReadOptions, task: Task): Promise<OpenPart[]> {
  const { columns, header = columns === undefined ? true : undefined } = reading;
  return openFiles(paths, 'rows', { ...reading, vertexColumns: columns, vertexHeader: header }, task);
}

/** A table that was rewritten from another form is in UTF-8, whatever the other files are in. */
function textOf(source: Source, { encoding }: ReadOptions, task: Task): TextFile {
  return new TextFile(source, task, source.delimiter === undefined ? encoding : undefined);
}

/** The same for names that differ only in their numbering, as `part-0` and `part-1` do, or split's `xaa` and `xab`. */
function familyOf({ name, hint }: Source): string {
  const folder = dirname(name).replace(/=[^/\\]*/g, '');
  return `${folder}/${hint.replace(/[\da-f]{8}-[-\da-f]{27}|\d+|(?<=^x|[-_.])[a-z]{2}$/g, '')}`;
}

function shapeOf({ named, names }: Preview, source: Source): string {
  return named ? names.join('\0') : `${names.length} ${familyOf(source)}`;
}

/**
 * Finds the files that hold nothing but a header for other files, as Neo4j's tools read and write them. Such a file
 * maps to null, and the files that it describes to its names. Those are the files named like it, or else the ones that
 * follow it on the command line, or all the others in its folder.
 */
async function separateHeaders(sources: Source[], options: ReadOptions, task: Task) {
  const headers = new Map<Source, string[] | null>();
  const found = new Map<Source, string[]>();
  for (const source of sources.length > 1 ? sources : []) {
    const names = await loneHeader(source, options, task);
    if (names) found.set(source, names);
  }
  const stemOf = ({ name, hint }: Source): string =>
    dirname(name) +
    hint
      .replace(/\.\w+$/, '')
      .replace(/headers?|(?:part|data)?[-_.]?\d*$|[^\p{L}\d]/gu, '')
      .replace(/(?:part|data)$/, '');
  let latest: Source | undefined;
  for (const source of found.size > 0 ? sources : []) {
    if (found.has(source)) {
      latest = source;
      continue;
    }
    const files = [...found.keys()];
    const isNamesake = (file: Source): boolean =>
      sources.some((other) => !found.has(other) && stemOf(other) === stemOf(file));
    const near = source.within === undefined ? latest : files.length === 1 ? files[0] : undefined;
    const own = files.find((file) => stemOf(file) === stemOf(source)) ?? (near && !isNamesake(near) ? near : undefined);
    const names = own && found.get(own);
    if (names && (await fitsUnder(names, source, options, task))) headers.set(source, names).set(own, null);
  }
  return headers;
}

async function firstRows(source: Source, options: ReadOptions, task: Task): Promise<string[][]> {
  const file = textOf(source, options, task);
  if (source.size === 0 || (await chooseFormat(file)) !== 'table') return [];
  return sniffDialect(await file.head(), source.delimiter ?? delimiterOf(options)).rows.map(({ cells }) => cells);
}

async function loneHeader(source: Source, options: ReadOptions, task: Task): Promise<string[] | undefined> {
  const called = /header/.test(source.hint);
  if (source.size > (called ? MAX_HEADER_BYTES : 2 ** 10) || (!called && source.within !== undefined)) return undefined;
  const rows = await firstRows(source, options, task);
  if (rows.length !== 1 || rows[0].some((cell) => /^[-\d.]+$/.test(cell))) return undefined;
  const fields = rows[0].map(parseField);
  return called || fields.some(({ role }) => role) || findEnds(fields) ? rows[0] : undefined;
}

/** Whether a file has as many columns as the header, and no other header of its own. */
async function fitsUnder(names: string[], source: Source, options: ReadOptions, task: Task): Promise<boolean> {
  const [first] = await firstRows(source, options, task);
  if (!first) return false;
  const fields = first.map(parseField);
  if (fields.some(({ role }) => role) || findEnds(fields)) return first.join() === names.join();
  return names.length === 1 || first.length === names.length || names.some((name) => parseField(name).role);
}
