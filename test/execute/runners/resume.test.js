import { appendFileSync, copyFileSync, cpSync, readFileSync, readdirSync } from 'node:fs';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import test from 'ava';
import { DamageError, InputError, ProgramError } from '../../../dist/index.js';
import { executeBin, gatherBins, importGraph, plan, prepare, run } from '../../../dist/index.js';
import { Random } from '../../../dist/lib/base/random.js';
import { appendWindow, changesOf } from '../../support/changes.js';
import { start, vicinity } from '../../support/cli.js';
import { KITE, edgeFile, file, folder } from '../../support/files.js';
import { GATED_PROGRAM, RING, gatedJob, undisturbedRows } from '../../support/gated-job.js';

const SIZES = await run('size', RING, { workers: 1 }).toArray();
const inHalves = (workDir = folder()) => ({ workDir, workers: 1, maxSubgraphs: 30 });

test.serial('a killed run resumes from its finished bins, under other resources, to the same bytes', async (t) => {
  const job = gatedJob();
  const args = [...job.args, '--work-dir', job.workDir];
  const { child, done } = start(args, { env: job.env, detached: true });
  await job.held();
  process.kill(-child.pid, 'SIGKILL');
  await done;
  t.like(await vicinity([...args, '--memory', '400M', '--workers', 2]), { code: 0, stdout: await undisturbedRows() });
  t.like(job.stats(), { bins: 6, binsResumed: 2 });
  t.deepEqual(readdirSync(join(job.runDirectory(), 'results')), ['0', '1', '2', '3', '4', '5']);
});

test.serial('each program, parameter, query, seed and graph has its own directory; resources do not', async (t) => {
  const workDir = folder();
  const program = file('p.js', readFileSync(GATED_PROGRAM));
  const graph = edgeFile(KITE);
  const directory = async (options) => (await prepare(program, graph, { workDir, ...options })).directory;
  const first = await directory();
  t.is(await directory({ memory: '1G', workers: 1, maxSubgraphs: 1, timeout: 5, params: { scale: 1 } }), first);
  for (const options of [{ params: { scale: 2 } }, { hops: 2 }, { seed: 2 }, { root: 'a' }, { directed: true }])
    await directory(options);
  appendFileSync(graph, 'd e\n');
  await directory();
  appendFileSync(program, 'console.assert(true);');
  await directory();
  t.is(readdirSync(workDir).length, 8);
});

test.serial('--prepare, execute and run, with the directory moved and the sources gone in between', async (t) => {
  const home = folder({ 'p.js': readFileSync(GATED_PROGRAM), 'edges.txt': readFileSync(RING) });
  const args = ['run', 'p.js', 'edges.txt', '--max-subgraphs', 30, '--work-dir', 'work', '--stats', 'stats'];
  const prepared = await vicinity([...args, '--prepare'], { cwd: home });
  t.regex(prepared.stdout, /^\/.*\/work\/p-[0-9a-f]{24}\n$/);
  t.regex(prepared.stderr, /Prepared 2 bins/);

  const away = join(folder(), 'away');
  renameSync(home, away);
  const moved = join(away, 'work', basename(prepared.stdout.trim()));
  t.is(readFileSync(join(moved, 'bin-count'), 'utf8'), '2\n');
  t.like(await vicinity(['execute', moved, '--bin', 1, '--quiet']), { code: 0, stdout: '', stderr: '' });
  await t.throwsAsync(gatherBins(moved).toArray(), { message: /lacks 1 of its 2 bins: 0\./ });
  // Two tasks for one bin, as when a scheduler requeues one that is still running.
  await Promise.all([executeBin(moved, 0, { workers: 1 }), executeBin(moved, 0, { workers: 1 })]);
  t.like(await executeBin(moved, 0), { resumed: true, rows: 30 });
  await t.throwsAsync(executeBin(moved, 2), { instanceOf: InputError, message: /from 0 to 1, not 2/ });
  t.is((await vicinity(['gather', moved])).stdout, await undisturbedRows());

  renameSync(away, home);
  t.is((await vicinity(args, { cwd: home })).stdout, await undisturbedRows());
  t.like(JSON.parse(readFileSync(join(home, 'stats'), 'utf8')), { bins: 2, binsResumed: 2 });
});

test.serial('commands that start together, each with a plan of its own, all follow one', async (t) => {
  const workDir = folder();
  const jobs = [20, 30, 60].map((maxSubgraphs) => run('size', RING, { workDir, workers: 1, maxSubgraphs }));
  t.deepEqual(await Promise.all(jobs.map((job) => job.toArray())), [SIZES, SIZES, SIZES]);
  t.is(new Set(jobs.map((job) => job.stats.bins)).size, 1);
  t.is(readdirSync(workDir).length, 1);
});

