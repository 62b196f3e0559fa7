import type { Shape } from '../../extract/query/query.js';
import { Random } from '../../lib/base/random.js';
import type { Value } from '../../lib/columns/column.js';
import { hashBytes } from '../../lib/columns/id-table.js';
import { type Context, type Output, type Program, RESTART_RANDOM } from '../program/define-program.js';
import type { Params } from '../program/params.js';
import type { Row } from '../results/cell.js';
import type { ChunkEncoder } from '../results/chunk-encoder.js';
import { BinAttributes } from './bin-attributes.js';
import { BinColumn } from './bin-column.js';
import type { Bin } from './bin.js';
import { BothEnds } from './both-ends.js';
import { AHEAD, Members } from './members.js';
import type { SubgraphPaths } from './subgraph-paths.js';
import { SHOW, SHOW_END, SubgraphView } from './subgraph-view.js';
import { Workspace } from './workspace.js';

/** The columns that name a row's subgraph. */
function keyColumns({ kind }: Pick<Shape, 'kind'>): string[] {
  return kind === 'pairs' ? ['source', 'target'] : ['id'];
}

/** The columns that every row starts with. Only a selection's shape knows the carried ones. */
export function leadColumns(shape: Pick<Shape, 'kind' | 'carried'>): string[] {
  return [...keyColumns(shape), ...(shape.carried ?? []).map(({ name }) => name)];
}

/** The id of one of a bin's subgraphs, for messages and seeds. */
export function subgraphId(
  bin: Bin,
  subgraph: number,
  words: Uint32Array,
  attributes = new BinAttributes(bin, words),
): string {
  if (bin.groupNames) return bin.groupNames[subgraph];
  const width = keyColumns(bin.shape).length;
  const first = (bin.roots >>> 2) + width * subgraph;
  return Array.from(words.subarray(first, first + width), (root) => attributes.id(root)).join(', ');
}

/** Runs a program on one thread, over subgraphs of one bin at a time. */
export class SubgraphRunner {
  private readonly context: Context;
  private members!: Members;
  private attributes!: BinAttributes;
  private view!: SubgraphView;
  private carried: BinColumn[] = [];
  private ends?: BothEnds;
  private paths?: SubgraphPaths;
  private subgraph = 0;
  private random?: Random;
  private values?: Context['carried'];

  constructor(
    private readonly program: Pick<Program, 'run' | 'setup'>,
    params: Params,
    private readonly workspace = new Workspace(),
  ) {
    const frozen = Object.freeze({ ...params });
    let setup: { value: unknown } | undefined;
    const carried = (): Context['carried'] => (this.values ??= this.readCarried());
    const round = (): number => this.members.bin.shape.round ?? 0;
    this.context = Object.freeze({
      params: frozen,
      get setup() {
        return (setup ??= { value: program.setup?.(frozen as never) }).value;
      },
      get carried() {
        return carried();
      },
      get round() {
        return round();
      },
      random: () => (this.random ??= this.seedRandom()).next(),
      [RESTART_RANDOM]: () => void (this.random = undefined),
    });
  }

  async attach(bin: Bin, thread: number): Promise<void> {
    const { words } = (this.members = new Members(bin, thread, this.workspace.kernelFor(bin)));
    this.attributes = new BinAttributes(bin, words);
    this.paths = bin.shape.paths && new (await import('./subgraph-paths.js')).SubgraphPaths(this.members);
    this.view = new SubgraphView(this.members, this.attributes, this.workspace, this.paths);
    this.carried = bin.carried.map((place) => new BinColumn(words.buffer, place));
    this.ends = bin.shape.eachEnd ? this.bothEnds() : undefined;
  }

  /** Call when the bin is done, and before the next is loaded. */
  detach(): void {
    this.paths?.release();
  }

  run(subgraph: number): Output | Promise<Output> {
    this.subgraph = subgraph;
    this.random = this.values = undefined;
    const { cutoff } = this.members;
    this.view[SHOW](subgraph);
    if (cutoff !== this.members.cutoff) this.ends?.forget();
    return this.ends ? this.ends.run() : this.program.run(this.view, this.context as Context<never>);
  }

  /** Encodes what the last `run` returned. */
  encode(output: Output, encoder: ChunkEncoder): void {
    if (output === undefined || output === null) return;
    const { subgraph, carried } = this;
    const { bin, words } = this.members;
    const index = words[(bin.indexes >>> 2) + subgraph];
    const width = bin.shape.kind === 'pairs' ? 2 : 1;
    if (!bin.groupNames && subgraph % AHEAD === 0)
      this.attributes.touch((bin.roots >>> 2) + width * subgraph, this.members.rootsAhead());
    if (bin.groupNames) encoder.setLead(0, bin.groupNames[subgraph]);
    else
      for (let k = 0; k < width; k++) this.attributes.lead(encoder, k, words[(bin.roots >>> 2) + width * subgraph + k]);
    for (let c = 0; c < carried.length; c++)
      encoder.setLead(width + c, carried[c].piece(subgraph), subgraph & carried[c].mask);
    if (typeof output !== 'object' || !(Symbol.iterator in output)) return encoder.add(index, checkRow(output));
    for (const row of output as Iterable<unknown>) encoder.add(index, checkRow(row));
  }

  private bothEnds(): BothEnds {
    const { members, view, program, context } = this;
    return new BothEnds({
      show: (end) => {
        this.random = this.values = undefined;
        view[SHOW_END](end);
        return members.hiddenEdge ? undefined : members.inBin(0);
      },
      run: () => program.run(view, context as Context<never>),
      readCarried: () => this.values !== undefined,
    });
  }

  private readCarried(): Context['carried'] {
    const { subgraph } = this;
    const { bin, words } = this.members;
    const { time } = bin.shape;
    const values = this.carried.map((column): [string, Value | undefined] => [column.place.name, column.get(subgraph)]);
    const before =
      bin.before === undefined ? time?.before : new Float64Array(words.buffer, bin.before + 8 * subgraph, 1)[0];
    if (before !== undefined) values.unshift(['before', time!.type === 'date' ? new Date(before) : before]);
    return Object.fromEntries(values);
  }

  private seedRandom(): Random {
    const { bin, words } = this.members;
    const id = Buffer.from(this.ends ? this.view.id(0) : subgraphId(bin, this.subgraph, words, this.attributes));
    return new Random(bin.shape.seed, hashBytes(id, 0, id.length));
  }
}

/** `step` is the program's function that gave the row. */
export function checkRow(row: unknown, step = 'run'): Row {
  if (typeof row === 'object' && row !== null && !Array.isArray(row)) return row as Row;
  const shown = Array.isArray(row) ? 'a nested array' : row === null ? 'null' : `a ${typeof row}`;
  throw new TypeError(
    `${step}() must return a row such as { count: 3 }, an array of rows or nothing, but it gave ${shown}.`,
  );
}
