// Reading files alone: each job is asked for one root, so nearly all of its time goes on the input.
import { readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { type Bench, type Workload, readRows, show, vicinity } from '../bench.js';
import { generated } from '../graphs.js';

function readSeconds(stats: string): string {
  const { seconds } = JSON.parse(readFileSync(stats, 'utf8')) as { seconds: Record<string, number> };
  return `read ${seconds.read.toFixed(2)} s`;
}

async function forms(bench: Bench): Promise<void> {
  const text = readFileSync(await generated('rmat18'), 'latin1').replace(/^#.*\n/gm, '');
  const [root] = text.split(/\s/, 1);
  const contents = {
    'numbers.txt': () => text,
    'numbers.txt.gz': () => gzipSync(text),
    'names.txt': () => text.replace(/\d+/g, 'v$&'),
    'attributes.csv': () => `source,target,weight,day\n${text.replace(/(\d+)\s(\d+)/g, '$1,$2,$2.5,2024-01-31')}`,
  };
  const [query, stats, out] = ['query.yaml', 'stats.json', 'rows.csv'].map((name) => bench.path(name));
  writeFileSync(query, "edges: weight > 0 and day > '2024-01-01'\n");
  const sizes = new Set<string>();
  for (const [name, make] of Object.entries(contents)) {
    writeFileSync(bench.path(name), make());
    const id = name === 'names.txt' ? `v${root}` : root;
    const filter = name === 'attributes.csv' ? ['--query', query] : [];
    const command = vicinity('run', 'size', bench.path(name), '--root', id, ...filter, '--stats', stats, '--out', out);
    const [measured] = await bench.race(command);
    bench.report(name, `${readSeconds(stats)}; whole process ${show(measured)}`);
    sizes.add(readRows(out)[0].slice(1).join());
  }
  bench.check(sizes.size === 1, `the root's subgraph has the sizes ${[...sizes].join(' and ')}`);
}

export default [
  { name: 'read', description: 'R-MAT scale 18 as numbers, gzip, text ids, and CSV with attributes', run: forms },
] satisfies Workload[];
