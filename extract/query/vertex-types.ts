import { InputError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { suggest } from '../../lib/base/suggest.js';
import type { Graph } from '../../lib/graph/graph.js';
import { TYPE_ATTRIBUTE } from '../../lib/graph/ontology.js';
import type { QueryUser } from './loaded-query.js';

export interface VertexTypes {
  /** In the order in which they first appear. Having no type is one too. */
  names: (string | undefined)[];
  /** By position: the place of the vertex's type among the names. */
  byPosition: Uint32Array;
}

/** The values of the vertex attribute `type`. Without one that holds text, all vertices have the same type. */
export async function readVertexTypes(graph: Graph): Promise<VertexTypes> {
  const source = graph.vertexColumns.find(({ name, type }) => name === TYPE_ATTRIBUTE && type === 'text');
  const byPosition = new Uint32Array(graph.size);
  const places = new Map<string | undefined, number>();
  for await (const { first, column } of source?.pages() ?? []) {
    for (let i = 0; i < column.length; i++) {
      const name = column.get(i) as string | undefined;
      if (!places.has(name)) places.set(name, places.size);
      byPosition[first + i] = places.get(name)!;
    }
  }
  return { names: places.size > 0 ? [...places.keys()] : [undefined], byPosition };
}

/** A misspelled type would give no rows, and no reason. This reads only until it has met each. */
export async function checkVertexTypes(program: QueryUser | undefined, graph: Graph): Promise<void> {
  const wanted = program?.requires?.vertexTypes ?? [];
  const met = new Set(Object.keys(graph.schema?.vertices ?? {}));
  const lacking = (): string | undefined => wanted.find((type) => !met.has(type));
  if (lacking() === undefined) return;
  const source = graph.vertexColumns.find(({ name }) => name.toLowerCase() === TYPE_ATTRIBUTE);
  for await (const { column } of source?.pages() ?? []) {
    for (let i = 0; i < column.length; i++) met.add(String(column.get(i) ?? ''));
    if (lacking() === undefined) return;
  }
  const remedy = source
    ? suggest(lacking()!, [...met].filter(Boolean))
    : `The vertices have no types. Give them some with a graph file, or with ${flagOf('bipartite')}.`;
  throw new InputError(`${program!.name}: no vertex has the type "${lacking()}". ${remedy}`, { code: 'bad-param' });
}
