import { accessSync, constants, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, RunError } from 'vicinity';
import { json } from './text.js';

/** Writes what --stats and --removed ask for, once a job has given its figures. */
export function reportFiles(flags: {
  stats?: string;
  removed?: string;
}): (stats: object & { removed?: string[] }) => void {
  const [writeRemoved, writeStats] = [reportFile(flags.removed, '--removed'), reportFile(flags.stats, '--stats')];
  return (stats) => {
    writeStats(json(stats));
    writeRemoved((stats.removed ?? []).map((id) => `${id}\n`).join(''));
  };
}

/** For a small file that is written after a job, such as --stats. Checks the path now, so that no long job is wasted. */
function reportFile(path: string | undefined, flag: string): (text: string) => void {
  if (path === undefined) return () => {};
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch {
    throw new InputError(`${flag} ${path}: its folder does not exist or cannot be written. Choose another place.`);
  }
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory()) throw new InputError(`${flag} ${path}: that is a folder. Name a file.`);
  // The command line sees only the public API, so it cannot share lib/disk/atomic-file.ts.
  const draft = existing && !existing.isFile() ? path : `${path}.${process.pid}.part`;
  return (text) => {
    try {
      writeFileSync(draft, text);
      if (draft !== path) renameSync(draft, path);
    } catch (error) {
      if (draft !== path) rmSync(draft, { force: true });
      throw new RunError(`Cannot write ${path}: ${(error as Error).message}`);
    }
  };
}
