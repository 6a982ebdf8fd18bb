// Tags of made-up benches. This shares no code with timebin's simulator or analysis. Times are in picoseconds.
import { hydra, ptuFile } from './bytes.js';
import { inOrderOfTime } from './sorting.js';

/** Mulberry32, with the draws that a bench needs. */
export function dice(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const uniform = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return (((mixed ^ (mixed >>> 14)) >>> 0) + 0.5) / 2 ** 32;
  };
  const below = (count) => Math.floor(count * uniform());
  return {
    uniform,
    below,
    between: (low, high) => low + (high - low) * uniform(),
    pick: (list) => list[below(list.length)],
    shuffled: (list) =>
      list
        .map((item) => [uniform(), item])
        .sort((a, b) => a[0] - b[0])
        .map(([, item]) => item),
    normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
    /** The times of a Poisson process with `rate` a second. */
    *times(rate, seconds) {
      for (let time = gapAt(rate, uniform); time < seconds * 1e12; time += gapAt(rate, uniform)) yield time;
    },
  };
}

const gapAt = (rate, uniform) => (-Math.log(uniform()) * 1e12) / rate;

// What runs for every photon uses plain loops and indices, which are several times as fast as iterators.

/** Draws the index of one of some chances, or else −1. */
export function drawAmong(chances, { uniform }) {
  let rest = uniform();
  for (let i = 0; i < chances.length; i++) {
    rest -= chances[i];
    if (rest < 0) return i;
  }
  return -1;
}

/** Two photons behind splitters and interferometers: each party's detector (toa, plus, minus) and extra path. */
export function timeBinOptics({ delay = 2000, visibility = 0.96, toaShare = 0.5 } = {}) {
  return {
    detectors: 3,
    measure({ uniform, below }) {
      const alice = uniform() < toaShare ? [0, 0] : [1 + below(2), delay * below(2)];
      const bob = uniform() < toaShare ? [0, 0] : [1 + below(2), delay * below(2)];
      if (alice[0] && bob[0] && alice[1] === bob[1])
        bob[0] = uniform() < (1 + visibility) / 2 ? alice[0] : 3 - alice[0];
      return [alice, bob];
    },
  };
}

/**
 * Polarisation analysers with detectors zero, one, plus and minus. `state(random)` gives the Bloch angle of a product
 * state, or null for (|00⟩ + |11⟩)/√2. `axes` are the Bloch angles of each party's two bases.
 */
export function qubitOptics({
  visibility = 0.96,
  turn = 0,
  keyShare = 0.5,
  state = () => null,
  axes = [0, Math.PI / 2],
} = {}) {
  const outcome = (cosine, random) => Number(random.uniform() > (1 + cosine) / 2);
  return {
    detectors: 4,
    measure(random) {
      const bases = [Number(random.uniform() > keyShare), Number(random.uniform() > keyShare)];
      const product = state(random);
      const first = product === null ? random.below(2) : outcome(Math.cos(axes[bases[0]] - product), random);
      const left = product ?? axes[bases[0]] + Math.PI * first;
      const second = outcome((product === null ? visibility : 1) * Math.cos(axes[bases[1]] + turn - left), random);
      return [
        [2 * bases[0] + first, 0],
        [2 * bases[1] + second, 0],
      ];
    },
  };
}

/**
 * Each party's clicks, as a list of times for each detector. Rates are a second: `pairs` reach both parties, `singles`
 * are all that reach one, and `dark` is for each detector. `pulses` are { period, first, slots, spacing }.
 * `bunching` is the chance that a pair comes with another, and that one with a third, as in thermal light.
 */
