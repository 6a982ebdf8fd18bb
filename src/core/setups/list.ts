import { FRANSON } from './franson.js';
import { PULSED_QUBITS } from './pulsed-qubits.js';
import { QUBIT_RECEIVER } from './qubit-receiver.js';
import type { Setup } from './setup.js';
import { TOA_TSUP } from './toa-tsup.js';
/** Every set-up. The first is the default. */
export const SETUPS: readonly Setup[] = [TOA_TSUP, FRANSON, PULSED_QUBITS, QUBIT_RECEIVER];
