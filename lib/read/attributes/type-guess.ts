import { flagOf } from '../../base/option-names.js';
import { quoted } from '../../base/quoted.js';
import { InputError } from '../../base/errors.js';
import type { DateRule } from './date-rule.js';
import { type DateOrder, parseDate } from './parse-date.js';
import {
  ANY_READING,
  BOOLEAN,
  COMMA,
  DATE,
  DAY_FIRST,
  HUGE,
  MONTH_FIRST,
  NUMBER,
  POINT,
  WHOLE,
  hasSetOrder,
  typeOfReading,
} from './readings.js';

/** What attributes need from the reader that feeds them. */
export interface CellContext {
  readonly options: { decimal?: 'point' | 'comma'; dateOrder?: DateOrder; uses?: { numbers?: readonly string[] } };
  /** By lower-case name. */
  readonly dateRules?: ReadonlyMap<string, DateRule>;
  /** The file and line being read. */
  place(): string;
  note(note: string): void;
  warn(warning: string): void;
  /** Stops the job, or counts the value as left out. */
  rejectValue(fault: string): void;
}

interface ExampleCell {
  text: string;
  place: string;
}

const FIRST_CELLS = 20;

/** Narrows down, cell by cell, the readings that a whole column allows, and keeps the cells that cast doubt. */
export class TypeGuess {
  possible = ANY_READING;
  /** How many cells have had a say. */
  cells = 0;
  private huge = false;
  private leansToComma = false;
  private doubtfulNumber?: ExampleCell;
  private doubtfulDate?: ExampleCell;
  /** The cell that made the column text, the readings that it ruled out, and how far other cells favor them. */
  private stray?: ExampleCell & { lost: number; support: number };

  constructor(
    private readonly name: string,
    private readonly context: CellContext,
  ) {
    const { dateOrder } = context.options;
    if (dateOrder) this.possible &= dateOrder === 'dmy' ? ~MONTH_FIRST : ~DAY_FIRST;
  }

  /** Whether another written cell is worth a look: it may narrow the type, or show that the first was a stray. */
  get needsCells(): boolean {
    return this.possible !== 0 || (this.stray !== undefined && this.cells < FIRST_CELLS);
  }

  narrow(readings: number): void {
    this.cells++;
    this.possible &= readings;
    if (readings & HUGE) this.huge = true;
  }

  /** Narrows by a written cell. A file that parts cells with semicolons most often has decimal commas. */
  narrowByText(readings: number, text: string, semicolons = false): void {
    const before = this.possible;
    const example = (): ExampleCell => ({ text, place: this.context.place() });
    if (before !== 0 && (before & readings) === 0) {
      this.stray = { ...example(), lost: this.cells > 0 ? before : 0, support: this.cells };
    } else if (before === 0 && this.stray) {
      this.stray.lost ||= readings & ANY_READING;
      this.stray.support += readings & this.stray.lost ? 1 : -1;
    }
    this.narrow(readings);
    if ((this.possible & NUMBER) === NUMBER && /[.,]/.test(text)) {
      if (text.includes(',') !== semicolons) this.doubtfulNumber ??= example();
      else if (semicolons) this.leansToComma = true;
    }
    if ((this.possible & DATE) === DATE && !this.doubtfulDate && !hasSetOrder(text)) {
      if (parseDate(text, 'dmy') !== parseDate(text, 'mdy')) this.doubtfulDate = example();
    }
  }

  /** The column's reading, or 0 for text. Refuses a column that two readings fit with different results. */
  decide(): number {
    const { possible, name, context } = this;
    if (this.huge && possible & WHOLE) return WHOLE;
    if (possible & NUMBER) return this.decideMark();
    if (possible & BOOLEAN) return BOOLEAN;
    if ((possible & DATE) === DATE && this.doubtfulDate) {
      const { place, text } = this.doubtfulDate;
      throw new InputError(
        `${place}: ${quoted(text)} in column "${name}" could have the day or the month first, and no other row ` +
          `settles it. Pass ${flagOf('dateOrder')} dmy or ${flagOf('dateOrder')} mdy.`,
        { code: 'unclear-dates', remedies: [{ dateOrder: 'dmy' }, { dateOrder: 'mdy' }] },
      );
    }
    if (possible & DATE) return possible & DAY_FIRST ? DAY_FIRST : MONTH_FIRST;
    if (this.stray && this.stray.support > 0) {
      const { place, text, lost } = this.stray;
      const type = typeOfReading(lost & -lost);
      context.note(
        `${place}: ${quoted(text)} is not a ${type} like the other values, so column "${name}" is text. ` +
          `To leave such values out, pass ${flagOf('types')} "${name}=${type}" ${flagOf('badRows')} skip.`,
      );
    }
    return 0;
  }

  private decideMark(): number {
    const { decimal } = this.context.options;
    let reading = this.possible & NUMBER;
    if (reading === NUMBER) {
      if (decimal) return decimal === 'point' ? POINT : COMMA;
      if (this.doubtfulNumber) {
        const { place, text } = this.doubtfulNumber;
        throw new InputError(
          `${place}: ${quoted(text)} in column "${this.name}" could have a decimal mark or a thousands separator, ` +
            `and no other row settles it. Pass ${flagOf('decimal')} point or ${flagOf('decimal')} comma.`,
          { code: 'unclear-numbers', remedies: [{ decimal: 'point' }, { decimal: 'comma' }] },
        );
      }
      reading = this.leansToComma ? COMMA : POINT;
    }
    if (reading === COMMA && !decimal) this.context.note(`Column "${this.name}" is read with decimal commas.`);
    return reading;
  }
}
