/*
 * What the log has done to one generation, in that generation's numbers. New vertices and rows follow its own.
 *
 * All of it only grows, so a version is a few counts. That lets the next version be made at the cost of its own changes,
 * while jobs go on reading the earlier ones.
 */
import { grown } from '../../base/arrays.js';
import type { ColumnSource } from '../../columns/paged-column.js';
import type { ArrayName, Graph } from '../../graph/graph.js';
import { ChangeTable } from './change-table.js';
import { ColumnUpdates } from './column-updates.js';
import { DegreeSteps } from './degree-steps.js';
import { type EndList, Patches } from './patches.js';
import { OrderedSet } from './ordered-set.js';

/** Patches for a stretch of changes. A list goes through each level in turn, oldest first. */
class Level {
  /** Without `made`, they are made when a list is first read. A reader of rows alone never pays for a merged level. */
  constructor(
    /** Kept while the level is small enough to be merged with the next, or its patches are yet to be made. */
    public ends: EndList | undefined,
    private readonly directed: boolean,
    private made?: Patches,
  ) {
    if (made) this.dropEnds();
  }

  get patches(): Patches {
    if (this.made) return this.made;
    this.made = new Patches(this.ends!, this.directed);
    this.dropEnds();
    return this.made;
  }

  private dropEnds(): void {
    if (this.ends!.count >= MOST_MERGED) this.ends = undefined;
  }
}

/** One version. Most of its numbers say how much of some part of the History it sees. */
export interface Snapshot {
  count: number;
  slots: number;
  runs: number;
  size: number;
  rowLimit: number;
  edgeCount: number;
  steps: number;
  removedVertices: number;
  removedRows: number;
  /** Whether an edge of the generation may have lost all its rows. */
  hasCuts: boolean;
  /** The size of the new ids and of all values. */
  idBytes: number;
  valueBytes: number;
  levels: readonly Level[];
  vertexColumns: readonly ColumnSource[];
  edgeColumns: readonly ColumnSource[];
}

/** Levels shrink at least this fast, so there are few. */
const LEVEL_RATIO = 4;
/** Merging more ends than this would hold up a window for too long. */
const MOST_MERGED = 2 ** 17;

export class History {
  readonly table = new ChangeTable();
  readonly removedVertices = new OrderedSet();
  /** Single rows, and the new rows of edges that were cut. The levels tell of the generation's cut rows. */
  readonly removedRows = new OrderedSet();
  /** The vertices that have had an edge cut, which spares the others a search through the levels. */
  readonly cutEnds = new OrderedSet();
  /** Those that have lost single rows. */
  readonly thinnedEnds = new OrderedSet();
  readonly steps: DegreeSteps;
  readonly vertexUpdates: ColumnUpdates;
  readonly edgeUpdates: ColumnUpdates;
  /** By slot: the last vertex to have that id, or -1. */
  vertexOf = new Int32Array(0);
  /** By new vertex: its id's slot, and the vertex that had the id before it, or -1. */
  newSlots = new Uint32Array(0);
  predecessors = new Int32Array(0);
  /** The source and target vertex of each new row. */
  newEnds = new Uint32Array(0);
  /** By vertex: its new rows that are loops, which no list holds. */
  readonly newLoops = new Map<number, number[]>();
  /** Arrays over all vertices that closed versions have left. Making new ones for each would cost more than its changes. */
  readonly spareArrays = new Map<ArrayName, Uint32Array>();
  readonly first: Snapshot;
  latest: Snapshot;
  /** How many open graphs use the generation. */
  users = 0;
  /** A bit for each vertex that has a patch in some level. */
  private patched = new Uint32Array(0);
  private baseLoops?: Promise<Map<number, number[]>>;

  constructor(readonly base: Graph) {
    const { size, rowLimit, edgeCount, vertexColumns, edgeColumns } = base;
    this.steps = new DegreeSteps(size);
    this.vertexUpdates = new ColumnUpdates(vertexColumns, size);
    this.edgeUpdates = new ColumnUpdates(edgeColumns, rowLimit);
    this.first = this.latest = {
      ...{ count: 0, slots: 0, runs: 0, steps: 0, removedVertices: 0, removedRows: 0, idBytes: 0, valueBytes: 0 },
      ...{ size, rowLimit, edgeCount, hasCuts: false, levels: [], vertexColumns, edgeColumns },
    };
  }

  /** The vertex that has a slot's id in a version, or -1. */
  vertexAt(slot: number, { size, removedVertices }: Snapshot): number {
    let vertex = this.vertexOf[slot];
    while (vertex >= size) vertex = this.predecessors[vertex - this.base.size];
    return vertex < 0 || this.removedVertices.has(vertex, removedVertices) ? -1 : vertex;
  }

  /** Makes room for the vertices and rows that so many more changes can add. */
  reserve(changes: number, slots: number): void {
    const { size, rowLimit } = this.latest;
    const vertices = size - this.base.size + slots + changes;
    this.newSlots = grown(this.newSlots, vertices);
    this.predecessors = grown(this.predecessors, vertices);
    this.newEnds = grown(this.newEnds, 2 * (rowLimit - this.base.rowLimit + changes));
  }

  /** Whether a vertex has a patch in any version so far. */
  hasPatches(vertex: number): boolean {
    const { patched } = this;
    return vertex >>> 5 < patched.length && ((patched[vertex >>> 5] >>> vertex) & 1) === 1;
  }

  /** The latest levels with one more. */
  levelsWith(patches: Patches, ends: EndList): readonly Level[] {
    if (ends.count === 0) return this.latest.levels;
    const { vertices } = patches;
    const bits = (this.patched = grown(this.patched, (vertices[vertices.length - 1] >>> 5) + 1));
    for (let k = 0; k < vertices.length; k++) bits[vertices[k] >>> 5] |= 1 << vertices[k];
    const levels = [...this.latest.levels];
    let merged = ends;
    for (let last = levels.at(-1)?.ends; last && last.count < LEVEL_RATIO * merged.count; last = levels.at(-1)?.ends) {
      if (Math.max(last.count, merged.count) >= MOST_MERGED) break;
      merged = last.concat(merged);
      levels.pop();
    }
    return [...levels, new Level(merged, this.base.directed, merged === ends ? patches : undefined)];
  }

  /** Every loop that a vertex has had, in order. The first call reads the generation's edge table. */
  async loopsOf(vertex: number): Promise<number[]> {
    const older = vertex < this.base.size ? (await (this.baseLoops ??= findLoops(this.base))).get(vertex) : [];
    return [...(older ?? []), ...(this.newLoops.get(vertex) ?? [])];
  }
}

async function findLoops(base: Graph): Promise<Map<number, number[]>> {
  const loops = new Map<number, number[]>();
  const vertexAt = await base.array('vertex');
  for await (const { first, ends } of base.edgeRows()) {
    for (let i = 0; i < ends.length; i += 2) {
      if (ends[i] !== ends[i + 1]) continue;
      if (!loops.get(vertexAt[ends[i]])?.push(first + i / 2)) loops.set(vertexAt[ends[i]], [first + i / 2]);
    }
  }
  return loops;
}
