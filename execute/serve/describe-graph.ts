import { typesByName } from '../../lib/columns/paged-column.js';
import type { Engine } from '../run/engine.js';

/** What `vicinity info` says of a store, or as much of that as any other graph has, and the programs on offer. */
export async function describeGraph(engine: Engine, sources: [name: string, source: string][]) {
  const { graph } = engine;
  const { ref } = graph;
  const facts =
    ref.kind === 'store'
      ? await (await import('../../lib/store/info.js')).info(ref.path)
      : {
          vertices: graph.vertexCount,
          edges: graph.edgeCount,
          directed: graph.directed,
          version: 'version' in ref ? ref.version : null,
          vertexAttributes: typesByName(graph.vertexColumns),
          edgeAttributes: typesByName(graph.edgeColumns),
        };
  const programs = [];
  for (const [name, source] of sources) {
    // A program that cannot do without parameters is listed by its name alone.
    const [loaded] = await engine.programs.loadAll([source], undefined).catch(() => []);
    const { kind, description, requires = {} } = loaded?.definition ?? {};
    const takesRoots = [requires.kind ?? 'roots'].flat().includes('roots') && (!requires.directed || graph.directed);
    programs.push({ name, description, params: loaded?.params, forRoots: kind === 'subgraph' && takesRoots });
  }
  return { ...facts, programs };
}
