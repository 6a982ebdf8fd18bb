declare module '@echogarden/pffft-wasm/simd' {
  /** The part of PFFFT that is used here. Arrays are byte addresses in `HEAPF32`. */
  interface Pffft {
    HEAPF32: Float32Array;
    _pffft_aligned_malloc(bytes: number): number;
    _pffft_new_setup(length: number, isComplex: 0 | 1): number;
    _pffft_transform(setup: number, input: number, output: number, work: number, isBackward: 0 | 1): void;
    _pffft_transform_ordered(setup: number, input: number, output: number, work: number, isBackward: 0 | 1): void;
    _pffft_zconvolve_accumulate(setup: number, a: number, b: number, sum: number, scale: number): void;
  }
  export default function load(): Promise<Pffft>;
}
