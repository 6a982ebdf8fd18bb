import { coincidenceRate, standardErrors } from '../bounds/bootstrap.js';
import { certify, noBetterThan } from '../bounds/certified.js';
import { type Figures, figures, witnessedFigures, witnessesOf } from '../bounds/figures.js';
import { fallbackNotes } from '../bounds/notes.js';
import { EQUAL_ACCIDENTALS } from '../checks/accidentals.js';
import { BIN_EDGES } from '../checks/bin-edges.js';
import { CLOSURE } from '../checks/closure.js';
import { DISTINCT_STREAMS } from '../checks/copied-streams.js';
import { countWarnings } from '../checks/counts.js';
import { NO_GAPS } from '../checks/gaps.js';
import { INTERFEROMETER_DELAY } from '../checks/interferometer-delay.js';
import { OUTPUT_BALANCE } from '../checks/output-balance.js';
import { ALL_OUTPUTS } from '../checks/outputs.js';
import { PEAK_POSITIONS } from '../checks/peak-positions.js';
import { DISTINCT_RUNS } from '../checks/repeated-run.js';
import { SIDE_PEAKS } from '../checks/side-peaks.js';
import { FAIR_SAMPLING, NO_SINGLE_PHOTON_INTERFERENCE } from '../checks/trusted.js';
import { WHOLE_COUNTS } from '../checks/whole-counts.js';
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
  assumptions: [
    WHOLE_COUNTS,
    DISTINCT_RUNS,
    DISTINCT_STREAMS,
    NO_GAPS,
    PEAK_POSITIONS,
    ALL_OUTPUTS,
    INTERFEROMETER_DELAY,
    BIN_EDGES,
    OUTPUT_BALANCE,
    SIDE_PEAKS,
    CLOSURE,
    EQUAL_ACCIDENTALS,
    FAIR_SAMPLING,
    NO_SINGLE_PHOTON_INTERFERENCE,
  ],
  read(clicks, judgement, settings) {
    const state = boundState(clicks, settings);
    const witnesses = witnessesOf(state);
    const estimate = witnessedFigures(state, coincidenceRate(clicks), witnesses);
    // The certified bounds are held below the estimate that does not use θ, so that giving θ changes none of them.
    const withoutTheta = (): Figures =>
      state.normalization === 'visibility'
        ? estimate
        : figures(boundState(clicks, { ...settings, normalization: 'visibility' }), coincidenceRate(clicks));
    return {
      state,
      links: describeLinks(clicks, settings),
      estimate,
      certify: () => noBetterThan(certify(clicks, settings, judgement, settings.confidence), withoutTheta()),
      spread: (seed) => standardErrors(clicks, settings, witnesses, seed),
      warnings: [...countWarnings(clicks, state, settings, judgement), ...fallbackNotes(state)],
    };
  },
};
