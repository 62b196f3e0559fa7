/* Answers the service's page. All but the features are of the subgraph that is drawn, which takes nothing from `--query`. */
import type { Layer } from '../../extract/query/check-query.js';
import { columnNamed } from '../../extract/query/find-column.js';
import { InputError } from '../../lib/base/errors.js';
import { formatCount } from '../../lib/base/sizes.js';
import { Task } from '../../lib/base/task.js';
import { TIME_ATTRIBUTE } from '../../lib/graph/schema.js';
import type { Answers, Asked, Measures } from '../html/browser/answers.js';
import { describeParams, isNumeric } from '../html/display.js';
import { spellResult, spellValue } from '../html/spell.js';
import type { RunOptions } from '../job/job.js';
import { cellOf } from '../output/cell-text.js';
import type { Row } from '../results/cell.js';
import type { Engine } from '../run/engine.js';
import { NEEDS_WHOLE_RUN, describeThinning, factsOf } from '../show/captions.js';
import { inspect, readSubgraph } from '../show/inspect.js';
import type { ShowOptions } from '../show/show-options.js';
import { describeGraph } from './describe-graph.js';
import { featuresQuestion, featuresSubject } from './features-question.js';
import { rankVertices } from './find-vertices.js';
import { listNeighbors } from './list-neighbors.js';
import { readParameters, readPrograms } from './read-request.js';

const OVERVIEW = { name: 'overview', value: 'lcc,triangles,weak-ties,diversity' };
const MOST_DRAWN = 400;
const ROWS_SHOWN = 50;

interface Host {
  engine: Engine;
  base?: Layer;
  /** The names and sources of the programs on offer. */
  programs: [name: string, source: string][];
  run(programs: string[], options: RunOptions, base?: Layer): Promise<AsyncIterable<Row>>;
}

type Answering = { [Part in keyof Answers]: (asked: Asked) => Promise<Omit<Answers[Part], 'version'>> };

export class PageAnswers implements Answering {
  constructor(private readonly host: Host) {}

  async about(): Promise<Answers['about']> {
    const { engine, base } = this.host;
    const { vertexCount, edgeCount, directed, schema } = engine.graph;
    const programs = (await describeGraph(engine, this.host.programs)).programs
      .filter(({ name, forRoots }) => forRoots && name !== 'features')
      .map(({ name }) => ({ name, value: name }));
    // Rows and what they link to seldom make triangles, which is all that the overview is about.
    const first = schema ? programs.filter(({ name }) => name === 'size') : [];
    return {
      facts: [
        formatCount(vertexCount, 'vertex', 'vertices'),
        formatCount(edgeCount, schema ? 'link' : directed ? 'arc' : 'edge'),
        ...(schema ? [`types: ${Object.keys(schema.vertices).join(', ')}`] : []),
      ],
      programs: [...new Set([...first, OVERVIEW, ...programs])],
      timeType: this.time?.type,
      features: featuresSubject(base),
    };
  }

  find({ text = '' }: Asked): Promise<Answers['find']> {
    return rankVertices(this.host.engine.graph, text);
  }

  async drawing(asked: Asked): Promise<Omit<Answers['drawing'], 'version'>> {
    const drawn = await this.inspect(asked, { maxVertices: MOST_DRAWN });
    return { picture: drawn.picture, facts: factsOf(drawn), thinning: describeThinning(drawn) };
  }

  neighbors(asked: Asked): Promise<Answers['neighbors']> {
    const { engine } = this.host;
    const { root = '', sort = '', offset = '' } = asked;
    const options = { ...this.shapeOf(asked), hops: 1 };
    return Task.run(engine.taskOptions, (task) =>
      readSubgraph(engine, root, options, task, (g, reading) =>
        listNeighbors(g, reading, sort, /^\d+$/.test(offset) ? Number(offset) : 0),
      ),
    );
  }

