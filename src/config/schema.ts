import * as z from 'zod';
import { FIGURE_NAMES, KEY_BITS } from '../bounds/figure-names.js';
import { MATRIX_NAMES } from '../clicks/clicks.js';
import type { Warning } from '../errors.js';
import { LIMITS } from '../limits.js';
import { MODEL_PARAMETERS, PARTY_PARAMETERS } from '../model/parameters.js';
import { recordOf } from '../numeric/arrays.js';
import { between, clockTime, from, KINDS, quantity, whole } from './quantities.js';
import {
  ANGLE,
  CHANNEL,
  choice,
  DELAY,
  DRIFT,
  forParties,
  oneOrMore,
  SEED,
  section,
  PARAMETER_VALUES as VALUES,
} from './schema-parts.js';
import { SIMULATE } from './schema-simulate.js';
import { sweepSchema } from './schema-sweep.js';

export const TICK = quantity(KINDS.time, [(value) => value >= 1e-18 && value <= 1, 'from 1e-18 s to 1 s']);
export const REORDER_WINDOW = quantity(KINDS.time, [
  (value) => value >= 0 && value <= LIMITS.reorderWindow,
  `from 0 to the limit of ${LIMITS.reorderWindow} s`,
]);

export const WITHIN = quantity(KINDS.time, from(1e-12, LIMITS.clockSearch, ' s'));

const paths = oneOrMore(z.string({ error: 'a file name is expected' }).min(1, 'the file name is empty'));

const column = z
  .union([z.string().min(1), z.number().int()], { error: "a column's name or position is expected" })
  .optional();
export const COLUMNS = section({
  time: column,
  channel: column,
  pulse: column.describe('It counts the pulses from which the time runs'),
});
export const LABELS = z.record(z.string(), CHANNEL);

const MOMENT = quantity(KINDS.time, from(0, 1e9, ' s'));

const sourceKeys = {
  tags: z
    .union([paths, z.record(z.string(), paths)])
    .optional()
    .describe(
      'A file, a list of consecutive parts, { alice, bob }, or one file for each channel number; - is standard input',
    ),
  format: z.string().optional().describe('Detected from the content where it can be'),
  tick: TICK.optional().describe('The unit of the times, for files that do not state it'),
  referencePeriod: TICK.optional().describe('The time between pulses, for files that count them and do not state it'),
  columns: COLUMNS.optional().describe("A table's columns, by name or by position from 1, where the file does not say"),
  labels: LABELS.optional().describe('The channel for each label, or for each name of an array of times'),
  record: z
    .string()
    .optional()
    .describe('Packed binary records without a header, in NumPy\'s type codes: "time:u8, channel:u1"'),
  reorderWindow: REORDER_WINDOW.optional().describe('How far tags may be out of order; default 200 µs'),
  simulate: SIMULATE.optional().describe('Simulate tags from the model'),
  clicks: z
    .union([paths, z.partialRecord(z.enum(MATRIX_NAMES), z.string().min(1))])
    .optional()
    .describe('A clicks file or a long table of counts, or several to add up; or a CSV for each matrix'),
  from: MOMENT.optional().describe('Only the tags from this long after the first'),
  to: MOMENT.optional().describe('Only the tags until this long after the first'),
  slices: whole(1, LIMITS.runs)
    .optional()
    .describe('A phase scan within one file: this many equal stretches, each a run'),
};

const detector = z
  .union([
    section({
      channel: CHANNEL,
      delay: DELAY.default(0).describe('How late the channel is; it is subtracted'),
      efficiency: quantity(KINDS.share, from(1e-6, 1e6)).default(1).describe("Relative to the party's other detectors"),
    }),
    CHANNEL,
  ])
  .transform((given) => (typeof given === 'number' ? { channel: given, delay: 0, efficiency: 1 } : given));

export const DEFAULT_DETECTORS = { alice: { toa: 1, plus: 2, minus: 3 }, bob: { toa: 4, plus: 5, minus: 6 } };
const party = section({
  toa: z
    .union([z.array(detector), oneOrMore(detector)])
    .default([])
    .describe('Time of arrival'),
  zero: oneOrMore(detector).optional().describe("A qubit receiver's |0⟩"),
  one: oneOrMore(detector).optional().describe("A qubit receiver's |1⟩"),
  plus: oneOrMore(detector).optional(),
  minus: oneOrMore(detector).optional(),
});

const run = section({
  name: z.union([z.string(), z.number()]).transform(String).optional(),
  ...sourceKeys,
  detectors: section({ alice: party.optional(), bob: party.optional() }).optional(),
  phase: z
    .union([section({ alice: ANGLE.default(0), bob: ANGLE.default(0) }), ANGLE])
    .transform((given) => (typeof given === 'number' ? { alice: given, bob: 0 } : given))
    .optional()
    .describe("The interferometers' phases, if they are known; one angle is Alice's"),
  lag: whole(1, LIMITS.dimension - 1)
    .optional()
    .describe("This run's interferometer delay, in bins; default 1"),
});

