import { InputError, type VertexTest, compilePredicate } from 'vicinity';

/** What a pattern asks of two vertices. Each of the arcs comes with EDGE, which alone means either direction. */
export const EDGE = 1;
export const OUT = 2;
export const IN = 4;

/** A small graph whose vertex 0 is the root. */
export interface Shape {
  /** `links[u][v]` is 0, or EDGE with any of OUT and IN as seen from `u`. */
  links: number[][];
  /** By vertex: a bit for each test that it must pass. */
  labels: number[];
}

export interface Pattern extends Shape {
  tests: VertexTest[];
  hasArcs: boolean;
}

const MOST_VERTICES = 6;
const LINKS: Record<string, [number, number]> = { '-': [0, 0], '>': [OUT, IN], '<': [IN, OUT] };

/** Reads a pattern such as `a-b, b>c>a`, and predicates such as `b: age > 30; c: city = 'Oslo'`. */
export function parsePattern({ pattern, where }: { pattern: string; where: string }): Pattern {
  const refuse = (fault: string): never => {
    throw new InputError(`the pattern "${pattern}" ${fault}`);
  };
  const chains = pattern.split(',').map((chain) => chain.split(/([-<>])/).map((part) => part.trim()));
  const names = [...new Set(['a', ...chains.flatMap((chain) => chain.filter((_, i) => i % 2 === 0))])];
  if (chains.some((chain) => chain.length < 3) || names.some((name) => !/^\w+$/.test(name))) {
    refuse("cannot be read. Write edges and arcs between commas, in quotes for the shell: pattern='a-b, b>c'.");
  }
  if (!chains.flat().includes('a')) refuse('has no vertex "a", which stands for the root. Give one that name.');
  if (names.length > MOST_VERTICES) refuse(`has ${names.length} vertices. Use at most ${MOST_VERTICES}.`);

  const links = names.map(() => names.map(() => 0));
  for (const chain of chains) {
    for (let i = 1; i < chain.length; i += 2) {
      const [u, v] = [names.indexOf(chain[i - 1]), names.indexOf(chain[i + 1])];
      if (u === v) refuse(`joins ${names[u]} to itself, but programs see no loops. Leave that edge out.`);
      links[u][v] |= EDGE | LINKS[chain[i]][0];
      links[v][u] |= EDGE | LINKS[chain[i]][1];
    }
  }
  const stray = depths(links, EDGE).indexOf(Infinity);
  if (stray >= 0) refuse(`does not connect ${names[stray]} to a. Add an edge that does.`);
  return { links, ...parseWhere(where, names), hasArcs: links.flat().some((link) => link > EDGE) };
}

function parseWhere(where: string, names: string[]): Pick<Pattern, 'labels' | 'tests'> {
  const expressions = names.map((): string[] => []);
  for (const clause of where.match(/(?:'[^']*'|"[^"]*"|`[^`]*`|[^;])+/g) ?? []) {
    if (clause.trim() === '') continue;
    const [, name, expression] = /^\s*(\w+)\s*:(.*)$/s.exec(clause) ?? [];
    if (!names.includes(name)) {
      throw new InputError(
        `where: "${clause.trim()}" must start with a vertex of the pattern (${names.join(', ')}) and a colon, as in ` +
          'where="a: age > 30; b: age < 20".',
      );
    }
    expressions[names.indexOf(name)].push(expression.trim());
  }
  const texts = expressions.map((all) => (all.length > 1 ? all.map((one) => `(${one})`) : all).join(' and '));
  const distinct = [...new Set(texts.filter((_, v) => expressions[v].length > 0))];
  return {
    labels: texts.map((text, v) => (expressions[v].length > 0 ? 1 << distinct.indexOf(text) : 0)),
    tests: distinct.map((text) => compilePredicate(text, { name: `where, for ${names[texts.indexOf(text)]}` })),
  };
}

/** The smallest neighborhood that is sure to hold every copy. */
export function reachOf({ links }: Shape): { leastHops: number; direction: 'both' | 'out' | 'in' } {
  const [both, out, into] = [EDGE, OUT, IN].map((follow) => Math.max(...depths(links, follow)));
  return { leastHops: both, direction: out === both ? 'out' : into === both ? 'in' : 'both' };
}

function depths(links: number[][], follow: number): number[] {
  const depth = links.map((_, v) => (v === 0 ? 0 : Infinity));
  const queue = [0];
  for (const u of queue) {
    links[u].forEach((link, v) => {
      if (!(link & follow) || depth[v] < Infinity) return;
      depth[v] = depth[u] + 1;
      queue.push(v);
    });
  }
  return depth;
}
