/** Finds another pair of columns to put to the user. It is only ever advised, and only if its graph would pass. */
import type { Remedy } from '../../base/errors.js';
import { flagOf } from '../../base/option-names.js';
import type { Pair } from '../builder/format.js';
import { type ColumnProfile, ENOUGH_ROWS, areAlike, areLinked, overlapOf } from '../sample/column-profile.js';
import { twoKindsIn } from '../sniff/sides.js';
import { endFlags } from '../sniff/table-columns.js';
import { type Doubt, type Evidence, MOST_COLUMNS, scopeOf } from './try-ends.js';

export interface Rival {
  columns: Pair;
  /** What speaks for it, if there is more than that nothing speaks against it. */
  support?: string;
}

/** Values in common count for a pair. Values that only one side has count against it, and so do loops. */
export function merit(a: ColumnProfile, b: ColumnProfile): number {
  const { shared, ofMore, equal } = overlapOf(a, b);
  return shared * ofMore * (equal === 0 ? 1 : 0.6);
}

/** The pair whose values make a likelier graph than those of `ends`, against which there are these doubts. */
export function rivalOf({ preview, profile }: Evidence, ends: Pair, doubts: Doubt[]): Rival | undefined {
  const columns = [...preview.names.keys()].slice(0, MOST_COLUMNS).map(profile);
  const [a, b] = ends.map(profile);
  const firm = doubts.some((own) => own.firm);
  const few = a.cells.length < ENOUGH_ROWS;
  const linked = areLinked(a, b);
  const numbersRows =
    [a, b].filter(({ unique }) => unique).length === 1 && (a.counts || b.counts) && a.cells.length > 4;
  if (linked && few && !firm && !numbersRows) return undefined;
  // Beside two columns of names, some two of many measures are bound to meet.
  const measures =
    [a, b].every(({ range, unique }) => !range && (few || !unique)) && columns.filter(({ range }) => range).length > 3;
  const byChance = (x: ColumnProfile, y: ColumnProfile): boolean => {
    const { equal, ofMore } = overlapOf(x, y);
    if (doubts.length === 0)
      return x.handful || y.handful || equal * x.distinct.size >= 0.4 || (few && !!x.range) || y.small;
    if (!x.range) return false;
    if (measures || [x, y].every(({ mayBeTimes }) => mayBeTimes)) return true;
    const beside = doubts.some(({ column }) => column !== x.column && column !== y.column);
    return !beside || (y.small && (equal > 0 || (x === a && !numbersRows))) ? few || ofMore < 0.7 : false;
  };
  const usable = columns.filter(
    ({ unfit, counts, distinct, range }) => !unfit && !counts && distinct.size > (range ? 2 : 1),
  );
  let best: Rival | undefined;
  let most = linked ? merit(a, b) * (numbersRows ? 0.5 : 2) : 0;
  for (const [i, x] of usable.entries()) {
    for (const y of usable.slice(i + 1)) {
      const { equal, ofFewer, ofMore } = overlapOf(x, y);
      // An id and a plain number that are now and then equal meet by chance.
      if ((x === a && y === b) || equal >= 0.5 || (x.range && equal > 0 && x.namedAsId !== y.namedAsId)) continue;
      const shares = x.range ? ofMore >= (areAlike(a, b) ? 0.3 : 0.15) : ofFewer >= 0.1;
      const alike = doubts.length > 0 && !linked && (firm || !areAlike(a, b)) && areAlike(x, y);
      const own = Math.max(shares ? merit(x, y) : 0, alike ? (x.handful && y.handful ? 0.1 : 1) : 0);
      if (own <= most || (!firm && byChance(x, y))) continue;
      best = { columns: [x.column, y.column], support: shares ? 'share their values' : 'hold values that look alike' };
      most = own;
    }
  }
  return best ?? (firm ? firstFit(columns, ends) : undefined);
}

/** The first two columns that nothing speaks against. A column that is called only `id` is the row's own. */
export function firstFit(columns: ColumnProfile[], ends: Pair): Rival | undefined {
  const fit = columns.filter(({ unfit, namedAsMeasure }) => !unfit && !namedAsMeasure);
  const likely = fit.filter(({ column, counts, small }) => !counts && (!small || ends.includes(column)));
  const later = likely.filter(({ name, unique }) => !unique || !/^id$/i.test(name));
  const ids = later.filter(({ namedAsId, handful }) => namedAsId && !handful);
  const byName = ids.length >= 2 && !later.some(({ column }) => ends.includes(column));
  const [x, y] = byName ? ids : likely.length >= 2 || fit[0]?.column === ends[0] ? likely : fit;
  return y && { columns: [x.column, y.column] };
}

/** All the flags under which this pair gives a graph that passes, or why none do. */
export function adviceFor(evidence: Evidence, pair: Pair): { text: string; remedies: Remedy[] } {
  const scope = scopeOf(evidence, pair);
  if (scope) return { text: `But ${scope.text} If not, name the two columns that you mean.`, remedies: [] };
  const [a, b] = pair.map(evidence.profile);
  const { text, remedy } = endFlags(evidence, pair);
  const gaps = [a, b].some(({ cells }) => cells.includes('') || cells.includes('\\N'));
  const sides = evidence.preview.named && twoKindsIn(evidence, pair) && a.range && overlapOf(a, b).shared > 0;
  return {
    text: `Pass ${text}${sides ? ` ${flagOf('bipartite')}` : ''}${gaps ? ` ${flagOf('badRows')} skip` : ''}, or name the two that you mean.`,
    remedies: [{ ...remedy, ...(sides && { bipartite: true }), ...(gaps && { badRows: 'skip' }) }],
  };
}
