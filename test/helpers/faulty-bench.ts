// Time-bin benches with the faults of real ones, from amplitudes. This shares no code with timebin's simulator.
import { clicksOf, dice, drawAmong, FILES, numbered } from './bench.js';
import { addPulse, atOneTime, blinded, poisson } from './real-light.js';

/**
 * Optics that follow the amplitudes of the two arms. Each of `splitters` is the share of the short arm that leaves by
 * plus, and each of `arms` the long arm's transmission. `hidden(random)` may replace the splitters pair by pair.
 */
export function unevenOptics({
  visibility,
  toaShare = 0.5,
  delay = 2000,
  splitters = [0.5, 0.5],
  arms = [1, 1],
  hidden,
}) {
  /** [plus by short, plus by long, minus by short, minus by long] */
  const amplitudes = (split, arm) =>
    [split, (1 - split) * arm, 1 - split, split * arm].map((share, i) => (i === 3 ? -1 : 1) * Math.sqrt(share / 2));
  const path = (index) => (index < 0 || index > 3 ? null : [1 + (index >> 1), delay * (index & 1)]);
  const alone = (side) => side.map((amplitude) => amplitude ** 2);
  /** The chances of each party's paths by itself, and of both together. A fifth path on each side is the loss. */
  const chancesBehind = (splits) => {
    const sides = splits.map((split, party) => amplitudes(split, arms[party]));
    const [a, b] = sides;
    const shares = sides.map((side) => [...alone(side), 1 - alone(side).reduce((x, y) => x + y)]);
    const both = shares[0].flatMap((first, i) =>
      shares[1].map((second, j) => {
        if (i > 3 || j > 3 || (i ^ j) & 1) return first * second;
        const [own, other] = [a[i] * b[j], a[i ^ 1] * b[j ^ 1]];
        return own ** 2 * (1 + (visibility * 2 * own * other) / (own ** 2 + other ** 2));
      }),
    );
    return { each: sides.map(alone), both };
  };
  const fixed = chancesBehind(splitters);
  const known = [];
  const chancesAt = (splits) => {
    const found = known.find((one) => one.splits[0] === splits[0] && one.splits[1] === splits[1]);
    if (found) return found;
    known.unshift({ splits, ...chancesBehind(splits) });
    known.length = Math.min(known.length, 4);
    return known[0];
  };
  return {
    detectors: 3,
    measure(random) {
      const { each, both } = hidden ? chancesAt(hidden(random)) : fixed;
      const aliceToa = random.uniform() < toaShare;
      const bobToa = random.uniform() < toaShare;
      if (aliceToa || bobToa)
        return [
          aliceToa ? [0, 0] : path(drawAmong(each[0], random)),
          bobToa ? [0, 0] : path(drawAmong(each[1], random)),
        ];
      const index = drawAmong(both, random);
      return [path(Math.floor(index / 5)), path(index % 5)];
    },
  };
}

/**
 * The bytes of a bench's tags, on channels 1 to 6. Besides the keys of `clicksOf` and `unevenOptics`: `stray` is extra
 * clicks a second for each detector, `crosstalk` a list of [from, to, chance, lag] by channel, `afterpulsing` a chance,
 * `flashes` laser pulses to both parties as { rate, mean }, and `deadTime` that of every detector.
 */
export function faultyTags(bench, seed = 1) {
  const random = dice(seed);
  const {
    seconds = 0.2,
    pairs = 3e5,
    singles = 2 * pairs,
    stray = [],
    crosstalk = [],
    afterpulsing = 0,
    tick = 1,
    flashes,
    deadTime,
  } = bench;
  const lists = clicksOf(
    { ...bench, seconds, pairs, singles, optics: bench.optics ?? unevenOptics(bench) },
    random,
  ).flat();
  for (const born of flashes ? random.times(flashes.rate, seconds) : []) {
    const { period = 2000, first = 1000, spacing = 0, slots = 1 } = bench.pulses ?? {};
    const time = born - (born % period) + first + spacing * random.below(slots);
    for (const own of [lists.slice(0, 3), lists.slice(3)])
      addPulse(own, time, poisson(flashes.mean, random), atOneTime(bench.toaShare ?? 0.5, random), random);
  }
  stray.forEach((rate, i) => {
    for (const time of random.times(rate, seconds)) lists[i].push(time);
  });
  const real = lists.map((times) => times.slice());
  for (const [from, to, chance, lag = 0] of crosstalk)
    for (const time of real[from - 1])
      if (random.uniform() < chance) lists[to - 1].push(time + lag + 10 * random.normal());
  real.forEach((times, i) => {
    for (const time of times)
      if (random.uniform() < afterpulsing) lists[i].push(time + 2e4 - 1e5 * Math.log(random.uniform()));
  });
  return FILES.dump([...numbered(deadTime ? blinded(lists, deadTime, random) : lists), ...(bench.extra ?? [])], tick);
}

/** Parts as they come from a catalogue. */
export const ORDINARY = {
  splitters: [0.53, 0.47],
  arms: [0.9, 0.9],
  efficiencies: [
    [1, 1, 0.75],
    [0.9, 1, 0.75],
  ],
  afterpulsing: 0.03,
  dark: 500,
};
