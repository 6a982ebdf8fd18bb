import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseQuantity } from '../../src/core/quantity.js';
import { SETUPS } from '../../src/core/setups/list.js';
import { loadPipeline, parsePipeline, sweepPipeline } from '../../src/index.js';
import { addressOf, planInAddress, sharedLink } from '../../src/web/planner/address.js';
import { axesOf, curvesOf, figureAt, figuresFor } from '../../src/web/planner/curves.js';
import { detailsOf } from '../../src/web/planner/details.js';
import { pipelineText } from '../../src/web/planner/download.js';
import { headlineOf } from '../../src/web/planner/headline.js';
import { knobsOf } from '../../src/web/planner/knobs.js';
import { MEASURES, written } from '../../src/web/planner/measures.js';
import { optimise } from '../../src/web/planner/optimise.js';
import { checked, tryPlan, withValue } from '../../src/web/planner/plan.js';
import { onSetup, presetOf, presetPlan } from '../../src/web/planner/presets.js';
import { SETTINGS } from '../../src/web/planner/settings.js';
import { startOfText } from '../../src/web/planner/start.js';
import { readTyped, sliderOf } from '../../src/web/planner/typed.js';
import { scratch } from '../helpers/files.js';
import { predict } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import { HOSTILE, PAIRS } from '../helpers/planner.js';

const { file } = scratch();
const [PAPERS, FRANSON, PULSED] = SETUPS;
const preset = (name, setup = PAPERS) => checked(presetPlan(name, setup));
const allKnobs = (now) => Object.keys(SETTINGS).flatMap((name) => knobsOf(name, now));
const changed = (now, id, value) => {
  const knob = allKnobs(now).find((own) => own.id === id);
  return checked(knob.write(now.plan, readTyped(knob, value, '').value, now));
};
function finished(steps) {
  const seen = [];
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return { seen, outcome: step.value };
    seen.push(step.value);
  }
}

describe('presets', () => {
  it.each(PAIRS)('$preset on $setup.name yields something, without a warning', ({ preset: name, setup }) => {
    const now = preset(name, setup);
    const { tiles, warnings, heights } = headlineOf(now);
    expect([now.link.setup, presetOf(now), warnings]).toEqual([setup, name, []]);
    expect(tiles.filter(({ value, isBarren }) => isBarren || !(value > 0))).toEqual([]);
    expect(tiles[0].name).toBe(setup.gives.key ? 'keyLength.bits' : 'certified.distillableEntanglementRate');
    // So the present point lies on its curve.
    for (const figure of figuresFor(now)) expect(figureAt(now, figure) / heights[figure]).toBeCloseTo(1, 6);
  });

  it('carry a changed link over to every other set-up', () => {
    const now = changed(changed(preset('fibre'), 'bob.fibre.length', '12 km'), 'splitter', '0.4');
    for (const setup of SETUPS) {
      const { link } = checked(onSetup(now, setup));
      expect([link.setup, link.model.bob.fibre.length, link.model.pairRate]).toEqual([setup, 12e3, 1e7]);
    }
    expect(presetOf(now)).toBeUndefined();
  });

  it('speak of no key on a bench without one', () => {
    const now = preset('fibre', FRANSON);
    const { findings, figures } = detailsOf(now);
    const said = [headlineOf(now).tiles, figures, findings.slice(0, -1), allKnobs(now).map(({ label }) => label)];
    expect(JSON.stringify([said, figuresFor(now)])).not.toMatch(/key/i);
    expect(findings.at(-1)).toBe(FRANSON.words.noKey);
  });
});

