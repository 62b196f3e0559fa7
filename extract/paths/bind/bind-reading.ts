/* Chooses how a function gets a path's values: from running totals if it can, and else by listing the set. */
import { Ahead } from '../aggregates/ahead.js';
import { Hubs } from '../aggregates/hubs.js';
import { Reading, type Shortcut } from '../aggregates/reading.js';
import { Series } from '../aggregates/series.js';
import { entry } from '../tables/path-tables.js';
import { type Scope, overlaps } from '../tables/scope.js';
import type { Direct } from '../tables/values.js';
import { LaneStep } from '../walk/lane-step.js';
import { OneStep } from '../walk/one-step.js';
import { Reach } from '../walk/reach.js';
import { RingStep } from '../walk/ring-step.js';
import { type NumberReader, Origin, Uses } from '../walk/scene.js';
import { touchAt } from '../walk/step.js';
import type { BoundStep } from './bind-step.js';
import type { Binding } from './binding.js';

/** What a function reads at each item. */
export interface Read {
  /** Default: every item counts. */
  at?: NumberReader;
  direct?: Direct;
  /** The same for two that give the same numbers. */
  meaning: string;
  uses: Uses;
  /** Whether the result is the same if an item is read twice. */
  allowsRepeats: boolean;
  /** Whether the items must come in time order. */
  needsTimes?: boolean;
}

/** The paths that start at one origin. Those that begin alike share their work. */
export class PathStart {
  readonly origin = new Origin();
  /** How many of its functions list what a wide step reaches. */
  listings = 0;
  /** Only for the start of a subgraph, since those of nested paths are not known in advance. */
  readonly ahead?: Ahead;
  private readonly reaches = new Map<string, Reach>();

  constructor(
    private readonly binding: Pick<Binding, 'scene' | 'tables'>,
    readonly scope: Scope,
    private readonly hubs: Map<string, Hubs>,
    { isTop = false } = {},
  ) {
    if (isTop) this.ahead = new Ahead(binding.scene, this.origin);
  }

  reach(steps: readonly BoundStep[], shift = 0): Reach {
    const key = `${shift} ${keyOf(steps)}`;
    const before = (): Reach | undefined => (steps.length > 0 ? this.reach(steps.slice(0, -1)) : undefined);
    return entry(this.reaches, key, () => new Reach(this.origin, before(), steps.at(-1)?.step, shift));
  }

  reading(steps: readonly BoundStep[], read: Read): Reading {
    const last = steps.at(-1)?.scope;
    const reach = this.reach(steps, Number(last?.subject === 'edge' && last.came === 'either'));
    const shortcut = this.shortcut(steps, read);
    const wide = steps.filter(({ step }) => !(step instanceof OneStep));
    if (wide.length > (shortcut?.hubs ? 1 : 0)) this.listings++;
    return new Reading(this.binding.scene, reach, new Series(read.at, read.direct), shortcut);
  }

  private shortcut(steps: readonly BoundStep[], read: Read): Shortcut | undefined {
    const { scene, tables } = this.binding;
    const wideAt = steps.findLastIndex(({ step }) => !(step instanceof OneStep));
    if (wideAt < 0) return undefined;
    const [wide, ...later] = steps.slice(wideAt);
    const { step } = wide;
    const { records, filter } = step;
    const lane = step instanceof LaneStep ? step : undefined;
    if (!records || step.cuts.length > 0 || (lane ? lane.last < Infinity || lane.settings.toOther : read.needsTimes))
      return undefined;
    const mayReturn = ({ scope, leadsAway }: BoundStep, i: number): boolean =>
      overlaps(scope, this.scope) && !(leadsAway && wideAt === 0 && i === 0);
    if (later.length > 0 && (!read.allowsRepeats || later.some(mayReturn))) return undefined;

    const uses = new Uses().include(wide.uses).include(read.uses, { isElsewhere: later.length > 0 });
    for (const each of later) uses.include(each.uses, { isElsewhere: true });
    const ones = later.map((each) => each.step as OneStep);
    const { at: value } = read;
    const at: NumberReader = (item) => {
      if (filter !== undefined && !filter(item)) return NaN;
      for (let i = 0; i < ones.length; i++) {
        item = ones[i].one(item);
        if (item < 0) return NaN;
      }
      return value ? value(item) : 0;
    };
    const touch = (items: Uint32Array, from: number, to: number): void => {
      if (ones.length > 0 && wide.scope.subject === 'edge') touchAt(tables.ends, items, 0, from, to);
      step.touch(items, from, to);
    };
    const series = filter || ones.length > 0 ? new Series(at, undefined, touch) : new Series(value, read.direct);
    const reach = this.reach(steps.slice(0, wideAt + 1));
    // A ring's records belong to its own step, where a lane's are shared by all steps that read them.
    const shared = reach.step!.records!;
    if (reach.step instanceof RingStep) reach.step.isUsed = true;
    const key = JSON.stringify([lane?.lanes.choice, wide.meaning, later.map(({ meaning }) => meaning), read.meaning]);
    const make = (): Hubs => new Hubs(scene, tables, shared, series, uses);
    const hubs = uses.root || uses.cutoff ? undefined : lane ? entry(this.hubs, key, make) : make();
    const isWhole = lane && !lane.settings.partner && !lane.settings.isUncut;
    const shortcut: Shortcut = { reach, records: shared, series, hubs };
    if (!isWhole) return shortcut;
    const { window, dropsPair } = lane.settings;
    const lead = steps.slice(0, wideAt);
    const isLed = lead.every((each) => each.step instanceof OneStep && !each.uses.root);
    if (!hubs || hubs.changes || dropsPair || !isLed) return { ...shortcut, window };
    const oneLane = {
      ...{ window, series, lanes: lane.lanes, lead: lead.map((each) => each.step as OneStep) },
      mayReturn: overlaps(wide.scope, this.scope),
      keys: { lead: JSON.stringify([keyOf(lead), lane.lanes.choice]), series: key },
    };
    return { ...shortcut, window, oneLane };
  }
}

function keyOf(steps: readonly BoundStep[]): string {
  return JSON.stringify(steps.map(({ meaning, window }) => [meaning, String(window)]));
}
