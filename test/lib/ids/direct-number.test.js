import test from 'ava';
import fc from 'fast-check';
import { DIRECT_LIMIT, directNumber, directValue } from '../../../dist/lib/ids/direct-number.js';

test('digits read four at a time are those that a pattern finds, whatever byte follows', (t) => {
  const limits = [0, 9999, 10_000, DIRECT_LIMIT - 1, DIRECT_LIMIT, 9_999_999, 10_000_000].map(String);
  const numbers = fc.oneof(fc.stringMatching(/^[0-9]{0,9}$/), fc.constantFrom(...limits));
  const check = (digits, tail) => {
    const bytes = Uint8Array.of(49, ...Buffer.from(digits), 0, ...tail);
    const view = new DataView(bytes.buffer);
    for (let next = 0; next < 256; next++) {
      bytes[1 + digits.length] = next;
      const [found] = /^[0-9]*/.exec(String.fromCharCode(...bytes.subarray(1)));
      const direct = String(Number(found)) === found && Number(found) < DIRECT_LIMIT;
      if (directNumber(view, 1) !== (direct ? 8 * Number(found) + found.length : 0)) return false;
      if (directValue(bytes, 1, 1 + found.length) !== (direct ? Number(found) : -1)) return false;
    }
    return true;
  };
  const tails = fc.uint8Array({ minLength: 8, maxLength: 8 });
  t.notThrows(() => fc.assert(fc.property(numbers, tails, check), { seed: 1, numRuns: 2000 }));
});
