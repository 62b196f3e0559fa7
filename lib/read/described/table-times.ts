/* Works out each row's time, from its own columns or from the row that it links to. */
import { readDuration } from '../../base/duration.js';
import { InputError } from '../../base/errors.js';
import { quoted } from '../../base/quoted.js';
import { formatCount } from '../../base/sizes.js';
import { suggest } from '../../base/suggest.js';
import { ColumnCursor } from '../../columns/column-cursor.js';
import { type ColumnSource, ColumnWriter, PagedColumn } from '../../columns/paged-column.js';
import type { KnownAt, Schema } from '../../graph/schema.js';
import { unixWarning } from '../attributes/date-rule.js';
import { DATE, NUMBER, isMissingWord, readingsOf } from '../attributes/readings.js';
import { dateRulesOf } from '../builder/check-options.js';
import { atClock } from './day-and-clock.js';
import type { KeyPath } from './description.js';
import { NO_KEY } from './key-table.js';
import { timeSourceOf } from './resolve-columns.js';
import type { RowTable, TableContext } from './row-table.js';

/** A time for each row of a table. Only its numbers matter, and not its type. */
type Times = PagedColumn;

const SAMPLED_TIMES = 100;

export class TableTimes {
  /** Of all the times so far. */
  type: Schema['timeType'];
  /** The column that settled it. */
  private settledBy = '';
  private made = 0;
  /** Null while a table's times are being worked out. */
  private readonly times = new Map<RowTable, Times | null | undefined>();

  constructor(
    private readonly tables: RowTable[],
    private readonly context: TableContext,
  ) {}

  async timeOf(table: RowTable): Promise<Times | undefined> {
    const known = this.times.get(table);
    if (known === null)
      throw table.spec.error(['time'], `the time of "${table.spec.type}" leads back to itself. Name a column.`);
    if (this.times.has(table)) return known;
    this.times.set(table, null);
    const times = await this.read(table, 'time');
    this.times.set(table, times);
    if (times) await this.noteUntimed(table, times);
    return times;
  }

  untilOf(table: RowTable): Promise<Times | undefined> {
    return this.read(table, 'until');
  }

  /** Checks the columns that date other columns. */
  async checkKnown(table: RowTable): Promise<void> {
    for (const [name, when] of table.spec.known)
      if (table.names.includes(when)) await this.checked(table, when, ['known', name]);
  }

  /** Call once every time has been checked, since a length must suit their type. */
  knownOf({ spec, names }: RowTable): Record<string, KnownAt> {
    const at = (name: string, when: string): KnownAt => {
      if (names.includes(when)) return { attribute: when };
      const { hasUnit, length } = readDuration(when)!;
      const refuse = (fault: string): Error => spec.error(['known', name], fault);
      if (!spec.time) throw refuse(`${when} counts from the row's time, but "${spec.type}" has none. Add "time".`);
      if (length === 0 || hasUnit === (this.type === 'date') || !this.type) return { after: length };
      throw refuse(
        hasUnit
          ? `${when} has a unit, but the times are plain numbers. Write a bare number, or give them the type unix.`
          : `${when} has no unit, but the times are dates. Add s, m, h, d or w, as in ${when}d.`,
      );
    };
    return Object.fromEntries([...spec.known].map(([name, when]) => [name, at(name, when)]));
  }

  private async read(table: RowTable, key: 'time' | 'until'): Promise<Times | undefined> {
    const source = timeSourceOf(table.spec, key, table.names);
    if (!source) return undefined;
    if ('link' in source) return this.linked(table, key, source);
    const [day, clock] = source.attributes;
    const times = await this.numbers(table, day, [key]);
    return clock === undefined ? times : this.withClocks(table, key, times, source.attributes);
  }

  private async numbers(table: RowTable, name: string, path: KeyPath): Promise<Times> {
    return (await this.checked(table, name, path)) ?? this.make(async (times) => times.skip(table.count));
  }

  private async make(fill: (times: ColumnWriter) => Promise<void>): Promise<Times> {
    const { pages } = this.context;
    const writer = new ColumnWriter(pages, { name: 'time', type: 'number', prefix: `times/${this.made++}` });
    await fill(writer);
    return new PagedColumn(pages, writer.finish());
  }

