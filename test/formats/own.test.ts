import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { convertTags, inspectTags } from '../../src/index.js';
import { FILES } from '../helpers/bench.js';
import { codes, scratch, startTimebin, timebin } from '../helpers/files.js';
import { benchTags, LINK } from '../helpers/live.js';
import { asText, REFERENCE_TAGS, readAll } from '../helpers/tags.js';

const { file } = scratch();

function blockHeader(count, width, origin) {
  const bytes = Buffer.alloc(16);
  bytes.writeBigInt64LE(origin, bytes.writeUInt32LE(width, bytes.writeUInt32LE(count)));
  return bytes;
}

/** As docs/formats.md lays it out. A block has steps if they fit. */
function ownFile(blocks, seconds = 1e-12) {
  const header = Buffer.alloc(24);
  header.writeDoubleLE(seconds, header.write('\x89timebin-tags/1\0', 'latin1'));
  const parts = blocks.flatMap((tags) => {
    const origin = tags[0][1] - 7n;
    const steps = tags.map(([, time], i) => time - (tags[i - 1]?.[1] ?? origin));
    const isNarrow = steps.every((step) => BigInt.asIntN(32, step) === step);
    const times = isNarrow ? Int32Array.from(steps, Number) : BigInt64Array.from(tags, ([, time]) => time);
    const body = Buffer.concat(
      [times, Int16Array.from(tags, ([channel]) => channel)].map((a) => Buffer.from(a.buffer)),
    );
    const padding = Buffer.alloc(-body.length & 7);
    return [blockHeader(tags.length, isNarrow ? 4 : 8, isNarrow ? origin : 0n), body, padding];
  });
  return Buffer.concat([header, ...parts, blockHeader(0, 0, BigInt(blocks.flat().length))]);
}

describe("timebin's own tag format", () => {
  const TAGS = REFERENCE_TAGS.slice(0, 30);
  const WHOLE = ownFile([TAGS.slice(0, 11), TAGS.slice(11)]);

  it('gives every tag exactly, from steps and from 64-bit times', async () => {
    const step = fc.oneof(
      { weight: 30, arbitrary: fc.bigInt(-(2n ** 31n), 2n ** 31n - 1n) },
      fc.bigInt(-(2n ** 55n), 2n ** 55n),
    );
    const blocks = fc.array(fc.array(fc.tuple(fc.integer({ min: -32767, max: 32767 }), step), { minLength: 1 }));
    await fc.assert(
      fc.asyncProperty(fc.bigInt(-(2n ** 62n), 2n ** 62n), blocks, async (start, steps) => {
        let time = start;
        const tags = steps.map((block) =>
          block.map(([channel, step]) => {
            time += step;
            return [channel, time];
          }),
        );
        expect((await readAll(file('any.tags', ownFile(tags)))).tags).toEqual(asText(tags.flat()));
      }),
    );
  });

  it('cuts a long block into batches, and sees a wild time anywhere in one', async () => {
    const tags = Array.from({ length: 40_003 }, (_, i) => [1 + (i % 5), BigInt(1e10 + 997 * i)]);
    expect((await readAll(file('long.tags', ownFile([tags])))).tags).toEqual(asText(tags));
    for (const at of [100, 101, 102, 103, 201]) {
      const wild = tags.slice(0, 400).with(at, [1, tags[at][1] - 1_000_000_000n]);
      const found = await inspectTags(file('wild.tags', ownFile([wild.slice(0, 203), wild.slice(203)])));
      expect([found.tags, codes(found)]).toEqual([399, ['wild-tags']]);
    }
  });

  it('refuses tags that break off anywhere, lack a block, or go on after the end', async () => {
    for (let length = 16; length < WHOLE.length; length++)
      await expect(readAll(file('cut.tags', WHOLE.subarray(0, length)))).rejects.toThrow(/break off/);
    const short = Buffer.concat([ownFile([TAGS.slice(0, 11)]).subarray(0, -16), WHOLE.subarray(-16)]);
    await expect(readAll(file('short.tags', short))).rejects.toThrow(/does not count 11 tags/);
    await expect(readAll(file('twice.tags', Buffer.concat([WHOLE, WHOLE])))).rejects.toThrow(/more follows/);
  });

  it('is read as it says, whatever a pipeline says of other files, and never guesses a tick', async () => {
    const others = { format: 'text', tick: 1e-9, record: 'time:u8', labels: { a: 1 } };
    expect((await readAll(file('whole.tags', WHOLE), others)).tags).toEqual(asText(TAGS));
    const bare = file('bare.tags', ownFile([[[1, 2n]]], 0));
    expect((await readAll(bare, { tick: 78.125e-12 })).tags).toEqual(['1 156.25']);
    await expect(readAll(bare)).rejects.toThrow(/does not state its time unit/);
  });

  it('is written with the tick that the tags have', async () => {
    const source = file('source.tags', ownFile([REFERENCE_TAGS], 3.90625e-12));
    expect((await convertTags(source, file('copy.tags'))).warnings).toEqual([]);
    expect(readFileSync(file('copy.tags')).readDoubleLE(16)).toBe(3.90625e-12);
    expect((await readAll(file('copy.tags'))).tags).toEqual((await readAll(source)).tags);
  });

  it('is written in picoseconds, with a warning, where 64 bits of the tick would not last', async () => {
    const written = await convertTags(file('fine.tags', ownFile([[[1, 2500n]]], 1e-15)), file('coarse.tags'));
    expect([codes(written), (await readAll(file('coarse.tags'))).tags]).toEqual([['rounded'], ['1 2']]);
  });
});

it.skipIf(process.platform === 'win32')('takes from two pipes at once where it must keep a copy of them', async () => {
  const [alice, bob] = ['alice', 'bob'].map((party) => file(`${party}.pipe`));
  execFileSync('mkfifo', [alice, bob]);
  const pipeline = (tags) => file('link.yaml', JSON.stringify({ ...LINK, source: { tags, to: '1 h' } }));
  const channels = benchTags(1);
  const { child, ended } = startTimebin(['run', pipeline({ alice, bob }), '--json']);
  const printed = child.stdout.toArray();
  const ends = await Promise.all([alice, bob].map((path) => open(path, 'w')));
  // Alice's pipe stays empty until Bob's, which is far too small for his tags, has taken them all.
  for (const end of ends.toReversed()) await end.writeFile(FILES.dump(channels)).then(() => end.close());
  expect((await ended).status).toBe(0);
  const whole = timebin(['run', pipeline(file('all.dump', FILES.dump(channels))), '--json']);
  expect(JSON.parse((await printed).join('')).clicks.cc).toEqual(JSON.parse(whole.stdout).clicks.cc);
});
