/* Several programs as one, which looks at each subgraph once and gives their cells side by side. */
import type { Cell, Row } from '../results/cell.js';
import { type Context, type Output, type Program, RESTART_RANDOM } from './define-program.js';
import { onlyRow } from './only-row.js';
import { type Params, resolveParams } from './params.js';
import type { Subgraph } from './subgraph.js';

export interface Part {
  name: string;
  definition: Program;
  params: Params;
  /** The table's name for each column that the program declares. Any other is `NAME.column`. */
  keys: [column: string, key: string][];
}

type Restartable = Context & { [RESTART_RANDOM](): void };

export function combinePrograms(parts: readonly Part[]): Program {
  const runners = parts.map((part) => new PartRunner(part));
  const declared = parts.flatMap(({ keys }) => keys.map(([, key]) => key));
  // Copies of one object share a hidden class, which keeps filling and encoding them quick.
  const blank: Row = Object.fromEntries(declared.map((key) => [key, undefined]));
  const from = (first: number, g: Subgraph, context: Context, row?: Row): Output | Promise<Output> => {
    for (let i = first; i < runners.length; i++) {
      const runner = runners[i];
      const output = runner.run(g, context as Restartable);
      if (output instanceof Promise)
        return output.then((rows) => from(i + 1, g, context, runner.add(rows, row, blank)));
      row = runner.add(output, row, blank);
    }
    return row;
  };
  const secondsPerVertex: Program['secondsPerVertex'] = (query) =>
    parts.reduce((sum, { definition }) => sum + (definition.secondsPerVertex?.(query) ?? 0), 0);
  return { kind: 'subgraph', columns: declared, secondsPerVertex, run: (g, context) => from(0, g, context as Context) };
}

class PartRunner {
  private readonly keys: Map<string, string>;
  private readonly refusal: string;
  private outer?: Context;
  private inner?: Context;

  constructor(private readonly part: Part) {
    this.keys = new Map(part.keys);
    this.refusal = severalRows(part.name);
  }

  run(g: Subgraph, context: Restartable): Output | Promise<Output> {
    if (context !== this.outer) [this.outer, this.inner] = [context, this.contextIn(context)];
    context[RESTART_RANDOM]();
    return this.part.definition.run(g, this.inner as Context<never>);
  }

  /** Adds the part's cells to `row`, or to a copy of `blank` if there is no row yet. */
  add(output: Output, row: Row | undefined, blank: Row): Row | undefined {
    const own = onlyRow(output, this.refusal);
    if (!own) return row;
    row ??= { ...blank };
    for (const column in own) row[this.keys.get(column) ?? this.keyFor(column)] = own[column] as Cell;
    return row;
  }

  private keyFor(column: string): string {
    const key = `${this.part.name}.${column}`;
    this.keys.set(column, key);
    return key;
  }

  /** The subgraph's context, with the part's own parameters and setup. */
  private contextIn(outer: Context): Context {
    const { name, definition, params: given } = this.part;
    const params = Object.freeze(resolveParams(name, definition.params, given));
    let setup: { value: unknown } | undefined;
    return Object.freeze({
      params,
      get setup() {
        return (setup ??= { value: definition.setup?.(params as never) }).value;
      },
      get carried() {
        return outer.carried;
      },
      round: 0,
      random: () => outer.random(),
    });
  }
}

export function severalRows(name: string): string {
  return `${name} gives several rows for a subgraph, so it cannot share a table. Run it alone.`;
}
