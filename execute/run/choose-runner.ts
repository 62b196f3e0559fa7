/*
 * Where a job's bins run.
 *   calling-thread   a small job, a program given as an object, and --in-process
 *   threads          a built-in program on one bin, in a single run with memory to spare: nothing is forked or copied
 *   executors        all else. A fault in the user's program then costs a process, and not the host.
 *   resuming         --work-dir, around executors
 *   queue            --cluster, whose workers each have executors
 */
import { GB, MB } from '../../lib/base/sizes.js';

/** The largest bin that is started on the calling thread. It loads in about the time that a thread takes to start. */
const SMALL_BIN = 8 * MB;
/** For so few of an open graph, a larger bin is too. Their blocks are cached here, and an executor would fetch them anew. */
const FEW_SUBGRAPHS = 20_000;
/** Input that makes about a small bin. */
const SMALL_INPUT = 3 * MB;
/** With less, only a process that ends gives its memory back soon enough. */
export const MEMORY_TO_SPARE = 2 * GB;
/** Fewer cells are written sooner at the end than while the threads have the cores. */
const MANY_CELLS = 2_000_000;

export interface JobFacts {
  /** The job can run nowhere but on this thread. */
  mustStay: boolean;
  hasWorkDir: boolean;
  hasCluster: boolean;
  hasTimeout: boolean;
  isBuiltIn: boolean;
  /** More jobs will follow, for a host that must stay responsive. */
  staysOpen: boolean;
  memory: number;
  budget: number;
  workers: number;
  /** Before there is a plan, what is known of the job's size. The choice is then a guess, by which to start early. */
  size:
    | { inputBytes: number; hasFewRoots: boolean; limitsBins: boolean }
    | { bins: number; bytes: number; subgraphs: number; hasThreads: boolean };
}

export type ManyCores = 'threads' | 'executors';
export type Choice = { runner: ManyCores | 'resuming' | 'queue' } | { runner: 'calling-thread'; ifSlow?: ManyCores };

/** Tests set this, to send a small job down any path. */
export const OVERRIDE: { choice?: Choice } = {};

export function chooseRunner(facts: JobFacts): Choice {
  const { size, staysOpen, memory } = facts;
  if (facts.hasCluster) return { runner: 'queue' };
  if (facts.hasWorkDir) return { runner: 'resuming' };
  if (facts.mustStay || ('bins' in size && size.bins === 0)) return { runner: 'calling-thread' };
  const mayRunHere = !facts.hasTimeout && (facts.isBuiltIn || staysOpen);
  const isOneBin = 'bins' in size ? size.bins === 1 && size.bytes < memory / 4 : !size.limitsBins;
  const runner = mayRunHere && !staysOpen && memory >= MEMORY_TO_SPARE && isOneBin ? 'threads' : 'executors';
  if (!mayRunHere || !isSmall(facts)) return { runner };
  return { runner: 'calling-thread', ifSlow: facts.workers > 1 ? runner : undefined };
}

function isSmall({ size, staysOpen, budget }: JobFacts): boolean {
  if (!('bins' in size)) return size.hasFewRoots || size.inputBytes < SMALL_INPUT;
  const isFew = size.subgraphs <= (staysOpen ? FEW_SUBGRAPHS : 1);
  return size.bins === 1 && !size.hasThreads && size.bytes <= Math.max(SMALL_BIN, isFew ? budget / 8 : 0);
}

/** Whether rows flow to a file while later ones are computed. This thread must be free, and get them without a copy. */
export function writesEarly({ runner }: Choice, cells: number): boolean {
  return runner === 'threads' && (cells >= MANY_CELLS || OVERRIDE.choice !== undefined);
}
