// How each built-in program's time grows on hard shapes, and two programs on the inputs that were hardest for them.
// BENCH_ONLY picks lines of `cliffs` by a regular expression, such as `star: match`.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { builtInPath } from '../../execute/program/built-in.js';
import { importProgram } from '../../execute/program/import-program.js';
import { type RunOptions, programs, run } from '../../index.js';
import { Random } from '../../lib/base/random.js';
import { type Bench, type Workload, release, scaled, show, vicinity } from '../bench.js';
import { HARD_SHAPES, ddiEdges } from '../hard-shapes.js';

type ShapeName = keyof typeof HARD_SHAPES;

interface Job {
  program: string;
  directed?: boolean;
  events?: 'all';
  hops?: number;
  fanout?: number;
  params?: Record<string, string>;
  isWholeGraph?: boolean;
  /** The shapes on which docs/programs.md says that its cost grows faster than the graph. There it gets fewer rows. */
  faster?: ShapeName[];
}

const ROWS = 16_000;
/** The release is quadratic on many of these, so the bytes are compared at this size. That also warms the code up. */
const CHECKED_ROWS = 2000;
/** With little memory, a job collects garbage between its phases, which takes longer than most of these. */
const MEMORY = '8G';
const MOST_GROWTH = 6;
/** A job is repeated, for its least time, until it has taken so long. */
const ENOUGH_MS = 400;
const PATIENCE_MS = 30_000;

const EVENTS = { directed: true, events: 'all' } as const;
const FEATURES = { paid: 'sum(source.out.amount)', payers: 'count(target.in.other)' };
const READ_NO_EDGES = ['flows', 'composition'];
const ON_DENSE: ShapeName[] = ['dense'];
const ON_MANY_HUBS: ShapeName[] = ['instant', 'dense', 'payments'];

/** The jobs that are more than a program's name. Any other built-in program runs with its defaults. */
const JOBS: Job[] = [
  { program: 'bi-parallel', directed: true },
  { program: 'motifs', directed: true },
  { program: 'flows', directed: true },
  { program: 'temporal-motifs', directed: true },
  { program: 'composition', params: { attribute: 'kind' } },
  { program: 'betweenness', params: { samples: '16' } },
  { program: 'diameter', params: { samples: '16' } },
  { program: 'bfs', params: { source: 'FIRST' } },
  { program: 'sssp', params: { source: 'FIRST', weight: 'amount' } },
  { program: 'ppr', faster: ON_MANY_HUBS },
  { program: 'subgraphs' },
  { program: 'subgraphs', hops: 2, faster: ['star', ...ON_MANY_HUBS] },
  { program: 'size', hops: 2, faster: ON_MANY_HUBS },
  { program: 'size' },
  ...['size', 'cycles', 'link-scores'].flatMap((program) => [
    { program, ...EVENTS, faster: ON_DENSE },
    { program, ...EVENTS, fanout: 5 },
  ]),
  ...['flows', 'features'].map((program) => ({ program, ...EVENTS })),
  { program: 'scatter-gather', ...EVENTS, faster: ON_DENSE },
  { program: 'link-features', ...EVENTS, faster: ON_MANY_HUBS },
];

function flagsOf({ directed, events, hops, fanout }: Job): string[] {
  const flags = Object.entries({ events, hops, fanout }).filter(([, value]) => value !== undefined);
  return [...(directed ? ['--directed'] : []), ...flags.flatMap(([name, value]) => [`--${name}`, `${value}`])];
}

/** One shape at any size, as a table of edges and one of vertices. */
class Inputs {
  private readonly made = new Map<number, { edges: string; vertices: string; first: string }>();

  constructor(
    private readonly bench: Bench,
    private readonly shape: ShapeName,
  ) {}

