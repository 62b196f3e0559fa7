import type { Shape } from '../../extract/query/query.js';
import type { LoadedProgram } from '../program/load-program.js';
import { type DeclaredType, declaredTypeOf } from '../results/cell.js';
import type { Results } from '../results/results.js';

const PROGRAM = 'features';

type Named = Pick<LoadedProgram, 'name' | 'own'>;

/**
 * The columns of the built-in `features`, with their types. They depend on the graph, so the plan has them and not the
 * program. `programs` names those of the job, which give the columns their prefix if there are several.
 */
export function featureColumns({ name: programs, own }: Named, shape: Shape | undefined): Record<string, DeclaredType> {
  if (!programs.split(',').includes(PROGRAM) || own?.includes(PROGRAM)) return {};
  const prefix = programs === PROGRAM ? '' : `${PROGRAM}.`;
  const features = shape?.paths?.features ?? [];
  return Object.fromEntries(
    features.map(({ name, type, isWhole }) => [prefix + name, isWhole ? 'integer' : declaredTypeOf(type)]),
  );
}

/** Gives a job's rows the types that its program and its plan state, which their values alone might not show. */
export function declareTypes(
  results: Results,
  program: Named & { types?: Readonly<Record<string, DeclaredType>> },
  shape: Shape | undefined,
): void {
  results.declareCarried(shape?.carried);
  results.declare({ ...program.types, ...featureColumns(program, shape) });
}
