import { checkArgument } from '../../lib/base/check-arguments.js';
import { InputError } from '../../lib/base/errors.js';
import { Task } from '../../lib/base/task.js';
import type { MemoryEdge } from '../../lib/read/memory/memory-graph.js';
import { isProgram } from '../program/load-program.js';
import type { ProgramSource } from '../program/program-list.js';
import type { RowOf } from './row-types.js';
import { withJob } from './run.js';
import type { TestEdges, TestOptions } from './test-options.js';

/**
 * Runs a program on a few edges, on this thread, and gives its rows. It is for unit tests: the program may be the
 * object itself, and what it throws is the `cause` of the error. A name or a path will do as well.
 */
export async function testProgram<const P extends ProgramSource>(
  source: P,
  edges: TestEdges,
  options: TestOptions = {},
): Promise<RowOf<P>[]> {
  const given: ProgramSource = source;
  // A bare `{ run }` will do, as it need not be told from a whole-graph program here.
  const program = typeof given === 'object' && given !== null ? { ...given, kind: given.kind ?? 'subgraph' } : given;
  if (typeof program !== 'string' && !isProgram(program)) {
    throw new InputError('testProgram takes what defineProgram returns, or the name or path of a subgraph program.');
  }
  if (typeof edges !== 'string' && typeof edges?.[Symbol.iterator] !== 'function') {
    throw new InputError("testProgram takes edges as text such as 'a-b b-c', or as a list such as [['a', 'b']].");
  }
  checkArgument(options.vertices ?? {}, 'object', 'The option vertices');
  const directed = options.directed ?? (typeof edges === 'string' && edges.includes('>'));
  const records: MemoryEdge[] = [
    ...(typeof edges === 'string' ? parseEdges(edges, directed) : edges),
    ...Object.entries(options.vertices ?? {}).map(([id, attributes]) => ({ ...attributes, id })),
  ];
  if (records.length === 0) throw new InputError('testProgram needs at least one edge or vertex.');
  const all = { ...options, vertices: undefined, directed, typedIds: false, inProcess: true };
  return Task.run(options, (task) =>
    withJob(program, records, all, task, async (job, engine) => {
      const { name, definition } = job.program;
      if (definition.kind === 'vertex') throw new InputError(`${name} runs on the whole graph. Use run() for it.`);
      return [...(await engine.runJob(job)).results.rows()] as RowOf<P>[];
    }),
  );
}

/** In a directed graph, `a-b` is an arc each way. */
function* parseEdges(text: string, directed: boolean): Generator<MemoryEdge> {
  for (const word of text.replace(/\s*([->])\s*/g, '$1').match(/[^\s,]+/g) ?? []) {
    const parts = word.split(/([->])/);
    if (parts.includes(''))
      throw new InputError(`"${word}" is not an edge. Write a-b or a>b, or pass a list of pairs.`);
    if (parts.length === 1) yield { id: word };
    for (let i = 1; i < parts.length; i += 2) {
      yield { source: parts[i - 1], target: parts[i + 1] };
      if (directed && parts[i] === '-') yield { source: parts[i + 1], target: parts[i - 1] };
    }
  }
}
