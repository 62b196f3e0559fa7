import { checkPredicate } from '../../extract/query/evaluate.js';
import { checkArgument, checkOptions } from '../../lib/base/check-arguments.js';
import { InputError } from '../../lib/base/errors.js';
import type { Applier, ApplyOptions } from '../../lib/ingest/applier.js';
import { FILE_OPTIONS, ID_FILE_OPTIONS } from '../../lib/read/builder/file-options.js';
import type { GraphSource } from '../../lib/source/open-source.js';
import type { RunStats } from '../job/job.js';
import type { Run } from '../job/lazy-run.js';
import { loadFilters } from '../search/load-filters.js';
import type { DistanceOptions, NearOptions, Pairs, PathOptions } from '../search/search-options.js';
import { Searcher } from '../search/searcher.js';
import { checkedRun } from './checked-run.js';
import { Engine } from './engine.js';
import type { GraphHandle, GraphRunOptions, OpenGraphOptions } from './handle-types.js';
import type { ProgramList } from '../program/program-list.js';
import type { RowOf } from './row-types.js';

const GRAPH_OPTIONS = [...FILE_OPTIONS, 'directed', 'undirected'].filter(
  (name) => !ID_FILE_OPTIONS.some((own) => own === name),
);

/** Opens the present version of a store, or reads graph files or a graph in memory. Close the handle when done. */
export async function openGraph(source: GraphSource, options: OpenGraphOptions = {}): Promise<GraphHandle> {
  const query = await loadFilters(options.query, 'a search');
  const writer = options.write ? await (await import('./open-writer.js')).openWriter(source, options) : undefined;
  let engine: Engine | undefined;
  try {
    engine = await Engine.open(source, writer ? { ...options, memory: writer.memory, ontology: undefined } : options);
    for (const filter of [query.vertices, query.edges]) if (filter) checkPredicate(filter, engine.graph);
    return new OpenGraph(engine, new Searcher(engine, query), options.query, writer?.applier);
  } catch (error) {
    await Promise.all([engine?.close(), writer?.applier.close()]);
    throw error;
  }
}

/** The public face of an engine. */
class OpenGraph implements GraphHandle {
  readonly #engine: Engine;
  readonly #searcher: Searcher;
  readonly #query: OpenGraphOptions['query'];
  readonly #applier?: Applier;
  #closing?: Promise<void>;

  constructor(engine: Engine, searcher: Searcher, query: OpenGraphOptions['query'], applier?: Applier) {
    [this.#engine, this.#searcher, this.#query, this.#applier] = [engine, searcher, query, applier];
  }

  get directed(): boolean {
    return this.#engine.graph.directed;
  }

  get vertexCount(): number {
    return this.#engine.graph.vertexCount;
  }

  get edgeCount(): number {
    return this.#engine.graph.edgeCount;
  }

  get version(): number | undefined {
    const { ref } = this.#engine.graph;
    return 'version' in ref ? ref.version : undefined;
  }

  get blocksRead(): number {
    return this.#engine.graph.blocksRead;
  }

  run<const P extends ProgramList>(program: P, given?: GraphRunOptions): Run<RunStats, RowOf<P>> {
    const options = checkOptions('run', given);
    const late = GRAPH_OPTIONS.find((name) => name in options);
    if (late)
      throw new InputError(`${late} says how to read the graph, so give it to openGraph.`, { code: 'bad-option' });
    const query = options.query ?? this.#query;
    return checkedRun(
      'run',
      options,
      () => this.#engine.run(program, { ...options, query }) as Run<RunStats, RowOf<P>>,
    );
  }

  async path(from: string, to: string, options?: PathOptions) {
    checkArgument(from, 'id', "The path's start");
    checkArgument(to, 'id', "The path's end");
    return this.#searcher.path(from, to, checkOptions('path', options));
  }

  near(id: string, options?: NearOptions) {
    checkArgument(id, 'id', 'The id');
    return this.#searcher.near(id, checkOptions('near', options));
  }

  distances(pairs: Pairs, options?: DistanceOptions) {
    checkArgument(pairs, 'list', 'The pairs');
    return this.#searcher.distances(pairs, checkOptions('distances', options));
  }

  async apply(changes: readonly object[], options?: ApplyOptions): Promise<{ version: number }> {
    if (!this.#applier) {
      throw new InputError('This graph is open only to be read. Open its store with { write: true }.', {
        code: 'read-only',
      });
    }
    const applied = await this.#applier.apply(changes, checkOptions('apply', options));
    if (!this.#closing && this.version! < applied.version) await this.#engine.refresh();
    return applied;
  }

  refresh(): Promise<void> {
    return this.#engine.refresh();
  }

  close(): Promise<void> {
    return (this.#closing ??= (async () => {
      await Promise.all([this.#engine.close(), this.#applier?.close()]);
      await this.#searcher.close();
    })());
  }
}
