// A bench of each kind whose truth is known, with tags that share no code with the model.
import { clicksOf, dice, numbered, qubitOptics, ticking, timeBinOptics } from './bench.js';
import { FRAMING, QUBIT_DETECTORS } from './links.js';
import { FOUR, fransonOptics, noisyPair, PULSED, PULSES, stateOptics, TOA, TWO, toaOptics } from './outputs.js';
import { inOrderOfTime } from './sorting.js';

export const TRUTH = { kind: 'continuous', pairRate: 2e6, loss: 0.4, visibility: 0.94, jitter: 40e-12, darkRate: 6000 };

/** Each detector is blind for `deadTime` after a tag, and then may fire again. Times are in picoseconds. */
export function withMemory(times, { deadTime = 0, afterpulsing = 0, delay = 1e5 }, { uniform }) {
  const [photons, echoes, kept] = [inOrderOfTime([times]).times, [], []];
  for (let next = 0, last = Number.NEGATIVE_INFINITY; next < photons.length || echoes.length > 0; ) {
    const isEcho = echoes.length > 0 && (next === photons.length || echoes[0] <= photons[next]);
    const time = isEcho ? echoes.shift() : photons[next++];
    if (time < last + deadTime) continue;
    kept.push(time);
    last = time;
    if (uniform() > afterpulsing) continue;
    echoes.push(time - delay * Math.log(uniform()));
    echoes.sort((a, b) => a - b);
  }
  return kept;
}

/** [channel, times] of the true source behind some optics, until `pairs` pairs have reached both parties. */
export function recordTruth(optics, pairs, seed, { memory = undefined, ...changes } = {}) {
  const { pairRate, loss, jitter, darkRate } = TRUTH;
  const rates = {
    pairs: pairRate * (1 - loss) ** 2,
    singles: pairRate * (1 - loss),
    dark: darkRate / optics.detectors,
  };
  const bench = { optics, ...rates, seconds: pairs / rates.pairs, jitter: jitter * 1e12, ...changes };
  const random = dice(seed);
  const lists = numbered(
    clicksOf(bench, random)
      .flat()
      .map((times) => (memory ? withMemory(times, memory, random) : times)),
  );
  return bench.pulses ? [...lists, [9, ticking(1000 * bench.pulses.period, bench.seconds + 1e-5)]] : lists;
}

/** Every photon goes to the first of two detectors, and so must all dark counts. */
const arrivalTimes = (pairs, seed, changes) =>
  recordTruth(toaOptics(), pairs, seed, { dark: TRUTH.darkRate, ...changes });
const { visibility } = TRUTH;

/** For each kind of bench, its pipeline without a model. `save` turns a recording into a file. */
export const KNOWN_BENCHES = {
  'toa-tsup': (save, pairs, seed, changes?) => ({
    source: { tags: save(recordTruth(timeBinOptics({ visibility, toaShare: 1 / 3 }), pairs, seed, changes)) },
    toaProbability: 1 / 3,
    framing: FRAMING,
  }),
  franson: (save, pairs, seed, changes?) => ({
    source: { tags: save(recordTruth(fransonOptics({ visibility }), pairs, seed, changes)) },
    detectors: FOUR,
    framing: { ...FRAMING, binWidth: '500 ps' },
  }),
  'franson, one output': (save, pairs, seed, changes?) => ({
    source: { tags: save(recordTruth(fransonOptics({ visibility, phase: Math.PI }), pairs, seed, changes)) },
    detectors: TWO,
    framing: FRAMING,
  }),
  'pulsed-qubits': (save, pairs, seed, changes?) => ({
    source: {
      tags: save(recordTruth(stateOptics(noisyPair(visibility)), pairs, seed, { pulses: PULSES, ...changes })),
    },
    detectors: FOUR,
    framing: PULSED,
  }),
  'qubit-receiver': (save, pairs, seed, changes?) => ({
    source: { tags: save(recordTruth(qubitOptics({ visibility }), pairs, seed, changes)) },
    detectors: QUBIT_DETECTORS,
    framing: { window: '1 ns' },
  }),
  'separate runs': (save, pairs, seed, changes?) => ({
    runs: [
      { tags: save(arrivalTimes(pairs / 3, seed, changes)), detectors: TOA },
      { tags: save(recordTruth(fransonOptics({ visibility }), (2 * pairs) / 3, seed + 1e6, changes)), detectors: FOUR },
    ],
    framing: FRAMING,
  }),
};
