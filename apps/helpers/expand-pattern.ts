/**
 * Writes the number of a pattern's copies as a weighted sum of homomorphism counts, over a divisor.
 * Maps that keep vertices apart are all maps, less those that merge some (Möbius inversion over the partitions of the
 * vertices), and each copy is the image of one such map for each symmetry of the pattern that holds the root still.
 */
import { InputError } from 'vicinity';
import type { Shape } from './pattern.js';

export interface Term extends Shape {
  weight: bigint;
}

const MOST_LABELINGS = 1000;

export function expandPattern({ links, labels }: Shape): { terms: Term[]; divisor: bigint } {
  const symmetries = rootedOrders(links.length).filter((to) =>
    links.every((row, u) => row.every((link, v) => link === links[to[u]][to[v]])),
  );
  const labeled = anyOf(symmetries.map((to) => to.map((v) => labels[v]))).map((term) => ({ ...term, links }));
  const merged = combine(labeled, canonicalKey).flatMap((term) =>
    partitions(links.length).flatMap((blocks) => quotient(term, blocks) ?? []),
  );
  return { terms: combine(merged, canonicalKey), divisor: BigInt(symmetries.length) };
}

/** A copy counts if its vertices pass their tests under any one symmetry: inclusion and exclusion over those. */
function anyOf(labelings: number[][]): Omit<Term, 'links'>[] {
  let terms: Omit<Term, 'links'>[] = [];
  for (const labels of labelings) {
    const both = terms.map((term) => ({ labels: term.labels.map((own, v) => own | labels[v]), weight: -term.weight }));
    terms = combine([...terms, { labels, weight: 1n }, ...both], (term) => term.labels.join());
    if (terms.length > MOST_LABELINGS) {
      throw new InputError('where: too many interchangeable vertices have different predicates. Give at most three.');
    }
  }
  return terms;
}

/** The shape in which each block is one vertex, or nothing if that would need a loop. */
function quotient({ links, labels, weight }: Term, blocks: number[]): Term | undefined {
  const sizes = new Array<number>(Math.max(...blocks) + 1).fill(0);
  const term = { links: sizes.map(() => sizes.map(() => 0)), labels: sizes.map(() => 0), weight };
  blocks.forEach((block, u) => {
    if (sizes[block]++ > 0) term.weight *= BigInt(1 - sizes[block]);
    term.labels[block] |= labels[u];
    links[u].forEach((link, v) => (term.links[block][blocks[v]] |= link));
  });
  return term.links.some((row, u) => row[u] !== 0) ? undefined : term;
}

function combine<T extends { weight: bigint }>(terms: T[], keyOf: (term: T) => string): T[] {
  const sums = new Map<string, T>();
  for (const term of terms) {
    const key = keyOf(term);
    sums.set(key, { ...term, weight: term.weight + (sums.get(key)?.weight ?? 0n) });
  }
  return [...sums.values()].filter(({ weight }) => weight !== 0n);
}

/** Equal for two shapes just when renaming the vertices other than the root turns one into the other. */
function canonicalKey({ links, labels }: Shape): string {
  const keys = rootedOrders(links.length).map((order) =>
    order.map((u) => [labels[u], ...order.map((v) => links[u][v])]),
  );
  return keys.map(String).sort()[0];
}

/** Every order of the vertices that starts with the root. */
function rootedOrders(count: number): number[][] {
  if (count === 1) return [[0]];
  return rootedOrders(count - 1).flatMap((order) => order.map((_, i) => order.toSpliced(i + 1, 0, count - 1)));
}

/** Every way to put the vertices in blocks, as each vertex's block. The root's is 0. */
function partitions(count: number): number[][] {
  if (count === 1) return [[0]];
  return partitions(count - 1).flatMap((blocks) =>
    Array.from({ length: Math.max(...blocks) + 2 }, (_, block) => [...blocks, block]),
  );
}
