/* From the bytes of a message's key or value to its fields, whatever they are wrapped in. */
import { isUtf8 } from 'node:buffer';
import { flagOf } from '../base/option-names.js';
import { type Literal, LiteralError, parseLiteral } from '../read/attributes/parse-literal.js';
import { withConnectSchema } from './logical-types.js';
import type { Schemas } from './schemas.js';

/** A field as JSON.parse gives it, or with its digits kept. */
export type Field = Literal | number;
export type Fields = Record<string, Field | undefined>;

export interface Decoded {
  /** Null for an envelope that holds nothing. */
  fields: Fields | null;
  /** The text that they came from, if their numbers went through JSON.parse and so may have been respelled. */
  json?: string;
}

/** Confluent's wire format is a zero byte, a schema's id in four bytes, and the value. */
const WIRE_HEAD = 5;

export function isWireFormat(bytes: Buffer | null): boolean {
  return bytes !== null && bytes[0] === 0 && bytes.length >= WIRE_HEAD;
}

/** Gives the two ids of the text form as a pair, and the reason for rejecting the bytes as text. */
export function decodeMessage(bytes: Buffer, schemas?: Schemas): Decoded | [string, string] | string {
  if (!isWireFormat(bytes)) return decodeText(bytes);
  if (!schemas) return `in Confluent's wire format, which needs ${flagOf('schemaRegistry')} URL`;
  const id = bytes.readUInt32BE(1);
  const reading = schemas.reading(id);
  if ('fault' in reading) return reading.fault;
  if ('json' in reading) return decodeText(bytes.subarray(WIRE_HEAD));
  let value: Literal;
  try {
    value = reading.avro(bytes.subarray(WIRE_HEAD));
  } catch {
    return `not Avro of schema ${id}`;
  }
  return typeof value === 'string' ? decodeText(Buffer.from(value)) : unwrap(value);
}

function decodeText(bytes: Buffer): Decoded | [string, string] | string {
  const raw = bytes.toString();
  if (raw.includes('\ufffd') && !isUtf8(bytes)) return 'not UTF-8 text';
  const text = raw.trim();
  if (text[0] === '{') return decodeJson(text);
  if (text[0] === '[' || text[0] === '"') return 'expected a JSON object, or two ids with no quotes';
  // eslint-disable-next-line no-control-regex
  if (/[\0-\x08\n-\x1f]/.test(text)) return 'not one line of text';
  const ids = text.split(text.includes('\t') ? / *\t[\t ]*/ : / +/);
  if (text[0] === '#') return 'a comment';
  if (ids.length !== 2) return `expected a JSON object or two ids, but found ${text ? ids.length : 0}`;
  return ids as [string, string];
}

function decodeJson(text: string): Decoded | string {
  try {
    const fields = JSON.parse(text) as Fields;
    return isPlain(fields) ? { fields, json: text } : unwrap(parseLiteral(text));
  } catch (error) {
    return error instanceof LiteralError ? error.message : 'broken JSON';
  }
}

/** JSON.parse rounds long integers, and may do so at any depth. */
function isPlain(fields: Fields): boolean {
  for (const name in fields) {
    const field = fields[name];
    if (typeof field === 'number' ? Math.abs(field) > Number.MAX_SAFE_INTEGER : typeof field === 'object' && field)
      return false;
  }
  return fields.payload === undefined || fields.schema === undefined;
}

/** Takes off Kafka Connect's envelope, which has these two keys and no other. */
function unwrap(value: Literal): Decoded | string {
  if (value instanceof Map && value.size === 2 && value.has('schema') && value.has('payload')) {
    value = withConnectSchema(value.get('payload') ?? null, value.get('schema'));
    if (typeof value === 'string' && value[0] === '{') return decodeJson(value);
  }
  if (value === null) return { fields: null };
  return value instanceof Map ? { fields: Object.fromEntries(value) } : 'expected a record, but found a single value';
}

/** The fields of a record that lies inside another. MongoDB's connector writes it as JSON text. */
export function innerRecord(field: Field | undefined): Fields | undefined {
  if (field instanceof Map) return Object.fromEntries(field);
  const decoded = typeof field === 'string' && field[0] === '{' ? decodeJson(field) : undefined;
  return typeof decoded === 'object' ? (exactFields(decoded) ?? undefined) : undefined;
}

/** The `op` of a change in Debezium's own envelope, if the fields are one. */
export function capturedOp({ op, before, after }: Fields): string | undefined {
  return typeof op === 'string' && (before !== undefined || after !== undefined) && /^[crudtm]$/.test(op)
    ? op
    : undefined;
}

/** What a row that Debezium has flattened says of itself, if the fields are one. */
export function flattenedOp({ __deleted: deleted, __op: op }: Fields): 'delete' | 'insert' | 'update' | undefined {
  if (deleted === undefined && op === undefined) return undefined;
  if (deleted === true || deleted === 'true' || op === 'd') return 'delete';
  return op === 'c' || op === 'r' ? 'insert' : 'update';
}

/** With every number as it was written. */
export function exactFields({ fields, json }: Decoded): Fields | null {
  return json === undefined ? fields : Object.fromEntries(parseLiteral(json) as Map<string, Literal>);
}
