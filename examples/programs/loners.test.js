import assert from 'node:assert/strict';
import test from 'node:test';
import { testProgram } from 'vicinity';

test('d is the only loner among the friends of c', async () => {
  const rows = await testProgram(`${import.meta.dirname}/loners.ts`, 'a-b b-c c-a c-d', { root: 'c' });
  assert.deepEqual(rows, [{ id: 'c', loners: 1 }]);
});
