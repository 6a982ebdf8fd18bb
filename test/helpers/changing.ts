// Links that change, from the made-up benches of bench.ts and outputs.ts. Nothing here comes from the simulator.
import { clicksOf, dice, numbered, qubitOptics, ticking, timeBinOptics } from './bench.js';
import { FRAMING, QUBIT_DETECTORS } from './links.js';
import { FOUR, fransonOptics, noisyPair, stateOptics, TWO } from './outputs.js';

/** A pulse every microsecond, of which every hundredth has a sync tag. */
const PULSES = { period: 1e6, first: 3000, slots: 1, spacing: 0 };

/** Each kind of bench: its optics at a visibility, and its pipeline. */
export const KINDS = {
  'toa-tsup': { optics: (visibility) => timeBinOptics({ visibility }), pipeline: { framing: FRAMING } },
  'qubit-receiver': {
    optics: (visibility) => {
      const good = qubitOptics({ visibility: 0.98 });
      // A lost phase scrambles the test basis alone.
      const measure = (random) =>
        good
          .measure(random)
          .map(([detector]) => [
            detector > 1 && random.uniform() > Math.sqrt(visibility / 0.98) ? 2 + random.below(2) : detector,
            0,
          ]);
      return { ...good, measure };
    },
    pipeline: { detectors: QUBIT_DETECTORS, framing: { window: '2 ns' } },
  },
  franson: { optics: (visibility) => fransonOptics({ visibility }), pipeline: { detectors: FOUR, framing: FRAMING } },
  'franson, one output': {
    optics: (visibility) => fransonOptics({ visibility, phase: Math.PI }),
    pipeline: { detectors: TWO, framing: FRAMING },
  },
  'pulsed-qubits': {
    optics: (visibility) => stateOptics(noisyPair(visibility, 0.002)),
    pulses: PULSES,
    pipeline: { detectors: FOUR, framing: { binSize: '2 ns', sync: 9, pulsesPerSync: 100, origin: '2 ns' } },
  },
};

/**
 * [channel, times] of a bench that goes through some stages, each until a time in seconds. A stage may change the
 * `visibility`, let only a share `passed` of Bob's photons through, add `light` to each party's detectors, make Bob
 * `late` by some picoseconds, `blind` one of his detectors, or be `off`.
 */
export function changingTags(kind, stages, { pairs = 1e4, dark = 100, seed = 1, ...bench } = {}) {
  const [{ optics, pulses }, random] = [KINDS[kind], dice(seed)];
  const { detectors } = optics(0.9);
  const lists = Array.from({ length: 2 * detectors }, () => []);
  const syncs = [];
  stages.forEach(({ until, visibility = 0.97, passed = 1, light = [0, 0], late = 0, blind, off }, i) => {
    const [start, seconds] = [1e12 * (stages[i - 1]?.until ?? 0), until - (stages[i - 1]?.until ?? 0)];
    if (off) return;
    const efficiencies = [1, passed].map((share) => new Array(detectors).fill(share));
    clicksOf({ optics: optics(visibility), seconds, pairs, dark, pulses, efficiencies, ...bench }, random)
      .flat()
      .forEach((times, place) => {
        const side = Math.floor(place / detectors);
        if (side === 1 && place % detectors === blind) return;
        for (const time of times) lists[place].push(start + time + side * late);
        for (const time of random.times(light[side], seconds)) lists[place].push(start + time);
      });
    if (pulses) for (const time of ticking(100 * pulses.period, seconds + 1e-9, start)) syncs.push(time);
  });
  return [...numbered(lists), [9, syncs]];
}
