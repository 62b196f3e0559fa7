/** Which names of columns, or keys of a record, pair up as the two ends of an edge. */
import { bareName, findEnds, parseField } from './fields.js';

/** Two columns whose names differ only in a pair of opposites. */
export interface NamePair {
  columns: [number, number];
  /** Whether the opposites mean "from" and "to", rather than only "one" and "the other". */
  directed: boolean;
  /** Whether the rest of the name speaks of an id, or there is no rest. */
  identifies: boolean;
}

const opposites = (pairs: string): string[][][] =>
  pairs.split(/\s+/).map((pair) => pair.split('/').map((side) => side.split('|')));

const DIRECTED = opposites(`source|src/target|tgt|trg|dst|dest|destination|sink from/to
  origin|orig|originator/dest|destination|bene|beneficiary|resp|responder sender|send/receiver|recipient|receive|recv start/end
  departure|dep/arrival|arr pickup|pu/dropoff|do payer/payee debtor/creditor debit/credit buyer/seller lender/borrower
  caller|calling/callee|called follower/followee|followed|following citing/cited parent/child head/tail input/output
  exporter/importer reporter/partner home/away winner/loser ego/alter subject/object prev/curr|next pre/post bait/prey
  predator|consumer/prey|resource`);
/** Each with the word that, if it is there too, makes the two the start of a series. */
const NUMBERED = opposites('1/2/3 0/1/2 a/b/c x/y/z i/j/k u/v/- one/two/three left/right/- first/second/third l/r/-');
const SIDE_WORDS = new Set([...DIRECTED, ...NUMBERED].flat(2));

const ID_WORD = /^(?:[a-z]?ids?|uuid|guid|key|index|idx|node|vertex|address|addr|account|acct|ip|code|user|uri|url)$/;
const MEASURE_WORD = new RegExp(
  '^(?:weight|time|timestamp|ts|date|datetime|at|year|month|day|week|hour|season|duration|age|type|kind|class|category|' +
    'label|relation|status|state|gender|sex|rating|score|rank|goal|point|pts|value|val|amount|amt|price|cost|fee|' +
    'balance|currency|count|total|size|length|byte|packet|pkt|port|lat|latitude|lon|lng|long|longitude|pos|position|' +
    'offset|delay|flag|version|method|format|nonce|step|line|frame|token|ordering|ordinal)s?$',
);

/** The words of a name in lower case: `PULocationID` and `pu_location_id` have the same. */
export function wordsOf(name: string): string[] {
  // Unicode's classes take milliseconds to compile, which a small job would notice.
  const pattern = /[^ -~]/.test(name)
    ? /\p{Lu}+(?!\p{Ll})|\p{Lu}?[\p{Ll}\p{Lo}]+|\d+/gu
    : /[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g;
  return (name.slice(0, 256).match(pattern) ?? []).map((word) => word.toLowerCase());
}

export function isIdWord(word: string): boolean {
  return ID_WORD.test(word);
}

/** Whether a name is that of a time, a quantity or a category. Its last word decides: `type_id` is an id. */
export function namesMeasure(name: string): boolean {
  const words = wordsOf(name).filter((word) => !SIDE_WORDS.has(word) && !/^\d/.test(word));
  const last = words.at(-1) ?? '';
  const port = last === 'p' && words.length > 1;
  return (
    port || MEASURE_WORD.test(last) || (!isIdWord(last) && words.some((word) => /^(?:date|time|amount|is)$/.test(word)))
  );
}

/** Every pair of names that could be an edge's ends, in the order of the columns. */
export function pairedNames(names: readonly string[]): NamePair[] {
  const words = names.map(wordsOf);
  const bare = words.map((own) => own.join(''));
  const columnOf = new Map(bare.map((name, column) => [name, column] as const).reverse());
  const pairs = new Map<string, NamePair>();
  const add = (from: number, to: number | undefined, directed: boolean, rest: string[]): void => {
    if (to === undefined || to === from || pairs.has(`${from} ${to}`)) return;
    if (namesMeasure(names[from]) || namesMeasure(names[to]) || MEASURE_WORD.test(rest.join(''))) return;
    pairs.set(`${from} ${to}`, { columns: [from, to], directed, identifies: rest.length === 0 || rest.some(isIdWord) });
  };
  bare.forEach((name, column) => {
    if (name === '') return;
    for (const [froms, tos] of DIRECTED) {
      for (const from of froms.filter((word) => name.includes(word))) {
        const rest = words[column].map((word) => word.replace(from, '')).filter((word) => word !== '');
        for (const to of tos) add(column, columnOf.get(name.replace(from, to)), true, rest);
      }
    }
    const own = words[column];
    own.forEach((word, at) => {
      const [, [second], [third]] = NUMBERED.find(([[first]]) => first === word) ?? [[], [], []];
      const withWord = (other: string): number | undefined => columnOf.get(own.with(at, other).join(''));
      if (second && withWord(third) === undefined) add(column, withWord(second), false, own.toSpliced(at, 1));
    });
    // One name twice, as it stands or as pandas and databases mend it.
    const stem = /^[12]$/.test(own.at(-1) ?? '') && own.length > 1 ? own.slice(0, -1) : own;
    const first = columnOf.get(stem.join(''));
    if (first !== undefined && first < column) add(first, column, false, stem);
  });
  return [...pairs.values()].sort((a, b) => Math.min(...a.columns) - Math.min(...b.columns));
}

/**
 * The source and the target, where names alone must tell, as in a record or a message. `usable` may rule a column out
 * by its value. Several pairs with an equal claim give nothing.
 */
export function endsNamed(names: readonly string[], usable = (_column: number) => true): [number, number] | undefined {
  const known = findEnds(
    names.map((name) => ({ ...parseField(name), space: undefined })),
    usable,
  );
  if (known) return [known[0], known[1]];
  const pairs = pairedNames(names).filter(
    ({ columns, directed }) =>
      directed && columns.every(usable) && !/^(?:start|input|pre|prev|debit|home)$/.test(bareName(names[columns[0]])),
  );
  const best = pairs.some(({ identifies }) => identifies) ? pairs.filter(({ identifies }) => identifies) : pairs;
  return best.length === 1 ? best[0].columns : undefined;
}
