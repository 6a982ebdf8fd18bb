import type { Measured } from '../../core/estimates/measured.js';
import { PARTIES, type PartyName, partyLabel } from '../../core/parties.js';
import type { Result } from '../../core/result/result.js';
import type { Quality } from '../../core/setups/quality.js';
import type { Singles } from '../../core/setups/singles.js';
import type { Words } from '../../core/setups/words/words.js';
import { darkestText } from '../darkest.js';
import { type Block, type Section, table, text } from '../document.js';
import { roleLabel } from '../labels.js';
import { measuredText, NOT_NEGATIVE, type Range } from '../uncertainty.js';
import { sourceNote, sourceRows } from './source.js';

export interface QualityFigure {
  label: string;
  figure: Measured;
  range: Range;
  unit: '' | '%';
}

/** The figures that the counts can give, as they are shown. */
export function qualityFigures({ visibility, errorRate, car }: Quality, { bases }: Words): QualityFigure[] {
  const shown = (label: string, figure: Measured | null, range: Range, unit: '' | '%'): QualityFigure[] =>
    figure ? [{ label, figure, range, unit }] : [];
  return [
    ...shown(`Visibility, ${bases.phase}`, visibility, [-1, 1], '%'),
    ...shown(`Error rate, ${bases.time}`, errorRate, [0, 1], '%'),
    ...shown('Coincidences to accidentals (CAR)', car, NOT_NEGATIVE, ''),
  ];
}

/** A row for each channel, or for each of its roles if it had several. */
function singlesTable({ singles, singlesError, singlesByRole, roles }: Singles): Block[] {
  const rowsOf = (key: string, party: PartyName): string[][] => {
    const whole = { value: singles[key], standardError: singlesError[key] ?? null };
    const own = Object.entries(singlesByRole?.[key] ?? { [roles[key].join()]: whole });
    return own.map(([names, rate]) => [
      `${partyLabel(party)}, ${names
        .split(',')
        .map((role) => roleLabel(role.split('.')[1]))
        .join(' or ')}`,
      /-?\d+$/.exec(key)?.[0] ?? '',
      measuredText(rate, NOT_NEGATIVE),
    ]);
  };
  const rows = PARTIES.flatMap((party) =>
    Object.keys(singles).flatMap((key) => (roles[key][0].startsWith(party) ? rowsOf(key, party) : [])),
  );
  const hasChannels = rows.some(([, channel]) => channel);
  const [head, ...body] = [['Detector', 'Channel', 'Singles (1/s)'], ...rows].map((cells) =>
    cells.filter((_, column) => hasChannels || column !== 1),
  );
  return body.length > 0 ? [table(head, body)] : [];
}

export function qualitySection(result: Result, words: Words): Section | undefined {
  const { quality, standardError } = result;
  if (!quality) return undefined;
  const darkest = darkestText(result);
  const { source } = quality;
  const rows = [
    ...qualityFigures(quality, words).map(({ label, figure, range, unit }) => [
      label,
      measuredText(figure, range, unit),
    ]),
    ...(source ? sourceRows(source) : []),
  ];
  const note = [
    standardError ? 'Raw, with accidentals; ± is one standard error.' : 'Raw, with accidentals.',
    result.selection?.excluded.length && 'All but the singles are of the selected stretches.',
    darkest &&
      quality.visibility &&
      `The visibility is that of ${darkest}${result.fringe ? '; the fitted fringe is from all' : ''}.`,
  ];
  return {
    title: 'Signal quality',
    brief: true,
    isSideBySide: true,
    blocks: [
      ...(rows.length > 0 ? [table(['', standardError ? 'Measured' : 'Predicted'], rows)] : []),
      ...singlesTable(quality),
      text(note.filter(Boolean).join(' ')),
      ...(source ? [text(sourceNote(source, result))] : []),
    ],
  };
}
