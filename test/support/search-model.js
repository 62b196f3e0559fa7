import { join } from 'node:path';
import fc from 'fast-check';
import { importGraph } from '../../dist/index.js';
import { folder } from './files.js';

/** Small graphs with loops, parallel rows and several components. Rows are [source, target, weight]. */
export const smallGraphs = fc.integer({ min: 2, max: 40 }).chain((count) => {
  const vertex = fc.nat(count - 1).map((v) => `v${v}`);
  const rows = fc.array(fc.tuple(vertex, vertex, fc.nat(9)), { minLength: 1, maxLength: 3 * count, size: 'max' });
  return fc.record({ rows, directed: fc.boolean() });
});

/** The ids in the order in which they first appear. */
export const idsOf = (rows) => [...new Set(rows.flatMap(([source, target]) => [source, target]))];

export function graphFile(rows) {
  return join(folder({ 'edges.txt': rows.map((row) => `${row.join(' ')}\n`).join('') }), 'edges.txt');
}

/** A store whose layout is unlike its input order, in blocks so small that hubs span several. */
export async function scrambledStore({ rows, directed }, options = {}) {
  const store = join(folder(), 'store');
  await importGraph(graphFile(rows), { store, directed, layout: 'random', blockSize: 256, ...options });
  return store;
}

/** A map from each id to the ids that one hop leads to. */
export function adjacency(ids, rows, direction) {
  const next = new Map(ids.map((id) => [id, new Set()]));
  for (const [source, target] of rows) {
    if (source === target) continue;
    if (direction !== 'in') next.get(source).add(target);
    if (direction !== 'out') next.get(target).add(source);
  }
  return next;
}

/** A map from each id that `start` reaches, through ids that `passes` accepts, to its hops. */
export function hopsFrom(next, start, passes = () => true) {
  const hops = new Map([[start, 0]]);
  for (const [id, hop] of hops)
    for (const other of next.get(id)) if (!hops.has(other) && passes(other)) hops.set(other, hop + 1);
  return hops;
}

export function ring(count, prefix = 'r') {
  return Array.from({ length: count }, (_, i) => [prefix + i, prefix + ((i + 1) % count)]);
}

export function grid(side) {
  const rows = [];
  for (let v = 0; v < side * side; v++) {
    if ((v + 1) % side > 0) rows.push([`${v}`, `${v + 1}`]);
    if (v + side < side * side) rows.push([`${v}`, `${v + side}`]);
  }
  return rows;
}
