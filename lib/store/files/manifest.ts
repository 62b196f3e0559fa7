import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { DamageError, InputError, codeOf } from '../../base/errors.js';
import type { ColumnType } from '../../columns/column.js';
import type { DateRule } from '../../read/attributes/date-rule.js';
import type { Tables } from '../../graph/meta.js';
import type { LayoutMethod } from '../layout/lay-out.js';
import type { LayoutMetrics } from '../layout/measure-layout.js';
import { writeAtomically } from '../../disk/atomic-file.js';
import { damaged } from '../../disk/pages.js';
import { KB } from '../../base/sizes.js';
import { NAMES, isStore } from '../../disk/store-paths.js';

const STORE_FORMAT = 3;

/** A reader that follows a store reads the same manifest many times a second, and checking it costs the most. */
let lastIntact: string | undefined;

/** Only a described graph needs format 3, so any other store stays open to the release before it. */
export function formatFor({ schema }: Tables): number {
  return schema ? STORE_FORMAT : 2;
}

/** What the writer of a generation decides. */
export interface Settings {
  /** The version of the graph that the generation holds. Later versions are windows in the log. */
  version: number;
  /** The version at which the store was created or last replaced. It names the log, so `--replace` starts a new one. A purge raises it too. */
  origin: number;
  /** The last version that was not made by a log window. The log cannot tell what changed before it. */
  rewritten: number;
  /** Superseded generations that are kept, so that `--since` can open the versions after them. */
  earlier: { generation: string; version: number }[];
  layout: LayoutMethod;
  blockSize: number;
  /** By the lower-case name of each vertex column that `--save` wrote: the programs that it came from. */
  saved?: Record<string, string[]>;
  /** By lower-case name: the types that the user chose, which later changes must have too. */
  declared?: Record<string, { type: ColumnType; dates?: DateRule }>;
}

/** Describes one generation. Each generation keeps its own, and a copy at the top of the store names the present one. */
export interface Manifest extends Settings {
  format: number;
  /** The generation's directory: a rising number, a dash, and random digits. */
  generation: string;
  /** If the generation is a layer: those that hold its other pages, from the top down. */
  layers?: string[];
  /** Of the generation's pages, which ties them to this manifest. */
  fingerprint: string;
  metrics: LayoutMetrics;
  /** The CRC-32 of each of RocksDB's files. */
  files: Record<string, number>;
}

/** The settings of a graph that owes nothing to what the store held before. */
export function firstSettings(version: number): Settings {
  return { version, origin: version, rewritten: version, earlier: [], layout: 'icbp', blockSize: 32 * KB };
}

export function hasManifest(directory: string): boolean {
  return existsSync(join(directory, NAMES.manifest));
}

/** Reads the manifest of a store, or of one of its generations. */
export function readManifest(directory: string): Manifest {
  const path = join(directory, NAMES.manifest);
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'EACCES') throw new InputError(`Cannot read ${path}: permission denied.`);
    if (codeOf(error) !== 'ENOENT') throw error;
    if (!isStore(directory)) throw damaged(directory, NAMES.manifest, 'is missing');
    throw missingManifest(directory);
  }
  const { format, ...manifest } = parseObject(text);
  delete manifest.checksum;
  const intact = text === lastIntact || text === encode(format, manifest);
  if (typeof format === 'number' && format > STORE_FORMAT) {
    throw new InputError(
      `${directory} has store format ${format}, which is newer than the format ${STORE_FORMAT} that this version reads. ` +
        `Upgrade Vicinity.${intact ? '' : ` If no newer version wrote it, ${NAMES.manifest} is damaged.`}`,
    );
  }
  if (!intact) throw damaged(directory, NAMES.manifest);
  lastIntact = text;
  return { format, ...manifest } as unknown as Manifest;
}

/** Whether a store's first import is under way, or was killed. */
export function isUnfinished(store: string): boolean {
  return !hasManifest(store) && existsSync(join(store, NAMES.firstManifest));
}

/** Replaces a directory's manifest in one step, and waits for the disk. */
export function writeManifest(directory: string, manifest: Manifest): void {
  const draft = join(directory, isUnfinished(directory) ? NAMES.firstManifest : NAMES.draftManifest);
  const write = (): void => writeFileSync(draft, encode(manifest.format, manifest));
  writeAtomically(join(directory, NAMES.manifest), write, { draft, durable: true });
}

function missingManifest(store: string): DamageError {
  if (isUnfinished(store) || readdirSync(join(store, NAMES.generations)).length === 0) {
    return new DamageError(
      `${store} holds no graph yet: the import did not finish. Wait for it if it is still running, or else run it again.`,
      { code: 'import-unfinished' },
    );
  }
  return new DamageError(`${store} has lost its ${NAMES.manifest}. "vicinity compact" restores it.`);
}

function encode(format: unknown, manifest: object): string {
  const body = { format, ...manifest };
  return `${JSON.stringify({ ...body, checksum: crc32(JSON.stringify(body)) }, null, 2)}\n`;
}

function parseObject(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    return {};
  }
}
