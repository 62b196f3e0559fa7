/** Settles which of several tables hold edges and which hold vertices, by their names and their shapes. */
import { basename, extname, relative } from 'node:path';
import { InputError } from '../base/errors.js';
import { flagOf } from '../base/option-names.js';
import type { Task } from '../base/task.js';
import { endsNamed, pairedNames, wordsOf } from './builder/end-names.js';
import { bareName, findEnds, findId, parseField } from './builder/fields.js';
import type { ReadOptions } from './builder/file-options.js';
import type { Preview } from './builder/format.js';
import { checkPartition } from './partitions.js';
import type { OpenPart } from './open-files.js';
import { rivalOf } from './judge/advise-ends.js';
import { judgeEnds } from './judge/judge-ends.js';
import { isMatrix, refuseMatrix } from './judge/other-shapes.js';
import { doubtsOf, evidenceOf } from './judge/try-ends.js';
import { doubt, shellWord, stop } from './judge/verdict.js';
import { areLinked, overlapOf, profilesOf } from './sample/column-profile.js';
import { knownEnds, leadingColumns } from './sniff/choose-ends.js';
import { nounsOf, sidesOf } from './sniff/sides.js';
import { sniffDialect } from './sniff/sniff-dialect.js';
import { type TableSample, isRagged, tableOf } from './sniff/table-columns.js';

/** The parts of one table. The one that shows the most rows stands for all. */
interface Group {
  parts: OpenPart[];
  table: TableSample;
}

const ABOUT_VERTICES = /^(?:nodes?|vertex|vertices|labels?|class|classes|feat|features?|attr|attributes?|metadata)$/;
const USUAL_ENDING = /^(?:|\.(?:txt|[ct]sv|dat|el|edges|edgelist))$/;
const SHOWN_FILES = 5;

export const fieldsOf = (preview?: Preview) => (preview?.named ? preview.names.map(parseField) : []);

/** Gives each table its role, and a table of edges its ends. Returns the parts that are to be read. */
export async function settleRoles(parts: OpenPart[], options: ReadOptions, task: Task): Promise<OpenPart[]> {
  for (const { parts: own } of groupsOf(parts, 'edges')) {
    if (declaresVertices(own[0], parts, options)) for (const { role } of own) role.holds = 'vertices';
  }
  const guessed = options.columns === undefined ? sortByShape(parts, options, task) : [];
  // Two columns that one table has as its ends are the same way round in every other.
  const directions = new Map<string, string>();
  for (const { parts: own, table } of groupsOf(parts, 'edges')) {
    checkPartition(own[0], options);
    const sampled = own.find(({ preview }) => preview === table.preview) as OpenPart & { preview: Preview };
    const columns = await judgeEnds(sampled, options, task).catch((error: unknown) => {
      throw forAllTables(error, table, parts);
    });
    const names = columns.map((column) => (table.preview.named ? table.preview.names[column].toLowerCase() : ''));
    const key = names.toSorted().join('\0');
    if (!directions.has(key)) directions.set(key, names[0]);
    if (directions.get(key) !== names[0] && (options.source ?? options.target) === undefined) columns.reverse();
    for (const { role } of own) role.ends = columns;
  }
  for (const part of options.format === undefined ? parts : []) if (part.format === 'adjlist') await checkLists(part);
  const lookups = guessed.filter((group) => isLeftOut(group, parts, task)).flatMap((group) => group.parts);
  const kept = parts.filter((part) => !lookups.includes(part));
  for (const { table } of guessed.filter((group) => kept.includes(group.parts[0]))) {
    task.note(`${table.file} has one row for each id, so it is read as vertices.`);
  }
  for (const group of groupsOf(kept, 'vertices')) joinToSide(group, kept, options);
  return kept;
}

/** `--source` and `--target` hold for every table of edges, so they are no remedy where another lacks those columns. */
function forAllTables(error: unknown, table: TableSample, parts: OpenPart[]): unknown {
  const [remedy] = error instanceof InputError && error.code === 'unclear-ends' ? error.remedies : [];
  if (!remedy) return error;
  const fits = ({ names }: Preview): boolean =>
    [remedy.source, remedy.target].every((end) =>
      typeof end === 'string' ? names.includes(end) : names.length === table.fields.length,
    );
  const other = groupsOf(parts, 'edges').find((group) => !fits(group.table.preview));
  if (!other) return error;
  const text = `${table.file}: cannot tell which columns are the ends of an edge, and ${other.table.file} has other columns, so no flags can name them.`;
  return new InputError(doubt(text, ...parts.map(({ file }) => file.source)), { code: 'unclear-ends' });
}

/** `.adj` is the ending of matrices too. A list of neighbors hardly ever names a vertex twice. */
async function checkLists({ file }: OpenPart): Promise<void> {
  const rows = sniffDialect(await file.head(), undefined).rows.map(({ cells }) => cells);
  file.forgetHead();
  const repeats = rows.some((row) => new Set(row).size < row.length);
  if (repeats && isMatrix({ names: [], named: false, rows })) throw refuseMatrix(file.source);
}

