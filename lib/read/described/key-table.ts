import { type IdBatch, IdTable, numberOfId } from '../../columns/id-table.js';

/** The code of an empty cell. */
export const NO_KEY = -1;
/** An array that reaches this far is still small, however few of the numbers are used. */
export const OWN_CODES = 2 ** 23;

/**
 * Gives ids codes. One that spells a small whole number is its own code, which takes no lookup and no memory. Any other
 * gets a code below NO_KEY, from its place in a table.
 */
export class KeyTable {
  /** The largest code so far. Whoever uses a number as its code keeps this up to date. */
  largest = NO_KEY;
  readonly others: IdTable;

  constructor(beforeGrowth: (bytes: number) => void) {
    this.others = new IdTable(beforeGrowth, 0);
  }

  add(id: string): number {
    const number = numberOf(id);
    return number >= 0 ? this.addNumber(number) : codeOfPlace(this.others.add(id));
  }

  /** The code that an id has or, if it is its own code, would have. Otherwise NO_KEY. */
  find(id: string): number {
    const number = numberOf(id);
    return number >= 0 && number < OWN_CODES ? number : codeOfPlace(this.others.find(id));
  }

  /** Takes a whole number below 10^9. */
  addNumber(number: number): number {
    if (number >= OWN_CODES) return codeOfPlace(this.others.addNumber(number));
    if (number > this.largest) this.largest = number;
    return number;
  }

  /** Puts an id in a batch, unless it is its own code. Returns that code, or else NO_KEY. */
  prepare(bytes: Uint8Array, start: number, end: number, batch: IdBatch, at: number): number {
    const number = numberOfId(bytes, start, end);
    if (number >= 0 && number < OWN_CODES) return this.addNumber(number);
    batch.values[at] = number;
    batch.starts[at] = start;
    batch.ends[at] = end;
    return NO_KEY;
  }

  id(code: number): string {
    return code >= 0 ? String(code) : this.others.id(codeOfPlace(code));
  }
}

/** It is its own inverse. */
export function codeOfPlace(place: number): number {
  return -2 - place;
}

function numberOf(id: string): number {
  return /^(?:0|[1-9]\d{0,8})$/.test(id) ? Number(id) : -1;
}
