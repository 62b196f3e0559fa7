import { flagOf } from '../../base/option-names.js';
import { type ColumnType, type Scalar, type ScalarType, type Value, spellScalar } from '../../columns/column.js';
import { type ColumnMeta, ColumnWriter } from '../../columns/paged-column.js';
import type { PageWriter } from '../../disk/pages.js';
import { addRun } from './add-run.js';
import { CellSpool } from './cell-spool.js';
import type { Cells } from './cells.js';
import { type DateRule, isRepeatedTime, spellDate, unixTime } from './date-rule.js';
import { plainDate } from './parse-date.js';
import { Digits, type Literal, spellLiteral } from './parse-literal.js';
import { plainNumber } from './parse-number.js';
import {
  BOOLEAN,
  COMMA,
  DATE,
  HUGE,
  NUMBER,
  POINT,
  READINGS_OF_TYPE,
  WHOLE,
  isMissingWord,
  readingsAs,
  readingsOf,
  typeOfReading,
} from './readings.js';
import { bracketedItems, itemText, splitList } from './split-list.js';
import type { SpoolFile } from './spool-file.js';
import { formatCount } from '../../base/sizes.js';
import { quoted } from '../../base/quoted.js';
import { type CellContext, TypeGuess } from './type-guess.js';
import { KIND, writeCells } from './write-cells.js';

/** What a file says about the cells of one column. */
export interface Spelling {
  declared?: ColumnType;
  /** The file parts its cells with semicolons. */
  semicolons?: boolean;
  dates?: DateRule;
}

const UNDECLARED: Spelling = {};
/** The share of cells that must hold a semicolon for a column to be taken as lists. */
const LIST_SHARE = 0.1;

const isList = (type: ColumnType): boolean => type.endsWith('[]');
const itemType = (type: ColumnType): ScalarType => (isList(type) ? type.slice(0, -2) : type) as ScalarType;

/**
 * Gathers one attribute's values from any number of files, in any order of index, and writes them as a column of the
 * narrowest type that loses nothing. Cells wait on disk as they were written, so `1.50` survives in a column of text.
 */
export class Attribute {
  /** Whether several values at one index add up to a list. Otherwise the last one wins. */
  collect = false;
  /** How the user said to read its cells as dates. */
  readonly dates?: DateRule;
  private readonly spool: CellSpool;
  private readonly guess: TypeGuess;
  private expected: ColumnType = 'text';
  private list = false;
  /** Undeclared cells: all of them, those in brackets, those with semicolons, and those that read as sentences. */
  private readonly shapes = { cells: 0, bracketed: 0, parted: 0, prose: 0 };
  /** Times in an hour that their zone's clocks show twice. */
  private readonly repeated = { count: 0, first: '' };
  /** Whether the job needs numbers in it. Otherwise `$2` and `(30)` are text. */
  private readonly isAmount: boolean;

  /** `forced` is the user's choice of type, which outranks any file's. */
  constructor(
    readonly name: string,
    file: SpoolFile,
    private readonly context: CellContext,
    private readonly forced?: ColumnType,
  ) {
    this.spool = new CellSpool(file);
    this.guess = new TypeGuess(name, context);
    this.dates = context.dateRules?.get(name.toLowerCase());
    this.isAmount = context.options.uses?.numbers?.some((own) => own.toLowerCase() === name.toLowerCase()) ?? false;
    if (forced) this.expect(forced);
  }

  /** Sets the type that the column has if it gets no value. A list stays a list whatever follows. */
  expect(type: ColumnType): void {
    this.expected = this.forced ?? type;
    this.list ||= isList(this.expected);
  }

  /** Adds a written cell, as UTF-8. The common cases make no string. */
  addBytes(index: number, bytes: Buffer, start: number, end: number, spelling = UNDECLARED): void {
    const { guess } = this;
    const type = this.forced ?? spelling.declared;
    if (type === 'text') {
      guess.narrow(0);
      return this.spool.addBytes(index, KIND.text, bytes, start, end);
    }
    if (!guess.needsCells && !type && bytes[start] !== 91 && !holds(bytes, start, end, 59)) {
      this.shapes.cells++;
      return this.spool.addBytes(index, KIND.written, bytes, start, end);
    }
    const unit = this.dates?.unit;
    const time = unit === undefined ? NaN : unixTime(plainNumber(bytes, start, end), unit);
    if (!Number.isNaN(time)) return this.addTime(index, time);
    const readings = (this.dates ?? spelling.dates) ? 0 : this.plainReadings(bytes, start, end, type);
    if (readings !== 0) {
      guess.narrow(readings);
      this.shapes.cells++;
      return this.spool.addBytes(index, KIND.written, bytes, start, end);
    }
    this.addText(index, bytes.toString('utf8', start, end), spelling);
  }

