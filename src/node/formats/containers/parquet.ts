import { closeSync, openSync, readSync } from 'node:fs';
import { type FileMetaData, parquetMetadataAsync } from 'hyparquet';
import { dataError } from '../../../core/errors.js';
import { latin1 } from '../../io/byte-reader.js';
import { damaged } from '../format.js';
import { type Sheet, titleOf, unreadableColumn } from '../tables/sheet.js';
import { refuseLargeBlock } from './arrays.js';
import type { DecodedBlock, IsolatedFile } from './decoder-thread.js';
import { flatRows } from './nested.js';
import { parquetFields } from './parquet-fields.js';
import type { ParquetFile } from './parquet-pages.js';
import { RowQueue } from './parquet-rows.js';

function opened(file: IsolatedFile): ParquetFile {
  const descriptor = openSync(file.name, 'r');
  file.opened.push({ close: () => closeSync(descriptor) });
  let buffer = new Uint8Array(0);
  function read(from: number, length: number): Uint8Array {
    const isInside = from >= 0 && length >= 0 && from + length <= file.size;
    if (isInside && length > buffer.length) buffer = new Uint8Array(length);
    if (!isInside || readSync(descriptor, buffer, 0, length, from) < length)
      throw damaged(file.name, 'a column lies outside the file');
    return buffer.subarray(0, length);
  }
  return { ...file, read };
}

/** The most bytes that are searched for a seam. Only indexes and filters stand between a file's pages and its footer. */
const SEARCHED = 2 ** 24;

/** The footer of joined files is the last one's, and its places count from the first one's start. That much is then left over. */
function refuseJoined(file: ParquetFile, { row_groups, metadata_length }: FileMetaData): void {
  const chunks = row_groups.flatMap(({ columns }) => columns);
  const pages = chunks.reduce((bytes, { meta_data }) => bytes + Number(meta_data?.total_compressed_size ?? 0), 0);
  const end = file.size - metadata_length - pages - 8;
  if (!(end > 8 && pages >= 0)) return;
  const length = Math.min(end, SEARCHED);
  if (Buffer.from(file.read(end - length, length)).includes('PAR1PAR1'))
    throw dataError(file.name, 'it is several Parquet files, one after another', 'List them as separate parts');
}

/** A Parquet file. The library reads its footer, and the columns are read a page at a time. */
export async function parquetSheets(given: IsolatedFile): Promise<Sheet[]> {
  const file = opened(given);
  if (file.size < 12 || latin1(file.read(file.size - 4, 4)) !== 'PAR1')
    throw damaged(file.name, 'the Parquet file is cut short before its footer, without which nothing can be read');
  function slice(from: number, to = file.size): ArrayBuffer {
    refuseLargeBlock(file, 'a Parquet footer', to - from, 'Write fewer, larger row groups');
    return file.read(from, to - from).slice().buffer;
  }
  const metadata = await parquetMetadataAsync({ byteLength: file.size, slice });
  refuseJoined(file, metadata);
  const { fields, notes } = await parquetFields(file.name, metadata);
  if (metadata.row_groups.reduce((rows, group) => rows + group.num_rows, 0n) !== metadata.num_rows)
    throw damaged(file.name, 'its row groups do not add up to its rows');

  async function* blocks(wanted: number[]): AsyncGenerator<DecodedBlock> {
    const chosen = wanted.map((index) => fields[index]);
    const unreadable = chosen.find(({ heading }) => heading.holds === 'other');
    if (unreadable) throw unreadableColumn(file, titleOf([unreadable.heading], 0));
    const queues = chosen.map((field) => new RowQueue(file, field, metadata.row_groups));
    for (;;) {
      const ready: number[] = [];
      for (const queue of queues) ready.push(await queue.fill());
      const rows = Math.min(...ready);
      if (ready.every((own) => own === 0)) return;
      if (rows === 0) throw damaged(file.name, 'its columns differ in length');
      const leaves = queues.map((queue) => queue.take(rows));
      yield { ...flatRows(file, rows, leaves), share: queues[0].share };
    }
  }
  return [{ headings: fields.map(({ heading }) => heading), blocks }, ...notes];
}
