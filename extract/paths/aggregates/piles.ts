/*
 * Deals starts into piles by the vertex whose lane they read. A pile is small enough to be sorted and answered within
 * the processor's cache, and there are few enough piles that dealing to them, and reading back from them, stays there too.
 */
import { shared } from '../../../lib/base/arrays.js';

const STARTS_IN_PILE = 8192;
const MOST_PILES = 128;

/** Shared arrays. Within a pile, starts are in the order of their cutoffs. */
export interface Piles {
  /** By slot: its place among the piles. */
  places: Uint32Array;
  /** By place. */
  keys: Uint32Array;
  cutoffs: Float64Array;
  /** Pile `p` has the places from `firsts[p]` to `firsts[p + 1]`. */
  firsts: Uint32Array;
}

export function allocatePiles(starts: number): Piles {
  const firsts = shared(Uint32Array, 1 + Math.min(MOST_PILES, Math.ceil(starts / STARTS_IN_PILE)));
  const [places, keys] = [shared(Uint32Array, starts), shared(Uint32Array, starts)];
  return { places, keys, cutoffs: shared(Float64Array, starts), firsts };
}

/** `keys` are by slot, and below `keyCount`. `order` has the slots by rising cutoff, unless they are so already. */
export function dealPiles(
  piles: Piles,
  keys: Uint32Array,
  keyCount: number,
  cutoffs: Float64Array,
  order?: Uint32Array,
): void {
  const pileOf = new Uint32Array(keyCount);
  const next = new Uint32Array(piles.firsts.length);
  countKeys(keys, pileOf);
  choosePiles(pileOf, keys.length, next);
  for (let pile = 1; pile < next.length; pile++) next[pile] += next[pile - 1];
  piles.firsts.set(next);
  deal(piles, keys, cutoffs, order, pileOf, next);
}

function countKeys(keys: Uint32Array, counts: Uint32Array): void {
  for (let slot = 0; slot < keys.length; slot++) counts[keys[slot]]++;
}

/** Turns each key's count into its pile, and writes each pile's size one place on. */
function choosePiles(counts: Uint32Array, total: number, sizes: Uint32Array): void {
  const share = total / (sizes.length - 1);
  for (let key = 0, before = 0; before < total; key++) {
    const count = counts[key];
    if (count === 0) continue;
    const pile = Math.floor((before + count / 2) / share);
    counts[key] = pile;
    sizes[pile + 1] += count;
    before += count;
  }
}

function deal(
  { places, keys: dealtKeys, cutoffs: dealtCutoffs }: Piles,
  keys: Uint32Array,
  cutoffs: Float64Array,
  order: Uint32Array | undefined,
  pileOf: Uint32Array,
  next: Uint32Array,
): void {
  for (let i = 0; i < keys.length; i++) {
    const slot = order ? order[i] : i;
    const key = keys[slot];
    const place = next[pileOf[key]]++;
    places[slot] = place;
    dealtKeys[place] = key;
    dealtCutoffs[place] = cutoffs[slot];
  }
}
