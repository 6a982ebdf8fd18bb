import { lagsOf, partsOf, runsAt } from '../core/clicks/parts.js';
import type { Result } from '../core/result/result.js';

/** What the parts of a measurement are called. */
export function partNoun({ clicks }: Pick<Result, 'clicks'>): 'slice' | 'run' {
  return partsOf(clicks).every(({ isSlice }) => isSlice) ? 'slice' : 'run';
}

/** Like "the darkest 3 of 48 slices". Empty where the bounds have every run that watched an interferometer. */
export function darkestText(result: Pick<Result, 'clicks' | 'runs'>): string {
  const { clicks, runs = [] } = result;
  const candidates = lagsOf(clicks).flatMap((lag) => runsAt(clicks, lag)).length;
  const chosen = runs.filter(({ isDarkest }) => isDarkest).length;
  return chosen > 0 && chosen < candidates ? `the darkest ${chosen} of ${candidates} ${partNoun(result)}s` : '';
}
