import * as z from 'zod';
import { PARTY_PARAMETERS } from '../model/parameters.js';
import { recordOf } from '../numeric/arrays.js';
import { from, KINDS, quantity } from './quantities.js';
import { choice, section, PARAMETER_VALUES as VALUES } from './schema-parts.js';

const partyModel = recordOf(PARTY_PARAMETERS, (name) => VALUES[name].optional());

/** The keys under `model`. */
export const MODEL = section({
  kind: choice(['paper', 'continuous'])
    .default('paper')
    .describe('A source gated frame by frame, or a free-running one'),
  pairRate: VALUES.pairRate.optional(),
  pulseRate: quantity(KINDS.rate, from(1, 1e13, ' a second'))
    .optional()
    .describe('For pulsed qubits, pump pulses a second'),
  visibility: VALUES.visibility.default(1),
  jitterModel: choice(['uniform', 'centre'])
    .default('uniform')
    .describe('For kind: paper, where in its bin a photon arrives'),
  ...partyModel,
  loss: VALUES.loss.default(0),
  efficiency: VALUES.efficiency.default(1),
  backgroundRate: VALUES.backgroundRate.default(0),
  darkRate: VALUES.darkRate.default(0),
  jitter: VALUES.jitter.default(0),
  duration: quantity(KINDS.time, from(1e-9, 1e9, ' s'))
    .optional()
    .describe('A prediction then has certified figures and a key length'),
  profile: z
    .string()
    .min(1)
    .optional()
    .describe("A table of time, Bob's loss and perhaps his background: a satellite pass, or a day"),
  alice: section(partyModel).optional(),
  bob: section(partyModel).optional(),
});
