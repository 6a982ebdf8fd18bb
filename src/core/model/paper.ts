import { type ClickMatrices, MATRIX_NAMES, outcomesOf } from '../clicks/clicks.js';
import { frameRate } from '../clicks/framing.js';
import { type Matrix, matrix, matrixSum, range, recordOf, sum } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import { livenessOf } from './dead-time.js';
import { type JitterProbabilities, jitterProbabilities } from './jitter.js';
import { clickRates, eventRate, type Link, NOISE_ORIGINS, routingShare, unpairedRate } from './model.js';

/** Q: the chance that a frame holds no click at all, or none besides some given ones. */
function quietProbability({ model, framing }: Link): number {
  return Math.exp(-eventRate(model) * framing.dimension * framing.binSize);
}

/**
 * The probability per frame of each way to get exactly one click a side: `pair`, and nine keyed <Alice's>-<Bob's>.
 * These are the sums in the appendix of Bergmayr-Mann, Murta and Huber, each of which is a Poisson thinning.
 */
export function coincidenceEvents(link: Link): Record<string, number> {
  const rates = clickRates(link.model);
  const frame = link.framing.dimension * link.framing.binSize;
  const quiet = quietProbability(link);
  const events: Record<string, number> = { pair: rates.pairs * frame * quiet };
  for (const alice of NOISE_ORIGINS) {
    for (const bob of NOISE_ORIGINS)
      events[`${alice}-${bob}`] = rates.alice[alice] * rates.bob[bob] * frame ** 2 * quiet;
  }
  return events;
}

/** d·|⟨i a, j b|Ψ⟩|² for outcomes a and b in bins i and j, where outcomes 1 and 2 project on (|k⟩ ± |k−lag⟩)/√2. */
function pairOverlap(a: number, b: number, i: number, j: number, lag: number, fringe: number): number {
  if (a === 0 && b === 0) return i === j ? 1 : 0;
  if (a === 0) return j === i || j === i + lag ? 0.5 : 0;
  if (b === 0) return i === j || i === j + lag ? 0.5 : 0;
  if (i === j) return (1 + (a === b ? fringe : -fringe)) / 2;
  return Math.abs(i - j) === lag ? 0.25 : 0;
}

/** Convolves both axes with (early, stay, late), in place. What leaves the frame is lost. */
function applyJitter(counts: Matrix, alice: JitterProbabilities, bob: JitterProbabilities): Matrix {
  const d = counts.length;
  for (let line = 0; line < d; line++) {
    for (let k = 0, before = 0; k < d; k++) {
      const here = counts[line][k];
      const after = k + 1 < d ? counts[line][k + 1] : 0;
      counts[line][k] = bob.late * before + (1 - bob.early - bob.late) * here + bob.early * after;
      before = here;
    }
  }
  for (let line = 0; line < d; line++) {
    for (let k = 0, before = 0; k < d; k++) {
      const here = counts[k][line];
      const after = k + 1 < d ? counts[k + 1][line] : 0;
      counts[k][line] = alice.late * before + (1 - alice.early - alice.late) * here + alice.early * after;
      before = here;
    }
  }
  return counts;
}

/** For a pair of outcomes: the rate of pairs, and the product of the lone rates, times the chance of no other click. */
function quietRates(link: Link): (a: number, b: number) => [pairs: number, accidentals: number] {
  const liveness = livenessOf(link);
  const { model, framing, toaProbability } = link;
  const rates = clickRates(model);
  if (!liveness) {
    const quiet = quietProbability(link);
    return () => [quiet * rates.pairs, quiet * unpairedRate(rates, 'alice') * unpairedRate(rates, 'bob')];
  }
  const shares = recordOf(PARTIES, (party) => range(3).map((outcome) => routingShare(outcome, toaProbability[party])));
  const seen = matrix(3, (a, b) => rates.pairs * shares.alice[a] * shares.bob[b] * liveness.both(a, b));
  const lone = recordOf(PARTIES, (party) =>
    shares[party].map(
      (share, outcome) =>
        (rates.pairs + unpairedRate(rates, party)) * share * liveness.live[party][outcome] -
        sum(party === 'alice' ? seen[outcome] : seen.map((row) => row[outcome])),
    ),
  );
  const d = framing.dimension;
  const events = matrixSum(seen) + sum(lone.alice) + sum(lone.bob);
  return (a, b) => {
    const quiet = Math.exp(Math.min(0, liveness.quieter(a, b) - events * d * framing.binSize));
    const clicks = [lone.alice[a], lone.bob[b]].map((own) => ({ lone: own, paired: seen[a][b], preceded: 0 }));
    // Over all pairs of bins, of which d − |lag| are that far apart.
    const lags = range(2 * d - 1).map((i) => i - d + 1);
    const accidentals = sum(lags.map((lag) => (d - Math.abs(lag)) * liveness.accidentals([a, b], clicks, [0, lag])));
    return [
      quiet * rates.pairs * liveness.both(a, b),
      (quiet * accidentals) / d ** 2 / (shares.alice[a] * shares.bob[b]) || 0,
    ];
  };
}

/** Expected counts a second for ρ′ = p(pair)·|Ψ⟩⟨Ψ| + p(accidental)·1/d², entry by entry, with jitter. */
export function paperCounts(link: Link): Required<ClickMatrices> {
  const { model, framing, toaProbability } = link;
  const { dimension: d, binSize, lag = 1 } = framing;
  const fringe = Math.cos(link.phase ?? 0);
  const [ratesOf, binsPerSecond] = [quietRates(link), binSize * frameRate(framing)];
  const alice = jitterProbabilities(model, 'alice', binSize);
  const bob = jitterProbabilities(model, 'bob', binSize);
  return recordOf(MATRIX_NAMES, (name) => {
    const [a, b] = outcomesOf(name);
    const share = routingShare(a, toaProbability.alice) * routingShare(b, toaProbability.bob);
    const [pairs, accidentals] = ratesOf(a, b).map(
      (rate, isAccidental) => rate * binsPerSecond * binSize ** isAccidental,
    );
    const sharp = matrix(d, (i, j) =>
      (a > 0 && i < lag) || (b > 0 && j < lag)
        ? 0
        : share * (pairs * pairOverlap(a, b, i, j, lag, fringe) + accidentals),
    );
    return applyJitter(sharp, alice, bob);
  });
}
