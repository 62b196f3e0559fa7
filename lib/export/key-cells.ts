/* A key's column holds typed values, which may have lost the spelling that makes the id: 1.50 is not the vertex 1.5. */
import { type Column, type Value, spellScalar } from '../columns/column.js';
import { ColumnCursor } from '../columns/column-cursor.js';
import type { Graph } from '../graph/graph.js';
import { TYPE_ATTRIBUTE, typedId } from '../graph/ontology.js';
import { isMissingWord } from '../read/attributes/readings.js';
import { splitId } from '../read/described/key-attribute.js';
import { readAs } from '../store/log/read-as.js';
import { timeIn } from '../store/tables/read-table-row.js';
import type { KeyForm, TableForm } from '../store/tables/table-form.js';

/** Spells the cells of one table's id and links, from the ids of the vertices that they name. */
export class KeyCells {
  /** The columns with a cell that would not be read back as its value, such as 1,5. */
  readonly untyped = new Set<string>();
  /** Whether the row has a link or an end. */
  isLinked = false;
  private position = -1;
  private readonly parts = new Map<string, string>();

  /** `ids` has every position's. For each link of a table of vertices, `targets` has each position's target, or -1. */
  private constructor(
    private readonly form: TableForm,
    private readonly ids: Column,
    private readonly targets: Int32Array[],
  ) {}

  static async load(graph: Graph, form: TableForm, ids: Column): Promise<KeyCells> {
    const names = form.holds === 'vertices' ? form.links.map(({ name }) => name) : [];
    const targets = names.map(() => new Int32Array(graph.size).fill(-1));
    const types = new ColumnCursor(graph.edgeColumns.find(({ name }) => name === TYPE_ATTRIBUTE)!);
    for await (const { first, ends } of names.length > 0 ? graph.edgeRows() : []) {
      for (let i = 0, row = first; i < ends.length; i += 2, row++) {
        if (row >= types.end) await types.seek(row);
        const link = names.indexOf(types.get(row) as string);
        if (link >= 0) targets[link][ends[i]] = ends[i + 1];
      }
    }
    return new KeyCells(form, ids, targets);
  }

  /** Moves to the row of the vertex at a position. */
  atVertex(position: number): void {
    const { form, targets } = this;
    this.position = position;
    this.parts.clear();
    this.add({ to: form.type, attributes: form.id }, position);
    form.links.forEach((link, k) => this.add(link, targets[k][position]));
    this.isLinked = targets.some((own) => own[position] >= 0);
  }

  /** The id of the row's vertex, without its type. */
  get ownId(): string {
    return this.idAt(this.position, this.form.type);
  }

  /** Moves to the row of an edge between two positions. */
  atEdge(source: number, target: number): void {
    this.add(this.form.links[0], source);
    this.add(this.form.links[1], target);
    this.isLinked = true;
  }

  /** What to write in a column of the row: its value, unless that would name another vertex. */
  cell(name: string, value: Value | undefined): Value | undefined {
    const part = this.parts.get(name);
    if (part === undefined) return value;
    const written = value === undefined || Array.isArray(value) ? '' : spellScalar(value);
    if ((this.form.spell?.(written) ?? written) === part) return value;
    if (!this.untyped.has(name) && !this.readsAs(name, part, value)) this.untyped.add(name);
    return part;
  }

  private add({ to, attributes }: Omit<KeyForm, 'name'>, position: number): void {
    if (position < 0 || attributes.length === 0) return;
    const parts = splitId(this.idAt(position, to), attributes.length);
    attributes.forEach((name, i) => this.parts.set(name, parts[i]));
  }

  private idAt(position: number, type: string): string {
    return this.ids.string(position).slice(typedId(type, '').length);
  }

  private readsAs(name: string, text: string, value: Value | undefined): boolean {
    const typed = this.form.typeOf(name);
    if (!typed || typed.type === 'text') return true;
    if (value === undefined) return isMissingWord(text);
    // Of the rules for dates, the exported graph file keeps only the zone.
    const zone = typed.dates?.zone;
    const read = readAs(text, { type: typed.type, isDeclared: true, dates: zone ? { zone } : undefined });
    return value instanceof Date ? typeof read === 'string' && timeIn(read) === +value : read === value;
  }
}
