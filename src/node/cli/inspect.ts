import { formatCount, formatNumber, formatTime } from '../../core/units.js';
import { columns } from '../../report/terminal.js';
import { inspectTags } from '../formats/inspect.js';
import { toJson } from '../io/json.js';
import { byteProgress } from '../io/open-bytes.js';
import { withProgress } from './progress.js';
import { type ReadingFlags, readingOptions } from './reading-flags.js';
import { printLines, printWarnings } from './streams.js';

export default async function inspect(file: string, flags: ReadingFlags): Promise<void> {
  const found = await withProgress(({ onProgress }) =>
    inspectTags(file, { ...readingOptions(flags), onBytes: byteProgress([file], onProgress) }),
  );
  const { format, variant, tags, first, last, duration } = found;
  const facts = [
    ['Format', variant ? `${format} (${variant})` : format],
    ['Tags', formatCount(tags)],
    ...(duration === null
      ? []
      : [
          ['First', `${first} ps`],
          ['Last', `${last} ps`],
          ['Duration', formatTime(duration, 6)],
        ]),
  ];
  const channels = Object.entries(found.channels).map(([channel, count]) => [
    channel,
    formatCount(count),
    duration ? formatNumber(count / duration) : '',
  ]);
  printLines(
    flags.json
      ? [toJson(found)]
      : [...columns(facts, 2, ''), '', ...columns([['Channel', 'Tags', 'Rate (1/s)'], ...channels], 0, '')],
  );
  printWarnings(found.warnings);
}
