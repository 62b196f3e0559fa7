import { grown } from '../../lib/base/arrays.js';
import { InputError } from '../../lib/base/errors.js';
import type { Task } from '../../lib/base/task.js';
import { ColumnBuilder } from '../../lib/columns/column-builder.js';
import type { Column } from '../../lib/columns/column.js';
import { unguard } from '../../lib/columns/formula.js';
import type { Graph } from '../../lib/graph/graph.js';
import { storedFormatOf } from '../../lib/read/choose-format.js';
import { listSources } from '../../lib/read/files/list-sources.js';
import { RowScanner } from '../../lib/read/files/row-scanner.js';
import { TextFile } from '../../lib/read/files/text-file.js';
import { CarriedColumns } from './carried-columns.js';
import { quoted } from '../../lib/base/quoted.js';
import { type IdChoices, findIdColumns } from './id-columns.js';
import { ListedIds } from './listed-ids.js';
import { storedAsText } from './stored-as-text.js';

/** A file of roots (`width` 1) or of pairs (2), and the other columns that are wanted from it. */
interface IdFile extends IdChoices {
  path: string;
  /** The wanted column that holds cutoffs. */
  cutoff?: string;
}

export interface IdTable {
  /** `width` for each row, in the order of the file, spelled as the graph spells them. */
  ids: ListedIds;
  /** The line of each row. */
  lines: Uint32Array;
  /** The header's names, if there is one. */
  names: string[];
  /** Those of the wanted columns that the file has, by the name that was asked for, with a value for each row. */
  columns: Map<string, { name: string; column: Column }>;
}

const MOST_TAGS = 2 ** 17;
const ROWS_AT_ONCE = 2 ** 12;
const APOSTROPHE = 39;

export async function readIdTable(spec: IdFile, graph: Graph, task: Task): Promise<IdTable> {
  const { path, width, wanted = [] } = spec;
  const sources = await listSources([path], task);
  const isStored = sources.every(storedFormatOf);
  if (sources.length > 1 && !isStored)
    throw new InputError(`${path} holds several files or sheets. Name one that holds only the ids.`);
  const { source, header } = isStored ? await storedAsText(sources, task) : { source: sources[0], header: undefined };
  const file = new TextFile(source, task, source.delimiter === undefined ? spec.encoding : undefined);
  let shareRead = 1;
  file.onRead = (offset) => {
    shareRead = source.size ? offset / source.size : 1;
    task.progress(offset, source.size);
  };
  const { delimiter, columns, firstLine, lone, names, spellings } = await findIdColumns(
    file,
    header,
    spec,
    graph,
    task,
  );
  const row = new RowScanner({ delimiter, comments: '#' });
  const ids = new ListedIds();
  const builder = new ColumnBuilder('text');
  const carried = new CarriedColumns(file, names, wanted, spec, task);
  let lines = new Uint32Array(0);
  let count = 0;
  const filled = (i: number): boolean => i < row.count && row.starts[i] < row.ends[i];
  const tags: { id: string; line: number }[] = [];

  try {
    await row.each(file, () => {
      if (row.comment && tags.length < MOST_TAGS && /^\S/.test(row.text(0))) {
        const [first] = row.text(0).split(lone ? '\t' : String.fromCharCode(delimiter));
        tags.push({ id: `#${first.trim()}`, line: file.line });
      }
      let cells = row.count;
      while (cells > 0 && !filled(cells - 1)) cells--;
      if (cells === 0 || file.line < firstLine) return;
      if (row.fault) throw file.error(`${row.fault}. Mend the line.`);
      if (lone && cells > 1) {
        throw file.error('expected one id a line. For a table, add a header that names the id column.');
      }
      for (let side = 0; side < width; side++) {
        const column = columns[side];
        if (!filled(column)) {
          const expected = width === 1 ? 'an id' : 'two ids';
          throw file.error(`expected ${expected}, but column ${column + 1} is empty. Mend the line.`);
        }
        const spell = spellings[side];
        if (spell || row.bytes[row.starts[column]] === APOSTROPHE) {
          const id = unguard(row.text(column));
          builder.push(spell ? spell(id) : id);
        } else builder.pushBytes(row.bytes, row.starts[column], row.ends[column]);
      }
      carried.add(count, row, delimiter);
      (lines = grown(lines, count + 1))[count++] = file.line;
      if (count % ROWS_AT_ONCE !== 0) return;
      ids.add(builder.finish());
      // The ids so far tell how many there will be, so that the memory that is asked for serves the whole file.
      if (ids.bytes > task.budget) task.require((1.1 * ids.bytes) / shareRead, `the ids in ${path}`);
    });

    // A hashtag at the start of a line must not vanish as a comment.
    const tag =
      tags.length > 0 && tags[(await graph.find(tags.map(({ id }) => id))).findIndex((vertex) => vertex >= 0)];
    if (tag) throw file.error(`${quoted(tag.id)} is a vertex, but # starts a comment. Put the id in quotes.`, tag.line);
    ids.add(builder.finish());
    return { ids, lines: lines.subarray(0, count), names, columns: await carried.finish(count) };
  } finally {
    carried.close();
  }
}
