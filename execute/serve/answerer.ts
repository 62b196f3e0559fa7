/* Answers the service's questions on one open graph, one at a time and all on this thread. */
import type { Layer } from '../../extract/query/check-query.js';
import { checkPredicate } from '../../extract/query/evaluate.js';
import { BASE_QUERY, loadQuery } from '../../extract/query/load-query.js';
import { InputError, RunError, codeOf } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { formatCount } from '../../lib/base/sizes.js';
import { openRef } from '../../lib/source/graph-place.js';
import type { Job, RunOptions } from '../job/job.js';
import { lazyRun } from '../job/lazy-run.js';
import { builtInNames } from '../program/built-in.js';
import { type Row, toJson } from '../results/cell.js';
import { type JobHost, compute } from '../run/compute.js';
import { Engine } from '../run/engine.js';
import { loadFilters } from '../search/load-filters.js';
import { Searcher } from '../search/searcher.js';
import { filtersOf, layerOf } from './base-query.js';
import { BodyWriter } from './body-writer.js';
import { describeGraph } from './describe-graph.js';
import { findVertices } from './find-vertices.js';
import { Follower } from './follower.js';
import type { Body, Notice, Question, Setup } from './messages.js';
import { PageAnswers } from './page-answers.js';
import { warmFeatures } from './warm-features.js';

/** The options that need no check for the name of a file. The listener has seen that `given` is a list. */
const NO_FILES = ['root', 'params', 'given'];
/** Its length: this share of the time that the tables took to load, up to a limit. */
const REHEARSAL = { share: 1 / 2, mostMs: 5000 };

export class Answerer {
  private readonly follower: Follower;
  /** Those of the present question. */
  private warnings = new Set<string>();

  private constructor(
    private readonly engine: Engine,
    private readonly searcher: Searcher,
    private readonly setup: Setup,
    private readonly base: Layer | undefined,
    tell: (notice: Notice) => void,
  ) {
    this.follower = new Follower(engine, (fault) => tell({ fault }));
  }

  static async open(setup: Setup, tell: (notice: Notice) => void): Promise<Answerer> {
    const { graph, memory, programs } = setup;
    let answerer: Answerer | undefined;
    const onWarning = (warning: string): void => void (answerer ? answerer.warnings.add(warning) : tell({ warning }));
    const options = { memory, workers: 1, onWarning };
    const engine =
      typeof graph === 'string' ? await Engine.open(graph, options) : Engine.over(await openRef(graph), options);
    try {
      for (const [, path] of programs) await engine.programs.loadAll([path], undefined).catch(unlessAboutParams);
      const base = setup.query && (await layerOf(setup.query));
      for (const filter of [base?.vertices, base?.edges]) if (filter) checkPredicate(filter, engine.graph);
      const searcher = new Searcher(engine, await loadFilters(undefined, 'a search', base && filtersOf(base)));
      const started = performance.now();
      const examples = base && setup.loadsTables ? await warmFeatures(engine, base) : [];
      answerer = new Answerer(engine, searcher, setup, base, tell);
      await answerer.rehearse(examples, Math.min(REHEARSAL.mostMs, REHEARSAL.share * (performance.now() - started)));
      return answerer;
    } catch (error) {
      await engine.close();
      throw error;
    }
  }

  get version(): number | undefined {
    return this.follower.version;
  }

  /** The JSON of the answer, from a version no older than `seen`. */
  answer(question: Question, seen: number): Promise<Body> {
    return this.follower.atVersion(seen, async () => {
      const body = new BodyWriter(this.engine.task);
      this.warnings = new Set();
      try {
        await this.respond(question, body);
        return body.finish();
      } catch (error) {
        body.discard();
        throw error;
      }
    });
  }

  async close(): Promise<void> {
    await this.follower.stop();
    await this.engine.close();
    await this.searcher.close();
  }

  /** Code that has not been run yet is several times slower, and a busy service would not catch up with its first requests. */
  private async rehearse(examples: object[], milliseconds: number): Promise<void> {
    const end = performance.now() + milliseconds;
    for (let i = 0; examples.length > 0 && performance.now() < end; i++) {
      const options = { given: [examples[i % examples.length]] } as RunOptions;
      await this.answer({ kind: 'run', programs: ['features'], options }, 0).catch(() => {});
    }
  }

  /** Which version an answer describes, and how fresh that is. */
  private get stamp(): object {
    return { version: this.version ?? null, ...this.engine.graph.freshness };
  }

