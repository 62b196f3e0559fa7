/* The features of a few given rows, straight from the tables that the graph keeps. A plan and a bin would cost more than they do. */
import { rootsOf } from '../../extract/paths/path-roots.js';
import { withKeptPaths } from '../../extract/paths/kept-paths.js';
import type { Reader } from '../../extract/paths/visited-paths.js';
import { planPaths } from '../../extract/plan/plan-paths.js';
import type { Selection } from '../../extract/query/query.js';
import { sequence } from '../../lib/base/arrays.js';
import { ScratchFile } from '../../lib/disk/scratch-file.js';
import { leadColumns } from '../bin/subgraph-runner.js';
import { declareTypes } from '../job/feature-columns.js';
import type { Job, Outcome } from '../job/job.js';
import { checkPacking } from '../job/plan.js';
import { binLimitsHere } from '../job/resources.js';
import { type NumberRow, numberRow } from '../results/number-row.js';
import { RowWriter } from '../results/result-file.js';
import { Results } from '../results/results.js';

const FEW_ROWS = 64;
/** These are about a plan or a runner. */
const NEED_PLAN = ['report', 'timeout', 'workDir', 'cluster', 'inspect', 'binSize', 'maxSubgraphs'] as const;

/** Undefined if the job needs a plan, or a feature is no number. */
export async function givenFeatures(job: Job, selection: Selection): Promise<Outcome | undefined> {
  const { program, options, task } = job;
  const { count, absent, carried = [] } = selection;
  if (!selection.shape.paths?.isWide || count > FEW_ROWS || NEED_PLAN.some((name) => options[name] !== undefined))
    return undefined;
  const graph = await job.openGraph();
  const settings = { ...checkPacking({}), binSize: binLimitsHere(task, graph, selection).own, staysOpen: true };
  const { paths } = await planPaths(graph, selection, settings, task);
  const { query, features = [], own = [], room = 0 } = paths;
  if (features.some(({ type }) => type !== 'number')) return undefined;

  const [all, blocksBefore] = [sequence(count), graph.blocksRead];
  const roots = await rootsOf(graph, selection, all, own);
  const names = features.map(({ name }) => name);
  const rows: NumberRow[] = [];
  const read: Reader = (evaluator, i) => {
    evaluator.evaluate();
    (rows[i] ??= numberRow(names)).values.set(evaluator.numbers);
  };
  await task.phase('execute', () =>
    withKeptPaths(graph, query, room, (kept) => kept.follow(graph, roots, { room, isGiven: true }, read)),
  );

  const shape = { ...selection.shape, paths };
  const lead = leadColumns(shape);
  const columns = await Promise.all(carried.map((column) => column.gather(all)));
  const writer = new RowWriter(new ScratchFile(task, 'rows'), lead);
  rows.forEach((row, i) => {
    writer.encoder.setLead(0, absent![i].slice(shape.idPrefix?.length));
    columns.forEach((column, c) => writer.encoder.setLead(1 + c, column, i));
    writer.add(i, row);
  });
  const results = await Results.open([writer.finish()], [...lead, ...names], task);
  declareTypes(results, program, shape);
  return { results, stats: { subgraphs: count, bins: 1, blocksRead: graph.blocksRead - blocksBefore } };
}
