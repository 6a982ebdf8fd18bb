import { formatCount } from '../../core/units.js';
import { Workspace } from '../../stream/kernels/workspace.js';
import { BATCH_SIZE, type TagBatch } from '../../stream/tags/batch.js';
import type { RecordLayout, TagFile } from './format.js';
import { warn } from './log.js';

/** Records `from` to `to` − 1 of a file, which follow `elapsed` counts of clock overflow. No `to` is the end. */
export interface RecordRange {
  from: number;
  to?: number;
  elapsed: bigint;
}

export const ALL_RECORDS: RecordRange = { from: 0, elapsed: 0n };

function checkEnd(
  { name, log, reader }: TagFile,
  { declaredRecords: declared, leastBytes = 0 }: RecordLayout,
  records: number,
  extraBytes: number,
): void {
  const found = formatCount(records);
  if (declared === 0 && records > 0) {
    warn(
      log,
      'record-count',
      `${name}: the header counts 0 records, as after an interrupted run. All ${found} were read.`,
    );
  }
  if (declared && records < declared) {
    const message = `${name}: the file is cut short: its header counts ${formatCount(declared)} records, but it ends after ${found}. Those were read; copy the file again if it should be complete.`;
    warn(log, 'record-count', message);
  }
  if (reader.position < leastBytes) {
    const message = `${name}: the file is cut short: its header gives ${formatCount(leastBytes)} bytes, but it ends after ${formatCount(reader.position)}. Those were read; copy the file again if it should be complete.`;
    warn(log, 'truncated', message);
  }
  if (extraBytes > 0 && declared && records === declared) {
    const message = `${name}: more data follows the ${found} records that the header counts, and was not read. If files were joined, list them as separate parts.`;
    warn(log, 'record-count', message);
  } else if (extraBytes > 0) {
    warn(log, 'truncated', `${name}: the last record is cut short after ${extraBytes} bytes, and was left out.`);
  }
}

/** How many records to take at once. Where that is a long batch, they are read straight into the kernels' memory. */
export function prepareBlocks({ reader, size }: TagFile, layout: RecordLayout, wanted = BATCH_SIZE): number {
  const bytes = wanted * layout.recordSize;
  if (!layout.hasLongBatches || wanted <= BATCH_SIZE || (size ?? 0) < bytes) return BATCH_SIZE;
  reader.moveTo(reader.closesWith(new Workspace()).array(Uint8Array, bytes));
  return wanted;
}

/** The bytes of a range of records, `size` at a time, each with the index of its first record. */
export async function* recordBlocks(
  file: TagFile,
  layout: RecordLayout,
  { from, to }: RecordRange,
  size = BATCH_SIZE,
): AsyncGenerator<[bytes: Uint8Array, first: number]> {
  const { recordSize, declaredRecords } = layout;
  const end = to ?? (declaredRecords || Number.POSITIVE_INFINITY);
  await file.reader.skip(from * recordSize);
  let [next, extraBytes] = [from, 0];
  while (next < end && extraBytes === 0) {
    const bytes = await file.reader.takeRecords(recordSize, Math.min(size, end - next));
    if (bytes.length === 0) break;
    extraBytes = bytes.length % recordSize;
    yield [bytes.subarray(0, bytes.length - extraBytes), next];
    next += Math.floor(bytes.length / recordSize);
  }
  if (to === undefined) checkEnd(file, layout, next, extraBytes || (await file.reader.peek(1)).length);
}

export async function* readRecords(
  file: TagFile,
  layout: RecordLayout,
  range: RecordRange,
  batchSize?: number,
): AsyncGenerator<TagBatch> {
  const size = prepareBlocks(file, layout, batchSize);
  const decode = layout.decoder(range.elapsed, size);
  for await (const [bytes, first] of recordBlocks(file, layout, range, size)) {
    for (const batch of decode(bytes, first)) yield batch;
  }
}
