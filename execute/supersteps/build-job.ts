import { findColumn } from '../../extract/query/find-column.js';
import { placeNamed } from '../../extract/query/expression/place.js';
import { knownBefore } from '../../extract/query/known.js';
import type { Filters, Shape } from '../../extract/query/query.js';
import { withMissingTimes } from '../../extract/query/root-type.js';
import { shared, sharedCopy } from '../../lib/base/arrays.js';
import { type Bitmap, encodeBitmap, toBits } from '../../lib/base/bitmap.js';
import { flagOf } from '../../lib/base/option-names.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import { InputError } from '../../lib/base/errors.js';
import { requireVertices } from '../../lib/graph/gather.js';
import type { Graph } from '../../lib/graph/graph.js';
import { Random } from '../../lib/base/random.js';
import type { Task } from '../../lib/base/task.js';
import type { Params } from '../program/params.js';
import type { VertexProgram } from '../program/define-vertex-program.js';
import { weightColumn, writeEdgeWeights } from './edge-weights.js';
import { IdOrder, loadColumn, loadingBytes } from './id-order.js';
import { type MemoryPlan, endPhase, planMemory } from './plan-memory.js';
import { type AccessMode, EXCLUDED, type VertexJob } from './vertex-job.js';

/** Enough ranges that threads finish a scan together, and few enough that taking one costs nothing. */
const RANGES = 128;
/** A range's uncached vertices are listed before they are fetched, so this bounds that list. */
const RANGE_VERTICES = 2 ** 16;

export interface JobInput {
  program: VertexProgram;
  /** The program as one module that a thread can import. Empty for a program that was given as an object. */
  bundlePath: string;
  params: Params;
  graph: Graph;
  /** `cutoff` hides the values that are not yet known. */
  shape: Pick<Shape, 'seed' | 'direction'> & { cutoff?: number };
  task: Task;
  /** Overrides the plan, so that tests can split and starve graphs that are too small to need it. */
  limits?: Partial<MemoryPlan>;
}

/** Checks the job against the graph and the memory limit, and makes the arrays that its threads share. */
export async function buildJob(
  { program, bundlePath, params, graph, shape, task, limits }: JobInput,
  { vertices, rows }: Filters,
  { access, heldBytes }: { access: AccessMode; heldBytes: number },
): Promise<VertexJob> {
  const { size, directed } = graph;
  const { seed, direction, cutoff } = shape;
  const shown = knownBefore(graph, cutoff);
  const uses = program.uses ?? [];
  const start = await findStart(program, params, graph, vertices);
  const weights = program.weights && weightColumn(shown, program.weights, String(params[program.weights.param]));
  const sources = attributeSources(program, params, withMissingTimes(shown));
  const attributeBytes = [...sources.values()].reduce((sum, source) => sum + loadingBytes(graph, source), 0);
  const hasDegrees = uses.includes('degrees') || uses.includes('strength');
  const sumsWeights = uses.includes('strength') && weights !== undefined;
  const countsDegrees = hasDegrees && (directed || sumsWeights || vertices !== undefined || rows !== undefined);
  const listLengths = sharedCopy(await graph.array('degree'));
  let longestList = 0;
  for (let vertex = 0; vertex < size; vertex++) longestList = Math.max(longestList, listLengths[vertex]);
  const filterBytes = (rows ? graph.rowLimit / 4 : 0) + (vertices ? size / 4 : 0);
  const extras = { bytes: heldBytes + attributeBytes + filterBytes, countsDegrees, filtersRows: !!rows, longestList };
  const plan = { ...planMemory(program, graph, extras, task), ...limits };

  const present = vertices ?? (graph.vertexCount < size ? graph.vertices() : undefined);
  const tickets = dealTickets(await graph.array('vertex'), present, seed);
  const idRanks = uses.includes('idRank') ? await rankIds(graph, tickets, task) : undefined;
  endPhase(graph, task);
  const weightsPath =
    weights && (await writeEdgeWeights(graph, program.weights!, weights, { tickets, rows, ...plan }, task));
  const attributes = await loadAttributes(graph, sources);
  if (weights || attributes) endPhase(graph, task);

  const out = countsDegrees ? shared(Uint32Array, size) : listLengths;
  const outStrengths = sumsWeights ? shared(Float64Array, size) : undefined;
  const strengths = outStrengths && { out: outStrengths, in: directed ? shared(Float64Array, size) : outStrengths };
  const ranges = cutRanges(graph);
  return {
    ref: graph.ref,
    bundlePath,
    params,
    seed,
    size,
    vertexCount: present?.size ?? size,
    directed,
    direction,
    access,
    threads: plan.threads,
    garbageBytes: plan.garbageBytes,
    start,
    rows: rows && sharedCopy(new Uint8Array(encodeBitmap(rows))),
    weightsPath,
    state: firstState(Object.values(program.state), size),
    mail: [shared(Float64Array, size), shared(Float64Array, size)],
    flags: [shared(Uint8Array, size), shared(Uint8Array, size)],
    alarms: shared(Uint32Array, uses.includes('alarms') ? size : 0),
    tickets,
    listLengths,
    degrees: hasDegrees
      ? { out, in: directed ? shared(Uint32Array, size) : out, strengths, exact: !countsDegrees }
      : undefined,
    idRanks,
    attributes,
    cache: {
      places: shared(Uint32Array, size),
      words: shared(Uint32Array, plan.cacheWords),
      weights: shared(Float64Array, weights ? plan.cacheWords : 0),
      // The first word is skipped, because place 0 means "not cached".
      used: sharedCopy(Uint32Array.of(1, 0)),
    },
    ranges,
    claims: shared(Int32Array, ranges.length),
    stop: shared(Int32Array, 1),
  };
}

