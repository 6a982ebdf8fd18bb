import { lstatSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { usageError } from '../../core/errors.js';
import { PARTIES } from '../../core/parties.js';
import { bitsOf } from '../../stream/distil/bits.js';
import { checkOutputs, type OutputFile, writeFiles } from '../io/atomic.js';
import { onFile } from '../io/system-error.js';
import type { Distillation } from '../jobs/distil.js';

export interface KeyOptions {
  /** Whether a key that the folder holds may be replaced. */
  force?: boolean;
  /** Files that must be left alone. Default: those that the result was made from. */
  inputs?: string[];
}

const KEY_FILES = PARTIES.map((party) => `${party}.key`);
const SIFTED_FILES = PARTIES.map((party) => `sifted-${party}.npy`);
/** In the order of writing, so that a key never stands without the rest. */
const FILES = [...SIFTED_FILES, 'seed.bin', ...KEY_FILES];

/** Refuses a folder that holds a key, or whose files could not be replaced. */
export function checkKeyFolder(folder: string, { force, inputs = [] }: KeyOptions): void {
  const paths = (names: string[]): string[] => names.map((name) => join(folder, name));
  checkOutputs(paths(FILES), inputs);
  const key = paths(KEY_FILES).find((path) => lstatSync(path, { throwIfNoEntry: false }));
  if (key && !force)
    throw usageError(key, 'a key is here already', 'Write somewhere else, or add --force to replace it');
}

/** Symbols as a NumPy array, of bytes if they fit. It has version 1.0 of that format, with a header of 128 bytes. */
function npyFile(symbols: Uint16Array, dimension: number): OutputFile['content'] {
  const [type, values] = dimension > 256 ? ['<u2', bitsOf(symbols).bytes] : ['|u1', new Uint8Array(symbols)];
  const text = `{'descr': '${type}', 'fortran_order': False, 'shape': (${symbols.length},), }`;
  const header = Buffer.from(`\x93NUMPY\x01\x00\x76\x00${text.padEnd(117)}\n`, 'latin1');
  return (file) => file.writeFile(header).then(() => file.writeFile(values));
}

/**
 * Writes the keys, the sifted strings and the seed, for their owner's eyes only, and the report beside them. What an
 * earlier distillation left in the folder goes, so that no old key stands beside a new report.
 */
export async function writeKey(made: Distillation, folder: string, options: KeyOptions = {}): Promise<void> {
  const { result, sifted, keys, seed } = made;
  const { force, inputs = result.provenance.inputs.map(({ name }) => name) } = options;
  checkKeyFolder(folder, { force, inputs });
  const contents = [
    ...PARTIES.map((party) => sifted && npyFile(sifted[party], result.clicks.dimension)),
    seed,
    ...PARTIES.map((party) => keys?.[party]),
  ];
  const files = FILES.map((name, i) => ({
    path: join(folder, name),
    content: contents[i],
    isPrivate: true,
    isNew: !force && KEY_FILES.includes(name),
  }));
  await writeFiles(
    files.flatMap(({ content, ...file }) => (content ? { ...file, content } : [])),
    inputs,
  );
  for (const { path, content, isNew } of files)
    if (!content && !isNew) await onFile(path, () => rm(path, { force: true }));
  await (await import('./write.js')).writeOutputs(result, folder, inputs);
}
