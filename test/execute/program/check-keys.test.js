import test from 'ava';
import { InputError, defineProgram, testProgram } from '../../../dist/index.js';

test('a misplaced or misspelled key of a program is refused', async (t) => {
  for (const [keys, message] of [
    [{ hops: 2 }, /no key "hops". Write query: \{ hops: \.\.\. \}/],
    [{ finnish: () => [] }, /Did you mean "finish"/],
    [{ requires: () => ({ hop: 2 }) }, /"requires" has no key "hop". Did you mean "hops"/],
  ]) {
    const program = defineProgram({ ...keys, run: () => ({}) });
    await t.throwsAsync(testProgram(program, 'a-b'), { instanceOf: InputError, message });
  }
});
