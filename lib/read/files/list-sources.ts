import { createReadStream, existsSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { addAbortSignal } from 'node:stream';
import { InputError, isExplained } from '../../base/errors.js';
import { flagOf } from '../../base/option-names.js';
import { saveStream } from '../../disk/output-file.js';
import type { Task } from '../../base/task.js';
import { isS3Url } from '../../remote/urls.js';
import { listFolder, nameInside } from './list-folder.js';
import { type Source, explainReadError, firstBytes } from './source.js';

const ZIP_START = Buffer.from('PK\x03\x04');
/** A file whose own files or sheets may be chosen. */
const CONTAINER = /\.(?:zip|xlsx)$/i;

/** What is needed to look inside a folder, an archive or a workbook. */
interface Search {
  task: Task;
  /** Whether the user wants the file or sheet with this name, if they have said. */
  wanted?: (name: string) => boolean;
  inArchive?: boolean;
}

/**
 * The files that `paths` name. A folder or a zip archive stands for its files, a workbook for its sheets, and `-` for
 * standard input. `only` chooses among the files and sheets that are found in that way.
 */
export async function listSources(
  paths: readonly string[],
  task: Task,
  only?: string | readonly string[],
): Promise<Source[]> {
  const patterns = [only ?? []].flat().map((pattern) => ({ pattern, used: false }));
  const wanted = (name: string): boolean => {
    const matching = patterns.filter(({ pattern }) => matches(pattern, name) || matches(pattern, basename(name)));
    for (const own of matching) own.used = true;
    return matching.length > 0;
  };
  const search: Search = { task, wanted: patterns.length > 0 ? wanted : undefined };
  const sources: Source[] = [];
  for (const path of paths) {
    try {
      const local = isS3Url(path) ? await download(path, search) : path;
      const stats = path === '-' ? undefined : statSync(local);
      const found = stats?.isDirectory()
        ? await partsOf(local, path, search)
        : await unpacked(stats?.isFile() ? sourceOf(path, stats.size, local) : await copyOfStream(path, task), search);
      if (found.length === 0 && !search.wanted) {
        throw new InputError(
          `${path} ${stats?.isDirectory() ? 'is a folder with' : 'has'} no graph files in it. Check the path.`,
        );
      }
      for (const source of found) sources.push(source);
    } catch (error) {
      task.signal?.throwIfAborted();
      throw isExplained(error) ? error : explainReadError(error, path);
    }
  }
  const unused = paths.length > 0 && patterns.find(({ used }) => !used);
  if (unused) {
    throw new InputError(
      `${flagOf('only')} "${unused.pattern}" matches no file or sheet inside ${paths.join(', ')}. Check the name.`,
    );
  }
  return sources;
}

/** `*` stands for any text. */
export function matches(pattern: string, name: string): boolean {
  const [first, ...rest] = pattern.split('*');
  const last = rest.pop();
  if (last === undefined) return name === first;
  let at = first.length;
  for (const piece of rest) at = name.includes(piece, at) ? name.indexOf(piece, at) + piece.length : Infinity;
  return name.startsWith(first) && name.endsWith(last) && at <= name.length - last.length;
}

function sourceOf(name: string, size: number, path = name): Source {
  const hint = basename(name).toLowerCase();
  return { name, path, size, hint: hint.replace(/\.(?:gz|zst)$/, '') };
}

async function download(url: string, { task, wanted }: Search): Promise<string> {
  return (await import('./copy-from-s3.js')).copyFromS3(url, task, async (folder) => {
    const files = (await listFolder(folder, url, wanted !== undefined)).map(({ file }) => file);
    return files.filter((file) => (wanted?.(file) ?? true) || CONTAINER.test(file));
  });
}

async function partsOf(folder: string, name: string, search: Search): Promise<Source[]> {
  const { wanted } = search;
  const parts: Source[] = [];
  for (const { file, partition } of await listFolder(folder, name, wanted !== undefined)) {
    const chosen = wanted?.(file) ?? true;
    if (!chosen && !CONTAINER.test(file)) continue;
    const path = join(folder, file);
    const source = {
      ...sourceOf(nameInside(name, file), statSync(path).size, path),
      within: name,
      partition,
    };
    const inner = chosen ? undefined : (own: string) => wanted?.(join(file, own)) === true;
    for (const part of await unpacked(source, { ...search, wanted: inner })) parts.push({ ...part, within: name });
  }
  return parts;
}

/** The files in an archive, or the sheets of a workbook. Any other file stands for itself. */
async function unpacked(source: Source, search: Search): Promise<Source[]> {
  if (!firstBytes(source, ZIP_START.length).equals(ZIP_START)) return [source];
  const { task, wanted, inArchive } = search;
  const refuse = (fault: string): InputError =>
    new InputError(`${source.name} is ${fault}.`, { code: 'archive-limit' });
  if (inArchive) throw refuse('an archive or a workbook inside an archive. Unpack the outer one, and name the files');
  const folder = await (await import('./zip.js')).unzip(source, task);
  if (existsSync(join(folder, 'xl', 'workbook.xml'))) {
    const sheets = await (await import('./workbook.js')).sheetsOf(source, folder, wanted, task);
    if (sheets.length > 1)
      task.note(
        `${source.name}: its ${sheets.length} sheets make one graph. Choose among them with ${flagOf('only')}.`,
      );
    return sheets;
  }
  if (['mimetype', '[Content_Types].xml'].some((file) => existsSync(join(folder, file)))) {
    throw refuse('a document of a kind that is not read. Save it as .xlsx, or save the sheet as CSV');
  }
  return partsOf(folder, source.name, { ...search, inArchive: true });
}

/** A pipe goes to a scratch file, because choosing a format and an encoding takes more than one look. */
async function copyOfStream(path: string, task: Task): Promise<Source> {
  if (path === '-' && process.stdin.isTTY) throw new InputError('"-" reads standard input. Pipe a graph into it.');
  const stream = path === '-' ? process.stdin : createReadStream(path);
  if (task.signal) addAbortSignal(task.signal, stream);
  const copy = task.scratchPath('input');
  return sourceOf(path === '-' ? 'stdin' : path, await saveStream(stream, copy, task), copy);
}
