import type { Command } from 'commander';
import { type RunOptions, type RunStats, type TaskOptions, type WorkerOptions } from 'vicinity';
import { executeBin, gatherBins, prepare, serveCluster } from 'vicinity';
import { type RowFlags, optionsFor, rowTarget } from '../flags.js';
import { reportFiles } from '../report-file.js';
import { type Terminal, withTerminal } from '../terminal.js';
import { count } from '../text.js';

type Flags = TaskOptions & { quiet?: boolean; stats?: string };

const FAILURES_SHOWN = 20;
const REMOVED_SHOWN = 10;

/** `run --prepare`. */
export async function prepareRun(program: string, graph: string[], flags: RunOptions & Flags, terminal: Terminal) {
  const writeStats = reportFiles({ stats: flags.stats });
  const prepared = await prepare(program, graph, optionsFor('run', flags as RunOptions & { workDir: string }));
  const { directory, bins, binsResumed, subgraphs } = prepared;
  writeStats(prepared);
  terminal.note(
    `Prepared ${count(bins, 'bin')} for ${count(subgraphs, 'subgraph')}` +
      (binsResumed > 0 ? ` (${count(binsResumed)} finished already).` : '.') +
      (bins > 0 ? ` Run "vicinity execute DIR --bin N" for each N from 0 to ${bins - 1}.` : ''),
  );
  process.stdout.write(`${directory}\n`);
}

/** Lists the subgraphs that --on-error skip left out. */
export function warnOfFailures(
  { program, failures }: Pick<RunStats, 'program' | 'failures'>,
  terminal: Terminal,
): void {
  if (failures.length === 0) return;
  terminal.warn(`Skipped ${count(failures.length, 'subgraph')} on which ${program} failed:`);
  for (const { id, message } of failures.slice(0, FAILURES_SHOWN)) terminal.warn(`  ${id}: ${message}`);
  if (failures.length > FAILURES_SHOWN) terminal.warn('  --stats lists them all.');
}

/** Names the roots whose earlier rows are to be dropped, after --since. */
export function warnOfRemoved({ removed = [] }: RunStats, terminal: Terminal): void {
  if (removed.length === 0) return;
  const more = removed.length > REMOVED_SHOWN ? ', ... (--removed FILE lists them all)' : '';
  terminal.warn(`${count(removed.length, 'root')} removed: ${removed.slice(0, REMOVED_SHOWN).join(', ')}${more}`);
}

export function registerCluster(cli: Command): void {
  for (const register of [registerExecute, registerGather, registerWorker]) register(cli);
}

function registerExecute(cli: Command): void {
  cli
    .command('execute')
    .description('run one bin of a prepared run, as one task of a batch scheduler')
    .argument('<run-dir>', 'the path that "vicinity run --prepare" printed')
    .action((directory: string, flags: Flags & { bin: number }) =>
      withTerminal(flags, async (terminal) => {
        const writeStats = reportFiles(flags);
        const report = await executeBin(
          directory,
          flags.bin,
          optionsFor('executeBin', { ...flags, ...terminal.hooks }),
        );
        writeStats(report);
        warnOfFailures({ program: 'the program', failures: report.failures }, terminal);
        const rows = `${count(report.rows, 'row')} from ${count(report.subgraphs, 'subgraph')}`;
        terminal.note(`Bin ${flags.bin}: ${rows}, ${report.resumed ? 'finished already' : terminal.elapsed}`);
      }),
    );
}

function registerGather(cli: Command): void {
  cli
    .command('gather')
    .description('write the rows of a prepared run whose bins are all finished, without reading the graph')
    .argument('<run-dir>', 'the path that "vicinity run --prepare" printed')
    .action((directory: string, flags: Flags & RowFlags & { removed?: string }) =>
      withTerminal(flags, async (terminal) => {
        const writeStats = reportFiles(flags);
        const stats = await gatherBins(directory, optionsFor('gatherBins', { ...flags, ...terminal.hooks })).write(
          ...rowTarget(flags),
        );
        writeStats(stats);
        warnOfFailures(stats, terminal);
        warnOfRemoved(stats, terminal);
        const version = stats.version === undefined ? '' : ` at version ${stats.version}`;
        terminal.note(`${stats.program}: ${count(stats.rows, 'row')} from ${count(stats.bins, 'bin')}${version}`);
      }),
    );
}

function registerWorker(cli: Command): void {
  cli
    .command('worker')
    .description('take jobs from a cluster queue, until stopped')
    .action((flags: Flags & WorkerOptions) =>
      withTerminal(flags, async (terminal) => {
        const leaving = new AbortController();
        for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => leaving.abort());
        await serveCluster(
          optionsFor('serveCluster', { ...flags, ...terminal.hooks, onProgress: undefined, signal: leaving.signal }),
        );
      }),
    );
}
