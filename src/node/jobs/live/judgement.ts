import { messageOf } from '../../../core/errors.js';
import { setupNamed } from '../../../core/setups/table.js';
import { keyOutlook } from '../../../report/sections/key.js';
import { standingVerdicts } from '../../../report/sections/verdicts.js';
import { toJson } from '../../io/json.js';
import { type Judgement, unjudged } from '../../live/board.js';
import { type LiveSums, provisionalResult } from './analysis.js';

/** What the checks and the bounds make of some sums. */
export async function judgementOf(sums: LiveSums): Promise<Judgement> {
  try {
    const result = await provisionalResult(sums, false);
    const { checks = [] } = result;
    const others = result.warnings.filter(
      ({ code, message }) =>
        code !== 'provisional' && !checks.some((check) => check.status === 'failed' && check.message === message),
    );
    const [entanglement, key] = standingVerdicts(result, keyOutlook(result));
    const verdicts = setupNamed(result.setup).gives.key ? [entanglement, key] : [entanglement];
    return {
      judged: { verdicts, checks, warnings: others.map(({ message }) => message) },
      tags: sums.measurement.tags.total,
      result: `${toJson(result)}\n`,
    };
  } catch (error) {
    return unjudged(messageOf(error), ...sums.measurement.warnings.map(({ message }) => message));
  }
}
