import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import { causedBy, dataError, messageOf, quote, TimebinError } from '../../../core/errors.js';
import { LIMITS } from '../../../core/limits.js';
import { damaged } from '../format.js';

export interface ZipMember {
  name: string;
  /** Bytes, unpacked and as stored. */
  size: number;
  packedSize: number;
  chunks(): AsyncGenerator<Uint8Array>;
}

export interface ZipArchive {
  members: ZipMember[];
  close(): void;
}

const [STORED, DEFLATED] = [0, 8];

function explained(path: string, error: unknown): TimebinError {
  if (error instanceof TimebinError) return error;
  const cause = /^End of central directory/.test(messageOf(error))
    ? 'the zip archive is cut short: the list of files at its end is missing'
    : `the zip archive cannot be read (${messageOf(error)})`;
  return causedBy(error, damaged(path, cause));
}

/** A member's bytes. The last chunk is held back until the checksum is known to be right. */
async function* checkedChunks(path: string, name: string, zip: ZipFile, entry: Entry): AsyncGenerator<Uint8Array> {
  if (entry.isEncrypted() || ![STORED, DEFLATED].includes(entry.compressionMethod)) {
    const how = entry.isEncrypted() ? 'encrypted' : 'packed with another method than Deflate';
    throw dataError(path, `${quote(name)} is ${how}, which is not read`, 'Unpack it: 7z x archive.zip');
  }
  let [checksum, length] = [0, 0];
  try {
    for await (const chunk of await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry)) {
      checksum = crc32(chunk, checksum);
      length += chunk.length;
      if (length >= entry.uncompressedSize && checksum !== entry.crc32)
        throw damaged(path, `the checksum of ${name} is wrong`);
      yield chunk;
    }
  } catch (error) {
    throw explained(path, error);
  }
}

function membersOf(path: string, zip: ZipFile): Promise<ZipMember[]> {
  const members: ZipMember[] = [];
  zip.on('entry', (entry: Entry) => {
    const name = yauzl.getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, false);
    const chunks = (): AsyncGenerator<Uint8Array> => checkedChunks(path, name, zip, entry);
    members.push({ name, size: entry.uncompressedSize, packedSize: entry.compressedSize, chunks });
    zip.readEntry();
  });
  return new Promise((resolve, reject) =>
    zip
      .on('end', () => resolve(members))
      .on('error', reject)
      .readEntry(),
  );
}

/** Lists the zip archive at `path`, or else in `bytes`. Its members can then be streamed side by side. */
export async function zipMembers(path: string, bytes?: Uint8Array): Promise<ZipArchive> {
  // Nothing is written under the members' names, so the library need not refuse those that start with / or hold "..".
  const options = { autoClose: false, lazyEntries: true, decodeStrings: false };
  let zip: ZipFile | undefined;
  try {
    zip = await (bytes
      ? promisify<Buffer, Options, ZipFile>(yauzl.fromBuffer)(Buffer.from(bytes), options)
      : promisify<string, Options, ZipFile>(yauzl.open)(path, options));
    if (zip.entryCount > LIMITS.arrays)
      throw dataError(path, `it holds more files or arrays than the limit of ${LIMITS.arrays}`, 'Keep only the data');
    return { members: await membersOf(path, zip), close: () => zip?.close() };
  } catch (error) {
    zip?.close();
    throw explained(path, error);
  }
}
