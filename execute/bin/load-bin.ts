import { holdsRows } from '../../extract/packing/weights.js';
import { type BinContents, type PlanFile, STRETCH_SHARE } from '../../extract/plan/plan-file.js';
import { knownBefore } from '../../extract/query/known.js';
import type { Shape } from '../../extract/query/query.js';
import { chooses, depthOf } from '../../extract/walk/steps.js';
import { bytesOf, range, shared, sharedCopy, viewOf } from '../../lib/base/arrays.js';
import { hashId } from '../../lib/columns/hash-id.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import { passes, toPassing } from '../../lib/graph/filter-edges.js';
import type { Graph } from '../../lib/graph/graph.js';
import { BinColumn, type ColumnPlace, describeColumns, loadColumn } from './bin-column.js';
import { BinMemory, markBytes } from './bin-memory.js';
import { type Bin, type BinGraph, type BinRows, type Frame, attachFrame } from './bin.js';
import { type Filters, type ListJob, loadLists } from './load-lists.js';
import type { PathLoader } from './load-paths.js';
import { loadRoots } from './load-roots.js';
import { loadRows } from './load-rows.js';
import { RuleLoader } from './load-rules.js';
import { loadSubgraphs } from './load-subgraphs.js';
import { numberAll, numberSome } from './number-vertices.js';
import { type OwnTimes, type RowSearch, RowTable } from './row-table.js';
import { Shelf } from './shelf.js';
import { loadShortLists } from './short-lists.js';
import type { VertexNumbers } from './vertex-numbers.js';

/** Fewer adjacency entries than this are packed before another thread would have the graph open. */
const WORTH_HELP = 2 ** 21;
const MANY_VERTICES = 2 ** 22;

export interface LoadHooks {
  /** Is told whenever about that many bytes of arrays have become garbage. */
  dropped?(bytes: number): void;
  /** Has the bin's other threads do `loadLists` too. Settles when they are done. */
  help?(job: ListJob): Promise<void>;
}

type Lists = Omit<ListJob, 'filters' | 'counters' | 'isShared'>;

/** A bin without its subgraphs. */
interface Loaded {
  part: BinGraph;
  numbers: VertexNumbers;
  threads: number;
  top: number;
  scratchBytes: number;
  shelf?: Shelf;
}

/** The vertices that a bin holds, and those that hops go through. Default: all. */
interface Held {
  vertices?: Uint32Array;
  inner?: Uint32Array;
  /** Their packed rows wait on a shelf. */
  isShelved?: boolean;
}

/** Reads the bins of one plan, one after another, into the same shared memory. */
export class BinLoader {
  private readonly filters: Filters;
  /** The graph without the values that are not yet known, if all subgraphs have one cutoff. */
  private readonly shown: Graph;
  /** What the plan's bins share, if they do. */
  private common?: Loaded;
  private paths?: PathLoader;

  /** Nothing else may use `memory` for as long as this loader does. */
  constructor(
    private readonly graph: Graph,
    private readonly plan: PlanFile,
    private readonly memory = new BinMemory(),
  ) {
    this.shown = knownBefore(graph, plan.description.shape.time?.before);
    const [vertices, rows] = [plan.vertexFilter(), plan.rowFilter()];
    this.filters = {
      vertices: vertices && toPassing(vertices, graph.size),
      rows: rows && toPassing(rows, graph.rowLimit),
    };
  }

  /** The bin has scratch for as many of `threads` as fit. It overwrites the bin before it. */
  async load(index: number, threads: number, hooks: LoadHooks = {}): Promise<Bin> {
    const { graph, plan } = this;
    const { arena } = this.memory;
    const { shape, bins } = plan.description;
    const contents = plan.bin(index);
    if (shape.paths && !this.paths) {
      const { PathLoader } = await import('./load-paths.js');
      this.paths = new PathLoader(
        graph,
        shape.paths,
        bins.length,
        shape.paths.hidesRows ? this.filters.rows : undefined,
      );
    }
    const roots = await this.paths?.rootsOf(contents, bins[index].subgraphs);
    const paths = roots && (await this.paths!.load(contents, roots));
    if (shape.paths?.isAlone)
      return { ...(await loadRoots(this.memory, graph, { shape, contents, roots: roots!, threads })), paths };
    const isShared = Boolean(bins[index].shared);
    const { vertices } = contents;
    let loaded = this.common;
    if (loaded?.threads !== threads || loaded.part.absent.length + contents.absent.length > 0) {
      this.common = undefined;
      const held = isShared
        ? { inner: this.earlyInner(), isShelved: vertices !== undefined }
        : { vertices, inner: contents.inner };
      loaded = await this.loadGraph(contents, held, threads, hooks);
      if (isShared) this.common = loaded;
    }
    const { part, numbers, shelf } = loaded;
    arena.top = loaded.top;
    if (isShared) {
      const inner = contents.inner!.filter((vertex) => !numbers.isInner(vertex));
      const lendOthers = shelf?.lend(inner, vertices!);
      await this.addLists({ frame: part, numbers, vertices: inner, upperOnly: true }, hooks, lendOthers);
      if (shelf) hooks.dropped?.(vertices!.byteLength);
    }
    const firstAbsent = part.vertexCount - part.absent.length;
    const numberOf = (seed: number): number => (seed < graph.size ? numbers.of(seed) : firstAbsent + seed - graph.size);
    const subgraphs = loadSubgraphs(arena, contents, { shape, count: bins[index].subgraphs, numberOf });
    const shortLists = loadShortLists(arena, part, shape, bins[index].subgraphs);
    // The kernel reads a little past the last row when it looks ahead.
    arena.reserve(128);
    const bytes = arena.top - loaded.scratchBytes + (shelf?.bytes ?? 0);
    return { ...part, ...subgraphs, shape, shortLists, paths, bytes };
  }