  /** A column of times of the graph's one type, or nothing if it has no values. */
  private async checked(table: RowTable, name: string, path: KeyPath): Promise<Times | undefined> {
    const { spec } = table;
    const column = table.columns.get(name)!;
    const { type } = column;
    if (type !== 'date' && type !== 'number') {
      const found = await firstStray(column);
      if (!found) return undefined;
      const remedy = type === 'bigint' ? 'unix-ns' : 'date';
      throw spec.error(
        path,
        `"${name}" must hold dates or numbers, but ${table.places.of(found.row)} has ${quoted(found.text)}. ` +
          `Mend it, or add types: { ${name}: ${remedy} }${remedy === 'date' ? ' and bad-rows: skip' : ''}.`,
      );
    }
    if (this.type && this.type !== type) {
      throw spec.error(
        path,
        `"${name}" holds ${type}s, but ${this.settledBy} holds ${this.type}s, and a graph has one kind of time. ` +
          'If the numbers count from 1970, give them the type unix or unix-ms under "types".',
      );
    }
    await this.judgeUnit(table, column);
    this.type = type;
    this.settledBy ||= `"${name}" of "${spec.type}"`;
    return column;
  }

  private async judgeUnit({ reading, spec }: RowTable, column: PagedColumn): Promise<void> {
    const unit = dateRulesOf(reading).get(column.name.toLowerCase())?.unit;
    const { value: page } = unit ? await column.pages().next() : {};
    if (!page) return;
    const times = [...page.column.numbers.subarray(0, SAMPLED_TIMES)].filter((time) => !Number.isNaN(time));
    const warning = unixWarning(
      column.name,
      times.map((time) => `${Math.round(time / unit!)}`),
      unit!,
    );
    if (warning) this.context.warn(`In "${spec.type}", ${warning}`);
  }

  private async withClocks(table: RowTable, key: string, days: Times, [day, clock]: string[]): Promise<Times> {
    if (table.columns.get(day)!.type === 'number')
      throw table.spec.error(
        [key],
        `"${day}" holds numbers, and not days. If they are such as 20240131, add types: { ${day}: date }. Otherwise write them as dates.`,
      );
    const zone = dateRulesOf(table.reading).get(day.toLowerCase())?.zone;
    const clocks = new ColumnCursor(table.columns.get(clock)!);
    return this.make(async (times) => {
      for await (const { first, column } of days.pages()) {
        for (let row = first; row < first + column.length; row++) {
          if (row >= clocks.end) await clocks.seek(row);
          const time = atClock(column.numbers[row - first], String(clocks.get(row) ?? ''), [day, clock], zone);
          if (typeof time === 'string')
            throw new InputError(`${table.places.of(row)}: ${time}.`, { code: 'bad-value' });
          times.push(time);
        }
        await this.context.task.pause();
      }
    });
  }

  private async linked(table: RowTable, key: string, { link, attribute }: { link: string; attribute?: string }) {
    const { spec } = table;
    const named = spec.links.get(link)!;
    const parent = this.tables.find((other) => other.spec.type === named.to);
    if (parent && attribute !== undefined && !parent.names.includes(attribute)) {
      const choices = ['time', ...parent.names];
      throw spec.error([key], `"${named.to}" has no column "${attribute}". ${suggest(attribute, choices)}`);
    }
    const own = parent && (await (attribute ? this.numbers(parent, attribute, []) : this.timeOf(parent)));
    if (!own) throw spec.error([key], `"${link}" leads to "${named.to}", which has no time. Give it one.`);
    const space = this.context.spaces.get(named.to)!;
    this.context.requireIds(8 * space.size);
    const byRank = new Float64Array(space.size).fill(NaN);
    for await (const { first, column } of own.pages()) byRank.set(column.numbers, first);
    return this.make(async (times) => {
      for (const [codes] of table.codes.get(named)!.pages()) {
        const page = new Float64Array(codes.length);
        for (let i = 0; i < codes.length; i++) page[i] = codes[i] === NO_KEY ? NaN : byRank[space.rankOf(codes[i])];
        times.pushNumbers(page);
      }
    });
  }

  private async noteUntimed({ spec, places }: RowTable, times: Times): Promise<void> {
    let count = 0;
    let first = 0;
    for await (const { first: start, column } of times.pages()) {
      const { numbers } = column;
      for (let i = 0; i < numbers.length; i++) if (Number.isNaN(numbers[i]) && count++ === 0) first = start + i;
    }
    if (count === 0) return;
    this.context.note(
      `${places.of(first)}: ${formatCount(count, 'row')} of "${spec.type}" with no time, which no cutoff lets through.`,
    );
  }
}

/** The first value that is neither a date nor a number, or else the first of all. */
async function firstStray(source: ColumnSource): Promise<{ row: number; text: string } | undefined> {
  let earliest: { row: number; text: string } | undefined;
  for await (const { first, column } of source.pages()) {
    for (let i = 0; i < column.length; i++) {
      const text = String(column.get(i) ?? '');
      if (isMissingWord(text)) continue;
      if (source.type !== 'text' || !(readingsOf(text) & (DATE | NUMBER))) return { row: first + i, text };
      earliest ??= { row: first + i, text };
    }
  }
  return earliest;
}
