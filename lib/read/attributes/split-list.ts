import { Digits, type Literal, literalIn, spellLiteral } from './parse-literal.js';

/** The items of a cell written as `["a", "b"]`, or undefined if it is not one. */
export function bracketedItems(text: string): Literal[] | undefined {
  if (text[0] !== '[' || text.at(-1) !== ']') return undefined;
  return (literalIn(text) as Literal[] | undefined)?.filter((item) => item !== null);
}

const BRACED_ITEM = /(?:"((?:[^"\\]|\\[^])*)"|([^\s",{}](?:[^",{}]*[^\s",{}])?))(?:,|\}$)/gy;

/** The items of a cell written as PostgreSQL writes an array, `{a,"b c"}`, or undefined if it is not one. */
export function bracedItems(text: string): string[] | undefined {
  if (text[0] !== '{' || text.at(-1) !== '}') return undefined;
  const matches = [...text.slice(1).matchAll(BRACED_ITEM)];
  if (text !== '{}' && matches.reduce((sum, [whole]) => sum + whole.length, 1) < text.length) return undefined;
  return matches.flatMap(([, quoted, bare]) => (bare === 'NULL' ? [] : (bare ?? quoted.replace(/\\([^])/g, '$1'))));
}

export function itemText(item: Literal): string {
  return typeof item === 'string' ? item : item instanceof Digits ? item.text : spellLiteral(item);
}

/** The items of a list cell: in brackets or braces, or else parted by semicolons. */
export function splitList(text: string): string[] {
  return (
    bracketedItems(text)?.map(itemText) ??
    bracedItems(text) ??
    text
      .split(';')
      .map((item) => item.trim())
      .filter((item) => item !== '')
  );
}
