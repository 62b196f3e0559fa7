// The files of a run directory: their names, and how each is written whole and checked. docs/run-format.md describes them.
import { createHash } from 'node:crypto';
import { copyFileSync, linkSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { PlanDescription } from '../../../extract/plan/plan-file.js';
import { DamageError, InputError, codeOf } from '../../../lib/base/errors.js';
import { writeAtomically } from '../../../lib/disk/atomic-file.js';
import { PageFile } from '../../../lib/disk/page-file.js';
import type { Task } from '../../../lib/base/task.js';
import type { Params } from '../../program/params.js';
import type { DeclaredType } from '../../results/cell.js';
import type { Policy } from '../../results/origin.js';
import { GRAPH_COPY, type GraphAddress } from './graph-address.js';

export const RUN_FORMAT = 1;

export const NAMES = {
  manifest: 'run.json',
  binCount: 'bin-count',
  program: 'program.mjs',
  graph: GRAPH_COPY,
  changedRoots: 'changed-roots.json',
  results: 'results',
  /** By its digest, so that a reader of an older manifest can never be handed a newer plan. */
  plan: (digest: string) => `plan-${digest.slice(0, 16)}`,
};

export interface RunManifest extends GraphAddress {
  /** The hash of everything that the rows depend on. */
  job: string;
  /** Directories of the first releases lack `types`. */
  program: {
    name: string;
    own?: string[];
    digest: string;
    params: Params;
    columns: string[];
    types?: Record<string, DeclaredType>;
  };
  /** From the latest `run`. */
  policy: Policy;
  fingerprint: string;
  plan: PlanDescription;
  planDigest: string;
  /** With `--since`: the hash of the list of changed roots. */
  changedDigest?: string;
  /** The resource options that the user gave when the plan was made. */
  plannedWith: { memory?: number; binSize?: number; maxSubgraphs?: number; packing?: string };
  /** What an executor holds besides its bin and its threads. */
  executorBytes: number;
  /** By bin. See `binStamp`. */
  stamps: string[];
}

export function sha256(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('hex');
}

export function damagedRunFile(path: string, fault = 'fails its checksum'): DamageError {
  return new DamageError(`${path} is damaged: it ${fault}. Repeat the "vicinity run" command, which mends it.`);
}

export function writeManifest(directory: string, manifest: RunManifest): void {
  const text = JSON.stringify({ format: RUN_FORMAT, checksum: sha256(JSON.stringify(manifest)), ...manifest });
  publishFile(join(directory, NAMES.binCount), (draft) => writeFileSync(draft, `${manifest.stamps.length}\n`));
  publishFile(join(directory, NAMES.manifest), (draft) => writeFileSync(draft, `${text}\n`));
}

export function readManifest(directory: string): RunManifest {
  const path = join(directory, NAMES.manifest);
  const text = readRunFile(path).toString();
  let parsed: RunManifest & { format?: unknown; checksum?: unknown };
  try {
    parsed = { ...JSON.parse(text) };
  } catch {
    throw damagedRunFile(path, 'is not JSON');
  }
  const { format, checksum, ...manifest } = parsed;
  if (typeof format === 'number' && format > RUN_FORMAT) {
    throw new InputError(
      `${directory} has run format ${format}, but this version reads ${RUN_FORMAT}. Upgrade Vicinity, or delete that folder.`,
    );
  }
  if (format !== RUN_FORMAT || checksum !== sha256(JSON.stringify(manifest))) throw damagedRunFile(path);
  return manifest;
}

export function readRunFile(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') throw damagedRunFile(path, 'is missing');
    throw codeOf(error) === 'EACCES' ? new InputError(`Cannot read ${path}: permission denied.`) : error;
  }
}

/** Has `write` make a file under another name, waits for the disk, and renames it to `path`. */
export function publishFile(path: string, write: (draft: string) => void): void {
  writeAtomically(path, write, { durable: true });
}

/** A second name for a scratch file, or where that cannot be, a copy. */
export function keepScratch(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch {
    copyFileSync(from, to);
  }
}

/** The hash of a page file's index, which holds the checksum of every page. */
export function digestOf(path: string): string {
  const file = openPages(path);
  file.closeSync();
  return sha256(file.index());
}

/** Reads every page of a file, and throws a DamageError unless all are sound. */
export async function checkPages(path: string, task: Task): Promise<void> {
  const file = openPages(path);
  const buffer = new Uint8Array(2 ** 20);
  try {
    for (const key of file.keys()) {
      file.getSync(key, buffer);
      await task.pause();
    }
  } finally {
    file.closeSync();
  }
}

function openPages(path: string): PageFile {
  try {
    return PageFile.open(path);
  } catch (error) {
    // The manifest has settled the format, so a file that claims another one is damaged.
    if (error instanceof InputError || error instanceof DamageError)
      throw damagedRunFile(path, 'is missing, cut off or altered');
    throw error;
  }
}
