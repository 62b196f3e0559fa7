/* Those of a query's features and measures that are worked out for all the subgraphs of a bin at once. */
import type { Ahead, AheadData } from './aggregates/ahead.js';
import type { Column } from './bind/bound-paths.js';
import type { NumberReader } from './walk/scene.js';

export interface BinStarts {
  /** Each root, or each pair's ends in turn. */
  roots: Uint32Array;
  cutoffs: Float64Array;
  timeOf: NumberReader;
  /** With `end`, the measures' paths start there. */
  show(subgraph: number, end?: number): void;
}

export class ValuesAhead {
  isMade = false;
  /** The features that are not among them. */
  readonly otherFeatures: number[];
  /** By column of `whole`: its feature, or -1. By measure: its column of `single`, or -1. */
  private readonly featureOf: Int32Array;
  private readonly columnOf: Int32Array;

  /** `whole` starts at each subgraph, and `single` at each of its `ends`. */
  constructor(
    private readonly whole: Ahead,
    private readonly single: Ahead,
    private readonly ends: number,
    { features, measures }: { features: readonly Column[]; measures: readonly Column[] },
  ) {
    this.featureOf = Int32Array.from({ length: whole.width }, (_, column) =>
      features.findIndex(({ value }) => value.ahead === column),
    );
    this.otherFeatures = [...features.keys()].filter((i) => !this.featureOf.includes(i));
    this.columnOf = Int32Array.from(measures, ({ value }) => value.ahead ?? -1);
  }

  get isAll(): boolean {
    return this.otherFeatures.length === 0 && !this.columnOf.includes(-1);
  }

  /** It is 0 if nothing can be worked out ahead. */
  bytesPerSubgraph(threads: number): number {
    return this.whole.bytesPerStart(threads) + this.ends * this.single.bytesPerStart(threads);
  }

  allocate(subgraphs: number): AheadData[] {
    return [this.whole.allocate(subgraphs), this.single.allocate(this.ends * subgraphs)];
  }

  make(data: AheadData[], { roots, cutoffs, timeOf, show }: BinStarts): void {
    const { whole, single, ends } = this;
    whole.work(data[0], { cutoffs, timeOf, show, vertices: ends === 1 ? roots : undefined });
    if (single.width > 0) {
      const showEnd = (slot: number): void => show(Math.floor(slot / ends), slot % ends);
      single.work(data[1], { cutoffs: ends === 1 ? cutoffs : twice(cutoffs), timeOf, show: showEnd, vertices: roots });
    }
    this.isMade = true;
  }

  /** Writes each of the features at its place. Says whether none was left to be worked out alone. */
  copyFeatures(subgraph: number, into: Float64Array): boolean {
    return this.whole.copyRow(subgraph, this.featureOf, into);
  }

  /** NaN unless it is here, and is a number. */
  measure(subgraph: number, index: number, end: number): number {
    const column = this.columnOf[index];
    return column < 0 ? NaN : this.single.numberAt(this.ends * subgraph + end, column);
  }
}

function twice(values: Float64Array): Float64Array {
  const both = new Float64Array(2 * values.length);
  for (let i = 0; i < both.length; i++) both[i] = values[i >>> 1];
  return both;
}
