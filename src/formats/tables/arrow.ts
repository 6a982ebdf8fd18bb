import { dataError, quote } from '../../errors.js';
import { startsWith, viewOf } from '../../io/byte-reader.js';
import { openBytes } from '../../io/open-bytes.js';
import { LIMITS } from '../../limits.js';
import type { TagBatch, TagStream } from '../../tags/batch.js';
import { damaged, type TagFile, type TagFormat } from '../format.js';
import { warn } from '../log.js';
import type { ArrowBatch, ArrowField } from './arrow-messages.js';
import { columnUnit, requireColumns } from './column-names.js';
import { type Column, ColumnDecoder, type NumberType } from './columns.js';

const FILE_MAGIC = 'ARROW1';

/** Where a column is found in each record batch. */
interface ColumnPlace {
  name: string;
  type: NumberType;
  node: number;
  buffer: number;
}

function locate(file: TagFile, fields: ArrowField[], node: number): ColumnPlace {
  const { name, type } = fields[node];
  if (!type) throw dataError(file.name, `the column ${quote(name)} is not a plain number`, 'Cast it to int64');
  let buffer = 1;
  for (const before of fields.slice(0, node)) {
    if (!before.buffers)
      throw dataError(
        file.name,
        `the column ${quote(before.name)} has a type that cannot be skipped`,
        'Drop it, or put it last',
      );
    buffer += before.buffers;
  }
  return { name, type, node, buffer };
}

function columnIn(
  place: string,
  { rows, nullCounts, buffers, body }: ArrowBatch,
  { name, type, node, buffer }: ColumnPlace,
): Column {
  const { offset = -1, length = 0 } = buffers[buffer] ?? {};
  if (offset < 0 || rows < 0 || length < rows * type.size || offset + length > body.length) {
    throw damaged(place, 'a column lies outside its record batch');
  }
  if (nullCounts[node]) throw dataError(place, `the column ${quote(name)} has empty cells`, 'Drop those rows');
  return { ...type, view: viewOf(body), offset, stride: type.size };
}

/** The end of a file, where JavaScript's Arrow writer keeps the only copy of the schema. A pipe must be held whole. */
async function tailOf({ name, size, reader }: TagFile): Promise<Uint8Array> {
  if (size === null) return reader.peek(LIMITS.arrowBatchBytes);
  const again = (await openBytes(name)).reader;
  try {
    await again.skip(Math.max(0, size - LIMITS.headerBytes));
    return await again.take(LIMITS.headerBytes);
  } finally {
    await again.close();
  }
}

async function open(file: TagFile): Promise<TagStream> {
  const { name, reader, log } = file;
  const { footerFields, nextMessage } = await import('./arrow-messages.js');
  const isFile = startsWith(await reader.peek(8), FILE_MAGIC);
  // The magic is padded with zeros, to 8 bytes or, by some writers, to 64.
  if (isFile) await reader.skip(8);
  while (isFile && reader.position < 64 && startsWith(await reader.peek(4), '\0\0\0\0')) reader.pass(4);
  const first = await nextMessage(reader);
  if (first?.batch) first.batch.body = first.batch.body.slice();
  const fields = first?.fields ?? footerFields(name, await tailOf(file));
  const named = requireColumns(
    name,
    fields.map((field) => field.name),
  );
  const [time, channel] = [named.time, named.channel]
    .filter((node) => node >= 0)
    .map((node) => locate(file, fields, node));
  const decoder = new ColumnDecoder(file, time.type, columnUnit(file, named.unit));

  async function* batches(): AsyncGenerator<TagBatch> {
    let message = first;
    for (; message; message = await nextMessage(reader)) {
      const { place, batch } = message;
      if (message.fields && message !== first) throw damaged(place, 'a second schema stands among the record batches');
      if (!batch) continue;
      if (batch.isCompressed)
        throw dataError(name, 'its buffers are compressed', 'Write it with compression="uncompressed"');
      for (const tags of decoder.decode(
        columnIn(place, batch, time),
        channel && columnIn(place, batch, channel),
        batch.rows,
      ))
        yield tags;
    }
    if (isFile && message === undefined)
      warn(log, 'truncated', `${name}: the file ends before its footer. What is there was read; copy it again.`);
    if (!isFile && (await reader.peek(1)).length > 0) {
      warn(
        log,
        'record-count',
        `${name}: more data follows the end of the Arrow stream, and was not read. If files were joined, list them as separate parts.`,
      );
    }
  }
  return { tick: decoder.tick, batches: batches() };
}

/** Arrow IPC, as a file (Feather version 2) or a stream. */
export const arrow: TagFormat = {
  name: 'arrow',
  detect: ({ bytes }) =>
    startsWith(bytes, FILE_MAGIC) || (startsWith(bytes, '\xff\xff\xff\xff') && bytes[4] % 8 === 0 && bytes[7] === 0),
  open,
};
