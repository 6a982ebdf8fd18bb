import type { Judgement } from '../checks/check.js';
import { TO_THE_DARK_FRINGE } from '../checks/one-output.js';
import { addRuns } from '../clicks/parts.js';
import type { Warning } from '../errors.js';
import { sum } from '../numeric/arrays.js';
import type { DarkRuns } from '../state/darkest.js';
import { fluxOf, isSameOutputs, visibilityOf } from '../state/middles.js';
import { formatCount, formatNumber } from '../units.js';

/** Under this visibility at its darkest, a fringe is far from dark. */
const DARK_ENOUGH = 0.5;
const FEW_COUNTS = 100;

/** The visibility of the darkest runs, with the sign that makes a dark fringe positive. */
export function darkVisibility(choice: DarkRuns): number | null {
  const visibility = visibilityOf(addRuns(choice.runs));
  return visibility && (isSameOutputs(choice.dark[0]) ? -visibility : visibility);
}

/** Advice on the darkest runs of a bench without toa detectors. */
export function darkAdvice(choice: DarkRuns, { isMasked, warnings }: Judgement): Warning[] {
  if (isMasked || warnings.some(({ code }) => code === 'no-interference')) return [];
  const flux = sum(choice.runs.flatMap((run) => choice.dark.map((pair) => fluxOf(run, pair))));
  if (flux < FEW_COUNTS) {
    const message = `Too few counts for the estimates to be trusted: the side peaks hold ${formatCount(flux)} pairs. Quote the certified bounds; record for longer.`;
    return [{ code: 'few-counts', message }];
  }
  const visibility = darkVisibility(choice) ?? 0;
  if (visibility > DARK_ENOUGH) return [];
  const message =
    visibility < -DARK_ENOUGH
      ? `The middle peak is bright (visibility about ${formatNumber(Math.min(1, -visibility), 2)}), which uneven arms could fake, so the bounds need the dark fringe. Record with the phase turned by 180°, and list both files under runs.`
      : `The middle peak is never dark: the visibility is at best ${visibility.toFixed(2)}. ${TO_THE_DARK_FRINGE}`;
  return [{ code: visibility < -DARK_ENOUGH ? 'bright-fringe' : 'no-interference', message }];
}
