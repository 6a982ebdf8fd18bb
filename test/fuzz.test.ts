import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { decompress } from 'lz4js';
import { expect, it } from 'vitest';
import { framingOf } from '../src/core/config/bench.js';
import { parsePipeline } from '../src/core/config/parse.js';
import { causedBy } from '../src/core/errors.js';
import { range } from '../src/core/numeric/arrays.js';
import {
  analyzeClicks,
  convertTags,
  figures,
  inspectTags,
  loadPipeline,
  predictPipeline,
  readClicks,
  TimebinError,
} from '../src/index.js';
import { viewOf } from '../src/node/io/byte-reader.js';
import { measure } from '../src/node/jobs/measure.js';
import { readClickFiles } from '../src/node/results/read-clicks.js';
import { rebuildReport } from '../src/node/results/write.js';
import { hydra, longs, pt2File, ptuFile, QUTAG_HEADER, qutagRecords } from './helpers/bytes.js';
import { faultBehind } from './helpers/faults.js';
import { inProject, scratch } from './helpers/files.js';
import { fuzzer, RUNS } from './helpers/fuzz.js';
import { FRAMING } from './helpers/links.js';
import { LONG, longExcept } from './helpers/long.js';
import { csvOf, REFERENCE_TAGS } from './helpers/tags.js';

const { file } = scratch();
const { fuzz, input } = fuzzer(file);
const TAGS = REFERENCE_TAGS.slice(0, 60);

it('tells a fault of ours from a refusal by a decoder', async () => {
  const wrapped = async (fail) => {
    const cause = await Promise.resolve()
      .then(fail)
      .catch((error) => error);
    return causedBy(new Error('on a thread', { cause: structuredClone(cause) }), new TimebinError('data', 'damaged'));
  };
  expect(faultBehind(await wrapped(() => figures(undefined)))).toBeInstanceOf(TypeError);
  expect(
    faultBehind(await wrapped(() => viewOf({ buffer: new ArrayBuffer(1), byteOffset: 2, byteLength: 2 }))),
  ).toBeInstanceOf(RangeError);
  expect(faultBehind(await wrapped(() => decompress(undefined)))).toBeUndefined();
});

const written = (extension) => async () => {
  await convertTags(file('seed.csv', csvOf(TAGS)), file(`out.${extension}`));
  return readFileSync(file(`out.${extension}`));
};
const fixture = (...parts) => readFileSync(inProject('fixtures', ...parts));
const s15 = TAGS.map(([channel, time]) => (time << 10n) + (1n << BigInt(channel % 4)));
const lines = (row) => TAGS.map((tag, i) => `${row(tag, i)}\n`).join('');

