/* Messages as rows of a described store's tables: plain, or as Debezium captures them. */
import { InputError } from '../base/errors.js';
import { flagOf } from '../base/option-names.js';
import type { Graph } from '../graph/graph.js';
import { TYPE_ATTRIBUTE } from '../graph/ontology.js';
import type { Schema } from '../graph/schema.js';
import type { FetchedRecord } from '../kafka/consumer.js';
import type { Change } from '../store/log/window.js';
import { type GivenRow, readTableRow } from '../store/tables/read-table-row.js';
import type { RowChanges } from '../store/tables/row-changes.js';
import { type TableForm, checkTableName, tableNames } from '../store/tables/table-form.js';
import type { Admission } from './admission.js';
import { type Fields, capturedOp, decodeMessage, flattenedOp, innerRecord } from './decode-message.js';
import type { OldRows } from './old-rows.js';
import { type MessageFormat, keyFields } from './parse-message.js';
import { type Attributes, toValue } from './read-row.js';
import { NotLoaded } from './not-loaded.js';
import { isUnavailable } from './unavailable.js';

interface RowMessage {
  /** The row as it now is. Absent if it is removed. */
  next?: Fields;
  /** What it says of the row that goes. */
  old?: Fields;
  /** The fields that a database has as the row's key. */
  key?: Fields;
}

/** The table of each topic: the one that the user named, or else the one with the topic's own name. */
export function tablesOfTopics(schema: Schema | undefined, topics: readonly string[], named: Map<string, string>) {
  for (const table of named.values()) checkTableName(schema, table);
  const names = schema ? tableNames(schema) : [];
  const stray = schema && topics.find((topic) => !named.has(topic) && !names.includes(topic));
  if (stray) {
    throw new InputError(
      `The store is made of tables. Say which one the topic "${stray}" holds, as in ${flagOf('topic')} ${stray}=${names[0]}. ` +
        `Its tables are ${names.join(', ')}.`,
      { code: 'no-table' },
    );
  }
  return new Map(schema ? topics.map((topic) => [topic, named.get(topic) ?? topic]) : []);
}

export interface TableReads {
  /** With a whole index. It must see every change that has been given out. */
  loadRows(): Promise<RowChanges>;
  /** Any version since the store was opened. */
  anyVersion(): Promise<Graph>;
}

export class TableMessages {
  /** Its index is made whole when a message first needs that, since reading a large store's takes seconds. */
  rows?: RowChanges;

  constructor(
    private readonly admission: Admission,
    private readonly oldRows: OldRows,
    private readonly format: MessageFormat,
    private readonly store: TableReads,
  ) {}

  async prepare(
    stretches: { table: string; messages: readonly Pick<FetchedRecord, 'key' | 'value'>[] }[],
  ): Promise<void> {
    const { rows } = this;
    if (!rows || rows.index.isWhole) return;
    const ids = new Set<string>();
    try {
      for (const { table, messages } of stretches) {
        const form = rows.formOf(table);
        for (const { key, value } of messages) {
          const message = this.parse(form, key, value);
          if (typeof message === 'string' || !message.next) continue;
          for (const id of rows.unknownIds(form, givenRow(form, message.next))) ids.add(id);
        }
      }
    } catch (error) {
      // A schema is fetched in its message's turn, when those before it can be stored.
      if (!(error instanceof NotLoaded)) throw error;
    }
    await this.lookUp(rows, [...ids]);
  }

  /** Gives the reason if the message is rejected. If it throws NotLoaded, nothing has changed. */
  read(table: string, key: Buffer | null, value: Buffer | null): Change[] | string {
    const rows = this.loaded();
    const form = rows.formOf(table);
    const message = this.parse(form, key, value);
    if (typeof message === 'string') return message;
    const given = message.next && givenRow(form, message.next);
    if (!rows.index.isWhole) {
      // A value that a change left out may turn out to be an id, which nothing has looked up.
      if (given?.unchanged?.length) throw this.notWhole();
      const unknown = given ? rows.unknownIds(form, given) : [];
      if (unknown.length > 0) throw new NotLoaded(() => this.lookUp(rows, [...new Set(unknown)]));
      if (given ? !rows.isAddition(form, given) : form.holds === 'vertices') throw this.notWhole();
    }
    if (form.holds === 'edges') return this.readEdge(rows, form, message, given);
    if (!given) return rows.remove(form, givenRow(form, { ...message.old, ...message.key }));
    if (message.old && form.id.length === 0) return `the table "${table}" has no id, so a row of it cannot be updated`;
    return rows.put(form, given, (change, replaces) =>
      this.admission.admitRow(change, { isTimed: !!form.time, replaces }),
    );
  }

