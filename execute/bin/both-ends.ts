/* Runs a program for roots on each end of a pair, and puts its two rows side by side. */
import { ENDS } from '../../extract/query/ends.js';
import type { Output } from '../program/define-program.js';
import { onlyRow } from '../program/only-row.js';
import type { Cell, Row } from '../results/cell.js';
import { isTuples, tuples } from '../results/tuples.js';

const MOST_KEPT = 2 ** 15;
const REFUSAL =
  'This program gives several rows for a root, so it cannot be run on the ends of pairs or events. Run it on roots.';

export interface EndRunner {
  /** Shows one end of the present pair. Gives a number that is the same only where its subgraph is, if there is one. */
  show(end: number): number | undefined;
  run(): Output | Promise<Output>;
  /** Whether the last run read the values that its pair carries. */
  readCarried(): boolean;
}

export class BothEnds {
  /** A hub is an end of many pairs, and its row is costly. */
  private readonly kept = new Map<number, Row | undefined>();
  private readonly names = ENDS.map(() => new Map<string, string>());

  constructor(private readonly runner: EndRunner) {}

  /** Call this when the numbers that `show` gives take on other meanings. */
  forget(): void {
    if (this.kept.size > 0) this.kept.clear();
  }

  run(end = 0, row?: Row): Row | undefined | Promise<Row | undefined> {
    if (end === ENDS.length) return row;
    const { runner, kept } = this;
    const key = runner.show(end);
    if (key !== undefined && kept.has(key)) return this.run(end + 1, this.add(end, kept.get(key), row));
    const goOn = (output: Output) => {
      const own = copyOf(output);
      if (kept.size === MOST_KEPT) kept.clear();
      if (key !== undefined && !runner.readCarried()) kept.set(key, own);
      return this.run(end + 1, this.add(end, own, row));
    };
    const output = runner.run();
    return output instanceof Promise ? output.then(goOn) : goOn(output);
  }

  private add(end: number, own: Row | undefined, row: Row | undefined): Row | undefined {
    if (!own) return row;
    const names = this.names[end];
    row ??= {};
    for (const column in own) {
      if (!names.has(column)) names.set(column, `${ENDS[end]}_${column}`);
      row[names.get(column)!] = own[column];
    }
    return row;
  }
}

/** The one row of an output. Its cells may be arrays that the next run will fill again. */
function copyOf(output: unknown): Row | undefined {
  const own = onlyRow(output, REFUSAL);
  if (!own) return undefined;
  const row = { ...own };
  for (const column in row) row[column] = copyCell(row[column]);
  return row;
}

function copyCell(cell: Cell): Cell {
  if (typeof cell !== 'object' || cell === null) return cell;
  if (isTuples(cell)) return tuples(Array.from(cell.values), cell.width);
  if (Array.isArray(cell)) return cell.map(copyCell) as Cell;
  if (ArrayBuffer.isView(cell)) return (cell as Uint32Array).slice();
  if (Object.getPrototypeOf(cell) !== Object.prototype) return cell;
  return Object.fromEntries(Object.entries(cell).map(([key, value]) => [key, copyCell(value as Cell)])) as Cell;
}
