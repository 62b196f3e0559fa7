/** Finds the columns that name things with no table of their own, and the tables whose rows are edges. */
import { namesMeasure, wordsOf } from '../builder/end-names.js';
import { findEndTypes } from '../builder/fields.js';
import type { Pair } from '../builder/format.js';
import { rivalOf } from '../judge/advise-ends.js';
import { doubtsOf, scopeOf } from '../judge/try-ends.js';
import { type ColumnProfile, ENOUGH_ROWS, HANDFUL, areLinked } from '../sample/column-profile.js';
import { leadingColumns } from '../sniff/choose-ends.js';
import { areOneKind, namesVertices, twoKindsNamed } from '../sniff/sides.js';
import { type DraftLink, type DraftTable, namesRole, plainName, singular, thingsIn } from './draft-table.js';
import { couldBeIds, isOwnId, namedEnds } from './find-keys.js';

/** What rows share, besides the usual nouns for vertices. */
const SHARED =
  /^(?:card|device|ip|address|email|phone|iban|wallet|terminal|cookie|fingerprint|seller|vendor|supplier|driver|agent|host|domain)$/;
const DESCRIPTIVE =
  /^(?:city|country|place|location|category|genre|title|first|second|left|right|start|end|from|to|by|other|next|prev|link|connection|match|\w{3,}ed)$/;

export function linkValues(table: DraftTable, tables: DraftTable[]): void {
  const { preview, profile, links } = table;
  const isTarget = tables.some((other) => other.links.some(({ to }) => to === table));
  const linkAt = (column: number): DraftLink | undefined => links.find(({ columns }) => columns.at(-1) === column);
  const add = (column: number, to: string, doubt?: string): void =>
    void (linkAt(column) ?? links.push({ columns: [column], to, doubt }));
  let pair = namedEnds(table);
  // A table that others link to describes things, so its other columns are taken for attributes.
  if (pair && isTarget && !pair.some((column) => linkAt(column) ?? profile(column).namedAsId)) pair = undefined;
  const joined = pair && joinPair(table, pair, linkAt);

  const open = [...preview.names.keys()].filter(
    (column) => column !== table.key && !joined?.includes(column) && couldBeIds(profile(column)),
  );
  for (const column of preview.named
    ? open.sort((a, b) => Number(profile(b).namedAsId) - Number(profile(a).namedAsId))
    : []) {
    const own = profile(column);
    const to = typeFor(own.name);
    // A thing's name stands beside its id.
    const isTwin = links.some(
      ({ columns: [other] }) =>
        thingsIn(preview.names[other]).join() === thingsIn(own.name).join() && /name$/i.test(own.name),
    );
    if (linkAt(column) || isTwin || own.name === '' || (isOwnId(table, column) && own.unique)) continue;
    const sign = signOf(own);
    // Where ids are marked as such, a number with no such mark is none.
    const unmarked = own.range && (own.mayBeTimes || links.some(({ columns }) => profile(columns[0]).namedAsId));
    if (sign === 'id' || (sign === 'name' && !isTarget && !unmarked)) add(column, to, holderOf(own, table, tables));
    else if (sign === 'values' && !isTarget && !unmarked) add(column, to, 'its name does not say that it holds ids');
  }
  const alone = tables.every((other) => other.links.length === 0) || (tables.length === 1 && table.key === undefined);
  if (
    !pair &&
    links.length < 2 &&
    preview.names.length > 1 &&
    !isTarget &&
    (!preview.named || (alone && table.key === undefined))
  ) {
    pair = likeliestPair(table);
    if (tables.length > 1 && table.keys.get(0)?.faults === 0 && !areLinked(profile(pair[0]), profile(pair[1]))) {
      table.key = 0;
      return;
    }
    const kept = links.filter(({ to }) => typeof to !== 'string');
    links.splice(0, links.length, ...kept);
    joinPair(table, pair, linkAt);
    for (const column of pair) linkAt(column)!.doubt ??= 'no name says which columns are the ends';
  }
  links.sort((a, b) => a.columns.at(-1)! - b.columns.at(-1)!);
  for (const [i, link] of links.entries()) shareType(table, link, links.slice(0, i));

  if (isTarget) return;
  const hasOwnId = table.key !== undefined && !linkAt(table.key) && thingsIn(preview.names[table.key]).length > 0;
  const others = links.filter(({ columns }) => !pair?.includes(columns.at(-1)!));
  if (pair && others.every(({ to }) => typeof to !== 'string') && (others.length === 0 || table.key === undefined)) {
    table.ends = pair.map((column) => linkAt(column)!);
    for (const { columns, to } of others) {
      table.remarks.push(
        `"${preview.names[columns[0]]}" names rows of ${(to as DraftTable).type}. To link to them too, list this table under "vertices".`,
      );
    }
    links.splice(0, links.length, ...table.ends);
  } else if (
    links.length === 2 &&
    !hasOwnId &&
    (table.key === undefined || links.every(({ to }) => typeof to !== 'string'))
  ) {
    table.ends = [...links];
  }
  if (table.ends) table.key = undefined;
}

