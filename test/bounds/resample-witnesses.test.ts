import { sampleStandardDeviation } from 'simple-statistics';
import { expect, it } from 'vitest';
import { witnessedFigures, witnessesOf } from '../../src/core/bounds/figures.js';
import { resampleWitnesses } from '../../src/core/bounds/resample-witnesses.js';
import { mapCounts } from '../../src/core/clicks/clicks.js';
import { matrixSum, range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { boundState, figures } from '../../src/index.js';
import { predict, sampled } from '../helpers/links.js';

it.each([
  [1e3, 0.97, false],
  [1e5, 0.9999, false],
  [1e8, 0.9, true],
])('gives the spread of full solutions to 1%%: %i coincidences, visibility %f', (coincidences, visibility, borrows) => {
  const model = { kind: 'continuous', pairRate: 1, visibility };
  const { clicks } = predict({ framing: { dimension: 4, binSize: '2 ns' }, model });
  const expected = mapCounts(clicks, (count) => (count * coincidences) / matrixSum(clicks.cc));
  const [estimate, random] = [witnessesOf(boundState(expected)), new Random(3)];
  const states = range(40).map(() => boundState(sampled(expected, 1, random)));
  const witnesses = states.map(resampleWitnesses(estimate));
  const [quick, full] = [(state, i) => witnessedFigures(state, null, witnesses[i]), (state) => figures(state)].map(
    (figuresOf) => sampleStandardDeviation(states.map((state, i) => figuresOf(state, i).vonNeumannKey)),
  );
  expect(Math.abs(quick / full - 1)).toBeLessThan(0.01);
  expect(witnesses.at(-1) === estimate).toBe(borrows);
});
