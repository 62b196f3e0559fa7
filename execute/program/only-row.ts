import { InputError, codeOf } from '../../lib/base/errors.js';
import type { Row } from '../results/cell.js';
import { plainRow } from '../results/number-row.js';

const CODE = 'bad-program';

/** The row of a program whose cells go beside others. If it gave several, the job is refused with `refusal`. */
export function onlyRow(output: unknown, refusal: string): Row | undefined {
  if (output === undefined || output === null) return undefined;
  if (typeof output !== 'object') throw new TypeError(`run() must return a row, but it gave a ${typeof output}.`);
  if (!(Symbol.iterator in output)) return plainRow(output as Row);
  const [first, second] = output as Iterable<unknown>;
  if (second !== undefined) throw new InputError(refusal, { code: CODE });
  return onlyRow(first, refusal);
}

/** Whether an error from a subgraph's run is a fault of the whole job, which skipping that subgraph would only hide. */
export function refusesJob(error: unknown): boolean {
  return codeOf(error) === CODE;
}
