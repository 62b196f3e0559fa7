/* The readers give their advice as flags. A graph file's table takes those as keys, and some only as keys. */
import { InputError } from '../../base/errors.js';
import { flagOf } from '../../base/option-names.js';
import { READING_KEYS } from './description.js';

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
const NAMES = READING_KEYS.map((key) => flagOf(key).slice('--'.length)).join('|');
/** A word that follows a flag is its value. */
const FLAG = String.raw`--(no-)?(${NAMES})(?![\w-])(?: (${QUOTED}|\w[\w=-]*))?`;
/** What stands in quotes is the user's text, and is matched so that it is passed over. */
const ADVICE = new RegExp(`${QUOTED}|(?<= )(?:([Pp])ass )?${FLAG}(?: ${FLAG})*`, 'g');

/** Turns "pass FLAG VALUE" into "give its table the key KEY: VALUE". */
export function inKeys(text: string): string {
  return text.replace(ADVICE, (whole, verb?: string) => {
    if (whole.startsWith('"')) return whole;
    const keys = Array.from(whole.matchAll(new RegExp(FLAG, 'g')), ([, no, name, value]) =>
      spellKey(name, no ? 'false' : value),
    );
    const start = verb ? `${verb === 'P' ? 'G' : 'g'}ive its table ` : '';
    return `${start}the key${keys.length > 1 ? 's' : ''} ${keys.join(' and ')}`;
  });
}

export function rethrowInKeys(error: unknown): never {
  if (!(error instanceof InputError) || inKeys(error.text) === error.text) throw error;
  throw new InputError(inKeys(error.text), { code: error.code, remedies: error.remedies });
}

function spellKey(name: string, value: string | undefined): string {
  if (value === undefined) return `"${name}"`;
  const [, column, type] = (name === 'types' && /^"?(.+)=([^"]+)/s.exec(value)) || [];
  return column ? `types: { ${JSON.stringify(column)}: ${type} }` : `${name}: ${value}`;
}
