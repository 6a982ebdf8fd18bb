import { type Band, movedTo, offsetAt } from '../../../core/correlate/line.js';
import { slantedBands } from '../../../core/correlate/slanted.js';
import { between, rateOf, spanOf, thinned } from '../../../core/correlate/times.js';
import { EVIDENCE, findLine, type Lock } from './lock.js';

/** A band is looked at again in steps of this share of its width, over twice that width in slope. */
const MAGNIFICATION = 127;
const MOST_PAIRS = 6e6;
const MOST_FITTED = 3e5;
/** Picoseconds. */
const NARROWEST = 16;
/** In mean gaps between tags. A wider line is light that flickers on both sides together, and shows no clock. */
const WIDEST = 2;

/** As many of the first stream's tags as give at most `pairs` accidental pairs within `reach` of a band. */
function affordable(a: Float64Array, b: Float64Array, reach: number, pairs: number): Float64Array {
  return thinned(a, pairs / (a.length * (0.1 + 2 * reach * rateOf(b))));
}

/**
 * Looks ever more closely at a band that may be chance. Pairs stand the higher the narrower it gets, and chance does
 * not. `lines(width)` is how many bands of a width the whole search could have found. Null if it was chance.
 */
export function zoomIn(
  alice: Float64Array,
  bob: Float64Array,
  candidate: Band,
  lines: (width: number) => number,
): Lock | null {
  const onAlice = (time: number): number => time - offsetAt(candidate.line, time - candidate.line.offset);
  const a = between(alice, onAlice(bob[0]), onAlice(bob[bob.length - 1]));
  const span = spanOf(a);
  if (a.length < 10) return null;

  let best = candidate;
  for (let isNarrowing = true; isNarrowing && best.width > NARROWEST; ) {
    const { line, width } = best;
    const region = { line, reach: 2 * width, tilt: (2 * width) / span };
    const [band] = slantedBands(affordable(a, bob, 5 * width, MOST_PAIRS), bob, region, width / MAGNIFICATION, 256);
    if (band.strength ** 2 / 2 < EVIDENCE + Math.log(lines(band.width))) break;
    isNarrowing = band.width < width / 12;
    best = band;
  }
  if (best === candidate) return null;

  const [guess, reach] = [movedTo(best.line, a[0] + span / 2), 8 * best.width];
  const fitted = affordable(a, bob, reach, MOST_FITTED);
  const b = between(bob, a[0] + offsetAt(guess, a[0]) - reach, a[0] + span + offsetAt(guess, a[0] + span) + reach);
  const lock = findLine(fitted, b, guess, reach, span);
  if (!lock || lock.scatter * rateOf(b) > WIDEST) return null;
  const factor = a.length / fitted.length;
  return { ...lock, coincidences: lock.coincidences * factor, strength: lock.strength * Math.sqrt(factor) };
}