test.serial('prepare agrees with plan on sized bins, and otherwise makes several', async (t) => {
  const ring = edgeFile(Array.from({ length: 640 }, (_, v) => [v, (v + 1) % 640]));
  const sized = await prepare('size', ring, { workDir: folder(), binSize: '8K' });
  t.is(sized.bins, (await plan(ring, { binSize: '8K' })).bins.length);
  t.true((await prepare('size', ring, { workDir: folder() })).bins >= 10);
});

test.serial("a store's version stays pinned through a replacement and a move, until it is gathered", async (t) => {
  const home = folder();
  await importGraph([RING], { store: join(home, 'store'), layout: 'input' });
  const prepared = await prepare('size', join(home, 'store'), { workDir: join(home, 'work') });
  await importGraph([edgeFile(KITE)], { store: join(home, 'store'), layout: 'input', replace: true });
  const mount = folder();
  cpSync(home, mount, { recursive: true });
  t.is(readdirSync(join(home, 'store/generations')).length, 2);

  await executeBin(prepared.directory, 0, { workers: 1 });
  t.deepEqual(await gatherBins(prepared.directory).toArray(), SIZES);
  t.deepEqual(readdirSync(join(home, 'store/pins')), []);

  rmSync(home, { recursive: true });
  const mounted = join(mount, 'work', basename(prepared.directory));
  await executeBin(mounted, 0, { workers: 1 });
  t.deepEqual(await gatherBins(mounted).toArray(), SIZES);
  rmSync(join(mounted, 'results/0'));
  rmSync(join(mount, 'store'), { recursive: true });
  await t.throwsAsync(executeBin(mounted, 0), { message: /Mount the store/ });
});

test.serial('gather names the roots that --since removed, though the store has moved on', async (t) => {
  const [store, removed] = ['store', 'removed.txt'].map((name) => join(folder(), name));
  const program = file('p.js', `export default { kind: 'subgraph', run: (g) => (g.vertexCount > 1 ? { n: 1 } : []) };`);
  const options = { workDir: folder(), workers: 1, since: await appendWindow(store, changesOf(`${KITE} x-y`)) };
  await appendWindow(store, changesOf('!d !x'));
  const { directory } = await prepare(program, store, options);

  const list = join(directory, 'changed-roots.json');
  await executeBin(directory, 0, { workers: 1 });
  writeFileSync(list, readFileSync(list, 'utf8').replace('"d"', '"e"'));
  await t.throwsAsync(gatherBins(directory).toArray(), { instanceOf: DamageError });
  t.like(await prepare(program, store, options), { directory, binsResumed: 1 });

  await appendWindow(store, changesOf('x-y'));
  const { stdout, stderr } = await vicinity(['gather', directory, '--removed', removed]);
  t.is(stdout, 'id,n\nc,1\n');
  t.regex(stderr, /3 roots removed: d, x, y\n.* at version 2/);
  t.is(readFileSync(removed, 'utf8'), 'd\nx\ny\n');
});

test.serial('skipped failures are resumed only under the same --on-error and --timeout', async (t) => {
  const program = file(
    'p.js',
    `export default { kind: 'subgraph', run(g) { if (g.id(g.root) === '7') throw new Error('bad'); return {}; } };`,
  );
  const options = inHalves();
  const stats = async (more) => {
    const job = run(program, RING, { ...options, ...more });
    await job.toArray();
    return job.stats;
  };
  t.like(await stats({ onError: 'skip' }), { binsResumed: 0, failures: [{ id: '7' }] });
  t.like(await stats({ onError: 'skip' }), { binsResumed: 2, failures: [{ id: '7' }] });
  t.like(await stats({ onError: 'skip', timeout: 60 }), { binsResumed: 1, failures: [{ id: '7' }] });
  await t.throwsAsync(stats(), { instanceOf: ProgramError });
});

test.serial('subgraphs that were skipped as oversized are run once the bins may be larger', async (t) => {
  const star = edgeFile(Array.from({ length: 500 }, (_, v) => ['hub', v]));
  const options = { workDir: folder(), workers: 1, root: ['hub', '1'] };
  t.is((await run('size', star, { ...options, binSize: '2K', oversized: 'skip' }).toArray()).length, 1);
  await t.throwsAsync(run('size', star, { ...options, binSize: '2K' }).toArray(), { message: /subgraph of hub/ });
  t.is((await run('size', star, { ...options, binSize: '1M', oversized: 'skip' }).toArray()).length, 2);
});

