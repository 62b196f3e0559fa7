import { stepsOf } from '../../extract/walk/steps.js';
import type { Value } from '../../lib/columns/column.js';
import { type Direction, FOLLOW } from '../../lib/graph/directions.js';
import { BOTH } from '../../lib/graph/graph.js';
import type { Surroundings } from '../program/subgraph.js';
import type { BinAttributes } from './bin-attributes.js';
import { BinLists } from './bin-lists.js';
import type { HubCounts } from './hub-counts.js';
import type { Members } from './members.js';
import type { Workspace } from './workspace.js';

const NONE = [-1, -1];

/** What differs between the subgraphs that share one object. */
interface Present {
  roots: readonly number[];
  /** The two ends of the edge that is hidden, or -1. */
  dropped: readonly number[];
  /** The lists of those two, by `4 * end + direction`. */
  lists: (Uint32Array | undefined)[];
  /** If their counts hold for this subgraph. */
  hubs?: HubCounts;
}

/** Gives each subgraph of a bin its surroundings. */
export class SurroundingsSource {
  private readonly lists: BinLists;
  private readonly present: Present = { roots: [], dropped: NONE, lists: [] };
  private view?: Surroundings;

  constructor(
    private readonly members: Members,
    private readonly attributes: BinAttributes,
    workspace: Workspace,
    private readonly hubs?: HubCounts,
  ) {
    const { shape, directed, listed } = members.bin;
    // The bin of any other query lacks some neighbors of the vertices that its hops go through.
    const [step, second] = stepsOf(shape);
    const takesAll = !second && step.kind === 'all' && (!directed || step.follow === BOTH);
    if (listed !== undefined || shape.combine !== 'union' || !takesAll) {
      throw new RangeError(
        'It reads all the neighbors of a vertex, so its query needs roots or pairs, and none of fanout, follow, direction and combine.',
      );
    }
    this.lists = new BinLists(members, workspace);
  }

  /** Those of the subgraph that `members` shows, whose roots are these of its own vertices. */
  show(roots: readonly number[]): Surroundings {
    const { members, lists, present } = this;
    present.roots = roots.length === 1 ? [this.slotOf(0)] : [this.slotOf(0), this.slotOf(roots[1])];
    if (lists.show(present.roots) || !this.view) this.view = new View(lists, present, this.attributes);
    present.dropped = members.hiddenEdge?.map((vertex) => lists.slotOf(vertex)) ?? NONE;
    if (present.lists.length > 0) present.lists = [];
    const seesAllAlike = present.dropped[0] < 0 && !members.bin.rules?.links && !lists.admitsRoots;
    present.hubs = seesAllAlike ? this.hubs : undefined;
    // One end of a pair is run by a program for roots, which does not look out for a hidden edge.
    if (roots.length === 1 && present.dropped[0] >= 0) return new View(lists, present, this.attributes);
    return this.view;
  }

  private slotOf(root: number): number {
    return this.lists.slotOf(this.members.inBin(root));
  }
}

class View implements Surroundings {
  readonly vertexCount: number;
  readonly #lists: BinLists;
  readonly #present: Present;
  readonly #attributes: BinAttributes;

  constructor(lists: BinLists, present: Present, attributes: BinAttributes) {
    this.vertexCount = lists.vertexCount;
    this.#lists = lists;
    this.#present = present;
    this.#attributes = attributes;
    Object.freeze(this);
  }

  get roots(): readonly number[] {
    return this.#present.roots;
  }

  get dropsEdge(): boolean {
    return this.#present.dropped[0] >= 0;
  }

  neighbors(u: number, direction?: Direction): Uint32Array {
    const { dropped, lists } = this.#present;
    const follow = this.#follow(direction);
    const whole = this.#lists.list(this.#checked(u), follow);
    if (u !== dropped[0] && u !== dropped[1]) return whole;
    const end = Number(u === dropped[1]);
    return (lists[4 * end + follow] ??= without(whole, dropped[1 - end]));
  }

  degree(u: number, direction?: Direction): number {
    const { dropped } = this.#present;
    const follow = this.#follow(direction);
    const degree = this.#lists.degree(this.#checked(u), follow);
    if (u !== dropped[0] && u !== dropped[1]) return degree;
    return degree - Number((this.#lists.direction(u, dropped[0] + dropped[1] - u) & follow) !== 0);
  }

  areJoined(u: number, v: number, direction?: Direction): boolean {
    const { dropped } = this.#present;
    const found = this.#lists.direction(this.#checked(u), this.#checked(v)) & this.#follow(direction);
    return found !== 0 && !((u === dropped[0] && v === dropped[1]) || (u === dropped[1] && v === dropped[0]));
  }

  withinTwoHops(u: number): number | undefined {
    const vertex = this.#lists.inBin(this.#checked(u));
    return this.#present.hubs?.withinTwoHops(vertex);
  }

  id(u: number): string {
    return this.#attributes.id(this.#lists.inBin(this.#checked(u)));
  }

  attr<T extends Value = Value>(u: number, name: string): T | undefined {
    return this.#attributes.value(this.#lists.inBin(this.#checked(u)), name, this.#lists.cutoff) as T | undefined;
  }

  #follow(direction: Direction | undefined): number {
    if (direction === undefined || direction === 'both') return BOTH;
    if (direction === 'out' || direction === 'in') return this.#lists.directed ? FOLLOW[direction] : BOTH;
    throw new RangeError(`"${direction}" is not both, out or in.`);
  }

  #checked(u: number): number {
    if (u >>> 0 === u && u < this.vertexCount) return u;
    throw new RangeError(`${u} is not a vertex of these surroundings.`);
  }
}

function without(list: Uint32Array, vertex: number): Uint32Array {
  const at = list.indexOf(vertex);
  if (at < 0) return list;
  const shorter = list.slice(1);
  if (at > 0) shorter[at - 1] = list[0];
  return shorter;
}
