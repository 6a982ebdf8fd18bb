import { leastCosines } from '../bounds/angles.js';
import { type Coherence, certifyCoherence } from '../bounds/certified.js';
import { fallbackNotes } from '../bounds/notes.js';
import { roughnessOf } from '../bounds/roughness.js';
import { EQUAL_ACCIDENTALS, SAME_SOURCE } from '../checks/accidentals.js';
import { BIN_EDGES } from '../checks/bin-edges.js';
import type { Assumption, Judgement } from '../checks/check.js';
import { CLOSURE } from '../checks/closure.js';
import { countWarnings } from '../checks/count-warnings.js';
import { INTERFEROMETER_DELAY } from '../checks/interferometer-delay.js';
import { hasBothBases } from '../checks/mixed-bases.js';
import { OUTPUT_BALANCE } from '../checks/output-balance.js';
import { PEAK_POSITIONS } from '../checks/peak-positions.js';
import { RAW_RECORDING } from '../checks/recording.js';
import { inDarkestRuns, inEveryRun, inRoundsToo, ONE_PHASE_REFERENCE, OUTPUTS_IN_TURN } from '../checks/runs.js';
import { SIDE_PEAKS } from '../checks/side-peaks.js';
import { THREE_PEAKS } from '../checks/three-peaks.js';
import { FAIR_SAMPLING, NO_SINGLE_PHOTON_INTERFERENCE, UNSORTED_OUTPUTS } from '../checks/trusted.js';
import type { Clicks } from '../clicks/clicks.js';
import { pairsOf, runsAt } from '../clicks/parts.js';
import { matrixSum } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import { assembleRuns } from '../state/assemble.js';
import { darkestRuns } from '../state/darkest.js';
import { hasAllOutputs } from '../state/links.js';
import { hasSidePeaks } from '../state/paths.js';
import { BASES_IN_TURN, darkestKey, ONE_OUTPUT, REAL_DEVICES } from './key.js';
import { readMatrices } from './matrices.js';
import type { Method } from './setup.js';

const isOutputsOnly = (run: Clicks): boolean =>
  PARTIES.every((party) => run.singles?.[party][0] === 0) && hasSidePeaks(run);

/** Without toa detectors, only its own three peaks can show that a run's delays are right. */
const OWN_PEAKS: Assumption = {
  ...PEAK_POSITIONS,
  test: (run, apparatus) => (isOutputsOnly(run) ? THREE_PEAKS : PEAK_POSITIONS).test(run, apparatus),
};

/** Only a run with both bases shows the delay against toa. */
const OWN_DELAY: Assumption = {
  ...INTERFEROMETER_DELAY,
  test: (run, apparatus) =>
    pairsOf(run).length === 0 || isOutputsOnly(run) ? null : INTERFEROMETER_DELAY.test(run, apparatus),
};

/** The paper's bench, with its bases, phases or interferometer delays recorded one after another. */
export const SEPARATE_RUNS: Method = {
  assumptions: [
    ...RAW_RECORDING,
    inEveryRun(OWN_PEAKS),
    OUTPUTS_IN_TURN,
    ...[OWN_DELAY, BIN_EDGES, inRoundsToo(OUTPUT_BALANCE)].map(inEveryRun),
    inDarkestRuns(SIDE_PEAKS, UNSORTED_OUTPUTS),
    ...[CLOSURE, EQUAL_ACCIDENTALS].map(inEveryRun),
    SAME_SOURCE,
    ONE_PHASE_REFERENCE,
    ...REAL_DEVICES,
    FAIR_SAMPLING,
    NO_SINGLE_PHOTON_INTERFERENCE,
  ],
  read(all, judgement, settings) {
    const delays = assembleRuns(all, settings);
    const [clicks, ...longer] = delays.map((delay) => delay.clicks);
    // Each run has a flux of its own, so only visibilities can be compared.
    const { state, rate, links, estimate, spread } = readMatrices(clicks, { normalization: 'visibility' }, longer);
    const forEachDelay = <T>(risk: number, bound: (own: Clicks, allowed: Judgement, risk: number) => T): T[] =>
      delays.map(({ clicks: own, share, trust }) => {
        const allowance = { ...judgement.allowance, sidePeakExcess: judgement.allowance.sidePeakExcess / trust };
        return bound(own, { ...judgement, allowance }, (risk * share) / delays.length);
      });
    const coherence: Coherence = {
      links: (risk) =>
        forEachDelay(risk, (own, allowed, each) => ({
          lag: own.lag ?? 1,
          cosines: leastCosines(own, {}, allowed, each),
        })),
      roughness: (shares, risk) =>
        forEachDelay(risk, (own, allowed, each) => roughnessOf(own, {}, allowed, shares, each)),
    };
    return {
      state,
      rate,
      links: () => links().map((link) => ({ ...link, counts: Math.round(link.counts) })),
      estimate,
      bounds: (risk) => certifyCoherence(clicks, coherence, judgement, risk),
      keyEvidence() {
        const runs = runsAt(all, 1).filter(hasBothBases);
        if (runs.length === 0)
          return runsAt(all, 1).some((run) => matrixSum(run.cc) > 0 && !hasAllOutputs(run))
            ? ONE_OUTPUT
            : BASES_IN_TURN;
        return darkestKey(darkestRuns(runs), settings, judgement);
      },
      spread,
      warnings: () => [
        ...[...countWarnings(clicks, state(), {}, judgement)].filter(({ code }) => code !== 'unbalanced-outputs'),
        ...fallbackNotes(state()),
      ],
    };
  },
};
