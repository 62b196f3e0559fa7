import { createHash } from 'node:crypto';
import { flagOf } from '../base/option-names.js';
import { Attribute } from '../read/attributes/attribute.js';
import { SpoolFile } from '../read/attributes/spool-file.js';
import { ColumnCursor } from '../columns/column-cursor.js';
import type { Value } from '../columns/column.js';
import { type ColumnMeta, PagedColumn } from '../columns/paged-column.js';
import { InputError, RunError } from '../base/errors.js';
import { presenceOf } from '../graph/existing-positions.js';
import type { Graph } from '../graph/graph.js';
import { type GraphMeta, KEYS } from '../graph/meta.js';
import { wideKeys } from '../graph/page-keys.js';
import type { PagedGraph } from '../graph/paged-graph.js';
import { PageFile } from '../disk/page-file.js';
import { type PageWriter, copyPages } from '../disk/pages.js';
import type { Task } from '../base/task.js';
import { buildGeneration } from './build-generation.js';
import { storedKeys } from './check-generation.js';
import { type Manifest, type Settings, readManifest } from './files/manifest.js';
import { latestVersion, trimLog } from './log-hooks.js';
import { type StoreRef, openGeneration } from './open-store.js';
import { StoreLock } from './files/store-lock.js';
import { writeGeneration } from './write-generation.js';

/**
 * Gives one vertex, named by its position or its id, some values. Await each call. Vertices must come in the order of
 * their positions, as results do, and once each. A value that is null or undefined stays missing.
 */
export type SetValues = (
  vertex: number | string,
  values: Readonly<Record<string, Value | null | undefined>>,
) => Promise<void>;

/** Queries give these names another meaning. */
const RESERVED = ['id', 'degree'];

/** Who is saving. Without it, any column may be replaced. */
export interface SavingRules {
  /** The programs whose results these are. They may replace the columns that one of them saved before. */
  programs: readonly string[];
  /** Replace other columns too. */
  overwrite?: boolean;
  /** Names that are known beforehand, so that a clash is refused before any work. */
  expected?: readonly string[];
  /** A prefix for the names that would avoid a clash, if the command takes one. */
  otherPrefix?: string;
}

/**
 * Adds the columns that `produce` sets to the store that `graph` came from, as a new version, in one step.
 * The store is locked before `produce` starts, so do the computing inside it: a store that is busy is then refused at
 * once. The blocks are copied as they are, unless a log must be folded in.
 */
export async function saveVertexColumns(
  graph: Graph,
  produce: (set: SetValues) => Promise<void>,
  task: Task,
  saver: SavingRules = { programs: [], overwrite: true },
): Promise<{ version: number; columns: string[] }> {
  const { ref } = graph;
  if (ref.kind !== 'store') {
    throw new InputError(
      `Results can be saved only into a store. Run "vicinity import FILES ${flagOf('store')} DIR" first.`,
      {
        code: 'not-a-store',
      },
    );
  }
  return StoreLock.hold(ref.path, {}, async (lock) => {
    const manifest = readManifest(ref.path);
    const version = await latestVersion(ref.path, manifest);
    if (version !== ref.version) throw changed(ref);
    const check = (name: string): void => checkName(name, graph, manifest, saver);
    saver.expected?.forEach(check);
    const pages = PageFile.create(task.scratchPath('columns'));
    try {
      const added = await collect(graph, produce, check, pages, version + 1, task);
      const columns = added.map(({ name }) => name);
      if (added.length === 0) return { version, columns };
      graph.resetCache(0);
      const saved = {
        ...manifest.saved,
        ...Object.fromEntries(columns.map((name) => [name.toLowerCase(), [...saver.programs]])),
      };
      const settings = { ...manifest, version: version + 1, rewritten: version + 1, earlier: [], saved };
      // A log is read through `graph`, since opening the store again would hold the log in memory twice.
      const built = await (version === manifest.version && ref.generation === manifest.generation
        ? copyGeneration(ref, settings, added, pages, task)
        : buildGeneration(lock.store, withColumns(graph, added, pages), settings, task));
      lock.switchTo(built);
      await trimLog(lock.store, built);
      return { version: built.version, columns };
    } finally {
      await pages.close();
    }
  });
}

function changed({ path, version }: StoreRef): RunError {
  const text = `${path} has changed since version ${version}, which the results are for. Run the command again.`;
  return new RunError(text, { code: 'store-changed' });
}