const partyModel = recordOf(PARTY_PARAMETERS, (name) => VALUES[name].optional());
const model = section({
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

const REQUIRABLE = [
  ...['', 'certified.', 'estimate.', 'standardError.'].flatMap((prefix) => FIGURE_NAMES.map((name) => prefix + name)),
  'comparison.pValue',
  KEY_BITS,
];
const limit = quantity({ example: '0.1 or 5 kHz', units: new Map([...KINDS.rate.units, ...KINDS.share.units]) }, [
  Number.isFinite,
  'finite',
]);
const requirement = section({ min: limit.optional(), max: limit.optional() })
  .refine(({ min, max }) => min !== undefined || max !== undefined, 'it sets no limit. Give min, max or both')
  .optional();

export const pipelineSchema = section({
  $schema: z.string().optional().describe('For editors'),
  name: z.union([z.string(), z.number()]).transform(String).optional(),
  source: section(sourceKeys).optional().describe('One of tags, simulate and clicks; none for predict and sweep'),
  runs: z
    .array(run, { error: 'a list is expected, with a dash before each run' })
    .min(1, 'the list is empty. Give at least one run')
    .max(LIMITS.runs, `there are more than the limit of ${LIMITS.runs}. Give fewer`)
    .optional()
    .describe('Settings that were recorded one after another. What a run leaves out comes from the top level'),
  detectors: section({ alice: party.prefault(DEFAULT_DETECTORS.alice), bob: party.prefault(DEFAULT_DETECTORS.bob) })
    .prefault({})
    .describe('The channels of each party'),
  toaProbability: forParties(VALUES.toaProbability)
    .optional()
    .describe('θ. A model defaults to 0.75; measured data has no default'),
  calibrate: z
    .union([
      section({
        offset: DELAY.default(0).describe("About how far Bob's clock is ahead of Alice's, at her first tag"),
        drift: DRIFT.optional().describe('How much faster his clock runs, to 1 ppm'),
        within: WITHIN.optional().describe('How well the offset is known; default 1 s'),
      }),
      z.boolean({ error: 'write true or false' }),
    ])
    .default(false)
    .describe('Find the delays, and the clock offset and drift, from the data'),
  framing: section({
    dimension: VALUES.dimension.optional(),
    binSize: VALUES.binSize.optional(),
    binWidth: VALUES.binWidth.optional(),
    guardBins: VALUES.guardBins.default(1),
    origin: clockTime.default(0).describe("Where frame 0 starts on Alice's clock, or how long after a sync tag"),
    sync: CHANNEL.optional().describe('The channel whose tags start the frames'),
    framesPerSync: whole(1, 1e6).optional().describe('How many frames follow one sync tag; default 1'),
    pulsesPerSync: whole(1, 1e6).optional().describe('Laser pulses for each tag of a divided sync; default 1'),
    window: VALUES.binSize
      .optional()
      .describe("A qubit receiver's full coincidence window, in place of the other keys"),
  }).prefault({}),
  analysis: section({
    normalization: choice(['auto', 'basis', 'visibility']).default('auto').describe('auto is basis when θ is known'),
    confidence: quantity(KINDS.share, between(0, 1))
      .default(0.99)
      .describe('The probability that all certified bounds hold'),
    seed: SEED.describe('Seeds the bootstrap'),
  }).prefault({}),
  key: section({
    secrecy: quantity(KINDS.share, between(0, 1))
      .optional()
      .describe('How far the key may be from a perfect one; default 1e-10'),
    correctness: quantity(KINDS.share, between(0, 1))
      .optional()
      .describe("The chance that the parties' keys differ unnoticed; default 1e-15"),
    efficiency: quantity(KINDS.share, from(1, 100))
      .optional()
      .describe('Error correction discloses this many times the Shannon limit; default 1.1'),
    leakedBits: whole(0, Number.MAX_SAFE_INTEGER)
      .optional()
      .describe('What error correction did disclose, in place of efficiency'),
  })
    .refine(
      ({ efficiency, leakedBits }) => efficiency === undefined || leakedBits === undefined,
      'efficiency cannot stand beside leakedBits. Keep one of them',
    )
    .optional()
    .describe('The finite key'),
  model: model.optional().describe('For simulate, predict and sweep; beside measured data it adds a comparison'),
  fit: z
    .array(choice(MODEL_PARAMETERS), { error: 'a list is expected, like [pairRate, jitter]' })
    .optional()
    .describe('The model parameters to fit'),
  sweep: sweepSchema.optional(),
  require: z
    .lazy(() => section(recordOf(REQUIRABLE, () => requirement)))
    .optional()
    .describe('Limits that the result must meet, or the exit status is 3'),
});

/** What may be written in a pipeline file. */
export type PipelineInput = z.input<typeof pipelineSchema>;

/** A checked pipeline: defaults filled in, every quantity in SI units, and paths relative to the working directory. */
export type Pipeline = z.output<typeof pipelineSchema> & {
  /** Where it came from, for messages. */
  file?: string;
  /** What was doubtful in that file. */
  warnings?: Warning[];
};

/** The JSON Schema of the pipeline file, for editors. */
export function pipelineJsonSchema(): object {
  return {
    title: 'timebin pipeline',
    ...z.toJSONSchema(pipelineSchema, { io: 'input', target: 'draft-7', reused: 'ref' }),
  };
}
