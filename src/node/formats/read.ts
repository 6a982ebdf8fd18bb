import { dataError, usageError } from '../../core/errors.js';
import { formatCount } from '../../core/units.js';
import type { TagBatch, TagStream } from '../../stream/tags/batch.js';
import type { ByteReader } from '../io/byte-reader.js';
import { fileSize, type OnBytes, openBytes } from '../io/open-bytes.js';
import { asUtf8 } from '../io/text.js';
import { withoutFaults } from './faults.js';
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
  /** Its bytes, where they do not come from opening `path`. */
  reader?: ByteReader;
  /** Its length in bytes, where an earlier look has shown that. */
  size?: number;
}

/** Who hears of what a reader notices and of the bytes that it reads. */
export interface Listeners {
  log?: ReadLog;
  onBytes?: OnBytes;
  /** For those who can take more than `BATCH_SIZE` tags at once: how many, up to `LONG_BATCH_SIZE`. */
  batchSize?: number;
  /** Seconds by which tags may be out of order. If it is given, wild times are left out and a counter is unwrapped. */
  reorderWindow?: number;
}

/** Opens a file and finds its format, with the reader still at the start. */
export async function identifyFile(
  { path, options: shared, reader: given }: Piece,
  { log = emptyLog(), onBytes, reorderWindow, batchSize }: Listeners = {},
): Promise<Omit<OpenedFile, 'content'>> {
  const own = shared.ticks && Object.hasOwn(shared.ticks, path) && { tick: shared.ticks[path], tickUsers: undefined };
  const options = { ...shared, ...own };
  const opened = given ? { reader: given, size: null } : await openBytes(path, onBytes);
  return closingOnError(opened.reader, async () => {
    const reader = options.record ? opened.reader : await asUtf8(opened.reader);
    const { name } = reader;
    const bytes = await reader.peek(HEAD_SIZE);
    const format = chooseFormat(name, { bytes, isWholeFile: bytes.length < HEAD_SIZE }, options);
    if ((options.columns || options.labels) && !format.isTable && !format.ignoresOptions)
      throw usageError(name, `the format ${format.name} has no columns or labels to name`, 'Remove them');
    const again = async (changed: ReadOptions, onRead?: OnBytes): Promise<TagStream> => {
      if (given || fileSize(path) === null) {
        const cause = 'a column for each channel cannot be read from a pipe or while it grows';
        throw dataError(name, cause, 'Give the finished file itself');
      }
      return reader.closesWith(await readPiece({ path, options: changed }, { log, reorderWindow, onBytes: onRead }));
    };
    return {
      file: {
        path,
        name,
        reader,
        size: reader === opened.reader ? opened.size : null,
        options,
        log,
        batchSize,
        onBytes,
        again,
      },
      format,
    };
  });
}

export async function openFile(piece: Piece, listeners?: Listeners): Promise<OpenedFile> {
  const { file, format } = await identifyFile(piece, listeners);
  return { file, format, content: await closingOnError(file.reader, () => format.open(file)) };
}

async function closingOnError<T>(reader: ByteReader, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    await reader.close();
    throw error;
  }
}

/** A file's tags. The file closes when they have been read, or when `close` is called. */
export interface FileStream extends TagStream {
  format: TagFormat;
  close(): Promise<void>;
}

/** Stops if a file is now shorter than it was. Whatever else went wrong in reading it follows from that. */
function refuseShrunk(path: string, size: number | null): void {
  const now = fileSize(path);
  if (size === null || now === null || now >= size) return;
  const cause = `it shrank from ${formatCount(size)} to ${formatCount(now)} bytes while it was read`;
  throw dataError(path, cause, 'Wait until no other program writes it, and try again');
}

export async function readPiece(piece: Piece, listeners: Listeners = {}): Promise<FileStream> {
  const { path, range = ALL_RECORDS, size = piece.reader ? null : fileSize(path) } = piece;
  const { batchSize, reorderWindow } = listeners;
  const { file, format, content } = await openFile(piece, listeners);
  const close = (): Promise<void> => file.reader.close();
  const { tick, syncPeriod, resolution, wrap, slip } = content;
  const recorded = 'batches' in content ? content.batches : readRecords(file, content, range, batchSize);
  const cut = { atStart: range.from > 0, atEnd: range.to !== undefined };
  async function* batches(): AsyncGenerator<TagBatch> {
    try {
      yield* reorderWindow === undefined
        ? recorded
        : withoutFaults(file, { tick, slip, batches: recorded }, { reorderWindow, cut });
    } finally {
      await close();
      refuseShrunk(path, size);
    }
  }
  return { format, tick, syncPeriod, resolution, wrap, batches: batches(), close };
}
