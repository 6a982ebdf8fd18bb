import { type FigureName, isCost, isKey, KEY_BITS, type Target } from '../core/bounds/figure-names.js';
import { type MatrixName, OUTCOMES, outcomesOf } from '../core/clicks/clicks.js';
import { type BaseParameter, type Parameter, splitParameter } from '../core/model/parameters.js';
import { partyLabel } from '../core/parties.js';
import type { LeadFigure } from '../core/planning/lead.js';
import type { RowFigures } from '../core/planning/rows.js';
import type { Words } from '../core/setups/words/words.js';
import { capitalized, formatBound, formatCount, formatNumber, formatTime } from '../core/units.js';

const PER_COINCIDENCE = 'bit/coincidence';

export const FIGURES: Record<Target, { label: string; unit: string }> = {
  [KEY_BITS]: { label: 'Key length', unit: 'bit' },
  vonNeumannKeyRate: { label: 'Key rate, von Neumann', unit: 'bit/s' },
  minEntropyKeyRate: { label: 'Key rate, min-entropy', unit: 'bit/s' },
  vonNeumannKey: { label: 'Key, von Neumann', unit: PER_COINCIDENCE },
  minEntropyKey: { label: 'Key, min-entropy', unit: PER_COINCIDENCE },
  distillableEntanglement: { label: 'Distillable entanglement', unit: 'ebit/coincidence' },
  distillableEntanglementRate: { label: 'Distillable entanglement rate', unit: 'ebit/s' },
  eof: { label: 'Entanglement of formation', unit: 'ebit/coincidence' },
  entanglementRate: { label: 'Entanglement rate', unit: 'ebit/s' },
  fidelity: { label: 'Fidelity', unit: '' },
  coherenceSum: { label: 'Coherence sum', unit: '' },
  schmidtNumber: { label: 'Schmidt number', unit: '' },
  guessingProbability: { label: 'Guessing probability', unit: '' },
  errorCorrection: { label: 'Error correction', unit: PER_COINCIDENCE },
  coincidenceRate: { label: 'Time-basis coincidences', unit: '1/s' },
};

export const FIGURE_ORDER = Object.keys(FIGURES).filter((name) => name !== KEY_BITS) as FigureName[];
export const UNKNOWN = '–';

export function figureLabel(name: Target, words?: Words): string {
  if (words && name === 'coincidenceRate') return `${words.coincidences} (1/s)`;
  const { label, unit } = FIGURES[name];
  return unit ? `${label} (${unit})` : label;
}

/** A figure's name within a sentence, like "min-entropy key rate". */
export function inSentence(name: Target): string {
  const [noun, kind] = FIGURES[name].label.split(', ');
  return [kind, noun.startsWith('Schmidt') ? noun : noun.toLowerCase()].filter(Boolean).join(' ');
}

/** A positive value of the figure that leads, with its unit. */
export function leadText(figure: LeadFigure, value: number): string {
  return figure === KEY_BITS ? `${formatCount(value)} bits` : `≥ ${figureText(figure, value)} ${FIGURES[figure].unit}`;
}

/** A figure for people, rounded to its safe side. */
export function figureText(name: Target, value: number | null | undefined): string {
  if (value === null || value === undefined) return UNKNOWN;
  if (isKey(name) && value <= 0) return 'no key';
  if (name === KEY_BITS) return formatCount(value);
  return formatBound(value, isCost(name) ? 'upper' : 'lower');
}

