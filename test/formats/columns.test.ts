import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { Int64, Table, tableFromArrays, tableFromIPC, tableToIPC, Utf8, vectorFromArray } from 'apache-arrow';
import { describe, expect, it } from 'vitest';
import { convertTags } from '../../src/index.js';
import { longs, npyFile } from '../helpers/bytes.js';
import { codes, inProject, scratch } from '../helpers/files.js';
import { asText, csvOf, REFERENCE_TAGS, readAll } from '../helpers/tags.js';

const { file } = scratch();
const read = (bytes, options?) => readAll(file('tags.dat', bytes), options);
const TAGS = REFERENCE_TAGS.slice(0, 200);

describe('NumPy', () => {
  const fixture = (name) => inProject('fixtures', 'numpy', name);

  it.each(['structured.npy', 'seconds.npz'])('reads %s, which names its unit', async (name) => {
    expect(await readAll(fixture(name))).toMatchObject({ tags: asText(TAGS), warnings: [] });
  });

  it.each(['rows.npy', 'columns.npy', 'fortran.npy', 'stored.npz'])('reads %s, given a tick', async (name) => {
    await expect(readAll(fixture(name))).rejects.toThrow(/--tick/);
    expect(await readAll(fixture(name), { tick: 1e-12 })).toMatchObject({
      format: name.slice(-3),
      tags: asText(TAGS),
      warnings: [],
    });
  });

  it('reads unsigned times across 2⁶³', async () => {
    const times = [5n, 2n ** 63n - 1n, 2n ** 63n, 2n ** 64n - 1n];
    for (const list of [times, times.slice(1, 3), times.slice(2), [times[0], times[3]]]) {
      expect((await read(npyFile("'<u8'", [list.length], longs(list)), { tick: 1e-12 })).tags).toEqual(
        list.map((time) => `1 ${time}`),
      );
    }
  });

  it('says when an array is cut short or damaged', async () => {
    expect(codes(await read(readFileSync(fixture('structured.npy')).subarray(0, -4)))).toEqual(['truncated']);
    const damaged = readFileSync(fixture('stored.npz'));
    damaged[400] ^= 1;
    await expect(read(damaged, { tick: 1e-12 })).rejects.toThrow(/checksum/);
  });

  it.each([
    [npyFile("'|O'", [2], longs([0])), /type "\|O"/],
    [npyFile("'<i8'", [3, 3, 3], longs([0])), /shape \(3, 3, 3\)/],
    [npyFile("'<i8'", [3, 3], longs([0])), /which of the 3 columns.*--columns/],
    [npyFile("'<f8'", [1], Buffer.from(Float64Array.of(Number.NaN).buffer)), /row 1: NaN is not a time/],
  ])('refuses what is no list of tags (%#)', async (bytes, message) => {
    await expect(read(bytes, { tick: 1e-12 })).rejects.toThrow(message);
  });
});

describe('Arrow', () => {
  const times = BigInt64Array.from(TAGS, ([, time]) => time);
  const channels = TAGS.map(([channel]) => channel);

  it.each(['file', 'stream'])("reads the library's own %s format, with other columns around", async (kind) => {
    const table = new Table({
      note: vectorFromArray(channels.map(String), new Utf8()),
      comment: vectorFromArray(channels.map(String)),
      time_ps: vectorFromArray([...times], new Int64()),
    }).assign(tableFromArrays({ Channel: Uint8Array.from(channels) }));
    const bytes = tableToIPC(table, kind);
    for (const content of [bytes, gzipSync(bytes)])
      expect(await read(content)).toMatchObject({ format: 'arrow', tags: asText(TAGS), warnings: [] });
  });

  it('writes what the library reads, as a file and as a stream', async () => {
    await convertTags(file('tags.csv', csvOf(TAGS)), file('tags.arrow'));
    const bytes = readFileSync(file('tags.arrow'));
    for (const table of [tableFromIPC(bytes), tableFromIPC(bytes.subarray(8))]) {
      expect([[...table.getChild('channel')], [...table.getChild('time_ps')]]).toEqual([channels, [...times]]);
    }
    await expect(read(bytes.subarray(0, 1000))).rejects.toThrow(/cut short/);
  });

  it.each(['file', 'stream'])('says that it reads only the first of two joined as a %s', async (kind) => {
    await convertTags(file('tags.csv', csvOf(TAGS)), file('tags.arrow'));
    const written = readFileSync(file('tags.arrow'));
    const bytes = kind === 'file' ? written : tableToIPC(tableFromIPC(written), kind);
    const found = await read(Buffer.concat([bytes, bytes]));
    expect([found.tags, codes(found)]).toEqual([asText(TAGS), ['record-count']]);
  });

  it('refuses empty cells and unnamed columns', async () => {
    const withNull = new Table({
      channel: vectorFromArray([1n, 2n], new Int64()),
      time_ps: vectorFromArray([5n, null], new Int64()),
    });
    await expect(read(tableToIPC(withNull))).rejects.toThrow(/"time_ps" has empty cells/);
    await expect(read(tableToIPC(tableFromArrays({ a: times, b: times.slice() })))).rejects.toThrow(
      /which of the 2 columns \("a", "b"\)/,
    );
  });
});
