/*
 * CSV for `neo4j-admin database import`. That importer takes each cell as it stands, so there is no apostrophe before
 * a formula. It cuts a list at one character that cannot be escaped, so one is chosen that no item holds.
 */
import { InputError } from '../base/errors.js';
import { formatCount } from '../base/sizes.js';
import type { Task } from '../base/task.js';
import { type Value, spellScalar } from '../columns/column.js';
import type { ColumnSource } from '../columns/paged-column.js';
import type { Graph } from '../graph/graph.js';
import { Delimited } from '../write/delimited.js';
import { type Dialect, type TableName, typeName } from './dialects.js';

const LIST_DELIMITERS = [...';|~^§¦\x1f\x1e'];

export class Neo4jDialect implements Dialect {
  readonly between = ',';
  readonly closing = '\n';
  private readonly delimited = new Delimited('csv', { rawText: true, asGraph: true });
  private hasLineEnds = false;
  private emptyLists = 0;

  private constructor(
    private readonly listDelimiter: string,
    /** The columns of integers that 64 bits do not hold. */
    private readonly tooLong: ReadonlySet<ColumnSource>,
  ) {}

  static async for(graph: Graph): Promise<Neo4jDialect> {
    let free = LIST_DELIMITERS;
    const tooLong = new Set<ColumnSource>();
    for (const source of [...graph.vertexColumns, ...graph.edgeColumns]) {
      if (source.type !== 'text[]' && !source.type.startsWith('bigint')) continue;
      for await (const { column } of source.pages()) {
        for (let i = 0; i < column.length; i++) {
          for (const item of [column.get(i)].flat()) {
            if (typeof item === 'string') free = free.filter((delimiter) => !item.includes(delimiter));
            else if (typeof item === 'bigint' && BigInt.asIntN(64, item) !== item) tooLong.add(source);
          }
        }
      }
      if (free.length > 0) continue;
      throw new InputError(
        `Neo4j cannot read the lists in "${source.name}": their items hold every character that could part them. Export as JSON Lines.`,
        { code: 'no-list-delimiter', remedies: [{ outFormat: 'jsonl' }] },
      );
    }
    return new Neo4jDialect(free[0], tooLong);
  }

  opening(): string {
    return '';
  }

  async header(table: TableName, columns: readonly ColumnSource[]): Promise<string> {
    const typed = columns.map(({ name, type }) => this.id(`${name}:${typeName(type)}`));
    return `${[table === 'vertices' ? 'id:ID' : ':START_ID,:END_ID', ...typed].join()}\n`;
  }

  id(text: string): string {
    this.hasLineEnds ||= /[\r\n]/.test(text);
    return this.delimited.cell(text);
  }

  cell(_name: string, value: Value | undefined): string {
    if (value === undefined) return ',';
    if (!Array.isArray(value)) return `,${this.id(spellScalar(value))}`;
    const text = value.map(spellScalar).join(this.listDelimiter);
    if (text === '') this.emptyLists++;
    return `,${this.id(text)}`;
  }

  conclude(task: Task): void {
    const { listDelimiter } = this;
    const spelled =
      listDelimiter < ' ' ? `U+00${listDelimiter.charCodeAt(0).toString(16).toUpperCase()}` : `'${listDelimiter}'`;
    const flags = [
      listDelimiter !== ';' && `--array-delimiter=${spelled}`,
      this.hasLineEnds && '--multiline-fields=true',
    ];
    if (flags.some(Boolean)) task.note(`To read these files, neo4j-admin needs ${flags.filter(Boolean).join(' ')}`);
    if (this.emptyLists > 0)
      task.note(
        `Neo4j's importer cannot store an empty list, so it will leave out ${formatCount(this.emptyLists, 'value')}.`,
      );
    for (const { name } of this.tooLong)
      task.note(
        `"${name}" has integers past Neo4j's 64 bits. Change long to string in its header before Neo4j reads it.`,
      );
  }
}
