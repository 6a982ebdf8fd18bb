import type { MatrixName } from '../core/clicks/clicks.js';
import type { SetupName } from '../core/setups/setup.js';

/** What a report calls things, in the language of one set-up. */
export interface Words {
  /** The bench, where it is not the paper's. */
  bench?: string;
  /** The basis that gives the key, and the one that tests the coherence. */
  bases: { time: string; phase: string };
  /** What tags are grouped into, and what those are called that count. */
  groups: string;
  kept: string;
  /** The coincidences that the key comes from, and their errors. */
  coincidences: string;
  /** These two are absent where the run's timeline cannot show them. */
  errorRate?: { caption: string; axis: string };
  visibility?: string;
  /** A chart for each group of correlation peaks, with the matrices behind each line. */
  peaks: { id: string; caption: string; series: Record<string, MatrixName[]> }[];
  assumptions: string[];
  /** What must be fixed before the counts are seen. */
  independence: string;
}

const ASYMPTOTIC =
  'Key rates are asymptotic, against collective attacks, with ideal error correction. Only the key length is finite and composable.';

const TOA_TSUP: Words = {
  bases: { time: 'time basis', phase: 'phase basis' },
  groups: 'Frames',
  kept: 'frames kept',
  coincidences: 'Time-basis coincidences',
  errorRate: { caption: 'Error rate in the time basis', axis: 'Different bins (%)' },
  visibility: 'Phase-basis visibility: a lost lock is a dip',
  peaks: [
    { id: 'toa', caption: 'Time basis (toa): one peak, at 0', series: { 'time basis': ['cc'] } },
    {
      id: 'mixed',
      caption: 'Time against phase basis: short path at 0, long path a bin away',
      series: { 'phase at Bob': ['cd1', 'cd2'], 'phase at Alice': ['dc1', 'dc2'] },
    },
    {
      id: 'tsup',
      caption: 'Phase basis (TSUP): the middle peak interferes',
      series: { 'same outputs': ['dd11', 'dd22'], opposite: ['dd12', 'dd21'] },
    },
  ],
  assumptions: [
    ASYMPTOTIC,
    'Only frames with exactly one click on each side count, and those are taken to be a fair sample.',
    'The devices are trusted not to be hostile. Their splitters, delays and efficiencies are tested as far as the data allows.',
  ],
  independence:
    'Frames are taken to be independent. The certified bounds hold together at the stated confidence, for a framing chosen before the counts were seen or within one scan.',
};

const OUTPUT_PEAKS = [{ ...TOA_TSUP.peaks[2], caption: 'The middle peak interferes, and the side peaks do not' }];

const FRANSON: Words = {
  bench: 'Franson',
  bases: TOA_TSUP.bases,
  groups: 'Frames',
  kept: 'frames kept',
  coincidences: 'Coincidences',
  visibility: TOA_TSUP.visibility,
  peaks: OUTPUT_PEAKS,
  assumptions: [
    'The figures are those of the state in a frame with a random origin. The detected pairs are taken to be a fair sample.',
    TOA_TSUP.assumptions[2],
  ],
  independence: TOA_TSUP.independence.replace('Frames', 'Pairs'),
};

const PULSED_QUBITS: Words = {
  ...TOA_TSUP,
  bench: 'pulsed qubits',
  coincidences: 'Outer-slot coincidences',
  errorRate: undefined,
  visibility: undefined,
  peaks: OUTPUT_PEAKS,
};

const QUBIT_RECEIVER: Words = {
  bench: 'qubit receiver',
  bases: { time: 'key basis', phase: 'test basis' },
  groups: 'Windows',
  kept: 'coincidences',
  coincidences: 'Key-basis coincidences',
  errorRate: { caption: 'Error rate in the key basis', axis: 'Opposite outcomes (%)' },
  visibility: 'Visibility in the test basis',
  peaks: [
    { id: 'key', caption: 'Key basis: one peak, at 0', series: { 'key basis': ['cc'] } },
    {
      id: 'test',
      caption: 'Test basis: opposite outcomes are errors',
      series: { 'equal outcomes': ['dd11', 'dd22'], opposite: ['dd12', 'dd21'] },
    },
    { id: 'mixed', caption: 'Unequal bases', series: { 'Bob tests': ['cd1', 'cd2'], 'Alice tests': ['dc1', 'dc2'] } },
  ],
  assumptions: [
    ASYMPTOTIC,
    'A click counts only if its party has no other within one window, and the coincidences of those are taken to be a fair sample.',
    'Each party measures one qubit, in two bases that are unbiased. The counts can show only a gross violation of that.',
    "Either the stated efficiencies are right, or each photon alone gives both outcomes of a basis equally often. Rates are those left after dimming each basis's better detector to match the other.",
  ],
  independence:
    'Coincidences are taken to be independent. The certified bounds hold together at the stated confidence, for a window chosen before the counts were seen.',
};

export const WORDS: Record<SetupName, Words> = {
  'toa-tsup': TOA_TSUP,
  franson: FRANSON,
  'pulsed-qubits': PULSED_QUBITS,
  'qubit-receiver': QUBIT_RECEIVER,
};
