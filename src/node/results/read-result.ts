import * as z from 'zod';
import { FIGURE_NAMES, TARGETS } from '../../core/bounds/figure-names.js';
import { MATRIX_NAMES } from '../../core/clicks/clicks.js';
import { parseClicks } from '../../core/clicks/parse.js';
import { dataError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { recordOf } from '../../core/numeric/arrays.js';
import { RESULT_FORMAT, type Result, SWEEP_FORMAT, type SweepResult } from '../../core/result/result.js';
import { KEY_RULES } from '../../core/setups/key-costs.js';
import { readJson } from '../io/json.js';

const numbers = z.array(z.number());
const square = z
  .array(numbers)
  .min(2)
  .max(LIMITS.dimension)
  .refine((rows) => rows.every((row) => row.length === rows.length), 'not square');
const figures = z.looseObject(
  // Results of the first release have no distillable entanglement.
  recordOf(FIGURE_NAMES, (name) => (name.startsWith('distillable') ? z.number().nullish() : z.number().nullable())),
);
const matrices = z.object(recordOf(MATRIX_NAMES, () => square.optional()));

const measured = z.object({ value: z.number(), standardError: z.number().nullable() });
const byChannel = z.record(z.string(), z.number());
const byParty = (value: z.ZodType): z.ZodType => z.object({ alice: value, bob: value });
const byBasis = (value: z.ZodType): z.ZodType => z.object({ key: value, test: value });
const allowances = z.object({ deadTime: z.number(), noiseRate: z.number() });
const alignment = z.object({ errorRate: byBasis(measured), keyRate: byBasis(z.number().nullable()) });
const quality = z.object({
  ...recordOf(['visibility', 'errorRate', 'car'], () => measured.nullable()),
  source: z.object({ pairRate: measured, heralding: byParty(measured), allowedFor: byParty(allowances) }).nullish(),
  rotation: z
    .object({ angle: measured, asMeasured: alignment, turnedBack: alignment, efficiency: z.number() })
    .nullish(),
  singles: byChannel,
  singlesError: byChannel,
  roles: z.record(z.string(), z.array(z.string()).min(1)),
});

const distilled = z.object({
  ...recordOf(['bits', 'symbols', 'leakedBits', 'verificationBits', 'errors', 'thinned', 'exchanges'], () =>
    z.number(),
  ),
  efficiency: z.number().nullable(),
  obstacle: z.string().optional(),
  budget: z.object(recordOf(['raw', 'sifted', 'eve', 'leak', 'finiteSize'], () => z.number())).optional(),
  blocks: z.array(z.object({})),
});

const common = {
  name: z.string(),
  checks: z.array(z.looseObject({ code: z.string(), status: z.string(), message: z.string() })).optional(),
  warnings: z.array(z.object({ code: z.string(), message: z.string() })),
  provenance: z.looseObject({ version: z.string(), inputs: z.array(z.object({ name: z.string() })) }),
};

/** The parts that a report cannot do without. */
const stored = z.discriminatedUnion('format', [
  z.looseObject({
    format: z.literal(RESULT_FORMAT),
    ...common,
    quality: quality.optional(),
    keyCosts: z.object(recordOf(['ideal', ...KEY_RULES], () => z.number())).optional(),
    distilled: distilled.optional(),
    state: z.looseObject({ diagonal: square, coherences: numbers }),
    estimate: figures,
    standardError: figures.nullable(),
    certified: figures.extend({ confidence: z.number() }).nullable(),
    comparison: z
      .looseObject({ pValue: z.number(), predicted: figures, expected: matrices, residuals: matrices })
      .optional(),
  }),
  z.looseObject({
    format: z.literal(SWEEP_FORMAT),
    ...common,
    rows: z.array(figures).min(1).max(LIMITS.sweepRows),
    summary: z.array(z.looseObject({ maximize: z.enum(TARGETS) })),
  }),
]);

/** A stored result.json, sweep.json or scan.json. */
export async function readResult(path: string): Promise<Result | SweepResult> {
  const content = await readJson(path);
  const [issue] = stored.safeParse(content).error?.issues ?? [];
  if (issue) {
    const cause = `it is not a ${RESULT_FORMAT} or ${SWEEP_FORMAT} file (${issue.path.join('.') || 'top level'}: ${issue.message})`;
    throw dataError(path, cause, 'Give a file that --out wrote; a later format needs a later timebin');
  }
  const result = content as Result | SweepResult;
  return result.format === RESULT_FORMAT ? { ...result, clicks: parseClicks(result.clicks, path) } : result;
}
