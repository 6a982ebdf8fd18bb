import { type ClickMatrices, MATRIX_NAMES, outcomesOf } from '../clicks/clicks.js';
import { frameRate } from '../clicks/framing.js';
import { farthestOverlap } from '../clicks/overlaps.js';
import { matrix, range, recordOf, sum } from '../numeric/arrays.js';
import { normalExcess } from '../numeric/normal.js';
import type { PartyName } from '../parties.js';
import { type BinClicks, livenessOf } from './dead-time.js';
import { clickRates, type Link, type Model, partyModel, routingShare, unpairedRate } from './model.js';

/** σ of the difference between the two parties' times. */
export function relativeJitter(model: Model): number {
  return Math.hypot(partyModel(model, 'alice').jitter, partyModel(model, 'bob').jitter);
}

/**
 * Λ(u) = G(w − u) − 2G(−u) + G(−w − u), with G(u) = uΦ(u/σ) + σφ(u/σ): the span of birth times that puts a pair into
 * two bins of width w that are u ≥ 0 apart.
 */
function overlap(distance: number, width: number, sigma: number): number {
  const g = (u: number): number => Math.max(u, 0) + (sigma > 0 ? sigma * normalExcess(Math.abs(u) / sigma) : 0);
  return Math.max(0, g(width - distance) - 2 * g(-distance) + g(-width - distance));
}

/** A function giving the mean number of pairs per frame with outcomes a and b, Bob's `lag` bins after Alice's. */
export function pairMeans(link: Link): (a: number, b: number, lag: number) => number {
  const { model, framing, toaProbability, phase = 0 } = link;
  const liveness = livenessOf(link);
  const ready = matrix(3, (a, b) => liveness?.both(a, b) ?? 1);
  const { dimension, binSize, binWidth = binSize, lag: delay = 1 } = framing;
  const [sigma, { pairs }] = [relativeJitter(model), clickRates(model)];
  const overlaps = range(farthestOverlap({ dimension, lag: delay }) + delay + 1).map(
    (lag) => pairs * overlap(lag * binSize, binWidth, sigma),
  );
  const at = (lag: number): number => overlaps[Math.abs(lag)];
  return (a, b, lag) => {
    const share = routingShare(a, toaProbability.alice) * routingShare(b, toaProbability.bob) * ready[a][b];
    if (a === 0 && b === 0) return share * at(lag);
    if (a === 0 || b === 0) return (share * (at(lag) + at(a === 0 ? lag - delay : lag + delay))) / 2;
    const fringe = 1 + (a === b ? 1 : -1) * model.visibility * Math.cos(phase);
    return share * ((fringe * at(lag)) / 2 + (at(lag - delay) + at(lag + delay)) / 4);
  };
}

/** Expected counts a second from a free-running source: (pair + lone_A·lone_B)·exp(−all other clicks) per frame. */
export function continuousCounts(link: Link): Required<ClickMatrices> {
  const { model, framing, toaProbability } = link;
  const { dimension: d, binSize, binWidth = binSize } = framing;
  const rates = clickRates(model);
  const [pairMean, liveness] = [pairMeans(link), livenessOf(link)];
  const pairs = MATRIX_NAMES.map((name) => {
    const [a, b] = outcomesOf(name);
    return range(2 * d - 1).map((index) => pairMean(a, b, index - d + 1));
  });

  const singles = (party: PartyName): number[][] =>
    range(3).map((outcome) => {
      const mean = binWidth * (rates.pairs + unpairedRate(rates, party)) * routingShare(outcome, toaProbability[party]);
      return new Array(d).fill(mean * (liveness?.live[party][outcome] ?? 1));
    });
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
  return recordOf(MATRIX_NAMES, (name) => {
    const [a, b] = outcomesOf(name);
    const byLag = pairs[3 * a + b];
    const perSecond = Math.exp(Math.min(0, (liveness?.quieter(a, b) ?? 0) - others)) * frameRate(framing);
    if (!liveness)
      return matrix(d, (i, j) => perSecond * (byLag[j - i + d - 1] + Math.max(0, loneAlice[a][i] * loneBob[b][j])));
    const binsOf = (lone: number[], byOwnLag: number[]): BinClicks[] =>
      range(d).map((bin) => ({
        lone: lone[bin],
        paired: sum(byOwnLag.slice(d - 1 - bin, 2 * d - 1 - bin)),
        preceded: sum(byOwnLag.slice(0, d - 1 - bin)),
      }));
    const [alice, bob] = [binsOf(loneAlice[a], byLag), binsOf(loneBob[b], byLag.toReversed())];
    const accidentals = (i: number, j: number): number => liveness.accidentals([a, b], [alice[i], bob[j]], [i, j]);
    return matrix(d, (i, j) => perSecond * (byLag[j - i + d - 1] + accidentals(i, j)));
  });
}
