/*
 * Ranks the vertices two or three hops from a root by the paths that lead to them. A path counts as the product of the
 * weights of its inner vertices, so a candidate's score is a sum over the root's neighbors, and what each of those gives
 * does not depend on the root. What a hub gives is therefore worked out once, and is looked up only for the vertices that
 * it could bring to the top, as in MaxScore (Turtle and Flood 1995).
 */
import type { Surroundings } from 'vicinity';
import { CandidateScores } from './candidate-scores.js';
import { PROBE_COST } from './common-neighbors.js';
import { OrderFreeSum } from './order-free-sum.js';
import { Marks } from './marks.js';

/** A vertex with more neighbors than this is a hub, and one that gives to more than LARGE is a large one. */
const HUB = 64;
const LARGE = 2048;
/** Looking a vertex up in what a hub gives costs about as much as adding this many scores. */
const LOOKUP_COST = 8;
/** How many scores of hubs and their best candidates are kept, beyond a few for each vertex. */
const MOST_KEPT = 2 ** 20;

/** What one of a root's neighbors gives each vertex that passes. The vertices rise. */
interface Gift {
  hub: number;
  vertices: Uint32Array;
  /** Without these, each gets the most. */
  amounts?: Float64Array;
  most: number;
}

export interface Suggestion {
  vertex: number;
  score: number;
  /** The root's neighbors that lead to it, in input order. */
  via: number[];
}

const [total, part] = [new CandidateScores(), new CandidateScores()];
const isOwn = new Marks();
const sums: OrderFreeSum[] = [];

export class Suggester {
  private around!: Surroundings;
  private readonly gifts = new Map<number, Gift>();
  private readonly leaders = new Map<string, { wanted: number; best: number[] }>();
  private kept = 0;
  private readonly tested = new Marks();
  private readonly failed = new Marks();

  constructor(
    private readonly hops: 2 | 3,
    private readonly weightOf: (degree: number) => number,
    private readonly test: (around: Surroundings, v: number) => boolean,
  ) {}

  /** The best `top` vertices that pass the test and are not joined to the root. */
  suggest(around: Surroundings, top: number): Suggestion[] {
    const [root] = around.roots;
    if (around !== this.around || this.kept > MOST_KEPT + 4 * around.vertexCount) this.forget(around);
    const hubs: number[] = [];
    total.clear(around.vertexCount);
    const own = around.neighbors(root).toSorted();
    for (const u of own) {
      if (around.degree(u) > HUB) hubs.push(u);
      else this.spread(u, total);
    }
    isOwn.clear(around.vertexCount);
    isOwn.add(root);
    isOwn.addAll(own);
    const accepts = (v: number): boolean => !isOwn.has(v) && this.passes(v);
    if (hubs.length > 0) this.addHubs(hubs, top, accepts, top + own.length + 1);
    return this.explain(own, total.best(top, accepts));
  }

  private forget(around: Surroundings): void {
    this.around = around;
    this.gifts.clear();
    this.leaders.clear();
    this.kept = 0;
    for (const marks of [this.tested, this.failed]) marks.clear(around.vertexCount);
  }

  private passes(v: number): boolean {
    if (this.tested.add(v) && !this.test(this.around, v)) this.failed.add(v);
    return !this.failed.has(v);
  }

  private passing(vertices: Uint32Array): Uint32Array {
    return vertices.filter((v) => this.passes(v)).sort();
  }

  private weight(v: number): number {
    return this.weightOf(this.around.degree(v));
  }

  /** Adds what the root's neighbor `u` gives. */
  private spread(u: number, into: CandidateScores): void {
    const { around } = this;
    const weight = this.weight(u);
    if (this.hops === 2) into.addAll(around.neighbors(u), weight);
    else for (const v of around.neighbors(u).toSorted()) into.addAll(around.neighbors(v), weight * this.weight(v));
  }

  private giftOf(hub: number): Gift {
    let gift = this.gifts.get(hub);
    if (gift) return gift;
    if (this.hops === 2) {
      gift = { hub, vertices: this.passing(this.around.neighbors(hub)), most: this.weight(hub) };
    } else {
      part.clear(this.around.vertexCount);
      this.spread(hub, part);
      const vertices = this.passing(part.vertices.subarray(0, part.count));
      const amounts = Float64Array.from(vertices, (v) => part.scores[v]);
      gift = { hub, vertices, amounts, most: amounts.reduce((most, amount) => Math.max(most, amount), 0) };
    }
    this.gifts.set(hub, gift);
    this.kept += gift.vertices.length;
    return gift;
  }

