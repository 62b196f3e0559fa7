/* Runs a program on given rows of a table. Where they must be in the graph, each runs by itself, in a version that has it. */
import { select } from '../../extract/query/select.js';
import { InputError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { ScratchFile } from '../../lib/disk/scratch-file.js';
import type { Job, Outcome } from '../job/job.js';
import { type Failure, RowWriter } from '../results/result-file.js';
import { Results } from '../results/results.js';
import { givenFeatures } from './given-features.js';

/** No other process can open such a version, so `run` is given jobs that stay on this thread. */
export async function runGiven(job: Job, run: (job: Job) => Promise<Outcome>): Promise<Outcome> {
  const { program, options } = job;
  const selection = await job.select();
  const { count, stored } = selection;
  if (!stored) return (await givenFeatures(job, selection)) ?? run({ ...job, select: async () => selection });
  const other = (['timeout', 'workDir', 'cluster'] as const).find((name) => options[name] !== undefined);
  if (other) {
    throw new InputError(
      `${flagOf(other)} needs a stored graph, and ${program.name} runs on given rows in memory. Leave it out.`,
      { code: 'conflicting-options', remedies: [{ [other]: undefined }] },
    );
  }
  const task = job.task.notingOnce();
  const query = { ...job.query, given: undefined };
  const writer = new RowWriter(new ScratchFile(task, 'rows'), []);
  const [columns, failures] = [new Set<string>(), [] as Failure[]];
  const stats = { subgraphs: 0, bins: 0, oversized: 0, blocksRead: 0 };
  let plan: Outcome['plan'];
  try {
    // With no row, the job still runs once, for its columns.
    for (let i = 0; i < Math.max(1, count); i++) {
      const { graph, root } = count > 0 ? await stored(i) : { graph: await job.openGraph(), root: -1 };
      const roots = root < 0 ? new Uint32Array(0) : Uint32Array.of(root);
      const outcome = await run({
        ...{ ...job, query, task, options: { ...options, inProcess: true } },
        openGraph: async () => graph,
        select: () => select(query, graph, task, { roots, nearSeeds: true }),
      });
      const rows = outcome.results.cursor();
      try {
        for (let row = rows.next(); row; row = rows.next())
          writer.addEncoded(i, row.keys, row.bytes.subarray(row.start, row.end));
      } finally {
        rows.close();
      }
      for (const column of outcome.results.columns) columns.add(column);
      failures.push(...outcome.results.failures);
      for (const name of Object.keys(stats) as (keyof typeof stats)[]) stats[name] += outcome.stats[name] ?? 0;
      ({ plan } = outcome);
      await task.pause();
    }
    const results = await Results.open([writer.finish()], [...columns], task);
    for (const failure of failures) results.failures.push(failure);
    return { results, plan, stats };
  } finally {
    writer.discard();
  }
}
