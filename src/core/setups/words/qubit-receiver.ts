import { ASYMPTOTIC, THE_PAPER, time } from './phrases.js';
import { prose } from './prose.js';
import type { Words } from './words.js';

export const QUBIT_RECEIVER_WORDS: Words = {
  bench: 'qubit receiver',
  bases: { time: 'key basis', phase: 'test basis' },
  grouping: 'window',
  groups: 'Windows',
  kept: 'coincidences',
  coincidences: 'Key-basis coincidences',
  errorRate: { caption: 'Error rate in the key basis', axis: 'Opposite outcomes (%)' },
  visibility: 'Visibility in the test basis',
  peaks: [
    { id: 'key', caption: 'Key basis: there should be one peak, at 0', series: { 'key basis': ['cc'] } },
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
  methods: ({ window = 0 }) => [
    prose`Each party measured a qubit in a key basis or a test basis, with a detector for each of the four outcomes.`,
    prose`Clicks coincided within a window of ${time(window)} full width, and counted only if their party had no other within that time.`,
    prose`Entanglement, fidelity and Schmidt number were bounded from the two error rates following ${THE_PAPER}, each with the least favourable of the detector efficiencies that were stated or that the counts suggest.`,
  ],
  views: ['bases'],
};
