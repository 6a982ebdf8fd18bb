import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toDecimal } from '../../src/core/exact.js';
import { amountsIn } from '../../src/node/formats/tables/cells.js';
import { chooseColumns } from '../../src/node/formats/tables/choose-columns.js';
import { clickTable } from '../../src/node/formats/tables/click-table.js';
import { meaningOf, ownerOf } from '../../src/node/formats/tables/column-names.js';
import { parseHeading } from '../../src/node/formats/tables/heading.js';
import { readTable, tableIn } from '../../src/node/formats/tables/read-table.js';
import { scratch } from '../helpers/files.js';
import { fuzzer } from '../helpers/fuzz.js';
import { readAll } from '../helpers/tags.js';

const { file } = scratch();
const { fuzz } = fuzzer(file);
const titlesOf = ({ headings }) => headings.map(({ text }) => text);

describe('a heading', () => {
  it.each([
    ['Loss_Bob [dB]', 'loss bob', 'dB'],
    ['loss (Alice) (dB)', 'loss alice', 'dB'],
    ['lossDb', 'loss', 'dB'],
    ['NOISE_KHZ', 'noise', 'kHz'],
    ['time in minutes', 'time', 'min'],
    ['t/µs', 't', 'us'],
    ['counts/s', 'counts', '/s'],
    ['counts per 10 s', 'counts', '/10 s'],
    ['counts_5s', 'counts', '5 s'],
    ['time 2/ns', 'time 2', 'ns'],
    ['time (ch 2) in ns', 'time ch 2', 'ns'],
    ['seconds', '', 's'],
    ['45°', '45', 'deg'],
    ['piezo_V', 'piezo', 'V'],
    ['counts V', 'counts v', ''],
    ['time (days)', 'time', 'days'],
    ['Counts per bin', 'counts per bin', ''],
  ])('%s is %j in %j', (text, name, unit) => {
    expect(parseHeading(text)).toEqual({ text, name, unit });
  });

  it('of tags has its unit in the same ways, and may count steps of one', () => {
    for (const text of ['time-ns', 'T [NS]', 'timeNs', 'time <ns>', 'time in nanoseconds', 'time (1000 ps)'])
      expect(toDecimal(meaningOf(text).unit), text).toBe('1000');
    expect([meaningOf('time (ticks)'), meaningOf('time (days)')]).toEqual([{ role: 'time', unit: null }, undefined]);
    expect(ownerOf('t_10_ps').channel).toBe(10);
  });
});

it.each([
  ['apd,time_ns,notes', '2,', ',', 2],
  ['time_ns;quality', '', ';', 1],
  ['time_ns,notes', '', ',', 1],
])('tags under %j keep their unit beside an empty last cell', async (header, before, after, channel) => {
  const { tags } = await readAll(
    file('tags.csv', `${header}\n${[15, 25].map((time) => `${before}${time}${after}\n`).join('')}`),
  );
  expect(tags).toEqual([`${channel} 15000`, `${channel} 25000`]);
});

it.each([',channel\n,4\n', 'stamp,apd\n200013080000,\n'])(
  'a first tag that lacks a cell is named in %j',
  async (start) => {
    const path = file('tags.csv', `${start}200013080519,1\n200013090519,4\n`);
    await expect(readAll(path, { tick: 1e-12 })).rejects.toThrow(/line 2/);
  },
);

