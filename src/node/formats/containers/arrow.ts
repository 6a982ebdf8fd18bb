import { dataError } from '../../../core/errors.js';
import { LIMITS } from '../../../core/limits.js';
import { type ByteReader, startsWith, viewOf } from '../../io/byte-reader.js';
import { openBytes } from '../../io/open-bytes.js';
import { damaged, plainPath, type TagFile } from '../format.js';
import { warn } from '../log.js';
import type { Block, Sheet } from '../tables/sheet.js';
import { addDictionary, arrowColumn, type Dictionaries } from './arrow-columns.js';
import type { ArrowSchema } from './arrow-fields.js';
import { type ArrowFooter, type ArrowMessage, footerIn, nextMessage } from './arrow-messages.js';
import { flatRows } from './nested.js';

/** No message is as short as this. */
const LEAST_MESSAGE = 16;

export async function readerAt(file: TagFile, position: number): Promise<ByteReader> {
  const reader = file.reader.closesWith((await openBytes(plainPath(file))).reader);
  await reader.skip(Math.max(0, position));
  return reader;
}

/** The last bytes of a file. To reach them, a pipe must be held whole. */
export async function tailOf(file: TagFile): Promise<Uint8Array> {
  if (file.size !== null) return (await readerAt(file, file.size - LIMITS.headerBytes)).take(LIMITS.headerBytes);
  const all = await file.reader.peek(LIMITS.blockBytes);
  if (all.length < LIMITS.blockBytes) return all;
  const cause = `its footer lies past the limit of ${LIMITS.blockBytes} bytes for a pipe or a packed file`;
  throw dataError(file.name, cause, 'Give the plain file');
}

async function footerOf(file: TagFile): Promise<ArrowFooter> {
  return footerIn(file.name, await tailOf(file));
}

/** The schema and the first message. JavaScript's writer leaves the schema to the footer, and polars' may not frame it. */
async function start(
  file: TagFile,
  isFile: boolean,
): Promise<{ schema: ArrowSchema; first: ArrowMessage | null | undefined }> {
  const { reader } = file;
  // The magic is padded with zeros, to 8 bytes or, by some writers, to 64.
  if (isFile) await reader.skip(8);
  while (isFile && reader.position < 64 && startsWith(await reader.peek(4), '\0\0\0\0')) reader.pass(4);
  const prefix = viewOf(await reader.peek(4));
  if (isFile && prefix.byteLength === 4 && prefix.getUint32(0, true) < LEAST_MESSAGE) {
    const { schema, firstMessage } = await footerOf(file);
    if (!firstMessage) throw dataError(file.name, 'it holds no rows', 'Check that the recording was saved');
    await reader.skip(Math.max(0, firstMessage - reader.position));
    return { schema, first: await nextMessage(reader) };
  }
  const first = await nextMessage(reader);
  if (first?.batch) first.batch.body = first.batch.body.slice();
  return { schema: first?.schema ?? (await footerOf(file)).schema, first };
}

/** Arrow IPC, as a file (Feather version 2) or a stream. */
export async function arrowSheets(file: TagFile): Promise<Sheet[]> {
  const { name, reader, log } = file;
  const isFile = startsWith(await reader.peek(8), 'ARROW1');
  const { schema, first } = await start(file, isFile);
  const { fields, notes, isSimulated } = schema;
  if (isSimulated) log.isSimulated = true;

  async function* blocks(wanted: number[]): AsyncGenerator<Block> {
    const dictionaries: Dictionaries = new Map();
    const coded = wanted.map((index) => fields[index]).filter((field) => field.dictionary);
    const learn = (message?: ArrowMessage | null): void => {
      const user = coded.find((field) => field.dictionary?.id === message?.batch?.dictionary?.id);
      if (user && message?.batch) addDictionary(file, message.batch, user, dictionaries);
    };
    let message = first;
    for (; message; message = await nextMessage(reader)) {
      const { place, batch } = message;
      if (message.schema && message !== first) throw damaged(place, 'a second schema stands among the record batches');
      learn(message);
      if (!batch || batch.dictionary) continue;
      // A file may keep its dictionaries after the rows that use them.
      if (isFile && dictionaries.size === 0 && coded.length > 0 && plainPath(file))
        for (const position of (await footerOf(file)).dictionaries)
          learn(await nextMessage(await readerAt(file, position)));
      const leaves = wanted.map((index) => arrowColumn(file, batch, fields[index], dictionaries));
      yield flatRows(file, batch.rows, leaves);
    }
    if (isFile && message === undefined)
      warn(
        log,
        'truncated',
        `${name}: the file is cut short before its footer. What is there was read; copy it again.`,
      );
    const rest = Buffer.from(await reader.peek(isFile ? LIMITS.headerBytes : 1));
    if (isFile ? rest.includes('ARROW1ARROW1') : rest.length > 0) {
      const text = `${name}: more data follows the end of the Arrow table, and was not read. If files were joined, list them as separate parts.`;
      warn(log, 'record-count', text);
    }
  }
  return [{ headings: fields.map(({ heading }) => heading), blocks }, ...notes];
}
