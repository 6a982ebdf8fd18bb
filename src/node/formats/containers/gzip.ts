import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { dataError } from '../../../core/errors.js';
import { formatCount } from '../../../core/units.js';
import type { ByteReader } from '../../io/byte-reader.js';

/** What is inside. zlib stops at zeros after a member, and says nothing of what follows them. */
export async function* unpackGzip(reader: ByteReader): AsyncGenerator<Uint8Array> {
  const [gunzip, chunks] = [createGunzip({ chunkSize: 2 ** 17 }), reader.chunks()];
  let filled = 0;
  async function* rest(): AsyncGenerator<Uint8Array> {
    for (let next = await chunks.next(); !next.done; next = await chunks.next()) {
      const last = next.value.findLastIndex((byte) => byte > 0);
      if (last >= 0) filled = reader.position - next.value.length + last + 1;
      yield next.value;
    }
  }
  // A failure anywhere in this pipeline reaches whoever reads from its end.
  yield* pipeline(Readable.from(rest()), gunzip, () => {});
  for await (const _ of rest());
  if (filled <= gunzip.bytesWritten) return;
  const cause = `its gzip data end in zeros near byte ${formatCount(gunzip.bytesWritten)}, but more follows them`;
  throw dataError(reader.name, cause, 'If files were joined, list them as separate parts');
}
