import { messageOf } from '../../../core/errors.js';
import { setupNamed } from '../../../core/setups/table.js';
import { changeWarnings } from '../../../core/timeline/changes.js';
import { verdictsOf } from '../../../report/sections/verdicts.js';
import { toJson } from '../../io/json.js';
import { type Judgement, unjudged } from '../../live/board.js';
import { timelineLines } from '../../live/pictures.js';
import { type LiveSums, provisionalResult } from './analysis.js';

/** What the checks and the bounds make of some sums. */
export async function judgementOf(sums: LiveSums): Promise<Judgement> {
  try {
    const result = await provisionalResult(sums, false);
    const [{ checks = [], timeline }, { gives, words }] = [result, setupNamed(result.setup)];
    const changes = changeWarnings(timeline?.changes ?? []).map(({ message }) => message);
    const others = result.warnings.filter(
      ({ code, message }) =>
        code !== 'provisional' &&
        !changes.includes(message) &&
        !checks.some((check) => check.status === 'failed' && check.message === message),
    );
    const [entanglement, key] = verdictsOf(result, []);
    const verdicts = gives.key ? [entanglement, key] : [entanglement];
    return {
      judged: {
        verdicts,
        checks,
        warnings: others.map(({ message }) => message),
        timeline: { charts: timeline ? timelineLines(timeline, words) : [], changes },
      },
      tags: sums.measurement.tags.total,
      result: `${toJson(result)}\n`,
    };
  } catch (error) {
    return unjudged(messageOf(error), ...sums.measurement.warnings.map(({ message }) => message));
  }
}
