import type { Command } from 'commander';
import { InputError, type RunOptions, type RunStats, run } from 'vicinity';
import { type RowFlags, optionsFor, rowTarget } from '../flags.js';
import { reportFiles } from '../report-file.js';
import { explainSlip } from '../slips.js';
import { type Terminal, withTerminal } from '../terminal.js';
import { count } from '../text.js';
import { prepareRun, warnOfFailures, warnOfRemoved } from './cluster.js';

interface Flags extends RunOptions, RowFlags {
  stats?: string;
  removed?: string;
  prepare?: boolean;
  quiet?: boolean;
}

export function registerRun(cli: Command): void {
  cli
    .command('run')
    .summary('run a program on every subgraph of a query, or on the whole graph')
    .description('Runs a program, and writes its rows in the order in which their roots first appear in the input.')
    .argument(
      '<program>',
      'a built-in program (see "vicinity programs"), or a .ts, .js or .mjs file; or several, with commas',
    )
    .argument('<graph...>', 'a store, or graph files')
    .addHelpText(
      'after',
      `
Examples:
  vicinity run lcc edges.txt
  vicinity run lcc,diversity edges.txt --sort "lcc desc" --limit 20
  vicinity run ppr edges.txt --root alice --param top=5
  vicinity run ./loners.ts people.store --query adults.yaml --out loners.parquet`,
    )
    .action((program: string, graph: string[], flags: Flags) =>
      withTerminal(flags, (terminal) => runCommand(program, graph, flags, terminal)).catch(async (error: unknown) => {
        throw await explainSlip(error, { program, graph, flags }, cli);
      }),
    );
}

async function runCommand(program: string, graph: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const options = { ...flags, ...terminal.hooks };
  if (flags.prepare) return prepareRun(program, graph, options, terminal);
  if (flags.removed !== undefined && flags.since === undefined) throw new InputError('--removed goes with --since.');
  const writeStats = reportFiles(flags);
  const stats = await run(program, graph, optionsFor('run', options)).write(...rowTarget(flags));
  writeStats(stats);
  summarize(stats, terminal);
}

function summarize(stats: RunStats, terminal: Terminal): void {
  warnOfFailures(stats, terminal);
  warnOfRemoved(stats, terminal);
  const resumed = stats.binsResumed > 0 ? ` (${count(stats.binsResumed)} resumed)` : '';
  const work =
    stats.superstepCount === undefined
      ? `${count(stats.subgraphs, 'subgraph')} in ${count(stats.bins, 'bin')}${resumed}`
      : count(stats.superstepCount, 'superstep');
  const version = stats.version === undefined ? '' : ` at version ${stats.version}`;
  terminal.note(`${stats.program}: ${count(stats.rows, 'row')} from ${work}${version}, ${terminal.elapsed}`);
}
