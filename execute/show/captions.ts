/* What is said beside a picture, wherever it is drawn. */
import { formatCount } from '../../lib/base/sizes.js';
import { describeQuery } from '../html/describe-query.js';
import { shorten } from '../html/display.js';
import type { Inspection } from './inspect.js';

/** Why a program with `finish` gives less for one subgraph. */
export const NEEDS_WHOLE_RUN =
  'No score or other final value is shown: the last step of this program compares all roots, and needs a whole run.';

export function headingOf({ query, title }: Inspection): [kind: string, name: string] {
  return [query.shape.kind === 'groups' ? 'Group' : 'Neighborhood of', shorten(title)];
}

export function factsOf({ query, sketch, picture }: Inspection): string[] {
  return [
    formatCount(sketch.vertices, 'vertex', 'vertices'),
    formatCount(sketch.edges, picture.isTyped ? 'link' : picture.directed ? 'arc' : 'edge'),
    ...describeQuery(query),
  ];
}

/** Undefined if the whole subgraph is drawn. */
export function describeThinning({ sketch, picture, stats }: Inspection): string | undefined {
  const { vertices, edges, drawnVertices, drawnEdges } = stats;
  if (drawnVertices === vertices && drawnEdges === edges) return undefined;
  const part = (drawn: number, all: number): string => `${formatCount(drawn)} of ${formatCount(all)}`;
  const cutHops = sketch.byHop.flatMap((count, hop) => {
    const drawn = picture.hops.filter((each) => each === hop).length;
    return picture.roots > 0 && drawn < count ? ` Hop ${hop}: ${part(drawn, count)}.` : [];
  });
  return `This shows ${part(drawnVertices, vertices)} vertices and ${part(drawnEdges, edges)} edges.${cutHops.join('')}`;
}
