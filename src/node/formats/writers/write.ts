import { extname } from 'node:path';
import { usageError } from '../../../core/errors.js';
import type { Ratio } from '../../../core/exact.js';
import type { TagStream } from '../../../stream/tags/batch.js';
import type { OutputFile } from '../../io/atomic.js';
import type { TagEncoder } from '../format.js';
import type { ReadLog } from '../log.js';
import { ownEncoder } from './own.js';
import { ptuEncoder } from './ptu.js';
import { swabianEncoder } from './swabian.js';
import { TEXT_STYLES, textEncoder } from './text.js';

type EncoderFactory = (tick: Ratio, name: string, log: ReadLog) => TagEncoder | Promise<TagEncoder>;

const asText =
  (style: keyof typeof TEXT_STYLES): EncoderFactory =>
  (tick) =>
    textEncoder(tick, TEXT_STYLES[style]);

/** Every format that can be written, by extension. */
const ENCODERS = new Map<string, EncoderFactory>([
  ['.csv', asText('csv')],
  ['.ndjson', asText('ndjson')],
  ['.jsonl', asText('ndjson')],
  ['.json', asText('json')],
  ['.arrow', async (...target) => (await import('./arrow.js')).arrowEncoder(...target)],
  ['.ptu', ptuEncoder],
  ['.dump', swabianEncoder],
  ['.tags', ownEncoder],
]);

/** A PTU file cannot step back across a clock overflow. */
export function needsOrder(path: string): boolean {
  return extname(path).toLowerCase() === '.ptu';
}

/** A tag file in the format of its extension, ready for `writeFiles`. `onTags` hears of the tags written. */
export function tagFile(
  path: string,
  open: () => Promise<TagStream>,
  log: ReadLog,
  onTags: (count: number) => void,
): OutputFile {
  const makeEncoder = ENCODERS.get(extname(path).toLowerCase());
  if (!makeEncoder)
    throw usageError(
      path,
      'the extension names no format that can be written',
      `Use ${[...ENCODERS.keys()].join(', ')}`,
    );
  return {
    path,
    async content(file) {
      const { tick, batches } = await open();
      const encoder = await makeEncoder(tick, path, log);
      await file.writeFile(encoder.header());
      for await (const batch of batches) {
        if (batch.times.length > 0) await file.writeFile(encoder.encode(batch));
        onTags(batch.times.length);
      }
      if (encoder.footer) await file.writeFile(encoder.footer());
      const header = encoder.header();
      await file.write(header, 0, header.length, 0);
    },
  };
}
