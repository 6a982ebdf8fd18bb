import type { Clicks } from '../clicks/clicks.js';
import { mergeClicks } from '../clicks/merge.js';
import { parseClicks } from '../clicks/parse.js';
import type { Warning } from '../errors.js';
import { identity } from '../io/atomic.js';
import { readJson } from '../io/json.js';
import { RESULT_FORMAT } from './result.js';

/** The counts in a clicks file, or in a result file. */
export async function readClicks(path: string): Promise<Clicks> {
  const content = (await readJson(path)) as { format?: unknown; clicks?: unknown } | null;
  return parseClicks(content?.format === RESULT_FORMAT ? content.clicks : content, path);
}

/** The sum of some clicks files, read one at a time. */
export async function readClickFiles([first, ...others]: string[]): Promise<{ clicks: Clicks; warnings: Warning[] }> {
  let clicks = await readClicks(first);
  const seen = new Set([identity(first)]);
  const warnings: Warning[] = [];
  const timed = [clicks.duration];
  for (const path of others) {
    const part = await readClicks(path);
    if (seen.has(identity(path))) {
      warnings.push({
        code: 'repeated-file',
        message: `${path} is counted twice, so the certified bounds of the sum do not hold. List it once.`,
      });
    }
    seen.add(identity(path));
    timed.push(part.duration);
    clicks = mergeClicks([clicks, part], [first, path]);
  }
  if (timed.some(Boolean) && !timed.every(Boolean)) {
    warnings.push({
      code: 'no-duration',
      message: 'Some of the files have no duration, so the sum has none and gives no rates. Add it to each.',
    });
  }
  return { clicks, warnings };
}
