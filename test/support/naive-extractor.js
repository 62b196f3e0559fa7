// What a query means, on arrays and sets. A graph is `{ directed, vertices: [{ id, ... }], rows: [{ source, target,
// ... }] }`, and a query's predicates are `{ test }` from random-predicate.js.

export class NaiveExtractor {
  constructor({ directed, vertices, rows }, query) {
    this.directed = directed;
    this.query = query;
    const proper = rows.filter(({ source, target }) => source !== target);
    this.vertices = vertices.map((vertex) => {
      const others = proper.flatMap(({ source, target }) =>
        source === vertex.id ? [target] : target === vertex.id ? [source] : [],
      );
      return { ...vertex, degree: new Set(others).size };
    });
    this.passing = this.vertices.filter((vertex) => !query.vertices || query.vertices.test(vertex));
    this.rows = proper.filter((row) => !query.edges || query.edges.test(row));
  }

  /** Each subgraph's name, roots and members, in the order of the rows. `fanout` is not applied. */
  subgraphs() {
    const { roots, groupBy, pairs, combine } = this.query;
    if (groupBy) {
      const valuesOf = (vertex) => [vertex[groupBy] ?? []].flat().map(String);
      return [...new Set(this.passing.flatMap(valuesOf))].map((name) => ({
        name,
        roots: [],
        members: this.passing.filter((vertex) => valuesOf(vertex).includes(name)).map(({ id }) => id),
      }));
    }
    if (pairs) {
      return pairs.map((pair) => {
        const [a, b] = pair.map((root) => [...this.hopsFrom(root).keys()]);
        const others = combine === 'intersection' ? a.filter((id) => b.includes(id)) : [...a, ...b];
        return { name: pair.join(), roots: [...new Set(pair)], members: [...new Set([...pair, ...others])] };
      });
    }
    return this.vertices
      .filter((vertex) => !roots || (Array.isArray(roots) ? roots.includes(vertex.id) : roots.test(vertex)))
      .map(({ id }) => ({ name: id, roots: [id], members: [...this.hopsFrom(id).keys()] }));
  }

  /** The hop at which each vertex is reached. */
  hopsFrom(root) {
    const hops = new Map([[root, 0]]);
    for (const [id, hop] of hops) {
      if (hop === this.query.hops) break;
      for (const other of this.steps(id)) if (!hops.has(other)) hops.set(other, hop + 1);
    }
    return hops;
  }

  /** The vertices that one hop from `id` can reach. */
  steps(id) {
    const { direction } = this.query;
    const reaches = (other) =>
      (direction !== 'in' && this.rowsOf(id, other).length > 0) ||
      (direction !== 'out' && this.rowsOf(other, id).length > 0);
    return this.passing.map((vertex) => vertex.id).filter(reaches);
  }

  /** The passing rows from `a` to `b`, in input order. */
  rowsOf(a, b) {
    return this.rows.filter(
      ({ source, target }) => (source === a && target === b) || (!this.directed && source === b && target === a),
    );
  }
}