describe('fields', () => {
  it('write any value so that a pipeline reads it back exactly', () => {
    const values = fc.double({ min: 1e-13, max: 1, noNaN: true });
    fc.assert(
      fc.property(fc.constantFrom(...Object.values(MEASURES)), values, (measure, value) => {
        expect(parseQuantity(written(measure, value), measure.kind)).toBe(value);
      }),
    );
    expect([written(MEASURES.loss, 0.99), written(MEASURES.duration, 600)]).toEqual(['20 dB', '10 min']);
  });

  it('have sliders whose every stop is a value of its own that may be typed', () => {
    for (const knob of [...allKnobs(preset('paper')), ...SETUPS.flatMap((setup) => allKnobs(preset('fibre', setup)))]) {
      const { last, valueAt, positionOf } = sliderOf(knob);
      const stops = Array.from({ length: last + 1 }, (_, i) => i);
      expect(stops.map((stop) => positionOf(valueAt(stop)))).toEqual(stops);
      for (const value of [0, last].map(valueAt))
        expect(readTyped(knob, String(written(knob.measure, value)), '')).toEqual({ value });
    }
  });

  longExcept(0).each(PAIRS.filter(({ preset: name }) => name === 'paper' || name === 'fibre'))(
    'all change the figures of $preset on $setup.name',
    ({ preset: name, setup }) => {
      const withFibre = (now, id) =>
        changed(now, allKnobs(now).some((knob) => knob.id === id) ? id : `alice.${id}`, '3 km');
      const now = changed(withFibre(preset(name, setup), 'fibre.length'), 'bandwidth', '1 nm');
      const figures = (own) => JSON.stringify([headlineOf(own).tiles, headlineOf(own).heights]);
      const before = figures(now);
      const idle = allKnobs(now).filter((knob) => {
        const { last, valueAt, positionOf } = sliderOf(knob);
        const stop = knob.read(now) === undefined ? last >> 2 : positionOf(knob.read(now));
        const there = tryPlan(knob.write(now.plan, valueAt(stop > 2 ? stop - 2 : last >> 1), now));
        return figures(there) === before;
      });
      expect(idle.map(({ id }) => id)).toEqual([]);
    },
  );

  it.each([
    ['efficiency', '120', '%', '120 % is impossible: it must be from 0 % to 100 %.'],
    ['bob.loss', '-3', 'dB', '-3 dB is impossible: a loss is 0 dB or more.'],
    ['dimension', '2.5', '', /whole number from 2/],
    ['jitter', '3 km', 'ps', /"km" is not a unit here/],
    ['pairRate', '1,5', 'MHz', /decimal point/],
    ['pairRate', ' ', 'MHz', 'Type a number.'],
  ])('explain %s = "%s"', (id, typed, unit, message) => {
    const knob = allKnobs(preset('daylight')).find((own) => own.id === id);
    expect(readTyped(knob, typed, unit).problem).toMatch(message);
  });

  it('shift a whole profile by decibels, and scale its background', () => {
    const now = preset('satellite');
    const moved = changed(changed(now, 'bob.loss', '35 dB'), 'bob.backgroundRate', '6 kHz');
    moved.link.profile.forEach(({ loss, backgroundRate }, i) => {
      const before = now.link.profile[i];
      expect(10 * Math.log10((1 - before.loss) / (1 - loss))).toBeCloseTo(5, 6);
      expect(backgroundRate / before.backgroundRate).toBeCloseTo(2, 6);
    });
  });
});

describe('an address', () => {
  const { plan } = preset('fibre');
  const address = addressOf(plan);

  it('and an exported pipeline keep any name', async () => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary', minLength: 1 }), (name) => {
        expect(planInAddress(addressOf({ ...plan, name }))).toEqual({ ...plan, name });
      }),
    );
    expect((await loadPipeline(file('named.yaml', pipelineText({ ...plan, name: HOSTILE })))).name).toBe(HOSTILE);
  });

  it('is refused when it is cut short, or any letter is changed', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: address.length - 1 }), (at) => {
        const other = address[at] === 'a' ? 'b' : 'a';
        for (const damaged of [address.slice(0, at), address.slice(0, at) + other + address.slice(at + 1)])
          expect(() => planInAddress(damaged)).toThrow(/cut short or damaged/);
      }),
    );
  });

  it("is shared without a file's folder, and opens when pasted in broken lines", () => {
    const link = sharedLink(new URL('file:///home/someone/lab/page.html'), plan);
    expect(link).toBe(`planner.html${address}`);
    expect(sharedLink(new URL('https://lab.example/p.html?x=1'), plan)).toBe(`https://lab.example/p.html${address}`);
    expect(startOfText(link.replace(/.{70}/g, '$&\n'), 'text').plan).toEqual(plan);
  });
});

