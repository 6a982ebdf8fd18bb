// Benches that break the assumption of single photons on detectors without memory. Times are in picoseconds.
// This shares no code with timebin's simulator or analysis.
import { withMemory } from './known-benches.js';

export const entropyOf = (counts) => {
  const total = counts.reduce((a, b) => a + b, 0);
  return -counts.reduce((sum, count) => sum + (count > 0 ? (count / total) * Math.log2(count / total) : 0), 0);
};

/** Every detector is blind for a time after each of its tags. */
export const blinded = (lists, deadTime, random) => lists.map((times) => withMemory(times, { deadTime }, random));

export function poisson(mean, { uniform }) {
  let count = 0;
  for (let product = uniform(); product > Math.exp(-mean); product *= uniform()) count++;
  return count;
}

/** Adds a pulse of some photons to one party's lists. `route()` gives a photon's detector and path, and each detector clicks once. */
export function addPulse(lists, time, photons, route, { normal }) {
  if (photons === 0) return;
  const earliest = lists.map(() => null);
  for (let photon = 0; photon < photons; photon++) {
    const arrival = route();
    earliest[arrival[0]] = Math.min(earliest[arrival[0]] ?? arrival[1], arrival[1]);
  }
  for (let detector = 0; detector < lists.length; detector++)
    if (earliest[detector] !== null) lists[detector].push(time + earliest[detector] + 30 * normal());
}

/** A receiver's route for a photon in one of the four BB84 states, which are numbered as the detectors are. */
const inState =
  (state, { below }) =>
  () => {
    const basis = below(2);
    return [basis === state >> 1 ? state : 2 * basis + below(2), 0];
  };

/** A time-bin route for a photon whose time was measured. */
export const atOneTime =
  (toaShare, { uniform, below }) =>
  () =>
    uniform() < toaShare ? [0, 0] : [1 + below(2), 2000 * below(2)];

/** Laser pulses that carry the same random BB84 state to both receivers. Nothing here is entangled. */
export function laserPulses({ rate, seconds, mean }, random) {
  const parties = [0, 1].map(() => [[], [], [], []]);
  for (const time of random.times(rate, seconds)) {
    const route = inState(random.below(4), random);
    for (const lists of parties) addPulse(lists, time, poisson(mean, random), route, random);
  }
  return parties;
}

/** Optics that are `other` whenever `isOther(time)`. Some of Bob's detectors then see only a share of their photons. */
export function inTurns(usual, other, isOther, seen = []) {
  return {
    detectors: usual.detectors,
    measure(random, time) {
      if (!isOther(time)) return usual.measure(random);
      const [alice, bob] = other.measure(random);
      return [alice, bob && random.uniform() < (seen[bob[0]] ?? 1) ? bob : null];
    },
  };
}
