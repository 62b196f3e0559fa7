import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { InputError } from '../../../dist/index.js';
import { file, folder } from '../../support/files.js';
import { runOf, writeRows } from '../../support/write-rows.js';

async function written(name, rows, options) {
  return readFileSync((await writeRows(name, rows, options)).path, 'utf8');
}

/** RFC 4180, strictly: it throws at a stray quote or carriage return. */
function parse(text, delimiter) {
  const cell = new RegExp(`(?:"((?:[^"]|"")*)"|([^"${delimiter}\\r\\n]*))([${delimiter}\\n])`, 'y');
  const rows = [[]];
  while (cell.lastIndex < text.length) {
    const [, quoted, bare, end] = cell.exec(text);
    rows.at(-1).push(bare ?? quoted.replaceAll('""', '"'));
    if (end === '\n') rows.push([]);
  }
  return rows.slice(0, -1);
}

const parseLines = (text) => text.trimEnd().split('\n').map(JSON.parse);

const unit = fc.constantFrom(...'ab1,;"\'\\\t\r\n =+-@é😀\0\u2028');
const text = fc.oneof(fc.string({ unit }), fc.string({ unit, minLength: 150, maxLength: 270 }));

test('any text reads back from each format, as a cell and as a column name', async (t) => {
  const property = fc.asyncProperty(text, fc.array(fc.tuple(text, text), { minLength: 1 }), async (suffix, cells) => {
    const name = `n${suffix}`;
    const rows = cells.map(([id, value]) => ({ id, [name]: value }));
    t.deepEqual(parse(await written('a.csv', rows, { rawText: true }), ','), [['id', name], ...cells]);
    t.deepEqual(parse(await written('a.tsv', rows, { rawText: true }), '\t'), [['id', name], ...cells]);
    t.deepEqual(parseLines(await written('a.jsonl', rows)), rows);
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test('cells of every length are whole, across chunks and flushes', async (t) => {
  const lengths = [253, 254, 255, 256, 70_000, 1, 900_000, 2];
  const rows = lengths.map((length) => ({ text: 'x'.repeat(length), list: ['é'.repeat(length)], after: length }));
  t.deepEqual(parseLines(await written('a.jsonl', rows)), rows);
  const lines = rows.map(({ text, list, after }) => `${text},"[""${list}""]",${after}\n`);
  t.true((await written('a.csv', rows)) === `text,list,after\n${lines.join('')}`);
});

test('text that a spreadsheet would run gets an apostrophe, with one note', async (t) => {
  const risky = ['=1+1', '+a', '-a', '@SUM(A1)', ' =1', '\tx', '\rx', "'=1", '-1+1', `=${'1'.repeat(300)}`];
  const harmless = ['a=1', "'a", '-5', '+1.5e3', -7];
  const rows = [...risky, ...harmless].map((value) => ({ '=name': value }));
  for (const [name, delimiter] of Object.entries({ 'a.csv': ',', 'a.tsv': '\t' })) {
    const { path, notes } = await writeRows(name, rows);
    const expected = [...['=name', ...risky].map((cell) => `'${cell}`), ...harmless.map(String)];
    t.deepEqual(parse(readFileSync(path, 'utf8'), delimiter).flat(), expected);
    t.is(notes.length, 1);
    t.regex(notes[0], /11 cells.*--raw-text/);
  }
  t.deepEqual((await writeRows('a.csv', rows, { rawText: true })).notes, []);
  t.deepEqual(parseLines(await written('a.jsonl', rows)), rows);
});

test('rows may differ in their keys and in the order of them', async (t) => {
  const rows = [{ a: 1 }, { b: 2 }, { c: 3, a: 4 }, {}, { constructor: 5 }];
  t.is(await written('a.csv', rows, { columns: ['z'] }), 'z,a,b,c,constructor\n,1,,,\n,,2,,\n,4,,3,\n,,,,\n,,,,5\n');
  t.is(await written('a.jsonl', rows), '{"a":1}\n{"b":2}\n{"a":4,"c":3}\n{}\n{"constructor":5}\n');
});

test('a row of one empty cell is not a blank line', async (t) => {
  t.is(await written('a.csv', [{ a: '' }, { a: null }, {}, { a: 1 }]), 'a\n""\n""\n""\n1\n');
});

test('no rows give a header alone', async (t) => {
  t.is(await written('a.tsv', [], { columns: ['id', 'x'] }), 'id\tx\n');
  t.is(await written('a.jsonl', [], { columns: ['id', 'x'] }), '');
});

test('odd values', async (t) => {
  const cases = [
    [0.1 + 0.2, '0.30000000000000004', '0.30000000000000004'],
    [5e-324, '5e-324', '5e-324'],
    [2 ** 31, '2147483648', '2147483648'],
    [NaN, '', 'null'],
    [undefined, '', 'null'],
    [new Date(NaN), '', 'null'],
    [-Infinity, '-Infinity', '-1e999'],
    [9007199254740993n, '9007199254740993', '9007199254740993'],
    [10n ** 300n, `1${'0'.repeat(300)}`, `1${'0'.repeat(300)}`],
    [false, 'false', 'false'],
    [new Date(1), '1970-01-01T00:00:00.001Z', '"1970-01-01T00:00:00.001Z"'],
    [[new Date(1)], '"[""1970-01-01T00:00:00.001Z""]"', '["1970-01-01T00:00:00.001Z"]'],
    [Uint32Array.of(1, 2), '"[1,2]"', '[1,2]'],
    [new Map([['k', [NaN, 2n]]]), '"{""k"":[null,2]}"', '{"k":[null,2]}'],
  ];
  const rows = cases.map(([x]) => ({ n: 0, x }));
  t.is(await written('a.csv', rows), `n,x\n${cases.map(([, csv]) => `0,${csv}\n`).join('')}`);
  t.is(await written('a.jsonl', rows), cases.map(([, , json]) => `{"n":0,"x":${json}}\n`).join(''));
});

test('the format follows the name, unless it is given', async (t) => {
  t.is(await written('A.NDJSON', [{ a: 1 }]), '{"a":1}\n');
  t.is(await written('a.xlsx', [{ a: 1, b: 2 }], { format: 'tsv' }), 'a\tb\n1\t2\n');
  await t.throwsAsync(written('a.xlsx', []), { instanceOf: InputError, message: /a\.xlsx.*\.parquet/ });
});

for (const format of ['csv', 'tsv', 'jsonl', 'parquet']) {
  test(`a ${format} file appears whole or not at all`, async (t) => {
    const rows = Array.from({ length: 80 }, (_, i) => ({ text: String(i).repeat(50_000) }));
    for (const path of [join(folder(), `new.${format}`), file(`old.${format}`, 'earlier')]) {
      const before = readdirSync(dirname(path));
      const stop = new AbortController();
      const onProgress = ({ done, total }) => done > total / 2 && stop.abort();
      await t.throwsAsync(runOf(rows, { signal: stop.signal, onProgress }).write(path), {
        name: 'AbortError',
        any: true,
      });
      t.deepEqual(readdirSync(dirname(path)), before);
      if (before.length > 0) t.is(readFileSync(path, 'utf8'), 'earlier');
    }
  });
}