  async of(size: number) {
    if (!this.made.has(size)) {
      const rows = await HARD_SHAPES[this.shape](size);
      const [edges, vertices] = ['edges', 'vertices'].map((table) => this.bench.path(`${table}-${size}.csv`));
      const ids = [...new Set(rows.flatMap((row) => row.slice(0, 2)))];
      writeFileSync(edges, ['source,target,amount,time', ...rows, ''].join('\n'));
      writeFileSync(vertices, ['id,kind', ...ids.map((id, i) => `${id},k${i % 5}`), ''].join('\n'));
      this.made.set(size, { edges, vertices, first: String(ids[0]) });
    }
    return this.made.get(size)!;
  }
}

/**
 * The least processor time of a job, in milliseconds, or Infinity if it is given up on. It runs on this thread, and the
 * clock starts once the graph has been read, so that neither starting nor reading hides how the rest grows.
 */
async function timeOf(bench: Bench, job: Job, inputs: Inputs, size: number, isChecked = false): Promise<number> {
  const { program, directed, events, hops, fanout } = job;
  const { edges, vertices, first } = await inputs.of(size);
  const params = { ...job.params, ...(job.params?.source && { source: first }) };
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const options: RunOptions = { directed, vertexFile: vertices, events, hops, fanout, params, memory: MEMORY, signal };
  if (program === 'features') options.query = { features: FEATURES };
  // The last digit of a sum of messages depends on the access, which each run would choose for itself.
  if (job.isWholeGraph) options.access = 'scan';
  // A program that is given as an object starts no thread.
  const runnable = job.isWholeGraph ? await importProgram(builtInPath(program)) : program;
  const [ours, theirs] = ['ours', 'theirs'].map((name) => bench.path(`${name}.jsonl`));
  let least = Infinity;
  try {
    for (let round = 0, spent = 0; round < (isChecked ? 1 : bench.repeats) && spent < ENOUGH_MS; round++) {
      let started: NodeJS.CpuUsage | undefined;
      await run(runnable, edges, {
        ...options,
        inProcess: job.isWholeGraph ? undefined : true,
        workers: 1,
        onWarning: () => {},
        onProgress: ({ phase }) =>
          (started ??= phase === 'plan' || phase === 'prepare' ? process.cpuUsage() : undefined),
      }).write(ours);
      if (!started) throw new Error(`${program} has no phase to start the clock at.`);
      const { user, system } = process.cpuUsage(started);
      spent += (user + system) / 1000;
      least = Math.min(least, (user + system) / 1000);
    }
  } catch (error) {
    if (!signal.aborted) throw error;
    return least;
  }
  if (isChecked && process.env.VICINITY_RELEASE && existsSync(join(dirname(release()[1]), '..', `${program}.js`))) {
    const flags = [
      ...flagsOf(job),
      ...(job.isWholeGraph ? ['--access', 'scan', '--workers', '1'] : []),
      ...Object.entries(params).flatMap((param) => ['--param', param.join('=')]),
    ];
    await bench.once(release('run', program, edges, '--vertex-file', vertices, ...flags, '--out', theirs));
    bench.check(readFileSync(ours).equals(readFileSync(theirs)), `other bytes than the release's for ${program}`);
  }
  return least;
}

