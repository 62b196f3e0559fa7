import { flagOf } from '../../lib/base/option-names.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import type { Graph } from '../../lib/graph/graph.js';
import { suggest } from '../../lib/base/suggest.js';
import type { Subject } from './expression/tree.js';
import { quoted } from '../../lib/base/quoted.js';
import { type Place, codedErrorAt } from './expression/place.js';

export function namesOf(columns: readonly { name: string }[]): string[] {
  return columns.map((column) => column.name);
}

/** The place of that name, or else of the only one that differs from it in letter case alone, or -1. */
export function indexOfColumn(names: readonly string[], name: string): number {
  if (names.includes(name)) return names.indexOf(name);
  const fold = (text: string): string => text.normalize().toLowerCase();
  const alike = [...names.keys()].filter((i) => fold(names[i]) === fold(name));
  return alike.length === 1 ? alike[0] : -1;
}

export function columnNamed<T extends { name: string }>(columns: readonly T[], name: string): T | undefined {
  return columns[indexOfColumn(namesOf(columns), name)];
}

/** Where the user wrote a name. If it is wrong, `builtIns` may be suggested too, and `hint` ends the message. */
type Naming = { place: Place; at?: number; builtIns?: string[]; hint?: string; code?: string };

export function findColumn(
  graph: Graph,
  subject: Subject,
  name: string,
  { place, at, builtIns = [], hint = '', code = 'no-attribute' }: Naming,
): ColumnSource {
  const [own, others] =
    subject === 'vertex' ? [graph.vertexColumns, graph.edgeColumns] : [graph.edgeColumns, graph.vertexColumns];
  const column = columnNamed(own, name);
  if (column) return column;
  let remedy = suggest(name, [...namesOf(own), ...builtIns]);
  if (columnNamed(others, name)) {
    remedy = `It belongs to the ${subject === 'vertex' ? 'edges' : 'vertices'}.`;
  } else if (!remedy.startsWith('Did')) {
    const origin =
      subject === 'vertex'
        ? `${flagOf('vertexFile')} adds a table of them`
        : 'they are the columns after source and target';
    remedy = (own.length === 0 ? `The graph has none: ${origin}.` : remedy) + hint;
  }
  throw codedErrorAt(() => place(at), `no ${subject} attribute ${quoted(name)}. ${remedy}`, { code });
}
