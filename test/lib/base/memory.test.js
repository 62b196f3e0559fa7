import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import test from 'ava';
import { Garbage, defaultMemory } from '../../../dist/lib/base/memory.js';
import { GB } from '../../../dist/lib/base/sizes.js';

test('the default limit follows free memory, and on macOS counts what caches would give up', (t) => {
  Object.assign(os, { freemem: () => GB, totalmem: () => 16 * GB });
  syncBuiltinESMExports();
  Object.assign(process, { constrainedMemory: () => 0, availableMemory: () => GB });
  const limitOn = (platform) => {
    Object.defineProperty(process, 'platform', { value: platform });
    return defaultMemory() / GB;
  };
  const { platform } = process;
  t.teardown(() => limitOn(platform));
  t.deepEqual([limitOn('linux'), limitOn('darwin')], [0.75, 6]);
});

test('garbage is collected when it reaches the limit, and is then counted from nothing', (t) => {
  let collections = 0;
  const garbage = new Garbage(() => collections++);
  const counts = [4, 5, 1, 25, 9, 1].map((bytes) => {
    garbage.add(bytes);
    garbage.limit(10);
    return collections;
  });
  t.deepEqual(counts, [0, 0, 1, 2, 2, 3]);
});
