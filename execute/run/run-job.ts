import { InputError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { declareTypes } from '../job/feature-columns.js';
import { finishRows } from '../job/finish-rows.js';
import type { Job, Outcome } from '../job/job.js';
import { checkSince } from '../program/check-since.js';
import type { RowFlow } from '../results/row-flow.js';
import { type RunnerHost, runSubgraphs } from './run-subgraphs.js';

/** Kept, since even a repeated import is slow beside the answer for one row. */
let forGiven: Promise<typeof import('./run-given.js')> | undefined;

/** Runs one program of either kind, with the steps that its definition or the options add. Those need every row, and no flow. */
export async function runJob(job: Job, host: RunnerHost, flow?: RowFlow): Promise<Outcome> {
  const outcome = await runProgram(job, host, flow);
  const { name, own, definition } = job.program;
  declareTypes(outcome.results, { name, own, types: definition.types }, outcome.plan?.shape);
  return outcome;
}

async function runProgram(job: Job, host: RunnerHost, flow?: RowFlow): Promise<Outcome> {
  const { since } = job.options;
  if (job.program.definition.kind === 'vertex') return runWholeGraph(job, host);
  const once = (each: Job): Promise<Outcome> => runSubgraphs(each, host);
  const { rounds, finish } = job.program.definition;
  const { given, stated } = job.query;
  if (given && (rounds !== undefined || since !== undefined || job.options.save)) {
    const what =
      rounds !== undefined ? `the rounds of ${job.program.name}` : flagOf(job.options.save ? 'save' : 'since');
    throw new InputError(
      `${stated.given!()}: given rows are not stored, so they cannot go with ${what}. Store them first.`,
      {
        code: 'conflicting-options',
      },
    );
  }
  if (given && job.query.for) {
    const { runGiven } = await (forGiven ??= import('./run-given.js'));
    return finishRows(job, await runGiven(job, once));
  }
  if (since === undefined) {
    if (rounds === undefined && !finish) return runSubgraphs(job, host, flow);
    return finishRows(
      job,
      await (rounds === undefined ? once(job) : (await import('./run-rounds.js')).runRounds(job, once)),
    );
  }
  checkSince(job.program);
  return (await import('../job/run-since.js')).runSince(job, since, once);
}

async function runWholeGraph(job: Job, host: RunnerHost): Promise<Outcome> {
  const { timeout, onError, since, inProcess, inspect } = job.options;
  const given = {
    [flagOf('timeout')]: timeout,
    [flagOf('since')]: since,
    [`${flagOf('onError')} skip`]: onError === 'skip' || undefined,
    [flagOf('inProcess')]: inProcess || undefined,
    [flagOf('inspect')]: inspect === false ? undefined : inspect,
  };
  const [flag] = Object.entries(given).find(([, value]) => value !== undefined) ?? [];
  if (flag) {
    throw new InputError(`${job.program.name} runs on the whole graph, and ${flag} is for subgraphs. Leave it out.`, {
      code: 'conflicting-options',
    });
  }
  const start = async () => (await import('../cluster/run-whole.js')).runWhole(job);
  return host.staysOpen ? host.withoutCaches(start) : start();
}
