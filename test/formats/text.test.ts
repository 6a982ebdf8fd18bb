import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ratio, toDecimal } from '../../src/core/exact.js';
import { range } from '../../src/core/numeric/arrays.js';
import { codes, scratch } from '../helpers/files.js';
import { LONG, longExcept } from '../helpers/long.js';
import { asText, REFERENCE_TAGS, readAll } from '../helpers/tags.js';

const { file } = scratch();
const read = (content, options?) => readAll(file('tags.txt', content), options);
const TAGS = REFERENCE_TAGS.slice(0, 40);

const ENCODINGS = {
  utf8: (text) => Buffer.from(text),
  bom: (text) => Buffer.from(`\ufeff${text}`),
  latin1: (text) => Buffer.from(text, 'latin1'),
  utf16: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  utf16Bare: (text) => Buffer.from(text, 'utf16le'),
  utf16BigEndian: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

const styles = fc.record({
  encoding: fc.constantFrom(...Object.keys(ENCODINGS)),
  end: fc.constantFrom('\n', '\r\n', '\r'),
  separator: fc.constantFrom(',', ', ', ';', '\t', ' ', '   ', '|', ' | '),
  title: fc.constantFrom([], ['Run 12 of 30 für Müller', ''], ['# 2026-01-05, 20 °C', '% time tags'], ['Time tags']),
  channel: fc.constantFrom('channel', 'Ch', 'Detector'),
  time: fc.constantFrom(['time_ps', 0], ['Time (ns)', 3], ['t/µs', 6], ['timestamp[s]', 12], ['timeMs', 9]),
  start: fc.constantFrom(0n, 10n ** 15n, 8n * 10n ** 18n, -30_000n),
  flags: fc.record(
    Object.fromEntries(
      ['swap', 'comma', 'quoted', 'blank', 'comment', 'index', 'lastEnd'].map((name) => [name, fc.boolean()]),
    ),
  ),
});

it('reads text however it was saved, to the last digit', LONG, async () => {
  const property = fc.asyncProperty(
    styles,
    async ({ encoding, end, separator, title, channel, time: [name, places], start, flags }) => {
      const tags = TAGS.map(([number, time]) => [number, time + start]);
      const decimal = (time) => {
        const digits = String(time < 0n ? -time : time).padStart(places + 1, '0');
        const mark = flags.comma && (flags.quoted || !separator.includes(',')) ? ',' : '.';
        return (
          (time < 0n ? '-' : '') + (places ? `${digits.slice(0, -places)}${mark}${digits.slice(-places)}` : digits)
        );
      };
      const rows = [[channel, name], ...tags.map(([number, time]) => [number, decimal(time)])].map((cells, i) =>
        [...(flags.index ? [i || 'row'] : []), ...(flags.swap ? cells.reverse() : cells)]
          .map((cell) => (flags.quoted ? `"${cell}"` : cell))
          .join(separator),
      );
      const lines = [
        ...title,
        ...rows.toSpliced(9, 0, ...(flags.blank ? ['', separator] : []), ...(flags.comment ? ['# pause, 5 min'] : [])),
      ];
      expect(await read(ENCODINGS[encoding](lines.join(end) + (flags.lastEnd ? end : '')))).toMatchObject({
        tags: asText(tags),
        warnings: [],
      });
    },
  );
  await fc.assert(property, { numRuns: 600 });
});

longExcept(1).each(['\n', '\r\n', '\r'])('reads long files with %j line ends, and counts their lines', async (end) => {
  const tags = range(40_000).map((i) => [1 + (i % 6), toDecimal(ratio(BigInt(i) * 625_625n, 8n))]);
  const lines = ['channel,time_ps', ...tags.map((tag) => tag.join(','))];
  expect((await read(lines.join(end))).tags.join()).toBe(asText(tags).join());
  await expect(read(lines.with(39_000, '1,oops').join(end))).rejects.toThrow(
    /line 39001: the time "oops" is not a number/,
  );
});

it.each([
  [
    'without a header, channel first',
    ' 4          0\n 5       1541\n 4 6485\n',
    { tick: 78.125e-12 },
    ['4 0', '5 120390.625', '4 506640.625'],
  ],
  ['without a header, time first', '100,1\n200,2\n300,1\n', { tick: 1e-9 }, ['1 100000', '2 200000', '1 300000']],
  ['as NumPy saves it', '# channel time_s\n1.000000000000000000e+00 5.429999999999999747e-10\n', {}, ['1 543']],
  ['with a column of notes', 'note,channel,time_ps\n"a, b",1,5\n,2,6\n', {}, ['1 5', '2 6']],
  ['with # in a name', 'Channel #,Time (ns)\n1,5\n2,6 # late\n', {}, ['1 5000', '2 6000']],
  [
    'with #N/A as padding',
    'ch1_ps\tch2_ps\tch3_ps\n1\t2\t3\n11\t#N/A\t13\n',
    {},
    ['1 1', '2 2', '3 3', '1 11', '3 13'],
  ],
  ['with a header only', 'channel,time_ps\n', {}, []],
])('reads text %s', async (_, content, options, tags) => {
  expect(await read(content, options)).toMatchObject({ tags, warnings: [] });
});

it.each([
  ['1,543\n4,574\n1,600\n', /does not state its time unit.*--tick/],
  ['channel,time\n1,543\n', /does not state its time unit/],
  ['channel,time (min)\n1,543\n1,600\n', /does not state its time unit/],
  ['channel,time_ns\n1,0,543\n', /line 2: .*2 cells, not 3.*semicolons/],
  ['channel;time_ps\n1;543\n1;1.234.567\n', /line 3: .*thousands separators/],
  ['channel,time_ps\n1,543\n#N/A,600\n', /line 3: the channel "#N\/A"/],
  ['channel,time_ps\n1,543\n#N/D,600\n', /line 3: the channel "#N\/D"/],
  ['channel,time_ps\n1,543\n#¡VALOR!,600\n', /line 3: the channel "#¡VALOR!"/],
  ['ch1_ps\tch2_ps\tch3_ps\n1\t2\t3\n11\t#REF!\t13\n', /line 3: the time "#REF!"/],
  ['# channel time_ns\n1 5\n2 7\n# channel time_ps\n1 8000\n', /line 4: .* another unit/],
  ['channel,time_ps\nx,543\n1,600\n', /line 2: the channel "x"/],
  ['channel,time_ps\n1,543\n1.5,600\n', /line 3: the channel "1.5"/],
  ['channel,time_ps\n1,543\n4\n', /line 3: .*2 cells, not 1/],
  ['channel,time_ps,time_ns\n1,2,3\n', /could each be the time/],
  ['1,2,3\n4,5,6\n', /which of the 3 columns/],
  [`channel,time_ps\n1,${'1'.repeat(70_000)}\n`, /line 2: .*limit of 65536/],
])('names the cause where it cannot be sure (%#)', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

it('does not take lines of a fixed width for binary words', async () => {
  const lines = TAGS.map(([channel, time]) => `1234.${String(time).padStart(12, '0')};${channel}\n`);
  expect((await read(`time (s);channel\n${lines.join('')}`)).format).toBe('text');
  expect((await read(`time (s)\n${lines.join('').replace(/;\d/g, '')}`)).format).toBe('text');
});

it('warns when it skips a title that could be a damaged row', async () => {
  const found = await read('n/a,543\n4,574\n1,600\n4,700\n', { tick: 1e-12 });
  expect([found.tags.length, codes(found)]).toEqual([3, ['skipped-line']]);
});

it('warns of times that a spreadsheet has shortened', async () => {
  expect(codes(await read('channel,time_ps\n1,543\n4,1.23457E+11\n'))).toEqual(['rounded']);
});

describe('JSON', () => {
  const big = '8000000000000000777';

  it.each([
    `[{"channel":1,"time_ps":${big}},{"time_ps":"${big}.5","channel":-2}]`,
    `{"channel":1,"time_ps":${big},"more":{"a":[1]}}\r\n\r\n{"channel":-2,"time_ps":${big}.5}`,
    `{"about":{"channel":9,"time":3},"tags":[{"ch":1,"t_ps":${big}},{"ch":-2,"t_ps":${big}.5}],"after":[1,{}]}`,
  ])('keeps 64-bit times exact (%#)', async (content) => {
    for (const encode of Object.values(ENCODINGS))
      expect(await read(encode(content))).toMatchObject({ format: 'json', tags: [`1 ${big}`, `-2 ${big}.5`] });
  });

  it.each([
    ['[{"channel":1,"time_ps":5},{"channel":2}]', /tag 2: it has no "time_ps"/],
    ['[{"channel":2},{"channel":1,"time_ps":5}]', /tag 1: no time was found/],
    ['[{"channel":1,"time_ps":5},7]', /stands among the tags/],
    ['[{"channel":1,"time_ps":5},{"channel":1,"time_ps":null}]', /"null" is not a number/],
    ['[{"channel":1,"time_ps":5},{"chan', /cut short/],
    ['{"a":[{"channel":1,"time_ps":5}],"b":[{"channel":1,"time_ps":5}]}', /several lists/],
    ['{"format":"timebin-clicks/1"}', /source.clicks/],
    ['['.repeat(100_000), /not valid/],
  ])('refuses what it would otherwise pass over (%#)', async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });
});
