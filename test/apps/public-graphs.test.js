// Totals that igraph and sparse matrix products give for SNAP's graphs, and the LDBC Graphalytics validation set.
import { readFileSync } from 'node:fs';
import { run } from '../../dist/index.js';
import { data, needs } from '../support/needs.js';

const test = needs('data').serial;

async function totals(program, file, options) {
  const sums = { rows: 0 };
  for await (const row of run(program, data(`snap/${file}`), options)) {
    sums.rows++;
    for (const key in row) if (key !== 'id') sums[key] = (sums[key] ?? 0) + row[key];
  }
  return sums;
}

for (const [file, vertices, edges, triangles, meanLcc, weakTies] of [
  ['facebook_combined.txt.gz', 4039, 88_234, 1_612_010, '0.6055', 4_478_819],
  ['wiki-Vote.txt', 7115, 100_762, 608_389, '0.1409', 12_720_413],
  ['email-Enron.txt.gz', 36_692, 183_831, 727_044, '0.4970', 23_385_761],
  ['ca-AstroPh.txt.gz', 18_772, 198_050, 1_351_441, '0.6306', 8_695_057],
  ['ca-GrQc.txt', 5242, 14_484, 48_260, '0.5296', 85_087],
  ['web-NotreDame.txt.gz', 325_729, 1_090_108, 8_910_005, '0.2346', 278_151_159],
  ['email-Eu-core.txt.gz', 1005, 16_064, 105_461, '0.3994', 866_833],
  ['soc-sign-bitcoinalpha.csv.gz', 3783, 14_124, 22_153, '0.1766', 785_499],
]) {
  test(`${file} has its published totals`, async (t) => {
    const { rows, degree, lcc } = await totals('lcc', file);
    t.deepEqual([rows, degree / 2, (lcc / rows).toFixed(4)], [vertices, edges, meanLcc]);
    t.is((await totals('triangles', file)).triangles, 3 * triangles);
    t.is((await totals('weak-ties', file)).weak_ties, weakTies);
  });
}

for (const [file, feedForward, feedback, biParallel] of [
  ['wiki-Vote.txt', 746_557, 43_975, 13_649_851],
  ['email-Eu-core.txt.gz', 373_386, 115_900, 8_670_499],
  ['web-NotreDame.txt.gz', 44_487_591, 13_716_562, 2_544_199_786],
]) {
  test(`${file} has its motif totals`, async (t) => {
    t.like(await totals('motifs', file, { directed: true }), { feed_forward: 3 * feedForward, feedback: 3 * feedback });
    t.like(await totals('bi-parallel', file, { directed: true }), { bi_parallel: biParallel });
  });
}

for (const kind of ['dir', 'undir']) {
  test(`lcc passes the Graphalytics case ${kind}`, async (t) => {
    const lines = readFileSync(data(`graphalytics/lcc/${kind}-output`), 'utf8')
      .trim()
      .split('\n');
    const expected = new Map(lines.map((line) => line.split(' ')));
    const rows = await run('lcc', data(`graphalytics/lcc/${kind}-input`), {
      format: 'adjlist',
      directed: kind === 'dir',
    }).toArray();
    t.is(rows.length, expected.size);
    for (const { id, lcc } of rows) t.true(Math.abs(lcc - Number(expected.get(id))) < 1e-6, id);
  });
}
