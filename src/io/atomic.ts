import { realpathSync, rmSync, statSync } from 'node:fs';
import { type FileHandle, mkdir, open, rename } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { usageError } from '../errors.js';
import { removeAbandoned, scratchPath } from './scratch.js';
import { onFile } from './system-error.js';

export { scratchPath };

/** A file to write: its whole content, or a function that writes it. */
export interface OutputFile {
  path: string;
  content: string | Uint8Array | ((file: FileHandle) => Promise<void>);
}

const scratch = new Set<string>();

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function removeScratch(): void {
  for (const path of scratch) if (identity(path)) rmSync(path, { force: true });
}

/** Cleans up, then lets the signal do what it would have done. A program that handles the signal itself keeps it. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  removeScratch();
  process.off(signal, onSignal);
  process.kill(process.pid, signal);
}

function guardScratch(action: 'on' | 'off'): void {
  process[action]('exit', removeScratch);
  for (const signal of SIGNALS) process[action](signal, onSignal);
}

/** Runs `work`, then removes the scratch files at `paths`, even if the process exits or is interrupted first. */
export async function withScratch<T>(paths: string[], work: () => Promise<T>): Promise<T> {
  if (scratch.size === 0) guardScratch('on');
  for (const path of paths) scratch.add(path);
  try {
    return await work();
  } finally {
    for (const path of paths) {
      scratch.delete(path);
      if (identity(path)) rmSync(path, { force: true });
    }
    if (scratch.size === 0) guardScratch('off');
  }
}

/** What makes a file the same file under any name or link; null if there is none. */
export function identity(path: string): string | null {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    // Some network and FAT drives have no file numbers.
    return ino === 0n ? realpathSync.native(path) : `${dev}:${ino}`;
  } catch {
    return null;
  }
}

/** Refuses to write over an input, or over anything but a regular file. */
export function checkOutputs(outputs: string[], inputs: string[]): void {
  const read = new Set(inputs.map(identity));
  for (const path of outputs.filter(identity)) {
    if (read.has(identity(path)))
      throw usageError(path, 'this output would overwrite an input', 'Write somewhere else');
    if (!statSync(path).isFile())
      throw usageError(path, 'this exists and is not a regular file', 'Choose another name');
  }
}

/**
 * Writes every file in full under a scratch name, and only then renames them all, so none is ever half-written. It first
 * clears away the scratch files that a killed timebin left beside them.
 */
export async function writeFiles(files: OutputFile[], inputs: string[]): Promise<void> {
  checkOutputs(
    files.map(({ path }) => path),
    inputs,
  );
  const names = new Set(files.map(({ path }) => basename(path)));
  for (const folder of new Set(files.map(({ path }) => dirname(path))))
    removeAbandoned(folder, (name) => names.has(name));
  const drafts = files.map(({ path }) => scratchPath(path));
  await withScratch(drafts, async () => {
    for (const [i, { path, content }] of files.entries()) {
      await onFile(path, async () => {
        await mkdir(dirname(path), { recursive: true });
        const file = await open(drafts[i], 'wx');
        try {
          await (typeof content === 'function' ? content(file) : file.writeFile(content));
          await file.sync();
        } finally {
          await file.close();
        }
      });
    }
    for (const [i, { path }] of files.entries()) await onFile(path, () => rename(drafts[i], path));
  });
}