  /**
   * Adds the cells from `from` on, the first at `index`, for as long as they tell nothing new about the column's type.
   * Returns where it stopped. The cell there must be added by another method.
   */
  addCells(index: number, cells: Cells, from: number, to: number, spelling = UNDECLARED): number {
    const { guess, spool } = this;
    const column = { guess, spool, type: this.forced ?? spelling.declared, dates: this.dates ?? spelling.dates };
    const { end, values } = addRun(column, index, cells, from, to);
    if (cells.origin === 'written' && column.type !== 'text') this.shapes.cells += values;
    return end;
  }

  addText(index: number, text: string, spelling = UNDECLARED): void {
    const type = this.forced ?? spelling.declared;
    if (!type) {
      this.infer(text, spelling);
      return this.spool.addText(index, KIND.written, text);
    }
    const dates = this.dates ?? spelling.dates;
    let items = isList(type) ? splitList(text) : [text];
    if (
      dates?.zone &&
      isRepeatedTime(text, dates.zone, this.context.options.dateOrder) &&
      this.repeated.count++ === 0
    ) {
      this.repeated.first = `${this.context.place()}: ${quoted(text)} comes twice in ${dates.zone}`;
    }
    if (dates && itemType(type) === 'date') items = items.map((item) => spellDate(item, dates));
    if (!items.every((item) => this.admit(item, itemType(type), spelling))) {
      return this.context.rejectValue(`${quoted(text)} in column "${this.name}" is not of type ${this.typeName(type)}`);
    }
    if (isList(type)) this.list = true;
    if (isList(type)) this.spool.addText(index, KIND.list, JSON.stringify(items));
    else this.spool.addText(index, KIND.text, items[0]);
  }

  /** Adds a value whose type is known. */
  addValue(index: number, value: Value): void {
    if (Array.isArray(value)) {
      const items = JSON.stringify(value.map(spellScalar));
      if (this.forced) return this.addText(index, items);
      for (const item of value)
        this.guess.narrow(readingsOfValue(item) & (typeof item === 'number' ? POINT | WHOLE : -1));
      this.list = true;
      return this.spool.addText(index, KIND.list, items);
    }
    const unit = this.dates?.unit;
    const time = unit !== undefined && typeof value === 'number' ? unixTime(value, unit) : NaN;
    if (!Number.isNaN(time)) return this.addTime(index, time);
    if (this.forced) return this.addText(index, spellScalar(value));
    this.guess.narrow(readingsOfValue(value));
    if (typeof value === 'string' || typeof value === 'bigint') this.spool.addText(index, KIND.text, String(value));
    else this.spool.addNumber(index, value instanceof Date ? KIND.date : KIND[typeof value as 'number'], Number(value));
  }

  /** Adds a JSON value. A string stays text, unless all the column's are ISO dates. What nests deeper is kept as JSON. */
  addLiteral(index: number, value: Literal): void {
    if (value === null) return;
    if (this.forced) return this.addText(index, itemText(value));
    if (Array.isArray(value)) {
      const items = value.filter((item) => item !== null);
      for (const item of items) this.guess.narrow(this.readingsOfLiteral(item));
      this.list = true;
      return this.spool.addText(index, KIND.list, JSON.stringify(items.map(itemText)));
    }
    this.guess.narrow(this.readingsOfLiteral(value));
    this.spool.addText(index, KIND.text, typeof value === 'string' ? value : spellLiteral(value));
  }

  async write(pages: PageWriter, prefix: string, count: number): Promise<ColumnMeta> {
    const { cells, bracketed, parted, prose } = this.shapes;
    if (this.repeated.count > 0) {
      this.context.warn(
        `${this.repeated.first}, when the clocks go back. "${this.name}" has ${formatCount(this.repeated.count, 'such time')}, ` +
          'taken for the earlier hour, so rows may be out of order. Write those with their offset, such as +01:00.',
      );
    }
    const inferred = bracketed > 0 ? bracketed === cells : parted > 0 && parted >= LIST_SHARE * cells && prose === 0;
    if (inferred && parted > 0 && !this.list) {
      this.context.note(
        `Column "${this.name}" is read as lists parted by ";". For plain text, pass ${flagOf('types')} "${this.name}=text".`,
      );
    }
    const list = this.list || inferred || (this.collect && !this.forced && (await this.hasRepeats(count)));
    let type = this.expected;
    let reading = 0;
    if (this.guess.cells > 0 && (list || bracketed + parted === 0)) {
      reading = this.forced && itemType(this.forced) === 'bigint' ? WHOLE : this.guess.decide();
      type = typeOfReading(reading);
    } else if (cells > 0 && !list) {
      type = 'text';
    } else {
      reading = READINGS_OF_TYPE[itemType(type)] & -READINGS_OF_TYPE[itemType(type)];
    }
    const writer = new ColumnWriter(pages, { name: this.name, type: list ? `${itemType(type)}[]` : type, prefix });
    await writeCells(this.spool, writer, { count, reading, list, collect: this.collect });
    return writer.finish();
  }