describe('a table', () => {
  it('keeps its header and each cell in its place, whichever cells are empty', () => {
    const cell = (value) => fc.oneof(fc.constant(''), value);
    const number = fc.integer({ min: 0, max: 999 }).map(String);
    const row = fc.tuple(number, cell(number), cell(number), cell(fc.constantFrom('fog', 'run 2')));
    const above = fc.constantFrom('', '# ', 'Tuesday\n\n', '# Run 12 of 30\n');
    const header = ['t (min)', 'counts', 'dark', 'notes'];
    fc.assert(
      fc.property(
        fc.array(row),
        fc.array(row),
        fc.constantFrom(',', ';', '\t'),
        above,
        (early, late, separator, title) => {
          const rows = [...early, ['7', '8', '', ''], ...late];
          const table = tableIn('t', title + [header, ...rows].map((cells) => cells.join(separator)).join('\n'));
          expect([titlesOf(table), table.rows.map(({ cells }) => cells)]).toEqual([header, rows]);
        },
      ),
      { numRuns: 500, seed: 1 },
    );
  });

  it.each([
    ['t,n\nmin,\n0,5\n1,6', ['t (min)', 'n']],
    ['t (min),n,notes\n0,5\n1,6,realigned', ['t (min)', 'n', 'notes']],
    ['t (min),n\n0,5\n1,6,realigned', ['t (min)', 'n', '']],
    ['t (min) n notes\n0 5\n1 6', ['t(min)', 'n', 'notes']],
    ['"t" "n"\n"1" 0 5\n"2" 1 6', ['', 't', 'n']],
    ['"t","n"\n"1",0,5\n"2",1,6', ['', 't', 'n']],
    ['t (min),n\n0,5,\n1,6,', ['t (min)', 'n']],
    ['t,n\n---,---\n0,5\n1,6', ['t', 'n']],
    ['"t\n(min)","n\nall",notes\n0,5,"fog,\nthen rain"\n1,6,', ['t (min)', 'n all', 'notes']],
    ['t,n,notes\n0,5,"\n1,6,"', ['t', 'n', 'notes']],
    ['counts\n5\n6', ['counts']],
    ['Run 12, Tuesday\n0,5,1\n1,6,1', ['', '', '']],
  ])('%j has the headings %j', (text, titles) => {
    const table = tableIn('t', text);
    expect([titlesOf(table), table.rows.length]).toEqual([titles, 2]);
  });

  it('keeps its preamble, skips comments, and can be told where its rows start', () => {
    const table = tableIn('t', '#ns/channel\n0.016\n#counts\n2\n# pause\n0\n', { startsAfter: /^#counts/ });
    expect([table.preamble, table.rows.length]).toEqual([['#ns/channel', '0.016', '#counts'], 2]);
    const isHeader = ([first]) => first === 'delay';
    expect(titlesOf(tableIn('t', 'delay,0,45\n1,5,6\n2,7,8', { isHeader }))).toEqual(['delay', '0', '45']);
  });

  it.each([
    ['x,n\n0.0,\n0.5,18', /line 2: the count is missing/],
    ['x,n\n0.0,\n\n0.5,18', /line 2: the count is missing/],
    ['x,n\n1,n/a\n2,18', /line 2: "n\/a" is not a count/],
    ['x,n,dark\n1,n/a,n/a\n2,18,1', /line 2: "n\/a" is not a count/],
    ['x n\n0.0\n0.5 18', /line 2: "0.0" has 1 cells/],
    ['x (V),n\n0,800\n1,1,200', /line 3: "1 1 200" has 3 cells/],
    ['x,n,notes\n0,800,\n1,1,200,', /line 3: "1 1 200 " has 4 cells/],
    ['[{"x":0,"n":1},{"x":1,"n":null}]', /row 2: the count is missing/],
  ])('%j has its bad row named', (text, message) => {
    expect(() => amountsIn(tableIn('t', text), 1, 'count')).toThrow(message);
  });
});

describe('columns', () => {
  const ROLES = {
    duration: { title: 'the duration', name: /^time$/, isOptional: true },
    counts: { title: 'the counts', name: /count/ },
    setting: { title: 'the setting', name: /phase/ },
  };
  const chosen = (text, roles = ROLES) => chooseColumns(tableIn('t', text), roles, ['setting', 'counts']);

  it.each([
    ['0,5\n2,6', [[], [1], [0]]],
    ['counts,piezo,notes\n5,0,\n6,2,dim', [[], [0], [1]]],
    [',x,y\n0,0,5\n1,2,6', [[], [2], [1]]],
    ['time (s),counts,phase\n1,5,0', [[0], [1], [2]]],
    ['phase,counts,time\n0,5,\n1,6,', [[], [1], [0]]],
  ])('of %j are chosen in silence', (text, expected) => {
    const { columns, warnings } = chosen(text);
    expect([Object.values(columns), warnings]).toEqual([expected, []]);
  });

  it('of numbers are named if they are not used, and notes are not', () => {
    expect(chosen('phase,pump (mW),who,counts\n0,3,Ann,5').warnings).toEqual([
      { code: 'unused-column', message: expect.stringMatching(/^t: "pump \(mW\)" was not read/) },
    ]);
  });

  it('that suit one role are a question, unless it takes several', () => {
    const text = 'phase,counts 1,counts 2\n0,5,6';
    expect(() => chosen(text)).toThrow(/"counts 1", "counts 2" could each be the counts/);
    const many = { ...ROLES, counts: { ...ROLES.counts, takesMany: true } };
    expect([chosen(text, many).columns.counts, chosen('0,5,6', many).columns.counts]).toEqual([
      [1, 2],
      [1, 2],
    ]);
    expect(() => chosen('0,5,6')).toThrow(/not clear which of the 3 columns/);
  });

  it('of click matrices follow the same rule', () => {
    const cells = (row) => ['0,0', '0,1', '1,0', '1,1'].map((bins) => `${bins},${row}\n`).join('');
    expect(clickTable('cc.csv', `i,j,counts,lamp,notes\n${cells('5,on,')}`).warnings).toEqual([]);
    expect(clickTable('cc.csv', `i,j,counts,pump\n${cells('5,3')}`).warnings[0].message).toMatch(/"pump" was not read/);
    expect(() => clickTable('cc.csv', `i,j,counts,value\n${cells('5,3')}`)).toThrow(/could each be the counts/);
  });

  it.each(['# Run 1\nphase;time;counts;notes\ndeg;s;;\n0;1,5;70;\n20;1;75;dim\n', '{"phase":[0,1],"counts":[5,6]}'])(
    'survive fuzzing (%#)',
    (text) =>
      fuzz(Buffer.from(text), async (path) => chooseColumns(await readTable(path), ROLES, ['setting', 'counts'])),
  );
});
