import { range } from '../../core/numeric/arrays.js';
import { formatNumber } from '../../core/units.js';
import type { Axis } from '../document.js';
import { tickText } from './tick-text.js';

/** An axis as it is drawn. */
export interface Scale {
  type: 'log' | 'linear';
  domain: [number, number];
  ticks: number[];
  tickFormat(tick: number): string;
  /** It names what the ticks have had taken off. */
  label: string;
}

/** Of the values' size. Ticks that are closer than this would be too long, and count from a round origin instead. */
const FINEST_STEP = 1e-6;
/** Likewise: a span under this is round-off. Heights are computed, and have more of that than places, which are given. */
const FLAT = { heights: 1e-7, places: 1e-14 };

function logScale({ label }: Axis, low: number, high: number, most: number): Scale {
  const top = Math.ceil(Math.log10(high) - 1e-9);
  const bottom = Math.min(top - 1, Math.floor(Math.log10(low) + 1e-9));
  const decades = range(top - bottom + 1).filter((i) => i % Math.ceil((top - bottom + 1) / most) === 0);
  const ticks = decades.map((i) => Number(`1e${bottom + i}`));
  return { type: 'log', domain: [10 ** bottom, 10 ** top], ticks, tickFormat: tickText, label };
}

/** The least round step that gives at most `most` ticks. One tick would give no scale, so then it is a smaller one. */
function stepOf(low: number, high: number, most: number): number {
  const rough = (high - low) / (most - 1);
  const steps = [0.5, 1, 2, 5, 10].map((factor) => factor * 10 ** Math.floor(Math.log10(rough)));
  const enough = steps.filter((step) => Math.floor(high / step + 1e-9) > Math.ceil(low / step - 1e-9));
  return enough.find((step) => step >= rough) ?? enough[enough.length - 1];
}

function linearScale({ label, whole }: Axis, low: number, high: number, most: number): Scale {
  const step = Math.max(whole ? 1 : 0, stepOf(low, high, most));
  const first = Math.ceil(low / step - 1e-9);
  const ticks = range(Math.floor(high / step + 1e-9) - first + 1).map((i) => (first + i) * step);
  const isFar = step < FINEST_STEP * Math.abs(high);
  const stepsInRound = Math.round(10 ** Math.ceil(Math.log10(step) + 0.9) / step);
  const skipped = isFar ? Math.floor(first / stepsInRound) * stepsInRound : 0;
  const origin = formatNumber(Math.abs(skipped * step), 15);
  return {
    type: 'linear',
    domain: [low, high],
    ticks,
    tickFormat: (tick) => tickText((Math.round(tick / step) - skipped) * step),
    label: isFar ? `${label} ${skipped < 0 ? '+' : '−'} ${origin}` : label,
  };
}

/** An axis that holds all of some values, with round ticks, at most `most` of them. Heights get some room to spare. */
export function scaleOf(axis: Axis, values: number[], most: number, kind: keyof typeof FLAT): Scale {
  const sorted = [...values, ...(axis.include ?? [])]
    .filter((value) => Number.isFinite(value) && (!axis.log || value > 0))
    .sort((a, b) => a - b);
  const [low = 1, high = 1] = [sorted[0], sorted.at(-1)];
  if (axis.log) return logScale(axis, low, high, most);
  const spare = kind === 'heights' ? 0.04 * (high - low) : 0;
  const margin = high - low > FLAT[kind] * Math.abs(high) ? spare : 0.01 * Math.abs(high) || 1;
  return linearScale(axis, low < 0 ? low - margin : Math.max(0, low - margin), high + margin, most);
}
