import { judgeClicks } from '../../core/setups/campaign.js';
import { writeFiles } from '../io/atomic.js';
import { toJson } from '../io/json.js';
import { readClickFiles } from '../results/read-clicks.js';
import { printLines, printWarnings } from './streams.js';
import { announce } from './written.js';

export default async function merge(files: string[], { out, json }: { out: string; json?: boolean }): Promise<void> {
  const { clicks, warnings } = await readClickFiles(files);
  await writeFiles([{ path: out, content: `${toJson(clicks)}\n` }], files);
  if (json) printLines([toJson(clicks)]);
  else announce([out], `the sum of ${files.length} files`, {});
  printWarnings([...warnings, ...judgeClicks(clicks).warnings]);
}
