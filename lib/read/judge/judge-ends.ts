/**
 * Judges the ends that a table's names give, on a sample, before the table is read. Names offer the usual names of ends,
 * else the first two columns, else two names that pair up. Values can only speak against those: any other pair is put
 * to the user, and never taken.
 */
import type { InputError } from '../../base/errors.js';
import { flagOf } from '../../base/option-names.js';
import { quoted } from '../../base/quoted.js';
import type { Task } from '../../base/task.js';
import { type NamePair, endsNamed, pairedNames, wordsOf } from '../builder/end-names.js';
import { findId } from '../builder/fields.js';
import type { FileOptions } from '../builder/file-options.js';
import type { Pair, Preview } from '../builder/format.js';
import type { Source } from '../files/source.js';
import { areAlike, areLinked, determines } from '../sample/column-profile.js';
import { sampleOf } from '../sample/sample-table.js';
import type { Opened } from '../sample/scan-rows.js';
import { chooseEnds, knownEnds } from '../sniff/choose-ends.js';
import { namesVertices } from '../sniff/sides.js';
import { describe, endFlags, isKey, isRagged } from '../sniff/table-columns.js';
import { type Rival, adviceFor, firstFit, merit, rivalOf } from './advise-ends.js';
import { isMatrix, refuseLists, refuseMatrix, refuseSeries, seriesAt } from './other-shapes.js';
import {
  CATEGORIES,
  type Doubt,
  type Evidence,
  MOST_COLUMNS,
  TIMES,
  areSpans,
  both,
  doubtsOf,
  evidenceOf,
  goesWithSeveral,
  namePairs,
  scopeOf,
} from './try-ends.js';
import { doubt, stop } from './verdict.js';

const ONE_END = /^(?:source|src|from|target|dst|to)$/i;
const SHOWN_ROWS = 3;
const SHOWN_CELLS = 12;

/** Returns the ends of a table of edges, perhaps after a warning, or stops. */
export async function judgeEnds(part: Opened & { preview: Preview }, options: FileOptions, task: Task): Promise<Pair> {
  const { preview } = part;
  const { source } = part.file;
  const start = evidenceOf(source.name, preview);
  const warn = (text?: string): void => void (text && task.warn(doubt(`${source.name}: ${text}`, source)));
  const chosen = (options.source ?? options.target) !== undefined;
  const known = knownEnds(start) !== undefined;
  if (!chosen && isMatrix(preview, known)) throw refuseMatrix(source);
  if (!chosen) refuseLists(source, preview);
  const ends = chooseEnds(start, options);
  const { names, named, rows } = preview;
  if (names.length <= 2 || (!named && isRagged(preview))) return ends;
  if (rows.length === 0) return (named && !chosen && !known && endsNamed(names)) || ends;

  const series = chosen || known ? undefined : seriesAt(preview, ends);
  if (series && series.length > 2) throw refuseSeries(source, preview, series);
  // The first rows are enough to show that all is well, which spares most tables a sample.
  const plain = chosen || known ? !areSpans(start, ends) : arePlain(start, ends);
  const alone = !named || pairedNames(names).every(({ columns }) => isSame(columns, ends));
  const evidence =
    plain && alone && !scopeOf(start, ends) ? start : evidenceOf(source.name, await sampleOf(part, task));
  const refuse = (cause: string, rival?: Rival): InputError => unclear(source, preview, evidence, cause, rival);

  let taken = ends;
  if (known && !chosen && areSpans(evidence, ends)) {
    const cause = `${both(evidence, ends)} hold what look like the start and the end of a time`;
    const others = [...names.keys()].filter((column) => !ends.includes(column)).slice(0, MOST_COLUMNS);
    const rival = firstFit(others.map(evidence.profile), [others[0], others[1]]);
    if (rival && Math.min(...ends) > Math.max(...rival.columns)) throw refuse(cause, rival);
    if (rival)
      warn(
        `${cause}. If the edges go between ${both(evidence, rival.columns)}, pass ${endFlags(evidence, rival.columns).text}.`,
      );
  } else if (!known && !chosen) {
    taken = plain ? ends : weigh(evidence, ends, refuse, warn);
    const hasOneEnd = names.filter((name) => ONE_END.test(name)).length === 1;
    if (taken === ends && (hasOneEnd || (findId(start.fields) === 0 && isKey(evidence.preview, 0)))) throw refuse('');
  }
  if (series && taken === ends) warn(`"${names[series[1]]}" seems to hold vertices too, but gives no edges.`);
  warn((chosen ? undefined : finerEnds(evidence, taken)) ?? scopeOf(evidence, taken)?.text);
  return taken;
}

const isSame = (a: Pair, b: Pair): boolean => a.every((column) => b.includes(column));

function arePlain(evidence: Evidence, ends: Pair): boolean {
  return areLinked(evidence.profile(ends[0]), evidence.profile(ends[1])) && doubtsOf(evidence, ends).length === 0;
}

