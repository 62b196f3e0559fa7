/* What a Kafka message asks for: as Vicinity's own forms say it, or as a table's change that Debezium has captured. */
import { flagOf } from '../base/option-names.js';
import { ADD_EDGE, type Change, REMOVE_EDGE, REMOVE_ROW, REMOVE_VERTEX, SET_VERTEX } from '../store/log/window.js';
import {
  type Decoded,
  type Fields,
  capturedOp,
  decodeMessage,
  exactFields,
  flattenedOp,
  innerRecord,
} from './decode-message.js';
import {
  type Attributes,
  type End,
  type Ends,
  type Row,
  SIDES,
  endsOf,
  guessEnds,
  readRow,
  toValue,
} from './read-row.js';
import type { Schemas } from './schemas.js';

export interface MessageFormat {
  /** From `--source` and `--target`. */
  ends?: Ends;
  schemas?: Schemas;
  /** Whether the topic's edge rows have ids, so that a removal which names only an `id` may be of a row. */
  hasRowIds?: boolean;
  /** From `--key`: the fields whose values no two edge rows share. */
  key?: readonly string[];
  strict?: boolean;
  /** The ends of the topic's last edge. Parsing keeps it up to date. */
  lastEnds?: Ends;
}

/** A table's row is deleted or replaced. It is named by its ends and values, by its key alone, or both. */
export interface RowEdit {
  removal?: Change;
  key?: Attributes;
  /** The ends that are part of the key. Rows with other ends may share the rest of it. */
  keyEnds?: End[];
  next?: Row;
  /** The message does not say whether there was such a row before, or what its ends were. An insert may come twice. */
  upsert?: 'insert' | 'update';
  /** The user has said that no other row has the key, whatever its topic. */
  isUnique?: boolean;
}

type Parsed = Change | RowEdit | string;

/** The change that a Kafka message asks for, or else the reason for rejecting it. May throw NotLoaded. */
export function parseMessage(key: Buffer | null, value: Buffer | null, format: MessageFormat = {}): Parsed {
  const parsed = parseAnyForm(key, value, format);
  return format.key && typeof parsed !== 'string' ? withStatedKey(parsed, format.key, format) : parsed;
}

function withStatedKey(parsed: Change | RowEdit, names: readonly string[], { lastEnds }: MessageFormat): Parsed {
  const edit: RowEdit = 'kind' in parsed ? { next: parsed } : parsed;
  const { next } = edit;
  if (!next) {
    const isStated = edit.key?.length === names.length && edit.key.every(([name]) => names.includes(name));
    return isStated && !edit.keyEnds?.length ? { ...edit, isUnique: true } : edit;
  }
  if (next.kind !== ADD_EDGE && next.kind !== REMOVE_EDGE) return parsed;
  const sides = SIDES.filter((side) => names.includes(side) || (lastEnds && names.includes(lastEnds[side])));
  const own = names.filter((name) => !sides.some((side) => name === side || name === lastEnds?.[side]));
  const key: Attributes = own.map((name) => [name, next.attributes?.find(([other]) => other === name)?.[1]]);
  const lacked = key.find(([, value]) => value === undefined);
  if (lacked)
    return next.kind === ADD_EDGE
      ? `it has no "${lacked[0]}", which ${flagOf('key')} names`
      : { ...next, attributes: [] };
  const keyEnds = sides.map((side) => ({ side, id: next[side]! }));
  return { key, keyEnds, isUnique: true, ...(next.kind === ADD_EDGE && { next }) };
}

function parseAnyForm(key: Buffer | null, value: Buffer | null, format: MessageFormat): Parsed {
  const decoded = value && decodeMessage(value, format.schemas);
  if (typeof decoded === 'string') return decoded;
  if (Array.isArray(decoded)) return { kind: ADD_EDGE, source: decoded[0], target: decoded[1] };
  if (!decoded?.fields) return parseTombstone(key, format);
  const { before, after } = decoded.fields;
  const [op, flatOp] = [capturedOp(decoded.fields), flattenedOp(decoded.fields)];
  if (op) return parseCaptured(op, innerRecord(before), innerRecord(after), key, format);
  if (!flatOp) return parsePlain(decoded, decoded.fields, format);
  const fields = exactFields(decoded) ?? {};
  if (flatOp === 'delete') return parseDeleted(fields, key, format);
  return asUpsert(parseRow(fields, format, '__deleted'), fields, key, format, flatOp);
}

