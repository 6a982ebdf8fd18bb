import type { Warning } from '../errors.js';
import { bestOf, groupBy, sum } from '../numeric/arrays.js';
import type { Lapse } from '../result/calibration.js';
import type { Block } from './block.js';
import { CAUSES, type Cause, type Symptom, symptomsOf } from './causes.js';
import { steadySegments } from './segments.js';
import { fullyRecorded, overlap, type Span, spanText } from './span.js';

/** A stretch in which a link was worse than at its best. */
export interface Change extends Span {
  cause: Cause;
  /** What was seen, and when. */
  message: string;
}

/** The share of a run by which two taggers may differ and still count as having run together. */
const RAGGED = 0.06;
/** Changes of one cause that a warning spells out. */
const MOST_TOLD = 3;

export interface Context {
  /** The names of each party's detectors. */
  outcomes: readonly string[];
  gaps: Span[];
  lapses?: Lapse[];
}

/** A lone block in which a change starts or ends is a mixture, whose symptom is that of the change. */
function withEdges(symptoms: (Symptom | undefined)[], segments: Block[], [first]: Block[]): typeof symptoms {
  const isLone = ({ from, to }: Span): boolean => to - from < 1.75 * (first.to - first.from);
  return symptoms.map((own, i) => {
    const [beside] = [i + 1, i - 1].flatMap((k) => (symptoms[k] && !isLone(segments[k]) ? symptoms[k] : []));
    return own && beside && isLone(segments[i]) ? beside : own;
  });
}

const gapChange = (gap: Span): Change => ({
  ...gap,
  cause: 'gap',
  message: `The parties did not both record ${spanText(gap)}.`,
});

/** Whether a short loss at either end of a run is just one tagger that started later or stopped earlier than the other. */
function isRaggedEnd(span: Span, blocks: Block[], segments: Block[]): boolean {
  const [first, last] = [segments[0], segments[segments.length - 1]];
  const own = blocks.filter((block) => overlap(block, span) > 0);
  const lit = own.filter(({ singles }) => sum(singles.alice) > 0 && sum(singles.bob) > 0);
  return (span.from === first.from || span.to === last.to) && lit.length <= 1 && own.length <= RAGGED * blocks.length;
}

/** Each change in some blocks, in order of time. Neighbours of one cause are one change, which is told by its worst. */
export function changesIn(blocks: Block[], { gaps, ...known }: Context): Change[] {
  const segments = steadySegments(blocks.filter(fullyRecorded(blocks)));
  const found: (Span & { symptoms: Symptom[] })[] = [];
  withEdges(symptomsOf(segments, known), segments, blocks).forEach((symptom, i, all) => {
    const [{ from, to }, last] = [segments[i], found[found.length - 1]];
    if (symptom && all[i - 1]?.cause === symptom.cause)
      Object.assign(last, { to, symptoms: [...last.symptoms, symptom] });
    else if (symptom) found.push({ from, to, symptoms: [symptom] });
  });
  const seen = found.map(({ symptoms, ...span }): Change => {
    const { cause, words } = bestOf(symptoms, ({ size }) => size);
    if (cause === 'loss' && isRaggedEnd(span, blocks, segments)) return gapChange(span);
    return { ...span, cause, message: `${words[0]} ${spanText(span)}${words[1]}.` };
  });
  return [...seen, ...gaps.map(gapChange)].sort((a, b) => a.from - b.from);
}

const REMEDIES: Record<Cause, string> = {
  phase: 'Check the phase lock or the alignment',
  background: 'Look for daylight or stray light',
  loss: 'Look at the path, the coupling and the source',
  detector: 'Look at that detector and its coupling',
  clock: 'Check the clocks and the delays',
  errors: 'Check the alignment and the timing',
  gap: 'That time is not counted as duration',
};

const CODES: Partial<Record<Cause, string>> = { phase: 'unstable-visibility', gap: 'gaps' };

/** A warning for each cause. */
export function changeWarnings(changes: Change[]): Warning[] {
  return groupBy(changes, ({ cause }) => cause).map((alike) => {
    const [{ cause }] = alike;
    const told = alike.slice(0, MOST_TOLD).map(({ message }) => message);
    const more = alike.length > MOST_TOLD ? [`The timeline lists ${alike.length - MOST_TOLD} more.`] : [];
    const message = [
      ...told,
      ...more,
      `The likely cause is ${['phase', 'clock', 'detector', 'gap'].includes(cause) ? 'a ' : ''}${CAUSES[cause]}. ${REMEDIES[cause]}.`,
    ].join(' ');
    return { code: CODES[cause] ?? `changing-${cause}`, message };
  });
}
