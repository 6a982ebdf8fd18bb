import * as z from 'zod';
import { LIMITS } from '../limits.js';
import { PARTY_PARAMETERS, type PartyParameter } from '../model/parameters.js';
import { recordOf } from '../numeric/arrays.js';
import { KINDS } from '../quantity.js';
import { from, quantity } from './quantities.js';
import { choice, section, PARAMETER_VALUES as VALUES } from './schema-parts.js';

/** Those with a dot stand in sections of their own. */
const PLAIN = PARTY_PARAMETERS.filter(
  (name): name is Exclude<PartyParameter, `${string}.${string}`> => !name.includes('.'),
);

const partyModel = {
  ...recordOf(PLAIN, (name) => VALUES[name].optional()),
  afterpulsing: section({
    probability: VALUES['afterpulsing.probability'],
    delay: quantity(KINDS.time, from(1e-12, 1e-4, ' s'))
      .optional()
      .describe('How long after, on average; default 100 ns'),
  }).optional(),
  fibre: section(recordOf(['length', 'attenuation', 'dispersion'] as const, (key) => VALUES[`fibre.${key}`].optional()))
    .optional()
    .describe('It adds to loss'),
};

const party = section(partyModel).optional();

const channel = { loss: VALUES.loss.optional(), backgroundRate: VALUES.backgroundRate.optional() };
const point = section({
  time: quantity(KINDS.time, from(-1e12, 1e12, ' s')),
  ...channel,
  alice: section(channel).optional(),
});

/** A profile that stands in the pipeline itself. */
const points = z
  .array(point, 'a list of points is expected')
  .min(2, 'a profile has two points or more. Add some')
  .max(LIMITS.tableRows, `there are more than the limit of ${LIMITS.tableRows} points. Give fewer`);

/** The keys under `model`. */
export const MODEL = section({
  kind: choice(['paper', 'continuous'])
    .default('paper')
    .describe('A source gated frame by frame, or a free-running one'),
  pairRate: VALUES.pairRate.optional(),
  ...recordOf(['pulseRate', 'modes', 'bandwidth', 'keyVisibility', 'rotation'] as const, (name) =>
    VALUES[name].optional(),
  ),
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
    .describe("A table of time and either party's loss and background: a satellite pass, or a day"),
  profilePoints: points.optional().describe('The same as a list, in place of that table'),
  alice: party,
  bob: party,
});
