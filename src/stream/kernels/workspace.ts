import { kernels, LENT } from './runtime.js';

interface ArrayType<T> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/** Bytes after each array. A kernel may work a little past the end, and arrays should not share cache sets. */
const MARGIN = 1344;

/** The stretches of this thread's memory that are in use, in order. */
let loans: { from: number; to: number; array: unknown; holder: Workspace }[] = [];

/**
 * Arrays inside the kernels' memory, on which they work without copies. Where there is no room the arrays are
 * ordinary ones, which are only slower. They start out with any content, and must not be used after `close`.
 */
export class Workspace {
  array<T>(Type: ArrayType<T>, length: number): T {
    const size = length * Type.BYTES_PER_ELEMENT;
    const room = 64 * Math.ceil(size / 64) + MARGIN;
    for (let i = 0; i <= loans.length; i++) {
      const from = loans[i - 1]?.to ?? LENT.from;
      if (from + room > (loans[i]?.from ?? LENT.to)) continue;
      const array = new Type(kernels().doubles.buffer, from, length);
      loans.splice(i, 0, { from, to: from + room, array, holder: this });
      return array;
    }
    return new Type(new ArrayBuffer(size), 0, length);
  }

  /** `buffer` if it has room for `length` values, or else a larger copy that replaces it. */
  withRoom(buffer: Float64Array, length: number): Float64Array {
    if (length <= buffer.length) return buffer;
    const larger = this.array(Float64Array, Math.max(Math.ceil(1.125 * length), 2 * buffer.length));
    larger.set(buffer);
    loans = loans.filter(({ array }) => array !== buffer);
    return larger;
  }

  close(): void {
    loans = loans.filter(({ holder }) => holder !== this);
  }
}
