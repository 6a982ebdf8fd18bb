import { certify, noBetterThan } from '../bounds/certified.js';
import { FIGURE_NAMES } from '../bounds/figure-names.js';
import { figures, witnessedFigures } from '../bounds/figures.js';
import { keyCountsOf } from '../bounds/key-counts.js';
import { fallbackNotes } from '../bounds/notes.js';
import { EQUAL_ACCIDENTALS } from '../checks/accidentals.js';
import { BIN_EDGES } from '../checks/bin-edges.js';
import { CLOSURE } from '../checks/closure.js';
import { countWarnings } from '../checks/count-warnings.js';
import { INTERFEROMETER_DELAY } from '../checks/interferometer-delay.js';
import { hasMixedBases } from '../checks/mixed-bases.js';
import { OUTPUT_BALANCE } from '../checks/output-balance.js';
import { ALL_OUTPUTS, FEW_COINCIDENCES } from '../checks/outputs.js';
import { PEAK_POSITIONS } from '../checks/peak-positions.js';
import { RAW_RECORDING } from '../checks/recording.js';
import { inRoundsToo } from '../checks/runs.js';
import { SIDE_PEAKS } from '../checks/side-peaks.js';
import { FAIR_SAMPLING, NO_SINGLE_PHOTON_INTERFERENCE } from '../checks/trusted.js';
import { OUTCOMES } from '../clicks/clicks.js';
import { matrixSum } from '../numeric/arrays.js';
import { hasAllOutputs } from '../state/links.js';
import { boundState } from '../state/reconstruct.js';
import { INTERFEROMETER_PARAMETERS, interferometerEvents } from './interferometers.js';
import { BASES_IN_TURN, chargedCrosses, REAL_DEVICES } from './key.js';
import { readMatrices } from './matrices.js';
import { SEPARATE_RUNS } from './separate-runs.js';
import type { Setup } from './setup.js';
import { TOA_TSUP_WORDS } from './words/toa-tsup.js';

/** The paper's bench: each party has a time-of-arrival detector, and one at each output of an interferometer. */
export const TOA_TSUP: Setup = {
  name: 'toa-tsup',
  roles: OUTCOMES,
  required: ['toa'],
  outcomes: OUTCOMES,
  tallies: ['frames', 'peaks'],
  isNamed: false,
  gives: { key: true, fringes: true, tomography: true },
  words: TOA_TSUP_WORDS,
  kinds: ['paper', 'continuous'],
  parameters: ['toaProbability', ...INTERFEROMETER_PARAMETERS],
  toaProbability: 0.75,
  events: interferometerEvents,
  inTurn: SEPARATE_RUNS,
  framingKeys: ['dimension', 'binSize', 'binWidth', 'guardBins', 'origin', 'sync', 'framesPerSync', 'pulsesPerSync'],
  assumptions: [
    ...RAW_RECORDING,
    PEAK_POSITIONS,
    ALL_OUTPUTS,
    INTERFEROMETER_DELAY,
    BIN_EDGES,
    inRoundsToo(OUTPUT_BALANCE),
    SIDE_PEAKS,
    CLOSURE,
    EQUAL_ACCIDENTALS,
    ...REAL_DEVICES,
    FAIR_SAMPLING,
    NO_SINGLE_PHOTON_INTERFERENCE,
  ],
  read(clicks, judgement, settings) {
    const { state, rate, links, estimate, spread, witnesses } = readMatrices(clicks, settings);
    return {
      state,
      rate,
      links,
      estimate,
      spread,
      bounds: (risk) => certify(clicks, settings, judgement, risk),
      ceiling(certified) {
        if (state().normalization === 'visibility') return noBetterThan(certified, estimate());
        // They are held below the estimate that does not use θ, so that giving θ changes none of them. The witnesses in
        // hand mostly show that they are below it already.
        const plain = boundState(clicks, { ...settings, normalization: 'visibility' });
        const quick = noBetterThan(certified, witnessedFigures(plain, rate(), witnesses()));
        return FIGURE_NAMES.every((name) => quick[name] === certified[name])
          ? certified
          : noBetterThan(certified, figures(plain, rate()));
      },
      keyEvidence() {
        // Matrices that come without the mixed ones cannot show how their bases were chosen.
        if (
          hasAllOutputs(clicks) &&
          clicks.cd1 &&
          clicks.dc1 &&
          matrixSum(clicks.cc) >= FEW_COINCIDENCES &&
          !hasMixedBases(clicks)
        )
          return BASES_IN_TURN;
        const counts = keyCountsOf(clicks, settings, judgement.allowance, chargedCrosses(clicks, settings));
        return { readings: [counts], duration: clicks.duration };
      },
      warnings: () => [...countWarnings(clicks, state(), settings, judgement), ...fallbackNotes(state())],
    };
  },
};
