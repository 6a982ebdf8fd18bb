// Tags of a link to a satellite, from positions in space. This shares no code with timebin's simulator.
import { clicksOf, dice, FILES, numbered, timeBinOptics } from './bench.js';
import { run } from './links.js';

const [RADIUS, GM, SPIN, LIGHT] = [6378.137e3, 3.986004418e14, 7.292115e-5, 299_792_458];

/** Metres to a satellite on a polar orbit, from a station on the turning equator, `aside` metres from its track. */
export function rangeAt(time, { altitude = 500e3, aside = 0 } = {}) {
  const orbit = RADIUS + altitude;
  const [along, longitude] = [time * Math.sqrt(GM / orbit ** 3), aside / RADIUS + SPIN * time];
  return Math.hypot(
    orbit * Math.cos(along) - RADIUS * Math.cos(longitude),
    RADIUS * Math.sin(longitude),
    orbit * Math.sin(along),
  );
}

/**
 * The bytes of both parties' files. The run begins `start` seconds after the closest approach, or is at rest without
 * that. `moving` lists who is on the ground: 0 is Alice. `arrives(seconds)` is the share of Bob's photons that a fade
 * leaves, and `wobble(seconds)` the picoseconds that his clock is off by. `dark` is not faded.
 */
function orbitFiles({ seed = 1, start, moving = [1], arrives = () => 1, wobble = () => 0, ...link }) {
  const { seconds = 10, pairs = 4000, singles = 4e4, optics = timeBinOptics(), tick = 1, format = 'dump' } = link;
  const { offset = 0.3, drift = 4e-6, zero = 1 } = link;
  const random = dice(seed);
  const faded = {
    ...optics,
    measure(dice, time) {
      const [alice, bob] = optics.measure(dice, time);
      return [alice, dice.uniform() < arrives(time / 1e12) ? bob : null];
    },
  };
  const clicks = clicksOf({ dark: 300, jitter: 40, ...link, optics: faded, seconds, pairs, singles }, random);
  link.add?.(clicks, random);
  const flight = (time) => (rangeAt(start + time / 1e12, link) / LIGHT) * 1e12;
  return clicks.map((lists, party) => {
    const arrival = (time) => (start !== undefined && moving.includes(party) ? time + flight(time) : time);
    const reading = (time) => (party ? time * (1 + drift) + offset * 1e12 + wobble(time / 1e12) : time) + zero * 1e12;
    return FILES[format](numbered(lists.map((list) => list.map((time) => reading(arrival(time))))), tick);
  });
}

/** A table of the range every `step` seconds, `early` seconds ahead of the truth, under a header and in kilometres. */
export function rangeTable(
  link,
  { header = 'time (s),range (km)', step = 1, digits = 6, from = -10, to = 40, early = 0 } = {},
) {
  const times = Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, i) => from + i * step);
  const rows = times.map((time) => `${time},${(rangeAt(link.start + time + early, link) / 1e3).toFixed(digits)}`);
  return `${[header, ...rows].join('\n')}\n`;
}

/** A fade from one second to another, which leaves a share of the light. */
export const fade =
  (from, to, left = 0) =>
  (time) =>
    time > from && time < to ? left : 1;

/** Runs links in a scratch folder, which `file` names files in. */
export function orbitRunner(file) {
  const pipelineOf = (link, calibrate) => {
    const [alice, bob] = orbitFiles(link).map((bytes, i) =>
      file(`${i}.${link.format === 't2' ? 'ptu' : 'dump'}`, bytes),
    );
    const isReceiver = link.optics?.detectors === 4;
    const own = isReceiver ? { zero: 1, one: 2, plus: 3, minus: 4 } : { toa: 1, plus: 2, minus: 3 };
    const framing = isReceiver ? { window: '500 ps' } : { dimension: 4, binSize: '2 ns' };
    return { source: { tags: { alice, bob } }, detectors: { alice: own, bob: own }, framing, calibrate };
  };
  return {
    pipelineOf,
    moving: (link, calibrate = true) => run(pipelineOf(link, calibrate)),
    /** The same photons on a link at rest, with one clock and no delays to find. */
    atRest: (link) =>
      run(pipelineOf({ ...link, start: undefined, wobble: undefined, delays: undefined, offset: 0, drift: 0 }, false)),
  };
}
