// A valid file within the limits is read, and one past them is told which limit: neither is called damaged.
import { readFileSync } from 'node:fs';
import { Field, Int32, Struct, Table, tableFromArrays, tableToIPC, vectorFromArray } from 'apache-arrow';
import { expect, it } from 'vitest';
import { LIMITS } from '../../src/core/limits.js';
import { range } from '../../src/core/numeric/arrays.js';
import { npyFile, words } from '../helpers/bytes.js';
import { inProject, scratch } from '../helpers/files.js';
import { readAll } from '../helpers/tags.js';

const { file } = scratch();
const read = (content) => readAll(file('tags.dat', content));
const refusalOf = (content) => read(content).then(String, ({ message }) => message);
const TAGS = { channel: Int32Array.of(1, 4), time_ps: Int32Array.of(5, 9) };

function wideArrow(fields, format) {
  const others = range(fields - 2).map((i) => [`x${i}`, Int32Array.of(0, 0)]);
  return tableToIPC(tableFromArrays({ ...Object.fromEntries(others), ...TAGS }), format);
}

function deepArrow() {
  const type = range(LIMITS.nesting).reduce((inner) => new Struct([new Field('a', inner)]), new Int32());
  return tableToIPC(new Table({ deep: vectorFromArray([], type) }));
}

function largeBuffer(length) {
  const bytes = readFileSync(inProject('fixtures', 'writers', 'pandas.feather'));
  bytes.writeBigInt64LE(length, bytes.indexOf('\x04\x22\x4d\x18', 0, 'latin1') - 8);
  return bytes;
}

function longNpyHeader() {
  const fields = range(4000).map((i) => `('column ${i}', '<i4')`);
  const text = Buffer.from(`{'descr': [${fields.join(', ')}], 'fortran_order': False, 'shape': (0,), }\n`);
  return Buffer.concat([
    npyFile("'<i4'", [0], Buffer.of()).subarray(0, 6),
    Buffer.of(2, 0),
    words([text.length]),
    text,
  ]);
}

/** Cells within cells, around an empty matrix. */
function deepMatlab() {
  const cell = (inner) => Buffer.concat([words([14, 40 + inner.length, 6, 8, 1, 0, 5, 8, 1, 1, 1, 0]), inner]);
  const header = Buffer.from(`${'MATLAB 5.0'.padEnd(124)}\0\x01IM`, 'latin1');
  return Buffer.concat([header, range(LIMITS.nesting + 1).reduce(cell, words([14, 0]))]);
}

it.each([
  [2049, 'stream'],
  [LIMITS.arrays, 'file'],
])('reads Arrow with %i fields, as a %s', async (fields, format) => {
  expect((await read(wideArrow(fields, format))).tags).toEqual(['1 5', '4 9']);
});

it.each([
  ["Arrow's fields", () => wideArrow(LIMITS.arrays + 1, 'stream'), 'limit of 4096 fields. Save'],
  ["Arrow's nesting", deepArrow, 'limit of 32 levels of nesting. Save'],
  ...[2n ** 30n + 8n, 2n ** 40n].map((length) => [
    `an Arrow buffer of ${length} bytes`,
    () => largeBuffer(length),
    `buffer of ${length} bytes is over the limit of 1073741824. Write smaller`,
  ]),
  ['an NPY header', longNpyHeader, 'is over the limit of 65536. Save'],
  ["MATLAB's nesting", deepMatlab, 'deeper than the limit of 32. Save'],
])('names the limit on %s', async (_, make, expected) => {
  const message = await refusalOf(make());
  expect(message).toContain(expected);
  expect(message).not.toContain('damaged');
});
