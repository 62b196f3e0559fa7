import { depthOf, outerStep, stepsOf } from '../../extract/walk/steps.js';
import { BOTH, IN, OUT } from '../../lib/graph/graph.js';
import { type Counts, HubCounts } from './hub-counts.js';
import type { Members } from './members.js';
import { Twins } from './twins.js';

/**
 * The size of the subgraph that `members` shows, and its roots' degrees. None of these builds lists. Where a hub's counts,
 * a twin's or the root's own list can answer, no members are found either.
 */
export class SubgraphCounts {
  /** Whether each root is joined to all the vertices that are no roots. */
  readonly isStar: boolean;
  readonly hubs?: HubCounts;
  readonly twins?: Twins;
  /** Whether every neighbor of a root that passes the filter is a member, by a row from before the cutoff. */
  private readonly holdsNeighbors: boolean;
  /** If a subgraph is one root's, and more than a hop deep: the directions in which all its neighbors are members. */
  private readonly farFollow: number;
  private readonly adjustsDegrees: boolean;
  /** What a hub or a twin gives. Null if neither does. */
  private shared?: Counts | null;
  private readonly own: Counts = { vertices: 0, pairs: -1, arcs: 0 };
  /** By `4 * root + direction`, where the bit of that number is set in `knownDegrees`. */
  private readonly degrees = new Uint32Array(8);
  private knownDegrees = 0;

  constructor(private readonly members: Members) {
    const { bin, hasInnerRoots } = members;
    const { shape, directed } = bin;
    const isCommon =
      shape.kind === 'roots' || shape.eachEnd === true || (shape.kind === 'pairs' && shape.combine === 'intersection');
    this.isStar = isCommon && !shape.follow && depthOf(shape) === 1 && (!directed || outerStep(shape).follow === BOTH);
    const [step, second] = stepsOf(shape);
    const follow = step.kind !== 'all' || second || !hasInnerRoots ? 0 : directed ? step.follow : BOTH;
    this.holdsNeighbors = follow === BOTH && !bin.rules?.links && (shape.combine === 'union' || shape.eachEnd === true);
    this.farFollow = step.times > 1 && shape.kind === 'roots' && bin.before === undefined ? follow : 0;
    this.adjustsDegrees = bin.hasVertexFilter || shape.dropPairEdge === true;
    this.hubs = bin.shortLists && new HubCounts(members);
    this.twins = this.farFollow === 0 ? undefined : new Twins(members);
  }

  reset(): void {
    this.shared = undefined;
    this.own.pairs = -1;
    this.knownDegrees = 0;
  }

  get vertices(): number {
    return this.share()?.vertices ?? this.members.count;
  }

  edges(): Pick<Counts, 'pairs' | 'arcs'> {
    const counts = this.share() ?? this.own;
    if (counts.pairs >= 0) return counts;
    const { kernel, bin } = this.members;
    this.members.find();
    counts.pairs = kernel.countPairs();
    counts.arcs = bin.directed ? kernel.countedArcs() : counts.pairs;
    return counts;
  }

  /** The root must be inner. */
  rootDegree(root: number, follow: number): number {
    if (((this.knownDegrees >>> (4 * root + follow)) & 1) === 0) this.countDegree(root, follow);
    return this.degrees[4 * root + follow];
  }

  graphDegree(v: number): number {
    const { members } = this;
    const { bin, words } = members;
    members.requireDegrees();
    const vertex = members.inBin(v);
    let degree = bin.degrees === undefined ? this.degreeInWindow(vertex) : words[(bin.degrees >>> 2) + vertex];
    if (!this.adjustsDegrees) return degree;
    if (v === 0 && members.otherEnd >= 0) return degree - Number(members.hiddenEdge !== undefined);
    // A root that fails the filter is not in that count, but it belongs to its own subgraph.
    for (let root = 0; root < members.rootCount; root++) {
      const excluded = members.isExcluded(members.inBin(root));
      if (excluded !== members.drops(root, v) && members.hasRows(root, v)) degree += excluded ? 1 : -1;
    }
    return degree;
  }

