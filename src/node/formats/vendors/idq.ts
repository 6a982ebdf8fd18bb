import { dataError, usageError } from '../../../core/errors.js';
import { exactTime, isMultiple, PICOSECOND, toNumber } from '../../../core/exact.js';
import { range } from '../../../core/numeric/arrays.js';
import { WideTags } from '../../../stream/tags/wide.js';
import { viewOf, wordsOf } from '../../io/byte-reader.js';
import { headLines, isPlainText } from '../../io/text.js';
import {
  damaged,
  type RecordDecoder,
  type RecordLayout,
  runsForward,
  statedTick,
  type TagFile,
  type TagFormat,
} from '../format.js';
import { openText } from '../text/text.js';

const SAMPLE_BYTES = 4096;

/** The reference period in picoseconds, or null without one, checked against what the file looks like. */
function referencePeriod({ name, options }: TagFile, looksIndexed: boolean | null): number | null {
  if (options.referencePeriod === undefined) {
    if (!looksIndexed) return null;
    const cause =
      'the times do not rise, so they seem to count from reference events, whose period the file does not hold';
    throw dataError(
      name,
      cause,
      'Record with the reference index, and set source.referencePeriod or --reference-period',
    );
  }
  if (looksIndexed === false) {
    throw dataError(
      name,
      'a reference period is given, but the file has no reference index',
      'Remove source.referencePeriod',
    );
  }
  const period = exactTime(options.referencePeriod);
  if (isMultiple(period, PICOSECOND)) return toNumber(period);
  throw usageError(
    'source.referencePeriod',
    'it is not a whole number of picoseconds',
    'Round it, the same for all files',
  );
}

async function openBinary(file: TagFile): Promise<RecordLayout> {
  const view = viewOf(await file.reader.peek(SAMPLE_BYTES));
  const values = range(view.byteLength >> 3).map((i) => Number(view.getBigUint64(8 * i, true)));
  const period = referencePeriod(file, values.length < 4 ? null : !runsForward(values, 0));
  const halves = period === null ? 2 : 4;

  const decoder = (): RecordDecoder => {
    const wide = new WideTags(period ?? 2 ** 32);
    wide.channels.fill(file.options.channel ?? 1);
    return (bytes, first) => {
      const words = wordsOf(bytes);
      const length = words.length / halves;
      for (let i = 0, at = 0; i < length; i++, at += halves) {
        if (period === null) {
          wide.low[i] = words[at] >>> 0;
          wide.high[i] = words[at + 1] >>> 0;
          continue;
        }
        if ((words[at + 1] | words[at + 3]) >>> 20 !== 0) {
          throw damaged(
            `${file.name}, record ${first + i + 1}`,
            'the time or the reference index is implausibly large',
          );
        }
        wide.low[i] = (words[at] >>> 0) + words[at + 1] * 2 ** 32;
        wide.high[i] = (words[at + 2] >>> 0) + words[at + 3] * 2 ** 32;
      }
      return wide.batches(length);
    };
  };
  return { tick: statedTick(file, PICOSECOND), recordSize: 4 * halves, decoder };
}

/** ID Quantique's Time Controller writes one file per channel, and nothing in it says so: the user names the format. */
export const idq: TagFormat[] = [
  {
    name: 'idq',
    variant: 'text',
    detect: () => false,
    fits: ({ bytes }) => isPlainText(bytes),
    async open(file) {
      const lines = headLines(await file.reader.peek(SAMPLE_BYTES), true);
      const period = referencePeriod(
        file,
        lines.some((line) => /^\s*\d+\s*[;,\t ]\s*\d/.test(line)),
      );
      const columns = period === null ? { time: 0 } : { time: 0, pulse: 1 };
      return openText(file, { columns, unit: () => statedTick(file, PICOSECOND) });
    },
  },
  { name: 'idq', variant: 'binary', detect: () => false, fits: () => true, open: openBinary },
];
