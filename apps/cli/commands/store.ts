import type { Command } from 'commander';
import {
  type CompactOptions,
  type ExportOptions,
  type ImportOptions,
  type StoreInfo,
  backup,
  compact,
  exportGraph,
  importGraph,
  info,
  verify,
} from 'vicinity';
import { optionsFor } from '../flags.js';
import { reportFiles } from '../report-file.js';
import { withTerminal } from '../terminal.js';
import { count, json, size } from '../text.js';

interface ReportFlags {
  quiet?: boolean;
  json?: boolean;
  stats?: string;
}

export function registerStore(cli: Command): void {
  for (const register of [
    registerImport,
    registerInfo,
    registerVerify,
    registerCompact,
    registerBackup,
    registerExport,
  ])
    register(cli);
}

function registerImport(cli: Command): void {
  cli
    .command('import')
    .description('build a store from graph files')
    .argument('[files...]', 'files, folders of them, a .graph.yaml file, or - for stdin')
    .action((files: string[], flags: ImportOptions & ReportFlags) =>
      writeStore(flags.store, flags, (hooks) => importGraph(files, optionsFor('importGraph', { ...flags, ...hooks }))),
    );
}

function registerCompact(cli: Command): void {
  cli
    .command('compact')
    .description("fold a store's log into its blocks, and lay them out again")
    .argument('<store>')
    .action((store: string, flags: CompactOptions & ReportFlags) =>
      writeStore(store, flags, (hooks) => compact(store, optionsFor('compact', { ...flags, ...hooks }))),
    );
}

function registerBackup(cli: Command): void {
  cli
    .command('backup')
    .description('copy a store with its Kafka offsets, while its writer goes on')
    .argument('<store>')
    .argument('<directory>', 'a new or empty directory, which becomes a store')
    .action((store: string, directory: string, flags: ReportFlags) =>
      writeStore(directory, flags, (hooks) => backup(store, directory, optionsFor('backup', { ...flags, ...hooks }))),
    );
}

function registerInfo(cli: Command): void {
  cli
    .command('info')
    .description('describe a store')
    .argument('<store>')
    .action(async (store: string, flags: ReportFlags) => {
      const report = await info(store);
      process.stdout.write(flags.json ? json(report) : describe(report));
    });
}

function registerVerify(cli: Command): void {
  cli
    .command('verify')
    .description('check every checksum in a store')
    .argument('<store>')
    .action((store: string, flags: ReportFlags) =>
      withTerminal(flags, async (terminal) => {
        const report = await verify(store, optionsFor('verify', { ...flags, ...terminal.hooks }));
        terminal.note(
          `${store} is intact: version ${report.version}, ${count(report.blocks, 'block')}, ${count(report.pages, 'page')} in all, ${terminal.elapsed}`,
        );
        if (flags.json) process.stdout.write(json(report));
      }),
    );
}

function registerExport(cli: Command): void {
  cli
    .command('export')
    .description("write a store's graph back out, in layout order")
    .argument('<store>')
    .action((store: string, flags: Partial<ExportOptions> & ReportFlags & { neo4j?: boolean }) =>
      withTerminal(flags, async (terminal) => {
        const out = flags.out === undefined || flags.out === '-' ? process.stdout : flags.out;
        const outFormat = flags.outFormat ?? (flags.neo4j ? 'neo4j' : flags.json ? 'jsonl' : undefined);
        const { vertices, rows, files, needsDirected } = await exportGraph(store, {
          ...optionsFor('exportGraph', flags),
          ...terminal.hooks,
          out,
          outFormat,
        });
        if (needsDirected) terminal.note('The graph is directed: pass --directed to import it again.');
        const places = files.length > 0 ? ` in ${files.join(' and ')}` : '';
        terminal.note(
          `export: ${count(vertices, 'vertex', 'vertices')} and ${count(rows, 'edge row')}${places}, ${terminal.elapsed}`,
        );
      }),
    );
}

function writeStore(
  store: string,
  flags: ReportFlags,
  work: (hooks: Pick<CompactOptions, 'onNote' | 'onProgress'>) => Promise<StoreInfo>,
): Promise<void> {
  const writeStats = reportFiles(flags);
  return withTerminal(flags, async (terminal) => {
    const report = await work(terminal.hooks);
    const { vertices, edges, directed, blocks, version, bytes } = report;
    writeStats(report);
    terminal.note(
      `${store}: version ${version}, ${count(vertices, 'vertex', 'vertices')}, ${count(edges, directed ? 'arc' : 'edge')}, ` +
        `${count(blocks, 'block')}, ${size(bytes)}, ${terminal.elapsed}`,
    );
    if (flags.json) process.stdout.write(json(report));
  });
}

/** A line for each type of a graph file, in YAML. */
function tableLines({ vertices, edges }: StoreInfo['description'] = {}): string[][] {
  const flow = (value: unknown): string => {
    if (Array.isArray(value)) return `[${value.join(', ')}]`;
    if (typeof value !== 'object') return String(value);
    const entries = Object.entries(value ?? {}).map(([key, inner]) => ` ${key}: ${flow(inner)}`);
    return entries.length > 0 ? `{${entries.join()} }` : '{}';
  };
  return Object.entries({ 'vertex types': vertices, 'edge types': edges }).flatMap(([heading, types]) =>
    types
      ? [
          [heading, Object.keys(types).join(', ')],
          ...Object.entries(types).map(([type, keys]) => [`  ${type}`, flow(keys)]),
        ]
      : [],
  );
}

function describe({ layout, log, ...store }: StoreInfo): string {
  const list = (entries: object, join: string): string =>
    Object.entries(entries)
      .map((entry) => entry.join(join))
      .join(', ') || 'none';
  const lines = [
    ['version', String(store.version)],
    ['vertices', count(store.vertices)],
    ['edges', `${count(store.edges)}, ${store.directed ? 'directed' : 'undirected'}`],
    ['rows in blocks', `${count(store.rows)}, with ${count(store.loops, 'loop')}`],
    ['vertex attributes', list(store.vertexAttributes, ': ')],
    ['edge attributes', list(store.edgeAttributes, ': ')],
    ...tableLines(store.description),
    ['format', String(store.format)],
    ['size', size(store.bytes)],
    ['blocks', `${count(store.blocks)} of at most ${size(store.blockSize)}`],
    ['layout', layout.method],
    ['  conductance', `${layout.conductance.toFixed(3)} (lower is better)`],
    ['  cohesiveness', layout.cohesiveness.toFixed(3)],
    ['  locality', layout.locality.toFixed(3)],
    ['  ranking locality', layout.rankingLocality.toFixed(3)],
    ...Object.entries(log ?? {}).map(([name, value]) => [
      `log ${name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)}`,
      typeof value === 'object' ? list(value ?? {}, ' at ') : String(value ?? 'none'),
    ]),
  ];
  return lines.map(([name, value]) => `${`${name} `.padEnd(20)}${value}\n`).join('');
}
