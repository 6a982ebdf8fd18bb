import { expect, it } from 'vitest';
import { scratch } from '../helpers/files.js';
import { initAndRun } from '../helpers/init.js';
import { run } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { randomBench } from '../helpers/random-bench.js';

const { file } = scratch();
const BENCHES = Number(process.env.INIT_BENCHES ?? 8);
const FIRST = BENCHES * (Number(process.env.TEST_SEED ?? 1) - 1);

/** How init does on one bench: right, unsure, or wrong without saying so. Null if the nuisances leave no key to keep. */
async function trial(seed) {
  const { files, truth, description } = randomBench(seed, file);
  const expected = (await run(truth)).certified.vonNeumannKeyRate;
  if (expected <= 0) return null;
  const { findings, result } = await initAndRun(files, file);
  const kept = result.certified.vonNeumannKeyRate / expected;
  const outcome = findings.certainty === 'unsure' ? 'unsure' : kept >= 0.95 ? 'right' : 'wrong';
  return {
    outcome,
    summary: `${description}: ${outcome}, ${kept.toFixed(3)} of the key. ${findings.doubts.join('; ')}`,
  };
}

it('init and run give 95% of the true key, or init says that it is unsure', {
  ...LONG,
  timeout: BENCHES * 60_000,
}, async () => {
  const trials = [];
  for (let seed = FIRST; trials.length < BENCHES && seed < FIRST + 2 * BENCHES; seed++) {
    const outcome = await trial(seed);
    if (outcome) trials.push(outcome);
  }
  const [right, unsure, wrong] = ['right', 'unsure', 'wrong'].map((kind) =>
    trials.filter(({ outcome }) => outcome === kind),
  );
  console.log(
    [
      `Of ${BENCHES} benches, ${right.length} right and ${unsure.length} unsure`,
      ...unsure.map(({ summary }) => summary),
    ].join('\n'),
  );
  expect(wrong).toEqual([]);
  expect(right.length).toBeGreaterThanOrEqual(0.8 * BENCHES);
});
