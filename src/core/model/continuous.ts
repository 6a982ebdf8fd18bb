import { type ClickMatrices, type MatrixName, outcomesOf } from '../clicks/clicks.js';
import { type Framing, frameRate } from '../clicks/framing.js';
import { filled, type Matrix, matrixSum, range, recordOf, sum, zeros } from '../numeric/arrays.js';
import { normalExcess } from '../numeric/normal.js';
import { remembered } from '../numeric/once.js';
import { type PartyName, perParty } from '../parties.js';
import { withoutAfterpulse } from './afterpulses.js';
import { type BinClicks, expectedSingles, livenessOf } from './dead-time.js';
import { relativeJitter } from './jitter.js';
import { lightOf } from './light.js';
import { type Link, partyModel } from './model.js';

/**
 * Λ(u) = G(w − u) − 2G(−u) + G(−w − u), with G(u) = uΦ(u/σ) + σφ(u/σ): the span of birth times that puts a pair into
 * two bins of width w that are u ≥ 0 apart.
 */
export function overlap(distance: number, width: number, sigma: number): number {
  const g = (u: number): number => Math.max(u, 0) + (sigma > 0 ? sigma * normalExcess(Math.abs(u) / sigma) : 0);
  return Math.max(0, g(width - distance) - 2 * g(-distance) + g(-width - distance));
}

/** Λ for bins from 0 to the `farthest` apart, or as far as jitter reaches. The steps of a profile share it. */
const overlapsTo = remembered(
  (framing: Framing, sigma: number, farthest: number) => [framing, sigma, farthest],
  ({ binSize, binWidth = binSize }, sigma, farthest) => {
    const overlaps = [overlap(0, binWidth, sigma)];
    while (overlaps.length <= farthest && overlaps[overlaps.length - 1] > 0)
      overlaps.push(overlap(overlaps.length * binSize, binWidth, sigma));
    return overlaps;
  },
);

/** For each two outcomes a and b, at 3a + b: the mean pairs per frame with Bob's from `reach` bins before Alice's to as many after. */
export function pairMeans(link: Link, reach: number): Matrix {
  const [{ byLag, longestLag }, liveness] = [lightOf(link), livenessOf(link)];
  const overlaps = overlapsTo(link.framing, relativeJitter(link.model), reach + longestLag);
  return zeros(9, 2 * reach + 1).map((means, index) => {
    const a = Math.floor(index / 3);
    const ready = liveness?.both(a, index % 3) ?? 1;
    for (const { lag, rate } of byLag[a][index % 3]) {
      const last = Math.min(reach, lag + overlaps.length - 1);
      for (let at = Math.max(-reach, lag - overlaps.length + 1); at <= last; at++)
        means[at + reach] += ready * rate * overlaps[Math.abs(at - lag)];
    }
    return means;
  });
}

/** The chance that a party's click in each bin of a frame is not followed by its own afterpulse there. */
export function unspoiledBins({ model, framing }: Link, party: PartyName, bins: number): number[] {
  const [own, { binSize, binWidth = binSize }] = [partyModel(model, party), framing];
  if (!own.afterpulsing) return filled(bins, 1);
  return range(bins).map(
    (bin) => 1 - (binWidth / binSize) * (1 - withoutAfterpulse(own, (bins - bin - 0.5) * binSize)),
  );
}

/** Each bin's clicks with a partner in the frame, and before it, from the pairs by lag. Bob's `direction` is −1. */
function binClicks(byLag: number[], direction: 1 | -1, lone: number[]): BinClicks {
  const d = lone.length;
  const upTo = [0];
  for (let k = 1 - d; k < d; k++) upTo.push(upTo[k + d - 1] + byLag[d - 1 + direction * k]);
  const clicks: BinClicks = { lone, paired: [], preceded: [] };
  for (let bin = 0; bin < d; bin++) {
    clicks.paired.push(upTo[2 * d - 1 - bin] - upTo[d - 1 - bin]);
    clicks.preceded.push(upTo[d - 1 - bin]);
  }
  return clicks;
}

/** Takes the clicks that have a partner in the frame from the lone ones, and returns their sum. */
function takePairs(byLag: number[], alice: number[], bob: number[]): number {
  const d = alice.length;
  let total = 0;
  for (let lag = 1 - d; lag < d; lag++) {
    const mean = byLag[lag + d - 1];
    for (let i = Math.max(0, -lag); mean > 0 && i < Math.min(d, d - lag); i++) {
      alice[i] -= mean;
      bob[i + lag] -= mean;
      total += mean;
    }
  }
  return total;
}

/** Expected counts from a free-running source: (pair + lone_A·lone_B)·exp(−all other clicks) per frame. */
export function continuousCounts(link: Link, seconds: number, names: MatrixName[]): ClickMatrices {
  const { framing } = link;
  const { dimension: d, binSize, binWidth = binSize } = framing;
  const liveness = livenessOf(link);
  const pairs = pairMeans(link, d - 1);
  const lone = perParty((party) => expectedSingles(link, party).map((rate) => filled(d, rate * binWidth)));
  const paired = pairs.map((byLag, index) => takePairs(byLag, lone.alice[Math.floor(index / 3)], lone.bob[index % 3]));
  const others = sum(paired) + matrixSum(lone.alice) + matrixSum(lone.bob);
  const kept = perParty((party) => unspoiledBins(link, party, d));
  const allFrames = frameRate(framing) * seconds;
  return recordOf(names, (name) => {
    const [a, b] = outcomesOf(name);
    const byLag = pairs[3 * a + b];
    const frames = Math.exp(Math.min(0, (liveness?.quieter(a, b) ?? 0) - others)) * allFrames;
    const alice = lone.alice[a];
    const bob = lone.bob[b];
    const counts = liveness?.accidentals(a, b, binClicks(byLag, 1, alice), binClicks(byLag, -1, bob)) ?? zeros(d, d);
    for (let i = 0; i < d; i++) {
      const row = counts[i];
      for (let j = 0; j < d; j++) {
        const accidentals = liveness ? row[j] : Math.max(0, alice[i] * bob[j]);
        row[j] = frames * kept.alice[i] * kept.bob[j] * (byLag[j - i + d - 1] + accidentals);
      }
    }
    return counts;
  });
}