/** Names are the same if they differ only in case, as they are between files. */
function checkName(name: string, graph: Graph, { saved = {} }: Manifest, saver: SavingRules): void {
  const key = name.toLowerCase();
  const taken = graph.vertexColumns.find((column) => column.name.toLowerCase() === key);
  const savedBy = Object.hasOwn(saved, key) ? saved[key] : [];
  if (!taken || saver.overwrite || savedBy.some((program) => saver.programs.includes(program))) return;
  const { otherPrefix: savePrefix } = saver;
  const origin =
    savedBy.length > 0
      ? `which ${savedBy.join(', ')} saved`
      : `which ${saver.programs.join(', ')} is not known to have saved`;
  const keep = savePrefix === undefined ? '' : `${flagOf('savePrefix')} ${savePrefix} to keep both, or `;
  throw new InputError(
    `${flagOf('save')} would replace the store's column "${taken.name}", ${origin}. Pass ${keep}${flagOf('overwrite')} to replace it.`,
    {
      code: 'column-exists',
      remedies: [...(savePrefix === undefined ? [] : [{ savePrefix }]), { overwrite: true }],
    },
  );
}

async function copyGeneration(ref: StoreRef, settings: Settings, added: ColumnMeta[], pages: PageFile, task: Task) {
  const base = await openGeneration(ref);
  return writeGeneration(ref.path, settings, (to) => copyWith(base, added, pages, to, task), task).finally(() =>
    base.close(),
  );
}

async function collect(
  graph: Graph,
  produce: (set: SetValues) => Promise<void>,
  check: (name: string) => void,
  pages: PageWriter,
  version: number,
  task: Task,
): Promise<ColumnMeta[]> {
  const spools = new SpoolFile(task);
  const attributes = new Map<string, Attribute>();
  const refuse = (fault: string): never => {
    throw new InputError(`Cannot save the results: ${fault}.`, { code: 'cannot-save' });
  };
  const context = {
    options: {},
    place: () => 'The results',
    note: (note: string) => task.note(note),
    warn: (warning: string) => task.warn(warning),
    rejectValue: refuse,
  };
  const attribute = (name: string): Attribute => {
    if (RESERVED.includes(name.toLowerCase()))
      refuse(`queries keep the name "${name}" for themselves. Give the column another`);
    check(name);
    const made = new Attribute(name, spools, context);
    attributes.set(name, made);
    return made;
  };

  const ids = new ColumnCursor(graph.ids);
  // An id that was removed and added again has a dead position before its live one.
  const exists = await presenceOf(graph);
  let next = 0;
  async function positionOf(id: string): Promise<number> {
    for (let position = next; position < graph.size; position++) {
      if (position >= ids.end) await ids.seek(position);
      if (ids.get(position) === id && exists(position)) return position;
    }
    return -1;
  }
  try {
    await produce(async (vertex, values) => {
      const position = typeof vertex === 'string' ? await positionOf(vertex) : vertex;
      if (position < next)
        refuse(`an attribute needs one row for each vertex, but "${vertex}" has several or is no vertex`);
      next = position + 1;
      for (const [name, value] of Object.entries(values)) {
        const column = attributes.get(name) ?? attribute(name);
        if (value != null && !Number.isNaN(value)) column.addValue(position, value);
      }
    });
    const columns: ColumnMeta[] = [];
    for (const made of attributes.values())
      columns.push(await made.write(pages, KEYS.savedColumn(version, columns.length), graph.size));
    return columns;
  } finally {
    spools.close();
  }
}

function replacing<T extends { name: string }>(old: readonly T[], added: readonly T[]): T[] {
  const names = new Set(added.map(({ name }) => name.toLowerCase()));
  return [...old.filter(({ name }) => !names.has(name.toLowerCase())), ...added];
}

async function copyWith(
  base: PagedGraph,
  added: ColumnMeta[],
  pages: PageFile,
  to: PageWriter,
  task: Task,
): Promise<GraphMeta> {
  const vertexColumns = replacing(base.meta.vertexColumns, added);
  const kept = { ...base.meta, vertexColumns: vertexColumns.slice(0, -added.length) };
  await copyPages(base.pages, storedKeys({ meta: kept, blockStarts: base.blockStarts }), to, task, wideKeys(kept));
  await copyPages(pages, pages.keys(), to, task);
  const hash = createHash('sha256').update(base.fingerprint).update(JSON.stringify(added)).update(pages.index());
  return { ...base.meta, vertexColumns, fingerprint: hash.digest('hex') };
}

function withColumns(graph: Graph, added: ColumnMeta[], pages: PageFile): Graph {
  const vertexColumns = replacing(
    graph.vertexColumns,
    added.map((meta) => new PagedColumn(pages, meta)),
  );
  return Object.create(graph, { vertexColumns: { value: vertexColumns } }) as Graph;
}