  /** An answer up to its first row. */
  private get head(): string {
    return `${JSON.stringify(this.stamp).slice(0, -1)},"rows":[`;
  }

  private async respond(question: Question, body: BodyWriter): Promise<void> {
    const { engine, searcher } = this;
    switch (question.kind) {
      case 'run':
        return this.spell(await this.run(question.programs, question.options, this.base), body);
      case 'joint':
        return body.add(await this.answerJointly(question.lists));
      case 'near':
        return this.spell(searcher.near(question.id, question.options), body);
      case 'path': {
        const path = (await searcher.path(question.from, question.to, question.options)) ?? [];
        return this.spell(
          path.map((id, hop) => ({ id, hop })),
          body,
        );
      }
      case 'find':
        return body.add(JSON.stringify({ ...this.stamp, rows: await findVertices(engine.graph, question.text) }));
      case 'page': {
        const page = new PageAnswers({ engine, base: this.base, programs: this.programs, run: this.run.bind(this) });
        const answer = await page[question.part](question.asked);
        return body.add(
          JSON.stringify({ ...this.stamp, ...answer, ...(this.warnings.size > 0 && { warnings: [...this.warnings] }) }),
        );
      }
      case 'info':
        return body.add(JSON.stringify(await describeGraph(engine, this.programs)));
    }
  }

  /** The names and sources of all that are on offer. */
  private get programs(): Setup['programs'] {
    return [...builtInNames().map((name): [string, string] => [name, name]), ...this.setup.programs];
  }

  private async run(programs: string[], asked: RunOptions, base?: Layer): Promise<AsyncIterable<Row>> {
    const { engine } = this;
    if (Object.keys(asked).some((name) => !NO_FILES.includes(name))) await refuseFiles(asked);
    const options = { ...asked, ...engine.taskOptions, [BASE_QUERY]: base };
    const host: JobHost = {
      withTable: engine.withTable.bind(engine),
      runJob: (job) => engine.runJob(this.bounded(job)),
    };
    return lazyRun(options, (task) => compute(host, programs, options, task));
  }

  private async answerJointly(lists: object[][]): Promise<string> {
    const given = lists.flat();
    const rows: string[] = [];
    for await (const row of await this.run(['features'], { given } as RunOptions, this.base)) rows.push(toJson(row));
    if (rows.length !== given.length || this.warnings.size > 0) throw new RunError('These must be asked one by one.');
    const head = this.head;
    return lists.map(({ length }) => `${head}${rows.splice(0, length).join()}]}`).join('\n');
  }

  /** A job that stays on this thread, and is refused before any work if it asks for a row of too many subgraphs. */
  private bounded(job: Job): Job {
    const { definition } = job.program;
    const { maxRows } = this.setup;
    const isCut =
      (job.options.limit ?? Infinity) <= maxRows || ('finish' in definition && definition.finish !== undefined);
    const select: Job['select'] = async () => {
      const selection = await job.select();
      if (selection.count > maxRows && !isCut)
        throw this.tooMany(`The query selects ${formatCount(selection.count)} subgraphs`);
      return selection;
    };
    return { ...job, select, options: { ...job.options, inProcess: definition.kind === 'subgraph' } };
  }

  private async spell(rows: AsyncIterable<object> | Iterable<object>, body: BodyWriter): Promise<void> {
    body.add(this.head);
    let count = 0;
    for await (const row of rows) {
      if (++count > this.setup.maxRows) throw this.tooMany('There are more rows');
      body.add(count > 1 ? `,${toJson(row)}` : toJson(row));
    }
    body.add(this.warnings.size > 0 ? `],"warnings":${JSON.stringify([...this.warnings])}}` : ']}');
  }

  private tooMany(fact: string): InputError {
    const most = formatCount(this.setup.maxRows, 'row');
    return new InputError(
      `${fact}, and an answer holds at most ${most}. Ask for less, or start the service with a higher ${flagOf('maxRows')}.`,
      { code: 'too-many-rows' },
    );
  }
}

/** A program may need parameters, which come with each request. */
function unlessAboutParams(error: unknown): void {
  if (codeOf(error) === 'bad-program' || codeOf(error) === 'unknown-program') throw error;
}

/** Other faults of the query are left to the run, which knows the program's own defaults. */
async function refuseFiles(options: RunOptions): Promise<void> {
  await loadQuery(options, undefined, { files: false }).catch((error: unknown) => {
    if (codeOf(error) === 'query-names-file') throw error;
  });
}
