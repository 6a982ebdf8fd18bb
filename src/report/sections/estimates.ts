import type { Chsh } from '../../core/estimates/chsh.js';
import type { Fringe } from '../../core/estimates/fringe.js';
import type { Tomography } from '../../core/estimates/tomography.js';
import type { TwoQubitFigures } from '../../core/estimates/two-qubits.js';
import { groupBy, range } from '../../core/numeric/arrays.js';
import { formatNumber } from '../../core/units.js';
import { type Plot, plots, type Section, type Series, table, text } from '../document.js';
import { UNKNOWN } from '../labels.js';
import { measuredText } from '../uncertainty.js';

// What several settings show. None of it is a bound, and each title says so.

const CURVE_POINTS = 240;
const withError = (value: number, error?: number): string[] => [
  formatNumber(value),
  error === undefined ? UNKNOWN : formatNumber(error, 2),
];

export function fringeSection(fringe: Fringe, axis: string, unit = 'Coincidences'): Section {
  const { visibility, standardError, period, points, mean, phase, misfit, accidentalsSubtracted: net } = fringe;
  const settings = points.map(({ setting }) => setting).sort((a, b) => a - b);
  const [first, span] = [settings[0], settings[settings.length - 1] - settings[0]];
  const kinds = groupBy(points, ({ isOpposite }) => Number(isOpposite ?? false));
  const series = kinds.flatMap((own): Series[] => {
    const sign = own[0].isOpposite ? -1 : 1;
    const curve = range(CURVE_POINTS + 1).map((i) => {
      const x = first + (span * i) / CURVE_POINTS;
      return { x, y: mean * (1 + sign * visibility * Math.cos((2 * Math.PI * x) / period - phase)) };
    });
    const name = kinds.length === 1 ? 'counted' : sign < 0 ? 'opposite outputs' : 'same outputs';
    return [
      { name, style: 'dots', points: own.map(({ setting, counts }) => ({ x: setting, y: counts })) },
      { name: 'fit', style: 'fit', points: curve },
    ];
  });
  const rows = [
    ['Raw', ...withError(visibility, standardError)],
    ...(net ? [['Accidentals subtracted', ...withError(net.visibility, net.standardError)]] : []),
  ];
  const fit =
    misfit === null
      ? 'The error is from the scatter of the rates.'
      : `χ² is ${formatNumber(misfit, 2)} for each degree of freedom.`;
  return {
    title: 'Fringe (estimate)',
    brief: true,
    blocks: [
      table(['', 'Visibility', 'Std. error'], rows),
      text(
        `The period in “${axis}” is ${formatNumber(period)}, from ${new Set(settings).size} settings. ${fit}${net ? ' Bounds come from raw counts only.' : ''}`,
      ),
      plots([
        {
          kind: 'chart',
          id: 'fringe',
          caption: 'Raw counts at an equal exposure, and the fitted fringe',
          x: { label: axis },
          y: { label: unit, include: [0] },
          series,
        },
      ]),
    ],
  };
}

const STATE_FIGURES: Record<keyof TwoQubitFigures, string> = {
  fidelity: 'Fidelity with (|00⟩ + |11⟩)/√2',
  concurrence: 'Concurrence',
  logNegativity: 'Logarithmic negativity (ebit)',
  coherentInformation: 'Coherent information (ebit)',
  purity: 'Purity',
};

export function tomographySection(state: Tomography): Section {
  const rows = (Object.keys(STATE_FIGURES) as (keyof TwoQubitFigures)[]).map((name) => [
    STATE_FIGURES[name],
    ...withError(state[name], state.standardError?.[name]),
  ]);
  const errors = state.standardError
    ? 'with errors from a bootstrap'
    : 'without errors, which need counts in place of rates';
  const maps = (['real', 'imaginary'] as const).map(
    (part): Plot => ({
      kind: 'heat',
      id: `density-matrix-${part}`,
      caption: `Density matrix, ${part} part`,
      values: state[part],
      scale: 'amplitudes',
      unit: `${part === 'real' ? 'Re' : 'Im'} ρ`,
      axes: ['row', 'column'],
      names: ['00', '01', '10', '11'],
    }),
  );
  return {
    title: 'Tomography (estimate)',
    brief: true,
    blocks: [
      table(['', 'Estimate', 'Std. error'], rows),
      text(`The most likely state, ${errors}. It trusts the stated settings, and is not a bound.`),
      plots(maps),
    ],
  };
}

export function chshSection({ value, standardError }: Chsh): Section {
  const distance = `${formatNumber(Math.abs(value - 2) / standardError, 2)} standard errors ${value > 2 ? 'above' : 'below'}`;
  const finding = `S = ${measuredText({ value, standardError }, [0, 4])} from raw counts, ${distance} the local limit of 2.`;
  return {
    title: 'CHSH (estimate)',
    brief: true,
    blocks: [text(`${finding} Only the middle peak counts, so this closes no loophole.`)],
  };
}
