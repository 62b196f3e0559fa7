/* Sorts edge rows into kinds, by type, and says which lanes and links take each kind. */
import { pick, sortedOrder } from '../../../lib/base/arrays.js';
import type { Column } from '../../../lib/columns/column.js';
import type { ColumnSource } from '../../../lib/columns/paged-column.js';
import type { Graph } from '../../../lib/graph/graph.js';
import { TYPE_ATTRIBUTE } from '../../../lib/graph/ontology.js';
import { ALWAYS } from '../../../lib/graph/schema.js';
import type { GraphTypes } from '../../query/path-query.js';
import { rowTypesOf } from './scope.js';
import { type Lanes, NO_TIME, type RowChoice } from './lanes.js';
import type { Link, PathTables } from './path-tables.js';
import { repeats } from './values.js';

export interface RowKind {
  type?: string;
  source?: string;
  isLink: boolean;
  lanes: Lanes[];
  link?: Link;
  /** Whether some lane holds the rows themselves. */
  isKept: boolean;
  /** The greatest age among what takes it. */
  age: number;
}

/** The kind of a row that nothing takes. */
export const UNWANTED = 0;

export class RowKinds {
  /** The first is UNWANTED. */
  readonly kinds: RowKind[] = [{ isLink: false, lanes: [], isKept: false, age: 0 }];
  /** By type: its kind, or where the type alone does not tell, its kinds by the type of their source. */
  private readonly byType = new Map<string, number | Map<string, number>>();
  private readonly otherwise: number = UNWANTED;

  constructor(
    tables: PathTables,
    private readonly types: GraphTypes,
  ) {
    const add = (type?: string, source?: string, isLink = false): number => {
      const takes = ({ types, from }: RowChoice): boolean =>
        (!types || (type !== undefined && types.includes(type))) && (from === undefined || from === source);
      const lanes = [...tables.lanes.values()].filter(({ choice }) => takes(choice));
      const link = isLink ? tables.links.get(type!) : undefined;
      if (lanes.length === 0 && !link) return UNWANTED;
      const age = Math.max(link?.age ?? 0, ...lanes.map((each) => each.age));
      const isKept = lanes.some(({ choice }) => choice.holds === 'rows');
      return this.kinds.push({ type, source, isLink, lanes, link, isKept, age }) - 1;
    };
    if (!types.schema) {
      const named = new Set([...tables.lanes.values()].flatMap(({ choice }) => choice.types ?? []));
      for (const type of named) this.byType.set(type, add(type));
      this.otherwise = add();
      return;
    }
    const all = rowTypesOf(types.schema);
    for (const name of new Set(all.map(({ type }) => type))) {
      const sharing = all.filter(({ type }) => type === name);
      const kinds = new Map(sharing.map(({ source, isLink }) => [source, add(name, source, isLink)]));
      this.byType.set(name, kinds.size === 1 ? kinds.get(sharing[0].source)! : kinds);
    }
  }

  get readsTypes(): boolean {
    return this.byType.size > 0;
  }

  kindOf(type: unknown, sourceType: unknown): number {
    const kind = this.byType.get(String(type)) ?? this.otherwise;
    return typeof kind === 'number' ? kind : (kind.get(String(sourceType)) ?? UNWANTED);
  }

  /** The kind of each of `rows`, which rise. `ends` has their source and target positions, in turn. Loops are unwanted. */
  async kindsOf(graph: Graph, rows: Uint32Array, ends: Uint32Array, kinds: Uint16Array): Promise<void> {
    const source = this.readsTypes ? columnOf(graph.edgeColumns, TYPE_ATTRIBUTE) : undefined;
    const column = await source?.gather(rows);
    if (!column) kinds.fill(this.otherwise, 0, rows.length);
    const unsure: { from: number; to: number; bySource: Map<string, number> }[] = [];
    for (let from = 0, to: number; column && from < rows.length; from = to) {
      to = endOfRun(column, from);
      const kind = this.byType.get(String(column.get(from))) ?? this.otherwise;
      if (typeof kind === 'number') kinds.fill(kind, from, to);
      else unsure.push({ from, to, bySource: kind });
    }
    if (unsure.length > 0) {
      const sources = new Uint32Array(rows.length);
      for (const { from, to } of unsure) for (let i = from; i < to; i++) sources[i] = ends[2 * i];
      const { names, codes } = await typesOf(graph, sources);
      for (const { from, to, bySource } of unsure)
        for (let i = from; i < to; i++) kinds[i] = bySource.get(names[codes[i]]) ?? UNWANTED;
    }
    for (let i = 0; i < rows.length; i++) if (ends[2 * i] === ends[2 * i + 1]) kinds[i] = UNWANTED;
  }

  /** The times of `rows`, which rise. */
  async timesOf(graph: Graph, rows: Uint32Array): Promise<Float64Array> {
    const source = columnOf(graph.edgeColumns, this.types.time?.column);
    if (!source) return new Float64Array(rows.length).fill(ALWAYS);
    const { numbers } = await source.gather(rows);
    for (let i = 0; i < numbers.length; i++) if (!(numbers[i] < NO_TIME)) numbers[i] = NO_TIME;
    return numbers;
  }
}

export function columnOf(columns: readonly ColumnSource[], name: string | undefined): ColumnSource | undefined {
  return columns.find((column) => column.name === name);
}

/** The type of the vertex at each position is `names[codes[i]]`. */
async function typesOf(graph: Graph, positions: Uint32Array): Promise<{ names: string[]; codes: Uint32Array }> {
  const order = sortedOrder(positions);
  const types = await columnOf(graph.vertexColumns, TYPE_ATTRIBUTE)!.gather(pick(positions, order));
  const [names, codes]: [string[], Uint32Array] = [[], new Uint32Array(positions.length)];
  for (let from = 0, to: number; from < order.length; from = to) {
    to = endOfRun(types, from);
    for (let at = from; at < to; at++) codes[order[at]] = names.length;
    names.push(types.string(from));
  }
  return { names, codes };
}

/** Where the values that equal the one at `from` end. */
function endOfRun(column: Column, from: number): number {
  const { offsets, text, length } = column;
  if (offsets.length === 0) return from + 1;
  // A table's links lie together, so most often the rest of the column repeats one value.
  const width = offsets[from + 1] - offsets[from];
  const [start, end] = [offsets[from], offsets[length]];
  if (from === 0 && width > 0 && end - start === width * length && offsets[length - 1] === end - width) {
    if (text.compare(text, start, end - width, start + width, end) === 0 && isEven(offsets, width)) return length;
  }
  let to = from + 1;
  while (to < length && repeats(column, to)) to++;
  return to;
}

function isEven(offsets: Uint32Array, width: number): boolean {
  for (let i = 1; i < offsets.length; i++) if (offsets[i] - offsets[i - 1] !== width) return false;
  return true;
}
