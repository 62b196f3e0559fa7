import { withKeptPaths } from '../../extract/paths/kept-paths.js';
import type { Layer } from '../../extract/query/check-query.js';
import { BASE_QUERY } from '../../extract/query/load-query.js';
import { sequence } from '../../lib/base/arrays.js';
import { InputError } from '../../lib/base/errors.js';
import { Task } from '../../lib/base/task.js';
import type { Column } from '../../lib/columns/column.js';
import { ScratchFile } from '../../lib/disk/scratch-file.js';
import type { Graph } from '../../lib/graph/graph.js';
import { TYPE_ATTRIBUTE } from '../../lib/graph/ontology.js';
import type { OverlayGraph } from '../../lib/store/log/overlay-graph.js';
import { checkPacking, makePlan } from '../job/plan.js';
import { toJson } from '../results/cell.js';
import type { Engine } from '../run/engine.js';

const EXAMPLES = 1024;

/**
 * Loads what the features of given rows will read, if that fits in memory, so that no request waits for it.
 * It then returns some rows that could be given.
 */
export async function warmFeatures(engine: Engine, base: Layer): Promise<object[]> {
  if (!base.features || (!base.for && base.start?.kind !== 'events')) return [];
  const options = { given: [], [BASE_QUERY]: base };
  const settings = { ...checkPacking({}), isHere: true, staysOpen: true };
  return Task.run(engine.taskOptions, (task) =>
    engine.withJob('features', options, task, async (job) => {
      const graph = await job.openGraph();
      const { shape } = await makePlan(graph, await job.select(), settings, new ScratchFile(task, 'plan'), task);
      const { query, room = 0 } = shape.paths!;
      let isWhole = false;
      await withKeptPaths(graph, query, room, async (paths) => {
        await paths.loadAll(graph, room);
        ({ isWhole } = paths);
      });
      // The pages that went into the tables are not read again, and those of the ids are read for every row.
      graph.resetCache(engine.cacheBytes);
      if ('history' in graph) await (graph as OverlayGraph).warm(engine.cacheBytes / 3, { lists: false });
      return isWhole && base.for ? storedRows(graph, base.for.name) : [];
    }),
  ).catch((error: unknown) => {
    // A request may override what is wrong, or the store may gain what it lacks. Otherwise the request is told.
    if (!(error instanceof InputError)) throw error;
    return [];
  });
}

/** Some of a table's rows without their ids, as a request would give them. */
async function storedRows(graph: Graph, type: string): Promise<object[]> {
  const { attributes, id } = graph.schema!.vertices[type];
  const positions = sequence(Math.min(EXAMPLES, graph.size)).map((i, _, all) => (i * graph.size) / all.length);
  const columns = new Map<string, Column>();
  for (const source of graph.vertexColumns) columns.set(source.name, await source.gather(positions));
  const fields = Object.entries(attributes).filter(([name]) => !id.includes(name));
  const rows = [...positions.keys()]
    .filter((i) => columns.get(TYPE_ATTRIBUTE)!.get(i) === type)
    .map((i) => Object.fromEntries(fields.map(([name, column]) => [name, columns.get(column)?.get(i)])));
  return JSON.parse(toJson(rows)) as object[];
}
