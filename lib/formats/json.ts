/** One JSON document: a list of edges, or the node-link form of NetworkX and D3. It is held whole, so it has a limit. */
import { Digits, type Literal, LiteralError, parseLiteral } from '../attributes/parse-literal.js';
import { InputError } from '../errors.js';
import { formatSize } from '../sizes.js';
import type { Holding, Input } from './format.js';
import type { GraphBuilder } from './graph-builder.js';
import { RecordReader } from './records.js';
import { MAX_LINE_BYTES } from './text-file.js';

/** What a byte of JSON takes once it is parsed. */
const EXPANSION = 16;

export async function read(input: Input, graph: GraphBuilder): Promise<void> {
  const { name } = input.file.source;
  const document = await parseDocument(input);
  const records = new RecordReader(name, graph);
  const addAll = (items: Literal[], holds: Holding, key: string): void => {
    const cursor = { source: { name }, line: 0 };
    graph.startFile(cursor);
    items.forEach((item, i) => {
      cursor.source.name = `${name}: ${key}[${i}]`;
      if (Array.isArray(item) && (item.length === 2 || item.length === 3)) {
        item = new Map(item.map((value, k) => [['source', 'target', 'weight'][k], value]));
      }
      if (!(item instanceof Map)) return graph.reject('expected an object in braces', 'Mend it');
      // D3's nodes may have no id, and its links then count them from 0.
      if (key === 'nodes' && !item.has('id') && graph.options.vertexId === undefined) {
        item.set('id', (!numbered && (item.get('key') ?? item.get('name'))) || new Digits(String(i)));
      }
      records.add(item, holds);
    });
  };
  const top = document instanceof Map ? document : new Map<string, Literal>();
  const edgeKey = top.has('links') ? 'links' : 'edges';
  const [nodes, edges] = [top.get('nodes') ?? [], top.get(edgeKey)];
  const numbered = Array.isArray(edges) && edges[0] instanceof Map && edges[0].get('source') instanceof Digits;
  if (Array.isArray(document)) return addAll(document, input.holds, '');
  if (!Array.isArray(nodes) || !Array.isArray(edges)) {
    throw new InputError(
      `${name}: expected a list of edges, or an object with "nodes" and "edges" or "links". Convert it.`,
    );
  }
  const directed = top.get('directed');
  if (typeof directed === 'boolean') records.arcs = directed;
  graph.sawArcs ||= directed === true;
  addAll(nodes, 'vertices', 'nodes');
  addAll(edges, 'edges', edgeKey);
}

async function parseDocument({ file, task }: Input): Promise<Literal> {
  let text = '';
  await file.eachLine((line) => {
    text += `${line}\n`;
    if (text.length > MAX_LINE_BYTES) {
      throw file.error(`a JSON document is limited to ${formatSize(MAX_LINE_BYTES)}. Write it as JSON Lines.`);
    }
  });
  task.require(EXPANSION * text.length, `${file.source.name}, which JSON Lines would stream`);
  try {
    return parseLiteral(text);
  } catch (error) {
    if (!(error instanceof LiteralError)) throw error;
    throw file.error(`${error.message}. Mend the JSON.`, text.slice(0, error.offset).trimEnd().split('\n').length);
  }
}
