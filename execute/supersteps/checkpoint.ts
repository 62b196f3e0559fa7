/*
 * A checkpoint is one file of checksummed pages: `format`, `run` (the RunState), and each array that changes, in
 * pieces. It is written under another name and then renamed, so the last good one is never lost.
 */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { bytesOf } from '../../lib/base/arrays.js';
import { DamageError, InputError, explainWriteError } from '../../lib/base/errors.js';
import type { Graph } from '../../lib/graph/graph.js';
import { writeAtomically } from '../../lib/disk/atomic-file.js';
import { PageFile } from '../../lib/disk/page-file.js';
import { decodeJson, encodeJson } from '../../lib/disk/pages.js';
import { MB } from '../../lib/base/sizes.js';
import type { RunState } from './run-state.js';
import type { VertexJob } from './vertex-job.js';

const FORMAT = 1;
const PIECE_BYTES = MB;

/** The name of a job's folder in a work directory. `settings` is whatever else shapes its results. */
export async function runNameOf(bundlePath: string, graph: Graph, settings: object): Promise<string> {
  const key = createHash('sha256')
    .update(JSON.stringify([graph.fingerprint, settings]))
    .update(readFileSync(bundlePath))
    // The arrays are in layout order.
    .update(await graph.array('position'))
    .digest('hex');
  return `supersteps-${key.slice(0, 24)}`;
}

/** Makes the folder of a checkpoint, and returns `path`. */
export function checkpointPath(path: string): string {
  try {
    mkdirSync(dirname(path), { recursive: true });
  } catch (error) {
    throw explainWriteError(error, dirname(path));
  }
  return path;
}

export function writeCheckpoint(path: string, job: VertexJob, run: RunState): void {
  const write = (draft: string): void => {
    const file = PageFile.create(draft);
    try {
      file.put('format', encodeJson(FORMAT));
      file.put('run', serialize(run));
      for (const [key, piece] of pieces(job, run)) file.put(key, piece);
      file.seal();
    } finally {
      file.closeSync();
    }
  };
  writeAtomically(path, write, { durable: true });
}

/** Fills the job's arrays from its checkpoint, if it has a sound one. Otherwise leaves them as they are. */
export function readCheckpoint(path: string, job: VertexJob, note: (text: string) => void): RunState | undefined {
  if (!existsSync(path)) return undefined;
  let file: PageFile | undefined;
  try {
    file = PageFile.open(path);
    const format = decodeJson<number>(file.getSync('format'));
    if (format !== FORMAT) {
      throw new InputError(
        `${path} has checkpoint format ${format}, but this version reads ${FORMAT}. ` +
          `Upgrade Vicinity, or delete ${dirname(path)}.`,
      );
    }
    const run = deserialize(file.getSync('run')) as RunState;
    const buffer = new Uint8Array(PIECE_BYTES);
    for (const [key] of pieces(job, run)) file.getSync(key, buffer);
    for (const [key, piece] of pieces(job, run)) piece.set(file.getSync(key, buffer));
    return { ...run, log: run.log.slice() };
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
    note(`The checkpoint ${path} is damaged, so the run starts again.`);
    return undefined;
  } finally {
    file?.closeSync();
  }
}

function* pieces(job: VertexJob, { superstep, finished }: RunState): Generator<[string, Uint8Array]> {
  const { state, alarms, mail, flags } = job;
  const arrays = finished ? { state } : { state, alarms, mail: mail[superstep & 1], flags: flags[superstep & 1] };
  for (const [name, array] of Object.entries({ ...arrays, ...(job.degrees && degreesToCount(job.degrees)) })) {
    const bytes = bytesOf(array);
    for (let at = 0; at < bytes.length; at += PIECE_BYTES)
      yield [`${name}/${at}`, bytes.subarray(at, at + PIECE_BYTES)];
  }
}

function degreesToCount(degrees: NonNullable<VertexJob['degrees']>): Record<string, Uint32Array | Float64Array> {
  const { exact, strengths } = degrees;
  const weighted = strengths && { 'out-strengths': strengths.out, 'in-strengths': strengths.in };
  return exact ? {} : { 'out-degrees': degrees.out, 'in-degrees': degrees.in, ...weighted };
}
