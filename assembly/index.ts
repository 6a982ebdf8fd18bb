// The innermost loops, in AssemblyScript. They keep nothing between calls: src/stream/kernels/ says where their data are.

export { keepCrowded } from './crowds';
export {
  decodeHydraHarpT2,
  decodeHydraHarpT3,
  decodeSwabian,
  narrowChannels,
  narrowTimes,
  sumHydraHarpOverflows,
  sumSteps,
} from './decode';
export { findFall } from './falls';
export { countFrames } from './frames';
export { splitJsonRows } from './json';
export { makeKeys } from './keys';
export { countLabels } from './labels';
export { listLags } from './lags';
export { mergeKeys } from './merge';
export { countPairs } from './pairs';
export { moveTimes } from './retime';
export { siftSynced } from './sift-synced';
export { sortKeys } from './sort';
export { drawFreeRunning } from './source';
export { followSync } from './sync';
export { scanRows } from './text';
export { unpackKeys } from './unpack';
