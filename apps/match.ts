/**
 * Copies of a small pattern that have the root as the vertex `a`. A copy is a set of edges, counted once however
 * symmetric the pattern is; further edges among its vertices do not spoil it. `where` puts predicates on the pattern's
 * vertices. Copies are never listed: their number is a signed sum of homomorphism counts, which stays quick at a hub.
 * After Curticapean, Dell and Marx, "Homomorphisms Are a Good Basis for Counting Small Subgraphs" (2017).
 */
import { defineProgram } from 'vicinity';
import { CopyCounter } from './helpers/copy-counter.js';
import { parsePattern, reachOf } from './helpers/pattern.js';

export default defineProgram({
  description: 'Copies of a pattern of up to 6 vertices, with the root as "a"',
  params: { pattern: 'a-b, b-c, c-d, d-a', where: '' },
  query: (params) => ({ keep: [...new Set(parsePattern(params).tests.flatMap((test) => test.attributes))] }),
  requires(params) {
    const pattern = parsePattern(params);
    const graphDegrees = /\bdegree\b/i.test(params.where);
    return { kind: 'roots', ...reachOf(pattern), directed: pattern.hasArcs || undefined, graphDegrees };
  },
  columns: ['matches'],
  check: (params) => void new CopyCounter(parsePattern(params)),
  setup: (params) => new CopyCounter(parsePattern(params)),
  run: (g, { setup: counter }) => ({ matches: counter.count(g) }),
});
