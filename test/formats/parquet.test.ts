// fixtures/parquet/make.py says how each file was made.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { range, sum } from '../../src/core/numeric/arrays.js';
import { readDeltas, readRuns } from '../../src/node/formats/containers/parquet-bits.js';
import { unpackerFor } from '../../src/node/formats/containers/unpack.js';
import { readPiece } from '../../src/node/formats/read.js';
import { inProject, scratch } from '../helpers/files.js';
import { LONG } from '../helpers/long.js';
import { readAll } from '../helpers/tags.js';

const { file } = scratch();
const fixture = (name) => inProject('fixtures', 'parquet', name);
const NAMES = readdirSync(fixture('.')).filter((name) => !['make.py', 'null.parquet'].includes(name));
const tagsOf = (count, zeros = '') => range(count).map((i) => `${1 + (i % 5)} ${1e15 + 1000 * i + (i % 7)}${zeros}`);

it.each(NAMES.filter((name) => !name.startsWith('long')))('reads %s', async (name) => {
  const { tags, warnings } = await readAll(fixture(name));
  expect([tags, warnings]).toEqual([tagsOf(300, name.startsWith('ns-') ? '000' : ''), []]);
});

it.each(['duckdb.parquet', 'fastparquet.parquet', 'required.parquet'])(
  'refuses %s after another file',
  async (name) => {
    for (const first of [name, 'lists.parquet']) {
      const joined = file('joined.parquet', Buffer.concat([first, name].map((own) => readFileSync(fixture(own)))));
      await expect(readAll(joined)).rejects.toThrow(/several Parquet files.*separate parts/);
    }
  },
);

it.each(['long.parquet', 'long-lists.parquet'])('reads %s in several blocks', async (name) => {
  let [count, wrong] = [0, 0];
  for await (const { epoch, times, channels } of (await readPiece({ path: fixture(name), options: {} })).batches)
    for (let i = 0, start = Number(epoch); i < times.length; i++, count++)
      if (channels[i] !== 1 + (count % 5) || start + times[i] !== 1e15 + 1000 * count + (count % 7)) wrong++;
  expect([count, wrong]).toEqual([300_000, 0]);
});

it('tells of the bytes that it gets through', async () => {
  const [path, told] = [fixture('long.parquet'), []];
  const stream = await readPiece({ path, options: {} }, { onBytes: (bytes) => told.push(bytes) });
  const atFirstBlock = told.length;
  for await (const _ of stream.batches);
  const share = sum(told.slice(atFirstBlock - 1)) / statSync(path).size;
  expect(told.length).toBeGreaterThan(atFirstBlock);
  expect(share).toBeCloseTo(0.9, 1);
});

it('notices a null in the last page', async () => {
  await expect(readAll(fixture('null.parquet'))).rejects.toThrow(/"time_ps" has empty cells/);
});

it('refuses a file with checksums, or reads it right, whichever byte of its pages is changed', LONG, async () => {
  const whole = readFileSync(fixture('checksums.parquet'));
  const pagesEnd = whole.length - 8 - whole.readUInt32LE(whole.length - 8);
  const refusals = [];
  for (let at = 4; at < pagesEnd; at += 331) {
    const bytes = Buffer.from(whole);
    bytes[at] ^= 4;
    await readAll(file('changed.parquet', bytes)).then(
      ({ tags }) => expect(tags).toEqual(tagsOf(300)),
      ({ message }) => refusals.push(message),
    );
  }
  expect(refusals.join()).toMatch(/does not match its checksum/);
});

it('refuses a Snappy block that is shorter than its page, or than it says', async () => {
  const unpack = await unpackerFor('SNAPPY');
  const literal = [2 << 2, 7, 8, 9];
  expect([...unpack(Uint8Array.of(3, ...literal), 3)]).toEqual([7, 8, 9]);
  expect(() => unpack(Uint8Array.of(3, ...literal), 4)).toThrow();
  expect(() => unpack(Uint8Array.of(4, ...literal), 4)).toThrow();
  expect(() => unpack(Uint8Array.of(7, ...literal, 1, 4), 7)).toThrow();
});

const varint = (n) => (n < 128n ? [Number(n)] : [Number(n & 127n) | 128, ...varint(n >> 7n)]);
const zigzag = (n) => varint(n < 0n ? -2n * n - 1n : 2n * n);
function packed(values, width, count) {
  const all = values.reduceRight((bits, value) => (bits << BigInt(width)) | value, 0n);
  return range(Math.ceil((count * width) / 8)).map((i) => Number((all >> BigInt(8 * i)) & 255n));
}
const numbersOf = (widest, lengths) =>
  fc
    .integer({ min: 1, max: widest })
    .chain((width) => fc.tuple(fc.constant(width), fc.array(fc.bigInt(0n, 2n ** BigInt(width) - 1n), lengths)));

it('reads runs of any width, and refuses those that are cut short', () => {
  const property = fc.property(numbersOf(32, { minLength: 16, maxLength: 16 }), ([width, values]) => {
    const bytes = Uint8Array.from([5, ...packed(values, width, 16), 6, ...packed([values[0]], width, 1)]);
    const expected = [...values, values[0], values[0], values[0]].map(Number);
    expect([...new Uint32Array(readRuns(bytes, width, 19))]).toEqual(expected);
    expect(() => readRuns(bytes.subarray(0, -1), width, 19)).toThrow();
  });
  fc.assert(property);
});

it('adds up differences of any width, wrapping at 64 bits', () => {
  const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
  const steps = numbersOf(64, { minLength: 1, maxLength: 64, size: 'max' });
  const property = fc.property(int64, int64, steps, (first, least, [width, rests]) => {
    const head = [...varint(128n), 4, rests.length + 1, ...zigzag(first), ...zigzag(least), width, width, 99, 99];
    const bytes = Uint8Array.from([...head, ...packed(rests, width, rests.length)]);
    const expected = [first];
    for (const rest of rests) expected.push(BigInt.asIntN(64, expected.at(-1) + least + rest));
    expect([...readDeltas(bytes, expected.length)]).toEqual(expected);
    expect(() => readDeltas(bytes.subarray(0, -1), expected.length)).toThrow();
  });
  fc.assert(property);
});
