import { createReadStream, readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import {
  type Document,
  LineCounter,
  type Scalar,
  type YAMLError,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  parseDocument,
} from 'yaml';
import { InputError } from '../../lib/base/errors.js';
import { yamlText } from '../../lib/base/yaml-text.js';
import { explainReadError } from '../../lib/read/files/source.js';
import { MB, formatSize } from '../../lib/base/sizes.js';
import { KEYS, type Layer, checkQuery } from './check-query.js';
import type { Path } from './field.js';
import { quoted } from '../../lib/base/quoted.js';
import type { Place } from './expression/place.js';

const MAX_BYTES = 2 * MB;
const SMALL_BYTES = MB / 16;
/** The deepest value in a query is a window of a feature. */
const MAX_DEPTH = 4;

/** The usual causes of a syntax error, by what its line shows. */
const REMEDIES: [RegExp, string][] = [
  [/^```/, 'Remove the ``` lines around the query.'],
  [/^\s*\/[/*]/, 'A comment starts with #.'],
  [/\u00a0/, 'This line holds a no-break space: type an ordinary one in its place.'],
  [/^\s*(roots|vertices|edges|events):\s*([`'"!]|[^[{].*: )/, 'Put the whole expression in double quotes.'],
  [/^\s*\w+:\S/, 'Put a space after the colon.'],
];

/** The files that were parsed lately. An open graph is given the same one again and again. */
const PARSED = new Map<string, { text: string; layer: Layer }>();
const MOST_PARSED = 16;

export async function readQueryFile(file: string): Promise<Layer> {
  const text = await readQueryText(file);
  const parsed = PARSED.get(file);
  if (parsed?.text === text) return parsed.layer;
  if (PARSED.size === MOST_PARSED) PARSED.clear();
  const layer = parseQueryFile(file, text);
  if (text.length < SMALL_BYTES) PARSED.set(file, { text, layer });
  return layer;
}

/** Parses a YAML or JSON query. One parser serves both, so both keep each id's spelling and each value's place. */
export function parseQueryFile(file: string, contents: string): Layer {
  const text = contents.replace(/\r\n?/g, '\n');
  const lines = new LineCounter();
  // The parser's own check of keys takes quadratic time.
  const document = parseDocument(text, { lineCounter: lines, prettyErrors: false, uniqueKeys: false });
  const placeAt = (offset: number): string => {
    const { line, col } = lines.linePos(offset);
    return `${file}:${line}:${col}`;
  };
  const fail = (node: unknown, message: string): Error => new InputError(`${placeAt(startOf(node))}: ${message}`);

  function toPlain(node: unknown, path: Path): unknown {
    if (isAlias(node)) {
      const target = node.resolve(document);
      if (isScalar(target)) return toPlain(target, path);
      throw fail(node, 'an alias must stand for a single value that is named above it. Write the value out.');
    }
    if (isScalar(node) && path[0] === 'given') return givenValue(node);
    if (isScalar(node)) return isSpelled(path) && node.source ? node.source : node.value;
    if (isSeq(node)) return path.length >= MAX_DEPTH ? [] : node.items.map((item, i) => toPlain(item, [...path, i]));
    if (!isMap(node)) return null;
    const map: Record<string, unknown> = Object.create(null);
    for (const { key, value } of path.length >= MAX_DEPTH ? [] : node.items) {
      if (!isScalar(key)) throw fail(key ?? node, 'expected a key, such as "hops".');
      const name = key.source ?? '';
      if (name in map) throw fail(key, `${quoted(name)} is given twice. Keep one, or join conditions with "and".`);
      // A list that is commented out, or a value that starts with #, must not fall back to the default unseen.
      if (isScalar(value) && value.value === null && !value.source && (KEYS as readonly string[]).includes(name)) {
        throw fail(key, `${quoted(name)} has no value. Give it one, or remove the key.`);
      }
      map[name] = toPlain(value, [...path, name]);
    }
    return map;
  }

  const [problem] = [...document.errors, ...document.warnings];
  if (problem) throw new InputError(`${placeAt(problem.pos[0])}: ${explain(problem, text)}`);
  const input = toPlain(document.contents, []);
  if (input == null) throw new InputError(`${file}: the query is empty. Write a key such as "hops: 2" in it.`);
  return checkQuery(input, {
    placeOf:
      (path, part): Place =>
      (offset) => {
        const node = nodeAt(document, path, part);
        return placeAt(offset === undefined ? startOf(node) : sourceOffset(text, node, offset));
      },
    resolve: (path) => (isAbsolute(path) ? path : join(dirname(file), path)),
  });
}

export async function readQueryText(file: string): Promise<string> {
  let bytes: Buffer;
  try {
    const stats = statSync(file);
    // A stream takes longer than a small job does, but a pipe or a device may have no end.
    bytes =
      stats.isFile() && stats.size > 0 && stats.size < SMALL_BYTES
        ? readFileSync(file)
        : Buffer.concat(await createReadStream(file, { end: MAX_BYTES }).toArray());
  } catch (error) {
    throw explainReadError(error, `The query file ${file}`);
  }
  if (bytes.length > MAX_BYTES) {
    throw new InputError(
      `${file}: a query is limited to ${formatSize(MAX_BYTES)}. Put long lists in a roots or pairs file.`,
    );
  }
  return yamlText(bytes, file, 'query');
}

/** Whether the value is an id or a name, and so is taken as written even if it looks like a number. */
function isSpelled(path: Path): boolean {
  return typeof path.at(-1) === 'number';
}

/** Any cell of a given row may be an id. So `007`, `0xAB` and a number past 2^53 stay as they were written. */
export function givenValue({ value, source = '' }: Scalar): unknown {
  return typeof value === 'number' && !source.includes('.') && String(value) !== source ? source : value;
}

function startOf(node: unknown): number {
  return (isNode(node) && node.range?.[0]) || 0;
}

function nodeAt(document: Document, path: Path, part?: 'key'): unknown {
  let node: unknown = document.contents;
  path.forEach((step, i) => {
    if (isSeq(node)) node = node.items[step as number] ?? node;
    else if (isMap(node)) {
      const pair = node.items.find(({ key }) => isScalar(key) && key.source === step);
      node = (part && i === path.length - 1 ? pair?.key : pair?.value) ?? node;
    }
  });
  return node;
}

/** Where a character of a text value stands in the file, past quotes, escapes, indentation and folded lines. */
function sourceOffset(text: string, node: unknown, offset: number): number {
  if (!isScalar(node) || !node.range) return startOf(node);
  const [start, end] = node.range;
  const value = String(node.value);
  const escapes = node.type === 'QUOTE_DOUBLE';
  let at = node.type?.startsWith('BLOCK') ? text.indexOf('\n', start) : node.type === 'PLAIN' ? start : start + 1;
  // Only white space can differ between the two, apart from escapes, so the other characters are counted off.
  for (let i = 0; i < value.length && at < end; i++) {
    if (/\s/.test(value[i])) continue;
    while (/^(\s|\\[\snrt])/.test(text.slice(at, at + (escapes ? 2 : 1)))) at += text[at] === '\\' ? 2 : 1;
    if (i >= offset) break;
    if (escapes && text[at] === '\\') at += { x: 4, u: 6, U: 10 }[text[at + 1]] ?? 2;
    else at += node.type === 'QUOTE_SINGLE' && text[at] === "'" ? 2 : 1;
  }
  return Math.min(at, end);
}

function explain({ code, message, pos }: YAMLError, text: string): string {
  if (code === 'MULTIPLE_DOCS') return 'a file holds one query. Remove the second.';
  if (code === 'RESOURCE_EXHAUSTION') return 'this is nested too deeply to be a query.';
  const line = text.slice(text.lastIndexOf('\n', pos[0] - 1) + 1).split('\n', 1)[0];
  const remedy = REMEDIES.find(([sign]) => sign.test(line))?.[1] ?? 'Mend the YAML or JSON there.';
  return `${message.split('\n')[0].slice(0, 200).replace(/\.$/, '')}. ${remedy}`;
}
