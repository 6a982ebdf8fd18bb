import { describe, expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { inspectTags } from '../../src/index.js';
import { longs, QUTAG_HEADER, qutagRecords, swabianFile } from '../helpers/bytes.js';
import { codes, reference, scratch } from '../helpers/files.js';
import { FRAMING, run } from '../helpers/links.js';
import { asText, matricesOf, REFERENCE_TAGS, readAll } from '../helpers/tags.js';

const { file } = scratch();
const read = (bytes, options?) => readAll(file('tags.dat', bytes), options);
const TAGS = REFERENCE_TAGS.slice(0, 300);

describe('Swabian', () => {
  it('reads falling edges and virtual channels', async () => {
    const tags = [
      [1, 5n],
      [-3, 2n ** 62n],
      [1001, 2n ** 62n + 1n],
    ];
    expect(await read(swabianFile(tags))).toMatchObject({ format: 'swabian', tags: asText(tags) });
  });

  it('leaves overflow time out of the duration, and warns', async () => {
    const records = [
      [1, 0n],
      [4, 10n],
      [0, 1000n, 2],
      [1, 1500n, 4, 77],
      [0, 4000n, 3],
      [1, 9990n],
      [4, 10_000n],
    ];
    const path = file('overflow.dump', swabianFile(records));
    const found = await inspectTags(path);
    expect(found).toMatchObject({ tags: 4, channels: { 1: 2, 4: 2 }, duration: 7e-9 });
    expect(found.warnings).toEqual([
      { code: 'overflow', message: expect.stringMatching(/77 missed events; 3 ns are left out/) },
    ]);
    expect((await run({ source: { tags: path }, framing: FRAMING })).clicks.duration).toBe(7e-9);
  });

  it('warns of an error record, and explains .ttbin', async () => {
    expect(
      codes(
        await read(
          swabianFile([
            [1, 5n],
            [0, 6n, 1],
          ]),
        ),
      ),
    ).toEqual(['tagger-error']);
    await expect(readAll(file('run.1.ttbin', Buffer.from('SITT\x01\x02\xff', 'latin1')))).rejects.toThrow(
      /export_ttbin\.py/,
    );
  });
});

describe('qutools', () => {
  const ascii = TAGS.map(([channel, time]) => `${time};${channel}\r\n`).join('');

  it('reads binary, raw and text', async () => {
    expect(await read(Buffer.concat([QUTAG_HEADER, qutagRecords(TAGS)]))).toMatchObject({
      format: 'qutag',
      tags: asText(TAGS),
    });
    expect(await read(qutagRecords(TAGS), { tick: 1e-12 })).toMatchObject({ format: 'qutag', tags: asText(TAGS) });
    expect((await read(`# quTAG\r\n${ascii}`, { format: 'qutag' })).tags).toEqual(asText(TAGS));
  });

  it('asks for the tick of a raw file and of a quTAU', async () => {
    await expect(read(qutagRecords(TAGS))).rejects.toThrow(/--tick.*quTAU/);
    await expect(read(ascii, { format: 'qutau' })).rejects.toThrow(/--tick/);
    const withHeader = Buffer.concat([Buffer.alloc(40), qutagRecords(TAGS)]);
    for (const bytes of [ascii, withHeader])
      expect((await read(bytes, { format: 'qutau', tick: 80.955e-12 })).tags[0]).toBe('1 43958.565');
  });

  it('unwraps compressed times, and does not take swapped neighbours for a rollover', async () => {
    const top = 2n ** 37n;
    const tags = [
      [1, 1000n],
      [2, 900n],
      [3, top - 50n],
      [8, top + 20n],
      [1, top - 10n],
      [2, top + 30n],
    ].toSpliced(2, 0, [4, top / 2n]);
    const bytes = Buffer.concat([
      QUTAG_HEADER,
      ...tags.map(([channel, time]) => longs([(time % top) + BigInt(channel - 1) * top]).subarray(0, 5)),
    ]);
    expect((await read(bytes, { format: 'qutag-compressed', tick: 1e-12 })).tags).toEqual(asText(tags));
    await expect(read(bytes)).rejects.toThrow(/qutag-compressed/);
  });
});

describe('S-Fifteen', () => {
  const word = (time, low) => BigInt.asUintN(64, (time << 10n) + BigInt(low));
  const top = 2n ** 54n;
  const times = [-9n, -7n, -8n, -1n, 1n, -2n, 5n, 9n].map((step) => top + step * 256n * 40_000n);
  const words = [0n, ...times.map((time, i) => word(time, 0x300 + (i === 6 ? 9 : 2) + 32 * (i % 2)))].toSpliced(
    3,
    0,
    word(times[1], 24),
  );
  const expected = times.flatMap((time, i) =>
    (i === 6 ? [1, 4] : [2]).map((channel) => `${channel} ${(time * 1000n) / 256n}`),
  );
  const hex = words.map((value) => value.toString(16).padStart(16, '0'));

  it.each(
    Object.entries({
      a1: longs(words),
      a1x: longs(words.map((value) => (value >> 32n) + (value << 32n))),
      a2: hex.map((line) => `${line}\n`).join(''),
      a0: hex.map((line) => `${line.slice(8)}\r\n${line.slice(0, 8)}\r\n`).join(''),
    }),
  )('reads %s: masks, dummies, filler, a rollover and swapped neighbours', async (variant, bytes) => {
    for (const format of [undefined, 's15', `s15-${variant}`])
      expect(await read(bytes, { format })).toMatchObject({ format: 's15', tags: expected, warnings: [] });
    expect(codes(await read(bytes.slice(0, -3)))).toEqual(['truncated']);
  });
});

describe('ID Quantique', () => {
  const PERIOD = 1_000_000n;
  const encodings = {
    binary: (times) => longs(times),
    text: (times) => times.map((time) => `${time}\n`).join(''),
    'indexed binary': (times) => longs(times.flatMap((time) => [time % PERIOD, time / PERIOD])),
    'indexed text': (times) => times.map((time) => `${time % PERIOD};${time / PERIOD}\n`).join(''),
  };
  const timesOf = (channel) => REFERENCE_TAGS.filter((tag) => tag[0] === channel).map(([, time]) => time);

  it.each(Object.entries(encodings))('reads a %s file for each channel', async (name, encode) => {
    const tags = Object.fromEntries(range(6).map((i) => [i + 1, file(`channel ${i + 1}`, encode(timesOf(i + 1)))]));
    const source = { tags, format: 'idq', ...(name.startsWith('indexed') && { referencePeriod: '1 us' }) };
    expect(matricesOf((await run({ source, framing: FRAMING })).clicks)).toEqual(reference('frames')[1].clicks);
  });

  it('guesses nothing', async () => {
    await expect(read(encodings.binary(timesOf(1)))).rejects.toThrow(/format is unknown.*idq/);
    await expect(read(encodings['indexed binary'](timesOf(1)))).rejects.toThrow(/format is unknown/);
    await expect(read(encodings.text(timesOf(1)))).rejects.toThrow(/--tick/);
    await expect(read(encodings['indexed text'](timesOf(1)), { tick: 1e-12 })).rejects.toThrow(/idq/);
    for (const name of ['binary', 'text']) {
      await expect(read(encodings[`indexed ${name}`](timesOf(1)), { format: 'idq' })).rejects.toThrow(
        /referencePeriod/,
      );
      await expect(read(encodings[name](timesOf(1)), { format: 'idq', referencePeriod: 1e-6 })).rejects.toThrow(
        /no reference index/,
      );
    }
  });
});

it('reads UQDevices text, and reports its mark of lost data', async () => {
  const text = '1\t0\n16\t64\n28\t70\n2\t128\n';
  await expect(read(text)).rejects.toThrow(/78.125 ps or 156.25 ps/);
  const found = await read(text, { tick: 156.25e-12 });
  expect([found.format, found.tags, codes(found)]).toEqual(['uqd', ['1 0', '16 10000', '2 20000'], ['data-loss']]);
});

it.each([
  ['', {}, /empty/],
  [Buffer.from(range(4000).map((i) => (i * i * 2_654_435_761) >>> 13)), {}, /format is unknown.*--format/],
  [Buffer.alloc(4000), {}, /format is unknown/],
  ['Dear diary,\nno tags today.\n', {}, /format is unknown/],
  ['1,2\n', { format: 'ptx' }, /"ptx" is unknown.*ptu/],
  [Buffer.from('\x1f\x8b\x08\0\0\0\0\0\0\x03\xcb\x48', 'latin1'), {}, /compressed data is cut short/],
])('names the cause for an unreadable file (%#)', async (bytes, options, message) => {
  await expect(read(bytes, options)).rejects.toThrow(message);
});
