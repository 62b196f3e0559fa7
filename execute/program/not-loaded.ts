import { quoted } from '../../lib/base/quoted.js';
import { suggest } from '../../lib/base/suggest.js';

/** What a program is thrown when it asks for an attribute that it was not given. */
export function notLoaded(kind: string, name: string, loaded: readonly string[]): RangeError {
  const hint = suggest(String(name), loaded);
  return new RangeError(`No ${kind} attribute "${name}" is loaded. ${hint} If the graph has it, list it under "keep".`);
}

/** The same for a measure. */
export function notListed(expression: string): RangeError {
  return new RangeError(
    `measure() needs ${quoted(String(expression))} in the program's "requires: { measures: [...] }".`,
  );
}
