import * as z from 'zod';
import { KINDS, parseDate } from '../quantity.js';
import { from, quantity } from './quantities.js';
import { DELAY, DRIFT, section, WITHIN } from './schema-parts.js';

/** A time, or a date, which counts from 1970. */
const MOMENT = z.preprocess(
  (given) => (typeof given === 'string' ? (parseDate(given) ?? given) : given),
  quantity(KINDS.time, from(-1e12, 1e12, ' s')),
);

export const CALIBRATE = z
  .union([
    section({
      offset: DELAY.default(0).describe("About how far Bob's clock is ahead of Alice's, at her first tag"),
      drift: DRIFT.optional().describe('How much faster his clock runs, to 1 ppm'),
      within: WITHIN.optional().describe('How well the offset is known; default 1 s'),
      ephemeris: z
        .string()
        .min(1)
        .optional()
        .describe('A table of time and range or delay, for a moving link that is too weak to be followed alone'),
      ephemerisStart: MOMENT.optional().describe("The table's time or date at Alice's first tag; default 0"),
    }),
    z.boolean({ error: 'write true or false' }),
  ])
  .default(false)
  .describe('Find the delays, and the clock offset and drift, from the data');