/** A table that is keyed by an attribute of the edges describes that, and not their ends. */
function isLeftOut({ table, parts: own }: Group, parts: OpenPart[], task: Task): boolean {
  const key = profilesOf(table.preview)(0);
  const describesAttribute = groupsOf(parts, 'edges').some(({ table: { preview }, parts: [{ role }] }) => {
    const column = preview.named && key.name ? preview.names.map(bareName).indexOf(bareName(key.name)) : -1;
    if (column < 0 || role.ends?.includes(column)) return false;
    const attribute = profilesOf(preview)(column);
    return !attribute.unique && overlapOf(key, attribute).ofFewer >= 0.5;
  });
  if (!describesAttribute) return false;
  const leftOut = parts.some((part) => part.role.holds === 'vertices' && !own.includes(part));
  const outcome = leftOut ? 'It is left out.' : 'It is read as vertices all the same.';
  task.warn(
    doubt(
      `${table.file} seems to describe the edges' column "${key.name}", and not their ends. ${outcome}`,
      own[0].file.source,
    ),
  );
  return leftOut;
}

function groupsOf(parts: OpenPart[], holds: string): Group[] {
  const groups = new Map<string | undefined, Group>();
  for (const part of parts) {
    if (!part.preview || part.role.holds !== holds) continue;
    const group = groups.get(part.shape);
    const better = !group || part.preview.rows.length > group.table.preview.rows.length;
    const table = better ? tableOf(part.file.source.name, part.preview) : group.table;
    group?.parts.push(part);
    groups.set(part.shape, { parts: group?.parts ?? [part], table });
  }
  return [...groups.values()];
}

/** A table among the graph files holds vertices if its header says so, or if it has an id and others have edges. */
function declaresVertices(part: OpenPart, parts: OpenPart[], options: ReadOptions): boolean {
  const fields = fieldsOf(part.preview);
  if (fields.some(({ role }) => role === 'id')) return true;
  if (findId(fields) < 0 || findEnds(fields) || hasChosenEnd(part.preview, options)) return false;
  const names = part.preview?.names ?? [];
  if (pairedNames(names).some(({ directed, identifies }) => directed && identifies) && endsNamed(names)) return false;
  return parts.some(
    (other) =>
      other.role.holds === 'edges' && (findEnds(fieldsOf(other.preview)) || findId(fieldsOf(other.preview)) < 0),
  );
}

function hasChosenEnd(preview: Preview | undefined, { source, target }: ReadOptions): boolean {
  const chosen = [source, target].map((name) => String(name).toLowerCase());
  return fieldsOf(preview).some(({ name }) => chosen.includes(name.toLowerCase()));
}

/**
 * Beside a file that holds edges, a table that is not shaped like one is read as vertices if the signs agree. If they
 * do not, a folder is refused. Files that the user named one by one are taken at their word, with a warning. Returns the tables
 * that it has taken for vertices.
 */
function sortByShape(parts: OpenPart[], options: ReadOptions, task: Task): Group[] {
  const groups = groupsOf(parts, 'edges').filter(({ table }) => table.preview.rows.length > 0);
  if (parts.length < 2 || /^\d+$/.test(String(options.source))) return [];
  const edges = groups.filter((group) => holdsEdges(group, options));
  if (edges.length === 0) return [];
  const unclear: OpenPart[] = [];
  for (const group of groups.filter((own) => !edges.includes(own))) {
    const role = roleBeside(group, edges);
    if (role === 'vertices') for (const part of group.parts) part.role.holds = 'vertices';
    if (role === undefined) unclear.push(...group.parts);
  }
  const vertices = groups.filter((group) => group.parts[0].role.holds === 'vertices');
  if (unclear.length === 0) return vertices;
  const { source } = unclear[0].file;
  const { name, within } = source;
  if (within === undefined || options.only !== undefined) {
    task.warn(
      doubt(
        `${name} is read as edges, though it is not shaped like them. If it lists vertices, pass it as ${flagOf('vertexFile')}.`,
        source,
      ),
    );
    return vertices;
  }
  const inside = (own: OpenPart[]): string[] =>
    own.filter(({ file }) => file.source.within === within).map(({ file }) => relative(within, file.source.name));
  const wanted = inside(parts.filter((part) => !unclear.includes(part)));
  const pattern = `*${extname(wanted[0] ?? '')}`;
  const byEnding =
    wanted.every((file) => file.endsWith(pattern.slice(1))) &&
    !inside(unclear).some((file) => file.endsWith(pattern.slice(1)));
  const only = wanted.length > SHOWN_FILES && byEnding ? [pattern] : wanted;
  const flags = only.slice(0, SHOWN_FILES).map((file) => `${flagOf('only')} ${shellWord(file)}`);
  throw stop(
    `${within}: cannot tell what ${inside(unclear).slice(0, SHOWN_FILES).join(', ')} ${unclear.length > 1 ? 'are' : 'is'} for. ` +
      `The edges are in ${edges[0].table.file}. Pass ${flags.join(' ')}${only.length > SHOWN_FILES ? ' and so on' : ''}.`,
    source,
    { code: 'unclear-files', remedies: [{ only }] },
  );
}

