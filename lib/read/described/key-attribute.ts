/* The columns that name vertices. A cell becomes the code of its id among those of its type. */
import type { Value } from '../../columns/column.js';
import { BATCH_IDS } from '../../columns/id-table.js';
import { Attribute, type Spelling } from '../attributes/attribute.js';
import { type Cells, FORM } from '../attributes/cells.js';
import { type Literal, spellLiteral } from '../attributes/parse-literal.js';
import { type KeyTable, NO_KEY, OWN_CODES, codeOfPlace } from './key-table.js';
import type { RowArray } from './row-array.js';

/** More than any stored number or date takes as text. */
const SPELLED_BYTES = 32;
const { missing: MISSING, odd: ODD, whole: WHOLE } = FORM;

/** The id that several columns make. A backslash keeps `a|b` and `c` apart from `a` and `b|c`. */
export function joinedId(parts: readonly string[]): string {
  return parts.length === 1 ? parts[0] : parts.map((part) => part.replace(/[\\|]/g, '\\$&')).join('|');
}

/** The parts that `joinedId` made an id of, given their number. */
export function splitId(id: string, count: number): string[] {
  if (count === 1) return [id];
  return Array.from(`${id}|`.matchAll(/((?:\\.|[^\\|])*)\|/gs), ([, part]) => part.replace(/\\(.)/gs, '$1'));
}

/** A value as an id. A date at midnight is its day, as a text table would have it. */
export function spellId(value: Value): string {
  return value instanceof Date ? value.toISOString().replace('T00:00:00.000Z', '') : String(value);
}

/** Gives the cells of one column their codes, in the order of the rows. */
export class KeyCoder {
  private readonly batch = {
    values: new Int32Array(BATCH_IDS),
    starts: new Int32Array(BATCH_IDS),
    ends: new Int32Array(BATCH_IDS),
  };
  /** For each id of the batch: its place in `out`. */
  private readonly waiting = new Int32Array(BATCH_IDS);
  private readonly out = new Int32Array(BATCH_IDS);
  private readonly spelled = Buffer.alloc(BATCH_IDS * SPELLED_BYTES);

  constructor(
    readonly ids: KeyTable,
    readonly codes: RowArray,
    private readonly spell?: (id: string) => string,
  ) {}

  /** A row that has its code already is passed over. */
  addText(row: number, id: string): void {
    if (this.reach(row)) this.codes.push(id === '' ? NO_KEY : this.ids.add(this.spell ? this.spell(id) : id));
  }

  /** Takes the cells from `from` on, the first for `row`, up to an odd one. Returns where it stopped. */
  addCells(row: number, cells: Cells, from: number, to: number): number {
    this.reach(row);
    let at = Math.min(to, from + this.codes.length - row);
    while (at < to && cells.forms[at] !== ODD) {
      if (this.spell) this.addText(row + at - from, cellAt(cells, at++));
      else if (isSmall(cells, at)) at = this.addNumbers(cells, at, Math.min(to, at + BATCH_IDS));
      else at = this.addBatch(cells, at, Math.min(to, at + BATCH_IDS));
    }
    return at;
  }

  private reach(row: number): boolean {
    this.codes.padTo(row, NO_KEY);
    return this.codes.length === row;
  }

  /** Goes on while the cells are empty, or numbers that are their own codes. */
  private addNumbers({ forms, numbers }: Cells, from: number, to: number): number {
    const { ids, out } = this;
    let { largest } = ids;
    let at = from;
    for (; at < to; at++) {
      const form = forms[at];
      const number = numbers![at];
      if (form === WHOLE && number > 0 && number < OWN_CODES) {
        const code = (out[at - from] = number | 0);
        if (code > largest) largest = code;
      } else if (form === MISSING) {
        out[at - from] = NO_KEY;
      } else {
        break;
      }
    }
    ids.largest = largest;
    this.codes.pushMany(out.subarray(0, at - from));
    return at;
  }

  private addBatch(cells: Cells, from: number, to: number): number {
    const { forms, numbers, offsets, text } = cells;
    const { ids, batch, waiting, out, spelled } = this;
    let count = 0;
    let at = from;
    for (; at < to && forms[at] !== ODD; at++) {
      let code = NO_KEY;
      if (forms[at] === MISSING || (offsets !== undefined && offsets[at] === offsets[at + 1])) {
        out[at - from] = NO_KEY;
        continue;
      }
      if (offsets) {
        code = ids.prepare(text!, offsets[at], offsets[at + 1], batch, count);
      } else if (forms[at] === WHOLE && numbers![at] >= OWN_CODES && numbers![at] < 1e9) {
        batch.values[count] = numbers![at];
      } else if (isSmall(cells, at)) {
        code = ids.addNumber(numbers![at]);
      } else {
        const start = count * SPELLED_BYTES;
        code = ids.prepare(spelled, start, start + spelled.write(cellAt(cells, at), start, 'latin1'), batch, count);
      }
      if (code === NO_KEY) waiting[count++] = at - from;
      else out[at - from] = code;
    }
    ids.others.addBatch(text ?? spelled, batch, count);
    for (let k = 0; k < count; k++) out[waiting[k]] = codeOfPlace(batch.values[k]);
    this.codes.pushMany(out.subarray(0, at - from));
    return at;
  }
}

/** Zero is left to its spelling, which may be `-0`. */
function isSmall({ forms, numbers }: Cells, at: number): boolean {
  return forms[at] === WHOLE && numbers![at] > 0 && numbers![at] < OWN_CODES;
}

function cellAt({ forms, numbers, offsets, text }: Cells, at: number): string {
  if (forms[at] === MISSING) return '';
  if (offsets && text) return Buffer.from(text.subarray(offsets[at], offsets[at + 1])).toString();
  const number = numbers![at];
  return spellId(forms[at] === FORM.date ? new Date(number) : forms[at] === FORM.boolean ? number !== 0 : number);
}

/** An attribute whose cells name vertices too. Unless it is `kept`, they do only that. */
export class KeyAttribute extends Attribute {
  coders: readonly KeyCoder[] = [];
  kept = true;

  override addBytes(index: number, bytes: Buffer, start: number, end: number, spelling?: Spelling): void {
    this.addId(index, bytes.toString('utf8', start, end));
    if (this.kept) super.addBytes(index, bytes, start, end, spelling);
  }

  override addCells(index: number, cells: Cells, from: number, to: number, spelling?: Spelling): number {
    for (const coder of this.coders) to = coder.addCells(index, cells, from, to);
    return this.kept ? super.addCells(index, cells, from, to, spelling) : to;
  }

  override addText(index: number, text: string, spelling?: Spelling): void {
    this.addId(index, text);
    if (this.kept) super.addText(index, text, spelling);
  }

  override addValue(index: number, value: Value): void {
    this.addId(index, spellId(value));
    if (this.kept) super.addValue(index, value);
  }

  override addLiteral(index: number, value: Literal): void {
    if (value !== null) this.addId(index, typeof value === 'string' ? value : spellLiteral(value));
    if (this.kept) super.addLiteral(index, value);
  }

  private addId(index: number, id: string): void {
    for (const coder of this.coders) coder.addText(index, id);
  }
}
