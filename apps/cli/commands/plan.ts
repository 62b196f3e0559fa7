import type { Command } from 'commander';
import { type PlanOptions, type PlanReport, plan } from 'vicinity';
import { optionsFor } from '../flags.js';
import { withTerminal } from '../terminal.js';
import { count, duration, json, size, table } from '../text.js';

const BINS_SHOWN = 40;
const UNPACKED: Partial<Record<string, string>> = {
  none: 'with no need of packing',
  time: 'each a span of time',
  'in-turn': 'filled in turn',
  shared: 'which share one copy of the graph',
};

export function registerPlan(cli: Command): void {
  cli
    .command('plan')
    .description("pack a query's subgraphs and report the bins, without running anything")
    .argument('<graph...>', 'a store, or graph files')
    .action(async (graph: string[], flags: PlanOptions & { json?: boolean; quiet?: boolean }) => {
      const report = await withTerminal(flags, (terminal) =>
        plan(graph, optionsFor('plan', { ...flags, ...terminal.hooks })),
      );
      process.stdout.write(flags.json ? json(report) : describe(report));
    });
}

function describe({
  subgraphs,
  oversized,
  replication,
  binSize,
  packing,
  bins,
  largest,
  features = [],
}: PlanReport): string {
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  const work = bins.reduce((sum, bin) => sum + bin.work, 0);
  const binRows = bins
    .slice(0, BINS_SHOWN)
    .map((bin, index) => [
      ...[index, bin.subgraphs, bin.vertices, bin.edges].map((amount) => count(amount)),
      ...[size(bin.bytes), percent(bin.bytes / binSize), percent(work > 0 ? bin.work / work : 1 / bins.length)],
    ]);
  const largestRows = largest.map(({ id, vertices, bytes }) => [
    ...[id, vertices === undefined ? '' : count(vertices), size(bytes)],
    oversized > 0 && bytes > binSize ? 'oversized' : '',
  ]);
  const featureRows = features.map(({ name, rows, seconds, step, isLeast }) => [
    ...[name, `${isLeast ? 'over ' : ''}${count(rows)}`, duration(seconds)],
    step ?? '',
  ]);
  return [
    `${count(subgraphs - oversized, 'subgraph')} in ${count(bins.length, 'bin')} of at most ${size(binSize)}, ${UNPACKED[packing] ?? `packed by ${packing}`}.\n` +
      `Replication: a vertex is in ${replication.toFixed(2)} bins on average.\n`,
    oversized > 0 &&
      `${count(oversized, 'more fits', 'more fit')} no bin. Raise --memory or --bin-size, set fanout or narrow a path in the query, or run with --oversized skip.\n`,
    bins.length > 0 && table([['bin', 'subgraphs', 'vertices', 'edges', 'size', 'fill', 'work'], ...binRows]),
    bins.length > BINS_SHOWN && `... and ${count(bins.length - BINS_SHOWN)} more. --json lists them all.\n`,
    largest.length > 0 && table([['largest subgraphs', 'vertices', 'size', ''], ...largestRows]),
    features.length > 0 &&
      table([['feature', 'rows read for each', 'time on one core', 'widest step'], ...featureRows]),
  ]
    .filter(Boolean)
    .join('\n');
}
