/*
 * Bounds on the distance of each of many pairs. The oracle gives them where it can. Where no landmark lies on a path
 * and none rules one out, as in a small component, the graph is searched: so a pair without bounds truly has no path.
 */
import { readIdTable } from '../../extract/query/read-id-file.js';
import { InputError } from '../../lib/base/errors.js';
import { requireVertices } from '../../lib/graph/gather.js';
import { IN } from '../../lib/graph/graph.js';
import type { FileOptions } from '../../lib/read/builder/file-options.js';
import { spellingOf } from '../../lib/read/builder/id-spelling.js';
import type { RowWriter } from '../results/result-file.js';
import type { DistanceStats, Pairs } from './search-options.js';
import type { Oracle } from './oracle/oracle.js';
import { distance } from './shortest-path.js';
import type { Walker } from './walker.js';

/** Ids, two for each pair. */
const BATCH = 2 ** 15;

type Counts = Pick<DistanceStats, 'exact' | 'unreachable' | 'searched'>;

/** Without an oracle, every pair is searched. */
export async function writeDistances(
  walker: Walker,
  pairs: Pairs,
  { follow, oracle, reading }: { follow: number; oracle?: () => Promise<Oracle>; reading: FileOptions },
  rows: RowWriter,
): Promise<Counts> {
  const { graph, task } = walker;
  const counts = { exact: 0, unreachable: 0, searched: 0 };
  let done = 0;
  const { length, idAt, placeOf } = await listPairs(pairs, reading, walker);
  for (let from = 0; from < length; from += BATCH) {
    const ids = Array.from({ length: Math.min(BATCH, length - from) }, (_, i) => idAt(from + i));
    const ends = await requireVertices(graph, ids, (i) => placeOf((from + i) >> 1));
    const bounds = oracle && (await (await oracle()).bounds(follow === IN ? ends.map((_, i) => ends[i ^ 1]) : ends));
    for (let i = 0; 2 * i < ends.length; i++) {
      let lower = bounds?.lower[i] ?? 0;
      let upper = bounds?.upper[i] ?? Infinity;
      if (upper === Infinity && lower < Infinity) {
        lower = upper = await distance(walker, ends[2 * i], ends[2 * i + 1], follow);
        counts.searched++;
        task.progress(done);
      }
      if (upper === Infinity) counts.unreachable++;
      else if (lower === upper) counts.exact++;
      rows.encoder.setLead(0, ids[2 * i]);
      rows.encoder.setLead(1, ids[2 * i + 1]);
      rows.add(done++, upper === Infinity ? { lower: undefined, upper: undefined } : { lower, upper });
    }
    task.progress(done);
    await task.pause();
  }
  return counts;
}

/** The ids, two for each pair, and where each pair was given. */
async function listPairs(pairs: Pairs, reading: FileOptions, { graph, task }: Walker) {
  if (typeof pairs === 'string') {
    const { ids, lines } = await readIdTable({ ...reading, path: pairs, width: 2 }, graph, task);
    return {
      length: ids.length,
      idAt: (i: number) => ids.get(i),
      placeOf: (pair: number) => `${pairs}:${lines[pair]}`,
    };
  }
  const bad = pairs.findIndex((pair) => !Array.isArray(pair) || pair.length !== 2);
  if (bad >= 0) throw new InputError(`pairs[${bad}]: a pair is a list of two ids, such as ['a', 'b'].`);
  const spell = spellingOf(reading.ids) ?? String;
  const idAt = (i: number): string => spell(String(pairs[i >> 1][i & 1]));
  return { length: 2 * pairs.length, idAt, placeOf: (pair: number) => `pairs[${pair}]` };
}
