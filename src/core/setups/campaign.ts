import { type Judgement, judge } from '../checks/check.js';
import { OUTPUT_BALANCE } from '../checks/output-balance.js';
import { ALL_OUTPUTS, FEW_COINCIDENCES } from '../checks/outputs.js';
import { PEAK_POSITIONS } from '../checks/peak-positions.js';
import { DISTINCT_RUNS } from '../checks/repeated-run.js';
import type { Clicks, Failure } from '../clicks/clicks.js';
import { addClicks, gatherRuns } from '../clicks/merge.js';
import { hasOnlyOutputs } from '../clicks/parts.js';
import { matrixSum } from '../numeric/arrays.js';
import { methodOf } from './table.js';

/** The checks of some counts, without a pipeline to say what the detectors are like. */
export function judgeClicks(clicks: Clicks): Judgement {
  return judge(methodOf(clicks).assumptions, clicks, {});
}

/**
 * What withholds the bounds of one part, and so of any sum that holds it. A short run may well lack a peak or an
 * output, the balance depends on efficiencies that only a pipeline knows, and a sum shows its own repeats.
 */
function failuresOfPart(clicks: Clicks, name: string): Failure[] {
  const isShort = matrixSum(clicks.cc) < FEW_COINCIDENCES;
  const passedOver = [OUTPUT_BALANCE, DISTINCT_RUNS, ...(isShort ? [ALL_OUTPUTS, PEAK_POSITIONS] : [])].map(
    ({ code }) => code,
  );
  const isInherited = (code: string): boolean => clicks.failures?.some((failure) => failure.code === code) ?? false;
  return judgeClicks(clicks).checks.flatMap(({ code, message, withholds }) =>
    withholds && (isInherited(code) || !passedOver.includes(code))
      ? { code, withholds, message: isInherited(code) ? message : `In ${name}: ${message}` }
      : [],
  );
}

/**
 * Sums runs, and refuses parts that were framed differently. The sum has no duration, singles or peaks unless every
 * part has them. A check that withholds one part's bounds withholds the sum's. Runs whose phases or delays may
 * differ are kept side by side. `names` label the parts in messages.
 */
export function mergeClicks(parts: Clicks[], names: string[] = parts.map((_, i) => `part ${i + 1}`)): Clicks {
  if (parts.some((part) => hasOnlyOutputs(part) || part.parts || (part.lag ?? 1) > 1)) return gatherRuns(parts, names);
  const sum = addClicks(parts, names);
  const failures = parts
    .flatMap((part, i) => failuresOfPart(part, names[i]))
    .filter(({ code }, i, all) => all.findIndex((one) => one.code === code) === i);
  return failures.length > 0 ? { ...sum, failures } : sum;
}
