import { FRAMING, QUBIT_DETECTORS } from './links.js';
import { FOUR, PULSED, TOA, TWO } from './outputs.js';

/** The detectors and the framing of each kind of bench, with what its model must say. */
export const BENCHES = {
  'toa-tsup': { framing: FRAMING, model: { kind: 'continuous' } },
  franson: { detectors: FOUR, framing: { ...FRAMING, binWidth: '1 ns' }, model: {} },
  'franson, one output': { detectors: TWO, framing: FRAMING, model: {} },
  'pulsed-qubits': { detectors: FOUR, framing: PULSED, model: { pulseRate: 8e7 } },
  'qubit-receiver': { detectors: QUBIT_DETECTORS, framing: { window: '1 ns' }, model: {} },
  'separate runs': { runs: [{ detectors: TOA }, { detectors: FOUR }], framing: FRAMING, model: { kind: 'continuous' } },
};

export const SOURCE = { pairRate: 2e6, visibility: 0.97, loss: 0.5, darkRate: 2000, jitter: 40e-12 };

/** The pipeline of one of them, with changes to its model and to its other keys. */
export function benchWith(name, model = {}, keys = {}) {
  return { ...BENCHES[name], model: { ...SOURCE, ...BENCHES[name].model, ...model }, ...keys };
}
