import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { resolve } from 'node:path';
import { onFile } from '../io/system-error.js';
import { type RunStamp, type Stamp, stampsOf } from './ledger.js';

/** The SHA-256 of a file's first `size` bytes. */
export function digestOf(path: string, size = Number.POSITIVE_INFINITY): Promise<string> {
  return onFile(path, async () => {
    const hash = createHash('sha256');
    if (size > 0)
      for await (const chunk of createReadStream(path, { end: size - 1, highWaterMark: 2 ** 20 })) hash.update(chunk);
    return hash.digest('hex');
  });
}

export async function withDigests(folder: string, { bob, ...own }: RunStamp): Promise<RunStamp> {
  const read = async (stamp: Stamp): Promise<Stamp> => ({
    ...stamp,
    digest: await digestOf(resolve(folder, stamp.file)),
  });
  return { ...(await read(own)), ...(bob && { bob: await read(bob) }) };
}

/** Whether a run's files begin with all that an earlier run's held. */
export async function hasGrownFrom(folder: string, run: RunStamp, earlier: RunStamp): Promise<boolean> {
  const [now, then] = [run, earlier].map(stampsOf);
  if (now.length !== then.length || now.some(({ size }, i) => size < then[i].size)) return false;
  for (const [i, { file, size, digest }] of now.entries()) {
    const start = size === then[i].size ? digest : await digestOf(resolve(folder, file), then[i].size);
    if (start !== then[i].digest) return false;
  }
  return true;
}
