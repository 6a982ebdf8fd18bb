import type { Measured } from '../../estimates/measured.js';
import { PARTIES, partyLabel } from '../../parties.js';
import type { Result } from '../../result/result.js';
import type { Singles } from '../../setups/singles.js';
import { type Block, type Section, table, text } from '../document.js';
import { measuredText } from '../uncertainty.js';
import type { Words } from '../words.js';

export type QualityRow = [label: string, value: string];

/** The figures that the counts can give. */
export function qualityRows(
  { visibility, errorRate, car }: NonNullable<Result['quality']>,
  words: Words,
): QualityRow[] {
  const row = (label: string, figure: Measured | null, range: [number, number], unit?: '%'): QualityRow[] =>
    figure ? [[label, measuredText(figure, range, unit)]] : [];
  return [
    ...row(`Visibility, ${words.bases.phase}`, visibility, [-1, 1], '%'),
    ...row(`Error rate, ${words.bases.time}`, errorRate, [0, 1], '%'),
    ...row('Coincidences to accidentals (CAR)', car, [0, Number.POSITIVE_INFINITY]),
  ];
}

function singlesTable({ singles, singlesError, roles }: Singles, words: Words): Block[] {
  const rows = PARTIES.flatMap((party) =>
    Object.keys(singles)
      .filter((key) => roles[key][0].startsWith(party))
      .map((key) => [
        `${partyLabel(party)}, ${roles[key].map((role) => role.split('.')[1].replace('toa', `${words.bases.time} (toa)`)).join(' or ')}`,
        /-?\d+$/.exec(key)?.[0] ?? '',
        measuredText({ value: singles[key], standardError: singlesError[key] ?? null }, [0, Number.POSITIVE_INFINITY]),
      ]),
  );
  const hasChannels = rows.some(([, channel]) => channel);
  const [head, ...body] = [['Detector', 'Channel', 'Singles (1/s)'], ...rows].map((cells) =>
    cells.filter((_, column) => hasChannels || column !== 1),
  );
  return body.length > 0 ? [table(head, body)] : [];
}

export function qualitySection({ quality, standardError, runs }: Result, words: Words): Section | undefined {
  if (!quality) return undefined;
  const rows = qualityRows(quality, words);
  const note = [
    standardError ? 'Raw, with accidentals; ± is one standard error.' : 'Raw, with accidentals.',
    runs && quality.visibility && 'The visibility is that of the darkest runs.',
  ];
  return {
    title: 'Signal quality',
    brief: true,
    blocks: [
      ...(rows.length > 0 ? [table(['', standardError ? 'Measured' : 'Predicted'], rows)] : []),
      ...singlesTable(quality, words),
      text(note.filter(Boolean).join(' ')),
    ],
  };
}