  async measures(asked: Asked): Promise<Measures> {
    const { engine, programs, run } = this.host;
    const sources = readPrograms(asked.program ?? '', new Map(programs));
    const loaded = await engine.programs.loadAll(sources, undefined);
    const definitions = loaded.map(({ definition }) => definition);
    const shape = this.shapeOf(asked);
    const drawn = shape.hops ?? 1;
    const [{ requires = {}, query }] = definitions;
    const hops = requires.hops ?? Math.max(requires.leastHops ?? 0, query?.hops ?? 0, drawn);
    const rule = requires.hops === undefined ? 'takes at least' : 'is defined at';
    const notes = hops === drawn ? [] : [`This ${rule} ${formatCount(hops, 'hop')}, whatever is drawn.`];
    const params = loaded.flatMap((each) => describeParams(each.params));
    if (params.length > 0) notes.push(`With ${params.join(', ')}.`);
    if (!definitions.some((definition) => 'finish' in definition && definition.finish))
      return tableOf(await run(sources, { ...shape, hops, root: asked.root ?? '' }), ['id'], notes);
    const { rows } = (await this.inspect(asked, { hops, program: sources[0], maxVertices: 2 })).answer!;
    return tableOf(rows, ['id'], [NEEDS_WHOLE_RUN, ...notes]);
  }

  async features(asked: Asked): Promise<Measures> {
    const { engine, base, run } = this.host;
    const { options, notes, timeColumn = 'id' } = featuresQuestion(base, engine.graph, asked);
    const rows: Row[] = [];
    if (options) for await (const row of await run(['features'], options, base)) rows.push(row);
    const asOf = timeColumn === 'id' || rows.length === 0 ? undefined : spellValue(cellOf(rows[0], timeColumn));
    return { ...(await tableOf(rows, ['id', 'source', 'target', timeColumn], notes)), asOf };
  }

  /** The column that a cutoff applies to: the served query's, else `time`, else the only one of dates. */
  private get time(): { name: string; type: 'date' | 'number' } | undefined {
    const { edgeColumns, schema } = this.host.engine.graph;
    if (schema) return schema.timeType && { name: TIME_ATTRIBUTE, type: schema.timeType };
    const dates = edgeColumns.filter(({ type }) => type === 'date');
    const named = columnNamed(edgeColumns, this.host.base?.time?.name ?? TIME_ATTRIBUTE);
    const { name = '', type } = named ?? (dates.length === 1 ? dates[0] : {});
    return type === 'date' || type === 'number' ? { name, type } : undefined;
  }

  private shapeOf({ hops, before, lookback }: Asked): Pick<RunOptions, 'hops' | 'before' | 'lookback' | 'time'> {
    const { time } = this;
    const refuse = (text: string): Error => new InputError(text, { code: 'bad-request' });
    if (lookback && !before) throw refuse('A lookback counts back from a cutoff. Give a cutoff too.');
    // Other text would be taken for the name of an attribute.
    if (before && !/^[-+.]?\d/.test(before))
      throw refuse(`The cutoff must be ${time?.type === 'number' ? 'a number' : 'a date, such as 2024-01-31'}.`);
    const given = Object.entries({ hops, before, lookback }).filter((entry): entry is [string, string] => !!entry[1]);
    return { ...readParameters(given, ['hops', 'before', 'lookback']), ...(time && { time: time.name }) };
  }

  private inspect(asked: Asked, options: ShowOptions): ReturnType<typeof inspect> {
    const { engine } = this.host;
    return Task.run(engine.taskOptions, (task) =>
      inspect(engine, asked.root ?? '', { ...this.shapeOf(asked), ...options }, task),
    );
  }
}

async function tableOf(rows: AsyncIterable<Row> | Row[], hidden: string[], notes: string[]): Promise<Measures> {
  const first: Row[] = [];
  let count = 0;
  for await (const row of rows) if (count++ < ROWS_SHOWN) first.push(row);
  const columns = [...new Set(first.flatMap((row) => Object.keys(row)))].filter((name) => !hidden.includes(name));
  return {
    columns,
    isNumber: columns.map((name) => first.some((row) => isNumeric(cellOf(row, name)))),
    rows: first.map((row) => columns.map((name) => spellResult(cellOf(row, name)))),
    notes: count > ROWS_SHOWN ? [...notes, `Only the first ${ROWS_SHOWN} rows are listed.`] : notes,
  };
}
