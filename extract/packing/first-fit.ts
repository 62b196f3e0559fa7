/*
 * First fit: each subgraph goes to the oldest bin with room for the part of it that the bin lacks.
 * Only so many bins are open at once, and the oldest is closed to make way, which keeps time and memory linear.
 */
import { BINS_PER_LANE, type Item, type OpenBins, type Packer } from './open-bins.js';

export class FirstFit implements Packer {
  /** Oldest first. */
  private readonly open: number[] = [];
  private readonly vacant: number[];

  constructor(private readonly bins: OpenBins) {
    this.vacant = Array.from({ length: bins.lanes * BINS_PER_LANE }, (_, slot) => slot).reverse();
  }

  add(item: Item): void {
    const { bins, open } = this;
    let at = 0;
    while (at < open.length && !bins.fits(open[at], item)) at++;
    if (at === open.length) {
      if (this.vacant.length === 0) this.close(0);
      at = open.push(this.vacant.pop() as number) - 1;
      bins.open(open[at]);
    }
    bins.add(open[at], item);
    if (bins.isFull(open[at])) this.close(at);
  }

  finish(): void {
    while (this.open.length > 0) this.close(0);
  }

  private close(at: number): void {
    const [slot] = this.open.splice(at, 1);
    this.bins.close(slot);
    this.vacant.push(slot);
  }
}
