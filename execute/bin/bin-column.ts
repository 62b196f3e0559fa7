import { pieceLength } from '../../extract/plan/plan-writer.js';
import { Column, type ColumnType, HEADER_BYTES, type Value, isFixedWidth } from '../../lib/columns/column.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import { TYPE_ATTRIBUTE } from '../../lib/graph/ontology.js';
import { ALWAYS, type RowType, TIME_ATTRIBUTE, UNTIL_ATTRIBUTE } from '../../lib/graph/schema.js';
import type { Arena } from '../kernel/arena.js';
import { loadedName } from '../program/not-loaded.js';

/** A column in a bin, cut into pieces of `2 ** shift` values. */
export interface ColumnPlace {
  name: string;
  type: ColumnType;
  shift: number;
  pieces: [at: number, bytes: number][];
  /** In a timed bin, by slot or by cell, as doubles: a value is seen only if this is less than the cutoff. */
  knownAt?: number;
  /** Whether it is a graph file's `time`, which a program sees as missing where it is ALWAYS. */
  isTime?: boolean;
  /** The columns, named TYPE.NAME, in which some tables keep the attribute of this name. */
  twins?: string[];
}

/** Which values of a column a bin takes. */
export interface Picked {
  count: number;
  /** How many the column has in all. */
  among: number;
  /** The column's indexes for some of them, rising. */
  indexes(from: number, to: number): Uint32Array;
}

/** Copies values into a bin, a short piece at a time, so that wide ones are never held twice. */
export async function loadColumn(arena: Arena, source: ColumnSource, picked: Picked): Promise<ColumnPlace> {
  const length = pieceLength(source.bytes, picked.among);
  const place: ColumnPlace = { name: source.name, type: source.type, shift: Math.log2(length), pieces: [] };
  for (let from = 0; from < picked.count; from += length) {
    const { bytes } = await source.gather(picked.indexes(from, Math.min(picked.count, from + length)));
    place.pieces.push([arena.put(bytes), bytes.length]);
  }
  return place;
}

/** Notes in the places of a graph's vertex or edge columns what its graph file says of them. */
export function describeColumns(places: readonly ColumnPlace[], types: Readonly<Record<string, RowType>>): void {
  for (const place of places) {
    const { name } = place;
    if (name === TIME_ATTRIBUTE) place.isTime = true;
    if ([TIME_ATTRIBUTE, TYPE_ATTRIBUTE, UNTIL_ATTRIBUTE].includes(name)) continue;
    const twins = Object.keys(types)
      .map((type) => `${type}.${name}`)
      .filter((twin) => places.some((other) => other.name === twin));
    if (twins.length > 0) place.twins = twins;
  }
}

/** Makes room for a fixed-width column in one piece. */
export function takeNumbers(
  arena: Arena,
  { name, type }: Pick<ColumnPlace, 'name' | 'type'>,
  count: number,
): ColumnPlace {
  const bytes = HEADER_BYTES + 8 * count;
  const at = arena.take(bytes);
  arena.words.set([count, 0], at / 4);
  return { name, type, shift: 31, pieces: [[at, bytes]] };
}

/** The address of the doubles that `takeNumbers` made room for. */
export function numbersAt({ pieces }: ColumnPlace): number {
  return pieces[0][0] + HEADER_BYTES;
}

/** Reads a column in a bin. */
export class BinColumn {
  readonly type: ColumnType;
  /** A value's place in its piece is `index & mask`. */
  readonly mask: number;
  /** Whether programs must read it through `seen`. */
  readonly hasRules: boolean;
  twins: BinColumn[] = [];
  /** Has its full length from the start, since V8 drops compiled code that reads past an array's end. */
  private readonly pieces: (Column | undefined)[];
  private readonly knownAt?: Float64Array;

  constructor(
    private readonly buffer: ArrayBufferLike,
    readonly place: ColumnPlace,
  ) {
    this.type = place.type;
    this.pieces = place.pieces.map(() => undefined);
    this.hasRules = place.knownAt !== undefined || place.isTime === true || place.twins !== undefined;
    this.knownAt = place.knownAt === undefined ? undefined : new Float64Array(buffer, place.knownAt);
    this.mask = 2 ** Math.min(30, place.shift) - 1;
  }

  piece(index: number): Column {
    const { place } = this;
    const piece = index >>> place.shift;
    return (this.pieces[piece] ??= new Column(place.type, new Uint8Array(this.buffer, ...place.pieces[piece])));
  }

  get(index: number): Value | undefined {
    return this.piece(index).get(index & this.mask);
  }

  isKnown(cell: number, cutoff: number | undefined): boolean {
    return !this.knownAt || this.knownAt[cell] < cutoff!;
  }

  /** The value as a program sees it. An edge row has a `cell` and a `number`, and a vertex its slot for both. */
  seen(cell: number, number: number, cutoff: number | undefined): Value | undefined {
    if (this.place.isTime && this.piece(cell).numbers[cell & this.mask] === ALWAYS) return undefined;
    let value = this.isKnown(cell, cutoff) ? this.get(isFixedWidth(this.type) ? cell : number) : undefined;
    for (const twin of this.twins) value ??= twin.seen(cell, number, cutoff);
    return value;
  }
}

/** A bin's vertex or edge columns, by name. */
export class NamedColumns {
  readonly names: readonly string[];
  private readonly columns: Map<string, BinColumn>;

  constructor(
    private readonly kind: string,
    buffer: ArrayBufferLike,
    places: ColumnPlace[],
  ) {
    this.columns = new Map(places.map((place) => [place.name, new BinColumn(buffer, place)]));
    this.names = Object.freeze([...this.columns.keys()]);
    for (const column of this.columns.values())
      column.twins = column.place.twins?.map((name) => this.require(name)) ?? [];
  }

  find(name: string): BinColumn | undefined {
    return this.columns.get(name);
  }

  require(name: string): BinColumn {
    return this.columns.get(name) ?? this.addSpelling(name);
  }

  private addSpelling(name: string): BinColumn {
    const column = this.columns.get(loadedName(this.kind, name, this.names))!;
    this.columns.set(name, column);
    return column;
  }
}
