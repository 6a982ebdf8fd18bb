import { isKey, KEY_BITS, type Target } from '../../core/bounds/figure-names.js';
import { isWindowed } from '../../core/clicks/tally.js';
import type { Row } from '../../core/planning/rows.js';
import { keyOf, type Study } from '../../core/planning/summary.js';
import { decibelsOfLoss } from '../../core/quantity.js';
import type { Setup } from '../../core/setups/setup.js';
import { digitsApart } from '../../core/units.js';
import { type Block, table } from '../document.js';
import { figureLabel, figureText, inSentence } from '../labels.js';
import { isLoss, parameterHeading, parameterLabel, parameterText } from '../parameters.js';
import { axisFormat } from './study-table.js';

/** Like "min-entropy key". Kinds of key end in different places. */
function keyName(figure: Target): string {
  return figure === KEY_BITS ? 'finite key' : inSentence(figure).replace(/ rate$/, '');
}

/** Where the best dimension changes, and where a key starts or ends. A scan knows those only to half a step. */
function turningPoints(rows: Row[], study: Study, setup: Setup, isScan: boolean): Block[] {
  const { axis, maximize, crossovers, keyEnds } = study;
  if (!axis) return [];
  const places = rows.map((row) => row[axis] ?? 0);
  const digits = digitsApart(places.map(isLoss(axis) ? decibelsOfLoss : Number).filter(Number.isFinite), 2) + 1;
  const where = (at: number): string =>
    `${isScan ? 'near' : 'at'} ${parameterLabel(axis)} ${parameterText(axis, at, digits)}`;
  const items = [
    ...crossovers.map(
      ({ at, from, to }) =>
        `The best dimension for the ${inSentence(maximize)} goes from ${from} to ${to} ${where(at)}.`,
    ),
    ...keyEnds.map(
      ({ dimension, edge, at }) =>
        `The ${keyName(keyOf(maximize))}${setup.dimension ? '' : ` of d = ${dimension}`} ${edge} ${where(at)}.`,
    ),
  ];
  return items.length > 0 ? [{ kind: 'list', items }] : [];
}

function maximaTable(rows: Row[], { axis, maximize, maxima }: Study, setup: Setup): Block[] {
  // The paper's witness is left out where distillable entanglement, which bounds the same quantity, beats it.
  const largest = (name: Target): number => maxima.find(({ figure }) => figure === name)?.value ?? 0;
  const beaten = (['eof', 'entanglementRate'] as Target[]).filter(
    (name) => name !== maximize && largest('distillableEntanglement') > largest('eof'),
  );
  const format = axis && axisFormat(rows, axis);
  const lines = maxima
    .filter(({ figure }) => figure === 'binSize' || (!beaten.includes(figure) && (setup.gives.key || !isKey(figure))))
    .map(({ figure, value, dimension, at }) => [
      ...(figure === 'binSize'
        ? [parameterHeading(isWindowed(setup) ? 'window' : figure), parameterText(figure, value)]
        : [figureLabel(figure, setup.words), figureText(figure, value)]),
      ...(setup.dimension ? [] : [String(dimension)]),
      ...(format ? [format(at ?? 0)] : []),
    ]);
  const head = ['Largest', 'Value', ...(setup.dimension ? [] : ['d']), ...(axis ? [parameterHeading(axis)] : [])];
  return lines.length > 0 ? [table(head, lines)] : [];
}

/** What a study's rows show. */
export function findings(rows: Row[], study: Study, setup: Setup, isScan: boolean): Block[] {
  return [...turningPoints(rows, study, setup, isScan), ...maximaTable(rows, study, setup)];
}
