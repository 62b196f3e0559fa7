import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Type, tableFromIPC } from '@uwdata/flechette';
import test from 'ava';
import { defineProgram, openGraph, run } from '../../../dist/index.js';
import { Random } from '../../../dist/lib/base/random.js';
import { CLI, PYTHON } from '../../support/cli.js';
import { edgeFile, file, folder } from '../../support/files.js';
import { needs } from '../../support/needs.js';
import { RUNNERS, onRunner } from '../../support/runners.js';

const SIZE = 1500;
const random = new Random(1);
const GRAPH = edgeFile([
  ...Array.from({ length: SIZE }, (_, v) => [v, (v + 1) % SIZE]),
  ...Array.from({ length: 2 * SIZE }, () => [random.below(SIZE), random.below(random.below(2) ? SIZE : 3)]),
]);
const ROOMY = { workers: 2, memory: '3G' };

/** `body` sees the root's id as the number `v`. */
function program(body, more = '') {
  const top = `import * as fs from 'node:fs'; import { defineProgram } from 'vicinity';`;
  const start = `async run(g) { const v = Number(g.id(g.root));`;
  return file('program.js', `${top} export default defineProgram({ ${more} ${start} ${body} } });`);
}

async function streamed(job) {
  const rows = [];
  for await (const batch of job.batches()) rows.push(...batch.toArray());
  return rows;
}

for (const runner of RUNNERS) {
  test.serial(`${runner}: batches hold the rows in input order, in any bins`, async (t) => {
    const graph = await openGraph(GRAPH, ROOMY);
    t.teardown(() => graph.close());
    const expected = await graph.run(['lcc', 'size']).toArray();
    for (const packing of [{}, { maxSubgraphs: 200 }, { maxSubgraphs: 130, packing: 'first-fit' }]) {
      const job = graph.run(['lcc', 'size'], packing);
      t.deepEqual(await onRunner(runner, () => streamed(job)), expected);
      t.is(job.stats.rows, SIZE);
    }
  });

  test.serial(`${runner}: the first rows come while later ones wait`, async (t) => {
    const gate = join(folder(), 'gate');
    const wait = `while (v >= 1400 && !fs.existsSync('${gate}')) await new Promise((go) => setTimeout(go, 10));`;
    const ids = [];
    await onRunner(runner, async () => {
      for await (const batch of run(program(`${wait} return { v, pad: 'x'.repeat(500) };`), GRAPH, ROOMY).batches()) {
        ids.push(...batch.getChild('v'));
        writeFileSync(gate, '');
      }
    });
    t.deepEqual(ids, [...Array(SIZE).keys()]);
  });

  test.serial(`${runner}: a reader that pauses holds the job back, and one that leaves ends it`, async (t) => {
    const log = file('log', '');
    const wide = program(`fs.appendFileSync('${log}', '.'); return { text: 'x'.repeat(2 ** 17) };`);
    await onRunner(runner, async () => {
      for await (const batch of run(wide, GRAPH, ROOMY).batches()) {
        t.true(batch.numRows > 0);
        await sleep(700);
        break;
      }
    });
    t.true(readFileSync(log).length < SIZE / 3);
  });
}

test.serial('a stream has each row once, although threads and executors end on the way', async (t) => {
  const once = join(folder(), 'once');
  const faults = program(`
    if (v === 300) process.exit(1);
    if (v === 600) throw new Error('no');
    if (v === 900 && !fs.existsSync('${once}')) { fs.writeFileSync('${once}', ''); process.kill(process.pid, 'SIGKILL'); }
    return [{ v }, { v }];`);
  const job = run(faults, GRAPH, { ...ROOMY, onError: 'skip' });
  const kept = [...Array(SIZE).keys()].filter((v) => v !== 300 && v !== 600);
  t.deepEqual(
    (await streamed(job)).map(({ v }) => v),
    kept.flatMap((v) => [v, v]),
  );
  t.deepEqual(
    job.stats.failures.map(({ id }) => id),
    ['300', '600'],
  );
});

test.serial('a slow stream goes on elsewhere from where the calling thread stopped', async (t) => {
  const slow = program('if (v < 30) await new Promise((go) => setTimeout(go, 5)); return { v, pid: process.pid };');
  const rows = await onRunner({ runner: 'calling-thread', ifSlow: 'executors' }, () => streamed(run(slow, GRAPH)));
  t.deepEqual(
    rows.map(({ v }) => v),
    [...Array(SIZE).keys()],
  );
  t.deepEqual([rows[0].pid === process.pid, rows.at(-1).pid === process.pid], [true, false]);
});

test.serial('a reader may run another job, or close the graph, between two batches', async (t) => {
  const graph = await openGraph(GRAPH, ROOMY);
  const wide = program(`return { text: 'x'.repeat(2 ** 15) };`);
  let count = 0;
  await onRunner('executors', async () => {
    for await (const batch of graph.run(wide).batches()) {
      if (count === 0) t.is((await graph.run('size').toArray()).length, SIZE);
      count += batch.numRows;
    }
  });
  const batches = graph.run(wide, { inProcess: true }).batches();
  count += (await batches.next()).value.numRows;
  await graph.close();
  for await (const batch of batches) count += batch.numRows;
  t.is(count, 2 * SIZE);
});

