import { isUtf8 } from 'node:buffer';
import { Digits, type Literal, LiteralError, parseLiteral, spellLiteral } from '../attributes/parse-literal.js';
import type { Scalar, Value } from '../columns/column.js';
import { ADD_EDGE, type Change, REMOVE_EDGE, REMOVE_VERTEX, SET_VERTEX } from '../log/window.js';

/** A field as JSON.parse gives it, or with its digits kept. */
type Field = Literal | number;

/** Where JSON.parse would lose digits or spelling: a long number, a vast one, or an id such as 1.0. */
const INEXACT = /\d{16}|\d[eE]\+?\d{3}|"(?:source|target|id)"\s*:\s*(?:-0|-?\d+[.eE])/;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** The change that a Kafka message asks for, or else the reason for rejecting it. */
export function parseMessage(key: Buffer | null, value: Buffer | null): Change | string {
  if (value) return parseValue(value);
  if (!key) return 'a tombstone with no key';
  const named = parseValue(key);
  if (typeof named === 'string') return `a tombstone whose key names no edge or vertex: ${named}`;
  return { kind: named.target === undefined ? REMOVE_VERTEX : REMOVE_EDGE, source: named.source, target: named.target };
}

function parseValue(bytes: Buffer): Change | string {
  const raw = bytes.toString();
  if (raw.includes('\ufffd') && !isUtf8(bytes)) return 'not UTF-8 text';
  const text = raw.trim();
  if (text[0] === '{') return parseJson(text);
  if (text[0] === '[' || text[0] === '"') return 'expected a JSON object, or two ids with no quotes';
  // eslint-disable-next-line no-control-regex
  if (/[\0-\x08\n-\x1f]/.test(text)) return 'not one line of text';
  const ids = text.split(text.includes('\t') ? / *\t[\t ]*/ : / +/);
  if (text[0] === '#') return 'a comment';
  if (ids.length !== 2) return `expected a JSON object or two ids, but found ${text ? ids.length : 0}`;
  return { kind: ADD_EDGE, source: ids[0], target: ids[1] };
}

function parseJson(text: string): Change | string {
  let fields: [string, Field][];
  try {
    fields = Object.entries(JSON.parse(text) as Record<string, Field>);
    if (INEXACT.test(text) || fields.some(([, field]) => typeof field === 'object' && field !== null)) {
      fields = [...(parseLiteral(text) as Map<string, Literal>)];
    }
  } catch (error) {
    return error instanceof LiteralError ? error.message : 'broken JSON';
  }
  const edge = fields.some(([name]) => name === 'source') && fields.some(([name]) => name === 'target');
  const change: Required<Omit<Change, 'target'>> & Change = {
    kind: edge ? ADD_EDGE : SET_VERTEX,
    source: '',
    attributes: [],
  };
  for (const [name, field] of fields) {
    if (name === 'op') {
      if (field === 'remove') change.kind = edge ? REMOVE_EDGE : REMOVE_VERTEX;
      else if (field !== 'add') return '"op" must be "add" or "remove"';
    } else if (edge ? name === 'source' || name === 'target' : name === 'id') {
      const id = field instanceof Digits ? field.text : typeof field === 'number' ? String(field) : field;
      if (typeof id !== 'string' || id === '' || LONE_SURROGATE.test(id)) return `"${name}" must be text or a number`;
      change[name === 'target' ? 'target' : 'source'] = id;
    } else {
      change.attributes.push([name, toValue(field)]);
    }
  }
  if (change.source === '') return 'expected "source" and "target", or "id"';
  if (change.kind === REMOVE_VERTEX && fields.some(([name]) => name === 'source' || name === 'target')) {
    return 'a removal with "id" and one end of an edge could mean either';
  }
  if (change.kind === REMOVE_EDGE || change.kind === REMOVE_VERTEX) change.attributes = [];
  return change;
}

function toValue(field: Field): Value | undefined {
  if (field === null) return undefined;
  return Array.isArray(field) ? field.filter((item) => item !== null).map(toScalar) : toScalar(field);
}

/** What nests deeper than a list is kept as JSON text. */
function toScalar(field: Field): Scalar {
  if (typeof field !== 'object') return field;
  if (!(field instanceof Digits)) return spellLiteral(field);
  const number = Number(field.text);
  if (!Number.isFinite(number)) return field.text;
  return !Number.isSafeInteger(number) && /^-?\d+$/.test(field.text) ? BigInt(field.text) : number;
}
