import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { convertTags, parsePipeline } from '../../src/index.js';
import { measure } from '../../src/node/jobs/measure.js';
import { codes, DATA, describeWithData, inProject, readJson, reference, scratch, timebin } from '../helpers/files.js';
import { run } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import { csvOf, matricesOf, REFERENCE_TAGS } from '../helpers/tags.js';

const { file } = scratch();
const CASES = reference('frames');
const CSV = inProject('fixtures', 'reference', 'frames.csv');
/** About 8e18 ps, and a whole number of frames for every case. */
const FAR = ((8n * 10n ** 18n) / 1_680_000n) * 1_680_000n;

const framingOf = ({ dimension, binSize, binWidth, guardBins, origin }) => ({
  dimension,
  guardBins,
  binSize: `${binSize} ps`,
  binWidth: `${binWidth} ps`,
  origin: `${origin} ps`,
});

async function counts(tags, one = CASES[1]) {
  const pipeline = parsePipeline({ source: { tags }, framing: framingOf(one) });
  return matricesOf((await measure(pipeline, { framings: [pipeline.framing], detailed: true })).clicks[0]);
}

describe.each([0n, FAR])('the reference tags, moved by %s ps', (shift) => {
  longExcept(4, 5).each(['csv', 'ndjson', 'json', 'arrow', 'ptu', 'dump'])(
    'give the reference counts through .%s',
    async (extension) => {
      const source = file(
        `source-${shift}.csv`,
        csvOf(REFERENCE_TAGS.map(([channel, time]) => [channel, time + shift])),
      );
      const path = file(`tags-${shift}.${extension}`);
      expect(await convertTags(source, path)).toEqual({ tags: REFERENCE_TAGS.length, warnings: [] });
      for (const one of CASES) expect(await counts(path, one)).toEqual(one.clicks);
      expect(await counts(file('packed.gz', gzipSync(readFileSync(path))))).toEqual(CASES[1].clicks);
      await convertTags(path, file('back.csv'));
      expect(readFileSync(file('back.csv'), 'utf8')).toBe(readFileSync(source, 'utf8'));
    },
  );
});

it('takes an origin with more digits than a double has', async () => {
  const far = file('far.csv', csvOf(REFERENCE_TAGS.map(([channel, time]) => [channel, time + FAR + 1001n])));
  expect(await counts(far, { ...CASES[2], origin: FAR + 1778n })).toEqual(CASES[2].clicks);
});

it('reads consecutive parts of any format, even when cut within a frame', async () => {
  await convertTags(file('middle.csv', csvOf(REFERENCE_TAGS.slice(1, 3000))), file('middle.ptu'));
  const parts = [
    file('first.csv', csvOf(REFERENCE_TAGS.slice(0, 1))),
    file('middle.ptu'),
    file('last.csv', csvOf(REFERENCE_TAGS.slice(3000))),
  ];
  expect(await counts(parts)).toEqual(CASES[1].clicks);
  await expect(counts([CSV, CSV])).rejects.toThrow(/before the previous part ends/);
});

it('reads a file for each party, with the same channel numbers in both', async () => {
  const alice = file('alice.csv', csvOf(REFERENCE_TAGS.filter(([channel]) => channel <= 3)));
  const bob = file(
    'bob.csv',
    csvOf(REFERENCE_TAGS.filter(([channel]) => channel > 3).map(([channel, time]) => [channel - 3, time])),
  );
  const [apart, together] = [
    await run({
      source: { tags: { alice, bob } },
      detectors: { bob: { toa: 1, plus: 2, minus: 3 } },
      framing: framingOf(CASES[1]),
    }),
    await run({ source: { tags: CSV }, framing: framingOf(CASES[1]) }),
  ];
  expect(apart.clicks).toEqual(together.clicks);
  expect(together.clicks.duration).toBe((399_962_305 - 543) / 1e12);
});

it('reads standard input, packed or not', LONG, () => {
  const pipeline = file('stdin.json', JSON.stringify({ framing: framingOf(CASES[1]) }));
  for (const input of [readFileSync(CSV), gzipSync(readFileSync(CSV))]) {
    expect(matricesOf(JSON.parse(timebin(['run', pipeline, '-', '--json'], { input }).stdout).clicks)).toEqual(
      CASES[1].clicks,
    );
  }
});

it('counts and reports tags past the reorder window, and frames them with a wider one', async () => {
  const tags = file('late.csv', csvOf([...REFERENCE_TAGS.slice(2), ...REFERENCE_TAGS.slice(0, 2)]));
  const narrow = await run({ source: { tags }, framing: framingOf(CASES[1]) });
  expect(narrow.warnings).toContainEqual({
    code: 'late-tags',
    message: expect.stringMatching(/2 of its tags .* 200 µs/),
  });
  expect(narrow.provenance.tags).toMatchObject({ total: REFERENCE_TAGS.length, late: 2 });
  const wide = await run({ source: { tags, reorderWindow: '1 ms' }, framing: framingOf(CASES[1]) });
  expect(codes(wide)).not.toContain('late-tags');
  expect(matricesOf(wide.clicks)).toEqual(CASES[1].clicks);
});

describeWithData('the entangled-pair recording', () => {
  it('gives its exact cc', async () => {
    const { pipeline, cc, errorCorrection } = readJson(`${DATA}/text-two-party/expected.json`);
    const result = await run({
      ...pipeline,
      source: { ...pipeline.source, tags: `${DATA}/text-two-party/${pipeline.source.tags}` },
    });
    expect(result.clicks.cc).toEqual(cc);
    expect(result.estimate.errorCorrection).toBeCloseTo(errorCorrection, 8);
    expect(codes(result)).toContain('no-tsup');
  });
});
