/** Where the ids are in a file of roots or pairs. Names speak first, and then which columns hold the graph's vertices. */
import { InputError } from '../../lib/base/errors.js';
import type { Task } from '../../lib/base/task.js';
import { unguard } from '../../lib/columns/formula.js';
import type { Graph } from '../../lib/graph/graph.js';
import { typedId } from '../../lib/graph/ontology.js';
import { namesMeasure, pairedNames } from '../../lib/read/builder/end-names.js';
import { isIndexName } from '../../lib/read/builder/fields.js';
import type { FileOptions } from '../../lib/read/builder/file-options.js';
import { spellingOf } from '../../lib/read/builder/id-spelling.js';
import { SPACE } from '../../lib/read/files/row-scanner.js';
import type { TextFile } from '../../lib/read/files/text-file.js';
import { type SampleRow, sampleRows } from '../../lib/read/sniff/sniff-dialect.js';
import { isHeaderWord } from '../../lib/read/sniff/sniff-header.js';
import { indexOfColumn } from './find-column.js';
import { quoted } from '../../lib/base/quoted.js';

type Spelling = (id: string) => string;

export interface IdColumns {
  delimiter: number;
  columns: number[];
  /** For each of them, what makes a cell into the graph's id, unless it is that already. */
  spellings: (Spelling | undefined)[];
  /** The header's cells, if there is one. */
  names: string[];
  /** The lines before this one are a title or a header. */
  firstLine: number;
  /** Whether each line is one id, whatever commas or spaces it holds. */
  lone?: boolean;
}

export interface IdChoices extends FileOptions {
  width: 1 | 2;
  /** Columns that the query reads, which are not the ids. */
  wanted?: readonly string[];
  /** The graph need not have the ids, so which columns hold its vertices says little. */
  mayBeNew?: boolean;
  /** Under `for`: further names of the roots' column, which are those of their type and of its id. */
  idNames?: readonly string[];
}

const TAB = 9;
const DELIMITERS = [...Buffer.from('\t,;|'), SPACE];
const HEAD_ROWS = 10;
const SAMPLE_ROWS = 40;

/** For each id of a row, the names of its column, the surest first. */
const NAMES = {
  1: [[/^(id|root)s?$/i, /^(vertex|vertices|nodes?|names?|users?|source)$/i, /(^|[\s_.:-])ids?$/i, /[a-z]I[dD]s?$/]],
  2: [
    [/^(source|src|from|start|head)([\s_.-]?(id|node|vertex))?$/i],
    [/^(target|dst|dest|destination|to|end|tail)([\s_.-]?(id|node|vertex))?$/i],
  ],
};

/** The first rows under one delimiter, and which of their cells are vertices. */
class Reading {
  constructor(
    readonly delimiter: number,
    readonly rows: SampleRow[],
    private readonly spell: Spelling | undefined,
    private readonly sides: string[],
    private readonly vertices: Set<string>,
  ) {}

  /** The ways to spell a column's cells: as they are, or after a type, which a header or `--bipartite` may give. */
  spellingsOf(column: number): (Spelling | undefined)[] {
    const { spell } = this;
    const name = this.rows[0]?.cells[column] ?? '';
    const types = [...(/^\p{L}[^:]{0,63}$/u.test(name) ? [name] : []), ...this.sides.slice(column, column + 1)];
    const keepingType: Spelling | undefined =
      spell && ((id) => (this.sides.length > 0 ? id.replace(/(?<=:).*|^[^:]*$/s, spell) : spell(id)));
    return [keepingType, ...types.map((type) => (id: string) => typedId(type, spell?.(id) ?? id))];
  }

  candidates(): string[] {
    return this.rows.flatMap(({ cells }) =>
      cells.slice(0, 64).flatMap((cell, column) => this.spellingsOf(column).map((spell) => spelled(cell, spell))),
    );
  }

  /** The spelling under which most of a column's cells are vertices, and their share. */
  match(column: number, rows = this.rows): { spell?: Spelling; share: number } {
    const matches = this.spellingsOf(column).map((spell) => {
      const found = rows.filter(({ cells }) => this.vertices.has(spelled(cells[column] ?? '', spell)));
      return { spell, share: found.length / Math.max(1, rows.length) };
    });
    return matches.reduce((best, next) => (next.share > best.share ? next : best));
  }

  knownIn(row: SampleRow): number {
    return row.cells.slice(0, 64).filter((_, column) => this.match(column, [row]).share > 0).length;
  }
}

