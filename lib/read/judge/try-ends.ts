/** Tries two columns of a sample as the ends of edges, and says what is wrong with the graph that they would give. */
import { type NamePair, pairedNames } from '../builder/end-names.js';
import type { Pair, Preview } from '../builder/format.js';
import {
  type ColumnProfile,
  type Profiles,
  areAlike,
  areLinked,
  determines,
  overlapOf,
  profilesOf,
} from '../sample/column-profile.js';
import { namesVertices } from '../sniff/sides.js';
import { type TableSample, describe, tableOf } from '../sniff/table-columns.js';

/** A sample of a table, and its columns' profiles. */
export interface Evidence extends TableSample {
  profile: Profiles;
}

export function evidenceOf(file: string, preview: Preview): Evidence {
  return { ...tableOf(file, preview), profile: profilesOf(preview) };
}

/** What speaks against one end. */
export interface Doubt {
  column: number;
  holds: string;
  /** Whether ids are hardly ever like that. */
  firm: boolean;
}

/** Every pair among this many columns is tried. */
export const MOST_COLUMNS = 40;
export const CATEGORIES = 'a few categories';
export const TIMES = 'what may be times';

/** The firm doubts first. */
export function doubtsOf({ profile }: Evidence, ends: Pair): Doubt[] {
  const [a, b] = ends.map(profile);
  const linked = areLinked(a, b);
  const doubts = [doubtOf(a, b, linked), doubtOf(b, a, linked)].filter((own) => own !== undefined);
  return doubts.sort((x, y) => Number(y.firm) - Number(x.firm));
}

function doubtOf(own: ColumnProfile, other: ColumnProfile, linked: boolean): Doubt | undefined {
  const doubt = (holds: string, firm = false): Doubt => ({ column: own.column, holds, firm });
  // Ids such as 1.10, or of ten digits, show themselves by being like those on the other side.
  if (own.unfit && (!linked || (own.namedAsMeasure && !other.namedAsMeasure))) return doubt(own.unfit, true);
  if (own.mayBeTimes && !other.mayBeTimes && !linked) {
    return doubt(TIMES, own.unique && !own.counts && !own.namedAsId && own.range![0] > 1e4 && !namesVertices(own.name));
  }
  // A tree is often written as each vertex in turn, with its parent.
  const isTree = (): boolean => linked && own.cells.every((cell, row) => Number(other.cells[row]) < Number(cell));
  if (own.counts) return isTree() ? undefined : doubt('the numbers of the rows');
  if (linked && !own.namedAsMeasure && (!own.range || overlapOf(own, other).ofMore >= 0.5)) return undefined;
  if (own.handful) return doubt(CATEGORIES);
  if (own.namedAsMeasure) return doubt('values, by its name');
  if (linked || areAlike(own, other)) return undefined;
  if (own.unique) return doubt('a different value on every row');
  const twins = determines([own], [other]) && determines([other], [own]);
  return twins ? doubt(`only another name for column ${other.column + 1}`) : undefined;
}

/** Whether each row has a year or a time, and then one that is no earlier, as the start and end of a term do. */
export function areSpans({ profile }: Evidence, ends: Pair): boolean {
  const [from, to] = ends.map(profile);
  const holdsTimes = ({ range = [0, 0], mayBeTimes, namedAsId }: ColumnProfile): boolean =>
    !namedAsId && (mayBeTimes || [1, 1e4].some((unit) => range[0] >= 1700 * unit && range[1] < 2100 * unit));
  return holdsTimes(from) && holdsTimes(to) && from.cells.every((cell, row) => !(+cell > +(to.cells[row] || NaN)));
}

/** The pairs of names whose values could be ids: those named as ids first, and then those with the most vertices. */
export function namePairs(evidence: Evidence): NamePair[] {
  const { preview, profile } = evidence;
  const spread = ({ columns }: NamePair): number => new Set(columns.flatMap((own) => [...profile(own).distinct])).size;
  return (preview.named ? pairedNames(preview.names) : [])
    .slice(0, MOST_COLUMNS)
    .filter(({ columns }) => {
      const [x, y] = columns.map(profile);
      return (
        !x.unfit &&
        !y.unfit &&
        overlapOf(x, y).equal < 1 &&
        !(Number(x.range?.[0]) > 1e4 && areSpans(evidence, columns))
      );
    })
    .sort((p, q) => Number(q.identifies) - Number(p.identifies) || spread(q) - spread(p));
}

/** Ids that are unique only together with another column. */
export interface Scope {
  /** For each end, that column. */
  columns: Pair;
  text: string;
}

/** Finds that one id of the ends may stand for several vertices. */
export function scopeOf(evidence: Evidence, ends: Pair): Scope | undefined {
  const { profile } = evidence;
  const own = ends.map(profile);
  const first = Math.min(...ends);
  if (first === 0 || !own.every(({ range }) => range)) return undefined;
  // A county's number is unique only after its state's, which comes just before it.
  const wider = namePairs(evidence).find(({ columns }) => columns.every((column, end) => column === ends[end] - 1));
  if (wider && !determines(own, wider.columns.map(profile))) {
    const text = `${goesWithSeveral(evidence, ends, wider.columns)} If it does, join the two columns of each end into one.`;
    return { columns: wider.columns, text };
  }
  const group = [...Array(Math.min(first, 3)).keys()].map(profile).find((column) => restartsIn(column, own));
  if (!group) return undefined;
  const text =
    `the ids in ${both(evidence, ends)} start again for each value of ${describe(evidence, group.column)}, so ` +
    'separate networks would be merged. If they are separate, join that column to each end.';
  return { columns: [group.column, group.column], text };
}

/** Whether nearly every group of rows numbers its vertices from the start, and no group has an edge twice. */
function restartsIn(group: ColumnProfile, [a, b]: ColumnProfile[]): boolean {
  const [least, most] = [Math.min(a.range![0], b.range![0]), Math.max(a.range![1], b.range![1])];
  const groups = group.distinct.size;
  if (least > 1 || groups < 3 || group.unique || group.unfit || group.namedAsMeasure) return false;
  const namesNetworks =
    group.namedAsId || /ego|respondent|case|subject|graph|network|household|class|group/i.test(group.name);
  if (!namesNetworks || most > 100) return false;
  const starting = new Set(group.cells.filter((_, row) => Math.min(+a.cells[row], +b.cells[row]) <= least + 1));
  const edges = new Set(group.cells.map((cell, row) => `${cell} ${a.cells[row]} ${b.cells[row]}`));
  return starting.size >= 0.7 * groups && edges.size === group.cells.length && areLinked(a, b);
}

export function goesWithSeveral(table: TableSample, ends: Pair, others: Pair): string {
  return `one id in ${both(table, ends)} goes with several in ${both(table, others)}, so it may stand for several vertices.`;
}

export function both(table: TableSample, pair: Pair): string {
  return pair.map((column) => describe(table, column)).join(' and ');
}