test.serial('a memory limit that cannot hold a stored bin is refused with one that can', async (t) => {
  const path = edgeFile(Array.from({ length: 200_000 }, (_, v) => [v, v + 1]));
  const { directory } = await prepare('size', path, { workDir: folder(), binSize: '1G' });
  const { message } = await t.throwsAsync(executeBin(directory, 0, { memory: '162M', workers: 1 }), {
    instanceOf: InputError,
  });
  const [, memory] = /cannot hold\. Pass at least --memory (\w+)/.exec(message);
  t.like(await executeBin(directory, 0, { memory, workers: 1 }), { rows: 200_001 });
});

test.serial('a flipped byte in any run file gives the right rows or a clear error, and run mends it', async (t) => {
  const options = inHalves();
  await run('size', RING, options).toArray();
  const directory = join(options.workDir, readdirSync(options.workDir)[0]);
  const random = new Random(6);
  const clear = (error) =>
    t.true(error instanceof DamageError || /is damaged|lacks 1 of/.test(error.message), error.stack);
  const names = () => readdirSync(directory, { recursive: true }).filter((name) => name !== 'results');
  t.is(names().length, 7);
  for (let i = 0; i < 7; i++) {
    const name = names().sort()[i];
    const path = join(directory, name);
    const sound = readFileSync(path);
    const flip = (at) => writeFileSync(path, sound.with(at, sound[at] ^ (1 << Math.floor(8 * random.next()))));
    const anywhere = () => Math.floor(random.next() * sound.length);
    // The end holds the index and the format, which random places would seldom hit.
    for (const at of [
      ...Array.from({ length: 12 }, anywhere),
      ...[2, 7, 10, 15, 20].map((back) => sound.length - back),
    ]) {
      if (at < 0) continue;
      flip(at);
      await gatherBins(directory)
        .toArray()
        .then((rows) => t.deepEqual(rows, SIZES), clear);
    }
    flip(anywhere());
    if (name.startsWith('plan') || name === 'graph') {
      rmSync(join(directory, 'results/0'));
      await executeBin(directory, 0, { workers: 1 }).catch(clear);
    }
    const mended = run('size', RING, options);
    t.deepEqual(await mended.toArray(), SIZES, name);
    t.true(mended.stats.binsResumed >= 1, name);
    if (!/^(plan|results|run)/.test(name)) t.deepEqual(readFileSync(path), sound, name);
  }
});

test.serial("an altered program is not run, and another bin's or job's results are not taken", async (t) => {
  const options = inHalves();
  await run('size', RING, options).toArray();
  const { directory } = await prepare('size', RING, options);
  const other = await prepare('lcc', RING, options);
  copyFileSync(join(directory, 'results/0'), join(directory, 'results/1'));
  copyFileSync(join(directory, 'results/0'), join(other.directory, 'results/0'));
  t.like(await prepare('size', RING, options), { binsResumed: 1 });
  t.like(await prepare('lcc', RING, options), { binsResumed: 0 });

  appendFileSync(join(directory, 'program.mjs'), '\n');
  await t.throwsAsync(executeBin(directory, 1), { instanceOf: DamageError, message: /program\.mjs is damaged/ });
});

test.serial('a newer run format, and bad usage, are refused by name', async (t) => {
  const options = inHalves();
  const { directory } = await prepare('size', RING, options);
  const manifest = join(directory, 'run.json');
  writeFileSync(manifest, JSON.stringify({ ...JSON.parse(readFileSync(manifest, 'utf8')), format: 99 }));
  const refused = (promise, message) => t.throwsAsync(promise, { instanceOf: InputError, message });
  await refused(executeBin(directory, 0), /run format 99, but this version reads 1/);
  await refused(run('size', RING, options).toArray(), /run format 99/);
  await refused(executeBin(folder(), 0), /is not a run directory/);
  await refused(prepare('size', RING, {}), /needs --work-dir/);
  await refused(prepare('size', RING, { workDir: RING }), /is not a folder/);
  await refused(prepare('wcc', RING, options), /whole graph/);
  await refused(run('size', RING, { cluster: 'redis://127.0.0.1:1' }).toArray(), /needs --work-dir/);
});

test.serial('a query that selects nothing prepares no bins, and gathers no rows', async (t) => {
  const options = { workDir: folder(), roots: 'degree > 1000' };
  t.like(await prepare('size', RING, options), { bins: 0 });
  t.deepEqual(await run('size', RING, options).toArray(), []);
});

test.serial('gathered rows have the types that the program declares, as those of a run do', async (t) => {
  // Every coefficient of a path is 0, which could pass for an integer.
  const [path, out] = [file('path.txt', 'a b\nb c\n'), folder()];
  const { directory } = await prepare('lcc', path, { workDir: folder() });
  await executeBin(directory, 0, { workers: 1 });
  await gatherBins(directory).write(join(out, 'gathered.arrow'));
  await run('lcc', path).write(join(out, 'run.arrow'));
  t.deepEqual(readFileSync(join(out, 'gathered.arrow')), readFileSync(join(out, 'run.arrow')));
});