/** `scale` is the SI value of the unit, where that is not 1. */
const PARAMETERS: Record<BaseParameter, { label: string; unit: string; scale?: number }> = {
  dimension: { label: 'dimension', unit: '' },
  binSize: { label: 'bin size', unit: 's' },
  binWidth: { label: 'bin width', unit: 's' },
  window: { label: 'window', unit: 's' },
  guardBins: { label: 'guard bins', unit: '' },
  pairRate: { label: 'pair rate', unit: '/s' },
  visibility: { label: 'visibility', unit: '' },
  toaProbability: { label: 'time-basis probability', unit: '' },
  loss: { label: 'loss', unit: '' },
  efficiency: { label: 'efficiency', unit: '' },
  backgroundRate: { label: 'background rate', unit: '/s' },
  darkRate: { label: 'dark rate', unit: '/s' },
  jitter: { label: 'jitter', unit: 's' },
  deadTime: { label: 'dead time', unit: 's' },
  early: { label: 'early probability', unit: '' },
  late: { label: 'late probability', unit: '' },
  pulseRate: { label: 'pulse rate', unit: '/s' },
  modes: { label: 'thermal modes', unit: '' },
  bandwidth: { label: 'bandwidth', unit: 'nm', scale: 1e-9 },
  keyVisibility: { label: 'key-basis visibility', unit: '' },
  rotation: { label: 'rotation', unit: '°', scale: Math.PI / 180 },
  'afterpulsing.probability': { label: 'afterpulsing', unit: '' },
  'fibre.length': { label: 'fibre length', unit: 'km', scale: 1e3 },
  'fibre.attenuation': { label: 'fibre attenuation', unit: 'dB/km', scale: 1e-3 },
  'fibre.dispersion': { label: 'fibre dispersion', unit: 'ps/nm/km', scale: 1e-6 },
  splitter: { label: 'splitter', unit: '' },
  armLoss: { label: 'arm loss', unit: '' },
  phase: { label: 'phase', unit: '°', scale: Math.PI / 180 },
};

export function parameterLabel(name: Parameter): string {
  const { party, role, base } = splitParameter(name);
  return `${party ? `${partyLabel(party)}'s ` : ''}${role ? `${role} ` : ''}${PARAMETERS[base].label}`;
}

export function parameterHeading(name: Parameter): string {
  return capitalized(parameterLabel(name));
}

/** The unit that a parameter is shown in, and the SI value of that. */
export function parameterUnit(name: Parameter): { unit: string; scale: number } {
  const { unit, scale = 1 } = PARAMETERS[splitParameter(name).base];
  return { unit, scale };
}

/** A loss near 1 gets the digits that tell it from 1, and its value in decibels. */
export function parameterText(name: Parameter, value: number, digits = 4): string {
  const { unit, scale } = parameterUnit(name);
  if (unit === 's') return formatTime(value, digits);
  if (splitParameter(name).base !== 'loss' || value < 0.99 || value >= 1)
    return `${formatNumber(value / scale, digits)}${/^[a-z]/.test(unit) ? ' ' : ''}${unit}`;
  const decades = -Math.log10(1 - value);
  return `${formatNumber(value, Math.min(15, digits + Math.floor(decades)))} (${formatNumber(10 * decades, 3)} dB)`;
}

export function settingsText(
  values: Partial<Record<Parameter, number>>,
  names = Object.keys(values) as Parameter[],
): string {
  return names.map((name) => `${parameterLabel(name)} ${parameterText(name, values[name] ?? 0)}`).join(', ');
}

/** A detector's role: the lab's words, and then the pipeline's. */
export function roleLabel(role: string): string {
  return role === 'toa' ? 'time basis (toa)' : role;
}

export function matrixLabel(name: MatrixName): string {
  const [alice, bob] = outcomesOf(name).map((outcome) => (outcome === 0 ? 'time basis' : OUTCOMES[outcome]));
  return `${name}: Alice ${alice}, Bob ${bob}`;
}

/** The figures as people are shown them: distillable entanglement bounds the entanglement of formation too. */
export function shownFigures<T extends Partial<RowFigures>>(figures: T): T {
  const { eof, entanglementRate, distillableEntanglement, distillableEntanglementRate } = figures;
  return (distillableEntanglement ?? 0) > (eof ?? 0)
    ? { ...figures, eof: distillableEntanglement, entanglementRate: distillableEntanglementRate ?? entanglementRate }
    : figures;
}

/** The heading of a column of bin widths, or of windows. */
export function widthLabel(grouping: string): string {
  return grouping === 'window' ? 'Window' : 'Bin width';
}
