import test from 'ava';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { readIdTable } from '../../../dist/extract/query/read-id-file.js';
import { Task } from '../../../dist/lib/base/task.js';
import { columnGraph } from '../../support/column-graph.js';
import { file } from '../../support/files.js';
import { sheet, workbook } from '../../support/zip.js';

const IDS = ['0', '1', '2', '3', '4', '@ana', '@ben', '0xab', 'userId:7', 'movieId:7'];
const graph = columnGraph({ vertices: IDS.map((id) => ({ id })) });
const valuesOf = (column) => Array.from({ length: column.length }, (_, i) => column.get(i));
const read = (width, contents, options) =>
  Task.run({}, (task) => readIdTable({ path: file('ids', contents), width, ...options }, graph, task));
const parquet = (columns) =>
  Buffer.from(parquetWriteBuffer({ columnData: Object.entries(columns).map(([name, data]) => ({ name, data })) }));

for (const [what, width, contents, expected, options] of [
  ['names that pair up after a label', 2, 'y,u,v\n1,0,3\n0,0,4\n', '0 3 0 4'],
  ['unfamiliar names after a label', 2, 'label,p,q\n1,0,3\n0,2,4\n', '0 3 2 4'],
  ['columns that hold vertices, with no header', 2, '0.5 0 3\n0.25 2 4\n', '0 3 2 4'],
  ['the first two columns before a label', 2, '0 3 1\n0 4 0\n1 2 1\n', '0 3 0 4 1 2'],
  ['a column that is not carried', 2, 'k,p,q\n2,0,3\n3,2,4\n', '0 3 2 4', { wanted: ['K'] }],
  ['an unfamiliar name', 1, 'when,client,churned\n2024-01-01,3,1\n2024-01-02,4,0\n', '3 4'],
  ['an id column that holds vertices', 1, 'row_id,account_id\n901,3\n902,4\n', '3 4'],
  ['a lone header', 1, 'customer\n3\n', '3'],
  ["a program's output", 1, "id,lcc\n'@ana,0\n'@ben,0\n", '@ana @ben'],
  ['an export', 2, "source,target\n'@ana,'@ben\n", '@ana @ben'],
  ['numbers in another spelling', 2, '1.0,2e0\n', '1 2', { ids: 'number' }],
  ['capitals', 1, '0xAB\n', '0xab', { ids: 'lowercase' }],
  ['the two sides of a bipartite graph', 2, 'userId,movieId\n7,7\n', 'userId:7 movieId:7'],
  ['Parquet', 2, parquet({ score: [0.5], dst: ['@ben'], src: ['@ana'] }), '@ana @ben'],
  ['Parquet with any name', 1, parquet({ zorp: [3, 4] }), '3 4'],
  ['a sheet', 1, workbook({ s: sheet('note,id\nx,3') }), '3'],
]) {
  test(`ids come from ${what}`, async (t) =>
    t.is(valuesOf((await read(width, contents, options)).ids).join(' '), expected));
}

test('columns with an equal claim are not chosen among', async (t) => {
  await t.throwsAsync(read(2, '1 2 3\n0 3 4\n1 2 4\n0 4 2\n'), {
    code: 'unclear-ends',
    message: /call them source and target/,
  });
});

test('the other columns get their types, and each row its line', async (t) => {
  const text = 'id,Cutoff,zip,at\n3,2024-01-31,007,86400\n\n4,,010,0\n';
  const { lines, columns } = await read(1, text, { wanted: ['cutoff', 'zip', 'at', 'absent'], types: 'at=unix' });
  t.deepEqual([...lines], [2, 4]);
  t.deepEqual(Object.fromEntries([...columns].map(([name, { column }]) => [name, valuesOf(column)])), {
    cutoff: [new Date('2024-01-31'), undefined],
    zip: ['007', '010'],
    at: [new Date('1970-01-02'), new Date(0)],
  });
});

test('a carried column that is nearly empty keeps its values', async (t) => {
  const notes = Array.from({ length: 1000 }, (_, i) => (i === 700 ? 2.5 : undefined));
  const { columns } = await read(1, `id,note\n${notes.map((note) => `1,${note ?? ''}\n`).join('')}`, {
    wanted: ['note'],
  });
  t.deepEqual(valuesOf(columns.get('note').column), notes);
});
