export const DELAYS_PS = [0, 1234, 5678, 20500, 31415, 12345];
export const FRAMING = { dimension: 4, binSize: '2 ns' };

/** Both give 4 million tags a second. About 10% of the sparse link's tags are in coincidences, and 70% of the dense. */
export const MODELS = {
  sparse: { kind: 'continuous', pairRate: 2e7, loss: 0.9, visibility: 0.97, jitter: 30e-12 },
  dense: { kind: 'continuous', pairRate: 2e6 / 0.7, loss: 0.3, visibility: 0.97, jitter: 30e-12 },
};
export const TAGS_PER_SECOND = 4e6;

export function detectors(delays) {
  const [toa, plus, minus, ...bob] = delays.map((delay, i) => ({ channel: i + 1, delay: `${delay} ps` }));
  return { alice: { toa, plus, minus }, bob: { toa: bob[0], plus: bob[1], minus: bob[2] } };
}

export const BENCH = { detectors: detectors(DELAYS_PS), framing: FRAMING };
