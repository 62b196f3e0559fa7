// Whole process, from a text file to CSV, beside the same job in other libraries.
import { writeFileSync } from 'node:fs';
import { type Bench, type Workload, python, readRows, show, vicinity } from '../bench.js';
import { generated, snap } from '../graphs.js';

/** `peers` gives the script for each library. */
async function beside(bench: Bench, program: string, peers: Record<string, string>, graph: string): Promise<void> {
  const names = Object.keys(peers);
  const rowsOf = (name: string): string => bench.path(`${name}.csv`);
  const [ours, ...theirs] = await bench.race(
    vicinity('run', program, graph, '--out', rowsOf('vicinity')),
    ...names.map((name) => python(name.toLowerCase(), peers[name], graph, rowsOf(name))),
  );
  bench.report('vicinity', show(ours));
  for (const [i, name] of names.entries()) {
    bench.checkAgree(rowsOf('vicinity'), rowsOf(name));
    bench.compare(name, theirs[i], ours);
  }
}

async function besideOthers(bench: Bench, graph: string): Promise<void> {
  const [ourRows, theirRows] = [bench.path('vicinity.csv'), bench.path('peer.csv')];
  const [ours] = await bench.race(vicinity('run', 'lcc', graph, '--out', ourRows));
  bench.report('vicinity', show(ours));
  const peers = {
    igraph: () => python('igraph', 'lcc_igraph.py', graph, theirRows),
    graphology: () => [
      process.execPath,
      '--max-old-space-size=8192',
      'dist/bench/peers/lcc-graphology.js',
      graph,
      theirRows,
    ],
    'graph-tool': () => python('graph_tool', 'lcc_graph_tool.py', graph, theirRows),
    NetworkX: () => python('networkx', 'lcc_networkx.py', graph, theirRows),
  };
  for (const [name, command] of Object.entries(peers)) {
    const theirs = await bench.once(command());
    bench.checkAgree(ourRows, theirRows);
    bench.compare(name, theirs, ours);
  }
}

async function ppr(bench: Bench): Promise<void> {
  const graph = snap('email-Enron');
  const [query, roots, ourRows, theirRows] = ['query.json', 'roots.txt', 'vicinity.csv', 'igraph.csv'].map((name) =>
    bench.path(name),
  );
  writeFileSync(query, JSON.stringify({ roots: { sample: 4000, seed: 1 } }));
  await bench.once(vicinity('run', 'size', graph, '--query', query, '--out', ourRows));
  writeFileSync(
    roots,
    readRows(ourRows)
      .map(([id]) => `${id}\n`)
      .join(''),
  );
  const [ours, theirs] = await bench.race(
    vicinity('run', 'ppr', graph, '--query', query, '--param', 'tolerance=1e-9', '--out', ourRows),
    python('igraph', 'ppr_igraph.py', graph, theirRows, roots),
  );
  // Tied candidates may come in another order, so it is the score at each rank that must agree.
  const [found, expected] = [readRows(ourRows), readRows(theirRows)];
  bench.check(found.length === expected.length, `${found.length} rows, against ${expected.length}`);
  found.forEach((row, i) => {
    const agrees = row[0] === expected[i][0] && Math.abs(Number(row[3]) - Number(expected[i][3])) < 1e-9;
    bench.check(agrees, `${row}, against ${expected[i]}`);
  });
  bench.report('vicinity', show(ours));
  bench.compare('igraph', theirs, ours);
}

const GRAPHS = {
  rmat16: () => generated('rmat16'),
  rmat18: () => generated('rmat18'),
  notredame: () => snap('web-NotreDame'),
  grqc: () => snap('ca-GrQc'),
};
const LCC_PEERS = { igraph: 'lcc_igraph.py', NetworKit: 'lcc_networkit.py' };
const COMPONENTS = 'bench/programs/components.ts';

export default [
  ...(['rmat18', 'notredame', 'grqc'] as const).map((graph): Workload => ({
    name: `lcc-${graph}`,
    description: 'local clustering, beside igraph and NetworKit',
    run: async (bench) => beside(bench, 'lcc', LCC_PEERS, await GRAPHS[graph]()),
  })),
  ...(['notredame', 'rmat16'] as const).map((graph): Workload => ({
    name: `components-${graph}`,
    description: "a user's program that walks each ego network, beside a loop over induced_subgraph",
    run: async (bench) => beside(bench, COMPONENTS, { igraph: 'components_igraph.py' }, await GRAPHS[graph]()),
  })),
  { name: 'ppr-enron', description: 'ppr to 1e-9 for 4,000 roots, beside a loop over personalized_pagerank', run: ppr },
  ...(['notredame', 'rmat16', 'rmat18'] as const).map((graph): Workload => ({
    name: `peers-${graph}`,
    description: 'local clustering, beside igraph, graphology, graph-tool and NetworkX',
    slow: true,
    run: async (bench) => besideOthers(bench, await GRAPHS[graph]()),
  })),
] satisfies Workload[];
