import type { CertifiedFigures } from '../../core/bounds/certified.js';
import { type Check, failuresOf, withheldBy } from '../../core/checks/check.js';
import { partsOf } from '../../core/clicks/parts.js';
import { matrixSum, sum } from '../../core/numeric/arrays.js';
import type { Result } from '../../core/result/result.js';
import type { Verdict } from '../../core/result/verdict.js';
import { hasTally, setupOfClicks } from '../../core/setups/table.js';
import { pairsInPeaks } from '../../core/state/middles.js';
import { formatConfidence, formatCount } from '../../core/units.js';

const question = 'Confidence';

/** The counts that the bounds come from. */
function evidence({ clicks, runs }: Result): string {
  const darkest = partsOf(clicks).filter((_, i) => runs?.[i].isDarkest ?? true);
  if (hasTally(clicks, 'overlaps')) return `${formatCount(pairsInPeaks(darkest))} pairs in the three peaks`;
  const count = sum((hasTally(clicks, 'slots') ? darkest : [clicks]).map(({ cc }) => matrixSum(cc)));
  return `${formatCount(count)} ${setupOfClicks(clicks).words.coincidences.toLowerCase()}`;
}

/** A confidence is good news only where something is certified with it. */
export function confidenceVerdict(
  { confidence, schmidtNumber }: Pick<CertifiedFigures, 'confidence' | 'schmidtNumber'>,
  checks: Check[] | undefined,
  detail: string,
): Verdict {
  const answer = formatConfidence(confidence);
  if (withheldBy(checks))
    return {
      question,
      answer: 'None',
      detail: 'A check failed, so no entanglement and no key is claimed.',
      tone: 'bad',
    };
  if (schmidtNumber <= 1) return { question, answer, detail: 'Nothing is certified with it.', tone: 'doubtful' };
  return failuresOf(checks).length > 0
    ? { question, answer, detail: `${detail} The bounds are weakened for a failed check.`, tone: 'doubtful' }
    : { question, answer, detail, tone: 'good' };
}

export function confidenceOf(result: Result): Verdict {
  const { certified, standardError, provisional, checks } = result;
  if (!(certified && standardError)) {
    const detail = certified
      ? 'What exactly the expected counts would certify.'
      : 'Asymptotic rates from the model, without counting noise.';
    return { question, answer: 'Prediction', detail, tone: 'doubtful' };
  }
  const origin = result.selection?.excluded.length ? 'the selected part of ' : '';
  const verdict = confidenceVerdict(certified, checks, `From ${origin}${evidence(result)}.`);
  if (!provisional || verdict.tone === 'bad') return verdict;
  const detail = `${verdict.detail} It is ${verdict.answer} only if the moment to stop was fixed in advance.`;
  return { question, answer: 'Provisional', detail, tone: 'doubtful' };
}
