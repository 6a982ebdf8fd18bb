import type { Clicks } from '../clicks/clicks.js';
import { parseClicks } from '../clicks/parse.js';
import { readJson } from '../io/json.js';
import { RESULT_FORMAT } from './result.js';

/** The counts in a clicks file, or in a result file. */
export async function readClicks(path: string): Promise<Clicks> {
  const content = (await readJson(path)) as { format?: unknown; clicks?: unknown } | null;
  return parseClicks(content?.format === RESULT_FORMAT ? content.clicks : content, path);
}
