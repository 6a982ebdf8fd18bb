import { parentPort } from 'node:worker_threads';
import { messageOf } from '../../../core/errors.js';
import { keyOutlook } from '../../../report/sections/key.js';
import { standingVerdicts } from '../../../report/sections/verdicts.js';
import type { Judged } from '../../../web/live/view.js';
import { toJson } from '../../io/json.js';
import { type LiveSums, provisionalResult } from './analysis.js';

/** `result` is JSON, or null where the sums give none. */
export interface Judgement {
  judged: Judged;
  result: string | null;
}

async function judge(sums: LiveSums): Promise<Judgement> {
  try {
    const result = await provisionalResult(sums, false);
    const { checks = [] } = result;
    const others = result.warnings.filter(
      ({ code, message }) =>
        code !== 'provisional' && !checks.some((check) => check.status === 'failed' && check.message === message),
    );
    const verdicts = standingVerdicts(result, keyOutlook(result)).reverse();
    return {
      judged: { verdicts, checks, warnings: others.map(({ message }) => message) },
      result: `${toJson(result)}\n`,
    };
  } catch (error) {
    const warnings = [messageOf(error), ...sums.measurement.warnings.map(({ message }) => message)];
    return { judged: { verdicts: [], checks: [], warnings }, result: null };
  }
}

parentPort?.on('message', async (sums: LiveSums) => parentPort?.postMessage(await judge(sums)));
