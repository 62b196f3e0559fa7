import { createHash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { atExit } from '../cleanup.js';
import { columnKeys } from '../columns/paged-column.js';
import { explainWriteError } from '../errors.js';
import { edgeTableKeys } from '../graph/edge-table.js';
import { readFileGraph } from '../graph/file-graph.js';
import type { Graph } from '../graph/graph.js';
import { type GraphMeta, KEYS } from '../graph/meta.js';
import type { PagedGraph } from '../graph/paged-graph.js';
import { writeAdjacency } from '../graph/write-adjacency.js';
import { layOut } from '../layout/lay-out.js';
import { encodeJson, streamPages } from '../pages/pages.js';
import type { Task } from '../task.js';
import { nextGeneration, removeTree } from './generations.js';
import { type Manifest, type Settings, syncDirectory, writeManifest } from './manifest.js';
import { RocksPageWriter } from './rocks-pages.js';
import { generationPath } from './store-paths.js';

/**
 * Lays out any graph afresh as a new generation, which no reader sees until `StoreLock.switchTo` is given the result.
 * Call it while this process or its parent holds the store's lock.
 */
export async function buildGeneration(store: string, graph: Graph, settings: Settings, task: Task): Promise<Manifest> {
  const scratch = await readFileGraph([], { base: graph }, task);
  return buildFromScratch(store, scratch, settings, task).finally(() => scratch.close());
}

/** Does the same for a graph that `readFileGraph` made. */
export async function buildFromScratch(
  store: string,
  scratch: PagedGraph,
  settings: Settings,
  task: Task,
): Promise<Manifest> {
  const { blockSize } = settings;
  const layout = await layOut(scratch, settings.layout, blockSize, task);
  const generation = nextGeneration(store);
  const directory = generationPath(store, generation);
  const fingerprint = createHash('sha256')
    .update(scratch.fingerprint)
    .update(`${blockSize}`)
    .update(layout ?? '')
    .digest('hex');
  const manifest: Manifest = { ...settings, generation, fingerprint };
  const withdraw = atExit(() => removeTree(directory));
  try {
    mkdirSync(directory, { recursive: true });
    const pages = await RocksPageWriter.create(directory);
    try {
      await task.phase('write', async () => {
        const tables = scratch.meta;
        const adjacency = await writeAdjacency(
          scratch.pages,
          tables,
          pages,
          { blockSize, compact: true, layout },
          task,
        );
        const keys = [
          ...edgeTableKeys(tables.rowCount),
          ...[tables.ids, ...tables.vertexColumns, ...tables.edgeColumns].flatMap(columnKeys),
        ];
        for await (const [bytes, i] of streamPages(scratch.pages, keys)) {
          pages.put(keys[i], bytes);
          await pages.drain();
        }
        const meta: GraphMeta = { ...tables, ...adjacency, fingerprint };
        pages.put(KEYS.meta, encodeJson(meta));
        await pages.finish();
      });
    } finally {
      await pages.close();
    }
    writeManifest(directory, manifest);
    syncDirectory(dirname(directory));
  } catch (error) {
    removeTree(directory);
    throw explainWriteError(error, store);
  } finally {
    withdraw();
  }
  return manifest;
}
