import { quoted } from '../../lib/base/quoted.js';
import { suggest } from '../../lib/base/suggest.js';

/** The name itself, or else the only one that differs from it in letter case alone, as in queries. */
export function spelledIn(names: readonly string[], name: string): string | undefined {
  if (names.includes(name)) return name;
  const alike = names.filter((other) => other.normalize().toLowerCase() === name.normalize().toLowerCase());
  return alike.length === 1 ? alike[0] : undefined;
}

/** The attribute that a program means by `name`. Throws if the program was not given it. */
export function loadedName(kind: string, name: string, loaded: readonly string[]): string {
  const found = spelledIn(loaded, String(name));
  if (found !== undefined) return found;
  const hint = suggest(String(name), loaded);
  throw new RangeError(`No ${kind} attribute "${name}" is loaded. ${hint} If the graph has it, list it under "keep".`);
}

/** What a program is thrown when it asks for a measure that it did not list. */
export function notListed(expression: string): RangeError {
  return new RangeError(
    `measure() needs ${quoted(String(expression))} in the program's "requires: { measures: [...] }".`,
  );
}
