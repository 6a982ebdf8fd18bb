import { expect, it } from 'vitest';
import { parseClicks } from '../../src/core/clicks/parse.js';
import { mergeClicks } from '../../src/index.js';

const clicks = {
  format: 'timebin-clicks/1',
  dimension: 2,
  binSize: 2e-9,
  duration: 1.5,
  cc: [
    [1, 2],
    [3, 4],
  ],
};

it('adds counts and durations', () => {
  expect(mergeClicks([clicks, { ...clicks, guardBins: 1, binWidth: 2e-9 }])).toEqual({
    ...clicks,
    duration: 3,
    runs: expect.any(Array),
    cc: [
      [2, 4],
      [6, 8],
    ],
  });
});

it('has no duration unless every part has one', () => {
  expect(mergeClicks([clicks, { ...clicks, duration: undefined }])).not.toHaveProperty('duration');
});

it.each(Object.entries({ dimension: 3, binSize: 1e-9, binWidth: 1e-9, guardBins: 2, origin: 1e-12, sync: 0 }))(
  'refuses another %s',
  (key, value) => {
    expect(() => mergeClicks([clicks, { ...clicks, [key]: value }], ['a.json', 'b.json'])).toThrow(
      new RegExp(`^b.json: ${key} is .* in a.json`),
    );
  },
);

it('refuses another set of matrices', () => {
  expect(() => mergeClicks([clicks, { ...clicks, dd11: clicks.cc }])).toThrow(/set of matrices/);
});

it.each([
  [{ format: 'timebin-clicks/2' }, /later timebin/],
  [{ dimension: 1e9 }, /limit of 1024/],
  [{ cc: undefined }, /cc is not a list of 2 rows/],
  [{ dd11: [[1, 2], [3]] }, /dd11\[1\] is not a list/],
  [
    {
      cc: [
        [1, -2],
        [3, 4],
      ],
    },
    /cc\[0\]\[1\] is -2/,
  ],
  [
    {
      cc: [
        [1, '2,5'],
        [3, 4],
      ],
    },
    /"2,5"/,
  ],
  [{ duration: 0 }, /duration is 0/],
  [{ binWidth: 3e-9 }, /binWidth is 3e-9/],
  [{ DD12: clicks.cc }, /"DD12" is not a matrix/],
])('a clicks file with %j is refused', (change, message) => {
  expect(() => parseClicks({ ...clicks, ...change }, 'counts.json')).toThrow(message);
});