describe('curves', () => {
  it('are against distance where there is a fibre, and against a window where there are no bins', () => {
    const ids = (now) => axesOf(now).map(({ id }) => id);
    expect(ids(preset('fibre'))).toEqual(['bob.fibre.length', 'binSize', 'pairRate']);
    expect(ids(preset('daylight', SETUPS[3]))).toEqual(['bob.loss', 'window', 'pairRate']);
    expect(ids(changed(preset('paper', FRANSON), 'binWidth', '5 ns'))).toEqual(['loss', 'binWidth', 'pairRate']);
  });

  longExcept(0).each([PULSED, PAPERS, FRANSON])('of $name are what a sweep gives, up to their end', (setup) => {
    const now = preset('fibre', setup);
    const [figure] = figuresFor(now);
    const [curves] = [...curvesOf(now, { figure, isTuned: false })].at(-1);
    expect(curves.map(({ dimension }) => dimension)).toEqual(setup.dimension ? [2] : [4, 2, 8, 16]);
    const { dimension, points } = curves[setup.dimension ? 0 : 2];
    const over = { dimension: [dimension], 'bob.fibre.length': points.map(({ x }) => x) };
    const { rows } = sweepPipeline(parsePipeline({ ...now.plan, sweep: { over } }));
    const expected = rows.map((row) => (setup.gives.key ? row.keyLength.bits : row[figure]));
    expect(points.map(({ y }, i) => (y - expected[i]) / (y || 1))).toEqual(rows.map(() => expect.closeTo(0, 6)));
    expect([points[0].x, points[0].y > 0, points.at(-1).y]).toEqual([0, true, 0]);
  });

  it('find a hump that is narrower than their grid', LONG, () => {
    const [, curves] = [...curvesOf(changed(preset('paper'), 'binSize', '1 ns'), { figure: 'keyLength.bits' })].at(-1);
    const keyed = curves.find(({ dimension }) => dimension === 8).points.filter(({ y }) => y);
    expect(keyed.map(({ x }) => x > 12e-9 && x < 19e-9)).toEqual(keyed.map(() => true));
    expect(keyed.length).toBeGreaterThan(2);
  });

  it('leave out bins that are too short for the model', () => {
    expect(figureAt(changed(preset('paper'), 'binSize', '1 ns'), 'vonNeumannKeyRate')).toBeNull();
  });
});

describe('the optimiser', () => {
  const figure = 'keyLength.bits';

  it("comes within 1% of a sweep's nested search, with progress that only rises", LONG, () => {
    const [now, names] = [preset('paper'), ['dimension', 'pairRate', 'binSize']];
    const { seen, outcome } = finished(optimise(now, { figure, names }));
    const [best] = sweepPipeline(parsePipeline({ ...now.plan, sweep: { optimize: names, maximize: figure } })).rows;
    expect(outcome.after / best.keyLength.bits).toBeGreaterThan(0.99);
    expect(predict(outcome.plan).keyLength.bits).toBe(outcome.after);
    const shares = seen.map(({ share }) => share);
    expect([...shares, 1]).toEqual([...shares, 1].toSorted((a, b) => a - b));
  });

  it('finds a key from where there is none, and changes only what it may', () => {
    const now = changed(preset('daylight'), 'binSize', '30 ns');
    const { outcome } = finished(optimise(now, { figure, names: ['binSize'] }));
    expect([outcome.before, outcome.after > 5e6]).toEqual([0, true]);
    expect(withValue(outcome.plan, ['framing', 'binSize'], '30 ns')).toEqual(now.plan);
  });

  it('leaves a hopeless link alone', () => {
    const now = changed(preset('daylight', PULSED), 'visibility', '0');
    expect(finished(optimise(now, { figure, names: ['binSize', 'pairRate'] })).outcome.plan).toBeUndefined();
  });
});

it.each([
  ['bob.backgroundRate', '3 MHz', /^There is no key.*background and dark counts/],
  ['jitter', '200 ps', /limited most by timing jitter/],
  ['pairRate', '100 MHz', /limited most by accidentals/],
  ['duration', '10 ms', /The run is too short/],
])('says what limits a link with %s = %s', (id, value, words) => {
  expect(detailsOf(changed(preset('daylight'), id, value)).findings.join(' ')).toMatch(words);
});

describe('a profile in the pipeline itself', () => {
  const withProfile = (profile) =>
    withValue(
      withValue(preset('satellite', PULSED).plan, ['model', 'profilePoints'], undefined),
      ['model', typeof profile === 'string' ? 'profile' : 'profilePoints'],
      profile,
    );
  const points = [40, 25, 38].map((loss, i) => ({ time: 100 * i, loss: `${loss} dB`, alice: { backgroundRate: 9 } }));

  it('gives what its table gives', () => {
    const table = file('pass.csv', 'time,loss (dB),background Alice\n0,40,9\n100,25,9\n200,38,9\n');
    const [listed, read] = [points, table].map(
      (profile) => sweepPipeline(parsePipeline({ ...withProfile(profile), sweep: {} })).rows,
    );
    expect([listed[0].keyLength.bits > 0, listed]).toEqual([true, read]);
  });

  it.each([
    [points.slice(0, 1), /two points or more/],
    [points.toReversed(), /profilePoints.1.time: it is not after the time before/],
    [[...points, { time: 300, loss: 0.5 }], /profilePoints.3: the first point sets alice.backgroundRate, bob.loss/],
    [[{ time: 0 }, { time: 1 }], /only a time/],
    [[points[0], { ...points[1], loss: '-1 dB' }], /profilePoints.1.loss: -1 dB is impossible/],
    [7, /a list of points is expected/],
  ])('is checked: %#', (profile, message) => {
    expect(() => parsePipeline(withProfile(profile))).toThrow(message);
  });
});
