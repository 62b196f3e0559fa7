/** Finds the tables that some paths hold, and how a graph file must say that they are read. */
import { existsSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { InputError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { isDate } from '../attributes/parse-date.js';
import { readingsOf } from '../attributes/readings.js';
import { TypeGuess } from '../attributes/type-guess.js';
import { freeName } from '../builder/fields.js';
import { READING_KEYS, type Reading } from '../described/description.js';
import { isMatrix, refuseMatrix } from '../judge/other-shapes.js';
import { evidenceOf } from '../judge/try-ends.js';
import { type OpenPart, openRowFiles } from '../open-files.js';
import { isNumber } from '../sample/column-profile.js';
import { sampleOf } from '../sample/sample-table.js';
import { layoutOf } from '../sample/scan-rows.js';
import { knownEnds } from '../sniff/choose-ends.js';
import { rowFields } from '../sniff/plan-table.js';
import { tableOf } from '../sniff/table-columns.js';
import { type DraftTable, type Setting, plainName, singular } from './draft-table.js';

/** What tells the parts of one table apart. */
const PART_MARKS =
  /[\da-f]{8}-[-\da-f]{27}|(?<![a-z])(?:part|data|c(?=\d)|q(?=\d)|jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])|\d+/gi;
const SAMPLED_PARTS = 4;

/** Returns the tables, and a remark on each file that is none. */
export async function openTables(paths: readonly string[], reading: Reading, task: Task) {
  const remarks: string[] = [];
  const groups = new Map<string, { parts: OpenPart[]; header?: boolean; delimiter?: string }>();
  const all = await openRowFiles(paths, reading, task);
  const variants = new Map<string, OpenPart[]>();
  for (const [i, first] of all.entries()) {
    const { source } = first.file;
    if (first.preview && isMatrix(first.preview, !!knownEnds(tableOf('', first.preview)))) {
      if (all.length === 1) throw refuseMatrix(source);
      remarks.push(`${source.name} is left out, since it looks like a matrix.`);
      continue;
    }
    const needs = needsOf(first, reading);
    const key = JSON.stringify(needs);
    if (key !== '{}' && !variants.has(key))
      variants.set(key, await openRowFiles(paths, { ...reading, ...needs }, task));
    const part = variants.get(key)?.find(({ file }) => file.source.name === source.name) ?? all[i];
    const names = part.preview?.names ?? (await sampleOf(part, task)).names;
    if (names.length === 0) {
      remarks.push(`${source.name} is left out, since it is read as ${part.format}, and holds no table.`);
      continue;
    }
    const family = [stemOf(part), key, ...names.toSorted()].join('\0');
    if (!groups.has(family)) groups.set(family, { parts: [], ...needs });
    groups.get(family)!.parts.push(part);
  }
  if (groups.size === 0) throw new InputError(`${remarks[0]} A graph file is made of tables.`, { code: 'no-tables' });

  const tables: DraftTable[] = [];
  for (const { parts, ...needs } of groups.values()) {
    const evidence = await sampleParts(parts, task);
    const given: Reading = { ...reading, ...needs, only: undefined };
    const settings = new Map<string, Setting>();
    for (const key of READING_KEYS)
      if (given[key] !== undefined) settings.set(key, { value: given[key] as Setting['value'] });
    if (needs.header === false)
      settings.set('header', { value: false, comment: 'unsure: the first row looks like the others' });
    const type = freeName(singular(stemOf(parts[0])), new Set(tables.map((table) => table.type)));
    const table = { ...evidence, ...placeOf(parts, all, reading), type, parts, settings };
    tables.push({ ...table, rowCount: 0, keys: new Map(), links: [], remarks: [] });
    settleSpellings(tables.at(-1)!, reading);
  }
  return { tables, remarks };
}

/** What a graph file would take wrongly about a text table, unless it is told. */
function needsOf(
  { preview }: OpenPart,
  { header, columns, delimiter }: Reading,
): { header?: false; delimiter?: string } {
  if (!preview || !layoutOf(preview)) return {};
  const lines = [preview.names, ...preview.rows];
  const widths = new Set(lines.map(([cell]) => cell.split(' ').length));
  const spaced = delimiter === undefined && preview.names.length === 1 && widths.size === 1 && !widths.has(1);
  const [names, ...rows] = spaced ? lines.map(([cell]) => cell.split(' ')) : lines;
  const isValue = (name: string, column: number): boolean =>
    isNumber(name) ||
    isDate(name) ||
    (name !== '' && rows.some((row) => row[column] === name || (column < 2 && row[1 - column] === name)));
  const bare =
    header === undefined &&
    columns === undefined &&
    !knownEnds(tableOf('', preview)) &&
    names.filter(isValue).length >= Math.min(1 + names.length / 8, names.length / 2);
  return { ...(bare && { header: false }), ...(spaced && { delimiter: 'space' }) };
}

/** The name that a file has in common with the other parts of its table, or else its folder's. */
export function stemOf({ file: { source } }: OpenPart): string {
  const folder = basename(resolve(dirname(source.name.replace(/[/\\][^/\\]*=.*/, '/part'))));
  const stems = [basename(source.name).replace(/\..*/, '').replace(PART_MARKS, ' '), folder.replace(/\..*/, '')];
  const [stem = 'row'] = stems.map(plainName).filter((own) => own !== '');
  return stem.replace(/(?<=.)_(?:nodes|vertices|table)$|^(?:dim|fact|tbl)_/g, '');
}

async function sampleParts(parts: OpenPart[], task: Task) {
  const samples = [];
  for (const part of parts.slice(0, SAMPLED_PARTS)) samples.push(await sampleOf(part, task));
  const [first] = samples;
  const rows = samples.flatMap((sample) => {
    const places = first.names.map((name, column) =>
      sample.names[column] === name ? column : sample.names.indexOf(name),
    );
    return sample.rows.map((row) => places.map((place) => row[place] ?? ''));
  });
  const evidence = evidenceOf(parts[0].file.source.name, { ...first, rows });
  const names = first.names.map(() => '');
  for (const { column, name } of rowFields(first)) names[column] = name;
  // The fields keep the roles and types that a header declares.
  return { ...evidenceOf(evidence.file, { ...first, rows, names }), fields: evidence.fields };
}

function placeOf(parts: OpenPart[], all: OpenPart[], { only }: Reading): { paths: string[]; only?: string[] } {
  const sources = parts.map(({ file }) => file.source);
  const { within } = sources[0];
  const plain = sources.every(({ name, path, partition = [] }) => name === path && partition.length === 0);
  const isAll = sources.length === all.filter(({ file }) => file.source.within === within).length;
  if (within === undefined || sources.some((source) => source.within !== within))
    return { paths: sources.map(({ name }) => name) };
  if (isAll && only === undefined && (sources.length > 1 || !plain)) return { paths: [within] };
  if (sources.every(({ name, partition = [] }) => existsSync(name) && partition.length === 0))
    return { paths: sources.map(({ name }) => name) };
  return { paths: [within], only: sources.map(({ name }) => relative(within, name)) };
}

/** Where dates or numbers can be read in two ways, the draft takes one and says so, or it would not open. */
function settleSpellings({ preview, profile, settings, parts }: DraftTable, reading: Reading): void {
  const layout = layoutOf(parts[0].preview);
  for (const [column, name] of layout ? preview.names.entries() : []) {
    const guess = new TypeGuess(name, { options: reading, place: () => '', note() {}, warn() {}, rejectValue() {} });
    for (const cell of profile(column).present) {
      if (guess.possible !== 0) guess.narrowByText(readingsOf(cell), cell, layout?.dialect.delimiter === 59);
    }
    try {
      guess.decide();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const [[key, value], [, other]] = error.remedies.map((remedy) => Object.entries(remedy)[0]);
      settings.set(key, { value: String(value), comment: `unsure: "${name}" can be read as ${String(other)} too` });
    }
  }
}
