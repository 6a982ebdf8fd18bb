import type { MatrixName } from '../clicks/clicks.js';
import { type ClickMatrices, MATRIX_NAMES, outcomesOf } from '../clicks/clicks.js';
import { frameRate } from '../clicks/framing.js';
import { matrix, range, recordOf, sum } from '../numeric/arrays.js';
import { normalExcess } from '../numeric/normal.js';
import type { PartyName } from '../parties.js';
import { PARTIES } from '../parties.js';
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

/** A function giving the mean number of pairs per frame with outcomes a and b, Bob's `lag` bins after Alice's. */
export function pairMeans(link: Link, liveness = livenessOf(link)): (a: number, b: number, lag: number) => number {
  const { binSize, binWidth = binSize } = link.framing;
  const [sigma, byLag] = [relativeJitter(link.model), lightOf(link).byLag];
  const ready = matrix(3, (a, b) => liveness?.both(a, b) ?? 1);
  const overlaps: number[] = [];
  const at = (distance: number): number => {
    while (overlaps.length <= distance) overlaps.push(overlap(overlaps.length * binSize, binWidth, sigma));
    return overlaps[distance];
  };
  return (a, b, lag) => {
    let mean = 0;
    for (const path of byLag[a][b]) mean += path.rate * at(Math.abs(lag - path.lag));
    return mean * ready[a][b];
  };
}

/** The chance that a party's click in each bin of a frame is not followed by its own afterpulse there. */
export function unspoiledBins({ model, framing }: Link, party: PartyName, bins: number): number[] {
  const [own, { binSize, binWidth = binSize }] = [partyModel(model, party), framing];
  return range(bins).map(
    (bin) => 1 - (binWidth / binSize) * (1 - withoutAfterpulse(own, (bins - bin - 0.5) * binSize)),
  );
}

/** Expected counts from a free-running source: (pair + lone_A·lone_B)·exp(−all other clicks) per frame. */
export function continuousCounts(link: Link, seconds: number, names: MatrixName[]): ClickMatrices {
  const { framing } = link;
  const { dimension: d, binSize, binWidth = binSize } = framing;
  const liveness = livenessOf(link);
  const pairMean = pairMeans(link, liveness);
  const pairs = MATRIX_NAMES.map((name) => {
    const [a, b] = outcomesOf(name);
    return range(2 * d - 1).map((index) => pairMean(a, b, index - d + 1));
  });

  const singles = (party: PartyName): number[][] =>
    expectedSingles(link, party, liveness).map((rate) => new Array(d).fill(rate * binWidth));
  const [loneAlice, loneBob] = [singles('alice'), singles('bob')];
  let allPairs = 0;
  pairs.forEach((byLag, index) => {
    const [a, b] = outcomesOf(MATRIX_NAMES[index]);
    for (let i = 0; i < d; i++) {
      for (let j = 0; j < d; j++) {
        const mean = byLag[j - i + d - 1];
        loneAlice[a][i] -= mean;
        loneBob[b][j] -= mean;
        allPairs += mean;
      }
    }
  });

  const others = allPairs + sum([...loneAlice, ...loneBob].map(sum));
  const [keptAlice, keptBob] = PARTIES.map((party) => unspoiledBins(link, party, d));
  return recordOf(names, (name) => {
    const [a, b] = outcomesOf(name);
    const byLag = pairs[3 * a + b];
    const frames = Math.exp(Math.min(0, (liveness?.quieter(a, b) ?? 0) - others)) * frameRate(framing) * seconds;
    const counted = (i: number, j: number, accidentals: number): number =>
      frames * keptAlice[i] * keptBob[j] * (byLag[j - i + d - 1] + accidentals);
    if (!liveness) return matrix(d, (i, j) => counted(i, j, Math.max(0, loneAlice[a][i] * loneBob[b][j])));
    const binsOf = (lone: number[], byOwnLag: number[]): BinClicks[] => {
      const upTo = [0];
      for (const mean of byOwnLag) upTo.push(upTo[upTo.length - 1] + mean);
      return lone.map((own, bin) => ({
        lone: own,
        paired: upTo[2 * d - 1 - bin] - upTo[d - 1 - bin],
        preceded: upTo[d - 1 - bin],
      }));
    };
    const [alice, bob] = [binsOf(loneAlice[a], byLag), binsOf(loneBob[b], byLag.toReversed())];
    const accidentals = liveness.accidentals(a, b);
    return matrix(d, (i, j) => counted(i, j, accidentals(alice[i], bob[j], i, j)));
  });
}
