import { FirstFit } from './first-fit.js';
import { Grow } from './grow.js';
import type { OpenBins, Packer } from './open-bins.js';

export interface Method {
  /** The order in which the packer is given the subgraphs. */
  order: 'input' | 'size' | 'shingle' | 'layout';
  /** Whether it holds many subgraphs at once, and so needs a share of the planner's memory. */
  holds?: boolean;
  packer(bins: OpenBins, size: number, bytes: number): Packer;
}

const firstFit = (bins: OpenBins): Packer => new FirstFit(bins);

export const METHODS = {
  shingle: { order: 'shingle', packer: firstFit },
  'first-fit': { order: 'input', packer: firstFit },
  'first-fit-decreasing': { order: 'size', packer: firstFit },
  grow: { order: 'shingle', holds: true, packer: (bins, size, bytes) => new Grow(bins, size, bytes) },
  /** A store's layout already puts overlapping neighborhoods together, and following it needs no shingles in memory. */
  layout: { order: 'layout', packer: firstFit },
} satisfies Record<string, Method>;

export type Packing = keyof typeof METHODS;
