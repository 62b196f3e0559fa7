import { ENDS, runsOnEnds } from '../../extract/query/ends.js';
import type { QueryInput, QueryKind, Requirements } from '../../extract/query/query.js';
import { InputError, messageOf } from '../../lib/base/errors.js';
import type { DeclaredType } from '../results/cell.js';
import type { VertexProgram } from './define-vertex-program.js';
import { checkKeys } from './check-keys.js';
import type { Program } from './define-program.js';
import { type Params, resolveParams } from './params.js';

interface Settled {
  query?: QueryInput;
  requires?: Requirements;
  columns?: readonly string[];
  types?: Readonly<Record<string, DeclaredType>>;
  rounds?: number;
  secondsPerVertex?: Program['secondsPerVertex'];
}

/** A definition whose parts no longer depend on parameters. */
export type Configured = (Program | VertexProgram) & Settled;

/** Checks the user's parameters against a program, and settles the parts of it that follow from them. */
export function configureProgram(
  name: string,
  definition: Program | VertexProgram,
  given: Params | undefined,
  kind: QueryKind = 'roots',
): { name: string; definition: Configured; params: Params } {
  const params = resolveParams(name, definition.params, given);
  const settle = <K extends keyof Settled>(key: K, seen = kind): Pick<Settled, K> => {
    const part = (definition as Partial<Record<K, unknown>>)[key];
    if (part === undefined) return {} as Pick<Settled, K>;
    return { [key]: typeof part === 'function' ? part(params, { kind: seen }) : part } as Pick<Settled, K>;
  };
  try {
    definition.check?.(params as never);
    const settled = {
      ...settle('query'),
      ...settle('requires'),
      ...settle('columns'),
      ...settle('types'),
      ...settle('rounds'),
    };
    if (definition.kind === 'subgraph') checkKeys(definition, settled.requires);
    if (definition.kind === 'subgraph' && runsOnEnds(kind, settled.requires)) {
      checkForEnds(definition, settled.rounds);
      Object.assign(settled, forBothEnds({ ...settle('columns', 'roots'), ...settle('types', 'roots') }));
    }
    return { name, definition: { ...definition, ...settled } as Configured, params };
  } catch (error) {
    throw new InputError(`${name}: ${messageOf(error)}`, { code: 'bad-param' });
  }
}

function checkForEnds({ finish }: Program, rounds: number | undefined): void {
  if (!finish && rounds === undefined) return;
  throw new InputError(
    `its row for a root depends on the rows of other roots, which would see a pair's edge or later rows. ` +
      'So it cannot be run on the ends of pairs or events. Run it on roots.',
  );
}

function forBothEnds({ columns, types = {} }: Settled): Settled {
  return {
    columns: columns && ENDS.flatMap((end) => columns.map((column) => `${end}_${column}`)),
    types: Object.fromEntries(
      ENDS.flatMap((end) => Object.entries(types).map(([column, type]) => [`${end}_${column}`, type])),
    ),
  };
}
