import { unlikeness } from '../clicks/steady.js';
import { bestOf, sum } from '../numeric/arrays.js';
import { deviance } from '../numeric/poisson.js';
import { PARTIES, type PartyName, partyLabel } from '../parties.js';
import type { Lapse } from '../result/calibration.js';
import { formatNumber, formatPercent } from '../units.js';
import { type Block, errorRateIn, visibilityIn } from './block.js';
import { overlap } from './span.js';

/** What each cause is called. */
export const CAUSES = {
  phase: 'lost phase lock',
  background: 'background light',
  loss: 'loss',
  detector: 'detector dropout',
  clock: 'lost clock',
  errors: 'misalignment',
  gap: 'gap in the recording',
} as const;
export type Cause = keyof typeof CAUSES;

/** What is amiss in a segment. `size` compares two findings of one cause. */
export interface Symptom {
  cause: Cause;
  size: number;
  /** The words before and after "from … to …". */
  words: [string, string];
}

/** A segment, and all that it can be compared with. */
interface Evidence {
  own: Block;
  others: Block[];
  /** The names of each party's detectors. */
  outcomes: readonly string[];
  /** Where a clock was tracked, the times at which it was not followed. */
  lapses?: Lapse[];
}

/** The χ² from which a difference is sure, even after the segments were cut to show it. */
const SURE = 36;
/** The least changes that are named: two differences, and then ratios. */
const LEAST = { visibility: 0.1, errorRate: 0.03, background: 1.25, loss: 0.7, detector: 0.8, singles: 0.9 };

const tagsOf = (block: Block, party: PartyName): number => sum(block.singles[party]);
const netRate = ({ pairs, accidentals, duration }: Block): number => Math.max(0, pairs - accidentals) / duration;
const accidentalShare = ({ pairs, accidentals }: Block): number => accidentals / pairs || 0;
const isUnlike = (...rows: number[][]): boolean => unlikeness(rows) > SURE;

/** The rate of some count in one block over that in another, or 1 if chance could explain it. */
function ratioOf(count: (block: Block) => number, own: Block, other: Block): number {
  const rate = (count(own) + count(other)) / (own.duration + other.duration);
  const strength = sum([own, other].map((block) => deviance(count(block), rate * block.duration)));
  return strength > SURE ? count(own) / own.duration / (count(other) / other.duration) : 1;
}

function lostPhase({ own, others }: Evidence): (Symptom & { isPure: boolean }) | undefined {
  const atLeast = (block: Block): number => {
    const { value = 0, standardError = 1 } = visibilityIn(block) ?? {};
    return Math.abs(value) - 3 * standardError;
  };
  const best = bestOf(others, atLeast);
  const [seen, usual] = [own, best].map((block) => visibilityIn(block)?.value);
  if (seen === undefined || usual === undefined) return undefined;
  const size = Math.sign(usual) * (usual - seen);
  if (size < LEAST.visibility || !isUnlike([own.same, own.opposite], [best.same, best.opposite])) return undefined;
  const [low, high] = [seen, usual].map((value) => formatNumber(Math.round(100 * value) / 100, 2));
  const isPure = accidentalShare(own) - accidentalShare(best) < size / 10;
  return { cause: 'phase', size, isPure, words: [`The visibility fell to ${low}`, `, against ${high} at best`] };
}

/** The segment that surely has the most pairs. */
const fullest = (segments: Block[]): Block =>
  bestOf(segments, (block) => netRate(block) - (3 * Math.sqrt(block.pairs)) / block.duration);

/** Loss lowers the singles, so more of them than beside as many pairs are other light, unless they are just as usual. */
function background({ own, others }: Evidence): Symptom | undefined {
  const peersOf = (one: Block): Block[] =>
    others.filter((block) => netRate(block) >= LEAST.singles * netRate(one) && block.pairs > 0);
  const ratios = PARTIES.map((party) => {
    const over = (peer: Block): number => ratioOf((block) => tagsOf(block, party), own, peer);
    const highest = (peers: Block[]): number => Math.max(0, ...peers.map(over).filter(Number.isFinite));
    const overUsual = highest(peersOf(fullest(others)));
    return overUsual < LEAST.singles ? highest(peersOf(own)) : overUsual;
  });
  const [size, lit] = [Math.max(...ratios), PARTIES.filter((_, side) => ratios[side] > LEAST.background)];
  const whose = lit.map((party) => `${partyLabel(party)}'s`).join(' and ');
  const words: Symptom['words'] = [`${whose} singles rose up to ${formatNumber(size, 2)}-fold`, ', without more pairs'];
  return lit.length > 0 ? { cause: 'background', size, words } : undefined;
}

