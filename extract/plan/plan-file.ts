/*
 * A plan is everything that an executor needs to know of a query. Its pages, where N is a bin and P counts pieces:
 *   plan                          The description, as JSON
 *   vertex-filter, row-filter     Roaring bitmaps of what passes
 *   previous/C/P                  The columns of the round before
 *   N/vertices, N/inner           Roaring bitmaps. Each is absent if it would hold the whole graph.
 *   N/subgraphs/P, N/roots/P      By subgraph: its index in the selection, and its root or pair, as 32-bit words
 *   N/before/P, N/truncated/P     By subgraph: its cutoff as a double; a byte that is 1 if fanout left a neighbor out
 *   N/carried/C/P                 By subgraph: pieces of a column
 *   N/own/C/P                     By subgraph: pieces of a column that only paths read
 *   N/slice                       Doubles: the least and the greatest cutoff, and the first row and the end of each range to scan
 *   N/times                       Two doubles: the least time of a row that the bin needs, and the first that it does not
 *   N/absent, N/groups            JSON: the ids that the graph lacks, and the names of groups
 *   N/sizes, N/members            Each group's size, and all their members
 *   N/followed/P                  By subgraph, under `follow`: how many members it has beside its roots, and those
 * Format 1 had `N/subgraphs` and `N/roots` in one piece. It listed the members of pairs, groups and subgraphs with
 * fanout in `N/members/P`, and such bins had no inner vertices.
 */
import { viewOf } from '../../lib/base/arrays.js';
import { type Bitmap, bitmapOf, decodeBitmap } from '../../lib/base/bitmap.js';
import { InputError } from '../../lib/base/errors.js';
import { type ColumnMeta, type ColumnSource, PagedColumn } from '../../lib/columns/paged-column.js';
import { PageFile, type PagePlace } from '../../lib/disk/page-file.js';
import { decodeJson } from '../../lib/disk/pages.js';
import type { FeatureCost } from '../paths/estimate-costs.js';
import type { PreviousRound, Selection, Shape } from '../query/query.js';

/** A shelf (shelved-bins.ts) is filled by way of the bin, in stretches that each have this part of all lists' entries. */
export const STRETCH_SHARE = 1 / 32;

export const PLAN_FORMAT = 2;

export interface BinSummary {
  subgraphs: number;
  vertices: number;
  /** At most this many: the lengths of the vertices' half lists. */
  edges: number;
  bytes: number;
  /** The estimated cost of visiting its subgraphs' edges. 0 if the plan has one bin, and nothing was estimated. */
  work: number;
  /** Every bin of the plan holds all vertices and their half lists, so an executor loads those only once. */
  shared?: true;
  /** Its upper lists are loaded with what the bins share, which spares reading its roots' blocks again. */
  early?: true;
}

export interface SizedSubgraph {
  id: string;
  /** Absent if it was too large to be extracted. */
  vertices?: number;
  bytes: number;
}

/** What `plan` reports. */
export interface PlanReport {
  /** How many subgraphs the query selects, oversized ones included. */
  subgraphs: number;
  /** How many of them fit no bin. */
  oversized: number;
  /** The mean number of bins that hold a vertex, among the vertices that any does. */
  replication: number;
  binSize: number;
  /** A method of `--packing`; or `none` for one bin, `time` for bins of consecutive cutoffs, `shared` for shared bins, `in-turn` under `follow`. */
  packing: string;
  bins: BinSummary[];
  /** The largest subgraphs. Empty if nothing had to be measured. */
  largest: SizedSubgraph[];
  /** What each feature will cost, if that was estimated. */
  features?: FeatureCost[];
}

export interface PlanDescription extends PlanReport {
  format: number;
  shape: Shape;
  keep: Selection['keep'];
  previous?: PreviousRound<ColumnMeta>;
}

/** A subgraph's members, hop by hop. */
export interface ListedMembers {
  levels: Uint32Array[];
  truncated: boolean;
}

/** Whether the first carried column is the cutoffs, which are then kept only once. */
export function carriesCutoffs({ time, carried }: Shape): boolean {
  return Boolean(time?.cuts && !time.uncarried) && carried?.[0]?.type === time?.type;
}

export class PlanFile {
  readonly description: PlanDescription;
  private readonly file: PageFile;

  constructor(place: PagePlace) {
    this.file = PageFile.open(place);
    this.description = decodeJson<PlanDescription>(this.file.getSync('plan'));
    const { format } = this.description;
    if (format !== 1 && format !== PLAN_FORMAT) {
      throw new InputError(
        `${this.file.path} has plan format ${format}, but this version reads 1 and ${PLAN_FORMAT}. Upgrade Vicinity.`,
      );
    }
  }

  vertexFilter(): Bitmap | undefined {
    return this.file.has('vertex-filter') ? decodeBitmap(this.file.getSync('vertex-filter')) : undefined;
  }

