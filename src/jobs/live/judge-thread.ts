import { parentPort } from 'node:worker_threads';
import { messageOf } from '../../errors.js';
import { toJson } from '../../io/json.js';
import type { Judged } from '../../live/view.js';
import { verdictsOf } from '../../report/sections/verdicts.js';
import { type LiveSums, provisionalResult } from './analysis.js';

/** `result` is JSON, or null where the sums give none. */
export interface Judgement {
  judged: Judged;
  result: string | null;
}

async function judge(sums: LiveSums): Promise<Judgement> {
  try {
    // A fit takes longer than all the rest, and is left to the last report.
    const result = await provisionalResult({ ...sums, pipeline: { ...sums.pipeline, fit: undefined } });
    const { checks = [] } = result;
    const others = result.warnings.filter(
      ({ code, message }) =>
        code !== 'provisional' && !checks.some((check) => check.status === 'failed' && check.message === message),
    );
    const verdicts = verdictsOf(result, others)
      .filter(({ question }) => ['Key', 'Entanglement'].includes(question))
      .reverse();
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