  private share(): Counts | null {
    if (this.shared === undefined) this.shared = this.twins ? this.twins.counts() : this.aroundHub();
    return this.shared;
  }

  private aroundHub(): Counts | null {
    const { hubs, members } = this;
    const { bin, otherEnd } = members;
    if (!hubs || !this.holdsNeighbors || members.isFound || depthOf(bin.shape) !== 1) return null;
    const [first, second] = [members.inBin(0), members.inBin(members.rootCount - 1)];
    const dropped = bin.shape.dropPairEdge ? hubs.direction(first, otherEnd < 0 ? second : otherEnd) : 0;
    const counts = otherEnd < 0 || dropped === 0 ? hubs.around(first, second) : undefined;
    if (counts && dropped !== 0) {
      counts.pairs--;
      counts.arcs -= hubs.arcsOf(dropped);
    }
    return counts ?? null;
  }

  private countDegree(root: number, follow: number): void {
    const { members } = this;
    const { kernel, rootCount } = members;
    if ((this.farFollow & follow) === follow) return this.countOwnList();
    const atHub = this.degreeAtHub(root, follow);
    if (atHub !== undefined) return this.setDegree(root, follow, atHub);
    const count = members.find();
    if (this.isStar && follow === BOTH)
      return this.setDegree(root, BOTH, count - rootCount + Number(rootCount === 2 && members.areJoined(0, 1)));
    this.setDegree(root, BOTH, kernel.countNeighbors(members.inBin(root)));
    this.setDegree(root, OUT, kernel.countedOut());
    this.setDegree(root, IN, kernel.countedIn());
  }

  private setDegree(root: number, follow: number, degree: number): void {
    this.degrees[4 * root + follow] = degree;
    this.knownDegrees |= 1 << (4 * root + follow);
  }

  private countOwnList(): void {
    const { members, farFollow } = this;
    const { kernel, words, scratch } = members;
    let [both, out, into] = [0, 0, 0];
    for (let at = scratch.spare >>> 2, end = kernel.wholeList(members.inBin(0), scratch.spare) >>> 2; at < end; at++) {
      if (members.isExcluded(words[at] >>> 2)) continue;
      both++;
      out += Number((words[at] & OUT) !== 0);
      into += Number((words[at] & IN) !== 0);
    }
    if (farFollow === BOTH) this.setDegree(0, BOTH, both);
    if (farFollow & OUT) this.setDegree(0, OUT, out);
    if (farFollow & IN) this.setDegree(0, IN, into);
  }

  private degreeAtHub(root: number, follow: number): number | undefined {
    const { hubs, members } = this;
    if (!hubs || !this.holdsNeighbors) return undefined;
    const { rootCount, otherEnd } = members;
    const vertex = members.inBin(root);
    const other = otherEnd >= 0 ? otherEnd : members.inBin(rootCount - 1 - root);
    if (!hubs.isHub(vertex) && !hubs.isHub(other)) return undefined;
    const degree = hubs.degree(vertex, follow);
    if ((hubs.direction(vertex, other) & follow) === 0) return degree;
    const passes = !members.isExcluded(other);
    return degree - Number(passes) + Number(!members.bin.shape.dropPairEdge && (passes || rootCount === 2));
  }

  private degreeInWindow(vertex: number): number {
    const { hubs, members } = this;
    const root = members.bin.rules?.links ? members.inBin(0) : -1;
    if (!hubs?.isHub(vertex) || vertex === root) return members.kernel.degreeInWindow(vertex);
    const isLinked = root >= 0 && !members.isExcluded(root) && hubs.direction(root, vertex) !== 0;
    return hubs.degree(vertex, BOTH) + Number(isLinked && !hubs.hasEarlierRow(root, vertex));
  }
}
