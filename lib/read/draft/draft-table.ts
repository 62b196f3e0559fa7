/** What is known of one table while a graph file is drafted, and the words that its names are made of. */
import { isIdWord, wordsOf } from '../builder/end-names.js';
import type { Evidence } from '../judge/try-ends.js';
import type { OpenPart } from '../open-files.js';
import type { KeyIndex } from './key-index.js';

export interface DraftLink {
  /** Several make one id. */
  columns: number[];
  /** A table, or the name of a type that has none. */
  to: DraftTable | string;
  doubt?: string;
  /** Over all rows: the cells that have a value, and those of them that the other table has. */
  counts?: { values: number; found: number };
}

/** A key of the table's entry. One that is `off` is written as a comment, for the user to turn on. */
export interface Setting {
  value: string | boolean | string[] | Record<string, string>;
  comment?: string;
  off?: boolean;
}

/** Its `preview` is a sample, under the names by which a graph file knows the columns. */
export interface DraftTable extends Evidence {
  type: string;
  parts: OpenPart[];
  /** Where its rows are, as `file` and `only` would say. */
  paths: string[];
  only?: string[];
  rowCount: number;
  /** The columns that could be its id. */
  keys: Map<number, KeyIndex>;
  key?: number;
  links: DraftLink[];
  /** Present if its rows are edges: the source and the target. */
  ends?: DraftLink[];
  settings: Map<string, Setting>;
  remarks: string[];
}

export function singular(word: string): string {
  if (word === 'people') return 'person';
  if (/(?:movie|cookie|serie)s$/.test(word)) return word.slice(0, -1);
  return word.replace(/(?<=\w\w)ies$/, 'y').replace(/(?<=ss|x|ch|sh|tus)es$|(?<=\w[^sui])s$/, '');
}

/** The words of a column's name that say what it names: `billing` and `customer`, of `BillingCustomerID`. */
export function thingsIn(name: string): string[] {
  const words = wordsOf(name).map((word) => word.replace(/(?<=\w{3}[emnrt])id$|(?<=\w{4})key$/, ''));
  const isThing = (word: string): boolean =>
    /^(?:user|account|ip|address|node|vertex|url)$/.test(word) ||
    !(isIdWord(word) || /^(?:\d+|.|no|nr|num|number|name|ref|fk|pk|sk|hash)$/.test(word));
  return words.filter(isThing);
}

/** Whether a noun says who does something, as `approver` and `payee` do. */
export function namesRole(noun: string): boolean {
  return /\w{3}(?:er|or|ee)$|^by$/.test(noun);
}

/** A name that a path can hold with no quotes. */
export function plainName(text: string): string {
  return wordsOf(text)
    .join('_')
    .replace(/^(?=\d)/, 'n');
}
