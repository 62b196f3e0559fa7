import { flagOf } from '../../base/option-names.js';
import type { AttributeSet } from '../attributes/attribute-set.js';
import { Digits, type Literal, LiteralError, parseLiteral } from '../attributes/parse-literal.js';
import { TYPE_ATTRIBUTE } from '../../graph/ontology.js';
import { endsNamed } from './end-names.js';
import { flattenExported } from './exported-records.js';
import { findEndTypes, findId, parseField } from './fields.js';
import type { FileContents } from './format.js';
import type { GraphBuilder } from './graph-builder.js';

export type Entries = Map<string, Literal>;

/** Parses a JSON object or a Python dictionary, or rejects the row. */
export function parseRecord(text: string, graph: GraphBuilder): Entries | undefined {
  try {
    const value = parseLiteral(text);
    if (value instanceof Map) return value;
    graph.reject('expected an object in braces');
  } catch (error) {
    if (!(error instanceof LiteralError)) throw error;
    graph.reject(error.message);
  }
  return undefined;
}

/** Adds a record's entries as attributes. An object inside it gives names such as `address.city`. */
export function addEntries(entries: Entries, index: number, attributes: Pick<AttributeSet, 'get'>, prefix = ''): void {
  for (const [key, value] of entries) {
    if (value instanceof Map) addEntries(value, index, attributes, `${prefix}${key}.`);
    else attributes.get(prefix + key)?.addLiteral(index, value);
  }
}

/** An attribute cannot take the name of the id itself. */
export function addVertexEntries(entries: Entries, position: number, graph: GraphBuilder): void {
  if (entries.has('id')) entries.set('id_2', entries.get('id') ?? null).delete('id');
  addEntries(entries, position, graph.vertexAttributes);
}

/** Moves the value at a path such as `user.id` to a key of that name. */
function liftPath(entries: Entries, path: string): void {
  const keys = path.split('.');
  const last = keys.pop() ?? '';
  const owner = keys.reduce<Literal | undefined>(
    (inner, key) => (inner instanceof Map ? inner.get(key) : undefined),
    entries,
  );
  if (entries.has(path) || !(owner instanceof Map) || !owner.has(last)) return;
  entries.set(path, owner.get(last) ?? null);
  owner.delete(last);
}

/** Feeds records to a graph. One with a source and a target is an edge, and one with only an id is a vertex. */
export class RecordReader {
  /** Whether edges are arcs, where the file says. */
  arcs?: boolean;
  private keys: string[] = [];
  private shape: { ends?: string[]; endTypes?: string[]; id?: string } = {};

  /** The user's choices that reach into inner objects, as `user.id` does. */
  private readonly paths: string[];

  constructor(
    private readonly file: string,
    private readonly graph: GraphBuilder,
  ) {
    const { source, target, vertexId } = graph.options;
    this.paths = [source, target, vertexId].map(String).filter((choice) => choice.includes('.'));
  }

  add(record: Entries, holds: FileContents): void {
    const { graph } = this;
    if (graph.rows) return addEntries(record, graph.rows.add(1), graph.rows);
    const entries = flattenExported(record);
    for (const path of this.paths) liftPath(entries, path);
    if (entries.get('op') === 'remove')
      return graph.reject('a file cannot remove anything', 'Send it through "ingest"');
    const { ends, endTypes, id } = this.shapeOf(entries);
    if (ends && holds === 'edges') return this.addEdge(entries, ends, endTypes);
    if (id === undefined) {
      const expected = holds === 'edges' ? 'a source and a target, or an id,' : 'an id';
      const flags = holds === 'edges' ? `${flagOf('source')} and ${flagOf('target')}` : flagOf('vertexId');
      return graph.reject(
        `expected ${expected} among the keys (${this.keys.slice(0, 8).join(', ')})`,
        `Name them with ${flags}`,
      );
    }
    const name = this.take(entries, id);
    if (name === undefined) return;
    const type = entries.get(TYPE_ATTRIBUTE);
    const position =
      typeof type === 'string' && graph.pass.typedIds ? graph.typedVertex(type, name) : graph.vertex(name);
    addVertexEntries(entries, position, graph);
  }

