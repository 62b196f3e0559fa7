import { type Cell, type Row, toJson } from '../results/cell.js';

/** A value as CSV spells it, before any quoting. */
export function cellText(value: Cell): string {
  if (value === undefined || value === null) return '';
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'object' ? toJson(value) : String(value);
}

/** A row that lacks a column named `constructor` has no value for it. */
export function cellOf(row: Row, column: string): Cell {
  return Object.hasOwn(row, column) ? row[column] : undefined;
}
