import { closeSync, ftruncateSync, openSync, realpathSync, rmSync, statSync, writeSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { atExit } from '../base/cleanup.js';
import { explainWriteError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { isS3Url } from '../remote/urls.js';
import { commitDraft, draftOf } from './atomic-file.js';

/** A path, which gets its contents whole or not at all, or a stream, which is left open. */
export type Destination = string | Writable;

/** The caller may reuse `bytes` once the promise settles. */
export type Write = (bytes: Uint8Array | string) => Promise<void>;

/**
 * Calls `produce` with a function that writes to `destination`. A path is opened first, so a bad one fails at once.
 * For an ordinary file, it is also given a function that takes back all that has been written.
 */
export async function writeOutput<T>(
  destination: Destination,
  produce: (write: Write, restart?: () => void) => Promise<T>,
): Promise<T> {
  if (typeof destination !== 'string') {
    return produce(
      (bytes) =>
        new Promise((resolve, reject) => {
          destination.write(Buffer.from(bytes), (error) => (error ? reject(error) : resolve()));
        }),
    );
  }
  if (isS3Url(destination)) return (await import('../remote/upload-output.js')).uploadOutput(destination, produce);
  const explained = <R>(action: () => R): R => {
    try {
      return action();
    } catch (error) {
      throw explainWriteError(error, destination);
    }
  };
  const existing = explained(() => statSync(destination, { throwIfNoEntry: false }));
  // A device or a pipe is written in place: renaming over it would replace it.
  const inPlace = existing !== undefined && !existing.isFile();
  const path = existing?.isFile() ? realpathSync(destination) : destination;
  const draft = inPlace ? path : draftOf(path);
  const discard = (): void => void (inPlace || rmSync(draft, { force: true }));
  const descriptor = explained(() => openSync(draft, 'w', existing?.mode));
  const withdraw = atExit(discard);
  let size = 0;
  const write: Write = async (data) => {
    const bytes = typeof data === 'string' ? Buffer.from(data) : data;
    for (let done = 0; done < bytes.length;)
      done += explained(() => writeSync(descriptor, bytes, done, bytes.length - done, inPlace ? null : size + done));
    size += bytes.length;
  };
  const restart = (): void => {
    size = 0;
    explained(() => ftruncateSync(descriptor));
  };
  try {
    const result = await produce(write, inPlace ? undefined : restart);
    if (!inPlace) commitDraft(draft, path);
    return result;
  } finally {
    closeSync(descriptor);
    discard();
    withdraw();
  }
}

/** Copies a stream to a file, and gives its size. */
export async function saveStream(stream: AsyncIterable<Uint8Array>, path: string, task: Task): Promise<number> {
  let size = 0;
  await writeOutput(path, async (write) => {
    for await (const chunk of stream) {
      await write(chunk);
      task.progress((size += chunk.length));
    }
  });
  return size;
}
