import type { Surroundings } from 'vicinity';
import { exact } from './exact.js';
import { Marks } from './marks.js';

/** A breadth-first search from one end. */
class Side {
  readonly seen = new Marks();
  /** By vertex: how many shortest paths lead to it. */
  paths = new Float64Array(0);
  /** The last hop is `queue` from `from` to `to`. */
  private queue = new Uint32Array(0);
  private from = 0;
  private to = 0;
  /** By vertex: its place in the queue. */
  private places = new Uint32Array(0);
  /** The degrees of the last hop before the place `weighed` add up to `weight`. */
  weight = 0;
  private weighed = 0;

  start({ vertexCount }: Surroundings, root: number): void {
    if (this.paths.length < vertexCount) {
      this.paths = new Float64Array(vertexCount);
      this.queue = new Uint32Array(vertexCount);
      this.places = new Uint32Array(vertexCount);
    }
    this.seen.clear(vertexCount);
    this.seen.add(root);
    this.queue[0] = root;
    this.paths[root] = this.to = 1;
    this.places[root] = this.from = this.weight = this.weighed = 0;
  }

  get hasEnded(): boolean {
    return this.from === this.to;
  }

  /** Adds one more degree to the weight, unless it has them all. Says whether it did. */
  weigh(around: Surroundings): boolean {
    if (this.weighed === this.to) return false;
    this.weight += around.degree(this.queue[this.weighed++]);
    return true;
  }

  /** The number of paths that would meet the other side in one more hop. The last hop is the largest, and needs no more. */
  meet(around: Surroundings, { seen: { stamps, stamp }, paths: others }: Side): number {
    const { queue, paths, to } = this;
    let met = 0;
    for (let at = this.from; at < to; at++) {
      const list = around.neighbors(queue[at]);
      for (let i = 0; i < list.length; i++) if (stamps[list[i]] === stamp) met += paths[queue[at]] * others[list[i]];
    }
    return met;
  }

  advance(around: Surroundings): void {
    const { queue, paths, places, to } = this;
    const { stamps, stamp } = this.seen;
    let end = to;
    for (let at = this.from; at < to; at++) {
      const list = around.neighbors(queue[at]);
      const ways = paths[queue[at]];
      for (let i = 0; i < list.length; i++) {
        const v = list[i];
        if (stamps[v] !== stamp) {
          stamps[v] = stamp;
          paths[v] = ways;
          places[v] = end;
          queue[end++] = v;
        } else if (places[v] >= to) paths[v] += ways;
      }
    }
    this.from = this.weighed = to;
    this.to = end;
    this.weight = 0;
  }
}

/** Searches from both ends of a pair, always going on from the end whose next hop is cheaper. After Pohl (1971). */
export class ShortestPaths {
  private readonly sides = [new Side(), new Side()];

  /** The length of the shortest paths, which is known to be `least` or more, and their number. Nothing, past `limit`. */
  between(around: Surroundings, least: number, limit: number): [number, number] | undefined {
    const [first, second] = this.sides;
    first.start(around, around.roots[0]);
    second.start(around, around.roots[1]);
    for (let length = 1; length <= limit && !first.hasEnded && !second.hasEnded; length++) {
      let cheaper: Side;
      do cheaper = first.weight <= second.weight ? first : second;
      while (cheaper.weigh(around));
      const paths = length < least ? 0 : cheaper.meet(around, cheaper === first ? second : first);
      if (paths > 0) return [length, exact(paths, 'Lower limit.')];
      if (length < limit) cheaper.advance(around);
    }
    return undefined;
  }
}