async function cliffs(bench: Bench): Promise<void> {
  const jobs = (await programs()).flatMap(({ name, kind }) => {
    const own = JOBS.filter(({ program }) => program === name);
    return (own.length > 0 ? own : [{ program: name }]).map((job): Job => ({
      ...job,
      isWholeGraph: kind === 'vertex',
    }));
  });
  const only = new RegExp(process.env.BENCH_ONLY ?? '');
  const steep: string[] = [];
  if (!process.env.VICINITY_RELEASE) bench.report('no VICINITY_RELEASE', 'so no bytes are compared');
  for (const shape of Object.keys(HARD_SHAPES) as ShapeName[]) {
    const inputs = new Inputs(bench, shape);
    for (const job of jobs) {
      const name = [`${shape}:`, job.program, ...flagsOf({ ...job, directed: false })].join(' ');
      if (!only.test(name)) continue;
      const isListed = job.faster?.includes(shape);
      const size = scaled(!isListed ? ROWS : shape === 'dense' ? ROWS / 4 : ROWS / 16);
      await timeOf(bench, job, inputs, Math.min(size, CHECKED_ROWS), true);
      let [large, small] = [Infinity, Infinity];
      // The larger goes first, so that compiling does not swell the time that the other is divided by.
      for (
        let tries = 0;
        tries === 0 || (tries < 2 && !isListed && large > MOST_GROWTH * small && large < 2000);
        tries++
      ) {
        large = Math.min(large, await timeOf(bench, job, inputs, 4 * size));
        small = Math.min(small, await timeOf(bench, job, inputs, size));
      }
      const isSteep = !(large <= MOST_GROWTH * small);
      // The manual also says that, on a dense graph, reading a subgraph's edges costs as much as its triangles.
      const isExpected =
        isListed || (shape === 'dense' && !job.isWholeGraph && !job.events && !READ_NO_EDGES.includes(job.program));
      if (isSteep && !isExpected) steep.push(name);
      const times = `${small.toFixed(1).padStart(7)} ms at ${size} rows, ${large.toFixed(1).padStart(7)} at ${4 * size}`;
      const verdict = !isSteep ? '' : isExpected ? ', listed in the manual' : ', STEEP';
      bench.report(name.padEnd(46), `${times}: ${(large / small).toFixed(1)} times${verdict}`);
    }
  }
  bench.report(`unlisted, and over ${MOST_GROWTH} times`, steep.join('; ') || 'none');
}

async function againstRelease(bench: Bench, ...args: string[]): Promise<void> {
  const [now, before] = ['now.csv', 'before.csv'].map((name) => bench.path(name));
  const [ours, theirs] = await bench.race(
    vicinity('run', ...args, '--out', now),
    release('run', ...args, '--out', before),
  );
  bench.check(readFileSync(now).equals(readFileSync(before)), "other bytes than the release's");
  bench.report('vicinity', show(ours));
  bench.compare('the release', theirs, ours);
}

/**
 * Messages among 1,000 people in ten departments, over 500 working days. The busier people have more contacts, most in
 * their own department, and a few contacts get most of the mail. Two messages in five are answered or passed on.
 */
function messages(count: number): string {
  const random = new Random(1);
  const skewed = (among: number): number => Math.floor(among * random.next() ** 2);
  const contacts = Array.from({ length: 1000 }, (_, v) =>
    Array.from({ length: Math.ceil(3 + 110 * Math.exp(-v / 200)) }, () =>
      random.next() < 0.6 ? (v % 10) + 10 * skewed(50) : skewed(400),
    ),
  );
  const contactOf = (v: number): number => contacts[v][skewed(contacts[v].length)];
  const rows: number[][] = [];
  while (rows.length < count) {
    let from = skewed(1000);
    let to = contactOf(from);
    let time = 86_400 * Math.floor(500 * random.next()) + Math.floor(36_000 * random.next());
    do {
      if (from !== to) rows.push([from, to, time]);
      [from, to] = [to, random.next() < 0.7 ? from : contactOf(to)];
      time += skewed(14_400);
    } while (random.next() < 0.4 && rows.length < count);
  }
  return ['source,target,time', ...rows.sort((a, b) => a[2] - b[2]), ''].join('\n');
}

export default [
  { name: 'cliffs', description: 'every built-in program on five hard shapes, at two sizes', run: cliffs, slow: true },
  {
    name: 'motifs-mail',
    description: 'temporal-motifs on 330,000 messages among 1,000 people, beside the last release',
    run(bench) {
      const log = bench.path('mail.csv');
      writeFileSync(log, messages(scaled(330_000)));
      return againstRelease(bench, 'temporal-motifs', log, '--directed', '--param', 'delta=3600');
    },
  },
  {
    name: 'holes-ddi',
    description: 'structural-holes on ogbl-ddi, beside the last release',
    slow: true,
    run(bench) {
      const graph = bench.path('ddi.csv');
      writeFileSync(graph, ['source,target', ...ddiEdges().slice(0, scaled(1_067_911)), ''].join('\n'));
      return againstRelease(bench, 'structural-holes', graph);
    },
  },
] satisfies Workload[];
