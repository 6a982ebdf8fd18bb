import fc from 'fast-check';
import { expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { inspectTags } from '../../src/index.js';
import { hydra, longs, ptuFile, QUTAG_HEADER, qutagRecords, words } from '../helpers/bytes.js';
import { codes, scratch } from '../helpers/files.js';
import { run } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { asText, REFERENCE_TAGS, readAll } from '../helpers/tags.js';

const { file } = scratch();
const read = (bytes, options?) => readAll(file('tags.dat', bytes), options);

const RECORDS = {
  times: ([, time]) => longs([time]),
  'big-endian times': ([, time]) => longs([time]).swap64(),
  seconds: ([, time]) => Buffer.from(Float64Array.of(Number(time) * 1e-12).buffer),
  'time, channel': ([channel, time]) => longs([time, channel]),
  'channel, time': (tag) => longs(tag),
  'short time, channel': ([channel, time]) => words([Number((time >> 12n) & 0xffffffffn), channel]),
  'short channel, time': ([channel, time]) => words([channel, Number((time >> 12n) & 0xffffffffn)]),
  'a byte and a time': ([channel, time]) => Buffer.concat([Buffer.of(channel), longs([time])]),
};

it("takes no program's bare numbers for a device's format", LONG, async () => {
  const property = fc.asyncProperty(
    fc.constantFrom(...Object.keys(RECORDS)),
    fc.nat(18),
    fc.integer({ min: 3, max: 11 }),
    fc.constantFrom(1, 4, 1000),
    fc.nat(),
    async (kind, start, spacing, step, seed) => {
      const random = new Random(seed);
      let time = BigInt(Math.floor(10 ** start * random.uniform()));
      const tags = range(400).map(() => {
        time += BigInt(step * Math.ceil((10 ** spacing * random.uniform()) / step));
        return [1 + Math.floor(4 * random.uniform()), time];
      });
      await expect(read(Buffer.concat(tags.map(RECORDS[kind])), { tick: 1e-12 })).rejects.toThrow(/format is unknown/);
    },
  );
  await fc.assert(property, { numRuns: 400 });
});

it("says that it takes 10-byte records for a quTAG's, and when a quTAG's file is cut", async () => {
  const records = qutagRecords(REFERENCE_TAGS.slice(0, 50));
  expect(codes(await read(records, { tick: 1e-12 }))).toEqual(['guessed-format']);
  const whole = Buffer.concat([QUTAG_HEADER, records]);
  whole.writeUInt32LE(whole.length, 4);
  expect([codes(await read(whole)), codes(await read(whole.subarray(0, -30)))]).toEqual([[], ['truncated']]);
});

it.each([
  ['ht2', 0x01010204, [hydra(0, 5), hydra(127, 3), hydra(64, 9)]],
  ['ht3', 0x01010304, [hydra(2, 1024 * 7 + 5), hydra(127, 3), hydra(0, 9)]],
  ['ht2-bare-v1', 0x00010204, [hydra(0, 5), hydra(127, 0), hydra(1, 9)]],
  ['pt2', 0x00010203, [2 ** 28 + 5, 15 * 2 ** 28, 9]],
  ['pt3', 0x00010303, [2 ** 28 + 7 * 2 ** 16 + 5, 15 * 2 ** 28, 2 ** 29 + 9]],
])('reads bare %s records as it does under a header', async (format, type, records) => {
  const isT3 = format[2] === '3';
  const { tags } = await read(ptuFile(type, records, { MeasDesc_GlobalResolution: isT3 ? 12.5e-9 : 8e-12 }));
  expect(await read(words(records), { format, tick: 8e-12, referencePeriod: 12.5e-9 })).toMatchObject({
    tags,
    warnings: [],
  });
  await expect(read(words(records), { format })).rejects.toThrow(/--tick/);
  if (isT3) await expect(read(words(records), { format, tick: 8e-12 })).rejects.toThrow(/--reference-period/);
});

it('names a PicoQuant header that its records contradict', async () => {
  expect(codes(await read(ptuFile(0x01010204, [5], { Measurement_Mode: 3n })))).toEqual(['contradicting-header']);
  for (const type of [0x00010204, 0x00010304])
    expect(codes(await read(ptuFile(type, [hydra(127, 9), 5])))).toEqual(['contradicting-header']);
  await expect(read(ptuFile(0x01010204, [5], { TTResultFormat_BitsPerRecord: 64n }))).rejects.toThrow(/64 bits/);
});

it("reads qcrypto's epoch files and the TDC1's words", async () => {
  const entries = longs([(8n << 15n) + 1n, ((2n ** 48n) << 15n) + 6n, 0n])
    .swap64()
    .swap32();
  const epoch = Buffer.concat([words([1, 7, 2, 49, 4]), entries]);
  expect((await read(epoch.subarray(0, 28))).warnings[0].message).toMatch(/cut short/);
  expect(await read(epoch)).toMatchObject({ tags: { length: 3, 0: '1 1000' }, warnings: [] });
  const tdc1 = words([32 * 9 + 1, 32 * 2 ** 26 + 16, 16, 32 * 3 + 10]);
  const late = 2000n * (2n ** 27n + 3n);
  expect((await read(tdc1, { format: 's15-tdc1' })).tags).toEqual(
    asText([
      [1, 18_000n],
      [2, late],
      [4, late],
    ]),
  );
});

it("joins S-Fifteen's parts across the wrap, and only in order", async () => {
  const all = REFERENCE_TAGS.filter(([channel]) => channel === 1 || channel === 4).map(
    ([channel, time]) => ((time / 4n - 20_000_000n) << 10n) + BigInt(channel === 1 ? 1 : 8),
  );
  const at = all.findIndex((word) => word > 0n);
  const parts = [all.slice(0, at), all.slice(at, at + 500), all.slice(at + 500)].map((part, i) =>
    file(`${i}.ts`, longs(part)),
  );
  const clicksOf = async (tags) =>
    (
      await run({
        source: { tags, reorderWindow: 1e-6 },
        detectors: { alice: { toa: 1 }, bob: { toa: 4 } },
        framing: { dimension: 4, binSize: 2e-9 },
      })
    ).clicks;
  expect(await clicksOf(parts)).toEqual(await clicksOf(file('whole.ts', longs(all))));
  await expect(clicksOf([parts[1], parts[0]])).rejects.toThrow(/List parts in order/);
});

it.each([
  ['BZh91AY&SY\0', /bzip2 -dc/],
  ['\x28\xb5\x2f\xfd\0', /zstd -dc/],
  ['TDSm\x0e\0', /TDMS.*\.lvm/],
  ['\x80\x04\x95\0', /pickle.*savez/],
  ['\x01\x02\x03\0', /begins 01 02 03 00.*--format.*--record/],
])('names what it cannot read, with a way out (%#)', async (content, message) => {
  await expect(inspectTags(file('odd', Buffer.from(content, 'latin1')))).rejects.toThrow(message);
});
