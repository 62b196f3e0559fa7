/* Feeds a graph in memory to the builder that files go through. */
import { InputError } from '../../base/errors.js';
import { flagOf } from '../../base/option-names.js';
import { isObject } from '../../options/kinds.js';
import type { ReadOptions } from '../builder/file-options.js';
import type { GraphBuilder } from '../builder/graph-builder.js';
import { RecordReader, addEntries, addVertexEntries } from '../builder/records.js';
import type { GraphologyGraph, Items } from './memory-graph.js';
import { UnfitValue, toEntries } from './to-literal.js';

const FOR_FILES = [
  'format',
  'columns',
  'vertexFile',
  'vertexColumns',
  'encoding',
  'delimiter',
  'header',
  'vertexHeader',
] as const;
const EDGE_FORMS = "['a', 'b'], ['a', 'b', { weight: 2 }] or { source: 'a', target: 'b' }";

/** Iterators that have been read, and so would now seem to be an empty graph. */
const spent = new WeakSet<object>();

interface Parts {
  edges: Items<unknown>;
  vertices: Items<unknown>;
  /** Where the graph says so. */
  directed?: boolean;
}

/** The options with which `readTables` reads `source` in place of files. */
export function feedOptions(
  source: unknown,
  options: ReadOptions,
): ReadOptions & { feed(graph: GraphBuilder): Promise<void> } {
  const idle = FOR_FILES.find((name) => options[name] !== undefined);
  if (idle) {
    throw new InputError(`${flagOf(idle)} says how to read files, but the graph is in memory. Leave it out.`, {
      code: 'bad-option',
    });
  }
  const parts = partsOf(source);
  const once = [parts.edges, parts.vertices].some(isIterator);
  if (once && options.ontology !== undefined) {
    throw new InputError('An ontology takes two passes over the graph. Give its edges and vertices as arrays.');
  }
  return {
    ...options,
    directed: options.directed ?? (parts.directed && !options.undirected ? true : undefined),
    // A misspelled attribute would have the graph read again, which an iterator does not allow.
    attributes: once ? undefined : options.attributes,
    async feed(graph) {
      await feedItems(parts.vertices, 'vertices', graph, addVertex);
      await feedItems(parts.edges, 'edges', graph, addEdge);
    },
  };
}

function partsOf(source: unknown): Parts {
  if (isGraphology(source)) return partsOfGraphology(source);
  if (isItems(source)) return { edges: source, vertices: [] };
  const { edges, vertices = [], ...others } = (source ?? {}) as Partial<Parts>;
  const [stray] = Object.keys(others);
  if (isItems(edges) && isItems(vertices) && stray === undefined) return { edges, vertices };
  const fault = isItems(edges) && stray !== undefined ? ` It has no key "${stray}".` : '';
  throw new InputError(
    'A graph is the path of a store or a file, a list of paths, a list of edges, { edges, vertices } or a ' +
      `graphology graph.${fault}`,
    { code: 'bad-graph' },
  );
}

/** An edge of a graph that knows the direction of each. */
class Link {
  constructor(readonly entry: ReturnType<GraphologyGraph['edgeEntries']> extends Iterable<infer E> ? E : never) {}
}

function partsOfGraphology(graph: GraphologyGraph): Parts {
  return {
    directed: graph.type === 'directed' || graph.directedSize > 0,
    vertices: {
      *[Symbol.iterator]() {
        for (const { node, attributes } of graph.nodeEntries()) yield [node, attributes];
      },
    },
    edges: {
      *[Symbol.iterator]() {
        for (const entry of graph.edgeEntries()) yield new Link(entry);
      },
    },
  };
}

/** Feeds the objects that are the rows of a graph file's table. */
export function feedRows(rows: Items<unknown>, name: string, graph: GraphBuilder): Promise<void> {
  return feedItems(rows, name, graph, (item, _, records) =>
    isObject(item) ? records.add(toEntries(item), 'vertices') : graph.reject('it is not an object', 'Mend it'),
  );
}

type Add = (item: unknown, graph: GraphBuilder, records: RecordReader) => void;

async function feedItems(items: Items<unknown>, name: string, graph: GraphBuilder, add: Add): Promise<void> {
  if (spent.has(items)) {
    throw new InputError(`The ${name} come from an iterator that has been read. Pass an array, or use openGraph.`, {
      code: 'bad-graph',
    });
  }
  if (isIterator(items)) spent.add(items);
  let index = 0;
  const source = {
    get name(): string {
      return `${name}[${index}]`;
    },
  };
  graph.startFile({ source, line: 0 });
  const records = new RecordReader(name, graph);
  const take = (item: unknown): boolean => {
    try {
      add(item, graph, records);
    } catch (error) {
      if (!(error instanceof UnfitValue)) throw error;
      graph.reject(`it ${error.message}`, 'Mend it');
    }
    return ++index % 4096 === 0;
  };
  if (Symbol.iterator in items) {
    for (const item of items) if (take(item)) await graph.task.pause();
  } else {
    for await (const item of items) if (take(item)) await graph.task.pause();
  }
}

function addEdge(item: unknown, graph: GraphBuilder, records: RecordReader): void {
  if (item instanceof Link) {
    const { source, target, attributes, undirected } = item.entry;
    return link([source, target, attributes], !undirected, graph);
  }
  if (isObject(item)) return records.add(toEntries(item), 'edges');
  if (Array.isArray(item) && item.length <= 3 && isId(item[0]) && isId(item[1]) && isAttributes(item[2]))
    return link(item, undefined, graph);
  graph.reject('it is not an edge', `Write ${EDGE_FORMS}`);
}

function link([source, target, attributes]: unknown[], arc: boolean | undefined, graph: GraphBuilder): void {
  const entries = attributes ? toEntries(attributes) : undefined;
  const describe = entries && ((row: number) => addEntries(entries, row, graph.edgeAttributes));
  graph.link(graph.end(0, String(source)), graph.end(1, String(target)), arc, describe);
}

function addVertex(item: unknown, graph: GraphBuilder, records: RecordReader): void {
  if (isObject(item)) return records.add(toEntries(item), 'vertices');
  const [id, attributes, ...rest] = Array.isArray(item) ? (item as unknown[]) : [item];
  if (!isId(id) || !isAttributes(attributes) || rest.length > 0)
    return graph.reject('it is not a vertex', "Write 'a', ['a', { age: 30 }] or { id: 'a', age: 30 }");
  addVertexEntries(toEntries(attributes ?? {}), graph.vertex(String(id)), graph);
}

function isId(value: unknown): boolean {
  return typeof value === 'string' ? value !== '' : typeof value === 'bigint' || Number.isFinite(value);
}

function isAttributes(value: unknown): boolean {
  return value === undefined || value === null || isObject(value);
}

function isItems(value: unknown): value is Items<unknown> {
  return typeof value === 'object' && value !== null && (Symbol.iterator in value || Symbol.asyncIterator in value);
}

/** A generator or a stream, which can be read once. */
function isIterator(items: Items<unknown>): boolean {
  return 'next' in items || 'read' in items || 'getReader' in items;
}

function isGraphology(value: unknown): value is GraphologyGraph {
  const { nodeEntries, edgeEntries } = (value ?? {}) as Partial<GraphologyGraph>;
  return typeof nodeEntries === 'function' && typeof edgeEntries === 'function';
}