test.serial('the types of a stream are the declared and carried ones, and other numbers are doubles', async (t) => {
  const pairs = file('pairs.csv', 'source,target,label,amount\n1,2,1,3\n2,3,0,4.5\n');
  const row = { declared: 1, other: 2, big: 2n ** 60n, when: new Date(5), list: [1] };
  const typed = defineProgram({ types: { declared: 'integer' }, run: () => row });
  const { value: batch } = await run(typed, GRAPH, { pairs, carry: ['label', 'amount'] })
    .batches()
    .next();
  t.deepEqual(
    batch.schema.fields.map(({ type }) => type.typeId),
    [Type.Utf8, Type.Utf8, Type.Int, Type.Float, Type.Int, Type.Float, Type.Int, Type.Timestamp, Type.List],
  );
  t.like(batch.toArray()[1], { source: '2', label: 0, amount: 4.5, big: row.big, when: row.when });
});

test.serial('a job that needs every row, or has none, still gives a whole stream', async (t) => {
  const options = { sort: 'degree desc', limit: 5 };
  t.deepEqual(await streamed(run('lcc', GRAPH, options)), await run('lcc', GRAPH, options).toArray());
  const path = join(folder(), 'none.arrows');
  await run('lcc', GRAPH, { roots: 'degree > 99999' }).write(path);
  const table = tableFromIPC(readFileSync(path));
  t.deepEqual([table.numRows, table.names], [0, ['id', 'degree', 'lcc']]);
});

const LATE = {
  'a new column': [`...(v === ${SIZE - 1} && { late: 1 })`, /the new column "late"/],
  'another type': [`n: v === ${SIZE - 1} ? 'text' : v`, /column "n" that is not double/],
  'a first fraction': [`n: v === ${SIZE - 1} ? 0.5 : v`],
  'a first value': [`n: v === ${SIZE - 1} ? true : undefined`],
  nothing: ['n: v'],
};

for (const [change, [cells, refusal]] of Object.entries(LATE)) {
  test.serial(`the last row brings ${change}: a file is the same as if it were written afterwards`, async (t) => {
    const late = program(`return { pad: 'x'.repeat(5000), ${cells} };`);
    for (const name of ['rows.csv', 'rows.parquet']) {
      const [early, after] = [join(folder(), name), join(folder(), name)];
      await onRunner('threads', () => run(late, GRAPH, ROOMY).write(early));
      await run(late, GRAPH, { inProcess: true }).write(after);
      t.true(readFileSync(early).equals(readFileSync(after)), name);
    }
    const stream = streamed(run(late, GRAPH, { inProcess: true }));
    if (refusal) await t.throwsAsync(stream, { code: 'late-change', message: refusal });
    else t.is((await stream).length, SIZE);
  });
}

test.serial('features keep no copy of their rows, and are computed again for a late fraction', async (t) => {
  const count = 14_000;
  const rows = Array.from({ length: count }, (_, time) => ({ time, who: time % 7, fee: time < count - 1 ? 1 : 0.5 }));
  const graph = { vertices: { payment: { rows, time: 'time', links: { who: 'who' } } } };
  const features = { n: { value: 'count(who.payment)', over: Array.from({ length: 50 }, (_, i) => 10 * i + 10) } };
  const query = { for: 'payment', carry: ['fee'], features };
  const [early, after] = [join(folder(), 'rows.arrow'), join(folder(), 'rows.arrow')];
  const stats = await onRunner('threads', () => run('features', graph, { query, ...ROOMY }).write(early));
  await run('features', graph, { query, inProcess: true }).write(after);
  t.true(readFileSync(early).equals(readFileSync(after)));
  t.deepEqual(
    [
      stats.rows,
      tableFromIPC(readFileSync(early))
        .getChild('fee')
        .at(count - 1),
    ],
    [count, 0.5],
  );
});

const FAILING = program(`if (v === ${SIZE - 1}) throw new Error('no good'); return { pad: 'x'.repeat(5000) };`);

test.serial('a stream that fails does not end as a whole one does, and leaves no file', async (t) => {
  const [out, parts, path] = [new PassThrough(), [], join(folder(), 'rows.arrows')];
  out.on('data', (part) => parts.push(part));
  const job = run(FAILING, GRAPH, { inProcess: true });
  await t.throwsAsync(job.write(out, { format: 'arrow-stream' }), { message: /no good/ });
  t.throws(() => tableFromIPC(Buffer.concat(parts)));
  await t.throwsAsync(job.write(path), { message: /no good/ });
  t.false(existsSync(path));
});

needs('pandas').serial('pyarrow reads a stream from the command, and notices one that failed', (t) => {
  const read = (name) => {
    const args = [CLI, 'run', name, GRAPH, '--in-process', '--out-format', 'arrow-stream'];
    const { stdout: input, status } = spawnSync(process.execPath, args, { maxBuffer: 2 ** 26 });
    const code = 'import sys, pyarrow as pa; print(pa.ipc.open_stream(sys.stdin.buffer).read_all().shape)';
    const python = spawnSync(PYTHON, ['-c', code], { input, encoding: 'utf8' });
    return [status, python.status, python.stdout.trim()];
  };
  t.deepEqual(read('lcc'), [0, 0, `(${SIZE}, 3)`]);
  t.deepEqual(read(FAILING), [1, 1, '']);
});