  /** Adds what hubs give, the most generous first, until the rest can be looked up for a few vertices. */
  private addHubs(hubs: number[], top: number, accepts: (v: number) => boolean, wanted: number): void {
    const gifts = hubs.map((hub) => this.giftOf(hub)).sort((a, b) => b.most - a.most);
    let size = gifts.reduce((count, { vertices }) => count + vertices.length, 0);
    // The last score of the best so far. Scores only rise, so it stays a bound.
    let least = 0;
    for (; gifts.length > 0; size -= addGift(gifts.shift()!, total)) {
      const affordable = size / (LOOKUP_COST * gifts.length);
      if (size < 2 * total.count || affordable < top) continue;
      least ||= total.scores[total.best(top, accepts)[top - 1]] ?? 0;
      const gain = gifts.reduce((sum, gift) => sum + gift.most, 0);
      const isNarrowed = total.narrow(least, gain, affordable);
      // Many hubs that are not large seldom come together again.
      const mayRecur = gifts.length === 1 || size > LARGE * gifts.length;
      if (!isNarrowed && !(mayRecur && total.count + wanted < affordable)) continue;
      const leaders = isNarrowed ? [] : this.leadersOf(gifts, wanted).filter((v) => total.scores[v] === 0);
      for (const few of [total.vertices.subarray(0, total.count), leaders]) {
        for (const gift of gifts) for (let i = 0; i < few.length; i++) total.add(few[i], amountFor(gift, few[i]));
      }
      return;
    }
  }

  /** The `wanted` vertices to which these hubs give most. No other that only they lead to can be suggested. */
  private leadersOf(gifts: Gift[], wanted: number): number[] {
    const key = gifts.map(({ hub }) => hub).join();
    let leaders = this.leaders.get(key);
    if (!leaders || leaders.wanted < wanted) {
      part.clear(this.around.vertexCount);
      for (const gift of gifts) addGift(gift, part);
      leaders = { wanted: 2 * wanted, best: part.best(2 * wanted, () => true) };
      this.leaders.set(key, leaders);
      this.kept += leaders.wanted;
    }
    return leaders.best.slice(0, wanted);
  }

  /**
   * Finds the reasons, and adds the scores up again in a way that does not depend on the order of any list. A candidate's
   * own list is not read, since it is on the rim of the subgraph and may not be whole.
   */
  private explain(own: Uint32Array, best: number[]): Suggestion[] {
    const { around } = this;
    const suggestions = best.map((vertex): Suggestion => ({ vertex, score: 0, via: [] }));
    // Each candidate's place, from 1, stands in for its score.
    total.clear(around.vertexCount);
    best.forEach((v, i) => total.add(v, i + 1));
    while (sums.length < best.length) sums.push(new OrderFreeSum());
    const { scores: places } = total;
    const credit = (place: number, u: number, amount: number): void => {
      const { via } = suggestions[place];
      sums[place].add(amount);
      if (via.length === 0 || via[via.length - 1] !== u) via.push(u);
    };
    const follow = (u: number, last: number, amount: number): void => {
      if (around.degree(last) > PROBE_COST * best.length) {
        for (let i = 0; i < best.length; i++) if (around.areJoined(last, best[i])) credit(i, u, amount);
      } else {
        const list = around.neighbors(last);
        for (let i = 0; i < list.length; i++) if (places[list[i]] > 0) credit(places[list[i]] - 1, u, amount);
      }
    };
    for (let k = 0; k < own.length && best.length > 0; k++) {
      const u = own[k];
      if (around.degree(u) > HUB) {
        const gift = this.giftOf(u);
        for (let i = 0; i < best.length; i++) {
          const amount = amountFor(gift, best[i]);
          if (amount > 0) credit(i, u, amount);
        }
      } else if (this.hops === 2) follow(u, u, this.weight(u));
      else for (const v of around.neighbors(u)) follow(u, v, this.weight(u) * this.weight(v));
    }
    suggestions.forEach((suggestion, i) => (suggestion.score = sums[i].take()));
    return suggestions;
  }
}

function amountFor({ vertices, amounts, most }: Gift, v: number): number {
  let at = 0;
  // There is no branch on what is read, which would be mispredicted half the time.
  for (let count = vertices.length, half = count >>> 1; half > 0; count -= half, half = count >>> 1)
    at += half & ((vertices[at + half] - v - 1) >> 31);
  return at === vertices.length || vertices[at] !== v ? 0 : amounts ? amounts[at] : most;
}

/** Gives the number of its vertices. */
function addGift({ vertices, amounts, most }: Gift, into: CandidateScores): number {
  if (amounts) for (let i = 0; i < vertices.length; i++) into.add(vertices[i], amounts[i]);
  else into.addAll(vertices, most);
  return vertices.length;
}
