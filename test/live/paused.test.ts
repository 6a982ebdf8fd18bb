import { appendFileSync } from 'node:fs';
import { expect } from 'vitest';
import { parsePipeline, runPipeline } from '../../src/index.js';
import { liveScreen } from '../../src/node/live/terminal.js';
import { verdictsOf } from '../../src/report/sections/verdicts.js';
import { clicksOf, dice, FILES, numbered, qubitOptics } from '../helpers/bench.js';
import { scratch } from '../helpers/files.js';
import { QUBIT_DETECTORS } from '../helpers/links.js';
import { benchTags, eventually, follow, LINK } from '../helpers/live.js';
import { longExcept } from '../helpers/long.js';
import { FOUR, fransonOptics, noisyPair, PULSED, PULSES, record, stateOptics } from '../helpers/outputs.js';

const { file } = scratch();
const LATE = [0, 31_000].map((delay) => [delay, delay, delay]);

/** A pipeline, its tags, and words that belong to other set-ups. With `apart`, Bob's channels have a file of their own. */
const BENCHES = {
  'six detectors': { keys: LINK, tags: () => benchTags(1), foreign: /key basis|slot|pulse/i },
  'a file for each party': { keys: LINK, tags: () => benchTags(1), apart: 3, foreign: /key basis/i },
  'delays to calibrate': {
    keys: { ...LINK, calibrate: true },
    tags: () => benchTags(1, { seconds: 0.1, delays: LATE }),
    apart: 3,
    foreign: /key basis/i,
  },
  'a wrong binSize': {
    keys: { framing: { dimension: 4, binSize: '3 ns' } },
    tags: () => benchTags(1),
    foreign: /key basis/i,
  },
  franson: {
    keys: { ...LINK, detectors: FOUR },
    tags: () => record(fransonOptics(), 20_000, 1),
    foreign: /time.basis|key basis|toa\b|error rate/i,
  },
  'pulsed qubits': {
    keys: { framing: PULSED, detectors: FOUR },
    tags: () => record(stateOptics(noisyPair(0.97)), 20_000, 1, { pulses: PULSES }),
    foreign: /key basis|toa\b/i,
  },
  'a qubit receiver': {
    keys: { framing: { window: '1 ns' }, detectors: QUBIT_DETECTORS },
    tags: () => numbered(clicksOf({ optics: qubitOptics(), seconds: 0.1, pairs: 2e5 }, dice(1)).flat()),
    foreign: /time.basis|phase.basis|toa\b|\bbins?\b|interferometer|\bframes?\b/i,
  },
};

const figuresOf = ({ provisional, warnings, ...result }) =>
  JSON.parse(JSON.stringify({ ...result, warnings: warnings.filter(({ code }) => code !== 'provisional') }));

longExcept(1).each(Object.keys(BENCHES))('has the result of run at each pause, in its own words: %s', async (name) => {
  const { keys, tags, apart, foreign } = BENCHES[name];
  const channels = tags();
  const contents = (apart ? [channels.slice(0, apart), channels.slice(apart)] : [channels]).map((own) =>
    FILES.dump(own),
  );
  const paths = contents.map((_, i) => file(`${name} ${i}.dump`, ''));
  const source = { tags: apart ? { alice: paths[0], bob: paths[1] } : paths[0] };
  const pipeline = parsePipeline({ ...keys, name: 'bench', source });
  const live = follow(pipeline);
  const written = [0, 0];
  for (const shares of [
    [0.6, 0.4],
    [0.61, 0.8],
    [1, 1],
  ]) {
    for (const [i, bytes] of contents.entries()) {
      const end = 16 * Math.round((shares[i] * bytes.length) / 16);
      appendFileSync(paths[i], bytes.subarray(written[i], end));
      written[i] = end;
    }
    const result = await runPipeline(pipeline);
    await eventually(() => expect(figuresOf(JSON.parse(live.run.board.result))).toEqual(figuresOf(result)));
    expect(live.view()).toMatchObject({
      tags: result.provenance.tags.total,
      seconds: result.clicks.duration,
      verdicts: verdictsOf(result, []).slice(0, name === 'franson' ? 1 : 2),
    });
  }
  const { checks, gauges, singles, verdicts, peaks, matrices, warnings, glossary } = live.view();
  const shown = [
    liveScreen({ ...live.view(), status: '' }),
    checks.map(({ code, status, message }) => (status === 'failed' ? message : code)),
    [gauges, singles, verdicts, peaks, matrices, warnings, glossary],
  ];
  expect(JSON.stringify(shown)).not.toMatch(foreign);
  expect(figuresOf(await live.finish())).toEqual(figuresOf(await runPipeline(pipeline)));
});