  /** The time of the row that a message adds, or NaN. It changes nothing, and may throw NotLoaded. */
  timeOf(table: string, key: Buffer | null, value: Buffer | null): number {
    const rows = this.loaded();
    const form = rows.formOf(table);
    if (form.hasLinkedTimes && !rows.index.isWhole) throw this.notWhole();
    const message = this.parse(form, key, value);
    const row = typeof message === 'object' && message.next && rows.read(form, givenRow(form, message.next));
    return typeof row === 'object' && Number.isFinite(row.time) ? row.time : NaN;
  }

  private loaded(): RowChanges {
    if (this.rows) return this.rows;
    throw this.notWhole();
  }

  private notWhole(): NotLoaded {
    return new NotLoaded(async () => void (this.rows = await this.store.loadRows()));
  }

  private async lookUp({ index }: RowChanges, ids: string[]): Promise<void> {
    if (ids.length > 0) await index.lookUp(await this.store.anyVersion(), ids);
  }

  private readEdge(
    rows: RowChanges,
    form: TableForm,
    { next, old, key }: RowMessage,
    given?: GivenRow,
  ): Change[] | string {
    const { oldRows } = this;
    const stated = this.format.key;
    const names = stated ?? (key && Object.keys(key));
    const fields = { ...old, ...key, ...next };
    const isKeyed = names?.length && names.every((name) => (fields[name] ?? undefined) !== undefined);
    if (stated && !isKeyed && next) return `it lacks a field that ${flagOf('key')} names (${stated.join(', ')})`;
    let removals: Change[] | string = [];
    if (isKeyed) {
      const row = readTableRow(form, givenRow(form, Object.fromEntries(names.map((name) => [name, fields[name]]))));
      if (typeof row === 'string') return row;
      const values: Attributes = [...row.values].map(([name, value]) => [form.columnOf(name), value]);
      removals = oldRows.find({ key: [[TYPE_ATTRIBUTE, form.type], ...values], isUnique: true }, '');
    } else if (old || !next) {
      removals = rows.remove(form, givenRow(form, { ...old, ...key }));
    }
    if (typeof removals === 'string') return removals;
    if (given?.unchanged?.length && removals.length > 0) {
      const kept = new Map(oldRows.valuesOf(removals[0]));
      for (const name of given.unchanged) given.values.set(name, kept.get(form.columnOf(name)));
    }
    const added = given
      ? rows.put(form, given, (change) =>
          this.admission.admitRow(change, { isTimed: !!form.time, replaces: removals.length > 0 }),
        )
      : [];
    if (typeof added === 'string') return added;
    for (const removal of removals) oldRows.forget(removal);
    if (given && !oldRows.isIdle) oldRows.add(added.at(-1)!);
    return [...removals, ...added];
  }

  private parse(form: TableForm, key: Buffer | null, value: Buffer | null): RowMessage | string {
    const decoded = value && decodeMessage(value, this.format.schemas);
    const isText = Array.isArray(decoded) || (typeof decoded === 'string' && /two ids/.test(decoded));
    if (isText) return `expected a JSON object, which is a row of "${form.type}"`;
    if (typeof decoded === 'string') return decoded;
    const named = (): Fields | undefined => keyFields(key, this.format);
    if (!decoded?.fields) {
      const own = named() ?? (key && form.id.length === 1 ? { [form.id[0]]: scalarKey(key) } : undefined);
      return own ? { key: own } : 'a tombstone whose key names no row';
    }
    const { fields } = decoded;
    const { op, before, after } = fields;
    if (capturedOp(fields)) {
      if (op === 't') return 'a table was truncated, which is not applied';
      const next = op === 'd' ? undefined : innerRecord(after);
      if (op !== 'd' && !next) return 'a change with no "after"';
      return { next, old: op === 'c' || op === 'r' ? undefined : (innerRecord(before) ?? {}), key: named() };
    }
    const flatOp = flattenedOp(fields);
    if (flatOp) return { [flatOp === 'delete' ? 'old' : 'next']: fields, key: named() };
    if (op === undefined || form.columns.has('op')) return { next: fields };
    if (op !== 'add' && op !== 'remove') return '"op" must be "add" or "remove"';
    const row = { ...fields, op: undefined };
    return op === 'add' ? { next: row } : { old: row };
  }
}

/** A key that is not a record is the id itself, perhaps as a JSON string. */
function scalarKey(key: Buffer): string {
  const text = key.toString();
  return /^"[^"\\]*"$/.test(text) ? text.slice(1, -1) : text;
}

function givenRow(form: TableForm, fields: Fields): GivenRow {
  const { attributes } = form.schema[form.holds][form.type];
  const row: GivenRow = { values: new Map() };
  for (const name in fields) {
    // Debezium adds fields of its own under such names.
    if (fields[name] === undefined || (name.startsWith('__') && !Object.hasOwn(attributes, name))) continue;
    const value = toValue(fields[name]);
    if (isUnavailable(value)) (row.unchanged ??= []).push(name);
    else row.values.set(name, value);
  }
  return row;
}