async function findStart(
  { startAt }: VertexProgram,
  params: Params,
  graph: Graph,
  passing: Bitmap | undefined,
): Promise<number | undefined> {
  if (startAt === undefined) return undefined;
  const id = String(params[startAt]);
  const [vertex] = await requireVertices(graph, [id], () => `${flagOf('params')} ${startAt}`);
  if (!passing || passing.has(vertex)) return vertex;
  throw new InputError(
    `${flagOf('params')} ${startAt}: "${id}" fails the query's vertex filter. Change one or the other.`,
  );
}

function attributeSources({ attributes = [] }: VertexProgram, params: Params, graph: Graph): Map<string, ColumnSource> {
  const names = typeof attributes === 'function' ? attributes(params as never) : attributes;
  const place = placeNamed(`The program's "attributes"`);
  return new Map(
    names.map((name) => [
      name,
      name === 'id' ? graph.ids : findColumn(graph, 'vertex', name, { place, builtIns: ['id'] }),
    ]),
  );
}

async function loadAttributes(graph: Graph, sources: Map<string, ColumnSource>): Promise<VertexJob['attributes']> {
  if (sources.size === 0) return undefined;
  const columns = [];
  for (const [name, source] of sources) {
    columns.push({ name, type: source.type, bytes: sharedCopy((await loadColumn(graph, source)).bytes) });
  }
  return { positions: sharedCopy(await graph.array('position')), columns };
}

/** Dealt in input order, so that a vertex gets the same ticket in any layout. */
function dealTickets(vertexAt: Uint32Array, present: Bitmap | undefined, seed: number): Uint32Array {
  const bits = present && toBits(present, vertexAt.length);
  const deck = new Random(seed).permutation(present?.size ?? vertexAt.length);
  const tickets = shared(Uint32Array, vertexAt.length);
  for (let position = 0, dealt = 0; position < vertexAt.length; position++) {
    const vertex = vertexAt[position];
    tickets[vertex] = !bits || (bits[vertex >>> 5] >>> vertex) & 1 ? deck[dealt++] : EXCLUDED;
  }
  return tickets;
}

async function rankIds(graph: Graph, tickets: Uint32Array, task: Task): Promise<Uint32Array> {
  endPhase(graph, task);
  const order = await IdOrder.load(graph, task);
  const vertexAt = await graph.array('vertex');
  const positions = new Uint32Array(graph.size);
  let count = 0;
  for (let p = 0; p < graph.size; p++) if (tickets[vertexAt[p]] !== EXCLUDED) positions[count++] = p;
  const sorted = order.sort(positions.subarray(0, count));
  const ranks = shared(Uint32Array, graph.size);
  for (let rank = 0; rank < count; rank++) ranks[vertexAt[sorted[rank]]] = rank;
  return ranks;
}

function firstState(values: number[], size: number): Float64Array {
  const state = shared(Float64Array, values.length * size);
  values.forEach((value, field) => {
    for (let at = field; value !== 0 && at < state.length; at += values.length) state[at] = value;
  });
  return state;
}

/** The same for any number of threads, so that aggregators add up in the same order. */
function cutRanges({ blockStarts, size }: Graph): Uint32Array {
  const blocksEach = Math.ceil(blockStarts.length / RANGES);
  const cuts = [0];
  for (let block = 1, last = 0; block < blockStarts.length; block++) {
    const length = blockStarts[block] - cuts[cuts.length - 1];
    if (length === 0 || (block - last < blocksEach && length < RANGE_VERTICES)) continue;
    cuts.push(blockStarts[block]);
    last = block;
  }
  return Uint32Array.from([...cuts, size]);
}
