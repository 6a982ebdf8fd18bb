import { coincidenceRate, standardErrors } from '../bounds/bootstrap.js';
import { certify, noBetterThan } from '../bounds/certified.js';
import { witnessedFigures, witnessesOf } from '../bounds/figures.js';
import { fallbackNotes } from '../bounds/notes.js';
import { checkCounts } from '../checks/counts.js';
import { OUTCOMES } from '../clicks/clicks.js';
import { describeLinks } from '../state/links.js';
import { boundState } from '../state/reconstruct.js';
import type { Setup } from './setup.js';

/** The paper's bench: each party has a time-of-arrival detector, and one at each output of an interferometer. */
export const TOA_TSUP: Setup = {
  name: 'toa-tsup',
  roles: OUTCOMES,
  required: ['toa'],
  framingKeys: ['dimension', 'binSize', 'binWidth', 'guardBins', 'origin', 'sync', 'framesPerSync', 'pulsesPerSync'],
  analyze(clicks, options) {
    const state = boundState(clicks, options);
    const witnesses = witnessesOf(state);
    const estimate = witnessedFigures(state, coincidenceRate(clicks), witnesses);
    return {
      state,
      links: describeLinks(clicks, options),
      estimate,
      standardError: standardErrors(clicks, options, witnesses, options.seed),
      certified: noBetterThan(certify(clicks, options, options.confidence), estimate),
      warnings: [...checkCounts(clicks, state, options), ...fallbackNotes(state)],
    };
  },
};
