import { pick } from '../base/arrays.js';
import type { Task } from '../base/task.js';
import { isFixedWidth } from '../columns/column.js';
import { type ColumnMeta, type ColumnSource, ColumnWriter } from '../columns/paged-column.js';
import { pagePause } from '../disk/page-pause.js';
import type { PageWriter } from '../disk/pages.js';
import { EdgeTableWriter } from '../graph/edge-table.js';
import { existingPositions, hasBit, setBits } from '../graph/existing-positions.js';
import type { Graph } from '../graph/graph.js';
import { KEYS, type Tables } from '../graph/meta.js';

/** Writes a graph's tables, closing the gaps that removed vertices and rows have left. No id is looked up. */
export async function copyTables(graph: Graph, to: PageWriter, task: Task): Promise<Tables> {
  task.require(8 * graph.size + graph.rowLimit / 8, "this graph's vertices");
  const positions = await existingPositions(graph);
  const renumbered = graph.vertexCount < graph.size ? new Uint32Array(graph.size) : undefined;
  for (let position = 0, next = 0; renumbered && position < graph.size; position++) {
    if (hasBit(positions, position)) renumbered[position] = next++;
  }
  const edges = new EdgeTableWriter(to);
  const rows = new Uint8Array(graph.edgeColumns.length > 0 ? Math.ceil(graph.rowLimit / 8) : 0);
  for await (const { first, ends } of graph.edgeRows()) {
    const copy = renumbered ? pick(renumbered, ends) : ends;
    edges.addMany(new Int32Array(copy.buffer, copy.byteOffset, copy.length));
    if (rows.length > 0) setBits(rows, first, first + ends.length / 2);
    task.progress(first, graph.rowLimit);
    await pagePause(task);
  }
  edges.finish();
  const copyAll = async (sources: readonly ColumnSource[], kept: Uint8Array, prefixOf: (index: number) => string) => {
    const columns: ColumnMeta[] = [];
    for (const source of sources) columns.push(await copyColumn(source, kept, prefixOf(columns.length), to, task));
    return columns;
  };
  return {
    directed: graph.directed,
    vertexCount: graph.vertexCount,
    rowCount: edges.rowCount,
    ids: await copyColumn(graph.ids, positions, KEYS.ids, to, task),
    vertexColumns: await copyAll(graph.vertexColumns, positions, KEYS.vertexColumn),
    edgeColumns: await copyAll(graph.edgeColumns, rows, KEYS.edgeColumn),
    ...(graph.ontology && { ontology: graph.ontology }),
    ...(graph.schema && { schema: graph.schema }),
  };
}

async function copyColumn(source: ColumnSource, kept: Uint8Array, prefix: string, to: PageWriter, task: Task) {
  const writer = new ColumnWriter(to, { name: source.name, type: source.type, prefix });
  const fixed = isFixedWidth(source.type);
  for await (const { first, column } of source.pages()) {
    if (column.constant) {
      let count = 0;
      for (let i = 0; i < column.length; i++) if (hasBit(kept, first + i)) count++;
      writer.repeat(fixed ? column.numbers[0] : column.get(0)!, count);
      continue;
    }
    for (let i = 0; i < column.length; i++) {
      if (!hasBit(kept, first + i)) continue;
      if (fixed) writer.push(column.numbers[i]);
      else if (column.present[i]) writer.pushBytes(column.text, column.offsets[i], column.offsets[i + 1]);
      else writer.push(undefined);
    }
    await pagePause(task);
  }
  return writer.finish();
}
