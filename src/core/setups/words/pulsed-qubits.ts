import { FRANSON_WORDS } from './franson.js';
import { outputs, THE_PAPER, time } from './phrases.js';
import { prose } from './prose.js';
import { TOA_TSUP_WORDS } from './toa-tsup.js';
import type { Words } from './words.js';

export const PULSED_QUBITS_WORDS: Words = {
  ...TOA_TSUP_WORDS,
  bench: 'pulsed qubits',
  coincidences: 'Outer-slot coincidences',
  errorRate: { caption: 'Error rate in the time basis', axis: 'Different outer slots (%)' },
  peaks: FRANSON_WORDS.peaks,
  methods: (clicks) => [
    prose`Each party detected its time-bin qubit at ${outputs(clicks)} of an unbalanced interferometer, in three slots${clicks.binSize ? ` spaced by ${time(clicks.binSize)}` : ''}: the outer two are the time basis, and the middle one is the phase basis.`,
    prose`Only pulses with exactly one click for each party were kept.`,
    prose`The coherence was bounded from the middle slot at the dark fringe; from it, entanglement, fidelity and Schmidt number were bounded following ${THE_PAPER}.`,
  ],
  views: ['slots'],
  init: FRANSON_WORDS.init,
};