/** An edge row takes the place of any that has its message's key. */
function asUpsert(
  next: Row | string,
  fields: Fields,
  key: Buffer | null,
  format: MessageFormat,
  upsert: RowEdit['upsert'],
): Parsed {
  if (typeof next === 'string' || next.kind === SET_VERTEX) return next;
  const named = keyFields(key, format);
  if (!named) return next;
  const ends = endsOf(fields, format.ends);
  const own = rowKey(named, ends);
  const keyEnds = ends.foundIn(named);
  // One end alone may be a key only for choosing a partition, which many rows share.
  if (own.length === 0 && keyEnds.length < 2) return next;
  // So may a key that leaves out the row's own id.
  const id = next.attributes?.find(([name, value]) => name === 'id' && value !== undefined);
  if (upsert === 'insert' && id && named.id === undefined) own.push([...id]);
  return { removal: { ...next, kind: REMOVE_ROW, attributes: own }, key: own, keyEnds, next, upsert };
}

function parsePlain({ json }: Decoded, fields: Fields, format: MessageFormat): Parsed {
  const { op = 'add' } = fields;
  if (op !== 'add' && op !== 'remove') return '"op" must be "add" or "remove"';
  const ends = endsOf(fields, format.ends);
  if (json !== undefined && ends.areRespelled(fields, json)) fields = exactFields({ fields, json }) ?? fields;
  const row = parseRow(fields, format, 'op', ends);
  if (op === 'add') return row;
  if (typeof row === 'string') {
    const key = format.key?.map((name): Attributes[number] => [name, toValue(fields[name])]);
    return key?.every(([, value]) => value !== undefined) ? { key } : row;
  }
  if (row.kind === ADD_EDGE) {
    return { kind: REMOVE_EDGE, source: row.source, target: row.target, attributes: format.key && row.attributes };
  }
  if (ends.countIn(fields) > 0) return 'a removal with "id" and one end of an edge could mean either';
  return { kind: REMOVE_VERTEX, source: row.source };
}

function parseRow(
  fields: Fields,
  format: MessageFormat,
  skipped?: string,
  ends = endsOf(fields, format.ends),
): Row | string {
  const row = readRow(fields, ends, skipped);
  if (typeof row === 'string') return row;
  if (row.kind === ADD_EDGE) format.lastEnds = ends;
  if (row.kind === ADD_EDGE || !(format.ends || format.strict)) return row;
  const meant = format.lastEnds?.countIn(fields) ? format.lastEnds : ends;
  const looksLikeEdge = meant.countIn(fields) > 0 || guessEnds(fields);
  return looksLikeEdge ? `it looks like an edge, but lacks "${meant.source}" or "${meant.target}"` : row;
}

function parseCaptured(
  op: string,
  before: Fields | undefined,
  after: Fields | undefined,
  key: Buffer | null,
  format: MessageFormat,
): Parsed {
  if (op === 't') return 'a table was truncated, which is not applied';
  if (op === 'm') return 'a message of the database, and no row';
  if (op === 'd') return parseDeleted(before ?? {}, key, format);
  if (!after) return 'a change with no "after"';
  const next = parseRow(after, format);
  if (op !== 'u' || typeof next === 'string' || next.kind === SET_VERTEX)
    return asUpsert(next, after, key, format, 'insert');
  if (next.unchanged && before) fillUnchanged(next, readRow(before, endsOf(after, format.ends)));
  const old = parseDeleted(before ?? {}, key, { ...format, hasRowIds: true }, after);
  if (typeof old === 'string') return format.key ? next : old;
  return { ...('kind' in old ? { removal: old } : old), next };
}

/** With REPLICA IDENTITY FULL, the old row has the values that the new one leaves out. */
function fillUnchanged(next: Row, old: Row | string): void {
  const given = typeof old === 'string' ? [] : (old.attributes ?? []);
  const filled = given.filter(([name, value]) => value && next.unchanged?.includes(name));
  next.attributes?.push(...filled);
  const left = next.unchanged?.filter((name) => !filled.some(([own]) => own === name));
  next.unchanged = left?.length ? left : undefined;
}

