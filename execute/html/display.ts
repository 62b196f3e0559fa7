// How values read on a page.
import { cellText } from '../output/cell-text.js';
import type { Params } from '../program/params.js';
import type { Cell } from '../results/cell.js';

const LONGEST_TEXT = 200;

/** Whole numbers in full, and others to `digits` significant digits. */
export function displayNumber(value: number | bigint, digits = 6): string {
  const rounded = typeof value === 'bigint' || Number.isInteger(value) ? value : Number(value.toPrecision(digits));
  return String(rounded).replace(/^-?\d{5,}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export function displayCell(value: Cell): string {
  if (isNumeric(value)) return displayNumber(value);
  return value instanceof Date ? value.toISOString().replace('T00:00:00.000Z', '') : shorten(cellText(value));
}

export function shorten(text: string): string {
  // The copy lets go of the long text, which a slice would keep alive.
  return text.length > LONGEST_TEXT ? `${Buffer.from(text.slice(0, LONGEST_TEXT)).toString()}…` : text;
}

export function isNumeric(value: Cell): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint';
}

/** Those that have a value. */
export function describeParams(params: Params): string[] {
  return Object.entries(params).flatMap(([name, value]) => (value === '' ? [] : `${name}=${shorten(cellText(value))}`));
}
