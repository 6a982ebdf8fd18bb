// The innermost loops, in AssemblyScript. They keep no state: src/kernels/ copies their input in and their output out.
export { decodeHydraHarpT2, decodeSwabian, narrowChannels, narrowTimes, sumHydraHarpOverflows } from './decode';
export { countFrames, keepCrowded } from './frames';
export { splitJsonRows } from './json';
export { mergeKeys, recoverOrder, unpackKeys } from './order';
export { countPairs } from './pairs';
export { drawFreeRunning } from './source';
export { scanRows } from './text';
