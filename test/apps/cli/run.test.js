import { execSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { CLI, vicinity } from '../../support/cli.js';
import { KITE, edgeFile, file, folder } from '../../support/files.js';
import { needs } from '../../support/needs.js';

const kite = edgeFile(KITE);

test('rows go to stdout, and one line of summary to stderr', async (t) => {
  const stats = join(folder(), 'stats.json');
  const { code, stdout, stderr } = await vicinity(['run', 'triangles', kite, '--stats', stats]);
  t.is(code, 0);
  t.is(stdout, 'id,triangles\na,1\nb,1\nc,1\nd,0\n');
  t.regex(stderr, /^triangles: 4 rows from 4 subgraphs in 1 bin, [\d.]+ s\n$/m);
  const written = JSON.parse(readFileSync(stats, 'utf8'));
  t.like(written, { subgraphs: 4, bins: 1, binsResumed: 0, blocksRead: 1 });
  t.true(written.seconds.execute > 0);
  t.like(await vicinity(['run', 'triangles', kite, '--root', 'd', '--json', '--quiet']), {
    stdout: '{"id":"d","triangles":0}\n',
    stderr: '',
  });
});

test("a user's TypeScript runs from any folder, with its parameters and local imports", async (t) => {
  const cwd = folder({
    'lib/limit.ts': 'export const within = (n: number, most: number): boolean => n <= most;',
    'loners.ts': `import { defineProgram } from 'vicinity';
      import { within } from './lib/limit';
      export default defineProgram({
        params: { atMost: 0 },
        run(g, { params }) {
          return { loners: g.neighbors(g.root).filter((v: number) => within(g.degree(v) - 1, params.atMost)).length };
        },
      });`,
  });
  t.is((await vicinity(['run', 'loners.ts', kite], { cwd })).stdout, 'id,loners\na,0\nb,0\nc,1\nd,1\n');
  t.is(
    (await vicinity(['run', 'loners.ts', kite, '--param', 'atMost=1', '--root', 'c'], { cwd })).stdout,
    'id,loners\nc,3\n',
  );
});

test("a program that throws is reported with the root and the user's line, and leaves no output", async (t) => {
  const program = file(
    'faulty.ts',
    `import { defineProgram } from 'vicinity';\ntype Unused = number;\n\nexport default defineProgram({\n  run(g) {\n    return { far: g.degree(2) };\n  },\n});`,
  );
  const place = folder();
  const { code, stderr } = await vicinity(['run', program, kite, '--out', join(place, 'rows.csv')]);
  t.is(code, 1);
  t.regex(stderr, /subgraph of d: .*faulty\.ts:6:\d+: RangeError: 2 is not a vertex/);
  t.notRegex(stderr, /\n +at /);
  t.deepEqual(readdirSync(place), []);
});

for (const [title, args, message] of [
  ['a missing file', ['lcc', 'absent.txt'], /absent\.txt/],
  ['an empty file', ['lcc', file('empty.txt', '')], /empty\.txt.*(empty|no )/],
  ['a broken line', ['lcc', file('broken.txt', '1 2\n2 3\n3\n')], /broken\.txt:3/],
  ['an unknown root', ['lcc', kite, '--root', 'z'], /--root.*no vertex "z"/],
  ['an unknown query key', ['lcc', kite, '--query', file('q.yaml', 'hopz: 2')], /q\.yaml:1.*"hops"/],
  ['an unknown parameter', ['ppr', kite, '--param', 'tip=3'], /no parameter "tip".*"top"/],
  ['a parameter of the wrong type', ['ppr', kite, '--param', 'top=many'], /top takes a number/],
  ['a parameter out of range', ['ppr', kite, '--param', 'damping=2'], /damping must be/],
  ['an unknown program', ['lccc', kite], /no built-in program "lccc".*"lcc"/],
  ['a program that does not compile', [file('bad.ts', '\nconst = 3;'), kite], /bad\.ts:2:7: .*does not compile/],
  ['a file that exports no program', [file('none.ts', 'export const x = 3;'), kite], /export default defineProgram/],
  ["a query that breaks the program's needs", ['lcc', kite, '--hops', '2'], /lcc.*hop/],
  ['an undirected graph for motifs', ['motifs', kite], /--directed/],
  ['an unknown flag', ['lcc', kite, '--hop', '2'], /--hops/],
  ['a bad size', ['lcc', kite, '--memory', 'lots'], /--memory "lots" is not a size/],
  ['an output folder that is absent', ['lcc', kite, '--out', 'absent/rows.csv'], /absent\/rows\.csv.*folder/],
]) {
  test.serial(`${title} exits with 2, and says what to do`, async (t) => {
    const { code, stdout, stderr } = await vicinity(['run', ...args]);
    t.regex(stderr, message);
    t.notRegex(stderr, /\n +at /);
    t.deepEqual([code, stdout], [2, '']);
  });
}

test('a program taken for a command, or a command for a program, is pointed to its place', async (t) => {
  for (const [args, hint] of [
    [['pagerank', kite], /vicinity run pagerank/],
    [['mine.ts', kite], /vicinity run mine\.ts/],
    [['run', 'partition', kite], /vicinity partition --help/],
  ]) {
    const { code, stderr } = await vicinity(args);
    t.is(code, 2);
    t.regex(stderr, hint);
  }
});

test('a memory limit that is too low names one that works', async (t) => {
  const refused = await vicinity(['run', 'size', kite, '--memory', '10M']);
  t.is(refused.code, 2);
  const [, least] = /--memory (\d+M)/.exec(refused.stderr);
  t.is((await vicinity(['run', 'size', kite, '--memory', least])).code, 0);
});

test('a closed pipe ends the command quietly, and leaves no scratch file', (t) => {
  const [cwd, scratch] = [folder(), folder()];
  const command = `"${process.execPath}" "${CLI}"`;
  execSync(`${command} generate communities --vertices 50000 --rows 100000 --out g.txt --quiet`, { cwd });
  const script = `set -o pipefail; ${command} run lcc g.txt --quiet | head -1`;
  const { status, stdout, stderr } = spawnSync('bash', ['-c', script], {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, TMPDIR: scratch },
  });
  t.deepEqual([status, stdout, stderr], [0, 'id,degree,lcc\n', '']);
  t.deepEqual(readdirSync(scratch), []);
});

