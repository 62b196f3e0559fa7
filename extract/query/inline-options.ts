/* The flags of `features` and `given` hold YAML or JSON, and the latter may name a file of it. */
import { readFile } from 'node:fs/promises';
import { InputError, messageOf } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import type { QueryOptions } from './query.js';

const EXAMPLES = {
  features: `'{"spent": "sum(out.amount)"}'. For a file, put them under "features:" there and pass ${flagOf('query')} FILE`,
  given: `'[{"source": "a", "target": "b", "time": "2024-01-31"}]', or a .json or .jsonl file of such rows`,
};

/** Without `files`, text is never taken for the name of one. */
export async function withParsedText(options: QueryOptions, files: boolean): Promise<QueryOptions> {
  let parsed = options;
  for (const key of ['features', 'given'] as const) {
    const text: unknown = options[key];
    if (typeof text !== 'string') continue;
    const isFile = files && key === 'given' && /\.(jsonl?|ndjson)$/i.test(text);
    const [{ parseDocument, visit }, { givenValue }] = await Promise.all([import('yaml'), import('./query-file.js')]);
    const document = parseDocument(isFile ? await readRows(text) : text);
    if (key === 'given') visit(document, { Scalar: (_, node) => void (node.value = givenValue(node)) });
    const [fault] = document.errors;
    const value: unknown = fault ? undefined : document.toJS();
    if (typeof value !== 'object' || value === null) {
      const place = isFile && fault ? `${text}:${fault.linePos?.[0].line}: this is not JSON. ` : '';
      throw new InputError(`${place}${flagOf(key)} takes YAML or JSON, such as ${EXAMPLES[key]}.`, {
        code: 'bad-option',
      });
    }
    parsed = { ...parsed, [key]: key === 'given' && !Array.isArray(value) ? [value] : value };
  }
  return parsed;
}

/** JSON Lines become one list, with each row still on its own line. */
async function readRows(path: string): Promise<string> {
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    throw new InputError(`Cannot read ${path}: ${messageOf(error)}. Check the path given to ${flagOf('given')}.`);
  });
  return /\.json$/i.test(path) ? text : `[${text.replace(/^\uFEFF/, '').replace(/(?<=\S)[ \t\r]*$/gm, ',')}]`;
}
