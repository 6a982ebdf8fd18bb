// Benches whose photons leave by interferometer outputs. This shares no code with timebin's simulator or analysis.
import { clicksOf, dice, drawAmong, FILES, numbered, ticking } from './bench.js';
import { run } from './links.js';

export const TAU = 2000;
export const FOUR = { alice: { plus: 1, minus: 2 }, bob: { plus: 3, minus: 4 } };
export const TWO = { alice: { plus: 1 }, bob: { plus: 3 } };
export const TOA = { alice: { toa: 1 }, bob: { toa: 3 } };

/** The amplitudes of the short and the long arm at plus and at minus, behind splitters that pass `first` and `second`. */
export function arms({ first = 0.5, second = 0.5, longLoss = 0, efficiencies = [1, 1] } = {}) {
  const [short, long] = [first, (1 - first) * (1 - longLoss)];
  return [
    [short * second, long * (1 - second)],
    [short * (1 - second), long * second],
  ].map((weights, output) =>
    weights.map((weight, arm) => (output && arm ? -1 : 1) * Math.sqrt(weight * efficiencies[output])),
  );
}

export function randomArms({ between, pick }) {
  const share = () => pick([0.5, between(0.4, 0.6), between(0.05, 0.95)]);
  return arms({
    first: share(),
    second: share(),
    longLoss: pick([0, between(0, 0.8)]),
    efficiencies: [between(0.3, 1), between(0.3, 1)],
  });
}

const LOST = [null, null];

/** A function that draws one of some [chance, outcome] entries, or else `LOST`. */
function drawFrom(table) {
  const [chances, outcomes] = [Float64Array.from(table, ([chance]) => chance), table.map(([, outcome]) => outcome)];
  return (random) => {
    const drawn = drawAmong(chances, random);
    return drawn < 0 ? LOST : outcomes[drawn];
  };
}

/** A continuous pump whose pairs a delay apart have this coherence. `error(random)` makes Bob's photon late, in picoseconds. */
export function fransonOptics({
  visibility = 0.97,
  phase = 0,
  delay = TAU,
  optics = [arms(), arms()],
  error = (_) => 0,
} = {}) {
  const table = optics[0].flatMap(([s, l], x) =>
    optics[1].flatMap(([t, m], y) => [
      [(s * t) ** 2 + (l * m) ** 2 + 2 * s * t * l * m * visibility * Math.cos(phase), [x, y, 0]],
      [(s * m) ** 2, [x, y, 1]],
      [(l * t) ** 2, [x, y, -1]],
    ]),
  );
  const draw = drawFrom(table);
  return {
    detectors: 2,
    measure(random) {
      const drawn = draw(random);
      return drawn === LOST
        ? LOST
        : [
            [drawn[0], 0],
            [drawn[1], drawn[2] * delay + error(random)],
          ];
    },
  };
}

export const toaOptics = () => ({
  detectors: 2,
  measure: () => [
    [0, 0],
    [0, 0],
  ],
});

/**
 * Photons in a mixture of pure states, each [weight, amplitudes] with amplitudes[j][k] = [re, im] for Alice's bin j and
 * Bob's bin k. Plus projects on (|k−1⟩ + e^{iφ}|k⟩)/√2.
 */
export function stateOptics(mixture, { phases = [0, 0], optics = [arms(), arms()] } = {}) {
  const slots = Array.from({ length: mixture[0][1].length + 1 }, (_, slot) => slot);
  const chanceOf = (state, x, y, i, j) => {
    let [re, im] = [0, 0];
    for (const [a, b] of [
      [0, 0],
      [0, 1],
      [1, 0],
      [1, 1],
    ]) {
      const [p, q] = state[i - a]?.[j - b] ?? [0, 0];
      const [size, angle] = [optics[0][x][a] * optics[1][y][b], -(1 - a) * phases[0] - (1 - b) * phases[1]];
      re += size * (p * Math.cos(angle) - q * Math.sin(angle));
      im += size * (p * Math.sin(angle) + q * Math.cos(angle));
    }
    return re * re + im * im;
  };
  const table = [0, 1].flatMap((x) =>
    [0, 1].flatMap((y) =>
      slots.flatMap((i) =>
        slots.map((j) => [
          mixture.reduce((total, [weight, state]) => total + weight * chanceOf(state, x, y, i, j), 0),
          [
            [x, i * TAU],
            [y, j * TAU],
          ],
        ]),
      ),
    ),
  );
  return { detectors: 2, measure: drawFrom(table) };
}

