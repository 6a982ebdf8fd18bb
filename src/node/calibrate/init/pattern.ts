import { REACHES } from '../../../core/correlate/find-peaks.js';
import { correlate } from '../../../core/correlate/histogram.js';
import { type Peak, peaksAboveComb } from '../../../core/correlate/peaks.js';
import { rateOf } from '../../../core/correlate/times.js';
import { sum } from '../../../core/numeric/arrays.js';
import { FAINTEST_OF_THREE } from '../../../stream/calibrate/delays.js';
import { findEcho } from '../../../stream/calibrate/echoes.js';
import { periodOfLight } from '../../../stream/calibrate/pulsed.js';
import { type Sample, tagsIn } from '../../../stream/calibrate/sample.js';
import type { Screened } from './channels.js';
import { CLEAR, type Edge, edgesBetween, strength } from './edges.js';
import { hasThreePeaks, spacingOf } from './outputs.js';

/** A histogram of two channels that costs little. Times are in picoseconds. */
interface View {
  ends: [number, number];
  centre: number;
  reach: number;
  bins: number;
}

interface Traits {
  /** The channels of detectors and of syncs, why others were left out, and whether the light is pulsed. */
  kind: string;
  /** Picoseconds after which each detector echoes, or 0, and then each sync's period. */
  lags: number[];
}

/** What a file shows of its bench, whatever the phase. It takes a search to find, and only a glance to recognise. */
export interface Pattern {
  /** Each channel's share of the tags. */
  shares: Map<number, number>;
  traits: Traits;
  hasFringe: boolean;
  /** The correlated channels. At `middle` is the peak that comes and goes with the phase. */
  paired: { view: View; peaks: Peak[]; middle?: number }[];
  /** The share of the tags that are in their strongest peaks. */
  pairShare: number;
}

/** The share of a pair's strongest peak, and of all pairs, from which another peak says something of the bench. */
const [TELLING, CROSSTALK] = [0.1, 0.01];
/** Picoseconds: how far around the known peaks a new one is sought, in bins of their width. */
const NEARBY = 1e6;
const MOST_BINS = 2 ** 15;
/** The bins and the pairs in which channels without a peak are checked. */
const COARSE = { bins: 2 ** 13, pairs: 3e5 };

function traitsOf({ sample, step, clocks, notes }: Screened): Traits {
  const echoes = [...sample].map(([channel, times]) => findEcho(channel, times, step)?.lag ?? 0);
  // So few tags may show only a multiple of the period.
  const isPulsed = [...sample.values()].some((times) => periodOfLight(times.subarray(0, 2 ** 15), 1));
  return {
    kind: [[...sample.keys()], clocks.map(({ channel }) => channel), notes.map(({ code }) => code), isPulsed].join(';'),
    lags: [...echoes, ...clocks.map(({ period }) => period)],
  };
}

function viewOf({ ends, peaks }: Edge): View {
  const positions = peaks.map(({ position }) => position);
  const [from, to, { width }] = [Math.min(...positions), Math.max(...positions), peaks[0]];
  const reach = Math.max(Math.min(NEARBY, (width * MOST_BINS) / 2), 512 * width, to - from);
  return { ends, centre: (from + to) / 2, reach, bins: Math.min(4 * MOST_BINS, Math.ceil((2 * reach) / width)) };
}

function peaksOf(sample: Sample, { ends, centre, reach, bins }: View, starts?: number): Peak[] {
  const [early, late] = ends.map((channel) => sample.get(channel) as Float64Array);
  return peaksAboveComb(correlate(early.subarray(0, starts), late, centre, reach, bins), FAINTEST_OF_THREE);
}

/** Null if no two channels are correlated. */
export function patternOf(screened: Screened): Pattern | null {
  const { sample } = screened;
  const edges = edgesBetween(sample, sample, 0, { faintest: FAINTEST_OF_THREE });
  if (edges.length === 0) return null;
  const hasFringe = hasThreePeaks(edges);
  return {
    shares: new Map([...sample].map(([channel, { length }]) => [channel, length / tagsIn(sample)])),
    traits: traitsOf(screened),
    hasFringe,
    paired: edges.map((edge) => {
      const view = viewOf(edge);
      // Two peaks alone may be a toa detector's, and then a third one is news.
      return { view, peaks: peaksOf(sample, view), middle: hasFringe ? spacingOf(edge)?.middle : undefined };
    }),
    pairShare: sum(edges.map(strength)) / tagsIn(sample),
  };
}

function hasSamePeaks(sample: Sample, { view, peaks: known, middle }: Pattern['paired'][0]): boolean {
  const isMiddle = ({ position, width }: Peak): boolean => middle !== undefined && Math.abs(position - middle) < width;
  const isSame = (one: Peak, other: Peak): boolean =>
    Math.abs(one.position - other.position) <= one.width / 2 && Math.abs(Math.log2(one.width / other.width)) < 0.6;
  const recur = (peaks: Peak[], others: Peak[]): boolean => {
    const telling = peaks.filter((peak) => !isMiddle(peak) && peak.counts > TELLING * peaks[0].counts);
    return telling[0]?.significance > CLEAR && telling.every((peak) => others.some((other) => isSame(peak, other)));
  };
  const found = peaksOf(sample, view);
  return recur(known, found) && recur(found, known);
}

function hasNewPair(sample: Sample, { paired, pairShare }: Pattern): boolean {
  const [reach] = REACHES;
  return [...sample].some(([a, early]) =>
    [...sample].some(([b, late]) => {
      if (a >= b || paired.some(({ view: { ends } }) => ends[0] === a && ends[1] === b)) return false;
      const starts = Math.min(early.length, Math.ceil(COARSE.pairs / (2 * reach * rateOf(late))));
      const least = (CROSSTALK * pairShare * tagsIn(sample) * starts) / early.length;
      return peaksOf(sample, { ends: [a, b], centre: 0, reach, bins: COARSE.bins }, starts).some(
        ({ counts, width }) => counts > least && width < reach / 400,
      );
    }),
  );
}

/** The first of the `patterns` that a file surely shows: the same channels, about as busy, with the same peaks and no others. */
export function recognised<Known extends Pattern>(screened: Screened, patterns: Known[]): Known | undefined {
  if (patterns.length === 0) return undefined;
  const { sample } = screened;
  const [traits, tags] = [traitsOf(screened), tagsIn(sample)];
  const isAsBusy = ([channel, share]: [number, number]): boolean =>
    Math.abs(Math.log2(((sample.get(channel)?.length ?? 0) + 50) / (share * tags + 50))) < 1;
  return patterns.find(
    (pattern) =>
      pattern.traits.kind === traits.kind &&
      pattern.traits.lags.every((lag, i) => Math.abs(lag - traits.lags[i]) <= 0.01 * lag) &&
      [...pattern.shares].every(isAsBusy) &&
      pattern.paired.every((pair) => hasSamePeaks(sample, pair)) &&
      !hasNewPair(sample, pattern),
  );
}