/** Photons that are lost are missing from the singles too. Those that only miss their partners are not. */
function lostPairs({ own, others, lapses }: Evidence): Symptom | undefined {
  const best = fullest(others);
  const left = ratioOf(({ pairs }) => pairs, own, best);
  const singles = PARTIES.map((party) => ratioOf((block) => tagsOf(block, party), own, best));
  const size = 1 - Math.min(1, left);
  const silent = PARTIES.filter((party, side) => singles[side] < 1 && tagsOf(own, party) === 0);
  const subject = silent.length > 1 ? 'There are' : `${partyLabel(silent[0] ?? 'bob')} has`;
  if (silent.length > 0) return { cause: 'loss', size: 2, words: [`${subject} no tags`, ''] };
  if (left > LEAST.loss) return undefined;
  const fell = `The coincidences fell to ${formatPercent(left, 2)} of their best`;
  const scale = own.duration / best.duration;
  const missing = size * best.pairs * scale;
  const isLapse = lapses?.some((lapse) => overlap(lapse, own) > 0);
  const isKept = (party: PartyName, side: number): boolean =>
    isLapse ? singles[side] > LEAST.singles : (1 - singles[side]) * tagsOf(best, party) * scale < missing / 2;
  const wouldShow = PARTIES.every((party) => missing > 4 * Math.sqrt(tagsOf(own, party)));
  if (PARTIES.every(isKept) && (isLapse ?? wouldShow))
    return { cause: 'clock', size, words: [fell, ', while the singles stayed'] };
  const dimmed = PARTIES.flatMap((party, side) =>
    singles[side] < LEAST.singles ? `, and ${partyLabel(party)}'s singles to ${formatPercent(singles[side], 2)}` : [],
  );
  return { cause: 'loss', size, words: [fell, dimmed.join('')] };
}

/** One detector has fewer tags, and the others of its party do not. */
function weakDetector({ own, others, outcomes }: Evidence): Symptom | undefined {
  const found = PARTIES.flatMap((party) =>
    outcomes.map((outcome, i) => {
      const tags = (block: Block): number => block.singles[party][i];
      const rest = (block: Block): number => tagsOf(block, party) - tags(block);
      const best = bestOf(others, (block) => (tags(block) - 3 * Math.sqrt(tags(block))) / block.duration);
      const isAlone = rest(own) / own.duration > (LEAST.singles * rest(best)) / best.duration;
      const isSure = isUnlike([tags(own), rest(own)], [tags(best), rest(best)]);
      return {
        name: `${partyLabel(party)}'s ${outcome} detector`,
        left: isAlone && isSure ? ratioOf(tags, own, best) : 1,
      };
    }),
  );
  const { name, left } = bestOf(found, (one) => -one.left);
  const words: Symptom['words'] = [`The tags of ${name} fell to ${formatPercent(left, 2)} of their best`, ''];
  return left < LEAST.detector ? { cause: 'detector', size: 1 - left, words } : undefined;
}

function moreErrors({ own, others, lapses }: Evidence): Symptom | undefined {
  const best = bestOf(others, (block) => {
    const { value = 1, standardError = 1 } = errorRateIn(block) ?? {};
    return -value - 3 * standardError;
  });
  const [seen = 0, usual = 1] = [own, best].map((block) => errorRateIn(block)?.value);
  if (seen - usual < LEAST.errorRate || !isUnlike([own.right, own.wrong], [best.right, best.wrong])) return undefined;
  return {
    cause: lapses?.some((lapse) => overlap(lapse, own) > 0) ? 'clock' : 'errors',
    size: (seen - usual) / 10,
    words: [`The error rate rose to ${formatPercent(seen, 2)}`, `, against ${formatPercent(usual, 2)} at best`],
  };
}

/** Whether each of two segments has light on a detector that is dark in the other, as when bases are recorded in turn. */
function areOtherSettings(a: Block, b: Block): boolean {
  const usesMore = (own: Block, other: Block, party: PartyName): boolean =>
    own.singles[party].some((tags, i) => tags > SURE && other.singles[party][i] === 0);
  return PARTIES.some((party) => usesMore(a, b, party) && usesMore(b, a, party));
}

/** The likeliest reason why each segment is worse than others. Noise lowers the visibility too, and so is asked first. */
export function symptomsOf(segments: Block[], known: Omit<Evidence, 'own' | 'others'>): (Symptom | undefined)[] {
  const alike = (own: Block, some: Block[]): Block[] => some.filter((other) => !areOtherSettings(own, other));
  const lights = segments.map((own) => background({ ...known, own, others: alike(own, segments) }));
  // Next to a bright background, every other segment would seem to have lost tags.
  const dark = segments.filter((_, i) => !lights[i]);
  return segments.map((own, i) => {
    const evidence = { ...known, own, others: alike(own, alike(own, dark).length > 0 ? dark : segments) };
    const phase = lostPhase(evidence);
    if (phase?.isPure) return phase;
    const [light, lost] = [lights[i], weakDetector(evidence) ?? lostPairs(evidence)];
    // A little more light matters less than the loss of most pairs.
    const isMinor = light && lost && light.size < 2 && light.size * (1 - lost.size) < 1;
    return (isMinor ? lost : light) ?? lost ?? moreErrors(evidence) ?? phase;
  });
}
