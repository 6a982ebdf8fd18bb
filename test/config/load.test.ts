import { join } from 'node:path';
import { expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { loadPipeline, parsePipeline } from '../../src/index.js';
import { inProject, readJson, scratch } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';

const { folder, file } = scratch();
const load = (text, overrides?) => loadPipeline(file('link.yaml', text), overrides);
const BASE = 'framing:\n  dimension: 4\n  binSize: 2 ns\n';

it('reads units, fills in defaults, and finds files beside the pipeline', async () => {
  const pipeline = await load(`source: { tags: run.ptu, tick: 78.125ps }
detectors:
  bob: { toa: [4, 7], minus: { channel: 6, delay: -1.2 µs, efficiency: 90% } }
framing: { dimension: 4, binSize: 2 ns, binWidth: 5e-10 }
model: { pairRate: 8 MHz, loss: 99.7 %, darkRate: 1e2, bob: { loss: 20 dB } }`);
  expect(pipeline).toMatchObject({
    source: { tags: [join(folder, 'run.ptu')], tick: 7.8125e-11 },
    detectors: {
      alice: { plus: [{ channel: 2, delay: 0 }] },
      bob: { toa: [{ channel: 4 }, { channel: 7 }], minus: [{ delay: -1.2e-6, efficiency: 0.9 }] },
    },
    framing: { binSize: 2e-9, binWidth: 5e-10, guardBins: 1, origin: 0 },
    analysis: { normalization: 'auto', confidence: 0.99 },
    model: { kind: 'paper', pairRate: 8e6, loss: 0.997, darkRate: 100, bob: { loss: expect.closeTo(0.99, 14) } },
  });
  const { file: _, ...resolved } = pipeline;
  expect(parsePipeline(JSON.parse(JSON.stringify(resolved)))).toEqual(resolved);
});

it('reads it as Windows saves it, and as JSON', async () => {
  const text = `name: Müller\n${BASE}  origin: 1 µs\n`;
  const clean = await load(text);
  const saved = [
    `\ufeff${text}`,
    text.replaceAll('\n', '\r\n'),
    Buffer.from(text, 'latin1'),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
  ];
  for (const content of [
    ...saved,
    JSON.stringify({ name: 'Müller', framing: { dimension: 4, binSize: 2e-9, origin: '1 us' } }, null, '\t'),
  ]) {
    expect(await load(content)).toEqual(clean);
  }
});

it('applies --set', async () => {
  const overrides = [
    'framing.dimension=8',
    'detectors.bob.toa.delay=3 ns',
    'toaProbability.bob=0.5',
    'require.certified.eof.min=0.1',
    'sweep.over.bob.loss=[0, 3 dB]',
    'name=a: b',
    'calibrate=null',
  ];
  expect(await load(`${BASE}toaProbability: 0.7\ncalibrate: true`, overrides)).toMatchObject({
    name: 'a: b',
    calibrate: false,
    framing: { dimension: 8 },
    detectors: { bob: { toa: [{ channel: 4, delay: 3e-9 }], plus: [{ channel: 5 }] } },
    toaProbability: { alice: 0.7, bob: 0.5 },
    require: { 'certified.eof': { min: 0.1 } },
    sweep: { over: { 'bob.loss': [0, expect.closeTo(0.5, 2)] } },
  });
  await expect(load(BASE, ['framing.dimensoin=8'])).rejects.toThrow(
    /^--set: framing.dimensoin: .*Did you mean dimension\?/,
  );
  await expect(load(BASE, ['framing'])).rejects.toThrow(/key=value/);
});

const aliases = range(12)
  .map((i) => `k${i + 1}: &k${i + 1} [${range(9).map(() => `*k${i}`)}]`)
  .join('\n');

it.each([
  [`${BASE}  binwidth: 1 ns`, /line 4: framing.binwidth: the key is unknown. Did you mean binWidth\?/],
  [`${BASE}detectors:\n  alice:\n    toa: { channel: 1, dealy: 2 ns }`, /line 6: detectors.alice.toa.dealy: .*delay\?/],
  [`${BASE}detectors:\n  alice: { plus: 2 }`, /line 5: detectors.alice.toa: it is missing/],
  [`${BASE}detectors:\n  alice: { toa: 4 }`, /channel 4 is already detectors.alice.toa/],
  [`${BASE}  binWidth: 3 ns`, /line 4: .*wider than binSize/],
  [`${BASE}  binWidth: 0,5 ns`, /decimal point/],
  [`${BASE}  binWidth: 2 MHz`, /"MHz" is not a unit here/],
  [`${BASE}  guardBins: .nan`, /whole number/],
  ['framing: { dimension: 4, binSize: 2 }', /bare number is in SI units/],
  ['framing: { dimension: 1025 }', /limit of 1024/],
  ['model: { loss: 25 }', /25 is impossible.*3 dB/],
  ['model: { kind: continous }', /Did you mean continuous\?/],
  ['model: { visibility: 0.9 }', /kind: continuous/],
  ['source: { tags: a, clicks: b }', /Keep one/],
  ['source: { tags: { alice: a, bbo: b } }', /Did you mean bob\?/],
  ['source: { reorderWindow: 1e6 }', /limit of 10 s/],
  ['model: {}\nfit: [jiter]', /line 2: fit.0: .*jitter\?/],
  ['require: { certified.vonNeumanKey: { min: 1 } }', /certified.vonNeumannKey\?/],
  ['sweep: { over: { pairRate: { from: 0, to: 1, scale: log } } }', /cannot include 0/],
  ['sweep: { over: { pairRate: { from: 0, to: 1e9, step: 1 } } }', /limit of 100000/],
  ['sweep: { over: { dimension: [2, 1] } }', /sweep.over.dimension.1: 1 is impossible/],
  [`${BASE}  dimension: 5`, /line 4: .*Keep one/],
  ['framing:\n\tdimension: 4', /line 2: it is not valid YAML/],
  ['channel,time_ps\n1,5', /not a pipeline/],
  [`name: ${'['.repeat(200_000)}`, /nests deeper than the limit of 32/],
  [`k0: &k0 x\n${aliases}`, /aliases/],
  ['name: &a [*a]', /aliases/],
  [
    range(5000)
      .map((i) => `k${i}: 1`)
      .join('\n'),
    /limit of 1000 keys/,
  ],
  [`#${' '.repeat(2 ** 20)}`, /over the limit/],
])('refuses a bad pipeline, with its place and a remedy (%#)', async (text, message) => {
  await expect(load(text)).rejects.toMatchObject({ kind: 'usage', message: expect.stringMatching(message) });
});

it('ships the JSON Schema that the validator generates (npm run schema)', async () => {
  expect(readJson(inProject('pipeline.schema.json'))).toEqual(JSON.parse((await inProcess(['schema'])).stdout));
});
