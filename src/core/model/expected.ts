import {
  type ClickMatrices,
  type Clicks,
  framedClicks,
  MATRIX_NAMES,
  type MatrixName,
  OUTPUT_PAIRS,
  outcomesOf,
} from '../clicks/clicks.js';
import { farthestOverlap, overlapAt } from '../clicks/overlaps.js';
import { lagOf, PEAK_BARS, type Peaks } from '../clicks/peaks.js';
import { slotMatrices } from '../clicks/slots.js';
import { range, recordOf } from '../numeric/arrays.js';
import { PARTIES, type PartyName, type PerParty } from '../parties.js';
import { continuousCounts, pairMeans } from './continuous.js';
import { incidentRates, livenessOf } from './dead-time.js';
import type { Link } from './model.js';
import { paperCounts } from './paper.js';
import { pulsedCounts } from './pulsed.js';

/** The nine matrices that a link gives in one second. */
export function expectedCounts(link: Link): Required<ClickMatrices> {
  return link.model.kind === 'paper' ? paperCounts(link) : continuousCounts(link);
}

/** The tags a second from each of a party's three detectors. */
export function expectedSingles(link: Link, party: PartyName): number[] {
  const live = livenessOf(link)?.live[party];
  return incidentRates(link, party).map((rate, outcome) => rate * (live?.[outcome] ?? 1));
}

/** A pair of outcomes' T_m in one second: the true pairs, and all accidental ones. */
function expectedOverlaps(link: Link, pair: MatrixName): number[] {
  const { binSize, binWidth = binSize } = link.framing;
  const [[a, b], farthest, pairMean] = [outcomesOf(pair), farthestOverlap(link.framing), pairMeans(link)];
  const accidental = expectedSingles(link, 'alice')[a] * expectedSingles(link, 'bob')[b] * binWidth;
  return range(2 * farthest + 1).map((i) => pairMean(a, b, i - farthest) / binWidth + accidental);
}

/** One second of a run of any time-bin set-up, whose detectors watch these outcomes. */
export function expectedRun(link: Link, watched: PerParty<number[]>, setup: Clicks['setup']): Clicks {
  const isWatched = (name: MatrixName): boolean =>
    PARTIES.every((party, side) => watched[party].includes(outcomesOf(name)[side]));
  const pairs = OUTPUT_PAIRS.filter(isWatched);
  if (setup === 'pulsed-qubits') {
    const slots = pulsedCounts(link, pairs);
    return { ...framedClicks(link.framing, 1, slotMatrices(slots)), setup, slots };
  }
  const all = expectedCounts(link);
  const clicks = framedClicks(
    link.framing,
    1,
    recordOf(
      MATRIX_NAMES.filter((name) => name === 'cc' || isWatched(name)),
      (name) => all[name],
    ),
  );
  if (!setup) return clicks;
  const singles = recordOf(PARTIES, (party) =>
    expectedSingles(link, party).map((rate, outcome) => (watched[party].includes(outcome) ? Math.round(rate) : 0)),
  );
  return { ...clicks, setup, singles, overlaps: recordOf(pairs, (pair) => expectedOverlaps(link, pair)) };
}

/** The three peaks of each pair of outputs over some seconds, and the floor beside them, each as one sharp bar. */
export function expectedPeaks(link: Link, seconds: number, names: readonly MatrixName[] = OUTPUT_PAIRS): Peaks {
  const { lag = 1 } = link.framing;
  return recordOf(names, (pair) => {
    const overlaps = expectedOverlaps(link, pair);
    return range(PEAK_BARS).map((bar) =>
      Number.isInteger(lagOf(bar)) && Math.abs(lagOf(bar)) <= 3 ? seconds * overlapAt(overlaps, lagOf(bar) * lag) : 0,
    );
  });
}
