import type { Figures } from './figures.js';

export const FIGURE_NAMES = [
  'coincidenceRate',
  'guessingProbability',
  'errorCorrection',
  'minEntropyKey',
  'vonNeumannKey',
  'eof',
  'minEntropyKeyRate',
  'vonNeumannKeyRate',
  'entanglementRate',
  'fidelity',
  'coherenceSum',
  'schmidtNumber',
  'distillableEntanglement',
  'distillableEntanglementRate',
] as const satisfies (keyof Figures)[];

export type FigureName = (typeof FIGURE_NAMES)[number];

export function isKey(name: FigureName): boolean {
  return name.includes('Key');
}

/** The two figures that count against a link, and so are bounded from above. */
export function isCost(name: FigureName): boolean {
  return name === 'guessingProbability' || name === 'errorCorrection';
}
