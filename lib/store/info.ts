import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { ColumnType } from '../columns/column.js';
import { typesByName } from '../columns/paged-column.js';
import { codeOf } from '../base/errors.js';
import { descriptionOf } from '../graph/description-of.js';
import type { LayoutMethod } from './layout/lay-out.js';
import type { LayoutMetrics } from './layout/measure-layout.js';
import { type LogInfo, describeLog } from './log-hooks.js';
import { type OpenStore, openStore } from './open-store.js';

export interface StoreInfo {
  vertices: number;
  /** Distinct edges, or arcs if directed, loops left out. */
  edges: number;
  directed: boolean;
  /** Rises with every change to the graph. */
  version: number;
  vertexAttributes: Record<string, ColumnType>;
  edgeAttributes: Record<string, ColumnType>;
  /** Edge rows in the blocks, with loops and repeats. This, `loops`, `blocks` and `layout` leave out the log. */
  rows: number;
  loops: number;
  blocks: number;
  blockSize: number;
  layout: { method: LayoutMethod } & LayoutMetrics;
  /** The size of the store's directory. */
  bytes: number;
  format: number;
  /** Present if a graph file described the store: its `vertices` and `edges`, without the keys on reading their rows. */
  description?: ReturnType<typeof descriptionOf>;
  /** Present once the store has been fed from Kafka. */
  log?: LogInfo;
}

/** Describes a store's latest version. It reads no blocks unless the log holds changes. */
export async function info(store: string): Promise<StoreInfo> {
  const opened = await openStore(store);
  try {
    const log = opened.state && describeLog(opened.state, opened.manifest);
    return { ...describeStore(opened), bytes: sizeOf(store), ...(log && { log }) };
  } finally {
    await opened.graph.close();
  }
}

/** All but the size of the store's directory, and its log. */
export function describeStore({ graph, base, manifest, version }: OpenStore): StoreInfo {
  return {
    vertices: graph.vertexCount,
    edges: graph.edgeCount,
    directed: graph.directed,
    version,
    vertexAttributes: typesByName(graph.vertexColumns),
    edgeAttributes: typesByName(graph.edgeColumns),
    rows: base.rowLimit - (base.gaps?.rows.size ?? 0),
    loops: base.meta.loopCount,
    blocks: base.blockStarts.length,
    blockSize: manifest.blockSize,
    layout: { method: manifest.layout, ...manifest.metrics },
    bytes: 0,
    format: manifest.format,
    ...(graph.schema && { description: descriptionOf(graph.schema) }),
  };
}

function sizeOf(path: string): number {
  try {
    const stats = statSync(path);
    return stats.isDirectory()
      ? readdirSync(path).reduce((sum, name) => sum + sizeOf(join(path, name)), 0)
      : stats.size;
  } catch (error) {
    // A writer may remove files meanwhile.
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'EACCES') return 0;
    throw error;
  }
}
