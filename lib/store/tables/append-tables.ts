/* `import --append` for a described store: the rows of a graph file's tables go in as they would from a topic. */
import { isDeepStrictEqual } from 'node:util';
import { readDuration } from '../../base/duration.js';
import { InputError } from '../../base/errors.js';
import { flagOf } from '../../base/option-names.js';
import { quoted } from '../../base/quoted.js';
import type { Task } from '../../base/task.js';
import { ColumnCursor } from '../../columns/column-cursor.js';
import type { Graph } from '../../graph/graph.js';
import { typedId } from '../../graph/ontology.js';
import type { ReadOptions } from '../../read/builder/file-options.js';
import type { IdSpace } from '../../read/described/id-space.js';
import { judgeIds } from '../../read/described/judge-ids.js';
import { splitId } from '../../read/described/key-attribute.js';
import { NO_KEY } from '../../read/described/key-table.js';
import { withRowTables } from '../../read/described/read-described.js';
import { timeSourceOf } from '../../read/described/resolve-columns.js';
import { type RowTable, badRow } from '../../read/described/row-table.js';
import { OverlayGraph } from '../log/overlay-graph.js';
import { OVERLAY_BYTES_PER_CHANGE, type Window, WindowEncoder, decodeWindow } from '../log/window.js';
import type { GivenRow } from './read-table-row.js';
import { RowChanges } from './row-changes.js';
import { type TableForm, checkTableName } from './table-form.js';

const WINDOW_CHANGES = 2 ** 16;

/** The store's graph with the rows of `source` added. Closing `graph` is enough to close it. */
export async function withAppendedTables(graph: Graph, source: string | object, options: ReadOptions, task: Task) {
  const windows: Window[] = [];
  await withRowTables(source, options, task, async (tables, spaces) => {
    const rows = await RowChanges.load(graph, task);
    for (const table of tables) {
      checkTableName(graph.schema, table.spec.type);
      checkAlike(table, rows.formOf(table.spec.type));
    }
    judgeIds(tables, spaces, task, {
      has: (type, id) => rows.index.ids.find(typedId(type, id)) >= 0,
      settles: (table) => rows.formOf(table).reading.ids !== undefined,
    });
    let encoder = new WindowEncoder();
    let bytes = 0;
    const closeWindow = (): void => {
      const window = decodeWindow(encoder.finish());
      bytes += 2 * window.bytes + OVERLAY_BYTES_PER_CHANGE * encoder.count;
      task.require(bytes, 'the rows to append');
      windows.push(window);
      encoder = new WindowEncoder();
    };
    for (const table of tables) {
      const form = rows.formOf(table.spec.type);
      let [row, skipped] = [0, 0];
      for await (const given of rowsOf(table, spaces)) {
        const changes = rows.put(form, given, () => undefined);
        if (typeof changes !== 'string') for (const change of changes) encoder.add(change);
        else if (table.reading.badRows !== 'skip') throw badRow(table, row, changes);
        else if (skipped++ === 0)
          task.note(`Left out rows that do not fit the store, first at ${table.places.of(row)}: ${changes}.`);
        if (encoder.count >= WINDOW_CHANGES) closeWindow();
        if (++row % 4096 === 0) await task.pause();
      }
    }
    closeWindow();
  });
  return OverlayGraph.open(graph, windows);
}

function checkAlike({ spec, names }: RowTable, form: TableForm): void {
  const links = [...spec.links].map(([name, { to, columns }]) => [name, { to, attributes: columns }]);
  const known = [...spec.known].map(([name, when]) => [
    name,
    names.includes(when) ? { attribute: when } : { after: readDuration(when)?.length },
  ]);
  const pairs = {
    id: [spec.id?.columns ?? [], form.id],
    [spec.holds === 'edges' ? 'source' : 'links']: [
      Object.fromEntries(links),
      Object.fromEntries(form.links.map(({ name, ...link }) => [name, link])),
    ],
    time: [timeSourceOf(spec, 'time', names), form.time],
    until: [timeSourceOf(spec, 'until', names), form.until],
    known: [Object.fromEntries(known), { ...form.schema[form.holds][form.type].known }],
  };
  const key = Object.entries(pairs).find(([, [own, stored]]) => !isDeepStrictEqual(own, stored))?.[0];
  if (key === undefined) return;
  const { text } = spec.error(
    [key],
    `the store describes ${quoted(spec.type)} in another way. Make "${key}" agree with "vicinity info", or import ` +
      `everything again with ${flagOf('replace')}.`,
  );
  throw new InputError(text, { code: 'other-description' });
}

async function* rowsOf({ count, columns, codes }: RowTable, spaces: Map<string, IdSpace>): AsyncGenerator<GivenRow> {
  const cursors = [...columns].map(([name, column]) => ({ name, cursor: new ColumnCursor(column) }));
  const keys = [...codes];
  let pages: Int32Array[] = [];
  for (let row = 0; row < count; row++) {
    if (row % 1024 === 0) pages = keys.map(([, own]) => own.slice(row, Math.min(1024, count - row)));
    const given = { values: new Map(), spelled: new Map() } satisfies GivenRow;
    for (const { name, cursor } of cursors) {
      if (row >= cursor.end) await cursor.seek(row);
      given.values.set(name, cursor.get(row));
    }
    keys.forEach(([{ to, columns: names }], k) => {
      const code = pages[k][row % 1024];
      if (code !== NO_KEY)
        splitId(spaces.get(to)!.ids.id(code), names.length).forEach((part, i) => given.spelled.set(names[i], part));
      else if (names.length === 1) given.spelled.set(names[0], '');
    });
    yield given;
  }
}
