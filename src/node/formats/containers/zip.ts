import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import { damaged } from '../format.js';

export interface ZipArchive {
  members: { name: string; chunks(): AsyncGenerator<Uint8Array> }[];
  close(): void;
}

/** A member's bytes. The last chunk is held back until the checksum is known to be right. */
async function* checkedChunks(path: string, zip: ZipFile, entry: Entry): AsyncGenerator<Uint8Array> {
  const stream = await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);
  let [checksum, length] = [0, 0];
  for await (const chunk of stream) {
    // zlib.crc32 is missing before Node 20.15.
    checksum = zlib.crc32?.(chunk, checksum) ?? entry.crc32;
    length += chunk.length;
    if (length >= entry.uncompressedSize && checksum !== entry.crc32)
      throw damaged(path, `the checksum of ${entry.fileName} is wrong`);
    yield chunk;
  }
}

/** Lists a zip archive, whose members can then be streamed side by side. */
export async function zipMembers(path: string): Promise<ZipArchive> {
  const zip = await promisify<string, Options, ZipFile>(yauzl.open)(path, { autoClose: false });
  const members: ZipArchive['members'] = [];
  zip.on('entry', (entry: Entry) =>
    members.push({ name: entry.fileName, chunks: () => checkedChunks(path, zip, entry) }),
  );
  try {
    await new Promise((resolve, reject) => zip.on('end', resolve).on('error', reject));
  } catch (error) {
    zip.close();
    throw error;
  }
  return { members, close: () => zip.close() };
}
