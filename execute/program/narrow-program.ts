/* Programs that share a bin share its attributes. This hides from one of them those that only the others asked for. */
import type { Program } from './define-program.js';
import { loadedName, spelledIn } from './not-loaded.js';
import type { EdgeRows, Subgraph } from './subgraph.js';

/** The names of the attributes that a program would be given if it ran alone. */
export interface Visible {
  vertex: readonly string[];
  edge: readonly string[];
}

export function narrowProgram(program: Program, visible: Visible): Program {
  const views = new WeakMap<Subgraph, Subgraph>();
  return {
    ...program,
    run(g, context) {
      if (!views.has(g)) views.set(g, narrowView(g, visible));
      return program.run(views.get(g)!, context);
    },
  };
}

/** One view serves all the subgraphs of a bin, and so does what is made of it here. */
function narrowView(g: Subgraph, visible: Visible): Subgraph {
  const vertex = new Names('vertex', g.vertexAttributes, visible.vertex);
  const edge = new Names('edge', g.edgeAttributes, visible.edge);
  const view: Subgraph = overriding(g, {
    vertexAttributes: vertex.names,
    edgeAttributes: edge.names,
    attr: (v, name) => g.attr(v, vertex.require(name)),
    edgeAttr: (u, v, name) => g.edgeAttr(u, v, edge.require(name)),
    edgeAttrs: (u, v, name) => g.edgeAttrs(u, v, edge.require(name)),
    edgeRows: (options) => narrowRows(g.edgeRows(options), edge),
    toGraphology: () => g.toGraphology.call(view),
  });
  return view;
}

function narrowRows(rows: EdgeRows, edge: Names): EdgeRows {
  return {
    count: rows.count,
    get source() {
      return rows.source;
    },
    get target() {
      return rows.target;
    },
    get time() {
      return rows.time;
    },
    column: (name) => rows.column(edge.require(name)),
    attr: (row, name) => rows.attr(row, edge.require(name)),
  };
}

/** An object with `own`, and with every other method and getter of `g`. */
function overriding(g: Subgraph, own: Partial<Subgraph>): Subgraph {
  for (const [key, { get, value }] of Object.entries(Object.getOwnPropertyDescriptors(Object.getPrototypeOf(g)))) {
    if (key in own) continue;
    Object.defineProperty(own, key, get ? { get: get.bind(g) } : { value: (value as () => unknown).bind(g) });
  }
  return Object.freeze(own) as Subgraph;
}

class Names {
  readonly names: readonly string[];

  constructor(
    private readonly kind: string,
    loaded: readonly string[],
    wanted: readonly string[],
  ) {
    const found = wanted.map((name) => spelledIn(loaded, name));
    this.names = Object.freeze(loaded.filter((name) => found.includes(name)));
  }

  require(name: string): string {
    return loadedName(this.kind, name, this.names);
  }
}
