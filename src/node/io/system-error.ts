import { causedBy, dataError, messageOf, TimebinError } from '../../core/errors.js';

const EXPLANATIONS: Record<string, [cause: string, remedy: string]> = {
  ENOENT: ['no such file or folder', 'Check the path; in a pipeline file it is relative to that file'],
  EACCES: ['permission denied', 'Check who may read and write it'],
  EPERM: ['permission denied', 'Check who may read and write it, and that no other program holds it open'],
  EBUSY: ['another program holds it open', 'Close that program and try again'],
  EISDIR: ['this is a folder, not a file', 'Name a file'],
  ENOTDIR: ['part of the path is a file, not a folder', 'Choose another path'],
  EEXIST: ['a file stands where a folder is needed', 'Choose another path'],
  EROFS: ['the disk is read-only', 'Write somewhere else'],
  ENOSPC: ['the disk is full', 'Free some space or write somewhere else; earlier output is unchanged'],
  EDQUOT: ['the disk quota is used up', 'Free some space or write somewhere else; earlier output is unchanged'],
  EFBIG: ['the file is larger than this disk allows', 'Write somewhere else; earlier output is unchanged'],
  Z_BUF_ERROR: ['the compressed data is cut short', 'Copy the file again, or unpack what is left of it first'],
  Z_DATA_ERROR: ['the compressed data is damaged', 'Copy the file again'],
};

/** An error from the file system or zlib, in words for the user. Any other error is returned as it is. */
export function explainSystemError(path: string, error: unknown): unknown {
  const code = (error as NodeJS.ErrnoException | null)?.code;
  if (error instanceof TimebinError || typeof code !== 'string') return error;
  const [cause, remedy] = EXPLANATIONS[code] ?? [messageOf(error), 'Check the file and its disk'];
  return causedBy(error, dataError(path, cause, remedy));
}

/** Whether the system refused an operation, which says nothing of a file's content and may pass. */
export function isSystemError(error: unknown): boolean {
  return error instanceof Error && ('syscall' in error || isSystemError(error.cause));
}

/** Runs a file operation, and explains its failure. */
export async function onFile<T>(path: string, operation: () => T | Promise<T>): Promise<T> {
  try {
    return await operation();
  } catch (error) {
    throw explainSystemError(path, error);
  }
}