/** Σ|kk⟩·e^{ikφ}/√d. */
export const entangled = (d, phase = 0) =>
  Array.from({ length: d }, (_, j) =>
    Array.from({ length: d }, (_, k) =>
      [Math.cos, Math.sin].map((part) => (j === k ? part(k * phase) / Math.sqrt(d) : 0)),
    ),
  );

/** Two qubits with this coherence, and this chance of being in different bins. */
export const noisyPair = (visibility, errors = 0, phase = 0) => [
  [((1 - errors) * (1 + visibility)) / 2, entangled(2, phase)],
  [((1 - errors) * (1 - visibility)) / 2, entangled(2, phase + Math.PI)],
  [
    errors / 2,
    [
      [
        [0, 0],
        [1, 0],
      ],
      [
        [0, 0],
        [0, 0],
      ],
    ],
  ],
  [
    errors / 2,
    [
      [
        [0, 0],
        [0, 0],
      ],
      [
        [1, 0],
        [0, 0],
      ],
    ],
  ],
];

/** A mixture of product states that imitates entanglement: shared bins, and superpositions with opposite hidden phases. */
export function randomSeparable(random, d) {
  const product = (sizes, phases) => {
    const [a, b] = sizes.map((own) => own.map((size) => size / Math.hypot(...own)));
    return a.map((left, j) =>
      b.map((right, k) => [Math.cos, Math.sin].map((part) => left * right * part(j * phases[0] + k * phases[1]))),
    );
  };
  const bins = Array.from({ length: d }, (_, k) => k);
  const shared = random.pick([0, 0.5, 1, random.uniform()]);
  const turns = random.pick([1, 2, 4]);
  const sizes = [0, 1].map(() => bins.map(() => random.pick([1, 1, random.between(0.05, 1)])));
  return [
    ...bins.map((bin) => [
      shared / d,
      product(
        [0, 1].map(() => bins.map((k) => Number(k === bin))),
        [0, 0],
      ),
    ]),
    ...Array.from({ length: turns }, (_, i) => [
      (1 - shared) / turns,
      product(
        sizes,
        [1, -1].map((sign) => (sign * 2 * Math.PI * i) / turns),
      ),
    ]),
  ];
}

export const PULSES = { period: 12_500, first: 3000, slots: 1, spacing: 0 };
export const PULSED = { binSize: '2 ns', sync: 9, pulsesPerSync: 1000, origin: '2 ns' };

/** [channel, times] for `count` pairs at 100,000 a second: channels 1 and 2 for Alice, 3 and 4 for Bob, and 9 for a divided sync. */
export function record(optics, count, seed, changes = {}) {
  const bench = { optics, pairs: 1e5, seconds: count / (changes.pairs ?? 1e5), ...changes };
  const lists = numbered(clicksOf(bench, dice(seed)).flat());
  return bench.pulses ? [...lists, [9, ticking(1000 * bench.pulses.period, bench.seconds + 1e-4)]] : lists;
}

/** A function that saves recordings in a scratch folder, and one that runs a pipeline. */
export function laboratory(file) {
  let saved = 0;
  return { save: (channels, tick = 1) => file(`run${saved++}.dump`, FILES.dump(channels, tick)), run };
}

export const binaryEntropy = (p) => -p * Math.log2(p) - (1 - p) * Math.log2(1 - p);
export const seeds = (count, first = 1) => Array.from({ length: count }, (_, i) => first + i);
