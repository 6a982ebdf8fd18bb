/** A string of bits, packed highest first. The bits of the last byte that lie past `length` are 0. */
export interface Bits {
  bytes: Uint8Array;
  length: number;
}

/** The whole of an array's bytes. */
export function bitsOf(array: ArrayBufferView): Bits {
  return { bytes: new Uint8Array(array.buffer, array.byteOffset, array.byteLength), length: 8 * array.byteLength };
}

export const zeroBits = (length: number): Bits => ({ bytes: new Uint8Array(Math.ceil(length / 8)), length });

/** So many bits, from bytes that `fill` writes whole. */
export function filledBits(length: number, fill: (bytes: Uint8Array) => void): Bits {
  const bits = zeroBits(length);
  fill(bits.bytes);
  if (length % 8) bits.bytes[length >> 3] &= 0xff00 >> (length % 8);
  return bits;
}

export const bitAt = ({ bytes }: Bits, index: number): number => (bytes[index >> 3] >> (~index & 7)) & 1;

/** Raises a bit, if `bit` is 1. */
export function raise({ bytes }: Bits, index: number, bit = 1): void {
  bytes[index >> 3] |= bit << (~index & 7);
}

/** Fills an array with random bytes. */
export type RandomBytes = (bytes: Uint8Array) => void;

export const randomBits = (length: number, random: RandomBytes): Bits => filledBits(length, random);

export function areEqual(a: Bits, b: Bits): boolean {
  return a.length === b.length && a.bytes.every((byte, i) => byte === b.bytes[i]);
}

/** A party's value in each round. Bytes hold those of up to 256 dimensions. */
export type Symbols = Uint8Array | Uint16Array;

/** The bits that one of `dimension` symbols takes. */
export function bitsPerSymbol(dimension: number): number {
  return 32 - Math.clz32(dimension - 1);
}
