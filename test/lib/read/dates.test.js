import test from 'ava';
import fc from 'fast-check';
import { momentIn } from '../../../dist/lib/read/attributes/time-zones.js';
import { loadText, refuses } from '../../support/tables.js';

const column = async (cells, options) =>
  (await loadText('g.tsv', `source\ttarget\tt\n${cells.map((cell) => `a\tb\t${cell}\n`).join('')}`, options)).edge.t;
const MOMENT = new Date('2024-01-31T14:05:09Z');

for (const text of [
  'Wed Jan 31 14:05:09 +0000 2024',
  'Wed Jan 31 09:05:09 EST 2024',
  'Wed Jan 31 14:05:09 2024',
  'Wed Jan 31 15:05:09 2024 +0100',
  'Wed Jan 31 2024 15:05:09 GMT+0100 (Central European Standard Time)',
  'Wed, 31 Jan 2024 06:05:09 -0800 (PST)',
  '31/Jan/2024:16:05:09 +0200',
  '2024-01-31 09:05:09 EST',
  '2024-01-31 08:05:09 -0600 CST',
  '2024-01-31 14:05:09.000 UTC',
  '2024-01-31 15:05:09 Europe/Paris',
  '2024-01-31T15:05:09+01:00[Europe/Paris]',
  '2024-01-31T19:35:09[Asia/Kolkata]',
  '2024-01-31 19:35:09 UTC+5:30',
  '20240131T140509Z',
  'January 31, 2024 at 2:05:09 PM',
  '2024-Jan-31 14:05:09',
  '31JAN2024 14:05:09',
  '2024年1月31日 14:05:09',
]) {
  test(`${text} is a date`, async (t) => t.deepEqual(await column([text]), [MOMENT]));
}

test('a zone with several meanings is not guessed, and can be named', async (t) => {
  for (const letters of ['CST', 'IST', 'BST', 'soon'])
    t.is(typeof (await column([`2024-01-31 08:05:09 ${letters}`]))[0], 'string');
  for (const zone of ['America/Chicago', '-06:00']) {
    const cells = [
      '2024-01-31 08:05:09 CST',
      '2024-01-31 08:05:09',
      'Wed Jan 31 08:05:09 CST 2024',
      '2024-01-31T14:05:09Z',
    ];
    t.deepEqual(await column(cells, { types: `t=date@${zone}` }), Array(4).fill(MOMENT));
  }
  await refuses(t, column(['x'], { types: 't=date@Mars/Base' }), /no known zone/);
});

test('a local time in a zone is a moment at which its clocks show that time', (t) => {
  const zones = fc.constantFrom('Europe/Stockholm', 'America/Sao_Paulo', 'Australia/Lord_Howe', 'Asia/Kathmandu');
  const nearChanges = fc.tuple(fc.constantFrom('2018-03-24', '2018-10-27', '2018-02-17', '2018-10-06'), fc.nat(200));
  const check = (timeZone, [day, quarters]) => {
    const shown = (moment) => Date.parse(`${new Date(moment).toLocaleString('sv', { timeZone })}Z`);
    const moment = Date.parse(day) + quarters * 900_000;
    const found = momentIn(timeZone, shown(moment));
    return found <= moment && shown(found) === shown(moment);
  };
  t.notThrows(() => fc.assert(fc.property(zones, nearChanges, check), { seed: 1, numRuns: 200 }));
});

test('numbers are dates on request, in the unit that is named', async (t) => {
  const seconds = MOMENT / 1000;
  t.deepEqual(await column([seconds, `${seconds}.0`, '1.706709909e9', MOMENT.toJSON(), 'NA'], { types: 't=unix' }), [
    ...Array(4).fill(MOMENT),
    undefined,
  ]);
  t.deepEqual(await column([+MOMENT], { types: { t: 'unix-ms' } }), [MOMENT]);
  t.deepEqual(await column([`${+MOMENT}000000`], { types: 't=unix-ns' }), [MOMENT]);
  t.deepEqual(await column(['20240131'], { types: 't=date' }), [new Date('2024-01-31')]);
  t.deepEqual(await column(['20240131']), [20240131]);
  await refuses(t, column([+MOMENT], { types: 't=unix' }), /g\.tsv:2: .*unix-ms/);
  t.deepEqual((await loadText('g.jsonl', `{"source":1,"target":2,"t":${seconds}}`, { types: 't=unix' })).edge.t, [
    MOMENT,
  ]);
});

test('with no header, a column of Unix times is "time" for a job that asks for that', async (t) => {
  const text = `1 2 ${MOMENT / 1000}\n`;
  t.deepEqual(Object.keys((await loadText('g.txt', text)).edge), ['weight']);
  t.deepEqual((await loadText('g.txt', text, { attributes: ['time'] })).edge, { time: [MOMENT / 1000] });
  t.deepEqual((await loadText('g.txt', text, { types: 'time=unix' })).edge, { time: [MOMENT] });
});

test("PostgreSQL's arrays are lists, and ids or JSON in braces are not", async (t) => {
  t.deepEqual(await column(['{a}', '{}', String.raw`{b c,"d,\"e",NULL}`]), [['a'], [], ['b c', 'd,"e']]);
  t.deepEqual(await column(['{1,2}', '{3}']), [[1, 2], [3]]);
  t.deepEqual(await column(['{3F25-04E0}', '{AB-CD}']), ['{3F25-04E0}', '{AB-CD}']);
});

test('day numbers that are read as Unix times get a warning, and seconds from some start do not', async (t) => {
  const notesOn = async (...times) =>
    (
      await loadText('g.csv', `source,target,time\n${times.map((time) => `a,b,${time}\n`).join('')}`, {
        types: 'time=unix',
      })
    ).notes;
  t.regex(await notesOn(45364.375, 45384), /Warning: .*1970s\. If its numbers count days/);
  t.regex(await notesOn(20240105, 20240131), /Warning: .*1970s\. Pass --types time=date/);
  t.notRegex(await notesOn(0, 20, 45364), /Warning/);
  t.notRegex(await notesOn(MOMENT / 1000), /Warning/);
});
