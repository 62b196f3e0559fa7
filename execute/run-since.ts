import type { Selection } from '../extract/query/query.js';
import { selectSince } from '../extract/since/select-since.js';
import { idsOf } from '../lib/graph/gather.js';
import type { Job, Outcome } from './job.js';
import type { Results } from './results/results.js';

/** Runs a job on only the roots whose subgraphs may have changed since a version, and reports those that are gone. */
export async function runSince(job: Job, since: number, runJob: (job: Job) => Promise<Outcome>): Promise<Outcome> {
  let changes: Awaited<ReturnType<typeof selectSince>> | undefined;
  const findChanges = async () => (changes ??= await selectSince(job.query, await job.openGraph(), since, job.task));
  const outcome = await runJob({ ...job, select: async () => (await findChanges()).selection });
  const { selection, removed } = await findChanges();
  const silent = await idsOf(await job.openGraph(), rootsWithoutRows(outcome.results, selection));
  return { ...outcome, stats: { ...outcome.stats, removed: removed.concat(silent) } };
}

/** The roots that were run, or skipped, and gave no row. Rows that they gave before do not hold. */
function rootsWithoutRows(results: Results, { seeds }: Selection): Uint32Array {
  const hasRow = new Uint8Array(seeds.length);
  const merged = results.cursor();
  try {
    for (let cursor = merged.next(); cursor; cursor = merged.next()) hasRow[cursor.index] = 1;
  } finally {
    merged.close();
  }
  return seeds.filter((_, index) => !hasRow[index]);
}
