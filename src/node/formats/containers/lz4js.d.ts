declare module 'lz4js' {
  const lz4: {
    /** Unpacks `length` bytes from `from` into `out` at `to`, and returns where the output ends. */
    decompressBlock(packed: Uint8Array, out: Uint8Array, from: number, length: number, to: number): number;
  };
  export default lz4;
}
