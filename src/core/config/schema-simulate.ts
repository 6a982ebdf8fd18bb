import * as z from 'zod';
import { PARTIES } from '../parties.js';
import { KINDS } from '../quantity.js';
import { from, quantity } from './quantities.js';
import {
  ANGLE,
  CHANNEL,
  choice,
  DELAY,
  DRIFT,
  DURATION,
  ECHO,
  forParties,
  oneOrMore,
  SEED,
  section,
  PARAMETER_VALUES as VALUES,
} from './schema-parts.js';

const SHARE = quantity(KINDS.share, from(0, 1));

function byChannel<Value extends z.ZodType>(value: Value): z.ZodOptional<z.ZodRecord<z.ZodString, Value>> {
  return z
    .record(z.string().regex(/^-?\d+$/), value, {
      error: 'a value for each channel number is expected. Write it like { 3: … }',
    })
    .optional();
}

export const SIMULATE = section({
  duration: DURATION,
  seed: SEED,
  delays: byChannel(DELAY).describe("How late each channel really is; default its detector's delay"),
  clock: section({
    offset: DELAY.default(0),
    drift: DRIFT.default(0),
    wander: section({
      amplitude: quantity(KINDS.time, from(0, 1e-3, ' s')),
      period: quantity(KINDS.time, from(0.01, 1e9, ' s')),
    }).optional(),
  })
    .optional()
    .describe("Bob's clock against Alice's"),
  orbit: section({
    altitude: quantity(KINDS.length, from(1e5, 1e9, ' m')).describe('Of a circular orbit'),
    zenith: DELAY.default(0).describe('The time from the start to the closest approach; negative if that is past'),
    elevation: quantity(KINDS.angle, [(angle) => angle > 0 && angle <= Math.PI / 2, 'above 0 and up to 90 deg'])
      .default(Math.PI / 2)
      .describe("The satellite's height above the horizon then"),
    party: choice(PARTIES).default('bob').describe('Whose photons cross the link'),
  })
    .optional()
    .describe("A satellite, whose range delays one party's photons"),
  deadTime: VALUES.deadTime.optional().describe("How long a channel is really blind after a tag; default the model's"),
  splitter: forParties(SHARE)
    .optional()
    .describe("The share of the short arm's light that leaves by plus; default the model's"),
  armLoss: forParties(VALUES.loss).optional().describe("What the long arm loses; default the model's"),
  interferometerDelay: VALUES.binSize.optional().describe('The real delay; default framing.binSize'),
  phase: ANGLE.optional().describe("Both interferometers' phases together; default the model's"),
  phaseSweep: ANGLE.optional().describe('How far the phase turns, evenly, during the simulation'),
  efficiencies: byChannel(SHARE).describe("How efficient each channel really is; default its detector's efficiency"),
  strayLight: byChannel(VALUES.darkRate).describe('Extra clicks a second on some channels'),
  crosstalk: oneOrMore(section({ from: CHANNEL, to: CHANNEL, probability: SHARE, delay: ECHO.default(0) }))
    .refine((list) => list.length <= 256, 'there are more than the limit of 256. Give fewer')
    .optional()
    .describe('A tag on one channel makes one on another'),
  afterpulsing: section({ probability: SHARE, delay: ECHO.default(1e-7) })
    .optional()
    .describe("A detector fires again, this long after on average; default the model's"),
});
