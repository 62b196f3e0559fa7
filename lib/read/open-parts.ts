import { InputError } from '../base/errors.js';
import { flagOf, noFlagOf } from '../base/option-names.js';
import type { Graph } from '../graph/graph.js';
import { TYPE_ATTRIBUTE, typedId } from '../graph/ontology.js';
import type { Task } from '../base/task.js';
import { bareName, findEndTypes } from './builder/fields.js';
import type { ReadOptions } from './builder/file-options.js';
import type { FileContents } from './builder/format.js';
import { checkFlags } from './check-flags.js';
import { type OpenPart, openFiles } from './open-files.js';
import { quoted } from '../base/quoted.js';
import { sidesOf } from './sniff/sides.js';
import { tableOf } from './sniff/table-columns.js';
import { fieldsOf, settleRoles } from './settle-roles.js';

/** Looks at every file, and settles what only all of them together can tell: which hold vertices, and of what types. */
export async function openParts(
  files: readonly string[],
  options: ReadOptions,
  task: Task,
): Promise<{ parts: OpenPart[]; typedIds: boolean }> {
  const vertexFiles = [options.vertexFile ?? []].flat();
  if ([...files, ...vertexFiles].filter((path) => path === '-').length > 1) {
    throw new InputError('Standard input ("-") can be read only once. Save one of the inputs to a file.');
  }
  const opened = [
    ...(await openFiles(vertexFiles, 'vertices', options, task)),
    ...(await openFiles(files, 'edges', options, task)),
  ];
  checkFlags(opened, options);
  const parts = await settleRoles(opened, options, task);
  await checkStoredSides(parts, options);
  const types = assignTypes(parts);
  const typedIds = await decideTypedIds(parts, types, options);
  const holding = (holds: FileContents): OpenPart[] => parts.filter(({ role }) => role.holds === holds);
  return { parts: [...holding('vertices'), ...holding('edges')], typedIds };
}

/** Returns the vertex types that headers name, and gives files named as LDBC names them their types. */
function assignTypes(parts: OpenPart[]): string[] {
  const spaces = parts.flatMap(({ preview }) => fieldsOf(preview).flatMap(({ space }) => space ?? []));
  const types = new Set(spaces.filter((space) => !/^(?:source|target|from|to)$/i.test(space)));
  if (types.size === 0) return [];
  for (const { file, role, preview } of parts) {
    const [, stem, numbered] =
      /^(.*?)((?:_\d+)*)(?:\.\w+)?$/.exec(file.source.name.replace(/^.*[/\\]|\.(?:gz|zst)$/g, '')) ?? [];
    const known = (word: string) =>
      [...types].find((type) => [bareName(type), `${bareName(type)}s`].includes(bareName(word)));
    if (role.holds === 'edges') {
      const words = stem.split('_');
      if (words.length >= 3 && known(words[0])) role.type = words.slice(1, -1).join('_');
    } else if (!fieldsOf(preview).some(({ role: given, space }) => given === 'id' && space)) {
      role.type ??= known(stem) ?? (numbered && stem ? stem[0].toUpperCase() + stem.slice(1) : undefined);
      if (role.type) types.add(role.type);
    }
  }
  return [...types];
}

async function decideTypedIds(
  parts: OpenPart[],
  types: string[],
  { typedIds, bipartite, base }: ReadOptions,
): Promise<boolean> {
  if (typedIds !== undefined) return typedIds;
  const several = bipartite || types.length > 1 || parts.some(({ preview }) => findEndTypes(fieldsOf(preview)));
  if (!base || base.vertexCount === 0) return several;
  const { id, type } = await firstVertex(base);
  if (type !== undefined && id.startsWith(typedId(type, ''))) return true;
  if (!several && (types.length === 0 || type === undefined || types[0] === type)) return false;
  throw new InputError(
    'These files have ids that are unique only within a type, but the ids in the store have no types. ' +
      `Import everything again with ${flagOf('typedIds')}, or pass ${noFlagOf('typedIds')} if no two types share an id.`,
  );
}

/** In a store that was imported as bipartite, bare ids would all be new vertices. */
async function checkStoredSides(parts: OpenPart[], { base, bipartite }: ReadOptions): Promise<void> {
  if (!base || bipartite !== undefined || parts.length === 0) return;
  const { id, type } = await firstVertex(base);
  if (type === undefined || !id.startsWith(typedId(type, ''))) return;
  for (const { file, preview, role } of parts) {
    if (!preview || !role.ends || fieldsOf(preview).some(({ space }) => space)) continue;
    const column = role.ends[sidesOf(tableOf(file.source.name, preview), role.ends).indexOf(type)];
    if (column === undefined || preview.rows.every((row) => row[column].includes(':'))) continue;
    throw new InputError(
      `The store has ids such as ${quoted(id)}, but ${file.source.name} has bare ones. Pass ${flagOf('bipartite')}.`,
      {
        code: 'two-kinds',
        remedies: [{ bipartite: true }],
      },
    );
  }
}

/** The first vertex that has a type, among the first few. */
async function firstVertex(base: Graph): Promise<{ id: string; type?: string }> {
  const positions = Uint32Array.from({ length: Math.min(base.size, 1000) }, (_, i) => i);
  const types = await base.vertexColumns.find(({ name }) => name === TYPE_ATTRIBUTE)?.gather(positions);
  const at = positions.find((i) => types?.get(i) !== undefined);
  if (at === undefined) return { id: '' };
  return { id: String((await base.ids.gather(Uint32Array.of(at))).get(0)), type: String(types?.get(at)) };
}
