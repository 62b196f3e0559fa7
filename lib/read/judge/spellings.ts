import { flagOf } from '../../base/option-names.js';
import { quoted } from '../../base/quoted.js';
import type { IdTable } from '../../columns/id-table.js';
import { asNumber } from '../builder/id-spelling.js';

export interface Ids {
  /** It may lack those that are plain numbers. */
  table: IdTable;
  size: number;
  has(id: string): boolean;
  /** Whether they are only the cells of links, which are often empty. */
  areLinks?: boolean;
  /** Whether the store that they will join has an id. Its own ids were judged when they came. */
  isStored?(id: string): boolean;
}

const SAMPLE = 1000;
/** What tools write for a missing value. */
const MISSING_WORDS = [
  'NA',
  'NaN',
  'nan',
  'None',
  'null',
  'NULL',
  '<NA>',
  'n/a',
  'N/A',
  '#N/A',
  '#DIV/0!',
  '#REF!',
  '#VALUE!',
];

/**
 * Warns of one id in two spellings. pandas writes `2` as `2.0` in a column that has had a missing value, R writes
 * `100000` as `1e+05`, and an address may or may not have the capitals of its checksum. Excel rounds a long id to
 * `1.23457E+15`. The first and the last ids are looked at, so that either a vertex table or the edges may be the cause.
 * `isSettled` says that the user has chosen how ids are matched.
 */
export function judgeSpellings(ids: Ids, isSettled: boolean, warn: (warning: string) => void): void {
  const { table } = ids;
  const sample: string[] = [];
  for (let position = 0; position < table.size; position++) {
    if (position === SAMPLE) position = Math.max(position, table.size - SAMPLE);
    sample.push(table.id(position));
  }
  const odd = sample.filter((id) => !/^(?:0|[1-9]\d*)$/.test(id));
  const rounded = odd.find((id) => /^\d[.,]\d{1,5}E\+\d\d$/.test(id));
  if (rounded) {
    warn(
      `Ids such as ${quoted(rounded)} look rounded by a spreadsheet, which makes several vertices one. Save them as text.`,
    );
  }
  const areNumbers = (odd.length / sample.length) * table.size < ids.size / 2;
  // Among text, NA may be Namibia.
  const missing = MISSING_WORDS.find((word) => (areNumbers || (ids.areLinks && word !== 'NA')) && ids.has(word));
  if (missing) {
    const remedy = ids.areLinks ? 'empty those cells' : 'remove its rows';
    warn(
      `${quoted(missing)} is read as a vertex${areNumbers ? ', among ids that are numbers' : ''}. If it means "missing", ${remedy}.`,
    );
  }
  const lookalikes = twinsAmong(odd, (id) => id.normalize('NFKC').replace(/\s+/g, ' ').trim().replace(/\.$/, ''), ids);
  if (lookalikes) {
    warn(
      `${lookalikes.map(quoted).join(' and ')} are two vertices, though they differ only in spaces, a full stop or how ` +
        'their letters are encoded. If they are one, spell them alike.',
    );
  }
  if (isSettled) return;

  const exponents = ids.size > 2 * SAMPLE ? roundNumbers().filter((id) => ids.has(id)) : [];
  // The type before an id is left as it is.
  const numbered = (id: string): string => id.replace(/(?<=^|:)[-+]?[\d.][^:]*$/, asNumber);
  for (const [choice, spell] of [
    ['number', numbered],
    ['lowercase', (id: string) => (id.includes('://') ? id : id.toLowerCase())],
  ] as const) {
    const twins = twinsAmong([...odd, ...exponents], spell, ids);
    if (!twins) continue;
    return warn(
      `Ids are text, so ${twins.map(quoted).join(' and ')} are two vertices. If they are one, pass ${flagOf('ids')} ${choice}.`,
    );
  }
}

/** Two ids that `spell` makes the same, of which at least one is in the sample. */
function twinsAmong(sample: string[], spell: (id: string) => string, ids: Ids): string[] | undefined {
  const seen = new Map<string, string>();
  for (const id of sample) {
    const plain = spell(id);
    if (plain === id) continue;
    const twin = ids.has(plain) || ids.isStored?.(plain) ? plain : seen.get(plain);
    if (twin !== undefined && twin !== id) return [twin, id];
    seen.set(plain, id);
  }
  return undefined;
}

/** The ids that R writes with an exponent. They are too rare for a sample to find. */
function roundNumbers(): string[] {
  const digits = Array.from({ length: 90 }, (_, i) => (i + 10) / 10);
  return ['05', '06', '07', '08', '09', '10'].flatMap((exponent) => digits.map((digit) => `${digit}e+${exponent}`));
}
