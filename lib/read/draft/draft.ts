/**
 * Drafts a graph file from the names of tables and columns, their types, and the overlap of their values. Choices are
 * made on a sample. Ids and the counts of links are then checked against every row, within the memory limit.
 */
import { dirname, relative, resolve } from 'node:path';
import type { Task } from '../../base/task.js';
import { isS3Url } from '../../remote/urls.js';
import { checkOptions } from '../builder/check-options.js';
import { freeName } from '../builder/fields.js';
import type { Reading } from '../described/description.js';
import type { DraftTable } from './draft-table.js';
import { findTimes } from './find-times.js';
import { linkTables } from './link-tables.js';
import { linkValues } from './link-values.js';
import { openTables, stemOf } from './open-tables.js';
import { countLinks, indexKeys } from './scan-tables.js';
import { linkName, writeDraft } from './write-draft.js';

/** `out` is where the draft will be kept, if that is known. */
export async function draft(paths: string[], reading: Reading, out: string | undefined, task: Task): Promise<string> {
  checkOptions(reading);
  const folder = out === undefined || isS3Url(out) ? undefined : dirname(resolve(out));
  const pathOf = (path: string): string =>
    isS3Url(path) ? path : folder ? relative(folder, path) || '.' : resolve(path);
  const { tables, remarks } = await openTables(paths, reading, task);
  await task.phase('ids', () => indexKeys(tables, task));
  linkTables(tables);
  for (const table of tables) linkValues(table, tables);
  settleNames(tables);
  for (const table of tables.length > 1 ? tables : []) {
    const isLinked = tables.some(({ links }) => links.some(({ to }) => to === table));
    if (!isLinked && table.links.length === 0)
      table.remarks.push('nothing links to it, so its vertices have no edges.');
  }
  findTimes(tables, (table, link) => linkName(table, link, tables));
  for (const table of tables) await task.phase('links', () => countLinks(table, task));
  return writeDraft(tables, remarks, pathOf);
}

/** A type with no table must not have a table's name, or its values would be taken for that table's ids. */
function settleNames(tables: DraftTable[]): void {
  const bare = tables.flatMap(({ links }) => links.flatMap(({ to }) => (typeof to === 'string' ? to : [])));
  const taken = new Set(bare);
  for (const table of tables) {
    const name = table.ends ? stemOf(table.parts[0]) : table.type;
    if (bare.includes(name) && table.key !== undefined)
      table.remarks.push(`some columns are named after it, but their values are not its ids. They lead to "${name}".`);
    table.type = freeName(bare.includes(name) ? `${name}_row` : name, taken);
    taken.add(table.type);
  }
}
