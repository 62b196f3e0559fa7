/* Says before a run starts that it will be long, from a sample of its subgraphs, and names what would shorten it. */
import { flagOf } from '../../lib/base/option-names.js';
import { formatCount } from '../../lib/base/sizes.js';
import type { Task } from '../../lib/base/task.js';
import type { Graph } from '../../lib/graph/graph.js';
import type { Selection } from '../query/query.js';
import { chooses, depthOf } from '../walk/steps.js';
import { Extractor, planParts } from './extractor.js';

const SAMPLED = 256;
/** Each of these is found whole, and may hold most of the graph. */
const SIZED = 32;
/** Fewer subgraphs than this take about as long as their sample would. */
export const WORTH_SAMPLING = 8 * SAMPLED;
const LONG_RUN_SECONDS = 60;
/** With subgraphs no larger than this, a run is long only because there are many, and no cap would help. */
const SMALL_SUBGRAPH = 500;

/** `hasCutoffs` says whether each subgraph has a cutoff of its own. */
type SecondsPerVertex = (query: { hasCutoffs: boolean }) => number;

interface Estimate {
  /** On one core. */
  seconds: number;
  /** Whether the sample was given up on, so that the real cost is higher. */
  isLeast?: boolean;
  /** Whether subgraphs may share much of the work, so that the real cost is lower. */
  mayShare?: boolean;
  /** What costs so much, and how to cap it. */
  advice: string;
}

/** The places of a sample that is spread evenly. */
export function samplePlaces(among: number, most = SAMPLED): Uint32Array {
  const size = Math.min(most, among);
  return Uint32Array.from({ length: size }, (_, i) => Math.floor(((i + 0.5) * among) / size));
}

export function warnIfLong({ seconds: onOneCore, isLeast, mayShare, advice }: Estimate, task: Task): void {
  const seconds = onOneCore / task.workers;
  if (seconds < LONG_RUN_SECONDS) return;
  const time =
    seconds < 5400 ? formatCount(Math.round(seconds / 60), 'minute') : formatCount(Math.round(seconds / 3600), 'hour');
  task.warn(`This run ${mayShare ? 'may' : 'will'} take ${isLeast ? 'more than' : 'about'} ${time}. ${advice}`);
}

/** For a program that spends `secondsPerVertex` on every vertex of every subgraph. */
export async function warnOfLargeSubgraphs(
  graph: Graph,
  selection: Selection,
  secondsPerVertex: SecondsPerVertex | undefined,
  task: Task,
): Promise<void> {
  const { shape, count } = selection;
  const isTimed = shape.time?.cuts === true;
  const most = (secondsPerVertex?.({ hasCutoffs: isTimed }) ?? 0) * count;
  if (count < WORTH_SAMPLING || (most * graph.size) / task.workers < LONG_RUN_SECONDS) return;
  // One hop from each root reads each edge twice, whatever the hubs.
  if (depthOf(shape) + Number(shape.kind === 'pairs' || isTimed) < 2) return;
  // The planner sizes a subgraph with a cutoff by all that it could ever hold, which says nothing once it is capped.
  if (isTimed && (shape.time!.lookback !== undefined || chooses(shape))) return;

  let [sampled, vertices, isLeast, mayShare] = [0, 0, false, isTimed];
  // A pair's shortest paths add no members.
  const parts = planParts(graph, { ...selection, shape: { ...shape, shortestPaths: undefined } }, task);
  await new Extractor(parts, task.budget / 4).forEach(samplePlaces(count, SIZED), {
    visit(_, members) {
      sampled++;
      vertices += members.count;
      // The root is a leaf, and so likely to have twins.
      mayShare ||= shape.kind === 'roots' && members.inner === 2;
    },
    tooLarge: () => (isLeast = true),
  });
  task.reclaim();
  // At the mean cutoff, about half of the rows have come.
  const mean = Math.round(vertices / Math.max(1, sampled) / (isTimed ? 2 : 1));
  if (mean <= SMALL_SUBGRAPH) return;
  const advice =
    `The ${formatCount(count, 'subgraph')} have about ${formatCount(mean, 'vertex', 'vertices')} each. ` +
    `Cap them with ${chooses(shape) ? 'a lower ' : ''}${flagOf('fanout')}${isTimed ? ` or ${flagOf('lookback')}` : ''}.`;
  warnIfLong({ seconds: most * mean, isLeast, mayShare, advice }, task);
}
