import { createHash } from 'node:crypto';
import { lstatSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, isAbsolute, join, sep } from 'node:path';
import * as z from 'zod';
import { attempt } from '../../core/errors.js';
import { identity, type OutputFile, writeFiles } from './atomic.js';

const LIST_FORMAT = 'timebin-files/1';

/** A file that is whole in memory, named relative to its folder. */
export interface FolderFile extends OutputFile {
  content: string | Uint8Array;
}

/** One that is never removed, since it holds results that the next set may not replace. */
export interface KeptFile extends OutputFile {
  isKept: true;
}

export interface FolderOptions {
  /** Names the set of files, like `report`. Sets of other names in the same folder are left alone. */
  set: string;
  /** These are neither replaced nor removed. */
  inputs: string[];
  /** The files of an earlier set that left no list. */
  unlisted?: () => FolderFile[];
}

/** Whether a path stays within the folder that it counts from. */
export const isInside = (path: string): boolean => !(isAbsolute(path) || path.split(/[/\\]/).includes('..'));
const listSchema = z.object({
  format: z.literal(LIST_FORMAT),
  files: z.array(z.object({ path: z.string().refine(isInside), size: z.number(), sha256: z.string() })),
});

/** A file as it was written. */
type Listed = z.infer<typeof listSchema>['files'][number];

const digest = (content: string | Uint8Array): string => createHash('sha256').update(content).digest('hex');

function listed({ path, content }: FolderFile): Listed {
  return { path: path.replaceAll(sep, '/'), size: Buffer.byteLength(content), sha256: digest(content) };
}

function isAsWritten(folder: string, { path, size, sha256 }: Listed): boolean {
  const stats = lstatSync(join(folder, path));
  return stats.isFile() && stats.size === size && digest(readFileSync(join(folder, path))) === sha256;
}

export function inFolder(folder: string, files: OutputFile[]): OutputFile[] {
  return files.map((file) => ({ ...file, path: join(folder, file.path) }));
}

/**
 * Writes a set of files into a folder, atomically, and removes what is left of the set before it. A hidden list says
 * what that was, and only a file that still has the listed content goes.
 */
export async function writeFolder(
  folder: string,
  files: (FolderFile | KeptFile)[],
  options: FolderOptions,
): Promise<void> {
  const { set, inputs, unlisted } = options;
  const listPath = `.timebin-${set}.json`;
  const list = (entries: Listed[]): OutputFile => ({
    path: listPath,
    content: `${JSON.stringify({ format: LIST_FORMAT, files: entries })}\n`,
  });
  const earlier =
    attempt(() => listSchema.parse(JSON.parse(readFileSync(join(folder, listPath), 'utf8'))).files) ??
    attempt(() => unlisted?.().map(listed)) ??
    [];
  const current = files.flatMap((file) => ('isKept' in file ? [] : listed(file)));
  // The list comes first and names both sets, so that a kill at any moment leaves no file of ours unlisted.
  await writeFiles(inFolder(folder, [list([...earlier, ...current]), ...files]), inputs);
  if (earlier.length === 0) return;

  const wanted = new Set([...inputs, ...files.map(({ path }) => join(folder, path))].map(identity));
  for (const entry of earlier.filter(({ path }) => !wanted.has(identity(join(folder, path))))) {
    attempt(() => {
      if (!isAsWritten(folder, entry)) return;
      rmSync(join(folder, entry.path));
      // This fails unless the subfolder is empty.
      if (dirname(entry.path) !== '.') rmdirSync(join(folder, dirname(entry.path)));
    });
  }
  await writeFiles(inFolder(folder, [list(current)]), inputs);
}
