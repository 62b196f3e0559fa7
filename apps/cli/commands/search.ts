import type { Command } from 'commander';
import {
  type DistanceOptions,
  type GraphHandle,
  type NearOptions,
  type OpenGraphOptions,
  type OracleOptions,
  type PathOptions,
  buildOracle,
  openGraph,
} from 'vicinity';
import { type RowFlags, optionsFor, rowTarget } from '../flags.js';
import { reportFiles } from '../report-file.js';
import { type Terminal, withTerminal } from '../terminal.js';
import { count, json, size } from '../text.js';

interface Flags extends OpenGraphOptions {
  stats?: string;
  json?: boolean;
  quiet?: boolean;
}

export function registerSearch(cli: Command): void {
  for (const register of [registerPath, registerNear, registerOracle, registerDistances]) register(cli);
}

function registerPath(cli: Command): void {
  const command = cli
    .command('path')
    .summary('find a shortest path between two vertices')
    .description('Prints a path with the fewest hops, one id a line. If there is none, it prints nothing.')
    .addHelpText('after', '\nExample:\n  vicinity path people.store alice bob');
  search<PathOptions>(command, ['from', 'to'], async (graph, [from, to], flags, terminal) => {
    const path = await graph.path(from, to, optionsFor('path', flags));
    terminal.clear();
    process.stdout.write(flags.json ? `${JSON.stringify(path ?? null)}\n` : path ? `${path.join('\n')}\n` : '');
    if (path) {
      terminal.note(`path: ${count(path.length - 1, 'hop')}, ${terminal.elapsed}`);
    } else {
      const hint =
        graph.directed && flags.direction !== 'both' ? ' Pass --direction both to follow arcs either way.' : '';
      terminal.note(`There is no path from ${from} to ${to}.${hint}`);
    }
    return { hops: path ? path.length - 1 : null, blocksRead: graph.blocksRead };
  });
}

function registerNear(cli: Command): void {
  const command = cli
    .command('near')
    .summary('list the matching vertices within some hops of one')
    .description('Writes the rows id,hop: nearest first, then in input order. The start is left out.')
    .addHelpText('after', `\nExample:\n  vicinity near people.store alice --hops 3 --where "name contains 'David'"`);
  search<NearOptions & RowFlags>(command, ['id'], async (graph, [id], flags, terminal) => {
    const stats = await graph.near(id, optionsFor('near', flags)).write(...rowTarget(flags));
    terminal.note(`near: ${count(stats.rows, 'vertex', 'vertices')}, ${terminal.elapsed}`);
    return stats;
  });
}

function registerDistances(cli: Command): void {
  const command = cli
    .command('distances')
    .summary('bound the distance of each pair in a file')
    .description(
      'Writes the rows source,target,lower,upper, in hops. Both bounds are empty if there is no path.\n' +
        'A store needs an oracle first: see "vicinity oracle".',
    )
    .addHelpText('after', '\nExample:\n  vicinity distances people.store pairs.csv --out distances.csv');
  search<DistanceOptions & RowFlags>(command, ['pairs-file'], async (graph, [pairs], flags, terminal) => {
    const stats = await graph.distances(pairs, optionsFor('distances', flags)).write(...rowTarget(flags));
    const kinds = `${count(stats.exact)} exact, ${count(stats.unreachable)} with no path`;
    terminal.note(`distances: ${count(stats.rows, 'pair')} (${kinds}), ${terminal.elapsed}`);
    return stats;
  });
}

function registerOracle(cli: Command): void {
  cli
    .command('oracle')
    .summary("build a store's distance oracle")
    .description('Keeps the distances from some landmarks to every vertex in the store, for "vicinity distances".')
    .argument('<store>', 'a store directory')
    .action((store: string, flags: OracleOptions & Flags) =>
      withTerminal(flags, async (terminal) => {
        const stats = await buildOracle(store, optionsFor('buildOracle', { ...flags, ...terminal.hooks }));
        const made = `${count(stats.landmarks, 'landmark')} in ${size(stats.bytes)}`;
        terminal.note(`oracle: ${made} for version ${stats.version}, ${terminal.elapsed}`);
        if (flags.json) process.stdout.write(json(stats));
      }),
    );
}

/** Completes a command whose arguments are a graph, which may be several files, and then `names`. */
function search<Own>(
  command: Command,
  names: string[],
  work: (graph: GraphHandle, values: string[], flags: Flags & Own, terminal: Terminal) => Promise<object>,
): void {
  const usage = `<graph...> ${names.map((name) => `<${name}>`).join(' ')}`;
  command
    .usage(`[options] ${usage}`)
    .argument('<arguments...>')
    .action((words: string[], flags: Flags & Own) => {
      if (words.length <= names.length) command.error(`error: ${command.name()} needs ${usage}`);
      return withTerminal(flags, async (terminal) => {
        const writeStats = reportFiles(flags);
        const graph = await openGraph(
          words.slice(0, -names.length),
          optionsFor('openGraph', { ...flags, ...terminal.hooks }),
        );
        try {
          const stats = await work(graph, words.slice(-names.length), flags, terminal);
          writeStats(stats);
        } finally {
          await graph.close();
        }
      });
    });
}
