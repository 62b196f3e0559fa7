import { PageFile } from '../disk/page-file.js';
import type { Graph, GraphRef } from '../graph/graph.js';
import { PagedGraph } from '../graph/paged-graph.js';

/** What another thread needs to open a graph: its bytes if they are in shared memory, or else where it is. */
export type GraphPlace = Uint8Array | GraphRef;

export function placeOf(graph: Graph): GraphPlace {
  return (graph instanceof PagedGraph && graph.sharedBytes) || { ...graph.ref };
}

export function openPlace(place: GraphPlace): Promise<Graph> {
  return place instanceof Uint8Array
    ? PagedGraph.open({ kind: 'file', path: '' }, PageFile.open(place))
    : openRef(place);
}

/** Opens the very version that another process has open. */
export async function openRef(ref: GraphRef): Promise<Graph> {
  if (ref.kind === 'file') return PagedGraph.open(ref, PageFile.open(ref.path));
  if (ref.kind === 'published') return (await import('../published/open-published.js')).openPublishedRef(ref);
  const { openStoreRef } = await import('../store/open-store.js');
  return openStoreRef(ref);
}
