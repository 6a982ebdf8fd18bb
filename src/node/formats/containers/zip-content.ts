import { dataError } from '../../../core/errors.js';
import type { OnBytes } from '../../io/open-bytes.js';
import { onePart, refuseUnpacked } from './archive.js';
import type { ZipMember } from './zip.js';

/** Folders, and what macOS and Windows put into an archive unasked. */
const CLUTTER = /\/$|(^|\/)(__MACOSX\/|\._[^/]*$|\.DS_Store$|Thumbs\.db$|desktop\.ini$)/;
const OTHER_SPREADSHEET = /^(xl\/workbook\.bin|content\.xml|Index\/Document\.iwa)$/;

async function* reported(member: ZipMember, onBytes?: OnBytes): AsyncGenerator<Uint8Array> {
  for await (const chunk of member.chunks()) {
    onBytes?.(Math.round((chunk.length * member.packedSize) / member.size));
    yield chunk;
  }
}

/** What a zip archive stands for: a sheet of a workbook as text, or one of its files. Nothing for NumPy's arrays. */
export async function zipContent(
  path: string,
  all: ZipMember[],
  wanted?: string,
  onBytes?: OnBytes,
): Promise<AsyncIterable<Uint8Array> | undefined> {
  const members = all
    .filter(({ name }) => !CLUTTER.test(name))
    .map((member) => ({ ...member, chunks: () => reported(member, onBytes) }));
  const has = (pattern: RegExp): boolean => members.some(({ name }) => pattern.test(name));
  if (has(/^xl\/workbook\.xml$/)) return (await import('./xlsx.js')).sheetText(path, members, wanted);
  if (has(OTHER_SPREADSHEET))
    throw dataError(
      path,
      'it is an ods, xlsb or Numbers spreadsheet, which is not read',
      'Save it as xlsx or CSV: soffice --convert-to xlsx table.ods',
    );
  if (wanted === undefined && has(/\.npy$/)) return undefined;
  const member = onePart(path, 'file', members, wanted);
  refuseUnpacked(path, member.size);
  return member.chunks();
}
