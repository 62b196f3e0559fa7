import { rmSync } from 'node:fs';
import { findColumn } from '../../extract/query/find-column.js';
import { placeNamed } from '../../extract/query/expression/place.js';
import { bytesOf, grown, viewOf } from '../../lib/base/arrays.js';
import type { Bitmap } from '../../lib/base/bitmap.js';
import { Garbage } from '../../lib/base/memory.js';
import { flagOf } from '../../lib/base/option-names.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import { InputError } from '../../lib/base/errors.js';
import { filterEdges } from '../../lib/graph/filter-edges.js';
import { idsOf } from '../../lib/graph/gather.js';
import type { Graph, Lists } from '../../lib/graph/graph.js';
import { PageFile } from '../../lib/disk/page-file.js';
import type { Task } from '../../lib/base/task.js';
import type { VertexProgram } from '../program/define-vertex-program.js';
import type { Params } from '../program/params.js';
import { IDENTITIES, REDUCERS, reduce } from '../program/reducers.js';
import { EXCLUDED } from './vertex-job.js';

type Weights = NonNullable<VertexProgram['weights']>;

/** The weights of the rows from `first`, with NaN for a missing one. */
interface Slice {
  first: number;
  values: Float64Array;
}

/** An edge row whose weight cannot be used. */
interface Fault {
  source: number;
  target: number;
  weight: number;
}

/** The program as it runs: without its weights, if they are optional and no attribute is named. */
export function settleWeights(program: VertexProgram, params: Params): VertexProgram {
  const { weights } = program;
  return weights?.optional && params[weights.param] === '' ? { ...program, weights: undefined } : program;
}

export function weightColumn(graph: Graph, { param }: Weights, name: string): ColumnSource {
  const column = findColumn(graph, 'edge', name, { place: placeNamed(`${flagOf('params')} ${param}`) });
  if (column.type === 'number' || column.type === 'bigint') return column;
  throw new InputError(
    `${flagOf('params')} ${param}: the edge attribute "${column.name}" holds ${column.type}, not numbers. ` +
      'Name another, or mend its values.',
  );
}

/**
 * Checks every weight, and writes them in the order of the adjacency lists, so that a block's weights are one read.
 * The file has a page for each run of lists, named by its first vertex, with one number for each entry or, in a
 * directed graph, two: out and in. Weights are kept by row, so a column too big for memory takes several passes.
 */
export async function writeEdgeWeights(
  graph: Graph,
  weights: Weights,
  column: ColumnSource,
  { tickets, rows, weightRows }: { tickets: Uint32Array; rows?: Bitmap; weightRows: number },
  task: Task,
): Promise<string> {
  const source = filterEdges(graph, rows);
  const values = new Float64Array(Math.min(graph.rowLimit, weightRows));
  const sides = graph.directed ? 2 : 1;
  let merged = new Float64Array(0);
  let earlier: PageFile | undefined;
  let file: PageFile | undefined;
  try {
    for (let first = 0; !earlier || first < graph.rowLimit; first += values.length) {
      file = PageFile.create(task.scratchPath('weights'));
      await loadSlice(column, { first, values }, task);
      const garbage = new Garbage(() => task.reclaim());
      for await (const lists of source.lists(undefined, { rows: true })) {
        const key = String(lists.first);
        merged = grown(merged, sides * lists.offsets[lists.count]);
        const page = merged.subarray(0, sides * lists.offsets[lists.count]);
        if (earlier) page.set(viewOf(Float64Array, earlier.getSync(key, bytesOf(page))));
        else page.fill(IDENTITIES[REDUCERS.indexOf(weights.merge)]);
        const fault = mergeRows(lists, { first, values }, page, sides, weights, tickets);
        if (fault) throw await explain(fault, graph, column.name);
        file.put(key, bytesOf(page));
        garbage.add(page.byteLength);
        garbage.limit(task.budget / 8);
        task.progress(first + (values.length * lists.first) / graph.size, graph.rowLimit + values.length);
        await task.pause();
      }
      file.seal();
      if (earlier) discard(earlier);
      earlier = file;
    }
    return earlier.path;
  } finally {
    earlier?.closeSync();
    file?.closeSync();
  }
}

function discard(file: PageFile): void {
  file.closeSync();
  rmSync(file.path);
}

async function loadSlice(source: ColumnSource, { first, values }: Slice, task: Task): Promise<void> {
  values.fill(NaN);
  for await (const page of source.pages()) {
    if (page.first >= first + values.length) break;
    const { column } = page;
    const from = Math.max(0, first - page.first);
    const to = Math.min(column.length, first + values.length - page.first);
    if (source.type === 'number' && from < to) values.set(column.numbers.subarray(from, to), page.first + from - first);
    else for (let i = from; i < to; i++) values[page.first + i - first] = Number(column.get(i));
    await task.pause();
  }
}

function mergeRows(
  { first, count, offsets, entries, rows }: Lists,
  slice: Slice,
  page: Float64Array,
  sides: number,
  { merge, negative }: Weights,
  tickets: Uint32Array,
): Fault | undefined {
  const code = REDUCERS.indexOf(merge);
  const least = negative ? -Infinity : 0;
  for (let vertex = first; vertex < first + count; vertex++) {
    if (tickets[vertex] === EXCLUDED) continue;
    for (let e = offsets[vertex - first]; e < offsets[vertex - first + 1]; e++) {
      for (let r = rows!.offsets[e]; r < rows!.offsets[e + 1]; r++) {
        const index = (rows!.values[r] >>> 1) - slice.first;
        if (index < 0 || index >= slice.values.length) continue;
        const isSource = rows!.values[r] & 1;
        const weight = slice.values[index];
        const at = sides === 1 ? e : 2 * e + 1 - isSource;
        if (weight >= least) page[at] = reduce(code, page[at], weight);
        else if (isSource && tickets[entries[e] >>> 2] !== EXCLUDED) {
          return { source: vertex, target: entries[e] >>> 2, weight };
        }
      }
    }
  }
  return undefined;
}

async function explain({ source, target, weight }: Fault, graph: Graph, name: string): Promise<InputError> {
  const [from, to] = await idsOf(graph, [source, target]);
  const spelt = /^[A-Za-z_]\w*$/.test(name) ? name : `\`${name}\``;
  const fault = Number.isNaN(weight)
    ? `has no ${name}`
    : `has ${name} ${weight}, and this program cannot use a negative weight`;
  return new InputError(
    `The edge from "${from}" to "${to}" ${fault}. ` +
      `Mend it, or leave such edges out with a query file that says "edges: ${spelt} >= 0".`,
  );
}
