import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { ByteReader, type ByteSource, chunkSource, startsWith } from './byte-reader.js';
import { onFile } from './system-error.js';

export const STDIN = '-';

export interface OpenedBytes {
  reader: ByteReader;
  /** The length of a plain file, in which any position can be reached at once; else null. */
  size: number | null;
}

/** The size of a regular file; null for standard input, a pipe or a missing file. */
export function fileSize(path: string): number | null {
  try {
    const stats = statSync(path);
    return path !== STDIN && stats.isFile() ? stats.size : null;
  } catch {
    return null;
  }
}

/** Turns counts of bytes read into progress through some files: a share, or null if a size is unknown, and a total. */
export function byteProgress(
  paths: string[],
  onProgress?: (share: number | null, bytes: number) => void,
): (bytes: number) => void {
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

function counted(source: ByteSource, onBytes: (bytes: number) => void): ByteSource {
  return {
    ...source,
    async read(into, need) {
      const length = await source.read(into, need);
      onBytes(length);
      return length;
    },
  };
}

/** Opens a file or standard input, and unpacks it if it is gzip. `onBytes` hears of the raw bytes read. */
export function openBytes(path: string, onBytes?: (bytes: number) => void): Promise<OpenedBytes> {
  const name = path === STDIN ? 'standard input' : path;
  return onFile(name, async () => {
    const descriptor = path === STDIN ? null : openSync(path, 'r');
    const stats = descriptor === null ? null : fstatSync(descriptor);
    const size = stats?.isFile() ? stats.size : null;
    const source = descriptor === null ? chunkSource(process.stdin) : fileSource(descriptor, size !== null);
    const raw = new ByteReader(name, onBytes ? counted(source, onBytes) : source);
    try {
      if (!startsWith(await raw.peek(3), '\x1f\x8b\x08')) return { reader: raw, size };
    } catch (error) {
      await raw.close();
      throw error;
    }
    // A failure anywhere in this pipeline reaches whoever reads from its end.
    const unpacked = pipeline(Readable.from(raw.chunks()), createGunzip({ chunkSize: 2 ** 17 }), () => {});
    return {
      reader: new ByteReader(
        name,
        chunkSource(unpacked, () => raw.close()),
      ),
      size: null,
    };
  });
}