function spelled(cell: string, spell: Spelling | undefined): string {
  return spell ? spell(unguard(cell)) : unguard(cell);
}

/** `header` is given for a file that keeps its names apart from its rows. */
export async function findIdColumns(
  file: TextFile,
  header: string[] | undefined,
  choices: IdChoices,
  graph: Graph,
  task: Task,
): Promise<IdColumns> {
  const { width } = choices;
  const { name } = file.source;
  const reading = await bestReading(file, header, choices, graph);
  const { delimiter, rows } = reading;
  const top = findHeader(reading, choices) ?? (header && rows[0]);
  const below = rows.filter(({ line }) => line > (top?.line ?? 0));
  const names = top?.cells.map((cell) => unguard(cell)) ?? [];
  const firstLine = (top?.line ?? 0) + 1;
  const lone = width === 1 && !top;
  const columns = lone ? [0] : chooseColumns(name, names, below, reading, choices);
  if (top && !header && !namedColumns(top.cells, choices)) {
    const verb = width === 1 ? 'is not a vertex' : 'are not vertices';
    task.note(
      `${name}:${top.line}: taken as a header, since ${columns.map((i) => quoted(names[i])).join(' and ')} ${verb}.`,
    );
  }
  if (!lone && (top ?? rows[0])?.cells.length > width) {
    const shown = top
      ? columns.map((i) => quoted(names[i])).join(' and ')
      : columns[1] === 1
        ? 'the first two columns'
        : `columns ${columns.map((i) => i + 1).join(' and ')}`;
    task.note(`${name}: ids are taken from ${shown}.`);
  }
  if (lone && choices.mayBeNew && looksLikeTable(rows) && rows.every((row) => reading.knownIn(row) === 0)) {
    task.warn(
      `${name}: each whole line is taken as an id, such as ${quoted(rows[0].cells[0])}. ` +
        'If the file is a table, give it a header that calls one column id.',
    );
  }
  const spellings = columns.map((column) => reading.match(column, below).spell);
  return { delimiter: lone ? TAB : delimiter, columns, spellings, names, firstLine, lone };
}

function looksLikeTable(rows: SampleRow[]): boolean {
  return rows.length > 0 && rows.every(({ cells, quoted }) => !quoted[0] && /[,;|]/.test(cells[0]));
}

/** The delimiter that splits a header wins, then the one that yields the most vertices, then the one that splits most. */
async function bestReading(file: TextFile, header: string[] | undefined, choices: IdChoices, graph: Graph) {
  const { width, ids, bipartite } = choices;
  const head = await file.head();
  const vertices = new Set<string>();
  const above = header ? [{ line: 0, cells: header, quoted: new Uint8Array(0) }] : [];
  const readings = (file.source.delimiter ? [file.source.delimiter] : DELIMITERS).map((delimiter) => {
    const rows = [...above, ...sampleRows(head, { delimiter, comments: '#' }, SAMPLE_ROWS)];
    return new Reading(delimiter, rows, spellingOf(ids), bipartite ? ['source', 'target'] : [], vertices);
  });
  const texts = [...new Set(readings.flatMap((reading) => reading.candidates()))];
  const found = await graph.find(texts);
  texts.forEach((text, i) => found[i] >= 0 && vertices.add(text));
  const score = (reading: Reading): number =>
    reading.rows
      .slice(0, HEAD_ROWS)
      .reduce(
        (sum, row) => sum + 2 * HEAD_ROWS * Math.min(width, reading.knownIn(row)) + Number(row.cells.length >= width),
        0,
      );
  const headed = readings.filter((reading) => splitsHeader(reading, choices));
  const candidates = headed.length > 0 ? headed : readings;
  const scores = candidates.map(score);
  return candidates[scores.indexOf(Math.max(...scores))];
}

/** Whether the first row is a header of several columns, by its names alone, since all the ids may be new. */
function splitsHeader(reading: Reading, choices: IdChoices): boolean {
  const { width, wanted = [] } = choices;
  const [first, second = first] = reading.rows;
  if (!first || first.cells.length < 2 || second.cells.length < 2 || reading.knownIn(first) >= width) return false;
  if (wanted.some((name) => indexOfColumn(first.cells, name) >= 0)) return true;
  // `user id` may be the name of one column.
  const mayBeOneName = reading.delimiter === SPACE && second.cells.length !== first.cells.length;
  const hasSureName = reading.delimiter !== SPACE || NAMES[width][0][0].test(first.cells[0]);
  return !mayBeOneName && hasSureName && namedColumns(first.cells, choices) !== undefined;
}

