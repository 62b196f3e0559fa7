/** `1,204 rows`, `1 row`. */
export function count(amount: number, one?: string, many = `${one}s`): string {
  const digits = String(amount).replace(/\B(?=(\d{3})+$)/g, ',');
  return one === undefined ? digits : `${digits} ${amount === 1 ? one : many}`;
}

export function size(bytes: number): string {
  const power = Math.min(4, Math.max(0, Math.floor(Math.log2(bytes) / 10)));
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${['B', 'KB', 'MB', 'GB', 'TB'][power]}`;
}

export function duration(seconds: number): string {
  if (seconds < 60) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? `${minutes} min ${Math.floor(seconds % 60)} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Lines up rows of cells in columns. Cells that start with a digit go to the right, and so does their heading. */
export function table(rows: string[][]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const numeric = rows[0].map((_, column) => column > 0 && rows.slice(1).every((row) => /^(\d|$)/.test(row[column])));
  const line = (row: string[]): string =>
    row
      .map((cell, column) => (numeric[column] ? cell.padStart(widths[column]) : cell.padEnd(widths[column])))
      .join('  ');
  return rows.map((row) => `${line(row).trimEnd()}\n`).join('');
}

export function json(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}
