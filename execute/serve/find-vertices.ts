import type { ColumnSource } from '../../lib/columns/paged-column.js';
import { presenceOf } from '../../lib/graph/existing-positions.js';
import type { Graph } from '../../lib/graph/graph.js';
import type { Answers } from '../html/browser/answers.js';
import { fold } from '../html/browser/fold.js';
import { shorten } from '../html/display.js';

const MOST = 12;
const MOST_COUNTED = 200_000;

/** `attribute` is where the text was found, if not in the id. */
type Found = Answers['find']['rows'][number];

interface Match {
  position: number;
  source: ColumnSource;
  value: string;
}

/** The first few vertices whose id or a text attribute holds `text`, in any letter case. An exact id comes first. */
export async function findVertices(graph: Graph, text: string): Promise<Found[]> {
  const found = new Map<string, Found>();
  const offer = async (candidate: Found): Promise<void> => {
    if (!found.has(candidate.id) && (await exists(graph, candidate.id))) found.set(candidate.id, candidate);
  };
  await offer({ id: text });
  for await (const matches of matchesOf(graph, text, (each) => each.toLowerCase())) {
    for (const match of matches) {
      await offer(await describe(graph, match));
      if (found.size === MOST) return [...found.values()];
    }
  }
  return [...found.values()];
}

/** For a person: accents and padding do not matter, the closest come first, and all are counted. */
export async function rankVertices(graph: Graph, text: string): Promise<Answers['find']> {
  const wanted = fold(text);
  if (wanted === '') return { rows: await findVertices(graph, ''), count: 0, isCut: false };
  const rankOf = ({ source, value }: Match): number => {
    const folded = fold(value);
    const bare = source === graph.ids && graph.schema ? folded.slice(folded.indexOf(':') + 1) : folded;
    if (folded === wanted || bare === wanted) return source === graph.ids || value.trim() === text.trim() ? 0 : 1;
    return bare.startsWith(wanted) ? 2 : 3;
  };
  const isThere = await presenceOf(graph);
  const best = new Map<number, Match & { rank: number }>();
  for await (const matches of matchesOf(graph, text, fold)) {
    for (const match of matches.filter(({ position }) => isThere(position))) {
      const rank = rankOf(match);
      if (rank < (best.get(match.position)?.rank ?? Infinity)) best.set(match.position, { ...match, rank });
    }
    if (best.size >= MOST_COUNTED) break;
  }
  const closest = [...best.values()].sort((a, b) => a.rank - b.rank).slice(0, MOST);
  const rows = await Promise.all(closest.map((match) => describe(graph, match)));
  const exact = (await exists(graph, text.trim())) ? [{ id: text.trim() }] : [];
  return {
    rows: [...exact, ...rows.filter(({ id }) => id !== exact[0]?.id)].slice(0, MOST),
    count: best.size,
    isCut: best.size >= MOST_COUNTED,
  };
}

/** A page at a time, the ids and then the text values that hold `text` once both are made `plain`. */
async function* matchesOf(graph: Graph, text: string, plain: (text: string) => string): AsyncGenerator<Match[]> {
  const wanted = plain(text);
  for (const source of [graph.ids, ...graph.vertexColumns.filter(({ type }) => type === 'text')]) {
    for await (const { first, column } of source.pages()) {
      if (!plain(column.text.toString()).includes(wanted)) continue;
      const matches: Match[] = [];
      for (let i = 0; i < column.length; i++) {
        const value = column.string(i);
        if (plain(value).includes(wanted)) matches.push({ position: first + i, source, value });
      }
      yield matches;
    }
  }
}

async function describe(graph: Graph, { position, source, value }: Match): Promise<Found> {
  if (source === graph.ids) return { id: value };
  const id = (await graph.ids.gather(Uint32Array.of(position))).string(0);
  return { id, attribute: source.name, value: shorten(value) };
}

/** Columns still hold the values of a vertex that was removed. */
async function exists(graph: Graph, id: string): Promise<boolean> {
  return (await graph.find([id]))[0] >= 0;
}