/** A column that is named after no table may still hold the ids of a table of people, under the name of their role. */
function holderOf(own: ColumnProfile, table: DraftTable, tables: DraftTable[]): string | undefined {
  const holders = tables.filter(
    (other) =>
      other !== table &&
      areOneKind(other.type, 'person') &&
      other.key !== undefined &&
      own.present.every((cell) => other.keys.get(other.key!)!.has(cell) !== false),
  );
  return holders.length > 0 ? `${holders.map(({ type }) => type).join(' or ')} has these ids too` : undefined;
}

function typeFor(name: string): string {
  const things = thingsIn(name).filter(
    (word) => !/^(?:from|to|source|target|src|dst|origin|orig|dest|start|end)$/.test(word),
  );
  return singular(things.join('_')) || plainName(name) || 'node';
}

/** What says that a column holds the ids of things that rows have in common. */
function signOf(own: ColumnProfile): 'id' | 'name' | 'values' | undefined {
  const last = thingsIn(own.name).at(-1) ?? '';
  const many = own.cells.length >= 5 * ENOUGH_ROWS;
  if (namesMeasure(own.name) || (own.unique && many)) return undefined;
  if (last !== '' && /id$|key$/.test(wordsOf(own.name).at(-1) ?? '') && (own.namedAsId || /key$/i.test(own.name)))
    return 'id';
  if (own.all((value) => value === '0' || value === '1')) return undefined;
  if (SHARED.test(last))
    return own.handful && many && !own.range && own.all((value) => !/\d/.test(value)) ? undefined : 'name';
  if (namesVertices(last) && !DESCRIPTIVE.test(last) && singular(last) === last) return 'name';
  const isCode = (value: string): boolean => /^(?=.*\d)(?=.*[a-z])[\w-]+$|^\S+@\S+$|^\d+(?:\.\d+){3}$/.test(value);
  return own.distinct.size > HANDFUL && !own.unique && (namesRole(last) || own.all(isCode)) ? 'values' : undefined;
}

/** Links the two ends, to one type unless their names or their tables differ. Returns the columns that it has used. */
function joinPair(table: DraftTable, pair: Pair, linkAt: (column: number) => DraftLink | undefined): number[] {
  const { preview, fields, links } = table;
  const names = pair.map((column) => preview.names[column]) as [string, string];
  const [first, second] = names.map(thingsIn);
  const known = pair.map(linkAt).find(Boolean)?.to;
  const scope = known ? undefined : scopeOf(table, pair);
  const wider = known ? undefined : (findEndTypes(fields) ?? scope?.columns);
  const apart = preview.named && twoKindsNamed(names) && !areLinked(table.profile(pair[0]), table.profile(pair[1]));
  const common = (preview.named && singular(first.filter((word) => second.includes(word)).join('_'))) || 'node';
  for (const [end, column] of pair.entries()) {
    if (linkAt(column)) continue;
    const { space } = fields[column];
    const to = space ? plainName(space) : apart ? typeFor(names[end]) : (known ?? common);
    const doubt =
      scope && `"${names[end]}" seems to be unique only together with "${preview.names[scope.columns[end]]}"`;
    links.push({ columns: wider ? [wider[end], column] : [column], to, doubt });
  }
  return [...pair, ...(wider ?? [])];
}

function likeliestPair(table: DraftTable): Pair {
  const first = leadingColumns(table).slice(0, 2) as Pair;
  const doubts = doubtsOf(table, first);
  const plain = doubts.length === 0 && areLinked(table.profile(first[0]), table.profile(first[1]));
  return (plain ? undefined : rivalOf(table, first, doubts)?.columns) ?? first;
}

/** Two columns that hold the same things, such as a member and a contact, lead to one type. */
function shareType({ profile, preview }: DraftTable, link: DraftLink, earlier: DraftLink[]): void {
  const [column] = link.columns;
  const own = profile(column);
  const twin = earlier.find(({ columns: [other], to }) => {
    if (typeof to !== 'string' || typeof link.to !== 'string' || to === link.to || link.columns.length > 1)
      return false;
    // Two kinds of thing share numbers by chance.
    const related =
      !twoKindsNamed([preview.names[other], own.name]) && ![to, link.to].some((type) => SHARED.test(type));
    return (
      areLinked(profile(other), own) &&
      (!own.range || (related && namesVertices(own.name) && namesVertices(preview.names[other])))
    );
  });
  if (!twin) return;
  link.to = twin.to;
  link.doubt ??= `it shares its values with "${preview.names[twin.columns[0]]}"`;
}
