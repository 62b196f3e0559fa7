/** Unpacks zip archives, and so workbooks, into the task's scratch folder, within limits. */
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { InputError, isExplained, messageOf } from '../../base/errors.js';
import { MB, formatCount, formatSize } from '../../base/sizes.js';
import type { Task } from '../../base/task.js';
import { writeOutput } from '../../disk/output-file.js';
import type { Source } from './source.js';

const MAX_ENTRIES = 20_000;
/** An archive may unpack to this many times its size, or to the least limit if that is more. Tables reach about 20. */
const MAX_RATIO = 200;
const LEAST_LIMIT = 256 * MB;

/** Returns the folder that holds the files. The library refuses names that lead out of it, and sizes that are untrue. */
export async function unzip(source: Source, task: Task): Promise<string> {
  const folder = task.scratchPath('unpacked');
  let zip: ZipFile | undefined;
  try {
    const open = promisify<string, yauzl.Options, ZipFile>(yauzl.open);
    zip = await open(source.path, { autoClose: false, lazyEntries: true });
    const entries = await listEntries(zip, source);
    const streamOf = promisify<Entry, Readable>(zip.openReadStream.bind(zip));
    mkdirSync(folder);
    for (const entry of entries) await extract(entry, await streamOf(entry), join(folder, entry.fileName), task);
    return folder;
  } catch (error) {
    if (isExplained(error) || task.signal?.aborted) throw error;
    throw new InputError(
      `${source.name} cannot be unpacked (${messageOf(error)}). Copy it again, unpack it yourself, or save the sheet as CSV.`,
      { code: 'broken-archive' },
    );
  } finally {
    zip?.close();
  }
}

async function listEntries(zip: ZipFile, { name, size }: Source): Promise<Entry[]> {
  const refuse = (fault: string): InputError =>
    new InputError(`${name} ${fault}. Unpack it yourself, and name the files.`, { code: 'archive-limit' });
  if (zip.entryCount > MAX_ENTRIES)
    throw refuse(`holds more than ${formatCount(MAX_ENTRIES)} files, which is the limit`);
  const entries: Entry[] = [];
  await new Promise((resolve, reject) => {
    zip.on('entry', (entry: Entry) => {
      if (!entry.fileName.endsWith('/')) entries.push(entry);
      zip.readEntry();
    });
    zip.on('end', resolve).on('error', reject).readEntry();
  });
  const limit = Math.max(LEAST_LIMIT, MAX_RATIO * size);
  const total = entries.reduce((sum, entry) => sum + entry.uncompressedSize, 0);
  if (total > limit)
    throw refuse(`unpacks to ${formatSize(total)}, and the limit for its size is ${formatSize(limit)}`);
  if (entries.some((entry) => entry.isEncrypted())) throw refuse('has a password');
  if (new Set(entries.map(({ fileName }) => fileName)).size < entries.length)
    throw refuse('holds two files of one name');
  return entries;
}

async function extract(entry: Entry, stream: Readable, path: string, task: Task): Promise<void> {
  mkdirSync(dirname(path), { recursive: true });
  let checksum = 0;
  await writeOutput(path, async (write) => {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      checksum = crc32(chunk, checksum);
      await write(chunk);
      await task.pause();
    }
  });
  if (checksum !== entry.crc32) throw new Error(`${entry.fileName} does not match its checksum`);
}
