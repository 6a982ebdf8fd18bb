import { lengthOf } from '../../core/clicks/stretch.js';
import type { Measured } from '../../core/estimates/measured.js';
import { qualityOf } from '../../core/setups/quality.js';
import { hasTally } from '../../core/setups/table.js';
import type { Words } from '../../core/setups/words/words.js';
import { formatNumber } from '../../core/units.js';
import { UNKNOWN } from '../../report/labels.js';
import { measuredText, NOT_NEGATIVE, type Range } from '../../report/uncertainty.js';
import type { Sums } from './recent.js';

/** A gauge at one moment. `plotted` is in the unit that is shown. */
export interface Reading {
  label: string;
  plotted: number | null;
  value: string;
  withError: string;
}

/** A rate with three digits and a prefix. */
export function rateText(rate: number | null): string {
  if (rate === null || !Number.isFinite(rate)) return UNKNOWN;
  const [size, prefix] = rate >= 999_500 ? [1e6, 'M'] : rate >= 999.5 ? [1e3, 'k'] : [1, ''];
  return `${rate > 0 ? (rate / size).toPrecision(3) : 0} ${prefix}/s`;
}

function share(label: string, figure: Measured | null, range: Range): Reading {
  if (!figure) return { label, plotted: null, value: UNKNOWN, withError: UNKNOWN };
  const percent = 100 * figure.value;
  const value = `${percent.toFixed((figure.standardError ?? 0) < 0.0005 ? 2 : 1)}%`;
  return { label, plotted: percent, value, withError: measuredText(figure, range, '%') };
}

/** The gauges for some sums. A bench without a time basis has no error rate. */
export function readingsOf(sums: Sums, { bases }: Words): Reading[] {
  const [{ counts: clicks, coincidences }, seconds] = [sums, lengthOf(sums)];
  const { visibility, errorRate, car } = qualityOf(clicks);
  const rate = { value: coincidences / seconds, standardError: Math.sqrt(coincidences + 1) / seconds };
  return [
    share(`Visibility, ${bases.phase}`, visibility, [-1, 1]),
    ...(hasTally(clicks, 'overlaps') ? [] : [share(`Error rate, ${bases.time}`, errorRate, [0, 1])]),
    {
      label: 'Coincidences',
      plotted: rate.value,
      value: rateText(rate.value),
      withError: `${measuredText(rate, NOT_NEGATIVE)} /s`,
    },
    {
      label: 'Coincidences to accidentals',
      plotted: car?.value ?? null,
      value: car ? formatNumber(car.value, 3) : UNKNOWN,
      withError: car ? measuredText(car, NOT_NEGATIVE) : UNKNOWN,
    },
  ];
}