  rowFilter(): Bitmap | undefined {
    return this.file.has('row-filter') ? decodeBitmap(this.file.getSync('row-filter')) : undefined;
  }

  previousColumns(): ColumnSource[] {
    return this.description.previous?.columns.map((meta) => new PagedColumn(this.file, meta)) ?? [];
  }

  bin(index: number): BinContents {
    return new BinContents(this.file, index, this.description);
  }

  close(): void {
    this.file.closeSync();
  }
}

/** One bin of a plan. Each part is read when it is asked for. */
export class BinContents {
  constructor(
    private readonly file: PageFile,
    private readonly index: number,
    private readonly plan: PlanDescription,
  ) {}

  /** Rising. Undefined for the whole graph. */
  get vertices(): Uint32Array | undefined {
    return this.numbers('vertices');
  }

  /** The vertices that hops go through. Undefined for the whole graph. */
  get inner(): Uint32Array | undefined {
    return this.numbers('inner');
  }

  /** Indexes in the query's selection, rising. */
  get subgraphs(): Uint32Array {
    return viewOf(Uint32Array, Buffer.concat([...this.pieces('subgraphs')]));
  }

  /** The root `graph.size + i` stands for `absent[i]`. */
  get absent(): string[] {
    return this.json('absent') ?? [];
  }

  get groupNames(): string[] | undefined {
    return this.json('groups');
  }

  get times(): Float64Array | undefined {
    const bytes = this.page('times');
    return bytes && viewOf(Float64Array, bytes);
  }

  get slice(): { cutoffs: [number, number]; ranges: Float64Array } {
    const numbers = viewOf(Float64Array, this.page('slice')!);
    return { cutoffs: [numbers[0], numbers[1]], ranges: numbers.subarray(2) };
  }

  /** Undefined where threads find the members themselves. */
  get members(): Iterable<ListedMembers> | undefined {
    if (this.plan.format === 1) return this.file.has(`${this.index}/members/0`) ? this.membersOfFormat1() : undefined;
    if (this.plan.shape.follow) return this.followed();
    return this.plan.shape.kind === 'groups' ? this.groups() : undefined;
  }

  *pieces(name: string): Generator<Uint8Array> {
    const whole = this.page(name);
    if (whole) yield whole;
    for (let piece = 0, bytes; (bytes = this.page(`${name}/${piece}`)); piece++) yield bytes;
  }

  private page(name: string): Uint8Array | undefined {
    const key = `${this.index}/${name}`;
    return this.file.has(key) ? this.file.getSync(key) : undefined;
  }

  private json(name: string): string[] | undefined {
    const bytes = this.page(name);
    return bytes && decodeJson<string[]>(bytes);
  }

  private numbers(name: string): Uint32Array | undefined {
    const bytes = this.page(name);
    const bitmap = bytes && decodeBitmap(bytes);
    const numbers = bitmap?.toUint32Array();
    bitmap?.dispose();
    return numbers;
  }

  private *groups(): Generator<ListedMembers> {
    const [sizes, members] = ['sizes', 'members'].map((name) => viewOf(Uint32Array, this.page(name)!));
    let at = 0;
    for (const size of sizes) yield { levels: [members.subarray(at, (at += size))], truncated: false };
  }

  private *followed(): Generator<ListedMembers> {
    const roots = viewOf(Uint32Array, Buffer.concat([...this.pieces('roots')]));
    const width = this.plan.shape.kind === 'pairs' ? 2 : 1;
    let first = 0;
    for (const bytes of this.pieces('followed')) {
      const words = viewOf(Uint32Array, bytes);
      for (let at = 0; at < words.length; at += 1 + words[at], first += width) {
        const own = roots.subarray(first, first + (roots[first] === roots[first + width - 1] ? 1 : 2));
        yield { levels: [own, words.subarray(at + 1, at + 1 + words[at])], truncated: false };
      }
    }
  }

  /** Each subgraph is two words, and then a length and a bitmap for each hop. */
  private *membersOfFormat1(): Generator<ListedMembers> {
    const level = bitmapOf();
    const pairs = this.plan.shape.kind === 'pairs' ? viewOf(Uint32Array, this.page('roots')!) : undefined;
    let subgraph = 0;
    for (const bytes of this.pieces('members')) {
      const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      let at = 0;
      const word = (): number => view.getUint32((at += 4) - 4, true);
      for (; at < bytes.length; subgraph++) {
        const truncated = word() === 1;
        const levels = Array.from({ length: word() }, (): Uint32Array => {
          const length = word();
          return level.deserialize(bytes.subarray(at, (at += length)), 'portable').toUint32Array();
        });
        // A bitmap sorts a pair, whose order matters.
        if (pairs && levels[0].length === 2) levels[0] = pairs.subarray(2 * subgraph, 2 * subgraph + 2);
        yield { levels, truncated };
      }
    }
  }
}
