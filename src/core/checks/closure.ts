import { type Clicks, type MatrixName, outcomesOf } from '../clicks/clicks.js';
import { areaAround } from '../clicks/peaks.js';
import { sum } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import { cellsAt, linkBlocks, linkStarts, outputCounts } from '../state/paths.js';
import { formatNumber } from '../units.js';
import { type Assumption, assumed, type Finding, failed, passed, SURE } from './check.js';
import { hasMixedBases } from './mixed-bases.js';

/** Up to the first of these the excess is left alone, and up to the second it is taken out of the counts. */
const [NEGLIGIBLE, MOST_EXCESS] = [1.005, 1.05];
/** Without peaks, uneven arms look like an excess too. */
const MOST_EXCESS_IN_MATRICES = 1.15;

type Count = { area: number; variance: number };

/** cc·dd/(cd·dc), with the least that it can be. The mean over the four pairs of outputs cancels their fringes. */
function closure(countOf: (name: MatrixName) => Count): { value: number; least: number } {
  const relative = ({ area, variance }: Count): number => variance / area ** 2;
  const [cc, mixed] = [
    countOf('cc'),
    (['dc1', 'dc2', 'cd1', 'cd2'] as const)
      .map(countOf)
      .map(({ area, variance }) => ({ area: Math.max(area, 1), variance: Math.max(variance, 1) })),
  ];
  const pairs = (['dd11', 'dd12', 'dd21', 'dd22'] as const).map((name, i) => {
    const [{ area, variance }, product] = [countOf(name), mixed[i >> 1].area * mixed[2 + (i % 2)].area];
    return { area: area / product / 4, variance: variance / product ** 2 / 16 };
  });
  const dd = { area: sum(pairs.map(({ area }) => area)), variance: sum(pairs.map(({ variance }) => variance)) };
  if (!(cc.area > 0 && dd.area > 0)) return { value: 0, least: 0 };
  const error = Math.sqrt(relative(cc) + relative(dd) + sum(mixed.map(relative)) / 4);
  return { value: cc.area * dd.area, least: cc.area * dd.area * Math.exp(-SURE * error) };
}

/** A closure that passes. If it is surely over `negligible`, the most that may be spurious is taken out of the counts. */
export function closed(value: number, least: number, negligible: number): Finding {
  const finding = passed('Equal and unequal bases coincide as often as independent choices give.');
  return least > negligible ? { ...finding, allowance: { spurious: 1 - least / value ** 2 } } : finding;
}

/**
 * A pair blinds two detectors together, so they are ready together more often than by chance. That raises their
 * coincidences by this factor, which is largest for the busy toa detectors.
 */
function blindTogether({ peaks, singles, duration, deadTime }: Clicks, name: MatrixName, pairs: number): number {
  if (!(peaks && singles && duration && deadTime)) return 1;
  const busy = PARTIES.map((party, side) =>
    Math.min(0.9, (singles[party][outcomesOf(name)[side]] * deadTime) / duration),
  );
  return 1 + ((Math.max(0, pairs) * deadTime) / duration) * (1 + sum(busy.map((share) => share / (1 - share))) / 2);
}

function countsInFrames(clicks: Clicks): (name: MatrixName) => Count {
  const [dc1, dc2, cd1, cd2] = PARTIES.flatMap((party) => outputCounts(clicks, party));
  const others: Partial<Record<MatrixName, number>> = { cc: linkBlocks(clicks), dc1, dc2, cd1, cd2 };
  return (name) => {
    const area = others[name] ?? cellsAt(clicks, name, linkStarts(clicks), 1, 1);
    // Most toa counts are in two links.
    return { area, variance: name === 'cc' ? 2 * area : area };
  };
}

/**
 * The parties choose their bases independently, so cc·dd = cd·dc whatever θ is. Crosstalk between their channels adds
 * to the left side. It must show in the frames and in the peaks' areas: unequal jitter raises only the first, and a
 * gate or a beacon only the second.
 */
export const CLOSURE: Assumption = {
  code: 'closure',
  test(clicks) {
    const { peaks, binSize, binWidth = binSize } = clicks;
    if (!hasMixedBases(clicks) || (!peaks && binWidth !== binSize))
      return assumed("There is no crosstalk between the parties' channels.");
    const middle = (name: MatrixName): number => (name.startsWith('cd') ? 0.5 : name.startsWith('dc') ? -0.5 : 0);
    const inPeaks = (name: MatrixName): Count => areaAround(peaks?.[name] ?? [], middle(name), 3);
    const ways = [countsInFrames(clicks), ...(peaks ? [inPeaks] : [])].map((countOf) =>
      closure((name) => {
        const [{ area, variance }, factor] = [countOf(name), blindTogether(clicks, name, inPeaks(name).area)];
        return { area: area / factor, variance: variance / factor ** 2 };
      }),
    );
    const [value, least] = (['value', 'least'] as const).map((key) => Math.min(...ways.map((way) => way[key])));
    if (least > (peaks ? MOST_EXCESS : MOST_EXCESS_IN_MATRICES)) {
      const cause = `Equal bases coincide ${formatNumber(value, 3)} times as often as the unequal ones imply, so some coincidences are not photon pairs`;
      return failed(
        'all',
        `${cause}. Look for crosstalk between Alice's and Bob's channels: part their cables, or delay one party's by a few frames.`,
      );
    }
    return closed(value, least, peaks ? NEGLIGIBLE : Number.POSITIVE_INFINITY);
  },
};
