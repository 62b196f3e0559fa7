import type { Task } from '../../base/task.js';
import { warnOfTotals } from '../builder/id-spelling.js';
import { judgeSpellings } from '../judge/spellings.js';
import type { IdSpace } from './id-space.js';
import type { RowTable } from './row-table.js';

/** The store that the tables are appended to. */
interface Stored {
  has(type: string, id: string): boolean;
  /** Whether it says how a table's ids are matched. */
  settles(table: string): boolean;
}

/** Warns of ids that may not mean what they say. Each type is judged apart, since each has ids of its own. */
export function judgeIds(tables: RowTable[], spaces: Map<string, IdSpace>, task: Task, stored?: Stored): void {
  for (const [type, space] of spaces) {
    const { others } = space.ids;
    if (others.size === 0) continue;
    // The flag for ids holds for all the tables that name the type, so it is advised as it is.
    const warn = (warning: string): void => task.warn(`In the type "${type}": ${warning}`);
    const own = tables.find(({ spec }) => spec.type === type);
    const naming = tables.filter(
      (table) => table === own || [...table.spec.links.values()].some(({ to }) => to === type),
    );
    const ids = { table: others, size: space.size, has: (id: string) => space.has(id), areLinks: !own };
    judgeSpellings(
      { ...ids, isStored: (id) => stored?.has(type, id) === true },
      naming.some(({ spec, reading }) => reading.ids !== undefined || stored?.settles(spec.type)),
      warn,
    );
    if (own?.count) warnOfTotals(space.idOfRank(own.count - 1), warn);
  }
}
