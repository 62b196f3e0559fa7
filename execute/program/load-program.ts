import { statSync, writeFileSync } from 'node:fs';
import { basename, extname, resolve } from 'node:path';
import type { QueryKind } from '../../extract/query/query.js';
import { InputError, explainWriteError } from '../../lib/base/errors.js';
import type { Task } from '../../lib/base/task.js';
import { builtInNames, builtInPath, suggestProgram } from './built-in.js';
import { type Part, combinePrograms } from './combine-programs.js';
import { type Configured, configureProgram } from './configure-program.js';
import type { Program } from './define-program.js';
import type { VertexProgram } from './define-vertex-program.js';
import { importProgram } from './import-program.js';
import { describeThrown } from './locate-error.js';
import { type Visible, narrowProgram } from './narrow-program.js';
import { type Params, paramsAsJson } from './params.js';
import { guardExitFrom } from './program-exit.js';
import { type ProgramSource, divideParams } from './program-list.js';
import { withStdoutOnStderr } from './program-output.js';

export interface LoadedProgram {
  name: string;
  origin: 'built-in' | 'file' | 'object';
  /** Those in `name` that are the user's own, if any is. One may have the name of a built-in program. */
  own?: string[];
  definition: Configured;
  /** One self-contained ES module, whose default export is the definition. Empty for an object, which has none. */
  bundlePath: string;
  params: Params;
}

/** A program's columns may depend on the kind of its query, which is known only after the program is. */
interface Configurable extends LoadedProgram {
  forKind(kind: QueryKind): LoadedProgram;
}

interface Compiled extends Pick<LoadedProgram, 'name' | 'origin' | 'bundlePath'> {
  definition: Program | VertexProgram;
  /** Its code names `edgeRows`, so it need not say that it requires them. */
  mayReadRows?: boolean;
}

const EXTENSIONS = ['.ts', '.mts', '.cts', '.js', '.mjs', '.cjs'];

/** Programs, each compiled once. A file is compiled again when it, or a file that it imports, has changed. */
export class Programs {
  private readonly builtIn = new Map<string, Promise<Compiled>>();
  private readonly files = new Map<string, Promise<Compiled & { inputs: string[]; stamp: string }>>();
  private readonly combined = new Map<string, Promise<string>>();

  /** The bundles last as long as `task`. */
  constructor(private readonly task: Task) {}

  /** Finds or compiles programs, and checks the parameters against them. */
  async loadAll(sources: readonly ProgramSource[], given: Params | undefined): Promise<Configurable[]> {
    const all: Compiled[] = [];
    for (const source of sources) {
      const found = await this.find(source);
      const name = found.origin === 'object' && sources.length > 1 ? `program${all.length + 1}` : found.name;
      if (all.some((other) => other.name === name)) {
        throw new InputError(`Two of the programs are named ${name}. List each once, or rename a file.`, {
          code: 'bad-program',
        });
      }
      all.push({ ...found, name });
    }
    const shares = divideParams(
      all.map(({ name, definition }) => ({ name, defaults: definition.params ?? {} })),
      given,
    );
    return all.map((compiled, i) => {
      const loaded = configure(compiled, shares[i]);
      return { ...loaded, forKind: (kind) => (kind === 'roots' ? loaded : configure(compiled, shares[i], kind)) };
    });
  }

  /** One program that runs all of these on each subgraph. `keys` are those of `Part`, and `visible` any limits, for each. */
  async combine(
    programs: readonly LoadedProgram[],
    keys: Part['keys'][],
    visible: (Visible | undefined)[],
  ): Promise<{ program: LoadedProgram; parts: Part[] }> {
    const parts = programs.map(({ name, definition, params }, i) => ({
      name,
      definition: visible[i] ? narrowProgram(definition as Program, visible[i]) : (definition as Program),
      params: paramsAsJson(params),
      keys: keys[i],
    }));
    const types = programs.flatMap(({ name, definition }, i) =>
      Object.entries(definition.types ?? {}).map(([column, type]) => [
        new Map(keys[i]).get(column) ?? `${name}.${column}`,
        type,
      ]),
    );
    const origin =
      (['object', 'file'] as const).find((kind) => programs.some((each) => each.origin === kind)) ?? 'built-in';
    const bundlePath = origin === 'object' ? '' : await this.bundleOf(parts, programs, visible);
    // A file's own bundle is the one that its stack traces can be traced through.
    const combined = origin === 'file' ? await importProgramFile(bundlePath) : combinePrograms(parts);
    const definition = { ...combined, types: Object.fromEntries(types) } as Configured;
    const own = origin === 'built-in' ? undefined : programs.flatMap((each) => each.own ?? []);
    return {
      program: { name: parts.map(({ name }) => name).join(), origin, own, definition, bundlePath, params: {} },
      parts,
    };
  }

