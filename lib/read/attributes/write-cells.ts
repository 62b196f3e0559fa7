import { bufferOf } from '../../base/arrays.js';
import { type Scalar, type Value, spellScalar } from '../../columns/column.js';
import type { ColumnWriter } from '../../columns/paged-column.js';
import { type CellRun, type CellVisitor, rebase } from './cell-run.js';
import type { CellSpool } from './cell-spool.js';
import { FORM } from './cells.js';
import { plainDate } from './parse-date.js';
import { plainNumber } from './parse-number.js';
import { DATE, POINT, WHOLE, read } from './readings.js';
import { splitList } from './split-list.js';

/** The kinds of spooled cell. The first three are doubles. `written` may prove to be a list; `list` is JSON texts. */
export const KIND = { number: 0, boolean: 1, date: 2, text: 3, written: 4, list: 5 } as const;

export interface ColumnShape {
  count: number;
  reading: number;
  list: boolean;
  /** Whether several cells at one index add up to a list. Otherwise the last one wins. */
  collect: boolean;
}

/** Turns spooled cells into a column's values, with gaps as missing values. */
export async function writeCells(spool: CellSpool, writer: ColumnWriter, shape: ColumnShape): Promise<void> {
  const { count, reading, list, collect } = shape;
  let next = 0;
  const skipTo = (index: number): void => {
    if (index > next) writer.skip(index - next);
    next = index;
  };

  const scalarOf = (kind: number, bytes: Buffer, start: number, end: number, view: DataView): Scalar | undefined => {
    if (kind >= KIND.text) {
      const plain =
        reading === POINT ? plainNumber(bytes, start, end) : reading & DATE ? plainDate(bytes, start, end) : NaN;
      return Number.isNaN(plain) ? read(bytes.toString('utf8', start, end), reading) : plain;
    }
    const number = view.getFloat64(start, true);
    if (reading !== 0) return reading === WHOLE ? BigInt(number) : list ? typed(kind, number) : number;
    return spellScalar(typed(kind, number));
  };
  const itemsOf = (kind: number, bytes: Buffer, start: number, end: number, view: DataView): Scalar[] => {
    if (kind < KIND.written) return [scalarOf(kind, bytes, start, end, view)].filter((item) => item !== undefined);
    const text = bytes.toString('utf8', start, end);
    const items = kind === KIND.list ? (JSON.parse(text) as string[]) : splitList(text);
    return items.map((item) => read(item, reading)).filter((item) => item !== undefined);
  };

  // A value is held back until the next index shows that nothing replaces it.
  let held: Value | undefined;
  let heldIndex = -1;
  const release = (): void => {
    if (heldIndex < 0) return;
    skipTo(heldIndex);
    writer.push(held);
    next++;
    heldIndex = -1;
  };
  const copyText = spool.inOrder && reading === 0 && !list;
  const visit: CellVisitor = (index, kind, bytes, start, end, view) => {
    if (copyText && kind >= KIND.text) {
      release();
      skipTo(index);
      writer.pushBytes(bytes, start, end);
      next++;
    } else if (collect && list && index === heldIndex) {
      for (const item of itemsOf(kind, bytes, start, end, view)) (held as Scalar[]).push(item);
    } else {
      if (index !== heldIndex) release();
      held = (list ? itemsOf : scalarOf)(kind, bytes, start, end, view);
      heldIndex = index;
    }
  };
  const takeRun = ({ first, forms, numbers, offsets, text }: CellRun): boolean => {
    const asText = copyText && offsets && text;
    if (!asText && (!numbers || list || reading === 0 || reading === WHOLE)) return false;
    release();
    skipTo(first);
    if (asText) {
      rebase(offsets);
      writer.pushTexts({ text, offsets, present: presenceOf(forms) }, forms.length);
    } else if (numbers) {
      writer.pushNumbers(numbers);
    }
    next += forms.length;
    return true;
  };
  await (spool.inOrder ? spool.each(visit, takeRun) : spool.eachSorted(count, visit));
  spool.clear();
  release();
  skipTo(count);
}

function presenceOf(forms: Uint8Array): Uint8Array | undefined {
  if (!bufferOf(forms).includes(FORM.missing)) return undefined;
  const present = new Uint8Array(forms.length);
  for (let i = 0; i < forms.length; i++) present[i] = Number(forms[i] !== FORM.missing);
  return present;
}

function typed(kind: number, number: number): Scalar {
  return kind === KIND.date ? new Date(number) : kind === KIND.boolean ? number !== 0 : number;
}
