import { describe, expect, it } from 'vitest';
import { convertTags } from '../../src/index.js';
import { hydra, pt2File, ptuFile } from '../helpers/bytes.js';
import { codes, scratch } from '../helpers/files.js';
import { readAll } from '../helpers/tags.js';

const { file } = scratch();
const read = (bytes, options?) => readAll(file('tags.bin', bytes), options);
const pico = (channel, rest) => channel * 2 ** 28 + rest;
const GENERIC_T2 = 0x00010207;
const T3 = { MeasDesc_GlobalResolution: 1e-7, MeasDesc_Resolution: 1.2799999948853724e-10 };
const PICO_T2 = [pico(0, 5), pico(15, 0), pico(15, 0x103), pico(4, 7)];
const PICO_T3 = [pico(1, 3 * 65_536 + 2), pico(15, 0), pico(15, 65_536), pico(4, 65_536 + 1)];

describe('every record type', () => {
  it('PicoHarp T2', async () => {
    const { tags } = await read(ptuFile(0x00010203, PICO_T2, { MeasDesc_GlobalResolution: 4.000000000000001e-12 }));
    expect(tags).toEqual(['0 20', `4 ${4 * (210_698_240 + 7)}`]);
  });

  it('PicoHarp T3', async () => {
    expect((await read(ptuFile(0x00010303, PICO_T3, T3))).tags).toEqual(['1 200384', `4 ${65_537 * 100_000 + 128}`]);
  });

  it('legacy PT2 and PT3', async () => {
    expect(await read(pt2File(2, PICO_T2))).toMatchObject({
      format: 'pt2',
      tags: ['0 20', `4 ${4 * (210_698_240 + 7)}`],
    });
    expect(await read(pt2File(3, PICO_T3))).toMatchObject({
      format: 'pt3',
      tags: ['1 200048', `4 ${65_537 * 100_000 + 16}`],
    });
  });

  const t2 = [hydra(0, 5), hydra(127, 3), hydra(65, 1), hydra(90, 1), hydra(64, 6), hydra(127, 0), hydra(63, 7)];
  it.each([
    [0x00010204, 33_552_000, 2 * 33_552_000],
    ...[0x01010204, 0x00010205, 0x00010206, GENERIC_T2].map((type) => [type, 3 * 2 ** 25, 4 * 2 ** 25]),
  ])('T2 type %i, with a detector on the sync input', async (type, first, second) => {
    expect((await read(ptuFile(type, t2))).tags).toEqual(['1 5', `0 ${first + 6}`, `64 ${second + 7}`]);
  });

  const t3 = [hydra(0, 1024 * 2 + 5), hydra(127, 3), hydra(65, 1), hydra(127, 0), hydra(2, 1024 + 7)];
  it.each([[0x00010304, 2048], ...[0x01010304, 0x00010305, 0x00010306, 0x00010307].map((type) => [type, 4096])])(
    'T3 type %i',
    async (type, syncs) => {
      expect((await read(ptuFile(type, t3, T3))).tags).toEqual(['1 500256', `3 ${(syncs + 7) * 100_000 + 128}`]);
    },
  );
});

it('keeps every digit of a T3 sync period, days into a run', async () => {
  const records = [...new Array(1_000_000).fill(hydra(127, 1023)), hydra(0, 1)];
  const { tags } = await read(ptuFile(0x01010304, records, { MeasDesc_GlobalResolution: 2.000016000128001e-7 }));
  const exact = (1_000_000n * 1023n * 1024n + 1n) * 2_000_016_000_128_001n;
  expect(tags[0].split('.')[0]).toBe(`1 ${exact / 10n ** 10n}`);
});

describe('faults that other readers have had', () => {
  const records = [hydra(0, 1), hydra(1, 2), hydra(2, 3)];
  const all = ['1 1', '2 2', '3 3'];

  it.each([0n, 99n])('a header count of %s', async (count) => {
    const found = await read(ptuFile(GENERIC_T2, records, { TTResult_NumberOfRecords: count }));
    expect([found.tags, codes(found)]).toEqual([all, ['record-count']]);
  });

  it('data after the counted records', async () => {
    const found = await read(ptuFile(GENERIC_T2, records, { TTResult_NumberOfRecords: 2n }));
    expect([found.tags, codes(found)]).toEqual([all.slice(0, 2), ['record-count']]);
  });

  it('a last record cut short', async () => {
    const found = await read(ptuFile(GENERIC_T2, records).subarray(0, -1));
    expect([found.tags, codes(found)]).toEqual([all.slice(0, 2), ['record-count', 'truncated']]);
  });

  it('Latin-1 in the header, and entries out of order', async () => {
    const bytes = ptuFile(GENERIC_T2, records, { File_Comment: '5 µs bei 20 °C, Müller' }, (entries) =>
      entries.reverse(),
    );
    expect(await read(bytes)).toMatchObject({ tags: all, warnings: [] });
  });

  it.each([128, 2 ** 25 - 1])('an overflow record that counts %i', async (count) => {
    const { tags } = await read(ptuFile(GENERIC_T2, [...new Array(20).fill(hydra(127, count)), hydra(0, 1)]));
    expect(tags).toEqual([`1 ${20n * BigInt(count) * 2n ** 25n + 1n}`]);
  });

  it('a recording that ended on a FIFO overrun', async () => {
    expect(codes(await read(ptuFile(GENERIC_T2, records, { TTResult_StopReason: -2n })))).toEqual(['stopped-early']);
  });
});

it.each([
  [ptuFile(0x00010299, []), {}, /record type 0x00010299 is unknown/],
  [ptuFile(GENERIC_T2, [], { MeasDesc_GlobalResolution: 0 }), {}, /MeasDesc_GlobalResolution is 0/],
  [ptuFile(GENERIC_T2, []).subarray(0, 100), {}, /byte 64: the PTU header is cut short/],
  [ptuFile(GENERIC_T2, []), { tick: 4e-12 }, /time unit is 1 ps, but the tick is given as 4 ps/],
  [Buffer.from('PQHISTO\0\x01'), {}, /histograms/],
])('refuses a bad header (%#)', async (bytes, options, message) => {
  await expect(read(bytes, options)).rejects.toThrow(message);
});

it('writes fractional ticks exactly, sorts, and loses nothing in silence', async () => {
  await convertTags(file('ticks.txt', '1 40000000\n0 33554431\n2 50000001\n'), file('out.ptu'), {
    tick: 78.125e-12,
    reorderWindow: 1e-3,
  });
  expect((await readAll(file('out.ptu'))).tags).toEqual(['0 2621439921.875', '1 3125000000', '2 3906250078.125']);
  await expect(convertTags(file('ticks.txt'), file('out.ptu'), { tick: 78.125e-12 })).rejects.toThrow(
    /too far out of order/,
  );
  await expect(convertTags(file('edge.csv', 'channel,time_ps\n-1,5\n'), file('out.ptu'))).rejects.toThrow(
    /cannot hold channel -1/,
  );
  await expect(convertTags(file('early.csv', 'channel,time_ps\n1,-5\n'), file('out.ptu'))).rejects.toThrow(
    /negative times/,
  );
  expect(codes(await convertTags(file('ticks.txt'), file('out.arrow'), { tick: 78.125e-12 }))).toEqual(['rounded']);
});
