/** How to make dates of a column of times, judged by its first values. No type is advised that misreads them. */
import type { Remedy } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { quoted } from '../../lib/base/quoted.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import { isClock, unixTypeOf } from '../../lib/read/attributes/date-rule.js';
import { readingsAs } from '../../lib/read/attributes/readings.js';
import { typesFlag } from './expression/read-text.js';

interface Advice {
  text: string;
  remedies?: Remedy[];
  /** Whether the difference of two values is no length of time, as with 20240131 and 20240201. */
  uneven?: boolean;
}

const SAMPLE = 200;
/** The days that spreadsheets give the years 1954 to 2064. */
const SPREADSHEET_DAYS = [20_000, 60_000];
const WHEN = 'when the graph is read or imported, or to "vicinity compact" for a store';

export async function adviceOnTimes(source: ColumnSource): Promise<Advice> {
  const { name, type } = source;
  const values = await firstValues(source);
  const all = (test: (value: string) => boolean): boolean => values.length > 0 && values.every(test);
  const pass = (what: string, choice: string): Advice => ({
    text: `They look like ${what}: pass ${typesFlag(name, choice)} ${WHEN}.`,
    remedies: [{ types: `${name}=${choice}` }],
  });
  const isDate = (value: string): boolean => readingsAs(value, 'date') !== 0;
  if (type === 'number' || type === 'bigint') {
    if (all((value) => /^(?:19|20)/.test(value) && isDate(value))) {
      return { ...pass(`dates such as ${values[0]}`, 'date'), uneven: true };
    }
    const unix = unixTypeOf(values);
    if (unix) return pass('Unix times', unix);
    if (type === 'bigint')
      return {
        text: `Name another attribute with ${flagOf('time')}, or pass ${typesFlag(name, 'number')} ${WHEN}.`,
      };
    const within = ([least, most]: number[]): boolean => all((value) => +value >= least && +value <= most);
    if (within(SPREADSHEET_DAYS)) {
      return { text: "They look like a spreadsheet's day numbers, whose unit is a day: format them as dates there." };
    }
    if (within([1500, 2100])) return { text: 'They look like years: write them as dates.' };
    return { text: `If they are seconds, pass ${typesFlag(name, 'unix')} ${WHEN}.` };
  }
  if (all(isClock)) {
    return {
      text:
        'They are times of day, which must be joined to their days. A graph file does that with "time: [DAY, CLOCK]", ' +
        'and "vicinity describe" drafts one.',
    };
  }
  if (values.some(isDate)) {
    return { text: `Pass ${typesFlag(name, 'date')} ${WHEN}, which names the first value that is no date.` };
  }
  const example = values.length > 0 ? `${quoted(values[0])} is neither. ` : '';
  return { text: `${example}Name another attribute with ${flagOf('time')}.` };
}

async function firstValues(source: ColumnSource): Promise<string[]> {
  const values: string[] = [];
  for await (const { column } of source.pages()) {
    for (let i = 0; i < column.length && values.length < SAMPLE; i++) {
      const value = column.get(i);
      if (value !== undefined) values.push(String(value));
    }
    if (values.length > 0) break;
  }
  return values;
}
