import { plainDate } from '../../lib/read/attributes/parse-date.js';
import type { Field, Vector } from '../../lib/write/vector.js';
import { type Cell, DATE, MISSING, NUMBER, NUMBER_LIST, TEXT_LIST } from '../results/cell.js';
import { NO_TEXT, NumberList, SHORTS } from '../results/list-cell.js';
import { CellCursor, type RowSource } from '../results/row-cursor.js';
import { cellText } from './cell-text.js';

/** So many rows of numbers stay in the processor's cache while their columns are taken one by one. */
const RUNS_AT_ONCE = 128;

/**
 * Replaces the contents of `vectors`, one for each field, with the rows of one chunk. Returns how many there were.
 * `misfit` is for fields that were chosen without a look at the runs of numbers. It is told of one that does not suit them.
 */
export function fillVectors(
  rows: RowSource,
  fields: readonly Field[],
  vectors: readonly Vector[],
  misfit?: (field: Field) => never,
): number {
  const byName = new Map(fields.map(({ name }, i) => [name, vectors[i]]));
  const cell = new CellCursor();
  const runs = new HeldRuns(misfit && ((vector) => misfit(fields[vectors.indexOf(vector)])));
  let keys: readonly string[] = [];
  let layout: Vector[] = [];
  let lacking: Vector[] = [];
  let count = 0;
  for (const vector of vectors) vector.clear();
  for (let row = rows.next(); row; row = rows.next(), count++) {
    if (row.keys !== keys) {
      runs.flush();
      const present = new Set((layout = (keys = row.keys).map((key) => byName.get(key)!)));
      lacking = vectors.filter((vector) => !present.has(vector));
    }
    cell.over(row);
    for (let i = 0; i < layout.length; i++) {
      const tag = cell.advance();
      const run = cell.skipRun();
      if (run > 0) {
        runs.add(cell, layout, i, run);
        i += run - 1;
      } else {
        if (runs.holds(i)) runs.flush();
        addCell(tag, cell, layout[i]);
      }
    }
    for (let i = 0; i < lacking.length; i++) lacking[i].addMissing();
  }
  runs.flush();
  return count;
}

/** The runs of numbers of some neighboring rows, which all fill the same columns. */
class HeldRuns {
  private readonly starts = new Int32Array(RUNS_AT_ONCE);
  /** Keeps a loop that only fills the cache from being optimized away. */
  touched = 0;
  private count = 0;
  private view?: DataView;
  private layout: readonly Vector[] = [];
  private first = 0;
  private width = 0;

  constructor(private readonly misfit?: (vector: Vector) => never) {}

  holds(column: number): boolean {
    return this.count > 0 && column >= this.first && column < this.first + this.width;
  }

  add({ view, from }: CellCursor, layout: readonly Vector[], first: number, width: number): void {
    if (this.count === RUNS_AT_ONCE || first !== this.first || width !== this.width) this.flush();
    this.view = view;
    this.layout = layout;
    this.first = first;
    this.width = width;
    this.starts[this.count++] = from;
  }

  flush(): void {
    if (this.count === 0) return;
    const starts = this.starts.subarray(0, this.count);
    this.count = 0;
    // Memory is read far quicker in order than a column at a time.
    const { view } = this;
    let touched = 0;
    for (let at = starts[0], end = starts[starts.length - 1]; at < end; at += 64) touched += view!.getUint8(at);
    this.touched = touched;
    for (let k = 0; k < this.width; k++) {
      const vector = this.layout[this.first + k];
      if ((vector.type === 'double' || vector.type === 'integer') && vector.addDoubles(this.view!, starts, 8 * k))
        continue;
      for (const start of starts) {
        const value = this.view!.getFloat64(start + 8 * k, true);
        if (Number.isNaN(value)) vector.addMissing();
        else if (this.misfit) this.misfit(vector);
        else addValue(value, vector);
      }
    }
  }
}

function addCell(tag: number, cell: CellCursor, vector: Vector): void {
  const { type, items } = vector;
  if (tag === MISSING) return vector.addMissing();
  if (type === 'text' && tag !== NUMBER_LIST && tag !== TEXT_LIST)
    return vector.addText(cell.bytes, cell.from, cell.to);
  if (tag === NUMBER) return vector.addNumber(cell.number());
  if (tag === DATE) return vector.addNumber(plainDate(cell.bytes, cell.from, cell.to) || Date.parse(cell.text()));
  if (tag === TEXT_LIST && items?.type === 'text') addTexts(cell, items);
  else if (!(tag === NUMBER_LIST && items && addNumbers(new NumberList(cell.view, cell.from, cell.to), items)))
    return addValue(cell.value(), vector);
  vector.endValue();
}

function addTexts({ bytes, view, from, to }: CellCursor, items: Vector): void {
  if (items.addTexts(bytes, view, from, to)) return;
  for (let at = from; at < to;) {
    const length = view.getUint32(at, true);
    at += 4;
    if (length === NO_TEXT) items.addMissing();
    else items.addText(bytes, at, (at += length));
  }
}

/** Says whether it could add them: a column that mixes numbers with other values holds them as text. */
function addNumbers(list: NumberList, items: Vector): boolean {
  const { count, width } = list;
  const leaf = width === 0 ? items : items.items;
  if (!leaf || leaf.type === 'text' || leaf.type === 'list') return false;
  if (count === 0) return true;
  if (list.kind === SHORTS && leaf.isShort && count > 16) leaf.addShorts(list.bytes);
  else {
    for (let i = 0; i < count; i++) {
      const value = list.at(i);
      if (Number.isNaN(value)) leaf.addMissing();
      else leaf.addNumber(value);
    }
  }
  if (width > 0) items.endLists(count / width, width);
  return true;
}

function addValue(value: Cell, vector: Vector): void {
  if (value === undefined || value === null) return vector.addMissing();
  if (vector.items) for (const item of value as Cell[]) addValue(item, vector.items);
  else if (vector.type === 'text') return vector.addText(Buffer.from(cellText(value)));
  else return typeof value === 'bigint' ? vector.addBigint(value) : vector.addNumber(Number(value));
  vector.endValue();
}