  private addTime(index: number, milliseconds: number): void {
    this.guess.narrow(DATE);
    this.spool.addNumber(index, KIND.date, milliseconds);
  }

  private typeName(type: ColumnType): string {
    const unit = this.dates?.unit;
    return unit === undefined ? type : 'Unix time in that unit (unix, unix-ms, unix-us or unix-ns)';
  }

  /** The readings of a plain number or ISO date that fits the column and raises no doubt, else 0. */
  private plainReadings(bytes: Buffer, start: number, end: number, type: ColumnType | undefined) {
    const { possible } = this.guess;
    if (possible & POINT && !Number.isNaN(plainNumber(bytes, start, end))) {
      if (!holds(bytes, start, end, 46)) return !type || type === 'number' || type === 'bigint' ? NUMBER | WHOLE : 0;
      const mayBeGrouped = possible & COMMA && bytes[end - 4] === 46;
      return mayBeGrouped || (type && type !== 'number') ? 0 : POINT;
    }
    return possible & DATE && (!type || type === 'date') && !Number.isNaN(plainDate(bytes, start, end)) ? DATE : 0;
  }

  private infer(text: string, { semicolons }: Spelling): void {
    const { guess, shapes } = this;
    if (isMissingWord(text.trim())) return;
    shapes.cells++;
    const literals = bracketedItems(text);
    if (literals) {
      shapes.bracketed++;
      for (const item of literals) guess.narrow(this.readingsOfLiteral(item));
      return;
    }
    const parted = text.includes(';');
    if (parted) {
      shapes.parted++;
      if (/;[\s;]|\s;|^;|;$|&#?\w+;/.test(text)) shapes.prose++;
    }
    if (!guess.needsCells) return;
    for (const item of parted ? splitList(text) : [text.trim()]) {
      if (isMissingWord(item)) continue;
      // Digits alone, as in 007, stay a code.
      const asAmount = this.isAmount && /[\p{Sc}(]|-$/u.test(item);
      guess.narrowByText(readingsOf(item) || (asAmount ? readingsAs(item, 'number') : 0), item, semicolons);
    }
  }

  private admit(item: string, type: ScalarType, { semicolons }: Spelling): boolean {
    if (type === 'text') {
      this.guess.narrow(0);
      return true;
    }
    const text = item.trim();
    if (isMissingWord(text)) return true;
    const readings = readingsAs(text, type);
    if ((readings & (this.forced ? this.guess.possible : READINGS_OF_TYPE[type])) === 0) return false;
    this.guess.narrowByText(readings, text, semicolons);
    return true;
  }

  private readingsOfLiteral(value: Literal): number {
    if (this.guess.possible === 0) return 0;
    if (typeof value === 'boolean') return BOOLEAN;
    if (value instanceof Digits) {
      return /^-?\d+$/.test(value.text) ? readingsOf(value.text) : readingsAs(value.text, 'number') & POINT;
    }
    return typeof value === 'string' && /^\d{4}-\d\d-\d\d/.test(value) ? readingsOf(value) & DATE : 0;
  }

  private async hasRepeats(count: number): Promise<boolean> {
    const seen = new Uint8Array(count);
    let repeats = false;
    await this.spool.each((index) => {
      if (seen[index]++) repeats = true;
    });
    return repeats;
  }
}

function readingsOfValue(value: Scalar): number {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? NUMBER | WHOLE : NUMBER;
  if (typeof value === 'bigint') return readingsOf(String(value)) | HUGE;
  return typeof value === 'boolean' ? BOOLEAN : value instanceof Date ? DATE : 0;
}

function holds(bytes: Uint8Array, start: number, end: number, byte: number): boolean {
  for (let i = start; i < end; i++) if (bytes[i] === byte) return true;
  return false;
}
