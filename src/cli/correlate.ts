import { join } from 'node:path';
import { from, KINDS, quantity } from '../config/quantities.js';
import { CHANNEL } from '../config/schema-parts.js';
import { toJson } from '../io/json.js';
import { byteProgress } from '../io/open-bytes.js';
import { correlateTags } from '../jobs/correlate.js';
import { correlationDrawings, correlationReport } from '../report/correlation.js';
import { terminalText } from '../report/terminal.js';
import { withProgress } from './progress.js';
import { flagValue, type ReadingFlags, readingOptions } from './reading-flags.js';
import { inform, printLines, printWarnings } from './streams.js';

type CorrelateFlags = ReadingFlags & Partial<Record<'start' | 'stop' | 'bin' | 'range' | 'offset' | 'out', string>>;

const LENGTH = quantity(KINDS.time, from(1e-15, 1000, ' s'));
const OFFSET = quantity(KINDS.time, from(-1e10, 1e10, ' s'));

export default async function correlate(files: string[], flags: CorrelateFlags): Promise<void> {
  const channel = (flag: string, text?: string): number | undefined =>
    flagValue(flag, /^-?\d+$/.test(text ?? '') ? Number(text) : text, CHANNEL);
  const options = {
    ...readingOptions(flags),
    start: channel('--start', flags.start),
    stop: channel('--stop', flags.stop),
    bin: flagValue('--bin', flags.bin, LENGTH),
    range: flagValue('--range', flags.range, LENGTH),
    offset: flagValue('--offset', flags.offset, OFFSET),
  };
  const found = await withProgress((onProgress) =>
    correlateTags(files, { ...options, onBytes: byteProgress(files, onProgress) }),
  );
  if (flags.out !== undefined)
    await (await import('../report/correlation-files.js')).writeCorrelation(found, flags.out);
  if (flags.json) printLines([toJson(found)]);
  else {
    process.stdout.write(terminalText(correlationReport(found), process.stdout.isTTY && !process.env.NO_COLOR));
    printLines(correlationDrawings(found, process.stdout.columns || 100));
  }
  printWarnings(found.warnings);
  if (flags.out !== undefined) inform(`Wrote ${join(flags.out, 'histogram.html')} and the data beside it.`);
}
