import { OUTPUT_PEAKS } from './franson.js';
import { TOA_TSUP_WORDS } from './toa-tsup.js';
import type { Words } from './words.js';
export const PULSED_QUBITS_WORDS: Words = {
  ...TOA_TSUP_WORDS,
  bench: 'pulsed qubits',
  coincidences: 'Outer-slot coincidences',
  errorRate: undefined,
  visibility: undefined,
  peaks: OUTPUT_PEAKS,
};
