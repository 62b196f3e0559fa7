import { grown } from '../../base/arrays.js';
import type { IdTable } from '../../columns/id-table.js';
import type { ColumnWriter } from '../../columns/paged-column.js';
import { typedId } from '../../graph/ontology.js';
import { KeyTable, NO_KEY, OWN_CODES, codeOfPlace } from './key-table.js';
import { PAGE_ROWS } from './row-array.js';

const MOST_DIGITS = String(OWN_CODES).length;

/**
 * The vertices of one type. Ids get their codes as they are met, in any table. Once every table has been read, they get
 * their ranks: the rows of the type's own table come first, then the bare vertices in the order that links name them.
 */
export class IdSpace {
  readonly ids: KeyTable;
  /** How many ids have a rank. */
  size = 0;
  /** The position of its first vertex. */
  first = 0;
  /** At `zero` + a code: its rank + 1, or 0. */
  ranks = new Int32Array(0);
  zero = 0;
  private isWritten = false;

  constructor(
    readonly type: string,
    beforeGrowth: (bytes: number) => void,
  ) {
    this.ids = new KeyTable(beforeGrowth);
  }

  /** What its ids and their ranks take, or will. */
  get bytes(): number {
    const { others, largest } = this.ids;
    return this.isWritten ? this.ranks.byteLength : others.bytes + 8 * (others.size + largest + 1);
  }

  startRanking(): void {
    this.zero = this.ids.others.size + 1;
    this.ranks = new Int32Array(this.zero + this.ids.largest + 1);
  }

  /** -1 if it has none. */
  rankOf(code: number): number {
    return this.ranks[this.zero + code] - 1;
  }

  has(id: string): boolean {
    return this.rankOf(this.ids.find(id)) >= 0;
  }

  /** Ranks the ids of a run of rows. Returns the index of the first that has a rank already, or -1. */
  rankRows(codes: Int32Array): number {
    const { ranks, zero } = this;
    for (let i = 0; i < codes.length; i++) {
      if (ranks[zero + codes[i]] > 0) return i;
      ranks[zero + codes[i]] = ++this.size;
    }
    return -1;
  }

  /** Ranks those of a run of links' ids that have no rank. Returns how many of the links are not empty. */
  rankLinked(codes: Int32Array): number {
    const { ranks, zero } = this;
    let count = codes.length;
    for (let i = 0; i < codes.length; i++) {
      const code = codes[i];
      if (ranks[zero + code] > 0) continue;
      if (code === NO_KEY) count--;
      else ranks[zero + code] = ++this.size;
    }
    return count;
  }

  idOfRank(rank: number): string {
    return this.ids.id(this.ranks.indexOf(rank + 1) - this.zero);
  }

  /** Writes each id as `TYPE:ID`, by rank, and lets go of them. */
  writeIds(writer: ColumnWriter): void {
    const { others } = this.ids;
    const order = codesByRank(this.ranks, this.zero, this.size);
    const prefix = new TextEncoder().encode(typedId(this.type, ''));
    const offsets = new Uint32Array(PAGE_ROWS + 1);
    let text = new Uint8Array(0);
    for (let from = 0; from < order.length; from += PAGE_ROWS) {
      const codes = order.subarray(from, from + PAGE_ROWS);
      text = grown(text, codes.length * (prefix.length + MOST_DIGITS) + bytesOfOthers(codes, others));
      spellIds(codes, others, prefix, text, offsets);
      writer.pushTexts({ text, offsets }, codes.length);
    }
    others.clear();
    this.isWritten = true;
  }
}

function codesByRank(ranks: Int32Array, zero: number, size: number): Int32Array {
  const order = new Int32Array(size);
  for (let i = 0; i < ranks.length; i++) if (ranks[i] > 0) order[ranks[i] - 1] = i - zero;
  return order;
}

function bytesOfOthers(codes: Int32Array, { offsets }: IdTable): number {
  let bytes = 0;
  for (let i = 0; i < codes.length; i++) {
    if (codes[i] < 0) bytes += offsets[codeOfPlace(codes[i]) + 1] - offsets[codeOfPlace(codes[i])];
  }
  return bytes;
}

function spellIds(
  codes: Int32Array,
  others: IdTable,
  prefix: Uint8Array,
  text: Uint8Array,
  offsets: Uint32Array,
): void {
  const { text: ids, offsets: starts } = others;
  for (let i = 0, at = 0; i < codes.length; offsets[++i] = at) {
    for (let k = 0; k < prefix.length; k++) text[at++] = prefix[k];
    let code = codes[i];
    if (code < 0) {
      for (let k = starts[codeOfPlace(code)], end = starts[codeOfPlace(code) + 1]; k < end; k++) text[at++] = ids[k];
      continue;
    }
    at++;
    for (let limit = 10; code >= limit; limit *= 10) at++;
    for (let k = at - 1, rest = 1; rest > 0; code = rest) {
      rest = (code / 10) | 0;
      text[k--] = 48 + code - 10 * rest;
    }
  }
}