/** Whether a table has ends by name, or two first columns that fit and that repeat or share their values. */
function holdsEdges({ table }: Group, options: ReadOptions): boolean {
  const { preview } = table;
  if (knownEnds(table) || hasChosenEnd(preview, options)) return true;
  if (preview.names.length < 2 || isRagged(preview)) return false;
  const profile = profilesOf(preview);
  const pairs = preview.named ? pairedNames(preview.names) : [];
  if (
    pairs.some(
      ({ columns: [x, y] }) => !profile(x).unfit && !profile(y).unfit && overlapOf(profile(x), profile(y)).shared > 0,
    )
  )
    return true;
  const [first, second] = leadingColumns(table).map(profile);
  if (preview.rows.length < 2) return false;
  if (first.unfit ?? second.unfit) {
    const evidence = evidenceOf(table.file, preview);
    const ends: [number, number] = [first.column, second.column];
    const rival = rivalOf(evidence, ends, doubtsOf(evidence, ends))?.columns.map(profile);
    return rival !== undefined && areLinked(rival[0], rival[1]);
  }
  // A column of names before them makes the two that follow its attributes.
  if (
    first.column > 0 &&
    profile(0).unique &&
    !profile(0).range &&
    !profile(0).unfit &&
    !areLinked(first, second) &&
    (first.handful || second.handful)
  )
    return false;
  const { ofMore } = overlapOf(first, second);
  return first.unique
    ? !second.handful && !second.namedAsMeasure && ofMore >= 0.3
    : !second.namedAsMeasure || ofMore >= 0.3;
}

function roleBeside({ table, parts }: Group, edges: Group[]): 'edges' | 'vertices' | undefined {
  const { preview } = table;
  const { names, named } = preview;
  if (isRagged(preview)) return undefined;
  const profile = profilesOf(preview);
  const [key, next] = [profile(0), profile(1)];
  const called = wordsOf(basename(parts[0].file.source.name)).some((word) => ABOUT_VERTICES.test(word));
  const categories = next.handful || next.distinct.size * 5 <= next.present.length;
  const alike = edges.some(
    (own) => Math.max(3, own.table.preview.names.length) >= names.length && own.table.preview.named === named,
  );
  const ending = extname(parts[0].file.source.hint);
  const usual = USUAL_ENDING.test(ending) || edges.some((own) => extname(own.parts[0].file.source.hint) === ending);
  if (!named && alike && usual && !called && !categories && !next.unfit) return 'edges';
  if (named && pairedNames(names).some(({ columns }) => Math.max(...columns) === 1)) return 'edges';
  const nouns = named ? nounsOf(names[0]).join() : '';
  const joins = edges.some(({ table: other }) => {
    const columns = knownEnds(other) ?? leadingColumns(other).slice(0, 2);
    const theirs = profilesOf(other.preview);
    return columns.some(
      (column) =>
        (nouns !== '' && other.preview.named && nounsOf(other.preview.names[column]).join() === nouns) ||
        overlapOf(key, theirs(column)).ofFewer >= 0.5,
    );
  });
  const measures = names.slice(1, 4).some((_, i) => profile(i + 1).unfit === 'fractions');
  const describes = named
    ? called || next.namedAsMeasure || Boolean(next.unfit) || names.length > 2
    : names.length > 3 && measures;
  return key.unique && joins && describes ? 'vertices' : undefined;
}

/** A table of vertices that has a column named as one end of the edges joins on it, and lists that side's vertices. */
function joinToSide({ table, parts: own }: Group, parts: OpenPart[], { bipartite }: ReadOptions): void {
  const edges = groupsOf(parts, 'edges');
  if (!bipartite || edges.length === 0) return;
  const sides = [...new Set(edges.flatMap((group) => sidesOf(group.table, group.parts[0].role.ends ?? [])))];
  const names = table.preview.named ? table.fields.map(({ name }) => bareName(name)) : [];
  const named = sides.filter((side) => names.includes(bareName(side)));
  const words = nounsOf(basename(table.file));
  const [side] = named.length > 0 ? named : sides.filter((name) => nounsOf(name).some((noun) => words.includes(noun)));
  const prefixed = table.preview.rows.every(([id]) => sides.some((name) => id.startsWith(`${name}:`)));
  if (side === undefined && !prefixed && !names.includes('type') && !table.fields.some(({ space }) => space)) {
    throw stop(
      `${table.file}: cannot tell which side of the graph it lists. Call its id column ${sides.join(' or ')}, ` +
        `in its header or with ${flagOf('vertexColumns')}.`,
      own[0].file.source,
      { code: 'unclear-side' },
    );
  }
  const column = names.indexOf(bareName(side ?? '\0'));
  for (const { role } of own) Object.assign(role, { type: side, idColumn: side && column >= 0 ? column : undefined });
}
