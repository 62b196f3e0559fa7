/* The library's functions, each behind a check of the kinds of its arguments. Programs and graphs check themselves. */
import * as predicates from '../../extract/query/compile-predicate.js';
import { checkArgument, checkOptions, checkValues } from '../../lib/base/check-arguments.js';
import type { TaskOptions } from '../../lib/base/task.js';
import type { Undeclared } from '../../lib/options/all.js';
import type { Kind } from '../../lib/options/declaration.js';
import type { Taker } from '../../lib/options/takers.js';
import * as rejects from '../../lib/store/rejected-messages.js';
import type { RunStats } from '../job/job.js';
import { type Run, lazyRun } from '../job/lazy-run.js';
import * as partitioning from '../partition/partition.js';
import { checkedRun } from '../run/checked-run.js';
import * as running from '../run/run.js';

/** The arguments before the options, by name. */
type Leading = Record<string, Kind | undefined>;
type Call<Result = unknown> = (...args: never[]) => Result;
type OptionsIn<F extends Call> =
  Required<Parameters<F>> extends [...unknown[], infer Last extends object] ? Last : object;
/** The taker, if every option in the function's type is declared for it. Otherwise the compiler names the others. */
type TakerOf<T extends Taker, F extends Call> = [Undeclared<T, OptionsIn<F>>] extends [never]
  ? T
  : { undeclared: Undeclared<T, OptionsIn<F>> };
/** Makes the call, once the options' values have passed. */
type Start = (options: object, call: () => never) => unknown;

function checked<F extends Call>(taker: Taker, call: F, leading: Leading, start?: Start): F {
  const kinds = Object.entries(leading);
  return ((...args: unknown[]) => {
    kinds.forEach(([name, kind], i) => kind && checkArgument(args[i], kind, `The ${name}`));
    const options = checkOptions(taker, args[kinds.length] as object | undefined);
    const go = () => Reflect.apply(call, undefined, [...kinds.map((_, i) => args[i]), options]) as never;
    if (start) return start(options, go);
    checkValues(taker, options);
    return go();
  }) as unknown as F;
}

/** For a function that gives a job. */
function lazy<T extends Taker, F extends Call<Run<unknown, unknown>>>(
  taker: T & TakerOf<T, F>,
  call: F,
  leading: Leading,
): F {
  return checked(taker, call, leading, (options, go) => checkedRun(taker, options, go));
}

/** For a function that gives a promise, which is then rejected. Its code is loaded when it is called. */
function promised<T extends Taker, F extends Call<Promise<unknown>>>(
  taker: T & TakerOf<T, F>,
  leading: Leading,
  load: () => Promise<F>,
): F {
  const guarded = checked(taker, async (...args: never[]) => (await load())(...args), leading);
  return (async (...args: never[]) => guarded(...args)) as F;
}

/** The rows of a run directory whose bins are all finished. It needs neither the graph nor the program's source. */
function gather(directory: string, options: TaskOptions = {}): Run<RunStats> {
  return lazyRun(options, async (task) => (await import('../run/batch-steps.js')).gatherBins(directory, task));
}

const [graph, program] = [undefined, undefined];

export const compilePredicate = checked('compilePredicate', predicates.compilePredicate, { expression: 'text' });
export const compileEdgePredicate = checked('compilePredicate', predicates.compileEdgePredicate, {
  expression: 'text',
});
export const run = lazy('run', running.run, { program, graph });
export const partition = lazy('partition', partitioning.partition, { graph });
export const gatherBins = lazy('gatherBins', gather, { directory: 'path' });
export const rejectedMessages = checked('rejectedMessages', rejects.rejectedMessages, { store: 'path' });

export const openGraph = promised(
  'openGraph',
  { graph },
  async () => (await import('../run/graph-handle.js')).openGraph,
);
export const testProgram = promised(
  'testProgram',
  { program, graph },
  async () => (await import('../run/test-program.js')).testProgram,
);
export const plan = promised('plan', { graph }, async () => (await import('../job/plan.js')).plan);
export const show = promised(
  'show',
  { graph, id: 'id', destination: 'destination' },
  async () => (await import('../show/show.js')).show,
);
export const serve = promised('serve', { graph }, async () => (await import('../serve/serve.js')).serve);
export const describe = promised(
  'describe',
  { files: 'texts' },
  async () => (await import('../../lib/read/draft/describe.js')).describe,
);
export const generate = promised(
  'generate',
  { kind: 'text', destination: 'destination' },
  async () => (await import('../../lib/generate/generate.js')).generate,
);
export const importGraph = promised(
  'importGraph',
  { files: undefined },
  async () => (await import('../run/import-graph.js')).importGraph,
);
export const exportGraph = promised(
  'exportGraph',
  { store: 'path' },
  async () => (await import('../../lib/export/export-graph.js')).exportGraph,
);
export const compact = promised(
  'compact',
  { store: 'path' },
  async () => (await import('../../lib/store/compact.js')).compact,
);
export const backup = promised(
  'backup',
  { store: 'path', directory: 'path' },
  async () => (await import('../../lib/store/backup.js')).backup,
);
export const publish = promised(
  'publish',
  { store: 'path', URL: 'text' },
  async () => (await import('../../lib/published/publish.js')).publish,
);
export const info = promised(
  'info',
  { store: 'path' },
  async () => (await import('../../lib/source/describe-source.js')).info,
);
export const verify = promised(
  'verify',
  { store: 'path' },
  async () => (await import('../../lib/source/describe-source.js')).verify,
);
export const buildOracle = promised(
  'buildOracle',
  { store: 'path' },
  async () => (await import('../search/build-oracle.js')).buildOracle,
);
export const ingest = promised('ingest', { store: 'path' }, async () => (await import('../live/ingest.js')).ingest);
export const prepare = promised('run', { program, graph }, async () => (await import('../run/batch-steps.js')).prepare);
export const executeBin = promised(
  'executeBin',
  { directory: 'path', bin: 'number' },
  async () => (await import('../run/batch-steps.js')).executeBin,
);
export const serveCluster = promised(
  'serveCluster',
  {},
  async () => (await import('../cluster/serve-cluster.js')).serveCluster,
);
