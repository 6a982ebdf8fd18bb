import * as z from 'zod';
import { TARGETS } from '../bounds/figure-names.js';
import { LIMITS } from '../limits.js';
import {
  type BaseParameter,
  FRAMING_PARAMETERS,
  MODEL_PARAMETERS,
  type Parameter,
  splitParameter,
} from '../model/parameters.js';
import { range, recordOf } from '../numeric/arrays.js';
import { TUNABLES } from '../planning/goal.js';
import { decibelsOfLoss, lossOfDecibels } from '../quantity.js';
import { type WrittenLoss, whole, writtenLoss } from './quantities.js';
import { choice, oneOrMore, PARAMETER_VALUES, section } from './schema-parts.js';

const PARAMETERS: Parameter[] = [...FRAMING_PARAMETERS, ...MODEL_PARAMETERS];
const DEFAULT_STEPS = 20;

interface Range<Value = number> {
  from: Value;
  to: Value;
  steps?: number;
  step?: Value;
  scale: 'linear' | 'log';
}

/** The values of a range, or why it has none. */
function expand({ from, to, steps, step, scale }: Range, isWhole: boolean): number[] | string {
  if (step !== undefined && (steps !== undefined || scale === 'log'))
    return 'step goes with neither steps nor scale: log. Remove one';
  if (scale === 'log' && !(from > 0 && to > 0)) return 'a log range cannot include 0. Start it above 0';
  const stride =
    step === undefined ? (isWhole && steps === undefined && scale === 'linear' ? 1 : undefined) : Math.abs(step);
  const count = stride === undefined ? (steps ?? DEFAULT_STEPS) : Math.floor(Math.abs(to - from) / stride + 1e-9) + 1;
  if (!(count <= LIMITS.sweepRows))
    return `the range has more points than the limit of ${LIMITS.sweepRows}. Use a larger step`;
  if (count === 1 && stride !== undefined && from !== to)
    return 'the step is longer than the range, which would have one point. Check its unit: a bare number is in SI units';
  const at = (i: number): number => {
    if (stride !== undefined) return from + Math.sign(to - from) * i * stride;
    const share = i / Math.max(1, count - 1);
    return scale === 'log' ? from * (to / from) ** share : from + (to - from) * share;
  };
  return range(count).map((i) => (isWhole ? Math.round(at(i)) : Number(at(i).toPrecision(13))));
}

/** A range of losses is even in decibels if its step is in decibels, or without a step if either end is. */
function expandLosses({ from, to, step, ...rest }: Range<WrittenLoss>): number[] | string {
  const hasDecibels = (from.decibels ?? to.decibels) !== undefined;
  if (hasDecibels && step?.isBare) return 'the range is in dB, and its step is not. Write dB or % after the step';
  if (step ? step.decibels === undefined : !hasDecibels)
    return expand({ ...rest, from: from.loss, to: to.loss, step: step?.loss }, false);
  const [first, last] = [from, to].map(({ loss, decibels }) => decibels ?? decibelsOfLoss(loss));
  if (!Number.isFinite(first + last)) return 'a loss of 1 is never reached in dB. Write both ends in dB';
  const decibels = expand({ ...rest, from: first, to: last, step: step?.decibels }, false);
  return typeof decibels === 'string' ? decibels : decibels.map(lossOfDecibels);
}

function rangeOf<Value>(end: z.ZodType<Value>, step: z.ZodType<Value>): z.ZodType<Range<Value>> {
  return section({
    from: end,
    to: end,
    steps: whole(1, LIMITS.sweepRows).optional().describe('How many points, the ends included'),
    step: step.optional().describe('The distance between points, in place of steps'),
    scale: choice(['linear', 'log']).default('linear'),
  });
}

function axis(base: BaseParameter): z.ZodType<number[]> {
  const value = PARAMETER_VALUES[base];
  const isWhole = base === 'dimension' || base === 'guardBins';
  const loss = base === 'loss' || base === 'armLoss' ? writtenLoss(value) : undefined;
  const span = loss
    ? rangeOf(loss, loss).transform(expandLosses)
    : rangeOf(value, isWhole ? whole(1, LIMITS.guardBins) : value).transform((given) => expand(given, isWhole));
  return z.union([span, oneOrMore(value)]).transform((values, context) => {
    if (typeof values !== 'string') return [...new Set(values)];
    context.addIssue(values);
    return z.NEVER;
  });
}

/** The keys under `sweep`. Built on first use, since most commands never look at a sweep. */
export const SWEEP = z.lazy(() => {
  const axes = recordOf(Object.keys(PARAMETER_VALUES) as BaseParameter[], (base) => axis(base).optional());
  return section({
    over: section(recordOf(PARAMETERS, (name) => axes[splitParameter(name).base]))
      .default({})
      .describe('Lists or ranges; every combination is a row'),
    cases: z
      .array(section(recordOf(PARAMETERS, (name) => PARAMETER_VALUES[splitParameter(name).base].optional())))
      .min(1)
      .optional()
      .describe('Sets of values that go together, each swept in turn'),
    optimize: z
      .union([z.array(choice(TUNABLES)), oneOrMore(choice(TUNABLES))])
      .default([])
      .describe('What to optimise at each point'),
    maximize: oneOrMore(choice(TARGETS))
      .default(['minEntropyKeyRate'])
      .describe('The figure to judge by; a list repeats the sweep'),
    limits: section(
      recordOf(TUNABLES, (name) => {
        const limit = PARAMETER_VALUES[name].refine((value) => value > 0, 'it must be above 0').optional();
        return section({ min: limit, max: limit }).optional();
      }),
    )
      .optional()
      .describe('The range that optimize searches'),
  });
});
