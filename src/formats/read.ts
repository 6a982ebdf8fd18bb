import { openBytes } from '../io/open-bytes.js';
import { withoutWideText } from '../io/text.js';
import type { TagBatch, TagStream } from '../tags/batch.js';
import type { ReadOptions, RecordLayout, TagFile, TagFormat } from './format.js';
import { emptyLog, type ReadLog } from './log.js';
import { ALL_RECORDS, type RecordRange, readRecords } from './records.js';
import { chooseFormat } from './table.js';

const HEAD_SIZE = 16_384;

/** A file whose header has been read. Its reader must be closed. */
export interface OpenedFile {
  file: TagFile;
  format: TagFormat;
  content: TagStream | RecordLayout;
}

/** One file, or a range of its records. */
export interface Piece {
  path: string;
  options: ReadOptions;
  range?: RecordRange;
}

/** Who hears of what a reader notices and of the bytes that it reads. */
export interface Listeners {
  log?: ReadLog;
  onBytes?: (bytes: number) => void;
}

export async function openFile(
  { path, options }: Piece,
  { log = emptyLog(), onBytes }: Listeners = {},
): Promise<OpenedFile> {
  const opened = await openBytes(path, onBytes);
  try {
    const reader = await withoutWideText(opened.reader);
    const bytes = await reader.peek(HEAD_SIZE);
    const format = chooseFormat(reader.name, { bytes, isWholeFile: bytes.length < HEAD_SIZE }, options.format);
    const file = { name: reader.name, reader, size: reader === opened.reader ? opened.size : null, options, log };
    return { file, format, content: await format.open(file) };
  } catch (error) {
    await opened.reader.close();
    throw error;
  }
}

/** A file's tags. The file closes when they have been read, or when `close` is called. */
export interface FileStream extends TagStream {
  format: TagFormat;
  close(): Promise<void>;
}

export async function readPiece(piece: Piece, listeners?: Listeners): Promise<FileStream> {
  const { file, format, content } = await openFile(piece, listeners);
  const close = (): Promise<void> => file.reader.close();
  async function* batches(): AsyncGenerator<TagBatch> {
    try {
      yield* 'batches' in content ? content.batches : readRecords(file, content, piece.range ?? ALL_RECORDS);
    } finally {
      await close();
    }
  }
  const { tick, syncPeriod, resolution } = content;
  return { format, tick, syncPeriod, resolution, batches: batches(), close };
}
