import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import lz4 from 'lz4js';
import { LIMITS } from '../../../core/limits.js';
import { startsWith, viewOf } from '../../io/byte-reader.js';

/** Each takes the length that the container states, which bounds the memory, and throws unless it gets just that. */
export type Unpacker = (packed: Uint8Array, length: number) => Uint8Array;

function checked(unpack: Unpacker): Unpacker {
  return (packed, length) => {
    if (!(length >= 0 && length <= LIMITS.blockBytes))
      throw new RangeError(`a block of ${length} bytes is over the limit of ${LIMITS.blockBytes}`);
    const bytes = length === 0 ? new Uint8Array(0) : unpack(packed, length);
    if (bytes.length !== length) throw new RangeError('a compressed block does not have its stated length');
    return bytes;
  };
}

/** The library's own loop over a frame trusts each block's length, and looks for checksums on the wrong side of it. */
function lz4Frame(packed: Uint8Array, length: number): Uint8Array {
  if (!startsWith(packed, '\x04\x22\x4d\x18')) throw new RangeError('an LZ4 frame is missing');
  const [view, flags, out] = [viewOf(packed), packed[4], new Uint8Array(length)];
  const [checksumBytes, sizeBytes] = [flags & 16 ? 4 : 0, flags & 8 ? 8 : 0];
  let [at, filled] = [7 + sizeBytes, 0];
  const nextWord = (): number => {
    if (at + 4 > packed.length) throw new RangeError('an LZ4 frame is cut short');
    return view.getInt32(at, true);
  };
  for (let word = nextWord(); word !== 0; word = nextWord()) {
    const block = packed.subarray(at + 4, at + 4 + (word & 0x7fffffff));
    if (word < 0 && filled + block.length <= length) out.set(block, filled);
    filled = word < 0 ? filled + block.length : lz4.decompressBlock(block, out, 0, block.length, filled);
    if (filled > length) throw new RangeError('an LZ4 frame is too long');
    at += 4 + block.length + checksumBytes;
  }
  return out.subarray(0, filled);
}

function lz4Block(packed: Uint8Array, length: number): Uint8Array {
  const out = new Uint8Array(length);
  return lz4.decompressBlock(packed, out, 0, packed.length, 0) === length ? out : new Uint8Array(0);
}

function zstd(packed: Uint8Array, length: number): Uint8Array {
  const out = new Uint8Array(length);
  let filled = 0;
  new Decompress((chunk) => {
    if (filled + chunk.length > length) throw new RangeError('a compressed block does not have its stated length');
    out.set(chunk, filled);
    filled += chunk.length;
  }).push(packed, true);
  return out.subarray(0, filled);
}

export const UNPACKERS = {
  LZ4_FRAME: checked(lz4Frame),
  LZ4_RAW: checked(lz4Block),
  ZSTD: checked(zstd),
  GZIP: checked((packed, maxOutputLength) => gunzipSync(packed, { maxOutputLength })),
  BROTLI: checked((packed, maxOutputLength) => brotliDecompressSync(packed, { maxOutputLength })),
};
