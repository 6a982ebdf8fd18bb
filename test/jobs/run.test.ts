import { expect, it } from 'vitest';
import { sum } from '../../src/core/numeric/arrays.js';
import { parsePipeline, scanPipeline, simulatePipeline } from '../../src/index.js';
import { codes, inProject, scratch } from '../helpers/files.js';
import { FRAMING, MODEL, run, runUncompared, simulated } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { csvOf, REFERENCE_TAGS, readAll } from '../helpers/tags.js';

const { file } = scratch();
const source = { tags: inProject('fixtures', 'reference', 'frames.csv') };

it.each([
  [
    { detectors: { bob: { toa: 9 } } },
    /no tags on channel 9 \(bob.toa\); the channels seen were 1 \([\d,]+ tags\), 2 .* 6 /,
  ],
  [
    { detectors: { bob: { toa: { channel: 4, delay: '1 s' } } } },
    /no toa–toa coincidences; the channels seen were 1 .*calibrate: true/,
  ],
  [{ detectors: { bob: { toa: 9 } }, calibrate: true }, /channels seen were 1, 2, 3, 4, 5, 6/],
  [{ source: { tags: file('empty.csv', 'channel,time_ps\n') } }, /channels seen were none/],
  [{ source: { tags: file('missing.ptu') } }, /missing.ptu: no such file/],
])('names the cause when there is nothing to count (%#)', async (change, message) => {
  await expect(run({ source, framing: FRAMING, ...change })).rejects.toMatchObject({
    kind: 'data',
    message: expect.stringMatching(message),
  });
});

it('warns of a silent TSUP channel, and claims no coherence without it', async () => {
  const result = await run({
    source: { tags: file('dead.csv', csvOf(REFERENCE_TAGS.filter(([channel]) => channel % 3))) },
    framing: FRAMING,
  });
  expect(result.warnings[0]).toEqual({
    code: 'silent-channel',
    message: expect.stringMatching(/channel 3 \(alice.minus\), channel 6 \(bob.minus\); the channels seen were 1/),
  });
  expect(codes(result)).toContain('no-tsup');
  expect(result.estimate).toMatchObject({ eof: 0, schmidtNumber: 1 });
});

it('warns of many multi-click frames', async () => {
  expect(codes(await runUncompared(simulated({ duration: 1e-3 }, { model: { ...MODEL, pairRate: 2e8 } })))).toContain(
    'multi-click',
  );
});

it('shows a lost phase lock in the timeline, and warns', LONG, async () => {
  await simulatePipeline(parsePipeline(simulated({ duration: 0.1 })), file('locked.dump'));
  const tags = (await readAll(file('locked.dump'))).tags.map((tag) => tag.split(' ').map(Number));
  const unlocked = tags.map(([channel, time]) => [channel >= 5 && time > 7e10 ? 5 + (time % 2) : channel, time]);
  const result = await run({ source: { tags: file('unlocked.csv', csvOf(unlocked)) }, framing: FRAMING });
  expect(result.warnings).toContainEqual({
    code: 'unstable-visibility',
    message: expect.stringMatching(/from (69|7[01])(\.\d)? ms to (99|100) ms/),
  });
  const { timeline, peaks } = result.diagnostics;
  expect([sum(timeline.clicks), sum(timeline.toaSame)]).toEqual([
    tags.length,
    sum(result.clicks.cc.map((row, k) => row[k])),
  ]);
  expect(peaks.first + peaks.step * peaks.counts.cc.indexOf(Math.max(...peaks.counts.cc))).toBeCloseTo(0, 10);
});

it('counts only the time for which two taggers both ran', async () => {
  const only = (name, keep) => file(name, csvOf(REFERENCE_TAGS.filter(keep)));
  const tags = {
    alice: only('a.csv', ([channel]) => channel <= 3),
    bob: only('b.csv', ([channel, time]) => channel > 3 && time > 2e8),
  };
  expect((await run({ source: { tags }, framing: FRAMING })).clicks.duration).toBeCloseTo(2e-4, 5);
});

it('scans many framings in one pass, with the confidence shared among them', LONG, async () => {
  const over = { dimension: [2, 3, 8], binWidth: ['2 ns', '600 ps'] };
  const { rows, summary, confidence } = await scanPipeline(
    parsePipeline(simulated({ duration: 0.1 }, { sweep: { over } })),
  );
  expect([rows.length, confidence, summary[0].best.length]).toEqual([6, 0.99, 2]);
  await simulatePipeline(parsePipeline(simulated({ duration: 0.1 })), file('scanned.ptu'));
  for (const { dimension, binSize, binWidth, certified, ...row } of rows) {
    const pipeline = {
      source: { tags: file('scanned.ptu') },
      toaProbability: 0.75,
      framing: { dimension, binSize, binWidth },
    };
    const alone = await runUncompared({ ...pipeline, analysis: { confidence: 1 - 0.01 / 6 } });
    expect([row.vonNeumannKey, row.eof]).toEqual([alone.estimate.vonNeumannKey, alone.estimate.eof]);
    expect(certified.vonNeumannKey).toBeCloseTo(alone.certified.vonNeumannKey, 9);
  }
});
