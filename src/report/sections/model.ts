import { presentMatrices } from '../../core/clicks/clicks.js';
import type { Comparison } from '../../core/compare/compare.js';
import type { NoiseBudget } from '../../core/model/budget.js';
import { matrixSum } from '../../core/numeric/arrays.js';
import { significance } from '../../core/numeric/poisson.js';
import { PARTIES, partyLabel } from '../../core/parties.js';
import type { Result } from '../../core/result/result.js';
import { capitalized, formatCount, formatNumber, formatPercent, formatPValue } from '../../core/units.js';
import { type Plot, plots, type Section, table, text } from '../document.js';
import { matrixLabel, parameterLabel, parameterText } from '../labels.js';
import { adviceSection } from './advice.js';

export function noiseSection({ shares, jitter, jitterErrors }: NoiseBudget): Section {
  const describe = (event: string): string =>
    event === 'pair' ? 'Both photons of one pair' : `Alice ${event.replace('-', ', Bob ')}`;
  const rows = Object.entries(shares)
    .sort((a, b) => b[1] - a[1])
    .map(([event, share]) => [describe(event), formatPercent(share, 4)]);
  const spills = PARTIES.flatMap((party) =>
    jitter
      ? [
          ` ${partyLabel(party)}: ${formatPercent(jitter[party].early)} early, ${formatPercent(jitter[party].late)} late.`,
        ]
      : [],
  );
  return {
    title: 'Noise budget',
    brief: true,
    blocks: [
      table(['Coincidences from', 'Share'], rows),
      text(`Jitter puts ${formatPercent(jitterErrors)} of the pairs into different bins.${spills.join('')}`),
    ],
  };
}

export function fitSection({ pValue, chiSquare, degreesOfFreedom, parameters, fitted }: Comparison): Section {
  const verdict = pValue < 0.001 ? 'does not describe' : pValue < 0.02 ? 'barely describes' : 'describes';
  const statistic = `χ² = ${formatNumber(chiSquare)} for ${formatNumber(degreesOfFreedom, 3)} degrees of freedom`;
  const rows = parameters.map(({ name, value, standardError }) => [
    capitalized(parameterLabel(name)),
    parameterText(name, value, 5),
    standardError === null ? 'not determined' : parameterText(name, standardError, 2),
  ]);
  const blocks = [
    text(`The ${fitted ? 'fitted ' : ''}model ${verdict} the counts: ${formatPValue(pValue)} (${statistic}).`),
  ];
  return {
    title: 'Model',
    brief: true,
    blocks: rows.length > 0 ? [...blocks, table(['Fitted', 'Value', 'Std. error'], rows)] : blocks,
  };
}

export function residualsSection({ clicks }: Result, { expected, residuals }: Comparison): Section {
  const rows = presentMatrices(expected).map(([name, means]) => {
    const [count, mean] = [matrixSum(clicks[name] ?? []), matrixSum(means)];
    return [
      matrixLabel(name),
      formatCount(count),
      mean >= 100 ? formatCount(mean) : formatNumber(mean, 3),
      significance(count, mean).toFixed(1),
    ];
  });
  const maps = presentMatrices(residuals).map(
    ([name, values]): Plot => ({
      kind: 'heat',
      id: `residuals-${name}`,
      caption: matrixLabel(name),
      values,
      scale: 'residuals',
      unit: 'residual (σ)',
    }),
  );
  const note =
    'Measured minus model in each cell, in standard deviations. A good model leaves noise within about ±3 and no pattern.';
  return {
    title: 'Model against measurement',
    blocks: [table(['Matrix', 'Measured', 'Model', 'Residual (σ)'], rows), text(note), plots(maps)],
  };
}

/** A run beside its model, if it has one. */
export function comparisonSections(result: Result): (Section | undefined)[] {
  const { comparison } = result;
  return comparison
    ? [fitSection(comparison), residualsSection(result, comparison), adviceSection(comparison.advice)]
    : [];
}
