export type IdSpelling = 'text' | 'number' | 'lowercase';

const DECIMAL = /^([-+]?)(\d*)(?:\.(\d*))?(?:e([-+]?\d{1,3}))?$/i;

/** What brings each id to the form in which ids are matched, or nothing if they are matched as written. */
export function spellingOf(ids: IdSpelling | undefined): ((id: string) => string) | undefined {
  return ids === 'number' ? asNumber : ids === 'lowercase' ? (id) => id.toLowerCase() : undefined;
}

/** A number in plain digits, none lost: `2.0`, `002` and `2e0` become `2`. Other text stays as it is. */
export function asNumber(id: string): string {
  const [, sign, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(id) ?? [];
  if (whole === '' && fraction === '') return id;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  let end = digits.length;
  while (end > 0 && digits[end - 1] === '0') end--;
  const after = digits.slice(Math.max(0, point), end);
  const size = after === '' ? before : `${before}.${after}`;
  return sign === '-' && size !== '0' ? `-${size}` : size;
}

/** For the last id of a table of vertices. */
export function warnOfTotals(id: string, warn: (warning: string) => void): void {
  if (/^(?:(?:grand )?totals?|sum):?$/i.test(id))
    warn(`its last row is read as a vertex named "${id}". If it holds totals, remove it.`);
}
