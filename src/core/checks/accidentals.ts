import { type Clicks, type MatrixName, OUTPUT_PAIRS } from '../clicks/clicks.js';
import { partsOf } from '../clicks/parts.js';
import { areaAround, BARS_PER_BIN, barsAround, floorOf, widthInBins } from '../clicks/peaks.js';
import { basisCounts, pairTable } from '../clicks/qubits.js';
import { farCells } from '../estimates/car.js';
import { diagonalOf, sum } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import { isGated, linkBlocks, linkStarts, outputCounts } from '../state/paths.js';
import { formatNumber } from '../units.js';
import { type Assumption, assumed, type Finding, failed, passed, SURE } from './check.js';
import { hasMixedBases } from './mixed-bases.js';

/** It is a failure if the test basis has under this ratio of the key basis's share, and the bounds lose this much. */
const [LEAST_RATIO, MOST_DILUTION] = [0.6, 0.004];

/**
 * Judges the `ratio` of the test basis's share of accidentals to the key basis's `share`. Noise that the test basis
 * never sees has no coherence, so it is charged as if that basis had seen it too.
 */
function unequalAccidentals(ratio: number, error: number, share: number, keyBasis: string): Finding {
  const most = ratio * Math.exp(SURE * error);
  if (!(most < 1)) return passed(`The ${keyBasis} detectors see no noise that the others miss.`);
  const allowance = { dilution: 2 * (1 - ratio) * share };
  if (most > LEAST_RATIO || 2 * (1 - most) * share < MOST_DILUTION)
    return {
      ...passed(`The ${keyBasis} detectors see a little more noise than the others, which the bounds allow for.`),
      allowance,
    };
  const cause = `The ${keyBasis} detectors have ${formatNumber(1 / ratio, 2)} times the share of accidentals that the others have, so stray light or dark counts reach that basis alone`;
  return { ...failed(undefined, `${cause}. Shield those detectors.`), allowance };
}

/** The accidental toa–toa pairs for each true one in a bin: from the frames' wrong cells, or from the peak's floor. */
function accidentalShare(clicks: Clicks): number {
  const { cc, peaks } = clicks;
  const far = farCells(cc);
  const [wrong, right] = [far.counts / far.cells, sum(diagonalOf(cc)) / cc.length];
  const window = barsAround(peaks?.cc ?? [], 0, widthInBins(clicks));
  return Math.max(wrong / right, (floorOf(peaks?.cc ?? []).level * window.length) / sum(window)) || 0;
}

/** Accidentals go with the singles and true pairs with the coincidences, so their share follows from those two. */
export const EQUAL_ACCIDENTALS: Assumption = {
  code: 'accidentals',
  test(clicks) {
    const { singles, dimension: d } = clicks;
    if (!(singles && hasMixedBases(clicks))) return assumed('Stray light and dark counts reach both bases alike.');
    const toa = linkBlocks(clicks);
    const tsup = PARTIES.map((party) => 2 * sum(outputCounts(clicks, party)));
    const passes = isGated(clicks) ? linkStarts(clicks).length / d : 1;
    const [alice, bob] = PARTIES.map((party, i) => {
      const [own, plus, minus] = singles[party];
      return (plus + minus) / passes / own / (tsup[i] / toa);
    });
    const error = Math.sqrt(8 / toa + 2 / tsup[0] + 2 / tsup[1]);
    return unequalAccidentals(alice * bob, error, accidentalShare(clicks), 'toa');
  },
};

/** The same for a qubit receiver, whose accidentals follow from the singles and the window. */
export const EQUAL_QUBIT_ACCIDENTALS: Assumption = {
  code: 'accidentals',
  test(clicks) {
    const { singles, duration, window = 0 } = clicks;
    if (!(singles && duration)) return assumed('Stray light and dark counts reach both bases alike.');
    const totals = [0, 1].map((basis) => basisCounts(pairTable(clicks), basis, basis).total + 1);
    const [key, test] = totals.map((total, basis) => {
      const [alice, bob] = PARTIES.map((party) => singles[party][2 * basis] + singles[party][2 * basis + 1]);
      return (alice * bob * window) / duration / total;
    });
    // Half of the accidentals agree.
    return unequalAccidentals(test / key, Math.sqrt(1 / totals[0] + 1 / totals[1]), key / 2, 'zero and one');
  },
};

/** The same for bases that were recorded in turn, from the floors under their peaks. */
export const SAME_SOURCE: Assumption = {
  code: 'same-source',
  test(clicks) {
    const untested = assumed('The source and the channel stay the same from one run to the next.');
    const runs = partsOf(clicks).filter(({ peaks, sync }) => peaks && sync === undefined);
    const floorsOf = (names: readonly MatrixName[]): { share: number; variance: number } => {
      const lists = runs.flatMap((run) =>
        names.flatMap((name) => (run.peaks?.[name] ? { bars: run.peaks[name], lag: run.lag ?? 1 } : [])),
      );
      const floor = sum(lists.map(({ bars, lag }) => floorOf(bars).level / lag));
      // The side peaks hold half of an interferometer's pairs at any phase.
      const areas = lists.flatMap(({ bars }) =>
        (names.length > 1 ? [-1, -1, 1, 1] : [0]).map((at) => areaAround(bars, at, 1).area),
      );
      const variance = sum(lists.map(({ bars, lag }) => floorOf(bars).variance / lag ** 2));
      return { share: floor / sum(areas), variance: variance / floor ** 2 + 2 / sum(areas) };
    };
    const [key, test] = [floorsOf(['cc']), floorsOf(OUTPUT_PAIRS)];
    const share = key.share * BARS_PER_BIN * widthInBins(clicks);
    const finding = unequalAccidentals(test.share / key.share, Math.sqrt(key.variance + test.variance), share, 'toa');
    return finding.allowance ? finding : untested;
  },
};
