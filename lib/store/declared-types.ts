/* The types that the user chose with `--types`. A store keeps them, and holds later changes to them. */
import { InputError } from '../base/errors.js';
import { flagOf } from '../base/option-names.js';
import { quoted } from '../base/quoted.js';
import { formatCount } from '../base/sizes.js';
import { suggest } from '../base/suggest.js';
import type { Task } from '../base/task.js';
import { ColumnBuilder } from '../columns/column-builder.js';
import { type Column, type Value, storedText } from '../columns/column.js';
import type { ColumnSource } from '../columns/paged-column.js';
import { existingPositions, hasBit, setBits } from '../graph/existing-positions.js';
import type { Graph } from '../graph/graph.js';
import { TYPE_ATTRIBUTE } from '../graph/ontology.js';
import { type Schema, TIME_ATTRIBUTE, UNTIL_ATTRIBUTE } from '../graph/schema.js';
import { isMissingWord } from '../read/attributes/readings.js';
import { splitList } from '../read/attributes/split-list.js';
import { dateRulesOf, typesOf } from '../read/builder/check-options.js';
import type { FileOptions } from '../read/builder/file-options.js';
import type { Settings } from './files/manifest.js';
import { type Typed, UNFIT, readAs } from './log/read-as.js';
import { widen } from './log/widen.js';

type Declared = NonNullable<Settings['declared']>;

/** What a store has declared, with what `options` add. */
export function declaredTypes(options: Pick<FileOptions, 'types'>, earlier?: Declared): Declared | undefined {
  const rules = dateRulesOf(options);
  const chosen = Array.from(typesOf(options), ([name, type]) => [name, { type, dates: rules.get(name) }]);
  return chosen.length > 0 ? { ...earlier, ...Object.fromEntries(chosen) } : earlier;
}

/** The same graph with other types for some attributes. It is refused if a value does not fit, unless `skips`. */
export async function withTypes(graph: Graph, declared: Declared, skips: boolean, task: Task): Promise<Graph> {
  const names = [...graph.vertexColumns, ...graph.edgeColumns].map(({ name }) => name);
  const absent = Object.keys(declared).find((name) => !names.some((own) => own.toLowerCase() === name));
  if (absent !== undefined) {
    throw new InputError(`${flagOf('types')} names no attribute "${absent}". ${suggest(absent, names)}`, {
      code: 'no-attribute',
    });
  }
  const fixed = graph.schema && fixedColumns(graph.schema).find((name) => Object.hasOwn(declared, name.toLowerCase()));
  if (fixed) {
    throw new InputError(
      `The store's graph file gives "${fixed}" its type. Mend "types" there, and import it with ${flagOf('replace')}.`,
      { code: 'bad-option' },
    );
  }
  const retypeAll = async (sources: readonly ColumnSource[], existing: () => Promise<Uint8Array>) => {
    const columns: ColumnSource[] = [];
    for (const source of sources) {
      const name = source.name.toLowerCase();
      const typed = Object.hasOwn(declared, name) && { ...declared[name], isDeclared: true };
      if (typed) await checkValues(source, typed, await existing(), skips, task);
      columns.push(typed ? retyped(source, typed) : source);
    }
    return { value: columns };
  };
  return Object.create(graph, {
    vertexColumns: await retypeAll(graph.vertexColumns, () => existingPositions(graph)),
    edgeColumns: await retypeAll(graph.edgeColumns, () => existingRows(graph)),
  }) as Graph;
}

/** The columns of a described graph that hold its types and times. */
function fixedColumns({ vertices, edges, timeType }: Schema): string[] {
  const dating = Object.values({ ...vertices, ...edges }).flatMap(({ attributes, known }) =>
    Object.values(known).flatMap((at) => ('attribute' in at ? [attributes[at.attribute]] : [])),
  );
  return [TYPE_ATTRIBUTE, ...(timeType ? [TIME_ATTRIBUTE, UNTIL_ATTRIBUTE] : []), ...dating];
}

async function existingRows(graph: Graph): Promise<Uint8Array> {
  const bits = new Uint8Array(Math.ceil(graph.rowLimit / 8));
  for await (const { first, ends } of graph.edgeRows()) setBits(bits, first, first + ends.length / 2);
  return bits;
}

async function checkValues(source: ColumnSource, typed: Typed, existing: Uint8Array, skips: boolean, task: Task) {
  let example = '';
  let count = 0;
  for await (const { first, column } of source.pages()) {
    for (let i = 0; i < column.length; i++) {
      if (!hasBit(existing, first + i) || convert(column.get(i), typed) !== UNFIT) continue;
      if (count++ === 0) example = storedText(column.get(i)!);
    }
    await task.pause();
  }
  if (count === 0) return;
  const fault = `${formatCount(count, 'value')} of "${source.name}" cannot be read as ${typed.type}, such as ${quoted(example)}.`;
  if (skips) return task.warn(`${fault} Each is now missing.`);
  throw new InputError(`${fault} The store is unchanged. To drop those values, pass ${flagOf('badRows')} skip.`, {
    code: 'bad-value',
    remedies: [{ badRows: 'skip' }],
  });
}

/** As an import would read the value's text. */
function convert(value: Value | undefined, typed: Typed): ReturnType<typeof readAs> {
  const isList = typed.type.endsWith('[]');
  if (Array.isArray(value) && value.length === 1 && !isList) value = value[0];
  if (value === undefined) return undefined;
  if (typeof value !== 'string' || typed.type === 'text') return readAs(value, typed);
  if (typed.type !== 'text[]' && isMissingWord(value.trim())) return undefined;
  return readAs(isList ? splitList(value) : value, typed);
}

function retyped(source: ColumnSource, typed: Typed): ColumnSource {
  const { type } = typed;
  const converted = (column: Column): Column => {
    const builder = new ColumnBuilder(type, column.length);
    for (let i = 0; i < column.length; i++) {
      const value = convert(column.get(i), typed);
      builder.push(value === UNFIT ? undefined : widen(value, type));
    }
    return builder.finish();
  };
  return {
    name: source.name,
    type,
    bytes: source.bytes,
    async *pages() {
      for await (const { first, column } of source.pages()) yield { first, column: converted(column) };
    },
    gather: async (indexes) => converted(await source.gather(indexes)),
  };
}
