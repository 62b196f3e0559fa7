import type { Value } from '../../../lib/columns/column.js';
import type { Arithmetic, Atom, Comparison, Operand } from './tree.js';

type Numeric = number | bigint;

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const WHOLE = /^[+-]?\d+$/;
const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/;

/** The number that a text spells. A whole number past 2^53 is a bigint. */
export function readNumber(text: string): Numeric | undefined {
  if (!DECIMAL.test(text)) return undefined;
  const number = Number(text);
  return Number.isSafeInteger(number) || !Number.isFinite(number) || !WHOLE.test(text) ? number : BigInt(text);
}

/** The milliseconds of an ISO 8601 date, in UTC unless it names a zone. */
export function readDate(text: string): number | undefined {
  const [, day, time = '00:00', zone = 'Z'] = DATE.exec(text) ?? [];
  const milliseconds = Date.parse(`${day}T${time}${zone}`);
  // Date.parse rolls 30 February over into March.
  return day && !Number.isNaN(milliseconds) && new Date(day).toISOString().startsWith(day) ? milliseconds : undefined;
}

export function toOperand(value: Value | undefined): Operand {
  if (typeof value !== 'object') return value;
  return value instanceof Date ? value.getTime() : (value.map(toOperand) as Atom[]);
}

/** One form for equal values, so that `===` and sets take 5 and 5n as the same. */
export function canonical(value: Atom): Atom {
  if (typeof value !== 'bigint') return value;
  const number = Number(value);
  return number >= value && number <= value ? number : value;
}

/** JavaScript orders a bigint and a number exactly. */
export const COMPARE: Record<Comparison, (a: Atom, b: Atom) => boolean> = {
  '=': (a, b) => canonical(a) === canonical(b),
  '!=': (a, b) => canonical(a) !== canonical(b),
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

const isWhole = (value: Numeric): boolean => typeof value === 'bigint' || Number.isInteger(value);

/** Exact if either side is a bigint and the result is whole. Division by zero gives a missing value. */
export function calculate(operator: Arithmetic, a: Numeric, b: Numeric): Numeric | undefined {
  if ((operator === '/' || operator === '%') && Number(b) === 0) return undefined;
  if ((typeof a === 'bigint' || typeof b === 'bigint') && isWhole(a) && isWhole(b)) {
    const [x, y] = [BigInt(a), BigInt(b)];
    if (operator !== '/' || x % y === 0n) return apply(operator, x, y);
  }
  const result = apply(operator, Number(a), Number(b));
  return Number.isNaN(result) ? undefined : result;
}

function apply<T extends Numeric>(operator: Arithmetic, left: T, right: T): T {
  // The operators work on two bigints as on two numbers, which the type system cannot say.
  const a = left as number;
  const b = right as number;
  switch (operator) {
    case '+':
      return (a + b) as T;
    case '-':
      return (a - b) as T;
    case '*':
      return (a * b) as T;
    case '/':
      return (a / b) as T;
    case '%':
      return (a % b) as T;
  }
}
