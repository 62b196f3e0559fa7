import type { Graph } from '../../lib/graph/graph.js';
import { THREAD_BYTES, USABLE_SHARE } from '../../lib/base/memory.js';
import { MB } from '../../lib/base/sizes.js';
import type { Task } from '../../lib/base/task.js';
import { VERTEX_WORK } from './access-chooser.js';
import type { VertexProgram } from '../program/define-vertex-program.js';
import { IdOrder, roughBytes } from './id-order.js';

/** Two outboxes, two flags, a ticket, a list's length and place, and a seek's two queues. */
const ENGINE_BYTES = 16 + 2 + 4 + 4 + 4 + 8;
/** A time, and a link in a list that grows by doubling. */
const ALARM_BYTES = 4 + 16;
/** A thread's batch of blocks, their decoded form, and its handle on the store. */
const READER_BYTES = 6 * MB;
/** A smaller share of a scan is over before its thread could be woken. */
const THREAD_WORK = 200_000;
const LEAST_GARBAGE = 6 * MB;
const MOST_GARBAGE = 256 * MB;

export interface MemoryPlan {
  threads: number;
  cacheWords: number;
  garbageBytes: number;
  /** How many rows' weights may be held at once, before the engine's arrays exist. */
  weightRows: number;
}

/** What the job holds besides the engine's own arrays. */
export interface Extras {
  /** Bytes for attributes, filters and chosen roots. */
  bytes: number;
  countsDegrees: boolean;
  filtersRows: boolean;
  longestList: number;
}

/** Frees what one phase of a job has dropped, and the graph's cache, before the next takes memory. */
export function endPhase(graph: Graph, task: Task): void {
  graph.resetCache(0);
  task.reclaim(roughBytes(graph));
}

/** Divides the memory limit: first each vertex's arrays, which must fit, then threads, and the rest to the cache. */
export function planMemory(program: VertexProgram, graph: Graph, extras: Extras, task: Task): MemoryPlan {
  const perVertex =
    ENGINE_BYTES +
    8 * Object.keys(program.state).length +
    (extras.countsDegrees ? (graph.directed ? 8 : 4) : 0) +
    (program.weights && program.uses?.includes('strength') ? (graph.directed ? 16 : 8) : 0) +
    (program.uses?.includes('idRank') ? 4 : 0) +
    (program.uses?.includes('alarms') ? ALARM_BYTES : 0);
  const fixed = perVertex * graph.size + extras.bytes;
  const perEntry = 24 + (program.weights ? 48 : 0) + (program.combine ? 0 : 32) + (extras.filtersRows ? 48 : 0);
  const perThread =
    THREAD_BYTES * USABLE_SHARE +
    READER_BYTES +
    LEAST_GARBAGE +
    (graph.residentBytes ?? 0) +
    perEntry * extras.longestList +
    (extras.filtersRows ? graph.rowLimit / 4 : 0);
  // Ids are ordered before and after the supersteps, while the state is held but the engine's arrays are not.
  const labels = Object.keys(program.labels ?? {}).length;
  const ordering = labels > 0 || program.uses?.includes('idRank') ? IdOrder.bytesFor(graph) : 0;
  const besideSupersteps = ordering + (12 + 4 * labels - ENGINE_BYTES) * graph.size;
  task.require(fixed + Math.max(perThread, besideSupersteps), `the state of this graph's vertices`);

  const room = task.budget - fixed;
  const work = VERTEX_WORK * graph.size + 2 * graph.edgeCount;
  const threads = Math.max(1, Math.floor(Math.min(task.workers, work / THREAD_WORK, room / perThread)));
  const spare = Math.max(0, room - threads * perThread);
  const wordBytes = program.weights ? 12 : 4;
  const allWords = 1 + 2 * graph.size + 2 * graph.edgeCount;
  const cacheWords = Math.max(1, Math.floor(Math.min(allWords, 2 ** 31 - 1, (0.85 * spare) / wordBytes)));
  const garbageBytes = Math.min(MOST_GARBAGE, LEAST_GARBAGE + (spare - cacheWords * wordBytes) / threads);
  const weightRows = Math.floor((task.budget - extras.bytes - 16 * graph.size) / 2 / 8);
  return { threads, cacheWords, garbageBytes, weightRows };
}