/** The first two columns stand unless another pair is likelier. */
function weigh(
  evidence: Evidence,
  ends: Pair,
  refuse: (cause: string, rival?: Rival) => InputError,
  warn: (text?: string) => void,
): Pair {
  const { preview, profile } = evidence;
  const pairs = namePairs(evidence);
  if (arePlain(evidence, ends) || pairs.some(({ columns }) => isSame(columns, ends))) return ends;
  const doubts = doubtsOf(evidence, ends);
  const causeAgainst = (rival: Pair): string => {
    const own = doubts.find(({ column }) => !rival.includes(column)) ?? doubts.at(0);
    const example = (column: number): string => quoted(profile(column).cells[0]);
    return own
      ? `${describe(evidence, own.column)} holds ${own.holds}, such as ${example(own.column)}`
      : `the first two, with ids such as ${ends.map(example).join(' and ')}, share no values`;
  };
  for (const pair of pairs) {
    const { columns } = pair;
    const claim = claimOf(pair, evidence, ends, doubts);
    // Where ids are spread over two columns, no pair of columns is right.
    const split = claim === 'asked' && pairs.find((other) => scopeOf(evidence, other.columns))?.columns;
    if (claim === 'asked')
      throw refuse(causeAgainst(columns), { columns: split || columns, support: 'have names that pair up' });
    if (claim === 'doubted') warn(`${both(evidence, columns)} are taken for the ends, since ${causeAgainst(columns)}.`);
    if (claim) return columns;
  }
  const rival = rivalOf(evidence, ends, doubts);
  // A name for one end shows that the other is empty or absent, and no other pair will do.
  const halved = preview.named && preview.names.some((name) => ONE_END.test(wordsOf(name)[0] ?? ''));
  // Nor is a row's own id an end merely for want of another.
  const ownId = rival?.columns[0] === 0 && profile(0).unique && profile(0).namedAsId;
  if (rival) throw rival.support || !(halved || ownId) ? refuse(causeAgainst(rival.columns), rival) : refuse('');
  warn(lesserDoubt(evidence, ends, doubts));
  return ends;
}

/** Whether two names that pair up are taken in place of the first two columns, or are put to the user, or neither. */
function claimOf({ columns, directed, identifies }: NamePair, { profile }: Evidence, ends: Pair, doubts: Doubt[]) {
  const [[a, b], [x, y]] = [ends.map(profile), columns.map(profile)];
  if (doubts[0]?.firm) return 'taken';
  const keyed = a.counts && doubts[0]?.column === a.column;
  const supported = areLinked(x, y) || areAlike(x, y);
  const plain = identifies && (directed || keyed);
  if (!plain && ((!supported && !directed) || (areLinked(a, b) && merit(x, y) <= merit(a, b)))) return undefined;
  if (doubts.length === 0 || !(identifies || (supported && (directed || keyed)))) return 'asked';
  if (
    identifies ||
    a.namedAsMeasure ||
    b.namedAsMeasure ||
    (a.unique && (a.namedAsId || keyed)) ||
    columns.includes(b.column)
  )
    return 'taken';
  // The pair may only describe the first two, as the cities of a member and of a contact do.
  return [a, b].some(({ name }) => namesVertices(name)) ? 'asked' : 'doubted';
}

/** Where the first two stand only because no pair has more support: what speaks against one, and what else could be ids. */
function lesserDoubt(evidence: Evidence, ends: Pair, doubts: Doubt[]): string | undefined {
  const { preview, profile } = evidence;
  const open = doubts.filter(
    ({ column, holds }) => column !== ends[0] || holds !== CATEGORIES || !namesVertices(profile(column).name),
  );
  const own = open.find(({ column }) => !profile(column).namedAsId) ?? open.at(0);
  if (!own) return undefined;
  const others = [...preview.names.keys()].slice(0, MOST_COLUMNS).filter((column) => {
    const other = profile(column);
    if (ends.includes(column) || other.unfit || other.namedAsMeasure) return false;
    return (
      other.namedAsId ||
      (own.holds === TIMES && !other.small && !profile(own.column).namedAsId) ||
      (!other.handful && other.all((value) => !value.includes(' ') && Number.isNaN(+value)))
    );
  });
  if (others.length === 0 && !own.firm) return undefined;
  const shown = others.slice(0, 3).map((column) => describe(evidence, column));
  const remedy =
    others.length > 0
      ? ` If ${shown.join(' or ')} is one, name both ends with ${flagOf('source')} and ${flagOf('target')}.`
      : '';
  return `${describe(evidence, own.column)} holds ${own.holds}, so it may not be an end.${remedy}`;
}

/** Names another pair of id columns that tells apart vertices which `ends` would join. */
function finerEnds(evidence: Evidence, ends: Pair): string | undefined {
  const finer = namePairs(evidence).find(({ columns }) => {
    const [own, other] = [ends.map(evidence.profile), columns.map(evidence.profile)];
    return !isSame(columns, ends) && areLinked(other[0], other[1]) && determines(other, own) && !determines(own, other);
  })?.columns;
  return (
    finer && `${goesWithSeveral(evidence, ends, finer)} To tell them apart, pass ${endFlags(evidence, finer).text}.`
  );
}

function unclear(source: Source, start: Preview, evidence: Evidence, cause: string, rival?: Rival): InputError {
  const { names, named, rows } = start;
  if (!rival) {
    const text =
      `${source.name}: cannot tell which of ${names.slice(0, SHOWN_CELLS).join(', ')} are the ends of an edge. ` +
      `Pass ${flagOf('source')} and ${flagOf('target')}, or, if it is a table of vertices, pass it as ${flagOf('vertexFile')}.`;
    return stop(text, source, { code: 'unclear-ends' });
  }
  const { text, remedies } = adviceFor(evidence, rival.columns);
  const shown = [...(named ? [names] : []), ...rows.slice(0, SHOWN_ROWS)].map(
    (row) => `\n  ${row.slice(0, SHOWN_CELLS).map(quoted).join(' ')}${row.length > SHOWN_CELLS ? ' ...' : ''}`,
  );
  const listsVertices = named && findId(evidence.fields) === 0 && isKey(start, 0);
  return stop(
    `${source.name}: cannot tell which columns are the ends of an edge: ${cause}, while ${both(evidence, rival.columns)} ` +
      `${rival.support ?? 'are the first that could be ids'}. ${text}${listsVertices ? ` A table of vertices goes after ${flagOf('vertexFile')}.` : ''}`,
    source,
    { code: 'unclear-ends', remedies },
    ` Its first rows:${shown.join('')}`,
  );
}
