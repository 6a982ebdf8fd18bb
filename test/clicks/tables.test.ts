import { readFileSync } from 'node:fs';
import { tableFromIPC } from 'apache-arrow';
import { beforeAll, expect, it } from 'vitest';
import { MATRIX_NAMES, OUTCOMES } from '../../src/core/clicks/clicks.js';
import { range } from '../../src/core/numeric/arrays.js';
import { analyzeClicks, writeOutputs } from '../../src/index.js';
import { readClickFiles } from '../../src/node/results/read-clicks.js';
import { codes, inProject, scratch } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { FRAMING, run } from '../helpers/links.js';
import { matricesOf } from '../helpers/tags.js';

const { file, folder } = scratch();
let [result, clicks, cells] = [];
const text = (rows, separator = ',') => rows.map((row) => `${row.join(separator)}\n`).join('');
const read = async (files) => matricesOf((await readClickFiles(files)).clicks);

beforeAll(async () => {
  result = await run({ source: { tags: inProject('fixtures', 'reference', 'frames.csv') }, framing: FRAMING });
  clicks = matricesOf(result.clicks);
  cells = MATRIX_NAMES.flatMap((name) => clicks[name].flatMap((row, i) => row.map((count, j) => [name, i, j, count])));
});

it.each([
  ['plain', (rows) => text(rows)],
  [
    "NumPy's",
    (rows) =>
      text(
        rows.map((row) => row.map((count) => count.toExponential(18))),
        ' ',
      ),
  ],
  ["pandas'", (rows) => text([['', ...range(4)], ...rows.map((row, i) => [i, ...row])])],
  ["pandas' without an index", (rows) => text([range(4), ...rows])],
  [
    'labelled',
    (rows) =>
      `Run 7\r\n${text([['A\\B', 'b1', 'b2', 'b3', 'b4'], ...rows.map((row, i) => [`a${i + 1}`, ...row])], ';')}`,
  ],
])('reads a %s CSV for each matrix', async (_, write) => {
  expect(await read(MATRIX_NAMES.map((name) => file(`run7_${name}.csv`, write(clicks[name]))))).toEqual(clicks);
});

it.each([
  ['names', () => text([['matrix', 'alice_bin', 'bob_bin', 'counts'], ...cells])],
  ['no header', () => text(cells.toReversed())],
  [
    'bins from 1',
    () =>
      text(
        [['Counts', 'Bob', 'Alice', 'Matrix'], ...cells.map(([name, i, j, count]) => [count, j + 1, i + 1, name])],
        '\t',
      ),
  ],
  [
    'outcomes',
    () =>
      text([
        ['alice_outcome', 'bob_outcome', 'i', 'j', 'n'],
        ...cells.map(([name, ...rest]) => [
          OUTCOMES[Math.floor(MATRIX_NAMES.indexOf(name) / 3)],
          OUTCOMES[MATRIX_NAMES.indexOf(name) % 3],
          ...rest,
        ]),
      ]),
  ],
  [
    'a column for each matrix',
    () =>
      text([
        ['alice_bin', 'bob_bin', ...MATRIX_NAMES],
        ...cells.slice(0, 16).map(([, i, j]) => [i, j, ...MATRIX_NAMES.map((name) => clicks[name][i][j])]),
      ]),
  ],
])('reads a long table with %s', async (_, write) => {
  expect(await readClickFiles([file('long.csv', write())])).toMatchObject({ clicks, warnings: [] });
});

it('runs a pipeline on them, adds runs up, and warns of cells that are left out', async () => {
  const names = MATRIX_NAMES.map((name, i) => `${name}: ${file(`m${i}.csv`, text(clicks[name])) && `m${i}.csv`}`);
  const { stdout } = await inProcess([
    'run',
    file('counts.yaml', `source: { clicks: { ${names.join(', ')} } }`),
    '--json',
  ]);
  const { estimate } = analyzeClicks({ format: 'timebin-clicks/1', dimension: 4, ...clicks });
  expect(JSON.parse(stdout).estimate.fidelity).toBeCloseTo(estimate.fidelity, 12);
  const twice = await read([file('1-cc.csv', '9,1\n2,8'), file('2-cc.csv', '7,0\n0,5')]);
  expect(twice.cc).toEqual([
    [16, 1],
    [2, 13],
  ]);
  const sparse = await readClickFiles([file('sparse.csv', 'cc,0,0,9\ncc,1,1,8\n')]);
  expect([sparse.clicks.cc, codes(sparse)]).toEqual([
    [
      [9, 0],
      [0, 8],
    ],
    ['missing-cells'],
  ]);
});

it.each([
  ['counts.csv', '9,1\n2,8', /nothing says of which matrix/],
  ['dd11.csv', '9,1\n2,8', /no cc matrix/],
  ['cc.csv', '9,1,3\n2,8,3', /2 rows of 3 counts/],
  ['cc.csv', '9,-1\n2,8', /line 1: "-1" is not a count/],
  ['cc.csv', '1,200;3\n2;8', /decimals or thousands/],
  ['cc.csv', '0,1,2\n1,9,1\n2,1,9', /numbers of the bins/],
  ['long.csv', 'cc,0,0,9\ncc,0,0,8', /line 2: this cell of cc was given before/],
  ['long.csv', 'cc,1,1,9\ncc,2,2,8', /from 0 or from 1/],
  ['long.csv', 'cc,0,0,9\ndd3,0,0,8', /"dd3" names no matrix/],
])('refuses %s (%#)', async (name, content, message) => {
  await expect(read([file(name, content)])).rejects.toThrow(message);
});

it('writes clicks.arrow with its schema first, so that it can be streamed', async () => {
  await writeOutputs(result, folder);
  const bytes = readFileSync(file('clicks.arrow'));
  for (const table of [tableFromIPC(bytes), tableFromIPC(bytes.subarray(8))])
    expect([[...table.getChild('cc')], JSON.parse(table.schema.metadata.get('timebin')).dimension]).toEqual([
      clicks.cc.flat(),
      4,
    ]);
});
