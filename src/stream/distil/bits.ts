/** A string of bits, packed highest first. The bits of the last byte that lie past `length` are 0. */
export interface Bits {
  bytes: Uint8Array;
  length: number;
}

/** The whole of an array's bytes. */
export function bitsOf(array: ArrayBufferView): Bits {
  return { bytes: new Uint8Array(array.buffer, array.byteOffset, array.byteLength), length: 8 * array.byteLength };
}

/** Fills an array with random bytes. */
export type RandomBytes = (bytes: Uint8Array) => void;

export function randomBits(length: number, random: RandomBytes): Bits {
  const bytes = new Uint8Array(Math.ceil(length / 8));
  random(bytes);
  if (length % 8) bytes[bytes.length - 1] &= 0xff00 >> (length % 8);
  return { bytes, length };
}

export function areEqual(a: Bits, b: Bits): boolean {
  return a.length === b.length && a.bytes.every((byte, i) => byte === b.bytes[i]);
}

/** A party's value in each round. Bytes hold those of up to 256 dimensions. */
export type Symbols = Uint8Array | Uint16Array;

/** The bits that one of `dimension` symbols takes. */
export function bitsPerSymbol(dimension: number): number {
  return 32 - Math.clz32(dimension - 1);
}
