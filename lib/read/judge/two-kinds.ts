import { flagOf, noFlagOf } from '../../base/option-names.js';
import { formatCount } from '../../base/sizes.js';
import { quoted } from '../../base/quoted.js';
import type { GraphBuilder } from '../builder/graph-builder.js';
import type { Opened } from '../sample/scan-rows.js';
import { type TwoKinds, twoKindsIn, twoKindsNamed } from '../sniff/sides.js';
import { tableOf } from '../sniff/table-columns.js';
import { type ReadPart, tallyEnds } from './read-part.js';
import { doubt, stop } from './verdict.js';

/**
 * Where a table's two ends seem to be different kinds of thing, looks for ids that are on both sides. User 1 and film 1
 * would become one vertex, so the job is refused, or gets a warning if the signs are weak.
 */
export async function judgeSides(read: ReadPart[], graph: GraphBuilder): Promise<void> {
  const { bipartite, typedIds } = graph.options;
  if (bipartite !== undefined || typedIds === false || graph.pass.typedIds) return;
  const tables = new Map<string, { kinds: TwoKinds; parts: ReadPart[] }>();
  for (const own of read) {
    const kinds = kindsOf(own.part, graph);
    if (!kinds) continue;
    const key = kinds.names.join();
    tables.set(key, { kinds, parts: [...(tables.get(key)?.parts ?? []), own] });
  }
  for (const { kinds, parts } of tables.values()) {
    const { both: count, example, loops } = await tallyEnds(parts, graph);
    const { source } = parts[0].part.file;
    if (count === 0 || (kinds.claim === 'maybe-if-loop' && !loops)) continue;
    const id = graph.ids.id(example);
    const fact =
      `${source.name}: ${kinds.names.join(' and ')} look like different kinds of thing, but they ` +
      `have ${formatCount(count, 'id')} in common, such as ${quoted(id)}.`;
    // Names that two kinds share may well be the same thing, but numbers are shared by chance.
    if (/^\d+$/.test(id) && (kinds.claim === 'sure' || (kinds.claim === 'if-loop' && loops))) {
      throw stop(
        `${fact} Pass ${flagOf('bipartite')} to keep them apart. (If an id does mean the same on both sides, say so with ` +
          `${noFlagOf('bipartite')}.)`,
        source,
        { code: 'two-kinds', remedies: [{ bipartite: true }] },
      );
    }
    graph.warn(doubt(`${fact} Each is read as one vertex. To keep them apart, pass ${flagOf('bipartite')}.`, source));
  }
}

function kindsOf({ file, preview, role }: Opened, { options }: GraphBuilder): TwoKinds | undefined {
  if (preview && role.ends) return twoKindsIn(tableOf(file.source.name, preview), role.ends);
  const { source, target } = options;
  return typeof source === 'string' && typeof target === 'string' ? twoKindsNamed([source, target]) : undefined;
}
