/* The places that a carried column's values can come from. */
import { pick } from '../../lib/base/arrays.js';
import { ColumnBuilder } from '../../lib/columns/column-builder.js';
import type { Column, ColumnType } from '../../lib/columns/column.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import { gatherVertices } from '../../lib/graph/gather.js';
import type { Graph } from '../../lib/graph/graph.js';
import type { Carried, Selection } from './query.js';

/** Subgraph `i` has the number, or the date, `values[i]`. */
export function carriedNumbers(name: string, type: ColumnType, values: Float64Array | Uint8Array): Carried {
  return {
    name,
    type,
    bytes: 8 * values.length,
    async gather(subgraphs) {
      const builder = new ColumnBuilder(type, subgraphs.length);
      for (let i = 0; i < subgraphs.length; i++) builder.pushNumber(values[subgraphs[i]]);
      return builder.finish();
    },
  };
}

/** Subgraph `i` has the value `rows[i]` of a file's column. */
export function carriedCells(name: string, column: Column, rows: Uint32Array): Carried {
  return {
    name,
    type: column.type,
    bytes: column.bytes.length,
    async gather(subgraphs) {
      const builder = new ColumnBuilder(column.type, subgraphs.length);
      for (let i = 0; i < subgraphs.length; i++) builder.pushFrom(column, rows[subgraphs[i]]);
      return builder.finish();
    },
  };
}

/** Subgraph `i` has the attribute of the edge row `rows[i]`. The rows rise. */
export function carriedFromRows(graph: Graph, source: ColumnSource, rows: Uint32Array): Carried {
  const { name, type } = source;
  const bytes = Math.ceil((source.bytes * rows.length) / Math.max(1, graph.rowLimit));
  return { name, type, bytes, gather: (subgraphs) => source.gather(pick(rows, subgraphs)) };
}

/** Subgraph `i` has the attribute of the vertex `seeds[width * i + end]`. One that the graph lacks has none. */
export function carriedFromSeeds(
  graph: Graph,
  source: ColumnSource,
  { name, seeds, width, end }: { name: string; seeds: Uint32Array; width: number; end: number },
): Carried {
  const { type } = source;
  const { size } = graph;
  return {
    name,
    type,
    bytes: Math.ceil((source.bytes * seeds.length) / width / Math.max(1, size)),
    async gather(subgraphs) {
      const vertices = subgraphs.map((subgraph) => seeds[width * subgraph + end]);
      const present = vertices.filter((vertex) => vertex < size);
      const { column, slots } = await gatherVertices(graph, source, present);
      const builder = new ColumnBuilder(type, vertices.length);
      for (let i = 0, k = 0; i < vertices.length; i++) {
        if (vertices[i] < size) builder.pushFrom(column, slots[k++]);
        else builder.push(undefined);
      }
      return builder.finish();
    },
  };
}

/** A selection of roots or pairs with only some of its subgraphs, whose indexes rise. */
export function narrowSelection(selection: Selection, subgraphs: Uint32Array): Selection {
  const { shape, seeds, before, carried, own } = selection;
  const narrowed = (each: Carried): Carried => ({ ...each, gather: (some) => each.gather(pick(subgraphs, some)) });
  const width = shape.kind === 'pairs' ? 2 : 1;
  return {
    ...selection,
    count: subgraphs.length,
    seeds: new Uint32Array(width * subgraphs.length).map(
      (_, i) => seeds[width * subgraphs[Math.floor(i / width)] + (i % width)],
    ),
    before: before && Float64Array.from(subgraphs, (subgraph) => before[subgraph]),
    carried: carried?.map(narrowed),
    own: own?.map(narrowed),
  };
}
