import { InputError } from '../../base/errors.js';
import { formatCount } from '../../base/sizes.js';
import type { Task } from '../../base/task.js';
import { PagedColumn } from '../../columns/paged-column.js';
import type { PageFile } from '../../disk/page-file.js';
import { Attribute } from '../attributes/attribute.js';
import { MAX_COLUMNS } from '../attributes/attribute-set.js';
import { SpoolFile } from '../attributes/spool-file.js';
import { typesOf } from '../builder/check-options.js';
import { GraphBuilder, type RowSink } from '../builder/graph-builder.js';
import { spellingOf } from '../builder/id-spelling.js';
import { type KeySpec, type Reading, type TableSpec, isMapping } from './description.js';
import type { IdSpace } from './id-space.js';
import { KeyAttribute, KeyCoder, joinedId } from './key-attribute.js';
import { KeyTable, NO_KEY } from './key-table.js';
import type { TablePart } from './open-table.js';
import { checkColumns, checkTypes, namedColumns } from './resolve-columns.js';
import { RowArray } from './row-array.js';
import { RowPlaces } from './row-places.js';

/** What the tables of one graph share while they are read. */
export interface TableContext {
  /** The graph's own file. Columns go here, so that the graph's columns can share their pages. */
  pages: PageFile;
  scratch: PageFile;
  spaces: Map<string, IdSpace>;
  task: Task;
  note(note: string): void;
  warn(warning: string): void;
  /** Refuses the job if a table of ids that is about to take `bytes` does not fit beside the others. */
  requireIds(bytes: number, own?: KeyTable): void;
}

/** A table that has been read. */
export interface RowTable {
  spec: TableSpec;
  reading: Reading;
  count: number;
  places: RowPlaces;
  /** All its columns, in order. */
  names: string[];
  /** Those of them that were kept. */
  columns: Map<string, PagedColumn>;
  /** For the id and each link: the code of the vertex that each row names. */
  codes: Map<KeySpec, RowArray>;
}

export interface OpenTable {
  spec: TableSpec;
  reading: Reading;
  parts: TablePart[];
  keeps(column: string): boolean;
}

/** Reads a table, once, into typed columns and the codes of its keys. `onRead` gets the bytes read so far. */
export async function readRowTable(table: OpenTable, context: TableContext, onRead: (bytes: number) => void) {
  const { reading, parts } = table;
  const pass = { typedIds: false, types: typesOf(reading), note: context.note, warn: context.warn };
  const graph = new GraphBuilder(reading, pass, context.scratch, context.task);
  const rows = (graph.rows = new Rows(table, graph, context));
  try {
    let done = 0;
    for (const part of parts) {
      await part.read(graph, (offset) => onRead(done + offset));
      done += part.bytes;
    }
    graph.finishReading();
    return await rows.finish();
  } finally {
    graph.close();
    rows.close();
  }
}

class Rows implements RowSink {
  count = 0;
  readonly needed: ReadonlySet<string>;
  private readonly places = new RowPlaces();
  private readonly attributes = new Map<string, Attribute | null>();
  private readonly coders = new Map<KeySpec, KeyCoder[]>();
  private readonly spools: SpoolFile;
  private readonly short = { count: 0, first: '' };

  constructor(
    private readonly table: OpenTable,
    private readonly graph: GraphBuilder,
    private readonly context: TableContext,
  ) {
    const { spec, reading, parts } = table;
    this.spools = new SpoolFile(context.task);
    this.needed = new Set(namedColumns(spec, parts[0]?.columns).keys());
    for (const key of [...(spec.id ? [spec.id] : []), ...spec.links.values()]) {
      const coders = key.columns.map(() => {
        const ids = key.columns.length === 1 ? context.spaces.get(key.to)!.ids : new KeyTable(context.requireIds);
        return new KeyCoder(ids, new RowArray(context.scratch), spellingOf(reading.ids));
      });
      this.coders.set(key, coders);
    }
    for (const part of parts) for (const name of part.columns ?? []) this.get(name);
  }

