import { appendFileSync, renameSync, writeFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { times, toDecimal } from '../../src/core/exact.js';
import { followFeed } from '../../src/node/formats/follow.js';
import { emptyLog } from '../../src/node/formats/log.js';
import { GrowingFile } from '../../src/node/io/growing-file.js';
import { FILES } from '../helpers/bench.js';
import { QUTAG_HEADER, qutagRecords } from '../helpers/bytes.js';
import { scratch } from '../helpers/files.js';
import { benchTags, eventually } from '../helpers/live.js';
import { longExcept } from '../helpers/long.js';
import { csvOf, readAll } from '../helpers/tags.js';

const { file } = scratch();
const channels = benchTags(1, { seconds: 5e-4 });
const tags = (await readAll(file('tags.dump', FILES.dump(channels)))).tags
  .map((tag) => tag.split(' '))
  .map(([channel, time]) => [Number(channel), BigInt(time)]);
const lines = (format) => Buffer.from(tags.map(format).join(''));

const FORMATS = {
  'PTU T2': [FILES.t2(channels)],
  'PTU T3': [FILES.t3(channels, 8, 50_000)],
  Swabian: [FILES.dump(channels)],
  quTAG: [Buffer.concat([QUTAG_HEADER, qutagRecords(tags)])],
  'packed records': [qutagRecords(tags), { record: 'time:u8, channel:u2', tick: 1e-12 }],
  CSV: [Buffer.from(csvOf(tags))],
  'text with CR LF and no header': [lines(([channel, time]) => `${time}\t${channel}\r\n`), { tick: 1e-12 }],
  'text with CR alone': [Buffer.from(csvOf(tags).replaceAll('\n', '\r'))],
  NDJSON: [lines(([channel, time]) => `{"channel": ${channel}, "time_ps": ${time}}\n`)],
};

/** Follows a feed that holds back each piece until all before it is read. Gives the tags seen by the time of each wait. */
async function followed(pieces, options) {
  const [seen, waits, log] = [[], [], emptyLog()];
  let [current, handed] = [pieces.shift(), 0];
  const feed = {
    read(into) {
      const length = Math.min(into.length, current.length);
      into.set(current.subarray(0, length));
      [current, handed] = [current.subarray(length), handed + length];
      return length;
    },
    async wait() {
      await setImmediate();
      waits.push([handed, seen.length]);
      if (current.length === 0) current = pieces.shift() ?? current;
    },
    hasEnded: () => current.length === 0 && pieces.length === 0,
    close() {},
  };
  const stream = await followFeed('feed', feed, options, { log, onDoubt() {}, onIdle() {} });
  for await (const batch of stream.batches)
    for (const [i, time] of batch.times.entries())
      seen.push(`${batch.channels[i]} ${toDecimal(times(stream.tick, batch.epoch + BigInt(time)))}`);
  await stream.close();
  return { seen, waits, log };
}

longExcept(0, 5, 8).each(Object.keys(FORMATS))(
  'reads %s as from the whole file, however it arrives, and holds no tag back',
  async (name) => {
    const [bytes, options = {}] = FORMATS[name];
    const { tags: whole } = await readAll(file('whole', bytes), options);
    const places = fc.uniqueArray(fc.integer({ min: 1, max: bytes.length - 1 }), { minLength: 2, maxLength: 12 });
    await fc.assert(
      fc.asyncProperty(places, async (given) => {
        const cuts = [0, ...given.toSorted((a, b) => a - b), bytes.length];
        const { seen, waits, log } = await followed(
          cuts.slice(1).map((end, i) => bytes.subarray(cuts[i], end)),
          options,
        );
        expect([seen, log.warnings]).toEqual([whole, []]);
        // Once the layout is known, all that has come is handed on before the next wait.
        const [handed, count] = waits.at(-1) ?? [];
        if (count > 0) expect(count).toBeGreaterThan((whole.length * handed) / bytes.length - 0.2 * whole.length);
      }),
      { numRuns: 25 },
    );
  },
);

it('reads past a count in the header that has gone stale, and says so', async () => {
  const [bytes] = FORMATS['PTU T2'];
  const stale = Buffer.from(bytes);
  stale.writeBigInt64LE(100n, stale.indexOf('TTResult_NumberOfRecords') + 40);
  const { seen, log } = await followed([stale], {});
  expect([seen.length, log.warnings[0].message]).toEqual([
    tags.length,
    expect.stringMatching(/grown past the 100 records/),
  ]);
});

it('warns if a last line without its end may have lost a digit of its channel', async () => {
  const text = `time_ps,channel\n${tags.map(([channel, time]) => `${time},${channel === 6 ? 11 : channel}\n`).join('')}900000000,`;
  const warningsOf = async (last) => (await readAll(file('cut.csv', text + last))).warnings;
  expect([await warningsOf('1'), await warningsOf('2')]).toMatchObject([
    [{ message: expect.stringMatching(/may have been 11/) }],
    [],
  ]);
});

it('says what a feed that ends lacks', async () => {
  await expect(followed([Buffer.from('channel time\n1 100\n2 200\n')], {})).rejects.toThrow(
    /does not state its time unit/,
  );
  const { log } = await followed([FORMATS.Swabian[0].subarray(0, -3)], {});
  expect(log.warnings).toMatchObject([{ code: 'truncated' }]);
});

it.each([
  ['cut short', (path) => writeFileSync(path, 'ab')],
  ['written anew, and longer', (path) => writeFileSync(path, 'ABCDEFGHIJKL')],
  ['moved over', (path) => renameSync(file('other', 'abcdefghijkl'), path)],
])('notices a file that is %s, and reads none of the new one', async (name, replace) => {
  const [path, onReplaced, into] = [file(name), vi.fn(), new Uint8Array(64)];
  const growing = new GrowingFile(path, onReplaced);
  expect(growing.read(into)).toBe(0);
  for (const text of ['abc', 'def']) {
    appendFileSync(path, text);
    expect(Buffer.from(into.subarray(0, growing.read(into))).toString()).toBe(text);
  }
  expect([growing.read(into), onReplaced.mock.calls.length]).toEqual([0, 0]);
  replace(path);
  await eventually(() => expect([growing.read(into), onReplaced.mock.calls.length]).toEqual([0, 1]));
  growing.close();
});
