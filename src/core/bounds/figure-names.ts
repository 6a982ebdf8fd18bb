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

export const KEY_BITS = 'keyLength.bits';

/** What a sweep or a scan can be judged by. */
export const TARGETS = [...FIGURE_NAMES, KEY_BITS] as const;
export type Target = (typeof TARGETS)[number];

export function isKey(name: Target): boolean {
  return name.includes('Key') || name === KEY_BITS;
}

/** The two figures that count against a link, and so are bounded from above. */
export function isCost(name: Target): boolean {
  return name === 'guessingProbability' || name === 'errorCorrection';
}
