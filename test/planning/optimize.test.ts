// The quick searches, against trying every setting.

import { expect, it } from 'vitest';
import { framingOf } from '../../src/core/config/bench.js';
import { withParameters } from '../../src/core/model/parameters.js';
import { range } from '../../src/core/numeric/arrays.js';
import { score } from '../../src/core/planning/objective.js';
import { optimizeLink } from '../../src/core/planning/optimize.js';
import { outlookOf } from '../../src/core/planning/planned-run.js';
import { parsePipeline } from '../../src/index.js';
import { linkOf } from '../../src/node/jobs/link.js';
import { FRAMING, MODEL } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { FOUR } from '../helpers/outputs.js';

const BITS = 'keyLength.bits';

function linkWith(model, bench = {}) {
  const pipeline = parsePipeline({ framing: FRAMING, ...bench, model: { ...MODEL, deadTime: '30 ns', ...model } });
  return linkOf(pipeline, framingOf(pipeline));
}

const logSteps = (low, high, steps) => range(steps + 1).map((i) => low * (high / low) ** (i / steps));
const pairsOf = (first, second, values) => first.flatMap((a) => second.map((b) => values(a, b)));

function expectNoneBetter(link, goal, settings) {
  const found = optimizeLink(link, { ...goal, maximize: BITS });
  const best = Math.max(...settings.map((values) => score(withParameters(link, values), BITS, {})));
  expect(best).toBeGreaterThan(0.9 * found.score);
  expect(found.score).toBeGreaterThanOrEqual(best * (1 - 1e-6));
}

it.each(['continuous', 'paper'])('finds the highest of the jumps that dead time makes in a %s key', (kind) => {
  const link = linkWith({ kind, visibility: undefined, duration: 100, pairRate: 2e7, loss: 0.8 });
  const settings = logSteps(2e-10, 1e-8, 400).map((binSize) => ({ binSize }));
  expectNoneBetter(link, { optimize: ['binSize'] }, settings);
});

it('finds the lanes and the rate for pulses, which an even number of lanes would cut', () => {
  const link = linkWith(
    { duration: 100, backgroundRate: 3e6 },
    { detectors: FOUR, framing: { binSize: 2e-9, sync: 9 } },
  );
  const settings = pairsOf(range(11), logSteps(3e5, 3e7, 12), (i, pairRate) => ({
    binWidth: 2e-9 / (i + 1),
    pairRate,
  }));
  expectNoneBetter(link, { optimize: ['pairRate', 'binWidth'] }, settings);
});

it.each([
  ['a clear pass', () => 0],
  ['a pass with clouds', (i) => (i % 7 === 2 || i === 11 ? 15 : 0)],
])('finds the framing for %s, though it only sketches most', LONG, (_, cloud) => {
  const profilePoints = range(21).map((i) => ({ time: 20 * i, loss: `${18 + (i - 7) ** 2 / 8 + cloud(i)} dB` }));
  const link = linkWith({ pairRate: 2e7, profilePoints });
  const settings = pairsOf(range(9), range(14), (d, i) => ({ dimension: d + 2, binWidth: 2e-9 / (i + 1) }));
  expectNoneBetter(link, { optimize: ['dimension', 'binWidth'], limits: { dimension: { max: 10 } } }, settings);
});

it.each([
  ['toa-tsup', {}],
  ['franson', { detectors: FOUR }],
])('follows the very entanglement rate that a %s bench reports', (_, bench) => {
  const link = linkWith({ pairRate: 1e7 }, bench);
  expect(score(link, 'entanglementRate', {}) / outlookOf(link, {}).estimate().entanglementRate).toBeCloseTo(1, 12);
});
