// The rules that all tables share, on inputs built here.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { longs, npyFile, swabianFile, words } from '../helpers/bytes.js';
import { codes, scratch } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { FRAMING, run } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { asText, csvOf, REFERENCE_TAGS, readAll } from '../helpers/tags.js';

const { file, folder } = scratch();
const read = (content, options?) => readAll(file('tags.dat', content), options);
const tick = 1e-12;
const TAGS = REFERENCE_TAGS.slice(0, 300).map(([channel, time]) => [channel, time + 300_000_000_000n]);
const lines = (header, row, tags = TAGS) => `${[...(header ? [header] : []), ...tags.map(row)].join('\n')}\n`;
const EXACT = { tags: asText(TAGS), warnings: [] };
const letter = (channel) => 'ABCDEF'[channel - 1];
const doubles = (values) => Buffer.from(Float64Array.from(values).buffer);

describe('columns', () => {
  it.each([
    ['a header of 0,1', lines('0,1', (tag) => tag.join(',')), { tick }],
    ['a header of 0 1, time first', lines('0\t1', ([channel, time]) => `${time}\t${channel}`), { tick }],
    ['an index and no names', lines('', (tag, i) => [i + 1, ...tag].join(',')), { tick }],
    ["R's row names", lines('"channel" "time_ps"', (tag, i) => `"${i + 1}" ${tag.join(' ')}`), {}],
    ['a row of units', lines('ch,time\n-,[ps]', (tag) => tag.join(',')), {}],
    ['a row of units under spaces', lines('Channel Time\n        ps', (tag) => tag.join(' ')), {}],
    ['a row of dashes', lines('ch,time_ps\n--,-------', (tag) => tag.join()), {}],
    ['labels between empty rows', lines('ch,time_ps', ([channel, time]) => `${letter(channel)},${time}\n,`), {}],
    ['a header that comes again', csvOf(TAGS.slice(0, 99)) + csvOf(TAGS.slice(99)), {}],
    [
      'names from the user',
      lines('x;when;who', ([channel, time]) => `;${time};${channel}`).replace('x', 'note'),
      { tick, columns: { time: 'when', channel: 'who' } },
    ],
    [
      'names with spaces',
      lines('Arrival (ps),APD no.', ([channel, time]) => `${time},${channel}`),
      { tick, columns: { time: 'Arrival (ps)', channel: 'APD no.' } },
    ],
    ['letters', lines('', ([channel, time]) => `${letter(channel)},${time}`), { tick }],
    ['numbered labels', lines('detector;time_ps', ([channel, time]) => `APD ${channel};${time}`), {}],
    [
      'labels from the user',
      lines('ch,time_ps', ([channel, time]) => `in-${letter(7 - channel)},${time}`),
      { labels: Object.fromEntries(range(6).map((i) => [`in-${letter(6 - i)}`, i + 1])) },
    ],
    ['JSON pairs', JSON.stringify(TAGS.map(([channel, time]) => [Number(time), channel])), { tick }],
    ['a pair on each line', lines('', (tag) => `[${tag}]`), { tick }],
    ['two JSON lists', `[[${TAGS.map(([channel]) => channel)}],[${TAGS.map(([, time]) => time)}]]`, { tick }],
    [
      'JSON chunks',
      lines('', (part) => `{"ch":[${part.map(([channel]) => channel)}],"t_ps":[${part.map(([, time]) => time)}]}`, [
        TAGS.slice(0, 7),
        TAGS.slice(7),
      ]),
      {},
    ],
    ['a JSON unit', `{"unit":"ps","tags":[${TAGS.map(([channel, time]) => `{"ch":${channel},"t":${time}}`)}]}`, {}],
    [
      'JSON keys from the user',
      lines('', ([channel, time]) => `{"who":${channel},"when":${time}}`),
      { tick, columns: { time: 'when', channel: 'who' } },
    ],
    [
      'big-endian records',
      Buffer.concat(TAGS.flatMap(([channel, time]) => [Buffer.of(0, channel, 9), longs([time]).swap64()])),
      { record: 'ch:>i2, _:V1, time_ps:>uint64' },
    ],
    [
      "LabVIEW's segments",
      `LabVIEW Measurement,\r\n${[TAGS.slice(0, 50), TAGS.slice(50)].map((part) => `Channels,2\r\nSamples,${part.length},\r\nY_Unit_Label,,ps\r\n***End_of_Header***,\r\n${lines('X_Value,Untitled,Untitled 1,Comment', (tag, i) => `${i}.000,${tag.join('.000,')}.000`, part)}`).join('')}`,
      {},
    ],
  ])('reads %s', async (_, content, options) => {
    expect(await read(content, options)).toMatchObject(EXACT);
  });

  it.each([
    lines('0', ([, time]) => time),
    lines(',0', ([, time], i) => `${i},${time}`),
    lines('index,time', ([, time], i) => `${2 * i},${time}`),
    lines('', ([, time], i) => `${i},${time}`),
  ])('takes neither a default header nor an index for data (%#)', async (content) => {
    expect(await read(content, { tick })).toMatchObject({ tags: TAGS.map(([, time]) => `1 ${time}`), warnings: [] });
  });

  it('says so where a first line may be a tag or a header', async () => {
    const found = await read(
      lines('0,1', ([channel, time]) => `${time},${channel}`, REFERENCE_TAGS.slice(0, 99)),
      { tick },
    );
    expect([found.tags[0], codes(found)]).toEqual(['1 0', ['first-line']]);
  });

  it('reads one column with decimal commas only under its header', async () => {
    const rows = lines('', ([, time]) => `0,${String(time - 300_000_000_000n).padStart(12, '0')}`);
    expect((await read(`time (s)\n${rows}`)).tags).toEqual(REFERENCE_TAGS.slice(0, 300).map(([, time]) => `1 ${time}`));
    const oneChannel = lines('Timestamps', ([, time]) => `0,${time}`);
    expect((await read(oneChannel, { tick })).tags).toEqual(TAGS.map(([, time]) => `0 ${time}`));
    await expect(read(oneChannel, { tick: 1 })).rejects.toThrow(/decimal mark or a separator/);
    await expect(read(rows, { tick: 1 })).rejects.toThrow(/decimal mark or a separator/);
  });

  it.each([
    ['"energy" was not read', lines('channel,time_ps,energy', (tag) => `${tag},7`)],
    ['"type" was not read', lines('type,channel,time_ps', (tag, i) => `${i % 2},${tag}`)],
    ['"pulse" was not read', lines('pulse,channel,time_ps', (tag) => `${tag[1] / 12_500n},${tag}`)],
    ['"dtime" was not read', lines('channel,time_ps,dtime', (tag) => `${tag},${tag[1] % 12_500n}`)],
    ['"apd" was taken for the channel', lines('apd,time_ps', (tag) => tag.join())],
    ['"gain" was not read', lines('', (tag, i) => `{"ch":${tag[0]},"t_ps":${tag[1]}${i === 99 ? ',"gain":2' : ''}}`)],
    [
      '"offset" was not read',
      `{"tags":[${TAGS.map(([channel, time]) => `{"ch":${channel},"t_ps":${time}}`)}],"offset":5}`,
    ],
    [
      'more data follows',
      Buffer.concat([npyFile("[('ch', '<i8'), ('t_ps', '<i8')]", [300], longs(TAGS.flat())), Buffer.from('more')]),
    ],
  ])('warns that %s', async (message, content) => {
    expect(await read(content)).toMatchObject({ ...EXACT, warnings: [{ message: expect.stringContaining(message) }] });
  });

  it.each([
    [lines('# Time (ms): 1000', ([, time]) => time), /--tick/],
    [lines('# gate time (ns)\n# 2026', (tag) => tag.join()), /--tick/],
    [lines('Time (s)\t12', (tag) => tag.join('\t')), /--tick/],
    [lines('ch,time_ps\n,ns', (tag) => tag.join()), /named for one unit, but marked with another/],
    [
      lines('ch,time_ps', ([channel, time]) => `${channel > 3 ? 'bob' : 'alice'},${time}`),
      /line 2: .*"alice".*--labels "alice=1,bob=2"/,
    ],
    [
      lines('ch,time_ps', ([channel, time]) => `${channel > 3 ? 'B' : 'A'}1,${time}`),
      /"A1" and "B1" would both be channel 1/,
    ],
    [lines('a,b,time_ps', (tag) => `1,${tag}`), /"a", "b", "time_ps".*--columns/],
    ['{"gate":{"length":5,"unit":"ms"},"ch":[1,2,1],"t":[5,6,9]}', /--tick/],
    ['{"ch":[1,2,1],"t_ps":[5,6]}', /differ in length \(3, 2\)/],
    [
      Buffer.concat([npyFile("'<u4'", [2], words([1, 2])), npyFile("'<i8'", [2], longs([5, 6]))]),
      /another type or shape is appended|--tick/,
    ],
  ])('refuses with a remedy (%#)', async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  it.each(['time_4ps', 'time/4ps', 't x4 ps', 'time_0.004ns', 'time_4e-12s'])('counts steps under %s', async (name) => {
    expect(await read(`channel,${name}\n1,5\n2,7\n`)).toMatchObject({ tags: ['1 20', '2 28'], warnings: [] });
  });

  it.each(['time_4_ps', 'time 25 ps', 'time4ps', 'time_78_125ps'])('asks for the unit of a lone %s', async (name) => {
    await expect(read(`channel,${name}\n1,5\n2,7\n`)).rejects.toThrow(/does not state its time unit/);
  });

  it.each(['t_2_ns,t_4_ns', 'time 2 in ns,time 4 in ns', 'ch_2ns,ch_4ns', 'ch2_1000ps,ch4_1000ps'])(
    'takes the numbers in %s for channels',
    async (names) => {
      expect(await read(`${names}\n5,7\n`)).toMatchObject({ tags: ['2 5000', '4 7000'], warnings: [] });
    },
  );

  it.each(['ch3_ps\n5\n6\n', '{"ch1_ps":[],"ch3_ps":[5,6]}'])('says that it reads %j as channel 1', async (content) => {
    expect(await read(content)).toMatchObject({ tags: ['1 5', '1 6'], warnings: [{ code: 'guessed-column' }] });
    expect(await read(content, { channel: 3 })).toMatchObject({ tags: ['3 5', '3 6'], warnings: [] });
  });

  it('warns of times that do not rise', async () => {
    expect(codes(await read(csvOf(TAGS.map(([channel, time]) => [channel, time % 12_500n]))))).toEqual([
      'times-restart',
    ]);
  });

  it('takes --columns, --labels and --record, and init writes them down', LONG, async () => {
    const path = file(
      'odd.txt',
      lines('', ([channel, time]) => `7 ${time} ${channel}`, REFERENCE_TAGS),
    );
    const inspect = (...flags) => inProcess(['inspect', path, '--tick', '1ps', '--json', ...flags]);
    for (const columns of ['time=2,channel=3', '_,time,channel', 'time: 2, channel: 3'])
      expect(JSON.parse((await inspect('--columns', columns)).stdout)).toMatchObject({
        tags: REFERENCE_TAGS.length,
        first: '543',
      });
    expect(JSON.parse((await inspect('--columns', 'time=2,channel=1', '--labels', '7=9')).stdout).channels).toEqual({
      9: REFERENCE_TAGS.length,
    });
    expect((await inspect('--columns', 'time=0')).stderr).toMatch(/no column "0".*from 1/);
    expect((await inspect('--record', 'time:u64')).stderr).toMatch(/neither numbers|unknown/);
    expect((await inProcess(['inspect', file('x.dump', swabianFile(TAGS)), '--columns', 'time=1'])).status).toBe(2);

    await inProcess([
      'simulate',
      'pipelines/example.yaml',
      '--out',
      file('link.dump'),
      '--set',
      'source.simulate.duration=0.05',
    ]);
    const record = 'type:u1, _:V1, missed:u2, channel:i4, time_ps:i8';
    expect((await inProcess(['init', 'link.dump', '--record', record], { cwd: folder })).stdout).toContain(
      `record: "${record}"`,
    );
    expect((await inProcess(['run'], { cwd: folder })).status).toBe(0);
  });
});

it("applies Swabian's types in any container", async () => {
  const records = [
    [1, 5n],
    [0, 1000n, 2],
    [1, 1500n, 4, 77],
    [-134_217_728, 4000n, 3],
    [4, 9990n],
  ];
  const { format: _, ...dump } = await read(swabianFile(records));
  const fields = records.map(([channel, time, type = 0, missed = 0]) => ({
    type,
    missed_events: missed,
    channel,
    time_ps: Number(time),
  }));
  expect(await read(lines(Object.keys(fields[0]).join(), (row) => Object.values(row).join(), fields))).toMatchObject(
    dump,
  );
  expect(await read(JSON.stringify(fields))).toMatchObject(dump);
});

it('adds pulses to times exactly, whatever the period', LONG, async () => {
  const property = fc.asyncProperty(
    fc.bigInt(2n * 10n ** 6n, 10n ** 11n),
    fc.bigInt(0n, 10n ** 12n),
    fc.constantFrom('nsync,dtime', 'timestamps,nanotimes', 'pulse,time'),
    async (femtoseconds, start, names) => {
      const rows = range(40).map((i) => [1 + (i % 3), start + BigInt(i * i), BigInt((i * 37) % 64)]);
      const { tags, warnings } = await read(
        lines(`channel,${names}`, (row) => row.join(), rows),
        { tick: 25e-12, referencePeriod: Number(`${femtoseconds}e-15`) },
      );
      const femto = (tag) => BigInt(tag.split(' ')[1].replace(/(?:\.(\d+))?$/, (_, part = '') => part.padEnd(3, '0')));
      expect([tags.map(femto), warnings]).toEqual([
        rows.map(([, pulse, since]) => pulse * femtoseconds + since * 25_000n),
        [],
      ]);
    },
  );
  await fc.assert(property);
});

it('merges a column for each channel, however uneven', LONG, async () => {
  const property = fc.asyncProperty(
    fc.array(fc.tuple(fc.constantFrom(1, 3, 700, 20_000), fc.bigInt(1n, 10n ** 14n)), { minLength: 2, maxLength: 4 }),
    async (channels) => {
      const columns = channels.map(([count, step], i) =>
        range(count).map((n) => BigInt(n) * step + BigInt(7 * n + i + 1)),
      );
      const expected = columns
        .flatMap((times, i) => times.map((time) => [i + 1, time]))
        .sort((a, b) => Number(a[1] - b[1]));
      const rows = range(Math.max(...columns.map(({ length }) => length)));
      const csv = lines(
        columns.map((_, i) => `Ch ${i + 1} (ps)`).join(';'),
        (row) => columns.map((times) => times[row] ?? '').join(';'),
        rows,
      );
      const json = `{${columns.map((times, i) => `"${i + 1}":[${times}]`)}}`;
      for (const content of [csv, json])
        expect((await read(content, { tick })).tags.join()).toBe(asText(expected).join());
    },
  );
  await fc.assert(property, { numRuns: 12 });
});

describe('lost digits', () => {
  const random = new Random(5);
  let now = 0;
  const offsets = range(2000).map(() => (now += Math.floor(1e7 * random.uniform())));
  const table = (unit, format) =>
    lines(`channel,time_${unit}`, (time, i) => `${i % 2 ? 4 : 1},${format(time)}`, offsets);
  const array = (type, bytes) => npyFile(`[('time_s', '${type}')]`, [offsets.length], bytes);
  const seconds = (start) => offsets.map((time) => start + time * 1e-12);

  it.each([
    ['five digits', table('ps', (time) => (3e11 + time).toExponential(4)), '10 µs'],
    ['%e of seconds', table('s', (time) => (3 + time * 1e-12).toExponential(6)), '1 µs'],
    ['%f of seconds', table('s', (time) => (time * 1e-12).toFixed(6)), '1 µs'],
    ['six digits written out', table('ps', (time) => BigInt(Number((3e11 + time).toPrecision(6)))), '1 µs'],
    [
      "a spreadsheet's 15 digits",
      table('ps', (time) => `${String(26n * 10n ** 16n + BigInt(time)).slice(0, 15)}000`),
      '1 ns',
    ],
    ['integers that were doubles', table('ps', (time) => BigInt(2.6e18 + time)), '512 ps'],
    ['single floats', array('<f4', Buffer.from(Float32Array.from(seconds(1)).buffer)), '119 ns'],
    ['single floats made double', array('<f8', doubles(seconds(1).map(Math.fround))), '119 ns'],
    ['single floats as text', table('s', (time) => Math.fround(1 + time * 1e-12).toExponential(18)), '119 ns'],
    ['seconds since 1970', array('<f8', doubles(seconds(1.7e9))), '238 ns'],
    ['those as text', table('s', (time) => (1.7e9 + time * 1e-12).toFixed(12)), '238 ns'],
  ])('finds the step of %s, and will not frame it', async (_, content, step) => {
    expect((await read(content)).warnings.map(({ message }) => message)).toContainEqual(
      expect.stringMatching(`lost digits.*steps of ${step}`),
    );
    const detectors = { alice: { toa: 1 }, bob: { toa: 4 } };
    const framing = { dimension: 4, binSize: '2 ns' };
    await expect(run({ source: { tags: file('tags.dat') }, detectors, framing })).rejects.toThrow(
      `steps of ${step}, which is not well below`,
    );
  });

  it.each([
    ['%.18e', table('ps', (time) => (3e11 + time).toExponential(18))],
    ['the shortest text of seconds', table('s', (time) => Number(`${time}e-12`))],
    ['a tagger of 1 ns', table('ns', (time) => Math.floor(time / 1000).toExponential(18))],
    ['a tagger of 128 ps', table('ps', (time) => 128 * Math.floor(time / 128))],
    ["R's 1e+05", table('ps', (time) => (time === offsets[0] ? '1e+05' : time))],
    ['doubles after a quarter of an hour', array('<f8', doubles(offsets.map((time) => Number(`${9e14 + time}e-12`))))],
  ])('finds none lost in %s', async (_, content) => {
    expect((await read(content)).warnings).toEqual([]);
  });

  it('is told by init too, and by a run on part of the file', LONG, async () => {
    const long = file('long.csv');
    await inProcess(['simulate', 'pipelines/example.yaml', '--out', long, '--set', 'source.simulate.duration=0.025']);
    const tags = file(
      'short.csv',
      readFileSync(long, 'utf8').replace(/\d{6,}/g, (time) => Number(time).toExponential(7)),
    );
    expect((await inProcess(['init', tags, '--out', file('short.yaml')])).stderr).toMatch(/lost digits/);
    await expect(run({ source: { tags, to: 0.015 }, framing: FRAMING })).rejects.toThrow(/lost digits/);
  });

  it('frames a step that is well below the bin width', LONG, async () => {
    const tags = file(
      'late.csv',
      csvOf(REFERENCE_TAGS.map(([channel, time]) => [channel, BigInt(Number(time + 2n ** 55n))])),
    );
    expect(codes(await run({ source: { tags }, framing: FRAMING }))).toContain('rounded');
  });
});

it('drops a last line only if it is cut', async () => {
  const whole = csvOf(TAGS);
  expect(await read(whole.slice(0, -1))).toMatchObject(EXACT);
  for (const cut of range(13).map((i) => i + 2))
    expect(await read(whole.slice(0, -cut))).toMatchObject({
      tags: EXACT.tags.slice(0, -1),
      warnings: [{ code: 'truncated' }],
    });
  const seconds = lines('ch,t_s', ([channel, time]) => `${channel},0.${time}`);
  expect(codes(await read(seconds.slice(0, -2)))).toEqual(['truncated']);
});