export function clicksOf(bench, random) {
  const {
    optics,
    seconds,
    pairs,
    singles = pairs,
    dark = 0,
    jitter = 30,
    pulses,
    efficiencies,
    delays,
    bunching,
  } = bench;
  const clicks = [0, 1].map(() => Array.from({ length: optics.detectors }, () => []));
  const born = (time) =>
    pulses
      ? Math.floor(time / pulses.period) * pulses.period + pulses.first + pulses.spacing * random.below(pulses.slots)
      : time;
  const { uniform, normal } = random;
  const [seen, late] = [
    [efficiencies, 1],
    [delays, 0],
  ].map(([given, usual]) =>
    clicks.map((lists, party) => Float64Array.from(lists, (_, detector) => given?.[party][detector] ?? usual)),
  );
  const emit = (time, first, last) => {
    if (bunching && uniform() < bunching) emit(time, first, last);
    const paths = optics.measure(random, time);
    for (let party = first; party <= last; party++) {
      const path = paths[party];
      if (!path || uniform() > seen[party][path[0]]) continue;
      clicks[party][path[0]].push(time + path[1] + jitter * normal() + late[party][path[0]]);
    }
  };
  const emitAll = (rate, first, last) => {
    for (let time = gapAt(rate, uniform); time < seconds * 1e12; time += gapAt(rate, uniform))
      emit(born(time), first, last);
  };
  emitAll(pairs, 0, 1);
  for (const party of [0, 1]) {
    emitAll(singles - pairs, party, party);
    for (const list of clicks[party]) for (const time of random.times(dark, seconds)) list.push(time);
  }
  return clicks;
}

export const ticking = (period, seconds, first = 0) =>
  Array.from({ length: Math.floor((seconds * 1e12) / period) }, (_, i) => first + i * period);

/** Adds a flash every `period` that fires each detector with some chance, through the same cables as the photons. */
export function addBeacon(clicks, { period, seconds, chance = 0.95, width = 1500, delays }, random) {
  for (const time of ticking(period, seconds, period / 3))
    for (const [i, list] of clicks.flat().entries())
      if (random.uniform() < chance) list.push(time + (delays?.flat()[i] ?? 0) + width * random.normal());
}

/** Lists of times as a clock reads them that is `offset` ahead and runs fast by `drift`. */
export const onClock = (lists, { offset = 0, drift = 0 }) =>
  lists.map((list) => list.map((time) => time * (1 + drift) + offset));

/** Calls `visit` with every [channel, times] entry's tags, in order of time and in whole ticks. */
function inOrder(channels, tick, visit) {
  const { times, sources } = inOrderOfTime(channels.map(([, own]) => own));
  for (let i = 0; i < times.length; i++) if (times[i] >= 0) visit(channels[sources[i]][0], Math.floor(times[i] / tick));
}

/** The bytes of a file of [channel, times] entries, from a tagger with this tick. */
export const FILES = {
  dump(channels, tick = 1) {
    const words = new Int32Array(4 * channels.reduce((count, [, times]) => count + times.length, 0));
    let at = 0;
    inOrder(channels, tick, (channel, ticks) => {
      const time = Math.round(ticks * tick);
      const high = Math.floor(time / 2 ** 32);
      words[at + 1] = channel;
      words[at + 2] = time - high * 2 ** 32;
      words[at + 3] = high;
      at += 4;
    });
    return Buffer.from(words.buffer, 0, 4 * at);
  },
  t2(channels, tick = 1) {
    const records = [];
    let overflows = 0;
    inOrder(channels, tick, (channel, ticks) => {
      const now = Math.floor(ticks / 2 ** 25);
      if (now > overflows) records.push(hydra(127, now - overflows));
      overflows = now;
      records.push(hydra(channel === 0 ? 64 : channel - 1, ticks - now * 2 ** 25));
    });
    return ptuFile(0x01010204, records, { MeasDesc_GlobalResolution: tick * 1e-12 });
  },
  t3(channels, tick, period) {
    const records = [];
    let overflows = 0;
    inOrder(channels, 1 / 64, (channel, fine) => {
      const sync = Math.floor(fine / 64 / period);
      for (let more = Math.floor(sync / 1024) - overflows; more > 0; more -= 1023)
        records.push(hydra(127, Math.min(more, 1023)));
      overflows = Math.floor(sync / 1024);
      records.push(
        hydra(channel - 1, 1024 * Math.max(0, Math.floor((fine / 64 - sync * period) / tick)) + (sync % 1024)),
      );
    });
    return ptuFile(0x01010304, records, {
      MeasDesc_GlobalResolution: period * 1e-12,
      MeasDesc_Resolution: tick * 1e-12,
    });
  },
};

/** Lists of times on consecutive channels. */
export const numbered = (lists, first = 1) => lists.map((times, i) => [first + i, times]);
