import { coincidenceRate, standardErrors } from '../bounds/bootstrap.js';
import { type CertifiedFigures, certify, noBetterThan } from '../bounds/certified.js';
import { type Figures, figures, witnessedFigures, witnessesOf } from '../bounds/figures.js';
import { fallbackNotes } from '../bounds/notes.js';
import { EQUAL_ACCIDENTALS } from '../checks/accidentals.js';
import { BIN_EDGES } from '../checks/bin-edges.js';
import type { Judgement } from '../checks/check.js';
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
import { type Clicks, OUTCOMES } from '../clicks/clicks.js';
import { describeLinks } from '../state/links.js';
import { boundState, type StateOptions } from '../state/reconstruct.js';
import type { BoundedState } from '../state/state.js';
import type { Setup } from './setup.js';

/** The certified bounds, held below the estimate that does not use θ, so that giving θ changes none of them. */
export function certifiedBounds(
  clicks: Clicks,
  judgement: Judgement,
  options: StateOptions & { confidence: number },
  { state, estimate }: { state: BoundedState; estimate: Figures },
): CertifiedFigures {
  const plain =
    state.normalization === 'visibility'
      ? estimate
      : figures(boundState(clicks, { ...options, normalization: 'visibility' }), coincidenceRate(clicks));
  return noBetterThan(certify(clicks, options, judgement, options.confidence), plain);
}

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
  analyze(clicks, judgement, options) {
    const state = boundState(clicks, options);
    const witnesses = witnessesOf(state);
    const estimate = witnessedFigures(state, coincidenceRate(clicks), witnesses);
    return {
      state,
      links: describeLinks(clicks, options),
      estimate,
      standardError: standardErrors(clicks, options, witnesses, options.seed),
      certified: certifiedBounds(clicks, judgement, options, { state, estimate }),
      warnings: [...countWarnings(clicks, state, options, judgement), ...fallbackNotes(state)],
    };
  },
};
