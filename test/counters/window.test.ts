import fc from 'fast-check';
import { expect, it } from 'vitest';
import { pairTable } from '../../src/core/clicks/qubits.js';
import { PICOSECOND } from '../../src/core/exact.js';
import { matrix, range } from '../../src/core/numeric/arrays.js';
import { countTallies } from '../../src/stream/counters/count.js';
import { clicksOf, dice, FILES, numbered, qubitOptics } from '../helpers/bench.js';
import { scratch } from '../helpers/files.js';
import { QUBIT_DETECTORS, run } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { streamOf } from '../helpers/tags.js';

const { file } = scratch();

/** The definition, one pair at a time. Channels 0 to 3 are Alice's, and 4 to 7 Bob's. */
function naiveTable(tags, window) {
  const apart = (a, b) => Math.abs(Number(a[1] - b[1]));
  const alone = tags.filter((tag) =>
    tags.every((other) => other === tag || other[0] >> 2 !== tag[0] >> 2 || apart(tag, other) > window),
  );
  const on = (channel) => alone.filter((tag) => tag[0] === channel);
  const table = matrix(4, (a, b) => on(a).flatMap((x) => on(4 + b).filter((y) => 2 * apart(x, y) <= window)).length);
  return { table, singleSided: alone.length - 2 * table.flat().reduce((a, b) => a + b) };
}

it('counts what the definition does for each of several windows, however the stream is cut', async () => {
  const gaps = fc.oneof(
    { weight: 30, arbitrary: fc.bigInt(0n, 14n) },
    { weight: 1, arbitrary: fc.constant(2n ** 55n) },
  );
  const steps = fc.array(fc.tuple(fc.nat(7), gaps), { maxLength: 150, size: 'max' });
  const cuts = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
  const widths = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(steps, cuts, widths, fc.boolean(), async (list, sizes, windows, detailed) => {
      let time = -100n;
      const tags = list.map(([channel, gap]) => {
        time += gap;
        return [channel, time];
      });
      const routes = range(8).map((channel) => ({ channel, label: channel, delay: 0n }));
      const framings = windows.map((window) => ({ dimension: 2, binSize: `${window} ps`, guardBins: 0 }));
      const plan = {
        unit: PICOSECOND,
        tallies: framings.map((framing) => ({ kind: 'windows', framing })),
        reorderWindow: 0,
        detailed,
      };
      const { raw } = await countTallies([{ stream: streamOf(tags, PICOSECOND, sizes), routes }], plan);
      const place = [0, 3, 4, 5];
      raw.forEach(({ cells, tallies }, i) => {
        const { table, singleSided } = naiveTable(tags, windows[i]);
        expect(matrix(4, (a, b) => cells[6 * place[a] + place[b]])).toEqual(table);
        if (detailed) expect(tallies.singleSided).toBe(singleSided);
      });
    }),
  );
});

it('counts the same on any number of threads', LONG, async () => {
  const clicks = clicksOf({ optics: qubitOptics(), seconds: 1e-3, pairs: 2e7, singles: 6e7, jitter: 700 }, dice(1));
  const pipeline = {
    source: { tags: file('dense.ptu', FILES.t2(numbered(clicks.flat()), 5)), reorderWindow: '1 ns' },
    detectors: QUBIT_DETECTORS,
    framing: { window: '4 ns' },
  };
  const one = await run(pipeline, { threads: 1 });
  expect(Math.min(...pairTable(one.clicks).flat(), one.provenance.frames.multiClick)).toBeGreaterThan(50);
  for (const threads of [2, 5]) {
    const { clicks: counts, provenance, diagnostics } = await run(pipeline, { threads, recordsPerThread: 1000 });
    expect([counts, provenance, diagnostics.timeline]).toEqual([one.clicks, one.provenance, one.diagnostics.timeline]);
  }
});