/** `row` may be whole or, as Postgres gives it by default, hold only the key beside nulls, zeros and empty text. */
function parseDeleted(row: Fields, key: Buffer | null, format: MessageFormat, after?: Fields): Parsed {
  const named = keyFields(key, format);
  const fields = { ...row, ...named };
  const ends = endsOf(after ?? fields, format.ends);
  const read = readRow(fields, ends, '__deleted');
  const id = [ends.source, ends.target].includes('id') ? undefined : (fields.id ?? after?.id);
  let values = named ? rowKey(named, ends) : [];
  if (values.length === 0 && id !== undefined && id !== null) values = [['id', toValue(id)]];
  const keyEnds = named ? ends.foundIn(named) : [];
  const byEnds = keyEnds.length === 2;
  if (typeof read === 'string') {
    if (byEnds) return read;
  } else if (read.kind === ADD_EDGE && (byEnds || values.length === 0 || !hasBlankEnds(read, keyEnds))) {
    const whole = read.attributes?.filter(([name, value]) => value !== undefined && !name.startsWith('__'));
    const isKeyed = values.length > 0 || byEnds;
    const isBlank = keyEnds.length > 0 && hasBlankEnds(read, keyEnds) && whole?.every(([, value]) => !value);
    const removal = { ...read, kind: REMOVE_ROW, attributes: isKeyed ? values : whole };
    if (isKeyed || !isBlank) return isKeyed ? { removal, key: values, keyEnds } : { removal };
  }
  const isVertex = typeof read !== 'string' && read.kind === SET_VERTEX && ends.countIn(fields) === 0;
  if (isVertex && !format.hasRowIds) return { kind: REMOVE_VERTEX, source: read.source };
  if (values.length === 0)
    return 'a change that names the old row by neither its ends nor a key (in Postgres, set REPLICA IDENTITY FULL)';
  return { key: values, keyEnds };
}

/** Whether the ends that a row's key does not hold may only be the zeros that stand for values left out. */
function hasBlankEnds(row: Change, keyEnds: readonly End[]): boolean {
  return SIDES.every((side) => row[side] === '0' || keyEnds.some((end) => end.side === side));
}

function parseTombstone(key: Buffer | null, format: MessageFormat): Parsed {
  if (!key) return 'a tombstone with no key';
  const decoded = decodeMessage(key, format.schemas);
  if (Array.isArray(decoded)) return { kind: REMOVE_EDGE, source: decoded[0], target: decoded[1] };
  const fields = typeof decoded === 'string' ? null : exactFields(decoded);
  if (!fields)
    return `a tombstone whose key names no edge or vertex: ${typeof decoded === 'string' ? decoded : 'it is empty'}`;
  const ends = endsOf(fields, format.ends);
  const row = readRow(fields, ends, 'op');
  const edit = { key: rowKey(fields, ends), keyEnds: ends.foundIn(fields) };
  if (typeof row === 'string') {
    const namesRow = edit.keyEnds.length === 0 || (edit.keyEnds.length === 1 && edit.key.length > 0);
    return namesRow ? edit : `a tombstone whose key names no edge or vertex: ${row}`;
  }
  if (row.kind === ADD_EDGE) return { kind: REMOVE_EDGE, source: row.source, target: row.target };
  return format.hasRowIds ? edit : { kind: REMOVE_VERTEX, source: row.source };
}

/** The fields of a key that is a record. */
export function keyFields(key: Buffer | null, { schemas }: MessageFormat): Fields | undefined {
  const decoded = key && decodeMessage(key, schemas);
  return (typeof decoded === 'object' && decoded && !Array.isArray(decoded) && exactFields(decoded)) || undefined;
}

/** What a key says beside an edge's ends. */
function rowKey(key: Fields, { source, target }: Ends): Attributes {
  const isOwn = (name: string): boolean => name !== source && name !== target && !name.startsWith('__');
  return Object.keys(key).flatMap((name): Attributes =>
    isOwn(name) && key[name] !== null ? [[name, toValue(key[name])]] : [],
  );
}
