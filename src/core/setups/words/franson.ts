import { TOA_TSUP_WORDS } from './toa-tsup.js';
import type { Words } from './words.js';
export const OUTPUT_PEAKS = [
  { ...TOA_TSUP_WORDS.peaks[2], caption: 'The middle peak interferes, and the side peaks do not' },
];

export const FRANSON_WORDS: Words = {
  bench: 'Franson',
  bases: TOA_TSUP_WORDS.bases,
  groups: 'Frames',
  kept: 'frames kept',
  coincidences: 'Coincidences',
  visibility: TOA_TSUP_WORDS.visibility,
  peaks: OUTPUT_PEAKS,
  assumptions: [
    'The figures are those of the state in a frame with a random origin. The detected pairs are taken to be a fair sample.',
    TOA_TSUP_WORDS.assumptions[2],
  ],
  independence: TOA_TSUP_WORDS.independence.replace('Frames', 'Pairs'),
};

export const NO_ARRIVAL_TIME =
  'A Franson bench records no arrival time to make a key from. That takes a time-basis (toa) detector for each party.';
