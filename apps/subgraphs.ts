/**
 * The subgraphs themselves, for a graph-learning pipeline: ids with the root first, each vertex's hop, and edges as
 * pairs of positions (once each if undirected). A kept attribute becomes a list beside the vertices or the edges,
 * with `vertex_` or `edge_` before its name if that is taken, or with `prefixes` always.
 * `labels=drnl` adds a pair's double-radius node labels, after Zhang and Chen, "Link Prediction Based on Graph Neural
 * Networks" (2018). The labels ignore direction.
 */
import { type Adjacency, type EdgeRows, InputError, type Row, type Subgraph, defineProgram, tuples } from 'vicinity';

const columnsOf = (labels: string): string[] => ['vertices', 'hops', 'edges', ...(labels === 'drnl' ? ['labels'] : [])];

export default defineProgram({
  description: 'The subgraph itself, for Parquet, Arrow or JSON Lines',
  params: { labels: 'none', prefixes: false },
  requires: ({ labels }) => (labels === 'drnl' ? { kind: 'pairs' } : {}),
  columns: ({ labels }) => columnsOf(labels),
  types: ({ labels }) => ({
    ...{ vertices: 'text[]', hops: 'integer[]', edges: 'integer[][]' },
    ...(labels === 'drnl' && { labels: 'integer[]' }),
  }),
  secondsPerVertex: () => 6e-7,
  check({ labels }) {
    if (labels !== 'none' && labels !== 'drnl') throw new InputError(`labels must be none or drnl, not "${labels}".`);
  },
  run(g, { params, carried }) {
    const ends = edgeEnds(g);
    // With no prototype, `__proto__` is a name like any other.
    const row: Row = Object.create(null);
    row.vertices = listOf(g.vertexCount, (v) => g.id(v));
    row.hops = hopsOf(g);
    row.edges = tuples(ends, 2);
    if (params.labels === 'drnl') row.labels = drnl(g);
    const isTaken = (name: string): boolean =>
      params.prefixes || name in row || ['id', 'source', 'target'].includes(name) || Object.hasOwn(carried, name);
    for (const name of g.vertexAttributes) {
      row[isTaken(name) ? `vertex_${name}` : name] = listOf(g.vertexCount, (v) => g.attr(v, name));
    }
    if (g.edgeAttributes.length === 0) return row;
    const rows = g.edgeRows();
    const last = lastRows(g, rows, ends);
    for (const name of g.edgeAttributes) {
      row[isTaken(name) ? `edge_${name}` : name] = listOf(last.length, (edge) => rows.attr(last[edge], name));
    }
    return row;
  },
});

function listOf<T>(length: number, itemAt: (i: number) => T): T[] {
  const list = new Array<T>(length);
  for (let i = 0; i < length; i++) list[i] = itemAt(i);
  return list;
}

/** An array for numbers that are less than the count of vertices. */
function smallNumbers(g: Subgraph, length: number): Uint16Array | Uint32Array {
  return g.vertexCount > 2 ** 16 ? new Uint32Array(length) : new Uint16Array(length);
}

function hopsOf(g: Subgraph): Uint16Array | Uint32Array {
  const hops = smallNumbers(g, g.vertexCount);
  for (let v = 0; v < hops.length; v++) hops[v] = g.hop(v);
  return hops;
}

function edgeEnds(g: Subgraph): Uint16Array | Uint32Array {
  const { offsets, targets } = g.adjacency('out');
  const { directed, vertexCount } = g;
  const ends = smallNumbers(g, (directed ? 2 : 1) * targets.length);
  // Lists are sorted, so going backwards an undirected one can stop at the first neighbor below its vertex.
  for (let u = vertexCount - 1, at = ends.length; u >= 0; u--) {
    for (let i = offsets[u + 1] - 1; i >= offsets[u] && (directed || targets[i] > u); i--) {
      ends[--at] = targets[i];
      ends[--at] = u;
    }
  }
  return ends;
}

/** Each edge's last row. Under a cutoff, `edgeAttr` would read a vertex's rows again for each of its edges. */
function lastRows({ directed, vertexCount }: Subgraph, rows: EdgeRows, ends: ArrayLike<number>): Uint32Array {
  const last = new Uint32Array(ends.length / 2);
  const starts = new Uint32Array(vertexCount + 1);
  for (let edge = 0; edge < last.length; edge++) starts[ends[2 * edge] + 1]++;
  for (let u = 0; u < vertexCount; u++) starts[u + 1] += starts[u];
  for (let row = 0, { count, source, target } = rows; row < count; row++) {
    const u = directed ? source[row] : Math.min(source[row], target[row]);
    const v = source[row] + target[row] - u;
    let edge = starts[u];
    for (let end = starts[u + 1]; edge < end;) {
      const middle = (edge + end) >>> 1;
      if (ends[2 * middle + 1] < v) edge = middle + 1;
      else end = middle;
    }
    if (u !== v) last[edge] = row;
  }
  return last;
}

function drnl(g: Subgraph): Uint32Array {
  const [source, target] = g.roots;
  const lists = g.adjacency();
  const [toSource, toTarget] = [hopsFrom(source, target, lists), hopsFrom(target, source, lists)];
  const labels = new Uint32Array(g.vertexCount);
  for (let v = 0; v < labels.length; v++) {
    if (toSource[v] < 0 || toTarget[v] < 0) continue;
    const sum = toSource[v] + toTarget[v];
    labels[v] = 1 + Math.min(toSource[v], toTarget[v]) + (sum >> 1) * ((sum >> 1) + (sum & 1) - 1);
  }
  labels[source] = labels[target] = 1;
  return labels;
}

/** Hops from `start` by ways that avoid `deleted`, or -1 where there is none. */
function hopsFrom(start: number, deleted: number, { offsets, targets }: Adjacency): Int32Array {
  const hops = new Int32Array(offsets.length - 1).fill(-1);
  const queue = new Uint32Array(hops.length);
  queue[0] = start;
  hops[start] = hops[deleted] = 0;
  // The search ends once it has every vertex, which in a dense subgraph is long before it has seen every edge.
  const wanted = start === deleted ? hops.length : hops.length - 1;
  for (let next = 0, found = 1; next < found && found < wanted; next++) {
    const u = queue[next];
    for (let i = offsets[u], end = offsets[u + 1]; i < end; i++) {
      const v = targets[i];
      if (hops[v] >= 0) continue;
      hops[v] = hops[u] + 1;
      queue[found++] = v;
    }
  }
  return hops;
}
