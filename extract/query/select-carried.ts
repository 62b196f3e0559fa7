/* Finds the columns that `before` and `carry` name: in the roots or pairs file, on the event, or else on the root. */
import { sequence } from '../../lib/base/arrays.js';
import { flagOf } from '../../lib/base/option-names.js';
import { suggest } from '../../lib/base/suggest.js';
import type { Task } from '../../lib/base/task.js';
import type { Column } from '../../lib/columns/column.js';
import { idsOf } from '../../lib/graph/gather.js';
import type { Graph } from '../../lib/graph/graph.js';
import { carriedCells, carriedFromRows, carriedFromSeeds, carriedNumbers } from './carried.js';
import type { Named } from './check-query.js';
import { quoted } from '../../lib/base/quoted.js';
import { codedErrorAt, conflictAt } from './expression/place.js';
import { readDate, readNumber } from './expression/values.js';
import { columnNamed, namesOf } from './find-column.js';
import type { Listing } from './listing.js';
import type { BoundQuery } from './loaded-query.js';
import type { Carried, Selection, TimeShape } from './query.js';
import { cutoffMismatch } from './time-column.js';

/** Subgraphs, with what their start knows of each. */
export interface Started extends Pick<Selection, 'seeds' | 'absent' | 'before' | 'groups'> {
  listing?: Listing;
  /** Each subgraph's row of the listing, or each event's edge row. */
  rows?: Uint32Array;
  /** The columns that say how pairs were drawn, such as `label`. */
  drawn?: Carried[];
  /** With `holdout`: the edge rows that are left, of those that pass the filter. */
  remaining?: Selection['rows'];
}

/** Subgraphs, with their cutoffs and carried columns. */
export type Chosen = Pick<Started, 'seeds' | 'groups' | 'absent' | 'before' | 'remaining'> &
  Pick<Selection, 'carried' | 'own' | 'stored'>;

interface Setting {
  query: BoundQuery;
  /** As the roots are named in it. */
  graph: Graph;
  started: Started;
}

/** Each subgraph's cutoff and its carried columns, a cutoff that the query names first, as it was before `gap`.
 * Refuses a cutoff that is missing or mistyped. */
export async function selectCarried(
  setting: Setting,
  time: TimeShape | undefined,
  task: Task,
): Promise<Pick<Selection, 'before' | 'carried'>> {
  const { query, started } = setting;
  const carried: Carried[] = [];
  let { before } = started;
  if (before && query.cutoffs === 'named') carried.push(carriedNumbers(time!.column, time!.type, before));
  carried.push(...(started.drawn ?? []));
  if (query.before && 'name' in query.before) {
    const [cutoffs, second] = findCarried(query.before, setting);
    if (second) throw twoCutoffs(query.before);
    task.require(24 * started.seeds.length, 'the cutoffs');
    before = await readCutoffs(cutoffs, query.before, time!, setting);
    carried.push(carriedNumbers(cutoffs.name, time!.type, before));
  }
  if (query.cutoffs === 'same' && query.before && 'value' in query.before) {
    before = new Float64Array(started.seeds.length).fill(query.before.value);
  }
  const gap = query.gap?.length;
  if (gap) before = before?.map((cutoff) => cutoff - gap);
  const keys = query.shape.kind === 'pairs' ? ['source', 'target'] : ['id'];
  query.carry?.texts.forEach((name, i) => {
    if (query.negatives && name === 'label' && columnNamed(setting.graph.edgeColumns, name)) {
      const message =
        'negatives make a column "label", so the attribute of that name cannot be carried. Leave one out.';
      throw conflictAt(query.carry!.placeOf(i), message);
    }
    if (keys.includes(name) || carried.some((other) => other.name === name)) return;
    const found = findCarried({ name, place: query.carry!.placeOf(i) }, setting);
    carried.push(...found.filter((each) => ![...keys, ...carried.map((other) => other.name)].includes(each.name)));
  });
  return { before, carried: carried.length > 0 ? carried : undefined };
}

