import type { Clicks } from '../../core/clicks/clicks.js';
import type { Advice, Cause, Recommendation } from '../../core/compare/advice.js';
import type { SecondDelay } from '../../core/planning/second-delay.js';
import { formatNumber, formatTime } from '../../core/units.js';
import { type Block, type Chart, plots, type Section, type Series, table, text } from '../document.js';
import { FIGURES, figureLabel, figureText, parameterText, UNKNOWN } from '../labels.js';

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

export function secondDelaySection(
  { lag, entropy, entropyNow, candidates }: SecondDelay,
  { binSize = 0 }: Clicks,
): Section {
  const gain = `S(A|E) from ${formatNumber(entropyNow, 3)} to ${formatNumber(entropy, 3)} bits per coincidence`;
  const delay = `${lag} bins (${formatTime(lag * binSize)})`;
  const advice =
    entropy - entropyNow < 0.05
      ? `No further delay is worth building: the best, of ${delay}, would raise ${gain}.`
      : `The delay most worth building is ${delay}. At the same visibility it would raise ${gain}.`;
  const points = candidates.map((one) => ({ x: one.lag, y: one.entropy }));
  const series: Series[] = [
    { name: 'with that delay', style: 'both', points },
    { name: 'now', style: 'dashed', points: points.map(({ x }) => ({ x, y: entropyNow })) },
  ];
  const chart: Chart = {
    kind: 'chart',
    id: 'second-delay',
    caption: 'S(A|E) with one more interferometer delay',
    x: { label: 'Delay (bins)', whole: true },
    y: { label: 'S(A|E) (bit/coincidence)' },
    series,
  };
  return { title: 'A further delay', brief: true, blocks: [text(advice), plots(points.length > 1 ? [chart] : [])] };
}
