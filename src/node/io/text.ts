import { isUtf8 } from 'node:buffer';
import { spawnSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { dataError, TimebinError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { formatCount } from '../../core/units.js';
import { bundled } from '../../stream/built.js';
import { tooLarge } from '../formats/containers/archive.js';
import { refusalOf } from '../formats/refusals.js';
import { type ByteReader, chunkReader, startsWith } from './byte-reader.js';
import { openBytes, packingOf, splitPart } from './open-bytes.js';
import { explainSystemError } from './system-error.js';

export const [LINE_FEED, CARRIAGE_RETURN] = [10, 13];
const BLOCK_SIZE = 2 * LIMITS.lineBytes;

/** No control characters but tabs, line ends and the DOS end-of-file mark. */
export function isPlainText(bytes: Uint8Array): boolean {
  for (let i = 0; i < bytes.length; i++)
    if (bytes[i] < 32 && (bytes[i] < 9 || bytes[i] > 13) && bytes[i] !== 26) return false;
  return true;
}

/** UTF-16 shows, with or without a byte-order mark, as ASCII with a zero in every other byte. */
function utf16Encoding(head: Uint8Array): string | undefined {
  const pairs = Math.min(head.length >> 1, 2048);
  return ['utf-16le', 'utf-16be'].find((_, low) => {
    const letters = head.subarray(0, 2 * pairs).filter((_byte, i) => i % 2 === low && head[i + 1 - 2 * low] === 0);
    const marked = head[low] === 0xff && head[1 - low] === 0xfe;
    return pairs > 1 && letters.length >= (marked ? 0.5 : 0.9) * pairs && isPlainText(letters);
  });
}

/** Windows-1252's letters from 0x80 to 0x9f, which some versions of Node decode as Latin-1's control characters. */
const WINDOWS_LETTERS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const UTF8 = new TextDecoder();

/** UTF-8 where the bytes are valid as such, and else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  if (isUtf8(bytes)) return UTF8.decode(bytes);
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (code) => WINDOWS_LETTERS[code.charCodeAt(0) - 0x80]);
}

/** The same content with UTF-16 turned into UTF-8 and without a byte-order mark. Binary data passes unchanged. */
export async function asUtf8(reader: ByteReader): Promise<ByteReader> {
  const head = await reader.peek(4096);
  const encoding = utf16Encoding(head);
  if (!encoding) {
    if (startsWith(head, '\xef\xbb\xbf') && isPlainText(head)) reader.pass(3);
    return reader;
  }
  async function* recoded(): AsyncGenerator<Uint8Array> {
    const decoder = new TextDecoder(encoding);
    for await (const chunk of reader.chunks()) yield Buffer.from(decoder.decode(chunk, { stream: true }));
    yield Buffer.from(decoder.decode());
  }
  return chunkReader(reader.name, recoded(), () => reader.close());
}

function refuseBinary(name: string, bytes: Uint8Array): void {
  if (bytes.includes(0))
    throw refusalOf(name, { bytes }) ?? dataError(name, 'this is not a text file', 'Check that it is the right file');
}

/** A whole text file, in whatever encoding it was saved. `onLegacy` hears if that had to be guessed. */
export async function readText(path: string, limit: number, onLegacy?: () => void): Promise<string> {
  const { reader, size } = await openBytes(path);
  try {
    const bytes = (size ?? 0) > limit ? null : await (await asUtf8(reader)).peek(limit + 1);
    if (!bytes || bytes.length > limit)
      throw tooLarge(reader.name, 'the file', limit, 'Check that it is the right file');
    refuseBinary(reader.name, bytes);
    if (!isUtf8(bytes)) onLegacy?.();
    return decodeText(bytes);
  } finally {
    await reader.close();
  }
}

/** The libraries that unpack cannot do so without waiting, so another process does it. */
function unpackedNow(path: string, limit: number): string {
  const program = [fileURLToPath(bundled('unpacked-text.js')), path, String(limit)];
  const flags = process.execArgv.filter((flag) => flag === '--disable-wasm-trap-handler');
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [...flags, ...program], {
    maxBuffer: 4 * limit,
  });
  if (status === 0) return stdout.toString();
  throw error ? explainSystemError(path, error) : new TimebinError('data', stderr.toString());
}

/** The same for a regular file, without waiting. */
export function readTextNow(path: string, limit: number): string {
  const { file, part } = splitPart(path);
  let bytes: Uint8Array | null;
  try {
    bytes = part || statSync(file).size > limit ? null : readFileSync(file);
  } catch (error) {
    throw explainSystemError(path, error);
  }
  // A file past the limit may be a workbook with a small sheet.
  if (!bytes || packingOf(bytes)) return unpackedNow(path, limit);
  const encoding = utf16Encoding(bytes.subarray(0, 4096));
  if (encoding) return new TextDecoder(encoding).decode(bytes);
  refuseBinary(path, bytes);
  return decodeText(bytes);
}

export function endsLine(bytes: Uint8Array): boolean {
  return [LINE_FEED, CARRIAGE_RETURN].includes(bytes[bytes.length - 1]);
}

/** Where the last whole line ends, or 0. A CR at the very end may be half of a CR LF. */
export function endOfLines(bytes: Uint8Array): number {
  return bytes.lastIndexOf(LINE_FEED) + 1 || bytes.subarray(0, -1).lastIndexOf(CARRIAGE_RETURN) + 1;
}

const holdsLine = (bytes: Uint8Array): boolean => endOfLines(bytes) > 0;

/** The rest of a text in blocks of whole lines, none of which splits a CR LF. A last line without a line end comes alone. */
export async function* lineBlocks(reader: ByteReader): AsyncGenerator<Uint8Array> {
  for (;;) {
    const bytes = await reader.peek(BLOCK_SIZE, holdsLine);
    if (bytes.length < BLOCK_SIZE && !holdsLine(bytes)) {
      reader.pass(bytes.length);
      if (bytes.length > 0) yield bytes;
      return;
    }
    const end = endOfLines(bytes);
    if (bytes.length === BLOCK_SIZE && end < BLOCK_SIZE - LIMITS.lineBytes) {
      const cause = `a line is longer than the limit of ${formatCount(LIMITS.lineBytes)} bytes`;
      throw dataError(`${reader.name}, byte ${reader.position + end}`, cause, 'Write one tag on each line');
    }
    reader.pass(end);
    yield bytes.subarray(0, end);
  }
}

/** The complete lines at the start of a text, each with its line end. */
export function headLines(head: Uint8Array, isWholeFile: boolean): string[] {
  const lines = Buffer.from(head)
    .toString('latin1')
    .split(/(?<=\n|\r(?!\n))/);
  return isWholeFile ? lines : lines.slice(0, -1);
}
