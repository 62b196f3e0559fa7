/*
 * Tables that are queries in PostgreSQL. The server streams each one as JSON Lines into a scratch file, which keeps nulls,
 * types and every digit. All the queries of one database see one snapshot, so links between their tables hold.
 */
import type { Client, FieldDef, QueryConfig } from 'pg';
import { RunError, codeOf, isExplained, messageOf } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { ColumnType } from '../../columns/column.js';
import { saveStream } from '../../disk/output-file.js';
import type { TableSpec } from './description.js';

const CONNECT_MS = 20_000;
/** By the number of a type in `pg_type`. They matter only for a column that has no values. */
const TYPES = new Map<number, ColumnType>([
  [16, 'boolean'],
  ...[20, 21, 23, 700, 701, 1700].map((oid): [number, ColumnType] => [oid, 'number']),
  ...[1082, 1114, 1184].map((oid): [number, ColumnType] => [oid, 'date']),
]);
const FLOATS = [700, 701, 1700];
const JSON_TYPES = [114, 3802];

export interface Fetched {
  path: string;
  bytes: number;
  columns: Map<string, ColumnType>;
}

export class Databases {
  private readonly clients = new Map<string, Client>();

  constructor(private readonly task: Task) {
    task.signal?.addEventListener('abort', this.hangUp);
  }

  async fetch(table: TableSpec, sql: string, database: string): Promise<Fetched> {
    const { task } = this;
    const url = URL.canParse(database) ? new URL(database) : undefined;
    if (!url || !/^postgres(?:ql)?:$/.test(url.protocol))
      throw table.error(['database'], '"database" must be a URL such as postgres://HOST/NAME.');
    // A password with a slash in it would be taken for a port and a name, and be printed.
    if (`${url.pathname}${url.hash}`.includes('@'))
      throw table.error(
        ['database'],
        'the URL has an @ after its host. Put a password in PGPASSWORD, and not in the URL.',
      );
    const server = `PostgreSQL at ${url.host}${url.pathname}`;
    const client = await this.connect(database).catch((error: unknown) => {
      task.signal?.throwIfAborted();
      const isLogin = codeOf(error) === '28P01' || /password/i.test(messageOf(error));
      const fault = isLogin ? 'it refused the user or the password' : messageOf(error) || codeOf(error);
      const remedy = isLogin ? 'Put the password in PGPASSWORD, and the user before an @ in the URL' : 'Check the URL';
      throw table.error(['database'], `cannot use ${server}: ${fault}. ${remedy}.`);
    });
    try {
      return await this.copy(client, table, sql);
    } catch (error) {
      task.signal?.throwIfAborted();
      if (!(error instanceof Error) || isExplained(error)) throw error;
      // Classes 08 and 57 are a lost connection and a server that is shutting down.
      if (!('severity' in error) || /^(?:08|57)/.test(codeOf(error) ?? ''))
        throw new RunError(`${server} broke off the query of "${table.type}": ${error.message}. Try again.`);
      const hint = 'hint' in error && typeof error.hint === 'string' ? error.hint : 'Mend the query.';
      throw table.error(['sql'], `${server} says: ${error.message}. ${hint}`);
    }
  }

  /** Ends the transactions, which have changed nothing. */
  async close(): Promise<void> {
    this.task.signal?.removeEventListener('abort', this.hangUp);
    await Promise.allSettled([...this.clients.values()].map((client) => client.end()));
  }

  private readonly hangUp = (): void => void this.close();

  private async connect(connectionString: string): Promise<Client> {
    const known = this.clients.get(connectionString);
    if (known) return known;
    const { default: pg } = await import('pg');
    const client = new pg.Client({
      connectionString,
      connectionTimeoutMillis: CONNECT_MS,
      application_name: 'vicinity',
    });
    // The query that is under way fails with the same error.
    client.on('error', () => {});
    this.clients.set(connectionString, client);
    await client.connect();
    await client.query(
      "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL TimeZone = 'UTC'; SET LOCAL extra_float_digits = 3",
    );
    return client;
  }

  private async copy(client: Client, table: TableSpec, sql: string): Promise<Fetched> {
    const { task } = this;
    const query = `(\n${sql.replace(/[;\s]+$/, '')}\n) AS own`;
    // The extended protocol takes only one statement, so the text cannot end the transaction and go on.
    const probe = { text: `SELECT * FROM ${query} LIMIT 0`, queryMode: 'extended' };
    const { fields } = await client.query(probe as QueryConfig);
    const twice = fields.find(({ name }, i) => fields.findIndex((other) => other.name === name) < i);
    if (twice) throw table.error(['sql'], `the query gives two columns the name "${twice.name}". Rename one with AS.`);
    const rows = `SELECT row_to_json(line.*) FROM (SELECT ${fields.map(selected).join(', ')} FROM ${query}) AS line`;
    // JSON escapes control characters, so with these as its marks, CSV leaves each line as it is.
    const statement = `COPY (${rows}) TO STDOUT (FORMAT csv, QUOTE E'\\x01', DELIMITER E'\\x02')`;
    const { default: streams } = await import('pg-copy-streams');
    const path = task.scratchPath('input.jsonl');
    const bytes = await saveStream(client.query(streams.to(statement)), path, task);
    return {
      path,
      bytes,
      columns: new Map(fields.map(({ name, dataTypeID }) => [name, TYPES.get(dataTypeID) ?? 'text'])),
    };
  }
}

/** JSON has no NaN and no infinite number or date, so these are missing. A document stays one text. */
function selected({ name, dataTypeID: type }: FieldDef): string {
  const column = `"${name.replaceAll('"', '""')}"`;
  if (JSON_TYPES.includes(type)) return `${column}::text AS ${column}`;
  if (TYPES.get(type) === 'date') return `CASE WHEN isfinite(${column}) THEN ${column} END AS ${column}`;
  if (FLOATS.includes(type)) return `CASE WHEN ${column} - ${column} = 0 THEN ${column} END AS ${column}`;
  return column;
}
