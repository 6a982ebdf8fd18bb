import { formatCount } from '../../core/units.js';
import { convertTags } from '../formats/convert.js';
import { byteProgress } from '../io/open-bytes.js';
import { withProgress } from './progress.js';
import { type ReadingFlags, readingOptions } from './reading-flags.js';
import { announce } from './written.js';

export default async function convert(input: string, output: string, flags: ReadingFlags): Promise<void> {
  const written = await withProgress(({ onProgress }) =>
    convertTags(input, output, { ...readingOptions(flags), onBytes: byteProgress([input], onProgress) }),
  );
  announce([output], `${formatCount(written.tags)} tags`, written, flags.json);
}
