import { closeSync, existsSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import { attempt, dataError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { refuseUnpacked, tooLarge } from '../formats/containers/archive.js';
import { zipContent } from '../formats/containers/zip-content.js';
import { ByteReader, type ByteSource, chunkReader, chunkSource, startsWith } from './byte-reader.js';
import { onFile } from './system-error.js';

export const STDIN = '-';

/** What messages call a file. */
export const inputName = (path: string): string => (path === STDIN ? 'standard input' : path);

/** Hears how many more bytes of a file have been read. */
export type OnBytes = (bytes: number) => void;

export interface OpenedBytes {
  reader: ByteReader;
  /** The length of a plain file, in which any position can be reached at once; else null. */
  size: number | null;
}

/** "data.zip#alice.csv" and "book.xlsx#Sheet2" name a part of a file, unless a file has that very name. */
export function splitPart(path: string): { file: string; part?: string } {
  const [, file, part] = /^(.+?\.(?:zip|xls[xm]))#(.+)$/i.exec(path) ?? [];
  return part && !existsSync(path) ? { file, part } : { file: path };
}

/** The size of a regular file; null for standard input, a pipe or a missing file. */
export function fileSize(path: string): number | null {
  const stats = attempt(() => statSync(splitPart(path).file));
  return path !== STDIN && stats?.isFile() ? stats.size : null;
}

/** Turns counts of bytes read into progress through some files: a share, or null if a size is unknown, and a total. */
export function byteProgress(paths: string[], onProgress?: (share: number | null, bytes: number) => void): OnBytes {
  const total = paths.reduce((bytes, path) => bytes + (fileSize(path) ?? Number.NaN), 0);
  let done = 0;
  return (bytes) => {
    done += bytes;
    onProgress?.(total > 0 ? Math.min(1, done / total) : null, done);
  };
}

/** Blocking reads are the quickest. A pause now and then lets signals and other work through. */
function fileSource(descriptor: number, seekable: boolean): ByteSource {
  let position = 0;
  let reads = 0;
  let closed = false;
  const source: ByteSource = {
    async read(into) {
      if (++reads % 32 === 0) await setImmediate();
      const length = readSync(descriptor, into, 0, into.length, seekable ? position : null);
      position += length;
      return length;
    },
    close() {
      if (!closed) closeSync(descriptor);
      closed = true;
    },
  };
  if (seekable) {
    source.skip = (bytes) => {
      position = Math.min(position + bytes, Number.MAX_SAFE_INTEGER);
    };
  }
  return source;
}

/** A pipe that is waited for, so that other work goes on while it is empty. */
async function sharedSource(path: string): Promise<ByteSource> {
  const file = await open(splitPart(path).file, 'r');
  return { read: async (into) => (await file.read(into, 0, into.length, null)).bytesRead, close: () => file.close() };
}

async function sourceOf(path: string, isShared: boolean): Promise<{ source: ByteSource; size: number | null }> {
  if (path === STDIN) return { source: chunkSource(process.stdin), size: null };
  if (isShared) return { source: await sharedSource(path), size: null };
  const descriptor = openSync(splitPart(path).file, 'r');
  const stats = fstatSync(descriptor);
  return { source: fileSource(descriptor, stats.isFile()), size: stats.isFile() ? stats.size : null };
}

function counted(source: ByteSource, onBytes: OnBytes): ByteSource {
  return {
    ...source,
    async read(into, need) {
      const length = await source.read(into, need);
      onBytes(length);
      return length;
    },
  };
}

const SIGNATURES = { gzip: ['\x1f\x8b\x08'], xz: ['\xfd7zXZ\0'], zip: ['PK\x03\x04', 'PK\x05\x06'] };
const LONGEST_SIGNATURE = 6;

export function packingOf(head: Uint8Array): keyof typeof SIGNATURES | undefined {
  const kinds = Object.keys(SIGNATURES) as (keyof typeof SIGNATURES)[];
  return kinds.find((kind) => SIGNATURES[kind].some((signature) => startsWith(head, signature)));
}

type Chunks = AsyncIterable<Uint8Array>;

/** A zip archive is read from its end, so one that is no plain file is held in memory. */
async function unzipped({ reader, size }: OpenedBytes, path: string, onBytes?: OnBytes): Promise<Chunks | undefined> {
  const held = size === null ? await reader.peek(LIMITS.heldArchiveBytes + 1) : undefined;
  if (held && held.length > LIMITS.heldArchiveBytes)
    throw tooLarge(
      reader.name,
      'a zip archive in a pipe or another archive',
      LIMITS.heldArchiveBytes,
      'Give its own file',
    );
  const { file, part } = held ? { file: reader.name, part: undefined } : splitPart(path);
  const { members } = reader.closesWith(await (await import('../formats/containers/zip.js')).zipMembers(file, held));
  return zipContent(file, members, part, held ? undefined : onBytes);
}

/** What is inside, if the bytes are compressed, an archive or a workbook. */
async function contentOf(opened: OpenedBytes, path: string, onBytes?: OnBytes): Promise<Chunks | undefined> {
  const { reader, size } = opened;
  const packing = packingOf(await reader.peek(LONGEST_SIGNATURE));
  if (packing === 'zip') return unzipped(opened, path, onBytes);
  if (size !== null && splitPart(path).part)
    throw dataError(reader.name, 'it is no zip archive or workbook', 'Leave out the # and what follows it');
  if (packing === 'gzip') return (await import('../formats/containers/gzip.js')).unpackGzip(reader);
  if (!packing) return undefined;
  const { statedSize, unpackXz } = await import('../formats/containers/xz.js');
  if (size !== null) refuseUnpacked(path, statedSize(path, size));
  return unpackXz(reader);
}

async function unpacked(opened: OpenedBytes, path: string, onBytes?: OnBytes, layers = 0): Promise<OpenedBytes> {
  const { reader } = opened;
  try {
    const content = await contentOf(opened, path, onBytes);
    if (!content) return opened;
    if (layers === LIMITS.packedLayers)
      throw dataError(reader.name, `it is packed more often than the limit of ${layers} times`, 'Unpack it');
    const inner = chunkReader(reader.name, content, () => reader.close());
    return await unpacked({ reader: inner, size: null }, path, onBytes, layers + 1);
  } catch (error) {
    await reader.close();
    throw error;
  }
}

/**
 * Opens a file or standard input. It unpacks gzip, xz and zip, and gives a workbook's sheet as text.
 * `onBytes` hears of the raw bytes read. A pipe that `isShared` is read beside others.
 */
export function openBytes(path: string, onBytes?: OnBytes, { isShared = false } = {}): Promise<OpenedBytes> {
  const name = inputName(path);
  return onFile(name, async () => {
    const { source, size } = await sourceOf(path, isShared);
    return unpacked({ reader: new ByteReader(name, onBytes ? counted(source, onBytes) : source), size }, path, onBytes);
  });
}
