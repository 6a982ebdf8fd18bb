import { lagsOf } from '../../clicks/parts.js';
import { ASYMPTOTIC, frames, THE_PAPER } from './phrases.js';
import { prose } from './prose.js';
import type { Words } from './words.js';

export const TOA_TSUP_WORDS: Words = {
  bases: { time: 'time basis', phase: 'phase basis' },
  grouping: 'framing',
  groups: 'Frames',
  kept: 'frames kept',
  coincidences: 'Time-basis coincidences',
  errorRate: { caption: 'Error rate in the time basis', axis: 'Different bins (%)' },
  visibility: 'Phase-basis visibility: a lost lock is a dip',
  peaks: [
    { id: 'toa', caption: 'Time basis (toa): there should be one peak, at 0', series: { 'time basis': ['cc'] } },
    {
      id: 'mixed',
      caption: 'Time against phase basis: the short path should be at 0, and the long one a bin away',
      series: { 'phase at Bob': ['cd1', 'cd2'], 'phase at Alice': ['dc1', 'dc2'] },
    },
    {
      id: 'tsup',
      caption: 'Phase basis (TSUP): the middle peak should interfere',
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
  methods: (clicks) => [
    lagsOf(clicks).length > 0
      ? prose`Each party measured in the time basis (time of arrival) or in the phase basis (a superposition of two bins, behind an unbalanced interferometer).`
      : prose`Each party measured in the time basis (time of arrival) only, which bounds no coherence.`,
    prose`Time was divided into ${frames(clicks)}, and only frames with exactly one click for each party were kept.`,
    prose`The time basis gives the populations of the state and the phase basis bounds its coherences; from these, entanglement, fidelity and Schmidt number were bounded following ${THE_PAPER}.`,
  ],
  views: ['matrices', 'state'],
  init: {
    detectors:
      'toa (time of arrival) measures the time basis. plus and minus are the outputs of the phase basis (TSUP).',
    toaProbability: 'The share of photons sent to time of arrival. Giving it adds a check of the basis totals.',
  },
};
