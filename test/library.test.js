import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import * as library from '../dist/index.js';

test('the library page names every function and class that is exported', (t) => {
  const page = readFileSync(join(import.meta.dirname, '../docs/library.md'), 'utf8');
  const unnamed = Object.keys(library).filter((name) => !new RegExp(`\`${name}[\`(]`).test(page));
  t.deepEqual(unnamed, []);
});
