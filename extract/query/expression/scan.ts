import { type Column, isFixedWidth } from '../../../lib/columns/column.js';
import { type Reader, compile } from './compile.js';
import { type Comparison, type Name, type Node, keyOf } from './tree.js';
import { COMPARE, toOperand } from './values.js';

/** The pages of one column, in order and with no gaps. */
export type Pages = AsyncIterable<{ column: Column }> | Iterable<{ column: Column }>;

/** The page that a column has reached. Item `i` of the present run is its value `at + i`. */
interface Cursor {
  pages: AsyncIterator<{ column: Column }> | Iterator<{ column: Column }>;
  column: Column;
  at: number;
}

/** Sets the truth of each item of the present run. */
type Kernel = (truths: Uint8Array) => void;

// In this order `and` is the least of its terms, `or` the greatest, and `not` is TRUE minus its operand.
const FALSE = 0;
const MISSING = 1;
const TRUE = 2;

const RUN = 8192;
/** Up to this many comparisons in place cost less than decoding a value to look it up in a set. */
const FEW_ITEMS = 8;

/**
 * Yields the indexes below `count` at which a checked tree is true, a run at a time; each array is overwritten by the
 * next. It holds one page of each named column. Their pages end at different places, and a run ends with any of them.
 */
export async function* scan(tree: Node, columns: [Name, Pages][], count: number): AsyncGenerator<Uint32Array> {
  if (count === 0) return;
  const cursors = new Map<string, Cursor>();
  try {
    for (const [name, source] of columns) {
      const pages = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
      cursors.set(keyOf(name), { pages, column: (await pages.next()).value.column, at: 0 });
    }
    const kernel = kernelOf(tree, (name) => cursors.get(keyOf(name))!);
    const truths = new Uint8Array(RUN);
    const passing = new Uint32Array(RUN);
    for (let first = 0; first < count;) {
      let length = Math.min(RUN, count - first);
      for (const cursor of cursors.values()) {
        for (; cursor.at === cursor.column.length; cursor.at = 0)
          cursor.column = (await cursor.pages.next()).value.column;
        length = Math.min(length, cursor.column.length - cursor.at);
      }
      kernel(truths.subarray(0, length));
      yield passing.subarray(0, collect(truths, length, first, passing));
      for (const cursor of cursors.values()) cursor.at += length;
      first += length;
    }
  } finally {
    for (const { pages } of cursors.values()) await pages.return?.();
  }
}

function collect(truths: Uint8Array, length: number, first: number, passing: Uint32Array): number {
  let used = 0;
  for (let i = 0; i < length; i++) {
    passing[used] = first + i;
    used += truths[i] >> 1;
  }
  return used;
}

/** Logic, and a column against a constant, get loops of their own. Anything else runs its closure on each item. */
function kernelOf(node: Node, cursorOf: (name: Name) => Cursor): Kernel {
  if (node.kind === 'and' || node.kind === 'or') {
    const terms = node.terms.map((term) => kernelOf(term, cursorOf));
    return junction(terms, node.kind === 'and');
  }
  if (node.kind === 'not') {
    const operand = kernelOf(node.operand, cursorOf);
    return (truths) => {
      operand(truths);
      for (let i = 0; i < truths.length; i++) truths[i] = TRUE - truths[i];
    };
  }
  if (node.kind === 'in' && node.operand.kind === 'name' && node.items.length > 0 && node.items.length <= FEW_ITEMS) {
    const { at, operand: left } = node;
    const terms = node.items.map((right): Node => ({ kind: 'compare', at, operator: '=', left, right }));
    if (cursorOf(left).column.type !== 'bigint') return kernelOf({ kind: 'or', at, terms }, cursorOf);
  }
  if (node.kind === 'compare' && node.left.kind === 'name' && node.right.kind === 'literal') {
    const cursor = cursorOf(node.left);
    const { value } = node.right;
    if (isFixedWidth(cursor.column.type) && typeof value !== 'bigint') {
      return compareNumbers(cursor, node.operator, Number(value));
    }
    if (typeof value === 'string' && (node.operator === '=' || node.operator === '!=')) {
      return compareBytes(cursor, node.operator === '=' ? TRUE : FALSE, Buffer.from(value));
    }
  }
  const read = compile(node, (name) => readerOf(cursorOf(name)));
  return (truths) => {
    for (let i = 0; i < truths.length; i++) {
      const value = read(i);
      truths[i] = value === undefined ? MISSING : value ? TRUE : FALSE;
    }
  };
}

function junction([head, ...rest]: Kernel[], least: boolean): Kernel {
  const spare = new Uint8Array(RUN);
  return (truths) => {
    head(truths);
    const other = spare.subarray(0, truths.length);
    for (const term of rest) {
      term(other);
      if (least) for (let i = 0; i < truths.length; i++) truths[i] = Math.min(truths[i], other[i]);
      else for (let i = 0; i < truths.length; i++) truths[i] = Math.max(truths[i], other[i]);
    }
  };
}

function compareNumbers(cursor: Cursor, operator: Comparison, constant: number): Kernel {
  const [below, equal, above] = [-1, 0, 1].map((sign) => (COMPARE[operator](sign, 0) ? TRUE : FALSE));
  // Looked up, since a branch on unsorted values is mispredicted half the time. NaN is neither at most nor at least.
  const outcomes = Uint8Array.of(MISSING, below, above, equal);
  return (truths) => {
    const numbers = cursor.column.numbers.subarray(cursor.at);
    for (let i = 0; i < truths.length; i++) {
      truths[i] = outcomes[+(numbers[i] <= constant) | (+(numbers[i] >= constant) << 1)];
    }
  };
}

function compareBytes(cursor: Cursor, ifEqual: number, constant: Uint8Array): Kernel {
  return (truths) => {
    const { offsets, present, text } = cursor.column;
    for (let i = 0, k = cursor.at; i < truths.length; i++, k++) {
      let same = offsets[k + 1] - offsets[k] === constant.length;
      for (let j = 0; same && j < constant.length; j++) same = text[offsets[k] + j] === constant[j];
      truths[i] = !present[k] ? MISSING : same ? ifEqual : TRUE - ifEqual;
    }
  };
}

function readerOf(cursor: Cursor): Reader {
  const { type } = cursor.column;
  if (type !== 'number' && type !== 'date') return (i) => toOperand(cursor.column.get(cursor.at + i));
  return (i) => {
    const number = cursor.column.numbers[cursor.at + i];
    return Number.isNaN(number) ? undefined : number;
  };
}
