import { existsSync } from 'node:fs';
import { type TimebinError, usageError } from '../../core/errors.js';
import { identifyFile, readPiece } from '../formats/read.js';
import { fileSize, openBytes } from '../io/open-bytes.js';
import { asUtf8, isPlainText } from '../io/text.js';
import { DEFAULT_PIPELINE } from './defaults.js';

const HEAD_SIZE = 4096;
const TWO_NUMBERS = /\d\D+\d/;
const PIPELINE_KEY = /(^|[{,])\s*"?(source|runs|detectors|framing|model|sweep)"?\s*:/m;

/** Whether a file is binary, or else is text in a format of tags, with none of a pipeline's main keys. */
async function holdsTags(path: string): Promise<boolean> {
  if (/\.ya?ml$/i.test(path) || !fileSize(path)) return false;
  const { reader } = await openBytes(path);
  const head = await asUtf8(reader)
    .then(async (text) => Buffer.from(await text.peek(HEAD_SIZE)))
    .finally(() => reader.close());
  if (!isPlainText(head)) return true;
  if (PIPELINE_KEY.test(head.toString()) || !TWO_NUMBERS.test(head.toString())) return false;
  const { file, format } = await identifyFile({ path, options: {} });
  await file.reader.close();
  // Any JSON is of that format, so only reading it can tell.
  if (format.name !== 'json') return true;
  for await (const _ of (await readPiece({ path, options: {} })).batches) return true;
  return false;
}

const asTyped = (path: string): string => (/^[\p{L}\d_./\\:@+=,-]+$/u.test(path) ? path : `"${path}"`);

/** What to say if a file that failed as a pipeline is a recording. `others` are the files that came after it. */
export async function misplacedTags(file: string, others: string[]): Promise<TimebinError | undefined> {
  if (!(await holdsTags(file).catch(() => false))) return undefined;
  const [pipeline, tags] = [
    others.find((path) => /\.ya?ml$/i.test(path)),
    others.filter((path) => !/\.ya?ml$/i.test(path)),
  ];
  const files = [file, ...tags].map(asTyped).join(' ');
  const known = pipeline ?? (existsSync(DEFAULT_PIPELINE) ? DEFAULT_PIPELINE : undefined);
  const remedy = known
    ? `Name the pipeline first, as in ${asTyped(known)} ${files}; or make a new one with timebin init ${files} --out new.yaml`
    : `Make one with timebin init ${files}, and then give ${DEFAULT_PIPELINE} in its place`;
  return usageError(file, 'this looks like a tag file, but a pipeline is needed here', remedy);
}
