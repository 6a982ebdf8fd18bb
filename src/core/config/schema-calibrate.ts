import * as z from 'zod';
import { DELAY, DRIFT, section, WITHIN } from './schema-parts.js';

export const CALIBRATE = z
  .union([
    section({
      offset: DELAY.default(0).describe("About how far Bob's clock is ahead of Alice's, at her first tag"),
      drift: DRIFT.optional().describe('How much faster his clock runs, to 1 ppm'),
      within: WITHIN.optional().describe('How well the offset is known; default 1 s'),
    }),
    z.boolean({ error: 'write true or false' }),
  ])
  .default(false)
  .describe('Find the delays, and the clock offset and drift, from the data');