needs('script')('a terminal gets a progress bar with the time left', (t) => {
  const slow = file(
    'slow.js',
    `import { defineProgram } from 'vicinity';
    export default defineProgram({ run() { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 25); } });`,
  );
  const path = edgeFile(Array.from({ length: 60 }, (_, i) => [i, i + 1]));
  const command = `"${process.execPath}" "${CLI}" run "${slow}" "${path}" --workers 1`;
  const { stdout } = spawnSync('script', ['-qec', command, '/dev/null'], { encoding: 'utf8' });
  t.regex(stdout, /execute \[#+\.*\] \d+%, [\d.]+ s left/);
});

test('programs lists parameters and columns', async (t) => {
  t.regex(
    (await vicinity(['programs'])).stdout,
    /ppr .*\n +columns: rank, candidate, score\n +params: +top=10 damping=0.85/,
  );
});

test('plan shows bins, fill, replication and the largest subgraphs', async (t) => {
  const { stdout } = await vicinity(['plan', kite, '--bin-size', '150']);
  for (const part of [/3 subgraphs in \d bins/, /fill/, /Replication/, /\nc +4 +\d+ B +oversized/])
    t.regex(stdout, part);
});

test('generate is seeded, and keeps to its settings', async (t) => {
  const rows = async (...args) => (await vicinity(['generate', ...args])).stdout.trimEnd().split('\n');
  const first = await rows('rmat', '--scale', 8, '--edge-factor', 4);
  t.is(first.length, 1024);
  t.deepEqual(await rows('rmat', '--scale', 8, '--edge-factor', 4), first);
  t.notDeepEqual(await rows('rmat', '--scale', 8, '--edge-factor', 4, '--seed', 2), first);

  const out = join(folder(), 'cliques.txt');
  await vicinity([
    'generate',
    'communities',
    '--vertices',
    50,
    '--rows',
    5000,
    '--inside',
    1,
    '--min-size',
    5,
    '--max-size',
    5,
    '-o',
    out,
  ]);
  t.true(existsSync(out));
  t.regex((await vicinity(['run', 'size', out, '--hops', 9])).stdout, /^id,vertices,edges\n(\d+,5,10\n){50}$/);
});
