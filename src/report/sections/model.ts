import { presentMatrices } from '../../clicks/clicks.js';
import type { Advice, Cause, Recommendation } from '../../compare/advice.js';
import type { Comparison } from '../../compare/compare.js';
import type { NoiseBudget } from '../../model/budget.js';
import { matrixSum } from '../../numeric/arrays.js';
import { significance } from '../../numeric/poisson.js';
import { PARTIES, partyLabel } from '../../parties.js';
import type { Result } from '../../result/result.js';
import { capitalized, formatCount, formatNumber, formatPercent, formatPValue, formatTime } from '../../units.js';
import { type Block, type Plot, plots, type Section, table, text } from '../document.js';
import { FIGURES, figureLabel, figureText, matrixLabel, parameterLabel, parameterText, UNKNOWN } from '../labels.js';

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

const CAUSES: Record<Cause, string> = {
  jitter: 'timing jitter',
  accidentals: 'accidentals between different pairs',
  background: 'background and dark counts',
  visibility: 'imperfect visibility',
};

export function adviceSection(advice: Advice): Section {
  // A stored result may lack the figure, and then has the min-entropy's.
  const {
    limits,
    reframed,
    best,
    hasDeadTime,
    figure = 'minEntropyKeyRate',
    value = advice.minEntropyKeyRate,
  } = advice;
  const gains = limits
    .filter(({ gain }) => gain >= 0.001)
    .map(({ cause, gain }) => `${CAUSES[cause]} ${formatNumber(gain, 2)}`);
  const blocks: Block[] = [
    text(
      gains.length > 0
        ? `The key is limited most by ${CAUSES[limits[0].cause]}. Bits per coincidence lost to each cause: ${gains.join(', ')}.`
        : 'No single cause limits the key noticeably.',
    ),
  ];
  const row = (label: string, choice: Recommendation | null): string[][] => {
    if (!choice) return [];
    const { dimension, binWidth, pairRate, gain, limited } = choice;
    const rate = figureText(figure, choice.value ?? choice.minEntropyKeyRate);
    const mark = (name: string): string => (limited.some((one) => one === name) ? '*' : '');
    return [
      [
        label,
        `${dimension}${mark('dimension')}`,
        formatTime(binWidth, 3),
        `${parameterText('pairRate', pairRate, 3)}${mark('pairRate')}`,
        rate,
        gain ? `×${formatNumber(gain, 3)}` : UNKNOWN,
      ],
    ];
  };
  const rows = [...row('New framing', reframed), ...row('New pair rate too', best)];
  if (rows.length === 0) blocks.push(text('No framing or pair rate gives a key on this link.'));
  else {
    const now = figureText(figure, value);
    const limited = rows.flat().some((cell) => cell.endsWith('*')) ? ' A star marks the limit of the search.' : '';
    blocks.push(
      table(['Best choice', 'd', 'Bin width', 'Pair rate', figureLabel(figure), 'Gain'], rows),
      text(
        `What the model expects a run of this length to certify; now, ${now}${value > 0 ? ` ${FIGURES[figure].unit}` : ''}.${hasDeadTime ? '' : ' It has no dead time: set model.deadTime before you trust a higher pair rate.'}${limited}`,
      ),
    );
  }
  return { title: 'Advice', brief: true, blocks };
}
