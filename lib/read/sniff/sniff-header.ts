import { BOOLEAN, DATE, NUMBER, WHOLE, isMissingWord, readingsOf } from '../attributes/readings.js';
import { unguard } from '../../columns/formula.js';
import { isIdWord, namesMeasure, pairedNames, wordsOf } from '../builder/end-names.js';
import { bareName, findEnds, findId, isIndexName, parseField } from '../builder/fields.js';
import type { FileContents, Preview } from '../builder/format.js';
import { type Dialect, SPACE } from '../files/row-scanner.js';
import { FIELD_LIST, type Sample, type SampleRow, commonest, sampleRows } from './sniff-dialect.js';

/** How far down a header is looked for, below titles. */
const TITLE_ROWS = 10;
/** Words that head a column of ids more often than they are an id. */
const HEADER_WORD =
  /^(?:node|vertex|user|person|people|friend|follow(?:er|ee|ed|s)|name|author|actor|member|account|customer|employee|manager|product|item|page|site|gene|protein|character|city|airport|station|ego|alter|neighbou?r|contact|email|left|right|first|second|head|tail|start|end|col|column|field|var|id|source|target|label|weight|type|kind|category|relation|group|age|date|time)s?(?:id|name)?[12ab]?$/;

/** A database's mark for a missing value, or a spreadsheet's for a formula that failed. */
const NO_VALUE = /^(?:\\N|#[A-Z/\d]+[!?])$/;

export interface HeaderChoices {
  holds: FileContents;
  /** The user's word on whether there is a header. */
  header?: boolean;
  /** Names from the user, or else from the part before. */
  names?: string[];
  inherited?: string[];
  /** Names from a file that holds only the header. */
  separate?: string[];
  /** Columns that the user named, which only a header can hold. */
  mentioned: string[];
}

export interface Heading extends Preview {
  /** The lines above this one are titles or the header. */
  firstLine: number;
  /** The header as it is written, if the file has one. */
  header?: SampleRow;
  titles: SampleRow[];
  dialect: Dialect;
}

/** Decides whether a table has a header, where it is, and what the columns are called. */
export function sniffHeader(sample: Sample, choices: HeaderChoices): Heading {
  const { rows } = sample;
  const { separate } = choices;
  if (separate && !separate.every((name, i) => name === rows[0]?.cells[i])) {
    return sniffHeader(sample, { ...choices, separate: undefined, header: false, names: choices.names ?? separate });
  }
  const at = choices.header === false ? -1 : separate ? 0 : findHeader(sample, choices);
  const header = rows[at] as SampleRow | undefined;
  const data = rows.slice(at + 1);
  const cells = data.map((row) => row.cells);
  const width = commonest(cells.map((row) => row.length));
  let names = header?.cells.map((cell) => unguard(cell).trim());
  if (names && isShortHeader(names, cells)) names = [...names, ...laterNames(names, width)];
  // R leaves out the header cell above its row names.
  if (names && width === names.length + 1 && cells.every((row) => row.length === width && row[width - 1] !== '')) {
    if (cells.every((row, i) => row[0] === String(i + 1))) names = ['', ...names];
  }
  if (!header && choices.header !== false) names = commentedHeader(sample, width, choices);
  names = choices.names ?? names ?? (choices.inherited?.length === width ? choices.inherited : undefined);
  return {
    names: names ?? madeUpNames(cells, Math.max(width, choices.holds === 'edges' ? 2 : 1), choices.holds),
    named: names !== undefined,
    rows: cells,
    firstLine: data[0]?.line ?? (header ? header.line + 1 : 1),
    header,
    dialect: sample.dialect,
    titles: rows.slice(0, Math.max(0, at)),
  };
}

function findHeader({ rows, dialect }: Sample, choices: HeaderChoices): number {
  const filled = (row: SampleRow): number => row.cells.filter((cell) => cell !== '').length;
  const width = commonest(rows.map((row) => row.cells.length));
  const fill = Math.max(...rows.filter((row) => row.cells.length === width).map(filled));
  const spaced = dialect.delimiter === SPACE;
  let first = -1;
  for (let at = 0; at < Math.min(rows.length, TITLE_ROWS); at++) {
    const { cells } = rows[at];
    const below = rows.slice(at + 1).map((row) => row.cells);
    const belowWidth = commonest(below.map((row) => row.length));
    const wordy = cells.some((cell) => /[a-z\u00c0-\uffff]{2}/i.test(cell));
    const title = wordy && (cells.length !== width || (filled(rows[at]) === 1 && fill > 1));
    const fits = !title || below.length === 0 || cells.length >= belowWidth - 1;
    if (isShortHeader(cells, below, spaced)) return at;
    if (fits && namesColumns(cells, below, spaced, choices) && (!title || filled(rows[at]) > 1)) return at;
    if (title) continue;
    // A title may fill a row, as the upper row of a two-row header does, so the next row is still looked at.
    if (first < 0) first = at;
    if (at > first || !wordy || cells.some(kindOf)) break;
  }
  if (first < 0) return choices.header ? 0 : -1;
  const below = rows.slice(first + 1).map((row) => row.cells);
  if (standsOut(rows[first].cells, below, spaced)) return first;
  // The header that the user speaks of may be in a comment, above a row with numbers.
  const commented =
    choices.header && rows[first].cells.some(kindOf) && commentedHeader({ rows, dialect }, width, choices);
  return choices.header && !commented ? first : -1;
}

/** Whether a header's last name stands for all the cells that are left in each row, as a list of features does. */
function isShortHeader(cells: string[], below: string[][], spaced = false): boolean {
  const width = below[0]?.length ?? 0;
  // One cell more is more often a row's name, in front.
  const least = cells.length + (/feat|list|vector|embedding/i.test(cells.at(-1) ?? '') ? 1 : 2);
  if (spaced || cells.length < 3 || width < least || !cells.every((cell) => /^[a-z_][\w.]*$/i.test(cell))) return false;
  return below.every(
    (row) => row.length === width && row.slice(cells.length - 1).every((cell) => kindOf(cell) === NUMBER),
  );
}

function laterNames(names: string[], width: number): string[] {
  return Array.from({ length: width - names.length }, (_, i) => `${names.at(-1)}_${i + 2}`);
}

/** Whether two names pair up, and the rows below are not more of their kind, as `n3 n4` is below `n1 n2`. */
function pairsUp(cells: string[], below: string[][], { surely = false } = {}): boolean {
  if (cells.some(kindOf)) return false;
  // The first test spares most jobs the compiling of the second.
  const hasWord = (column: number): boolean => /[a-z]{3}/i.test(cells[column]) || /\p{L}{3}/u.test(cells[column]);
  const pair = pairedNames(cells).find(({ columns }) => columns.every(hasWord));
  if (!pair || cells[pair.columns[0]] === cells[pair.columns[1]]) return false;
  if (surely ? !pair.directed || !pair.identifies : below.length === 0) return false;
  const words = wordsOf(cells[pair.columns[0]]);
  const names =
    (pair.directed && (words.length > 1 || pair.columns.every((column) => cells[column].length > 4))) ||
    (words.length > 1 && cells.some(namesMeasure)) ||
    words.some((word) => isIdWord(word) || isHeaderWord(word));
  return names && !recurs(pair.columns, cells, below, (cell) => wordsOf(cell)[0] ?? cell);
}

/** Whether a row holds the names that headers have, and they do not come up again as ids. */
function namesColumns(cells: string[], below: string[][], spaced: boolean, choices: HeaderChoices): boolean {
  const { names = [], mentioned, holds } = choices;
  const lower = cells.map((cell) => cell.toLowerCase());
  if (names.length > 0 && names.every((name, i) => name.toLowerCase() === lower[i])) return true;
  const fields = cells.map(parseField);
  if (fields.some(({ role }) => role)) return true;
  if (mentioned.some((name) => lower.includes(name.toLowerCase()))) return true;
  if (pairsUp(cells, below, { surely: true })) return true;
  const id = findId(fields);
  // `node x` may well be an edge.
  const namesId = id >= 0 && (holds === 'vertices' || (cells.length > 1 && lower[id].endsWith('id')));
  const columns = findEnds(fields) ?? (namesId ? [id] : []);
  // Above a CSV file, `source,target` is a header even if a vertex is called `source`.
  const certain = !spaced && columns.every((column) => family(cells[column]) === cells[column]);
  return columns.length > 0 && (certain || !recurs(columns, cells, below, family));
}

/** The same for `user1` and `user27`, or `nodeA` and `nodeC`. */
function family(cell: string): string {
  return cell.replace(/\d{1,20}$|(?<=[a-z_])[A-Z]$/, '#');
}

/** Whether the first row's words in these columns are found there again, other than in a copy of that row. */
function recurs(columns: number[], cells: string[], below: string[][], gist = (cell: string) => cell): boolean {
  const words = columns.map((column) => gist(cells[column])).filter((word) => word !== '');
  return below.some(
    (row) =>
      columns.some((column) => words.includes(gist(row[column] ?? ''))) && cells.some((cell, i) => cell !== row[i]),
  );
}

function kindOf(cell: string): number {
  const readings = readingsOf(cell);
  if (readings & (NUMBER | WHOLE) || /^\d+$/.test(cell)) return NUMBER;
  return readings & DATE ? DATE : readings & BOOLEAN;
}

function valuesOf(rows: string[][], column: number): string[] {
  return rows.map((row) => row[column] ?? '').filter((cell) => !isMissingWord(cell) && !NO_VALUE.test(cell));
}

/** Whether a first row is words above columns of numbers or dates, or is made of words that headers use. */
function standsOut(cells: string[], below: string[][], spaced: boolean): boolean {
  // pandas numbers the columns of a frame that has no names.
  if (cells.length > 2 && cells.every((cell, i) => cell === (i === 0 ? '' : String(i - 1)))) return true;
  if (cells.some((cell) => kindOf(cell) !== 0)) return false;
  const leading = [...cells.keys()].slice(0, 2);
  if (cells.length > 2 && isIndexName(cells[0])) return true;
  if (recurs(leading, cells, below)) return false;
  if (pairsUp(cells, below)) return true;
  // A survey numbers its answers, as in `pupil,pick1,pick2`.
  const series =
    cells[1]?.endsWith('1') && cells[2] === cells[1].replace(/1$/, '2') && /^\p{L}{3}\D*1$/u.test(cells[1]);
  if (series && below.length > 0 && family(cells[0]) !== family(cells[1]) && !recurs([0, 1, 2], cells, below, family))
    return true;
  const typed = [...cells.keys()].filter((column) => {
    const values = valuesOf(below, column);
    return !isMissingWord(cells[column]) && cells[column] !== '\\N' && values.length > 0 && values.every(kindOf);
  });
  // In a short list of pairs, `a b` above `1 2` is more likely an edge.
  const convincing = !spaced || typed.some((column) => column >= 2) || below.length >= 10;
  if (typed.length > 0 && convincing) return true;
  const lookalike = recurs(leading, cells, below, family) || below.some((row) => row.slice(0, 2).some(isHeaderWord));
  if (below.length === 0) {
    // `user1,user2` may be a whole graph.
    const isName = (cell: string): boolean =>
      /id$|^\D+$/i.test(cell) && (isHeaderWord(cell) || /(?:_id|[a-z]I[dD])$/.test(cell));
    return !spaced && cells.filter(isName).length >= 2;
  }
  return !lookalike && cells.filter(isHeaderWord).length >= Math.min(2, cells.length);
}

export function isHeaderWord(cell: string): boolean {
  return HEADER_WORD.test(bareName(cell));
}

/** SNAP, NumPy and graph-tool put the header in a comment. */
function commentedHeader({ rows, dialect }: Sample, width: number, { holds, header, mentioned }: HeaderChoices) {
  const comment = rows[0]?.comment;
  if (comment === undefined) return undefined;
  const head = { bytes: Buffer.from(`${comment.replace(FIELD_LIST, '')}\n`), whole: true };
  const names = sampleRows(head, { ...dialect, comments: '' })[0]?.cells;
  if (names?.length !== width) return undefined;
  const fields = names.map(parseField);
  const known = findEnds(fields) || (holds === 'vertices' && (findId(fields) === 0 || /^(?:index)?$/.test(names[0])));
  const asked = (header && width > 1) || mentioned.some((name) => names.includes(name));
  // The first two columns need no names, and with them the third would no longer be `weight`.
  const paired = pairedNames(names).some(({ columns }) => Math.max(...columns) > 1);
  return known || asked || paired || (names[0] === '' && width > 1) ? names : undefined;
}

function madeUpNames(rows: string[][], width: number, holds: FileContents): string[] {
  const names = Array.from({ length: width }, (_, i) => `column${i + 1}`);
  if (holds === 'vertices') return names;
  const third = valuesOf(rows, 2);
  const numeric = third.filter((cell) => kindOf(cell) === NUMBER).length;
  if (width > 2 && numeric > 0 && numeric >= third.length / 2) names[2] = 'weight';
  return names;
}