  private earlyInner(): Uint32Array {
    const { plan } = this;
    const lists = plan.description.bins.flatMap(({ early }, index) => (early ? [bytesOf(plan.bin(index).inner!)] : []));
    return viewOf(Uint32Array, Buffer.concat(lists));
  }

  private async loadGraph(
    contents: BinContents,
    { vertices, inner, isShelved }: Held,
    threads: number,
    hooks: LoadHooks,
  ): Promise<Loaded> {
    const { graph, plan, memory } = this;
    const { arena, kernel } = memory;
    const { shape, keep, previous } = plan.description;
    const { absent } = contents;
    const present = vertices?.length ?? graph.size;
    const vertexCount = present + absent.length;
    const timed = Boolean(shape.time?.cuts);
    arena.top = 0;
    // A packed row that is all zeros has no neighbors, and its upper list is at 0 too.
    arena.takeZeroed(16);
    // Scratch for subgraphs of all vertices would leave a very large bin with one thread.
    const isEgo = shape.kind === 'roots' && depthOf(shape) === 1;
    const degree =
      isShelved || (isEgo && !timed && !vertices && present > MANY_VERTICES) ? await graph.array('degree') : undefined;
    const largest = degree && 1 + degree.reduce((most, each) => Math.max(most, each), 0);
    // A timed bin does not know yet how many outsiders it has. Any other keeps its scratch where the last bin had it.
    const takeScratch = (count: number, longestList?: number) => {
      const start = arena.top;
      return {
        scratch: memory.takeScratch(threads, count, shape, longestList, largest),
        scratchBytes: arena.top - start,
      };
    };
    const early = timed ? undefined : takeScratch(vertexCount);

    const [rows, slotOf, bySlot] = [0, 1, 2].map(() => arena.take(4 * vertexCount));
    const [positions, slots, members] = [rows, slotOf, bySlot].map(
      (at) => new Uint32Array(arena.buffer, at, vertexCount),
    );
    const isWhole = !vertices && !timed && !isShelved && present <= MANY_VERTICES;
    const tableAt = isWhole ? arena.takeZeroed(4 * present) : undefined;
    const numbers = memory.numbering(present, graph.size, tableAt);
    const orders = { rank: await graph.array('rank', vertices), position: await graph.array('position', vertices) };
    if (vertices) numberSome(vertices, orders, numbers, { positions, slots, members });
    else numberAll(orders, numbers, inner ? 0 : 1, { positions, slots, members });
    if (inner) numbers.makeInner(inner);
    for (let v = present; v < vertexCount; v++) slots[v] = members[v] = v;

    const picked = {
      count: present,
      among: graph.size,
      indexes: (from: number, to: number) => positions.subarray(from, to),
    };
    const addColumns = async (sources: readonly ColumnSource[]): Promise<ColumnPlace[]> => {
      const places: ColumnPlace[] = [];
      for (const source of sources) places.push(await loadColumn(arena, source, picked));
      return places;
    };
    const [ids, ...vertexColumns] = await addColumns([
      graph.ids,
      ...this.shown.vertexColumns.filter(({ name }) => keep.vertex.includes(name)),
    ]);
    const earlier = { serialized: [], ...previous, columns: await addColumns(plan.previousColumns()) };
    const hashes = chooses(shape) ? this.addHashes(ids, members, present) : undefined;
    positions.fill(0, present);

    const ruler =
      timed && graph.schema
        ? new RuleLoader(
            arena,
            graph,
            plan.description,
            { positions: positions.subarray(0, present), numbers: members },
            rootsOf(contents, shape, graph, numbers),
          )
        : undefined;
    const { edgeRows, table } = holdsRows(plan.description)
      ? await this.addRows(contents, { vertices, numbers, count: vertexCount }, await ruler?.ownTimes())
      : {};
    const total = table?.total ?? vertexCount;
    const rules = await ruler?.load(table!, edgeRows!, vertexColumns);
    if (graph.schema) {
      describeColumns(vertexColumns, graph.schema.vertices);
      describeColumns(edgeRows?.columns ?? [], graph.schema.edges);
    }
    hooks.dropped?.(8 * present + 12 * (edgeRows?.count ?? 0));
    const { scratch, scratchBytes } = early ?? takeScratch(total, rules?.longestList);
    const excluded = arena.takeZeroed(markBytes(total));
    const frame: Frame = {
      memory: arena.memory,
      directed: graph.directed,
      vertexCount,
      rows,
      slotOf,
      bySlot,
      excluded,
      scratch,
    };
    attachFrame(kernel, frame, 0);
    for (let i = 0, passing = this.filters.vertices; passing && i < present; i++) {
      const vertex = vertices ? vertices[i] : i;
      if (!passes(passing, vertex)) kernel.exclude(numbers.of(vertex));
    }
    const degrees = shape.graphDegrees && !timed ? arena.takeZeroed(4 * vertexCount) : undefined;
    const lists = { frame, numbers, tableAt, vertices, upperOnly: false, degrees };
    const shelf = isShelved ? await this.shelve(lists, degree!, hooks) : undefined;
    if (!timed && !shelf) await this.addLists(lists, hooks);
    const part = {
      ...frame,
      hasVertexFilter: Boolean(this.filters.vertices),
      degrees,
      hashes,
      ids,
      absent,
      vertexColumns,
      previous: earlier,
      edgeRows,
      rules,
    };
    return { part, numbers, threads, top: arena.top, scratchBytes: scratchBytes + (isWhole ? 4 * present : 0), shelf };
  }

