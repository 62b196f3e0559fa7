import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const base = mkdtempSync(join(tmpdir(), 'test-of-vicinity-'));
process.on('exit', () => rmSync(base, { recursive: true, force: true }));

/** A new folder, removed when the test file ends, that holds the given files. */
export function folder(files = {}) {
  const path = mkdtempSync(join(base, 'case-'));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), contents);
  }
  return path;
}

/** The path of a new file with these contents. */
export function file(name, contents) {
  return join(folder({ [name]: contents }), name);
}

/** An edge list file, from text such as `a-b b>c` or from an array of pairs. */
export function edgeFile(edges) {
  const pairs = typeof edges === 'string' ? edges.split(' ').map((edge) => edge.split(/[->]/)) : edges;
  return file('edges.txt', pairs.map((pair) => `${pair.join(' ')}\n`).join(''));
}

export const KITE = 'a-b b-c c-a c-d';
