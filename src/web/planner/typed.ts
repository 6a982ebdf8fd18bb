import { MODEL } from '../../core/config/schema-model.js';
import { PARAMETER_VALUES } from '../../core/config/schema-parts.js';
import { formatNumber } from '../../core/units.js';
import type { Knob } from './knobs.js';
import { MEASURES, plainOf, roundedValue } from './measures.js';

/** A pipeline's limits are shares, where a field has per cent or decibels. */
function inFieldUnits({ measure }: Knob, message: string): string {
  const [before, limits] = message.split('it must be ');
  if (limits && measure === MEASURES.loss) return `${before}a loss is 0 dB or more`;
  if (!limits || measure !== MEASURES.share) return message;
  return `${before}it must be ${limits.replace(/[\d.]+/g, (share) => `${formatNumber(100 * Number(share))} %`)}`;
}

/** What was typed into a field, checked as a pipeline's key is. A bare number is in `unit`, the one beside the field. */
export function readTyped(
  knob: Knob,
  typed: string,
  unit: string,
): { value: number | undefined } | { problem: string } {
  const text = typed.trim();
  if (text === '') return knob.empty ? { value: undefined } : { problem: 'Type a number.' };
  const schema = knob.name === 'duration' ? MODEL.shape.duration : PARAMETER_VALUES[knob.name];
  const { data, error } = schema.safeParse(Number.isNaN(Number(text)) ? text : `${text} ${unit}`.trim());
  return error ? { problem: `${inFieldUnits(knob, error.issues[0].message)}.` } : { value: data };
}

const STOPS_PER_DECADE = 20;

/** A knob's slider has whole positions from 0 to `last`. */
export function sliderOf({ measure, span: { from, to, step, zero } }: Knob): {
  last: number;
  positionOf(value: number): number;
  valueAt(position: number): number;
} {
  const first = Number(zero ?? false);
  const positionOf = (plain: number): number =>
    Math.round(step ? (plain - from) / step : first + STOPS_PER_DECADE * Math.log10(plain / from));
  const last = positionOf(to);
  return {
    last,
    positionOf: (value) => Math.max(0, Math.min(last, positionOf(plainOf(measure, value)))),
    valueAt(position) {
      if (step) return roundedValue(measure, step * Math.round(from / step + position), 6);
      return position < first ? 0 : roundedValue(measure, from * 10 ** ((position - first) / STOPS_PER_DECADE), 2);
    },
  };
}
