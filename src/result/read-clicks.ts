import type { Clicks } from '../clicks/clicks.js';
import { parseClicks } from '../clicks/parse.js';
import type { Warning } from '../errors.js';
import { readJson } from '../io/json.js';
import { mergeClicks } from '../setups/campaign.js';
import { RESULT_FORMAT } from './result.js';

/** The counts in a clicks file, or in a result file. */
export async function readClicks(path: string): Promise<Clicks> {
  const content = (await readJson(path)) as { format?: unknown; clicks?: unknown } | null;
  return parseClicks(content?.format === RESULT_FORMAT ? content.clicks : content, path);
}

/** The sum of some clicks files, read one at a time. */
export async function readClickFiles([first, ...others]: string[]): Promise<{ clicks: Clicks; warnings: Warning[] }> {
  let clicks = await readClicks(first);
  const timed = [clicks.duration];
  for (const [i, path] of others.entries()) {
    const part = await readClicks(path);
    timed.push(part.duration);
    clicks = mergeClicks([clicks, part], [i === 0 ? first : `the files from ${first} on`, path]);
  }
  const message = 'Some of the files have no duration, so the sum has none and gives no rates. Add it to each.';
  return { clicks, warnings: timed.some(Boolean) && !timed.every(Boolean) ? [{ code: 'no-duration', message }] : [] };
}
