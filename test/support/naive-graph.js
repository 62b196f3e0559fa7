import fc from 'fast-check';

/** A simple graph on sets, with vertices in order of first appearance. It shares no code with the product. */
export class NaiveGraph {
  out = new Map();
  in = new Map();

  constructor(pairs, directed) {
    this.directed = directed;
    for (const pair of pairs) {
      const [u, v] = pair.map(String);
      for (const w of [u, v]) for (const side of [this.out, this.in]) if (!side.has(w)) side.set(w, new Set());
      if (u === v) continue;
      for (const [from, to] of directed
        ? [[u, v]]
        : [
            [u, v],
            [v, u],
          ]) {
        this.out.get(from).add(to);
        this.in.get(to).add(from);
      }
    }
    this.vertices = [...this.out.keys()];
  }

  has(u, v) {
    return this.out.get(u).has(v);
  }

  neighbors(v, direction = 'both') {
    return direction === 'both' ? [...new Set([...this.out.get(v), ...this.in.get(v)])] : [...this[direction].get(v)];
  }

  /** The root, then the others within `hops` in input order. */
  ball(root, hops, direction) {
    let reached = new Set([root]);
    for (let hop = 0; hop < hops; hop++)
      reached = new Set([...reached].flatMap((v) => [v, ...this.neighbors(v, direction)]));
    return [root, ...this.vertices.filter((v) => v !== root && reached.has(v))];
  }
}

/** Edge rows with loops, repeats, hubs and dense corners, in several components. Ids are numbers, or text, or both. */
export const randomRows = fc
  .array(
    fc.integer({ min: 2, max: 90 }).chain((size) => {
      const vertex = fc.tuple(fc.nat(size), fc.nat(size)).map(([a, b]) => Math.min(a, b));
      return fc.array(fc.tuple(vertex, vertex), { minLength: size, maxLength: 6 * size, size: 'max' });
    }),
    { minLength: 2, maxLength: 4 },
  )
  .map((parts) =>
    parts
      .flatMap((rows, part) =>
        rows.map((row, i) => ({ i, row: row.map((v) => (part % 2 ? `v${part}.${v}` : `${100 * part + v}`)) })),
      )
      .sort((a, b) => a.i - b.i)
      .map(({ row }) => row),
  );
