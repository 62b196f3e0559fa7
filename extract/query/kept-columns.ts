import { InputError } from '../../lib/base/errors.js';
import { suggest } from '../../lib/base/suggest.js';
import type { Task } from '../../lib/base/task.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import type { Graph } from '../../lib/graph/graph.js';
import { BUILT_INS } from './expression/parse.js';
import { quoted } from '../../lib/base/quoted.js';
import { codedErrorAt } from './expression/place.js';
import { typesFlag } from './expression/read-text.js';
import type { Subject } from './expression/tree.js';
import { columnNamed, namesOf } from './find-column.js';
import { columnsOf } from './graph-view.js';
import { typesOf } from './known.js';
import type { Query, QueryUser } from './loaded-query.js';
import type { Selection, TimeShape } from './query.js';
import { cappedAttributes } from './select-paths.js';

/** The columns that the query keeps, and those that the program needs whatever it keeps. */
export function keptColumns(query: Query, time: TimeShape | undefined, graph: Graph, task: Task): Selection['keep'] {
  const { keep, program } = query;
  const needed = (program?.requires?.edgeNumbers ?? []).flatMap((name) => numbersNamed(name, program!, graph, task));
  if (program?.requires?.time) needed.push(columnNamed(graph.edgeColumns, time!.column)!);
  const [vertex, edge] = [namesOf(graph.vertexColumns), namesOf(graph.edgeColumns)];
  const measured = cappedAttributes(query);
  if (!keep || !measured) return { vertex, edge };
  const kept = [...keep.texts, ...measured].flatMap((name, i) => {
    const found = (['vertex', 'edge'] as const).flatMap((subject) =>
      [name, ...storedNames(graph, subject, name)].flatMap(
        (each) => columnNamed(columnsOf(graph, subject), each) ?? [],
      ),
    );
    if (found.length > 0 || i >= keep.texts.length || BUILT_INS.includes(name)) return found;
    throw codedErrorAt(keep.placeOf(i), `no attribute ${quoted(name)}. ${suggest(name, [...vertex, ...edge])}`, {
      code: 'no-attribute',
    });
  });
  kept.push(...needed);
  const keptOf = (columns: Graph['vertexColumns']): string[] => namesOf(columns.filter((each) => kept.includes(each)));
  return { vertex: keptOf(graph.vertexColumns), edge: keptOf(graph.edgeColumns) };
}

/** The columns in which tables keep an attribute, which can be TYPE.NAME. */
function storedNames(graph: Graph, subject: Subject, name: string): string[] {
  return typesOf(graph, subject).flatMap(([, { attributes }]) =>
    Object.hasOwn(attributes, name) ? attributes[name] : [],
  );
}

function numbersNamed(name: string, { name: program, chosen }: QueryUser, graph: Graph, task: Task): ColumnSource[] {
  const column = columnNamed(graph.edgeColumns, name);
  if (!column) {
    const text = `${program}: the edges have no attribute ${quoted(name)}, so what depends on it is left empty.`;
    if (chosen?.includes(name)) task.warn(`${text} Check its spelling.`);
    else task.note(text);
    return [];
  }
  if (column.type === 'number' || column.type === 'bigint') return [column];
  throw new InputError(
    `${program} needs numbers in ${quoted(column.name)}, which holds ${column.type} values. ` +
      `Pass ${typesFlag(column.name, 'number')} when the graph is read or imported, to find the row that is at fault, or to "vicinity compact" for a store.`,
    { code: 'attribute-type' },
  );
}