longExcept(4).each([
  ...['csv', 'ndjson', 'json', 'arrow', 'ptu', 'dump', 'tags'].map((extension) => [extension, written(extension), {}]),
  [
    'T3',
    () =>
      ptuFile(
        0x01010304,
        range(60).map((i) => hydra(i % 6, 1025 * i)),
        { MeasDesc_GlobalResolution: 1.2500125e-8 },
      ),
    {},
  ],
  [
    'PT3',
    () =>
      pt2File(
        3,
        range(60).map((i) => (1 + (i % 4)) * 2 ** 28 + i),
      ),
    {},
  ],
  [
    'HT2',
    () =>
      Buffer.concat([
        Buffer.from('HydraHarp\0\0\0\0\0\0\0'),
        pt2File(
          2,
          range(60).map((i) => hydra(i % 6, 99 * i)),
        ).subarray(16),
      ])
        .fill(0, 348, 728)
        .fill(2, 340, 341),
    {},
  ],
  ['quTAG', () => Buffer.concat([QUTAG_HEADER, qutagRecords(TAGS)]), {}],
  ['compressed quTAG', () => Buffer.concat([QUTAG_HEADER, longs(s15)]), { format: 'qutag-compressed', tick: 1e-12 }],
  ['S-Fifteen', () => longs(s15), { format: 's15' }],
  ['S-Fifteen hex', () => lines((_, i) => s15[i].toString(16).padStart(16, '0')), {}],
  [
    'IDQ',
    () => longs(TAGS.flatMap(([, time]) => [time % 10_000n, time / 10_000n])),
    { format: 'idq', referencePeriod: 1e-8 },
  ],
  [
    'IDQ text',
    () => lines(([, time]) => `${time % 10_000n};${time / 10_000n}`),
    { format: 'idq', referencePeriod: 1e-8 },
  ],
  ['UQDevices', () => lines((tag) => tag.join('\t')), { format: 'uqd', tick: 78.125e-12 }],
  [
    'UTF-16 seconds',
    () =>
      Buffer.from(
        `t (s);ch\r\n${lines(([channel, time]) => `0,${String(time).padStart(12, '0')};${channel}`)}`,
        'utf16le',
      ),
    {},
  ],
  ['gzip', () => gzipSync(csvOf(TAGS)), {}],
  ...['structured.npy', 'seconds.npz'].map((name) => [name, () => fixture('numpy', name), {}]),
  ...['columns.npy', 'stored.npz'].map((name) => [name, () => fixture('numpy', name), { tick: 1e-12 }]),
  ...[
    'pandas.feather',
    'categorical.feather',
    'categorical.arrow',
    'views.arrows',
    'ragged.feather',
    'columns.mat',
    'struct.mat',
    'each.npz',
    'labels.npz',
    'ragged.csv',
    'split.json',
    'columns.json',
  ].map((name) => [name, () => fixture('writers', name), {}]),
  ...['bare-cells.mat', 'bare-appended.npy', 'bare-numbered.csv'].map((name) => [
    name,
    () => fixture('writers', name),
    { tick: 1e-12 },
  ]),
  ['packed', () => qutagRecords(TAGS), { record: 'time_ps:u8, channel:u2' }],
  [
    'bare T2',
    () => Buffer.from(Uint32Array.from(range(60), (i) => hydra(i % 6, 99 * i)).buffer),
    { format: 'ht2', tick: 1e-12 },
  ],
  [
    'TDC1',
    () => Buffer.from(Uint32Array.from(range(60), (i) => 32 * i + (1 << (i % 4))).buffer),
    { format: 's15-tdc1' },
  ],
  [
    'epoch',
    () =>
      Buffer.concat([
        Buffer.from(Uint32Array.of(1, 7, 60, 49, 4).buffer),
        longs([...s15, 0n])
          .swap64()
          .swap32(),
      ]),
    {},
  ],
  [
    'LabVIEW',
    () =>
      `LabVIEW Measurement\t\nY_Unit_Label\t\tps\nX_Value\tchannel\ttime\tComment\n${lines((tag) => `\t${tag.join('\t')}`)}`,
    {},
  ],
  [
    'pulses',
    () => `type,ch,sync,t_ps\n${lines(([channel, time]) => `0,${channel},${time / 10_000n},${time % 10_000n}`)}`,
    { referencePeriod: 1e-8 },
  ],
])('tags: %s', async (_, make, options) => {
  const original = await make();
  // Each mutation takes the place of this file.
  const pipeline = parsePipeline({
    source: { tags: input(original), ...options },
    framing: FRAMING,
    detectors: { alice: { toa: 1 }, bob: { toa: 4 } },
  });
  await fuzz(original, () =>
    measure(pipeline, { framings: [framingOf(pipeline)], detailed: true, threads: 1 }).catch((error) => {
      if (!/no tags on channel/.test(error.message)) throw error;
    }),
  );
});

// Each failure costs these a new thread.
it.each([
  'pandas.parquet',
  'polars.parquet',
  'lz4.parquet',
  'brotli.parquet',
  'columns.h5',
  'records.h5',
  'photon.hdf5',
  'pandas.h5',
  'v73.mat',
])('tags on a thread of their own: %s', LONG, async (name) => {
  await fuzz(fixture('writers', name), inspectTags, RUNS / 10);
  expect((await inspectTags(input(fixture('writers', name)))).tags).toBe(200);
});

const finite = (value) =>
  expect(
    Object.values(value).every((number) => number === null || Number.isFinite(number)),
    JSON.stringify(value),
  ).toBe(true);

it('pipelines', LONG, () =>
  fuzz(
    fixture('stored', '1', 'pipeline.yaml'),
    async (path) => finite(predictPipeline(await loadPipeline(path)).estimate),
    4 * RUNS,
  ),
);

it('clicks', LONG, () =>
  fuzz(fixture('stored', '1', 'clicks.json'), async (path) => {
    const { estimate, certified, standardError } = analyzeClicks(await readClicks(path));
    for (const figures of [estimate, certified, standardError]) finite(figures);
  }),
);

it.each([
  [
    'a long table',
    `matrix,alice_bin,bob_bin,counts\n${range(9)
      .map((i) => `cc,${i % 3},${Math.floor(i / 3)},${7 * i}\n`)
      .join('')}`,
  ],
  ['a matrix', ',0,1,2\n0,90,1,2\n1,3,80,1\n2,0,2,70\n'],
])('counts in %s', (_, content) => fuzz(Buffer.from(content), (cc) => readClickFiles({ cc })));

longExcept(1).each(['result.json', 'sweep.json'])('%s', (name) =>
  fuzz(fixture('stored', '1', name), rebuildReport, RUNS / 2),
);
