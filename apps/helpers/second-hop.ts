import type { Surroundings } from 'vicinity';
import { PROBE_COST } from './common-neighbors.js';
import { Marks } from './marks.js';

/** A vertex with more neighbors than this is worth asking about, rather than reading. */
const HUB = 2048;
const MOST_UNIONS = 2 ** 14;

/** Counts the vertices exactly two hops from a vertex. What it finds serves all subgraphs with the same surroundings. */
export class SecondHop {
  private readonly seen = new Marks();
  private readonly known = new Marks();
  private counts = new Uint32Array(0);
  /** By a list of hubs: how many vertices are joined to any of them. */
  private readonly unions = new Map<string, number>();
  private around?: Surroundings;

  /** `hidden` is how many more there would be if `dropPairEdge` hid no edge. That is the count which is kept. */
  count(around: Surroundings, v: number, hidden: number): number {
    if (around !== this.around) {
      if (this.counts.length < around.vertexCount) this.counts = new Uint32Array(around.vertexCount);
      this.known.clear(around.vertexCount);
      this.unions.clear();
      this.around = around;
    }
    if (this.known.add(v))
      this.counts[v] = (around.withinTwoHops(v) ?? this.withinTwo(around, v)) - around.degree(v) - 1 + hidden;
    return this.counts[v] - hidden;
  }

  /** `v` and all vertices up to two hops from it. Neither root is its neighbor if their edge is hidden. */
  private withinTwo(around: Surroundings, v: number): number {
    const { seen } = this;
    const own = around.neighbors(v);
    const hubs: number[] = [];
    let [atHubs, atOthers] = [0, own.length];
    for (const u of own) {
      const degree = around.degree(u);
      if (degree > HUB) hubs.push(u);
      if (degree > HUB) atHubs += degree;
      else atOthers += degree;
    }
    if (atHubs <= PROBE_COST * atOthers * hubs.length) {
      seen.clear(around.vertexCount);
      let count = seen.add(v) + seen.addAll(own);
      for (let i = 0; i < own.length; i++) count += seen.addAll(around.neighbors(own[i]));
      return count;
    }
    let count = hubs.length === 1 ? atHubs : this.union(around, hubs);
    seen.clear(around.vertexCount);
    for (const list of [own, ...Array.from(own, (u) => (hubs.includes(u) ? [] : around.neighbors(u)))]) {
      for (const w of list) if (seen.add(w) && !hubs.some((hub) => around.areJoined(hub, w))) count++;
    }
    return count;
  }

  private union(around: Surroundings, hubs: number[]): number {
    const { seen, unions } = this;
    const key = hubs.sort((a, b) => a - b).join();
    if (!unions.has(key)) {
      if (unions.size === MOST_UNIONS) unions.clear();
      seen.clear(around.vertexCount);
      unions.set(
        key,
        hubs.reduce((count, hub) => count + seen.addAll(around.neighbors(hub)), 0),
      );
    }
    return unions.get(key)!;
  }
}
