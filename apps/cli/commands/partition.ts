import { Writable } from 'node:stream';
import type { Command } from 'commander';
import { type PartitionOptions, type PartitionStats, partition } from 'vicinity';
import { type RowFlags, optionsFor, rowTarget } from '../flags.js';
import { reportFiles } from '../report-file.js';
import { withTerminal } from '../terminal.js';
import { count, json } from '../text.js';

interface Flags extends PartitionOptions, RowFlags {
  stats?: string;
  quiet?: boolean;
}

export function registerPartition(cli: Command): void {
  cli
    .command('partition')
    .summary('split the vertices into balanced parts with few edges between them')
    .description('Writes the rows id,part in input order, and reports the cut and the balance.')
    .argument('<graph...>', 'a store, or graph files')
    .addHelpText('after', '\nExample:\n  vicinity partition edges.txt --parts 8 --out parts.csv')
    .action((graph: string[], flags: Flags) =>
      withTerminal(flags, async (terminal) => {
        const writeStats = reportFiles(flags);
        const [destination, format] = rowTarget({ ...flags, json: false });
        const unwanted = destination === process.stdout && flags.json;
        const stats = await partition(graph, optionsFor('partition', { ...flags, ...terminal.hooks })).write(
          unwanted ? new Writable({ write: (_bytes, _encoding, done) => done() }) : destination,
          format,
        );
        writeStats(stats);
        terminal.note(`partition: ${summary(stats)}, ${terminal.elapsed}`);
        if (flags.json) process.stdout.write(json(stats));
      }),
    );
}

function summary({ parts, cut, edges, balance }: PartitionStats): string {
  const share = edges === 0 ? '' : ` (${((100 * cut) / edges).toFixed(1)}%)`;
  return `${count(parts, 'part')}, cut ${count(cut)} of ${count(edges, 'edge')}${share}, balance ${balance.toFixed(3)}`;
}
