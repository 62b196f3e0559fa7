import type { Shape } from '../../extract/query/query.js';
import { Column, type ColumnType, type Value } from '../../lib/columns/column.js';

/** A column in a bin, cut into pieces of PIECE_LENGTH values. */
export interface ColumnPlace {
  name: string;
  type: ColumnType;
  pieces: [at: number, bytes: number][];
}

export const PIECE_LENGTH = 2 ** 13;
/** The kernel's `collect` stops once it has written this many bytes. */
export const COLLECT_BYTES = 2 ** 16;

/** The most vertices whose lists are built by way of a bit matrix. A larger one would miss the CPU cache. */
export const MATRIX_VERTICES = 2048;

export function matrixBytes(vertices: number): number {
  return 8 * vertices * ((vertices + 63) >>> 6);
}

/** The addresses of one thread's working arrays. */
export interface Scratch {
  marks: number;
  flags: number;
  members: number;
  ordered: number;
  spare: number;
  matrix: number;
  levels: number;
}

/**
 * A loaded bin: one shared memory, and the addresses of the arrays in it. It is posted to threads as it is.
 * Vertices have bin numbers. A vertex's slot is its place among them in input order, and indexes its columns.
 */
export interface Bin {
  memory: WebAssembly.Memory;
  /** How much of the memory the bin takes, without the threads' scratch. */
  bytes: number;
  shape: Shape;
  directed: boolean;
  vertexCount: number;
  subgraphCount: number;
  /** By bin number: the address of the vertex's row. */
  rows: number;
  slotOf: number;
  bySlot: number;
  /** Marks of the vertices that fail the query's filter. */
  excluded: number;
  /** By bin number, if the program asked: the vertex's degree in the whole graph, after the filters. */
  degrees?: number;
  /** By subgraph: its index in the query's selection. */
  indexes: number;
  /** By subgraph: its root, or its pair. */
  roots: number;
  /** By subgraph, where members are listed: the address of `truncated, level count, level ends..., members...`. */
  listed?: number;
  groupNames?: string[];
  ids: ColumnPlace;
  vertexColumns: ColumnPlace[];
  edgeColumns: ColumnPlace[];
  /**
   * With edge columns. `lists` gives, by bin number, the address of a count and, 8 bytes on, sorted pairs of
   * (row value, lower neighbor). `numbers` is the bin's rows in rising order, which index the edge columns.
   */
  edgeRows?: { lists: number; numbers: number; count: number };
  scratch: Scratch[];
}

/** Reads a column in a bin. */
export class BinColumn {
  private readonly pieces: Column[] = [];

  constructor(
    private readonly buffer: ArrayBufferLike,
    private readonly place: ColumnPlace,
  ) {}

  /** The piece that holds a slot. The slot's place in it is `slot % PIECE_LENGTH`. */
  piece(slot: number): Column {
    const index = (slot / PIECE_LENGTH) | 0;
    return (this.pieces[index] ??= new Column(
      this.place.type,
      new Uint8Array(this.buffer, ...this.place.pieces[index]),
    ));
  }

  get(slot: number): Value | undefined {
    return this.piece(slot).get(slot % PIECE_LENGTH);
  }
}
