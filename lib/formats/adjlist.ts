/** Adjacency lists: a vertex, then its neighbors, on each line. A vertex alone on its line has no edges of its own. */
import { delimiterOf } from './check-options.js';
import type { Input } from './format.js';
import type { GraphBuilder } from './graph-builder.js';
import { RowScanner, SPACE } from './row-scanner.js';

export async function read({ file, options }: Input, graph: GraphBuilder): Promise<void> {
  const text = (await file.head()).bytes.toString('latin1', 0, 2 ** 14).replace(/^[ \t]*[#%].*/gm, '');
  file.forgetHead();
  const found = [...',;'].find((mark) => text.includes(mark) && !/[^\s,;][ \t]+[^\s,;]/.test(text));
  const row = new RowScanner({ delimiter: delimiterOf(options) ?? found?.charCodeAt(0) ?? SPACE, comments: '#%' });
  await row.each(file, () => {
    if (row.fault) return graph.reject(row.fault);
    let vertex = -1;
    for (let i = 0; i < row.count; i++) {
      if (row.starts[i] === row.ends[i]) continue;
      if (i > 0 && vertex < 0) return graph.reject('the vertex is missing');
      const position = graph.ids.addBytes(row.bytes, row.starts[i], row.ends[i]);
      if (i === 0) vertex = position;
      else graph.edge(vertex, position);
    }
  });
}
