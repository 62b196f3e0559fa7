import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { ColumnWriter } from '../columns/paged-column.js';
import { EdgeTableWriter } from '../graph/edge-table.js';
import { KEYS, type Tables } from '../graph/meta.js';
import { IdTable } from '../ids/id-table.js';
import type { PageFile } from '../pages/page-file.js';
import type { Task } from '../task.js';
import type { FileOptions, ReadOptions } from './file-options.js';

export type { FileOptions, ReadOptions };

/** Reads whitespace-separated edge lists into a vertex table and an edge table. */
export async function readTables(
  files: readonly string[],
  options: ReadOptions,
  pages: PageFile,
  task: Task,
): Promise<Tables> {
  const ids = new IdTable((bytes) => task.require(bytes, "this graph's ids"));
  const edges = new EdgeTableWriter(pages);
  for (const file of files) {
    const bytes = file.endsWith('.gz') ? gunzipSync(readFileSync(file)) : readFileSync(file);
    for (let at = 0; at < bytes.length; at++) {
      if (bytes[at] !== 35 && bytes[at] > 32) {
        let start = at;
        while (bytes[at] > 32) at++;
        const source = ids.addBytes(bytes, start, at);
        start = ++at;
        while (bytes[at] > 32) at++;
        edges.add(source, ids.addBytes(bytes, start, at));
      }
      while (at < bytes.length && bytes[at] !== 10) at++;
    }
  }
  edges.finish();
  const column = new ColumnWriter(pages, { name: 'id', type: 'text', prefix: KEYS.ids });
  for (let p = 0; p < ids.size; p++) column.pushBytes(ids.text, ids.offsets[p], ids.offsets[p + 1]);
  return {
    directed: options.directed ?? false,
    vertexCount: ids.size,
    rowCount: edges.rowCount,
    ids: column.finish(),
    vertexColumns: [],
    edgeColumns: [],
  };
}