  private bundleOf(
    parts: readonly Part[],
    programs: readonly LoadedProgram[],
    visible: (Visible | undefined)[],
  ): Promise<string> {
    const listed = parts.map(({ name, params, keys }, i) => ({
      name,
      params,
      keys,
      bundlePath: programs[i].bundlePath,
      visible: visible[i],
    }));
    const key = JSON.stringify(listed);
    if (!this.combined.has(key)) {
      const bundled = import('./bundle-program.js').then(({ bundleCombined }) => bundleCombined(listed));
      this.combined.set(
        key,
        bundled.then((code) => saveBundle(code, this.task)),
      );
    }
    return this.combined.get(key)!;
  }

  private async find(source: ProgramSource): Promise<Compiled> {
    if (typeof source !== 'string') {
      if (isProgram(source)) {
        const mayReadRows = 'run' in source && String(source.run).includes('edgeRows');
        return { name: 'program', origin: 'object', definition: source, bundlePath: '', mayReadRows };
      }
      throw new InputError(
        "A program is the name of a built-in one, the path of a program's file, or what defineProgram returns.",
        { code: 'unknown-program' },
      );
    }
    if (!builtInNames().includes(source)) return this.findFile(source);
    if (!this.builtIn.has(source)) this.builtIn.set(source, open(source, builtInPath(source), 'built-in'));
    return this.builtIn.get(source)!;
  }

  private async findFile(file: string): Promise<Compiled> {
    checkFile(file);
    const key = resolve(file);
    const earlier = this.files.get(key);
    const known = await earlier?.catch(() => undefined);
    if (known && known.stamp === stampOf(known.inputs)) return known;
    // Another job may have begun to compile it while this one waited.
    if (this.files.get(key) === earlier) this.files.set(key, this.compile(file));
    return this.files.get(key)!;
  }

  private async compile(file: string) {
    const { code, inputs } = await (await import('./bundle-program.js')).bundleProgram(file);
    const mayReadRows = Buffer.from(code).includes('edgeRows');
    return { inputs, stamp: stampOf(inputs), mayReadRows, ...(await open(file, saveBundle(code, this.task), 'file')) };
  }
}

/** @public For tests, which reach it through dist/ to run a program without an engine. */
export async function loadProgram(
  source: ProgramSource,
  params: Params | undefined,
  task: Task,
): Promise<LoadedProgram> {
  return (await new Programs(task).loadAll([source], params))[0];
}

function configure(
  { name, origin, bundlePath, mayReadRows, definition: own }: Compiled,
  params: Params,
  kind?: QueryKind,
): LoadedProgram {
  const configured = configureProgram(name, own, params, kind);
  const { definition } = configured;
  if (mayReadRows && definition.kind === 'subgraph') definition.requires = { edgeRows: true, ...definition.requires };
  return { ...configured, origin, own: origin === 'built-in' ? undefined : name.split(','), bundlePath };
}

function saveBundle(code: Uint8Array, task: Task): string {
  const path = task.scratchPath('program.mjs');
  try {
    writeFileSync(path, code);
  } catch (error) {
    throw explainWriteError(error, path);
  }
  return path;
}

export function isProgram(value: unknown): value is Program | VertexProgram {
  const { kind, run } = (value ?? {}) as { kind?: unknown; run?: unknown };
  return kind === 'vertex' || (kind === 'subgraph' && typeof run === 'function');
}

/** Imports a user's bundle into this process, whose output and life it must then leave alone. */
export function importProgramFile(bundlePath: string): Promise<Program | VertexProgram> {
  guardExitFrom(bundlePath);
  return withStdoutOnStderr(() => importProgram(bundlePath));
}

async function open(source: string, bundlePath: string, origin: Compiled['origin']): Promise<Compiled> {
  const definition = await (origin === 'file' ? importProgramFile : importProgram)(bundlePath).catch(
    (error: unknown) => {
      const fault = describeThrown(error, bundlePath);
      throw new InputError(`${source} failed while loading: ${fault}`, { code: 'bad-program' });
    },
  );
  if (isProgram(definition)) return { name: basename(source, extname(source)), origin, definition, bundlePath };
  throw new InputError(
    `${source} does not export a program. End it with: export default defineProgram({ run(g) { ... } });`,
    { code: 'bad-program' },
  );
}

function checkFile(file: string): void {
  const details = { code: 'unknown-program' };
  if (!EXTENSIONS.includes(extname(file))) {
    throw new InputError(
      `There is no built-in program "${file}". ${suggestProgram(file)} ` +
        'For a program of your own, name its .ts, .js or .mjs file.',
      details,
    );
  }
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new InputError(`${file}: no such file. Check the program's path.`, details);
}

function stampOf(files: readonly string[]): string {
  const stats = files.map((file) => statSync(file, { throwIfNoEntry: false }));
  return stats.map((stat) => `${stat?.mtimeMs} ${stat?.size}`).join();
}