  /**
   * The keys that hold the ids of a record with these keys and no nested value: two for an edge, one for a vertex. Its
   * other keys are attributes. Undefined if the record's values can change what it means, so that it needs `add`.
   */
  plainIds(keys: readonly string[], holds: FileContents): { key: string; type?: string }[] | undefined {
    const { pass, options, rows } = this.graph;
    if (rows) return [];
    if (keys.includes('op') || this.arcs !== undefined || this.paths.length > 0) return undefined;
    const { ends, endTypes, id } = this.shapeFor(keys);
    if (ends && holds === 'edges') {
      return pass.typedIds && endTypes
        ? undefined
        : ends.map((key) => ({ key, type: options.bipartite ? key : undefined }));
    }
    const renames = id !== 'id' && keys.includes('id');
    return id === undefined || renames || (pass.typedIds && keys.includes(TYPE_ATTRIBUTE)) ? undefined : [{ key: id }];
  }

  private addEdge(entries: Entries, ends: string[], endTypes: string[] | undefined): void {
    const { graph } = this;
    const cells: string[] = [];
    for (const key of [...ends, ...(graph.pass.typedIds ? (endTypes ?? []) : [])]) {
      const cell = this.take(entries, key);
      if (cell === undefined) return;
      cells.push(cell);
    }
    const [source, target] = [0, 1].map((end) =>
      cells.length > 2 ? graph.typedVertex(cells[end + 2], cells[end]) : graph.end(end, cells[end], ends[end]),
    );
    graph.link(source, target, this.arcs, (row) => addEntries(entries, row, graph.edgeAttributes));
  }

  /** Removes an id from a record and returns it, or rejects the row. */
  private take(entries: Entries, key: string): string | undefined {
    const given = entries.get(key);
    // An end may be the vertex itself, with all its attributes.
    const value = given instanceof Map ? given.get('id') : given;
    entries.delete(key);
    if (value instanceof Digits) return value.text;
    if (typeof value === 'string' && value !== '') return value;
    this.graph.reject(`"${key}" must be text or a number, and not empty`);
    return undefined;
  }

  private shapeOf(entries: Entries): RecordReader['shape'] {
    let same = entries.size === this.keys.length;
    let i = 0;
    for (const key of entries.keys()) same &&= key === this.keys[i++];
    if (same) return this.shape;
    this.keys = [...entries.keys()];
    const { ends, endTypes } = (this.shape = this.shapeFor(this.keys));
    if (ends) this.graph.note(`${this.file}: edges go from "${ends[0]}" to "${ends[1]}".`);
    if (endTypes && !this.graph.pass.typedIds && this.graph.options.typedIds === undefined) {
      this.graph.warn(
        `${this.file}: its edges name their ends' types. If two types share ids, pass ${flagOf('typedIds')}.`,
      );
    }
    return this.shape;
  }

  private shapeFor(keys: readonly string[]): RecordReader['shape'] {
    const { source, target, vertexId } = this.graph.options;
    const fields = keys.map((key) => ({ ...parseField(key), space: undefined }));
    const keyFor = (choice: string | number | undefined, column = -1): string | undefined =>
      choice === undefined
        ? keys[column]
        : keys.find((key) => ['', '.id'].some((end) => key.toLowerCase() === String(choice).toLowerCase() + end));
    const named = endsNamed(keys);
    const [from, to] = [keyFor(source, named?.[0]), keyFor(target, named?.[1])];
    const ends = from !== undefined && to !== undefined ? [from, to] : undefined;
    // With an id of its own, an edge that lacks one end would otherwise pass for a vertex.
    const broken = !ends && this.shape.ends?.some((key) => keys.includes(key)) && this.shape.id !== undefined;
    const endTypes = findEndTypes(fields)?.map((column) => keys[column]);
    return { ends, endTypes, id: broken ? undefined : keyFor(vertexId, findId(fields)) };
  }
}
