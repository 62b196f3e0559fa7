import { checkPredicate } from '../../extract/query/evaluate.js';
import { parsePredicate } from '../../extract/query/expression/parse.js';
import { knownBefore } from '../../extract/query/known.js';
import type { Query } from '../../extract/query/loaded-query.js';
import { placeNamed } from '../../extract/query/expression/place.js';
import { onGraph } from '../../extract/query/on-graph.js';
import { soleCutoff } from '../../extract/query/time-window.js';
import { checkUnreadKeys } from '../../extract/query/unread-keys.js';
import { InputError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { type Direction, FOLLOW } from '../../lib/graph/directions.js';
import { idsOf, requireVertices } from '../../lib/graph/gather.js';
import { BOTH, type Graph, OUT } from '../../lib/graph/graph.js';
import { PageFile } from '../../lib/disk/page-file.js';
import { checkInteger } from '../../lib/base/sizes.js';
import { checkChoice } from '../../lib/base/suggest.js';
import { Task, type TaskOptions } from '../../lib/base/task.js';
import type { FileOptions } from '../../lib/read/builder/file-options.js';
import { spellingOf } from '../../lib/read/builder/id-spelling.js';
import { type Run, lazyRun } from '../job/lazy-run.js';
import { ScratchFile } from '../../lib/disk/scratch-file.js';
import { RowWriter } from '../results/result-file.js';
import { Results } from '../results/results.js';
import { writeDistances } from './distances.js';
import { writeNear } from './near.js';
import type {
  Distance,
  DistanceOptions,
  DistanceStats,
  NearOptions,
  Pairs,
  PathOptions,
  SearchStats,
} from './search-options.js';
import { DEFAULT_LANDMARKS } from './oracle/oracle-format.js';
import { Oracle } from './oracle/oracle.js';
import { writeOracle } from './oracle/write-oracle.js';
import { shortestPath } from './shortest-path.js';
import { Walker } from './walker.js';

/** What searches need of the open graph. */
export interface SearchHost {
  /** Lasts as long as the graph is open. */
  readonly task: Task;
  readonly taskOptions: TaskOptions;
  readonly cacheBytes: number;
  readonly idFileOptions: FileOptions;
  withGraph<T>(task: Task, work: (openGraph: () => Promise<Graph>) => Promise<T>): Promise<T>;
}

/** The keys of a query that each search reads, besides its filters. */
const READS = {
  path: ['direction', 'dropPairEdge'],
  near: ['direction', 'hops'],
  distances: ['direction', 'dropPairEdge'],
} as const;

/** The searches of an open graph, through the filters of one query. */
export class Searcher {
  private readonly spell = (id: string): string => spellingOf(this.host.idFileOptions.ids)?.(String(id)) ?? String(id);
  private readonly checked = new Set<keyof typeof READS>();
  private readonly oracles = new Map<Graph, { oracle: Promise<Oracle>; users: number }>();

  constructor(
    private readonly host: SearchHost,
    private readonly query: Query,
  ) {}

  path(from: string, to: string, { direction }: PathOptions = {}): Promise<string[] | undefined> {
    return this.search(new Task(this.host.taskOptions), async (walker) => {
      this.checkQuery('path', walker.task);
      const follow = this.follow(walker, direction, 'out');
      const ends = await requireVertices(
        walker.graph,
        [from, to].map(this.spell),
        (i) => `The path's ${i ? 'end' : 'start'}`,
      );
      const path = await shortestPath(walker, ends[0], ends[1], follow);
      return path && idsOf(walker.graph, path);
    });
  }

  near(id: string, options: NearOptions = {}): Run<SearchStats, { id: string; hop: number }> {
    return this.rows(['id'], ['hop'], async (walker, rows) => {
      this.checkQuery('near', walker.task);
      const hops = checkInteger(options.hops ?? this.query.shape.hops, flagOf('hops'), 0);
      const follow = this.follow(walker, options.direction, 'both');
      const view = (graph: Graph): Graph => knownBefore(graph, soleCutoff(this.query));
      const where =
        options.where === undefined
          ? undefined
          : { ...parsePredicate(options.where, 'vertex', placeNamed(flagOf('where'))), view };
      if (where) checkPredicate(where, walker.graph);
      const [start] = await requireVertices(walker.graph, [this.spell(id)], () => "The search's start");
      await writeNear(walker, start, { hops, follow, where }, rows);
      return {};
    });
  }

  distances(pairs: Pairs, { direction, exact }: DistanceOptions = {}): Run<DistanceStats, Distance> {
    return this.rows(['source', 'target'], ['lower', 'upper'], async (walker, rows) => {
      this.checkQuery('distances', walker.task);
      const follow = this.follow(walker, direction, 'out');
      const reading = this.host.idFileOptions;
      if (exact) return writeDistances(walker, pairs, { follow, reading }, rows);
      if (this.query.vertices || this.query.edges || this.query.dropPairEdge) {
        throw new InputError(
          `The distance oracle describes the whole graph. Pass ${flagOf('exact')} to apply a query's filters.`,
        );
      }
      if (walker.graph.directed && follow === BOTH) {
        throw new InputError(
          `The distance oracle of a directed graph follows its arcs. Pass ${flagOf('exact')} to go both ways.`,
        );
      }
      return this.withOracle(walker.graph, async (oracle) => {
        // A missing or stale oracle is reported first, but one is not built from files for pairs that turn out bad.
        if (walker.graph.ref.kind !== 'file') await oracle();
        return writeDistances(walker, pairs, { follow, oracle, reading }, rows);
      });
    });
  }

  /** Call once no search is running. */
  close(): Promise<void> {
    return this.dropOracles();
  }

  /** Warns once for each kind of search. */
  private checkQuery(search: keyof typeof READS, task: Task): void {
    if (this.checked.has(search)) return;
    checkUnreadKeys(this.query, search, READS[search], (text) => task.warn(text));
    this.checked.add(search);
  }

  private follow({ graph }: Walker, direction: Direction | undefined, otherwise: Direction): number {
    const { stated, shape } = this.query;
    const chosen = direction ?? (stated.direction ? shape.direction : otherwise);
    const follow = FOLLOW[checkChoice(chosen, flagOf('direction'), ['out', 'in', 'both'])];
    return graph.directed ? follow : OUT;
  }

  private search<T>(task: Task, work: (walker: Walker) => Promise<T>): Promise<T> {
    return this.host.withGraph(task, async (openGraph) => {
      const graph = await openGraph();
      return work(new Walker(graph, task, await onGraph(this.query, graph, task)));
    });
  }

  private rows<Counts, R>(
    lead: string[],
    columns: string[],
    write: (walker: Walker, rows: RowWriter) => Promise<Counts>,
  ): Run<SearchStats & Counts, R> {
    return lazyRun(this.host.taskOptions, (task) =>
      this.search(task, async (walker) => {
        const before = walker.graph.blocksRead;
        const rows = new RowWriter(new ScratchFile(task, 'rows'), lead);
        try {
          const counts = await task.phase('search', () => write(walker, rows));
          const results = await Results.open([rows.finish()], [...lead, ...columns], task);
          results.declare(Object.fromEntries(columns.map((name) => [name, 'integer'])));
          const blocksRead = walker.graph.blocksRead - before;
          return { results, stats: { rows: results.rowCount, ...counts, blocksRead, seconds: task.seconds } };
        } finally {
          rows.discard();
        }
      }),
    );
  }

  /** Gives `work` a way to open the oracle of one version. It is kept until another version needs its own. */
  private async withOracle<T>(graph: Graph, work: (open: () => Promise<Oracle>) => Promise<T>): Promise<T> {
    let used: { oracle: Promise<Oracle>; users: number } | undefined;
    const open = (): Promise<Oracle> => {
      if (used) return used.oracle;
      used = this.oracles.get(graph) ?? { oracle: this.loadOracle(graph), users: 0 };
      used.users++;
      this.oracles.set(graph, used);
      // A failure is not kept: the oracle may have been built by the next call.
      used.oracle.catch(() => this.oracles.delete(graph));
      return used.oracle;
    };
    try {
      return await work(open);
    } finally {
      if (used) used.users--;
      await this.dropOracles(graph);
    }
  }

  private async dropOracles(kept?: Graph): Promise<void> {
    for (const [graph, { oracle, users }] of this.oracles) {
      if (graph !== kept && users === 0 && this.oracles.delete(graph)) await (await oracle).close();
    }
  }

  private async loadOracle(graph: Graph): Promise<Oracle> {
    const { task, cacheBytes } = this.host;
    if (graph.ref.kind !== 'file') return Oracle.open(graph, cacheBytes / 2);
    const file = PageFile.create(task.scratchPath('oracle'));
    try {
      await writeOracle(graph, DEFAULT_LANDMARKS, file, task);
      task.reclaim();
      return new Oracle(file, graph.directed, cacheBytes / 2);
    } catch (error) {
      file.closeSync();
      throw error;
    } finally {
      graph.resetCache(cacheBytes);
    }
  }
}
