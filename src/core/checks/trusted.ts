import { type Assumption, assumed } from './check.js';

// What no run can test.

export const FAIR_SAMPLING: Assumption = {
  code: 'fair-sampling',
  test: () => assumed('The pairs that are counted stand for all pairs, whatever is measured.'),
};

export const NO_SINGLE_PHOTON_INTERFERENCE: Assumption = {
  code: 'single-photon-interference',
  test: () => assumed('One photon alone does not interfere: its coherence time is far below the interferometer delay.'),
};

export const ONE_PHOTON = 'Each coincidence holds one photon for each party.';

/** For a bench without a choice of basis, and so without cross clicks. */
export const SINGLE_PHOTONS: Assumption = { code: 'multi-photon', test: () => assumed(ONE_PHOTON) };

/** What the side peaks of all four pairs of outputs would test. */
export const UNSORTED_OUTPUTS =
  'The splitters do not sort the pairs by anything that their photons share, such as polarisation.';
