import { constants, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { copyFile, open } from 'node:fs/promises';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import { InputError, explainWriteError } from '../base/errors.js';
import { Task, type TaskOptions } from '../base/task.js';
import { syncDirectory } from '../disk/atomic-file.js';
import { NAMES, generationPath, logPath, requireStore } from '../disk/store-paths.js';
import { checkFiles } from './check-generation.js';
import { removeTree } from './files/generations.js';
import { stackOf } from './files/layered-pages.js';
import { hasManifest, readManifest } from './files/manifest.js';
import { StoreLock } from './files/store-lock.js';
import { type StoreInfo, info } from './info.js';
import { oldestAnswerable } from './log-hooks.js';
import { type Moment, holdLatest } from './open-store.js';

/** Copies a store's latest version with its offsets, while the writer goes on. The copy is a store once it is whole. */
export async function backup(store: string, directory: string, options: TaskOptions = {}): Promise<StoreInfo> {
  requireStore(store);
  const way = relative(resolve(store), resolve(directory));
  if (way.split(sep)[0] !== '..' && !isAbsolute(way)) {
    throw new InputError(`${directory} is inside the store. Name a directory that is outside it.`);
  }
  return Task.run(options, (task) =>
    StoreLock.hold(directory, { create: true }, async (lock) => {
      if (hasManifest(lock.store)) {
        throw new InputError(`${directory} already holds a store. Name a directory that is new or empty.`, {
          code: 'store-exists',
        });
      }
      const moment = await holdLatest(resolve(store), { withEarlier: true }, (held) => held);
      try {
        await task.phase('copy', () => copyMoment(store, moment, lock.store, task));
        lock.switchTo(moment.manifest);
      } catch (error) {
        throw explainWriteError(error, directory);
      } finally {
        await moment.log?.close();
        moment.release();
      }
      return info(directory);
    }),
  );
}

/** The earlier generation goes too, since live results that are behind the last fold resume from it. */
async function copyMoment(store: string, { manifest, log }: Moment, copy: string, task: Task): Promise<void> {
  const kept = manifest.earlier.map(({ generation }) => readManifest(generationPath(store, generation)));
  const generations = [...new Set([manifest, ...kept].flatMap(stackOf))];
  for (const [i, name] of generations.entries()) {
    const part = task.part(i / generations.length, (i + 1) / generations.length);
    const [from, to] = [generationPath(store, name), generationPath(copy, name)];
    await copyFolder(from, to, part);
    await checkFiles(to, readManifest(from), task);
  }
  syncDirectory(join(copy, NAMES.generations));
  // A backup that was killed may have left these.
  for (const name of [NAMES.logs, NAMES.extras, NAMES.promise]) removeTree(join(copy, name));
  if (existsSync(join(store, NAMES.extras)))
    await copyFolder(join(store, NAMES.extras), join(copy, NAMES.extras), task);
  await log?.copyTo(logPath(copy, manifest), { from: oldestAnswerable(manifest) });
}

async function copyFolder(from: string, to: string, task: Task): Promise<void> {
  mkdirSync(to, { recursive: true });
  const files = readdirSync(from, { withFileTypes: true }).filter(
    (file) => file.isFile() && !file.name.endsWith('.part'),
  );
  for (const [i, { name }] of files.entries()) {
    await copyFile(join(from, name), join(to, name), constants.COPYFILE_FICLONE);
    const file = await open(join(to, name), process.platform === 'win32' ? 'r+' : 'r');
    await file.sync().finally(() => file.close());
    task.progress(i + 1, files.length);
    await task.pause();
  }
  syncDirectory(to);
}
