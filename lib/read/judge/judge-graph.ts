/** The judgement of the graph that came out, whatever the format. Each check stops the job, warns, or says nothing. */
import { InputError } from '../../base/errors.js';
import { flagOf } from '../../base/option-names.js';
import { quoted } from '../../base/quoted.js';
import { formatCount } from '../../base/sizes.js';
import { findId } from '../builder/fields.js';
import type { GraphBuilder } from '../builder/graph-builder.js';
import { HANDFUL, isNumber } from '../sample/column-profile.js';
import { sampleOf } from '../sample/sample-table.js';
import { knownEnds } from '../sniff/choose-ends.js';
import { describe, endFlags, tableOf } from '../sniff/table-columns.js';
import { type ReadPart, tallyEnds } from './read-part.js';
import { judgeSharedIds } from './shared-ids.js';
import { judgeSpellings } from './spellings.js';
import { judgeTimes } from './times.js';
import { evidenceOf } from './try-ends.js';
import { judgeSides } from './two-kinds.js';
import { judgeJoin } from './unlisted-ends.js';
import { doubt, shellWord } from './verdict.js';

/** The tables of vertices gave the positions from `listed[0]` to `listed[1]`. */
export async function judgeGraph(read: ReadPart[], listed: [number, number], graph: GraphBuilder): Promise<void> {
  const edges = read.filter(({ from, to }) => to > from);
  const vertices = read.map(({ part }) => part).filter(({ role }) => role.holds === 'vertices');
  if (read.length > 0 && edges.length === 0) await judgeEdgeless(read, graph);
  await judgeSides(edges, graph);
  const { ids: table, options } = graph;
  const ids = { table, size: table.size, has: (id: string) => table.find(id) >= 0 };
  judgeSpellings(ids, options.ids !== undefined, (warning) => graph.warn(warning));
  if (vertices.length > 0) await judgeJoin(vertices, ...listed, graph);
  if (vertices.length > 1) await judgeSharedIds(vertices, graph);
  if (edges.length > 0 && !graph.options.base) {
    await judgeHandful(edges, graph);
    judgeFirstRow(edges[0], listed[1], graph);
    await judgeAllPairs(edges, graph);
  }
  await judgeTimes(edges[0]?.part, vertices, graph);
}

async function judgeEdgeless(read: ReadPart[], graph: GraphBuilder): Promise<void> {
  const { part } = read.find((own) => own.part.role.holds === 'edges') ?? read[0];
  const { name } = part.file.source;
  const { badRows, source, target, base } = graph.options;
  const refuse = (fault: string): InputError => new InputError(`${name}${fault}.`, { code: 'no-edges' });
  if (graph.ids.size === 0) {
    const line = part.preview?.rows.length === 0 ? part.preview.header?.line : undefined;
    const unread = badRows === 'skip' ? ' that can be read' : '';
    const cause = line ? `: ${name}:${line} is a header, with no rows below it` : unread;
    throw refuse(` holds no edges${cause}. Check that it is the file you meant`);
  }
  if (part.role.holds !== 'edges' || part.preview) return;
  if ((source ?? target) !== undefined)
    throw refuse(`: no record has the keys that ${flagOf('source')} and ${flagOf('target')} name. Check them`);
  if (base) return;
  const records = evidenceOf(name, await sampleOf(part, graph.task));
  const id = findId(records.fields);
  if (id < 0) return graph.warn(`${name} gives vertices but no edges. Check that it is the file you meant.`);
  const link = [...records.fields.keys()].find((column) => {
    const { present, cells, namedAsMeasure } = records.profile(column);
    const others = present.length > 0 && cells.some((cell, row) => cell && cell !== records.profile(id).cells[row]);
    return others && !namedAsMeasure && present.every((cell) => graph.ids.find(cell) >= 0);
  });
  const remedy =
    link === undefined
      ? `If its records are edges, name their ends with ${flagOf('source')} and ${flagOf('target')}.`
      : `${describe(records, link)} holds their ids: pass ${endFlags(records, [id, link]).text}.`;
  graph.warn(doubt(`${name} gives vertices but no edges. ${remedy}`, part.file.source));
}