  /** Packs all rows, a stretch of vertices at a time, and moves each stretch out of the bin. */
  private async shelve(
    lists: Lists & { numbers: VertexNumbers },
    degree: Uint32Array,
    hooks: LoadHooks,
  ): Promise<Shelf> {
    const { arena } = this.memory;
    const { top } = arena;
    const shelf = new Shelf(arena, lists.frame, lists.numbers);
    // A row's header is as large as three entries.
    const most = STRETCH_SHARE * degree.reduce((sum, each) => sum + 3 + each, 0);
    for (let from = 0, to = 0; from < degree.length; from = to) {
      for (let entries = 0; to < degree.length && entries < most;) entries += 3 + degree[to++];
      await this.addLists({ ...lists, vertices: range(from, to) }, hooks);
      shelf.keep(from, to - from);
      arena.top = top;
    }
    return shelf;
  }

  /** This thread does `first` while the others start on the lists. */
  private async addLists(work: Lists, hooks: LoadHooks, first?: () => void): Promise<void> {
    const { graph, filters } = this;
    const entries = (2 * graph.edgeCount * (work.vertices?.length ?? graph.size)) / graph.size;
    const help = work.frame.scratch.length > 1 && entries > WORTH_HELP ? hooks.help : undefined;
    // Each thread would get a copy of its own.
    if (help && work.vertices) work.vertices = sharedCopy(work.vertices);
    for (const filter of help ? [filters.vertices, filters.rows] : []) {
      if (filter?.bits?.buffer instanceof ArrayBuffer) filter.bits = sharedCopy(filter.bits);
    }
    const { arena, kernel } = this.memory;
    const counters = help ? shared(Int32Array, 2) : new Int32Array(2);
    counters[1] = Math.ceil(arena.top / 8);
    const job = { ...work, filters, counters, isShared: help !== undefined };
    const ownPart = async (): Promise<void> => {
      first?.();
      await loadLists(job, graph, kernel, 0);
    };
    try {
      // Nothing may be left writing to the memory when an error comes out.
      const outcomes = await Promise.allSettled([help?.(job), ownPart()]);
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    } finally {
      arena.top = 8 * counters[1];
      arena.reserve(0);
    }
  }

  private async addRows(
    contents: BinContents,
    { vertices, numbers, count }: Pick<RowSearch, 'vertices' | 'numbers' | 'count'>,
    own: OwnTimes | undefined,
  ): Promise<{ edgeRows?: BinRows; table?: RowTable }> {
    const { graph, shown, plan, filters } = this;
    const { shape } = plan.description;
    const { times } = contents;
    const time = graph.edgeColumns.find(({ name }) => name === shape.time?.column);
    const table = await RowTable.read(this.memory.arena, {
      ...{ graph, filters, vertices, numbers, count },
      span: times && time && { time, from: times[0], to: times[1], own },
      takesOutsiders: Boolean(times && shape.graphDegrees),
    });
    return { edgeRows: await loadRows(this.memory.arena, table, count, shown, plan.description), table };
  }

  private addHashes(ids: ColumnPlace, members: Uint32Array, count: number): number {
    const { arena } = this.memory;
    const at = arena.take(4 * members.length);
    const { words } = arena;
    const column = new BinColumn(arena.buffer, ids);
    for (let slot = 0; slot < count; slot++)
      words[at / 4 + members[slot]] = hashId(column.piece(slot), slot & column.mask);
    return at;
  }
}

/** The bin numbers of the roots whose own links pass any cutoff. The ends of a pair have no such links. */
function rootsOf(contents: BinContents, { kind }: Shape, { size }: Graph, numbers: VertexNumbers): Uint32Array {
  if (kind !== 'roots') return new Uint32Array(0);
  const roots = viewOf(Uint32Array, Buffer.concat([...contents.pieces('roots')])).filter((root) => root < size);
  for (let i = 0; i < roots.length; i++) roots[i] = numbers.of(roots[i]);
  return roots;
}
