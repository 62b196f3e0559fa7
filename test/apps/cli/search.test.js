import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { vicinity } from '../../support/cli.js';
import { KITE, edgeFile, file, folder } from '../../support/files.js';
import { ring, scrambledStore } from '../../support/search-model.js';

test.serial('path prints one id a line, or nothing and a note', async (t) => {
  t.like(await vicinity(['path', edgeFile(KITE), edgeFile('d-007'), 'a', '007']), {
    code: 0,
    stdout: 'a\nc\nd\n007\n',
  });
  const none = await vicinity(['path', edgeFile('a>b'), 'b', 'a', '--directed']);
  t.like(none, { code: 0, stdout: '' });
  t.regex(none.stderr, /no path from b to a.*--direction both/);
  const short = await vicinity(['path', edgeFile(KITE), 'a']);
  t.is(short.code, 2);
  t.regex(short.stderr, /needs <graph\.\.\.> <from> <to>/);
});

test.serial('near writes id,hop', async (t) => {
  const people = file('people.csv', 'id,age\na,30\nb,40\nc,20\nd,50\n');
  const args = ['near', edgeFile(KITE), 'a', '--hops', 2, '--vertex-file', people, '--where'];
  t.like(await vicinity([...args, 'age > 25']), { code: 0, stdout: 'id,hop\nb,1\nd,2\n' });
  t.like(await vicinity([...args, 'age > 99']), { code: 0, stdout: 'id,hop\n' });
});

test.serial('distances answers a file of pairs from the oracle, and names the line of an unknown id', async (t) => {
  const store = await scrambledStore({ rows: [...ring(6), ['x', 'y']] });
  t.like(JSON.parse((await vicinity(['oracle', store, '--json'])).stdout), { landmarks: 8 });
  t.like(await vicinity(['distances', store, file('pairs.csv', 'source,target\nr0,r3\nr0,x\n')]), {
    code: 0,
    stdout: 'source,target,lower,upper\nr0,r3,3,3\nr0,x,,\n',
  });
  const bad = await vicinity(['distances', store, file('pairs.csv', 'r0,r3\nr0,z\n')]);
  t.like(bad, { code: 2, stdout: '' });
  t.regex(bad.stderr, /pairs\.csv:2.*no vertex "z"/);
});

test.serial('partition writes id,part and reports the cut', async (t) => {
  const graph = edgeFile('a-b b-c c-a c-d d-e e-f f-d');
  const plain = await vicinity(['partition', graph, '-k', 2]);
  t.regex(plain.stdout, /^id,part\na,(\d)\nb,\1\nc,\1\nd,(?!\1)(\d)\ne,\2\nf,\2\n$/);
  t.regex(plain.stderr, /2 parts, cut 1 of 7 edges \(14\.3%\), balance 1\.000/);
  const out = join(folder(), 'parts.csv');
  t.like(JSON.parse((await vicinity(['partition', graph, '-k', 2, '--json', '--out', out])).stdout), {
    cut: 1,
    balance: 1,
  });
  t.is(readFileSync(out, 'utf8'), plain.stdout);
});