function isOwnName(name: string, { idNames = [] }: IdChoices): boolean {
  return indexOfColumn(idNames, name) >= 0;
}

function namedColumns(cells: string[], choices: IdChoices, usable = (_column: number) => true): number[] | undefined {
  const own = cells.findIndex((cell, i) => isOwnName(cell, choices) && usable(i));
  if (own >= 0) return [own];
  const columns = NAMES[choices.width].map(
    (patterns) =>
      patterns.map((pattern) => cells.findIndex((cell, i) => pattern.test(cell) && usable(i))).find((i) => i >= 0) ??
      -1,
  );
  return columns.includes(-1) ? undefined : columns;
}

/** A header is told from data by its names, and by not being in the graph. */
function findHeader(reading: Reading, choices: IdChoices): SampleRow | undefined {
  const { width } = choices;
  const { rows } = reading;
  if (splitsHeader(reading, choices)) return rows[0];
  for (const row of rows.slice(0, HEAD_ROWS)) {
    if (reading.knownIn(row) >= width) break;
    if (namedColumns(row.cells, choices)) return row;
  }
  // Words that are no vertices, above a row of the same shape. An index column has no name.
  const [first, second] = rows;
  if (!second) return undefined;
  const from = first.cells[0] === '' ? 1 : 0;
  const isWord = (column: number): boolean =>
    /^[\p{L}_]/u.test(first.cells[column] ?? '') && reading.match(column, [first]).share === 0;
  if (width === 2) return isWord(from) && isWord(from + 1) ? first : undefined;
  if (first.cells.length === 1) return isWord(0) && isHeaderWord(first.cells[0]) ? first : undefined;
  const words = first.cells.every((_, column) => column < from || isWord(column));
  return words && second.cells.length === first.cells.length && reading.knownIn(second) > 0 ? first : undefined;
}

function chooseColumns(
  file: string,
  names: string[],
  rows: SampleRow[],
  reading: Reading,
  choices: IdChoices,
): number[] {
  const { width, wanted = [], mayBeNew } = choices;
  const count = names.length || (rows[0]?.cells.length ?? 0);
  const carried = wanted.map((name) => indexOfColumn(names, name));
  const all = [...Array(count).keys()].filter(
    (column) => !(column === 0 && count > width && isIndexName(names[0] ?? 'none')),
  );
  const free = all.filter((column) => !carried.includes(column));
  const shares = [...Array(count).keys()].map((column) => (column < 64 ? reading.match(column, rows).share : 0));
  // Some of the listed vertices may be missing from the graph, so a column is measured against the best.
  const best = Math.max(0, ...free.map((column) => shares[column]));
  const holdsIds = (column: number): boolean => free.includes(column) && shares[column] >= best / 2;
  const isLabel = (column: number): boolean => rows.every(({ cells }) => /^(?:0|-?1)$/.test(cells[column] ?? ''));
  const likely = free.filter(
    (column) => holdsIds(column) && !namesMeasure(names[column] ?? '') && names[column] !== 'y',
  );

  const named = namedColumns(names, choices);
  const isSure = named && (isOwnName(names[named[0]], choices) || (mayBeNew && NAMES[1][0][0].test(names[named[0]])));
  if (named && (width === 2 || isSure || shares[named[0]] > 0 || likely.every(isLabel))) return named;
  const paired =
    width === 2
      ? pairedNames(names).find(({ columns }) => columns.every(holdsIds))?.columns
      : namedColumns(names, choices, holdsIds);
  if (paired) return paired;
  const first = (free.length >= width ? free : all).slice(0, width);
  const others = likely.filter((column) => !isLabel(column));
  const doubted = first.some((column) => !likely.includes(column));
  const jumps = (column: number): boolean =>
    rows.filter(({ cells }, i) => i > 0 && cells[column] !== rows[i - 1].cells[column]).length > 1;
  const labelled = first.some((column) => isLabel(column) && jumps(column));
  if (first.length < width) return width === 1 ? [0] : [0, 1];
  if (!(doubted || labelled) || (doubted ? likely : others).length < width) return first;
  if (doubted && (likely.length === width || others.length === width)) return likely.length === width ? likely : others;
  const shown = (column: number): string => (names[column] ? quoted(names[column]) : `column ${column + 1}`);
  throw new InputError(
    `${file}: cannot tell which of ${likely.map(shown).join(', ')} hold the ids. ` +
      `In its header, call ${width === 1 ? 'that one id' : 'them source and target'}.`,
    { code: 'unclear-ends' },
  );
}