  add(count: number): number {
    this.places.mark(this.count, this.graph.cursor);
    this.count += count;
    return this.count - count;
  }

  get(name: string): Attribute | null {
    let attribute = this.attributes.get(name);
    if (attribute === undefined) {
      attribute = this.attributeFor(name);
      this.attributes.set(name, attribute);
    }
    return attribute;
  }

  countShort(): void {
    if (this.short.count++ === 0) this.short.first = this.graph.place();
  }

  async finish(): Promise<RowTable> {
    const { table, context, count, places, short } = this;
    const { spec, reading, parts } = table;
    // A record may leave out any key, so only the keys that make ids must have been seen.
    const isKey = (name: string): boolean => [...this.coders.keys()].some(({ columns }) => columns.includes(name));
    if (parts.some(({ columns }) => !columns)) {
      const seen = [...this.attributes.keys()];
      const unseen = [...this.needed].filter((name) => !seen.includes(name));
      const excused = unseen.filter((name) => count === 0 || (!isKey(name) && !spec.time?.includes(name)));
      checkColumns(spec, parts[0].name, [...seen, ...excused]);
      if (count > 0) for (const name of excused) context.note(`No row of "${spec.type}" has "${name}".`);
      for (const name of excused) this.get(name);
      const { types } = spec.reading;
      if (count === 0 && isMapping(types)) for (const name of Object.keys(types)) this.get(name);
    } else {
      checkTypes(spec, [...this.attributes.keys()]);
    }
    if (short.count > 0) {
      context.note(
        `${short.first}: ${formatCount(short.count, 'row')} with fewer cells than the header. ` +
          'Their last columns are taken as empty.',
      );
    }
    const columns = new Map<string, PagedColumn>();
    for (const [name, attribute] of this.attributes) {
      if (!attribute || !table.keeps(name)) continue;
      const meta = await attribute.write(context.pages, `table/${spec.type}/${columns.size}`, count);
      columns.set(name, new PagedColumn(context.pages, meta));
    }
    const codes = new Map([...this.coders].map(([key, coders]) => [key, this.codesOf(key, coders)]));
    return { spec, reading, count, places, names: [...this.attributes.keys()], columns, codes };
  }

  close(): void {
    this.spools.close();
  }

  private attributeFor(name: string): Attribute | null {
    const { graph, spools } = this;
    if (this.attributes.size === MAX_COLUMNS) {
      throw new InputError(`${graph.place()}: more than ${formatCount(MAX_COLUMNS)} columns, which is the limit.`);
    }
    const type = graph.pass.types.get(name.toLowerCase());
    const kept = this.table.keeps(name);
    const coders = [...this.coders].flatMap(([{ columns }, own]) => own.filter((_, i) => columns[i] === name));
    if (coders.length > 0) return Object.assign(new KeyAttribute(name, spools, graph, type), { coders, kept });
    return kept ? new Attribute(name, spools, graph, type) : null;
  }

  private codesOf({ to }: KeySpec, coders: KeyCoder[]): RowArray {
    for (const { codes } of coders) codes.padTo(this.count, NO_KEY);
    if (coders.length === 1) return coders[0].codes;
    const { ids } = this.context.spaces.get(to)!;
    const joined = new RowArray(this.context.scratch);
    for (let page = 0; page < coders[0].codes.pageCount; page++) {
      const parts = coders.map(({ codes }) => codes.page(page));
      for (let i = 0; i < parts[0].length; i++) {
        const isWhole = parts.every((part) => part[i] !== NO_KEY);
        joined.push(isWhole ? ids.add(joinedId(parts.map((part, k) => coders[k].ids.id(part[i])))) : NO_KEY);
      }
    }
    return joined;
  }
}

/** The error for a row that `badRows` could have left out. */
export function badRow({ places }: RowTable, row: number, fault: string): InputError {
  return new InputError(`${places.of(row)}: ${fault}. Mend the row, or give its table the key bad-rows: skip.`, {
    code: 'bad-row',
    remedies: [{ badRows: 'skip' }],
  });
}
