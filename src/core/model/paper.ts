import { type ClickMatrices, type MatrixName, outcomesOf } from '../clicks/clicks.js';
import { filled, type Matrix, matrix, matrixSum, recordOf, sum } from '../numeric/arrays.js';
import { PARTIES, perParty } from '../parties.js';
import { afterpulseChance } from './afterpulses.js';
import { unspoiledBins } from './continuous.js';
import { type BinClicks, incidentRates, livenessOf } from './dead-time.js';
import { type JitterProbabilities, jitterProbabilities } from './jitter.js';
import { lightOf, unpaired } from './light.js';
import { type Link, partyModel } from './model.js';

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

/** Expected counts for ρ′ = p(pair)·|Ψ⟩⟨Ψ| + p(accidental)·1/d², entry by entry, with jitter. */
export function paperCounts(link: Link, seconds: number, names: MatrixName[]): ClickMatrices {
  const { model, framing } = link;
  const { dimension: d, binSize, guardBins, lag = 1 } = framing;
  const [light, liveness] = [lightOf(link), livenessOf(link)];
  const seen = matrix(3, (a, b) => light.paired[a][b] * (liveness?.both(a, b) ?? 1));
  const lone = perParty((party) => {
    const own = partyModel(model, party);
    const incident = own.afterpulsing && incidentRates(link, party);
    return light.singles[party].map((rate, outcome) => {
      // Afterpulses do not keep to the gate.
      const echoes = incident ? incident[outcome] * afterpulseChance(own, incident[outcome]) : 0;
      const paired = party === 'alice' ? sum(seen[outcome]) : seen[0][outcome] + seen[1][outcome] + seen[2][outcome];
      return unpaired((rate + echoes) * (liveness?.live[party][outcome] ?? 1), paired);
    });
  });
  const others = (matrixSum(seen) + sum(lone.alice) + sum(lone.bob)) * d * binSize;
  const accidentalsOf = (a: number, b: number): number => {
    if (!liveness) return lone.alice[a] * lone.bob[b];
    const binsOf = (own: number): BinClicks => ({
      lone: filled(d, own),
      paired: filled(d, seen[a][b]),
      preceded: filled(d, 0),
    });
    return matrixSum(liveness.accidentals(a, b, binsOf(lone.alice[a]), binsOf(lone.bob[b]))) / d ** 2;
  };
  const [alice, bob] = PARTIES.map((party) => jitterProbabilities(model, party, binSize));
  const [keptAlice, keptBob] = PARTIES.map((party) => unspoiledBins(link, party, d));
  return recordOf(names, (name) => {
    const [a, b] = outcomesOf(name);
    const open = (seconds / (d + guardBins)) * Math.exp(Math.min(0, (liveness?.quieter(a, b) ?? 0) - others));
    const means = filled(2 * d - 1, accidentalsOf(a, b) * binSize);
    for (const path of light.byLag[a][b]) means[path.lag + d - 1] += path.rate * (liveness?.both(a, b) ?? 1);
    // A search spends most of its time here, so no function is called for each entry.
    const sharp = keptAlice.map((kept, i) => {
      const row = means.slice(d - 1 - i, 2 * d - 1 - i);
      for (let j = 0; j < d; j++) row[j] *= (a > 0 && i < lag) || (b > 0 && j < lag) ? 0 : open * kept * keptBob[j];
      return row;
    });
    return applyJitter(sharp, alice, bob);
  });
}