/** A wide table whose rows fall on a handful of vertices, with many loops, was read by its categories or its cells. */
async function judgeHandful(edges: ReadPart[], graph: GraphBuilder): Promise<void> {
  const { ids } = graph;
  const [{ part }] = edges;
  const { preview, format, file } = part;
  const wide = preview ? preview.names.length > 3 && !knownEnds(tableOf('', preview)) : format === 'adjlist';
  if (!wide || ids.size > HANDFUL || graph.edges.rowCount < 2 * ids.size) return;
  const { loops } = await tallyEnds(edges, graph);
  if (loops < graph.edges.rowCount / 4) return;
  const text =
    `${file.source.name}: its ${formatCount(graph.edges.rowCount, 'edge')} join only ${formatCount(ids.size, 'vertex', 'vertices')}, such as ` +
    `${quoted(ids.id(0))}, and ${formatCount(loops)} of them are loops. These may be categories or the cells of a matrix, and no ids.`;
  graph.warn(doubt(text, file.source));
}

/** Words that come first and only there, among ids that are all numbers, were a header. */
function judgeFirstRow({ part }: ReadPart, first: number, graph: GraphBuilder): void {
  const { ids, options } = graph;
  if (!(part.preview ? !part.preview.named : part.format === 'adjlist') || options.header !== undefined) return;
  const start = Array.from({ length: Math.min(ids.size - first, 1000) }, (_, i) => ids.id(first + i));
  const words = start.findIndex(isNumber);
  if (words < 2 || start.length - words < 4 || !start.slice(words).every(isNumber)) return;
  graph.warn(
    `${part.file.source.name}: ${quoted(start[0])} is read as a vertex, among ids that are numbers. If the first row is a header, pass ${flagOf('header')}.`,
  );
}

const MOST_TALLIED_ROWS = 2 ** 22;
const LEAST_PAIRS = 10;

/** Where every pair has a row, a zero most often means that there is no tie. */
async function judgeAllPairs(edges: ReadPart[], graph: GraphBuilder): Promise<void> {
  const [{ part, from, to }] = edges;
  const rows = to - from;
  // Only so dense a graph can have all pairs of one kind of vertex, and only so small a one is searched for two kinds.
  const dense = 2.5 * rows >= graph.ids.size * (graph.ids.size - 1);
  const isTable = part.preview ? part.preview.names.length > 2 : part.format.startsWith('json');
  if (!isTable || rows < LEAST_PAIRS || (!dense && rows > MOST_TALLIED_ROWS)) return;
  const { sources, targets, either } = await tallyEnds([edges[0]], graph);
  const all = [sources * targets, either * (either - 1), (either * (either - 1)) / 2, (either * (either + 1)) / 2];
  if (Math.min(sources, targets) < 3 || !all.some((pairs) => rows <= pairs && rows >= 0.9 * pairs)) return;
  const { preview, profile, fields } = evidenceOf('', await sampleOf(part, graph.task));
  const { attributes, uses } = graph.options;
  const isZero = (cell: string): boolean => /^(?:0(?:\.0+)?|false)$/i.test(cell);
  for (const [column, { name }] of fields.entries()) {
    const zeros = profile(column).cells.filter(isZero).length;
    const isEnd = part.role.ends ? part.role.ends.includes(column) : !graph.edgeAttributes.names.includes(name);
    if (
      isEnd ||
      zeros <= preview.rows.length * (rows === sources * targets ? 1 / either : 0.1) ||
      zeros === preview.rows.length
    )
      continue;
    // A job that names the column has taken it into account.
    if (attributes?.includes(name) && !uses?.numbers?.includes(name)) return;
    const flags = profile(column).unfit === 'flags';
    const filter = `${/^[a-z_]\w*$/i.test(name) ? name : `\`${name}\``} ${flags ? '= true' : profile(column).all((value) => +value >= 0) ? '> 0' : '!= 0'}`;
    return graph.warn(
      `${part.file.source.name}: every pair has a row, and in ${Math.round((100 * zeros) / preview.rows.length)}% of them "${name}" is ` +
        `${flags ? 'false' : 0}. Each row is read as an edge. If that means no tie, pass ${flagOf('edges')} ${shellWord(filter)}.`,
    );
  }
}
