import { extent, rootMeanSquare } from 'simple-statistics';
import { type Fringe, fringeAt } from '../../core/estimates/fringe.js';
import { groupBy, range } from '../../core/numeric/arrays.js';
import { formatNumber, formatPercent, formatPValue } from '../../core/units.js';
import { plots, type Section, type Series, table, text } from '../document.js';
import { measuredText, NOT_NEGATIVE, type Spread, spreadCells, spreadOf, withoutRoundOff } from '../uncertainty.js';

/** A curve has at least so many points, and so many in each period up to a limit. */
const CURVE_POINTS = { least: 240, inPeriod: 24, most: 2400 };

function seriesOf(fringe: Fringe): Series[] {
  const [first, last] = extent(fringe.points.map(({ setting }) => setting));
  const { least, inPeriod, most } = CURVE_POINTS;
  const steps = Math.min(most, Math.max(least, Math.ceil((inPeriod * (last - first)) / fringe.period)));
  // Rates have no counting errors.
  const scatter = rootMeanSquare(fringe.points.map((point) => point.counts - fringeAt(fringe, point)));
  const kinds = groupBy(fringe.points, ({ isOpposite }) => Number(isOpposite ?? false));
  return kinds.flatMap((own): Series[] => {
    const [{ isOpposite }] = own;
    const curve = range(steps + 1).map((i) => first + ((last - first) * i) / steps);
    const name = kinds.length === 1 ? 'measured' : isOpposite ? 'opposite outputs' : 'same outputs';
    return [
      {
        name,
        style: 'dots',
        points: own.map(({ setting, counts, error = scatter }) => ({ x: setting, y: counts, error })),
      },
      { name: 'fit', style: 'fit', points: curve.map((x) => ({ x, y: fringeAt(fringe, { setting: x, isOpposite }) })) },
    ];
  });
}

function noteOf(fringe: Fringe, axis: string): string {
  const { visibility, period, periodError, points, misfit, pValue, contrastLeft, accidentalsSubtracted } = fringe;
  const length = periodError
    ? measuredText({ value: period, standardError: periodError }, NOT_NEGATIVE)
    : formatNumber(period);
  const chance = typeof pValue === 'number' ? ` (${formatPValue(pValue)})` : '';
  const sentences = [
    `The period in “${axis}” is ${periodError === undefined ? 'taken to be ' : ''}${length}, over ${new Set(points.map(({ setting }) => setting)).size} settings.`,
    misfit === null
      ? 'The error is from the scatter of the rates.'
      : withoutRoundOff(misfit) > 0 && `χ² is ${formatNumber(misfit, 2)} for each degree of freedom${chance}.`,
    contrastLeft &&
      `The phase moved within each slice, so the points show only ${formatPercent(visibility * contrastLeft)}; the visibility allows for that.`,
    accidentalsSubtracted && 'Bounds come from raw counts only.',
  ];
  return sentences.filter(Boolean).join(' ');
}

/** The visibility of the fit to the raw counts, and of the one without their accidentals. */
export function fringeSpreads(fringe: Fringe): [label: string, Spread][] {
  return Object.entries({ Raw: fringe, 'Accidentals subtracted': fringe.accidentalsSubtracted }).flatMap(
    ([name, fit]): [string, Spread][] =>
      fit ? [[name, spreadOf({ value: fit.visibility, standardError: fit.standardError }, [0, 1], 100)]] : [],
  );
}

/** `axis` names the settings, and `counted` what was counted at each, both with their units. */
export function fringeSection(fringe: Fringe, axis: string, counted = 'Coincidences'): Section {
  const rows = fringeSpreads(fringe).map(([name, spread]) => [name, ...spreadCells(spread)]);
  const points =
    fringe.misfit === null
      ? 'Raw rates, with their scatter about the fitted fringe as bars'
      : 'Raw counts at an equal exposure, with one standard error, and the fitted fringe';
  return {
    title: 'Fringe (estimate)',
    brief: true,
    restsOnChecks: true,
    blocks: [
      table(['', 'Visibility (%)', 'Std. error'], rows),
      text(noteOf(fringe, axis)),
      plots([
        {
          kind: 'chart',
          id: 'fringe',
          caption: points,
          x: { label: axis },
          y: { label: counted, include: [0] },
          series: seriesOf(fringe),
        },
      ]),
    ],
  };
}