/** A vertex attribute gives a pair two columns. */
function findCarried({ name, place }: Named, { query, graph, started }: Setting): Carried[] {
  const { seeds, listing, rows } = started;
  const file = listing?.file;
  const cells = file?.columns.get(name);
  if (cells) return [carriedCells(cells.name, cells.column, rows!)];
  const isEvents = query.start.kind === 'events';
  const ofEvent = isEvents && columnNamed(graph.edgeColumns, name);
  if (ofEvent) return [carriedFromRows(graph, ofEvent, rows!)];
  const source = columnNamed(graph.vertexColumns, name);
  if (source) {
    const prefixes = query.shape.kind === 'pairs' ? ['source_', 'target_'] : [''];
    return prefixes.map((prefix, end) =>
      carriedFromSeeds(graph, source, { name: prefix + source.name, seeds, width: prefixes.length, end }),
    );
  }
  const known = [
    ...(file?.names ?? []),
    ...namesOf(isEvents ? graph.edgeColumns : []),
    ...namesOf(graph.vertexColumns),
  ];
  const sought = file ? `no column of ${file.path}, and no vertex` : isEvents ? 'no edge or vertex' : 'no vertex';
  let remedy = suggest(name, known);
  if (/^\d/.test(name)) remedy = 'If it is a time, write it as 2024-01-31 or 2024-01-31T09:30:00Z.';
  else if (columnNamed(graph.edgeColumns, name))
    remedy = `It belongs to the edges: for a row for each edge, use ${flagOf('events')}.`;
  else if (known.length === 0) remedy = 'List the roots or pairs in a file, with a header that names this column.';
  throw codedErrorAt(place, `${sought} attribute is called ${quoted(name)}. ${remedy}`, { code: 'no-attribute' });
}

async function readCutoffs(cutoffs: Carried, named: Named, time: TimeShape, { query, graph, started }: Setting) {
  const { seeds, listing, rows, absent } = started;
  const inFile = listing?.file?.columns.has(named.name);
  const column = await cutoffs.gather(sequence(seeds.length / (query.shape.kind === 'pairs' ? 2 : 1)));
  const placeOf = (i: number) => (listing ? listing.placeOf(listing.width * rows![i]) : named.place);
  const name = quoted(cutoffs.name);

  const missing = firstWhere(column, (i) =>
    column.numbers.length > 0 ? Number.isNaN(column.numbers[i]) : !column.present[i],
  );
  if (missing >= 0) {
    const root = seeds[missing];
    const id = inFile ? '' : root < graph.size ? (await idsOf(graph, [root]))[0] : absent![root - graph.size];
    const message = inFile
      ? `the cutoff ${name} is missing. Fill it in, or remove the line.`
      : `the cutoff ${name} is missing for the root ${quoted(id)}. Take only the roots that have one, such as with ${flagOf('roots')} "\`${cutoffs.name}\` is not null".`;
    throw codedErrorAt(placeOf(missing), message, { code: 'cutoff-missing' });
  }
  if (column.length === 0 || column.type === time.type) return column.numbers;
  const read = time.type === 'date' ? readDate : readNumber;
  const odd =
    column.type === 'text'
      ? Math.max(
          0,
          firstWhere(column, (i) => read(column.string(i)) === undefined),
        )
      : 0;
  const shown = column.type === 'text' ? `the text ${quoted(column.string(odd))}` : `a ${column.type}`;
  throw await cutoffMismatch(placeOf(odd), `the cutoff ${name} is ${shown}`, time, column.type, graph);
}

function firstWhere({ length }: Column, test: (i: number) => boolean): number {
  for (let i = 0; i < length; i++) if (test(i)) return i;
  return -1;
}

function twoCutoffs({ name, place }: Named): Error {
  return conflictAt(
    place,
    `${quoted(name)} is a vertex attribute, so a pair has two of it. Put each pair's cutoff in a column of a pairs file.`,
  );
}
