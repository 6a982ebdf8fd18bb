// Links that change, from the made-up benches of bench.ts and outputs.ts. Nothing here comes from the simulator.
import { addMatrices } from '../../src/core/clicks/counts.js';
import { tableMatrices } from '../../src/core/clicks/qubits.js';
import { matrix, matrixSum, range, sum } from '../../src/core/numeric/arrays.js';
import { packGrowth } from '../../src/core/timeline/packed.js';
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

/** The cell of two detectors in a receiver's table of 6 × 6. */
const PLACES = [0, 3, 4, 5];

/**
 * The stored counts of a receiver's run with a block for each second, drawn without tags. `blocks` have their `pairs`
 * and each basis's correlation, `key` and `test`. `bias` is the share of the key rounds that are a 0.
 */
export function drawnReceiver(blocks, random, bias = 0.5) {
  const tables = blocks.map(({ pairs, key, test }) =>
    matrix(4, (a, b) => {
      const correlation = a >> 1 === b >> 1 ? (a === b ? 1 : -1) * [key, test][a >> 1] : 0;
      const weight = a === b && a < 2 ? 2 * [bias, 1 - bias][a] : 1;
      return random.poisson((pairs * weight * (1 + correlation)) / 16);
    }),
  );
  return receiverOf(tables);
}

/** The same from each block's coincidences, by Alice's detector and Bob's. */
export function receiverOf(tables) {
  const packed = (values) => packGrowth(Float64Array.from(values), new Float64Array(values.length));
  const byDetector = (table) => [...table.map(sum), ...range(4).map((b) => sum(table.map((row) => row[b])))];
  const cellsOf = (table) => matrix(6, (i, j) => table[PLACES.indexOf(i)]?.[PLACES.indexOf(j)] ?? 0).flat();
  const kindsOf = (table) => {
    const bases = [0, 2].flatMap((k) => [table[k][k] + table[k + 1][k + 1], table[k][k + 1] + table[k + 1][k]]);
    return [...bases, matrixSum(table) - sum(bases), ...byDetector(table)];
  };
  const { length } = tables;
  const singles = new Array(4).fill(1e5);
  return {
    format: 'timebin-clicks/1',
    dimension: 2,
    window: 1e-12,
    duration: length,
    singles: { alice: singles.map((tags) => tags * length), bob: singles.map((tags) => tags * length) },
    ...tableMatrices(addMatrices(tables)),
    blocks: {
      from: 0,
      to: length,
      step: 1,
      stride: 1,
      scale: 1,
      durations: new Array(length).fill(1),
      gaps: [],
      tables: {
        singles: new Array(length).fill(packed([...singles, ...singles])),
        kinds: tables.map(kindsOf).map(packed),
        cells: tables.map(cellsOf).map(packed),
      },
    },
  };
}
