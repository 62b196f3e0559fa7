/* Which of a described store's vertices and edges are the rows of one table. */
import { range } from '../base/arrays.js';
import type { Task } from '../base/task.js';
import type { Value } from '../columns/column.js';
import { ColumnCursor } from '../columns/column-cursor.js';
import type { ColumnSource } from '../columns/paged-column.js';
import { existingPositions, hasBit, setBits } from '../graph/existing-positions.js';
import type { Graph } from '../graph/graph.js';
import { TYPE_ATTRIBUTE } from '../graph/ontology.js';
import type { TableForm } from '../store/tables/table-form.js';
import type { KeyCells } from './key-cells.js';

const POSITIONS_AT_ONCE = 2 ** 16;

export interface Table {
  form: TableForm;
  columns: Map<string, ColumnSource | undefined>;
  keys: KeyCells;
}

/** `values` has one for each column, and is reused. A bare row has no values and no links. */
type Visit = (values: (Value | undefined)[], isBare: boolean) => Promise<void> | undefined;

export class TableRows {
  private constructor(
    private readonly graph: Graph,
    /** A bit for each position that is the end of an edge row. */
    private readonly ends: Uint8Array,
    readonly edgeRows: number,
    private readonly task: Task,
  ) {}

  static async load(graph: Graph, task: Task): Promise<TableRows> {
    const bits = new Uint8Array(Math.ceil(graph.size / 8));
    let rows = 0;
    for await (const { ends } of graph.edgeRows()) {
      for (let i = 0; i < ends.length; i++) setBits(bits, ends[i], ends[i] + 1);
      rows += ends.length / 2;
    }
    return new TableRows(graph, bits, rows, task);
  }

  /** Visits each row, with `keys` moved to it. A bare vertex needs no row if an edge or a link will make it again. */
  async each({ form, columns, keys }: Table, visit: Visit): Promise<void> {
    const stored = form.holds === 'edges' ? this.graph.edgeColumns : this.graph.vertexColumns;
    const types = new ColumnCursor(stored.find(({ name }) => name === TYPE_ATTRIBUTE)!);
    const cursors = [...columns.values()].map((column) => column && new ColumnCursor(column));
    const values: (Value | undefined)[] = [];
    for await (const { indexes, ends } of this.existing(form.holds)) {
      for (let i = 0; i < indexes.length; i++) {
        const index = indexes[i];
        if (index >= types.end) await types.seek(index);
        if (types.get(index) !== form.type) continue;
        if (ends) keys.atEdge(ends[2 * i], ends[2 * i + 1]);
        else keys.atVertex(index);
        let isBare = !keys.isLinked;
        for (let k = 0; k < cursors.length; k++) {
          const cursor = cursors[k];
          if (cursor && index >= cursor.end) await cursor.seek(index);
          values[k] = cursor?.get(index);
          isBare &&= values[k] === undefined;
        }
        if (isBare && hasBit(this.ends, index)) continue;
        const writing = visit(values, isBare);
        if (writing) await writing;
      }
      await this.task.pause();
    }
  }

  /** Whether a table's ids are its rows' numbers, and a reader would count otherwise: past a row that is gone, or blank. */
  async losesNumbers(table: Table): Promise<boolean> {
    if (table.form.holds === 'edges' || table.form.id.length > 0) return false;
    let [count, loses] = [0, false];
    await this.each(table, (_, isBare) => void (loses ||= isBare || table.keys.ownId !== String(++count)));
    return loses;
  }

  /** The positions, or the edge rows with their ends, that exist, some at a time. */
  private async *existing(
    holds: TableForm['holds'],
  ): AsyncGenerator<{ indexes: Uint32Array; ends?: ArrayLike<number> }> {
    const { graph } = this;
    if (holds === 'edges') {
      for await (const { first, ends } of graph.edgeRows())
        yield { indexes: range(first, first + ends.length / 2), ends };
      return;
    }
    const bits = await existingPositions(graph);
    for (let from = 0; from < graph.size; from += POSITIONS_AT_ONCE) {
      const positions = range(from, Math.min(graph.size, from + POSITIONS_AT_ONCE));
      yield { indexes: positions.filter((position) => hasBit(bits, position)) };
    }
  }
}
